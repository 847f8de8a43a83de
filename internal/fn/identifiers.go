package fn

import (
	"fmt"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

func identifierFunctions() []entry {
	return []entry{
		{"id(string*, [node()]) element()*", elementsWithID, defaultsToFocus},
		{"element-with-id(string*, [node()]) element()*", elementsWithID, defaultsToFocus},
		{"idref(string*, [node()]) node()*", idref, defaultsToFocus},
		{"generate-id([node()?]) string", generateID, defaultsToFocus},
	}
}

// attributeType is "ID", "IDREF" or "IDREFS" for an attribute that is xml:id or that the DTD declares so.
func attributeType(n *xdm.Node) string {
	if n.Kind() != xdm.AttributeKind {
		return ""
	}
	name := n.QName()
	if name.Local == "id" && name.Space == xdm.XMLSpace {
		return "ID"
	}
	if doctype := n.Tree().Doctype; doctype != nil {
		return doctype.AttributeTypes[[2]string{n.Parent().QName().String(), name.String()}]
	}
	return ""
}

// identifiers holds, by ID, the first element that has it and the attributes that refer to it.
type identifiers struct {
	elements   map[string]*xdm.Node
	references map[string]xdm.Sequence
}

func indexIdentifiers(tree *xdm.Tree) identifiers {
	index := identifiers{map[string]*xdm.Node{}, map[string]xdm.Sequence{}}
	for i := range tree.Nodes {
		switch n := &tree.Nodes[i]; attributeType(n) {
		case "ID":
			if id := xdm.TrimSpace(n.StringValue()); index.elements[id] == nil {
				index.elements[id] = n.Parent()
			}
		case "IDREF", "IDREFS":
			for _, id := range xdm.Fields(n.StringValue()) {
				index.references[id] = append(index.references[id], n)
			}
		}
	}
	return index
}

// identifiersAround returns the index of the document that holds n.
func (c *Context) identifiersAround(n *xdm.Node) (identifiers, error) {
	if n.Root().Kind() != xdm.DocumentKind {
		return identifiers{}, xdm.Errorf("FODC0001", "%s is in no document, so it has no IDs", xdm.DescribeItem(n))
	}
	return c.identifiers.Get(n.Tree(), func() (identifiers, error) { return indexIdentifiers(n.Tree()), nil })
}

func elementsWithID(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	index, err := c.identifiersAround(nodeOf(args[1]))
	var result xdm.Sequence
	for _, item := range args[0] {
		for _, id := range xdm.Fields(item.(xdm.Atomic).String()) {
			if element := index.elements[id]; element != nil && xdm.IsNCName(id) {
				result = append(result, element)
			}
		}
	}
	return inDocumentOrder(result), err
}

func idref(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	index, err := c.identifiersAround(nodeOf(args[1]))
	var result xdm.Sequence
	for _, item := range args[0] {
		if id := xdm.TrimSpace(item.(xdm.Atomic).String()); xdm.IsNCName(id) {
			result = append(result, index.references[id]...)
		}
	}
	return inDocumentOrder(result), err
}

func generateID(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 {
		return stringResult("")
	}
	n := nodeOf(args[0])
	return stringResult(fmt.Sprintf("%sn%d", n.Tree().ID(), n.Index()))
}
