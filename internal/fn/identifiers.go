package fn

import (
	"fmt"
	"slices"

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

// documentNodes returns the rows of the document that holds n.
func documentNodes(n *xdm.Node) ([]xdm.Node, error) {
	if n.Root().Kind() != xdm.DocumentKind {
		return nil, xdm.Errorf("FODC0001", "%s is in no document, so it has no IDs", xdm.DescribeItem(n))
	}
	return n.Tree().Nodes, nil
}

func elementsWithID(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	nodes, err := documentNodes(nodeOf(args[1]))
	wanted := map[string]bool{}
	for _, item := range args[0] {
		for _, token := range xdm.Fields(item.(xdm.Atomic).String()) {
			wanted[token] = xdm.IsNCName(token)
		}
	}
	var result xdm.Sequence
	for i := 0; i < len(nodes) && len(wanted) > 0; i++ {
		if n := &nodes[i]; attributeType(n) == "ID" {
			if id := xdm.TrimSpace(n.StringValue()); wanted[id] {
				delete(wanted, id)
				result = append(result, n.Parent())
			}
		}
	}
	return slices.Compact(result), err
}

func idref(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	nodes, err := documentNodes(nodeOf(args[1]))
	wanted := map[string]bool{}
	for _, item := range args[0] {
		id := xdm.TrimSpace(item.(xdm.Atomic).String())
		wanted[id] = xdm.IsNCName(id)
	}
	var result xdm.Sequence
	for i := range nodes {
		n := &nodes[i]
		if kind := attributeType(n); (kind == "IDREF" || kind == "IDREFS") &&
			slices.ContainsFunc(xdm.Fields(n.StringValue()), func(id string) bool { return wanted[id] }) {
			result = append(result, n)
		}
	}
	return result, err
}

func generateID(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 {
		return stringResult("")
	}
	n := nodeOf(args[0])
	return stringResult(fmt.Sprintf("d%dn%d", n.Tree().Order(), n.Index()))
}
