package lookup

import (
	"bytes"
	"strings"

	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Nodes returns the nodes at a path of local names below a node, such as "IdList/Id" or "Entry/@id".
func Nodes(from *xdm.Node, path string) []*xdm.Node {
	nodes := []*xdm.Node{from}
	for step := range strings.SplitSeq(path, "/") {
		var below []*xdm.Node
		local, isAttribute := strings.CutPrefix(step, "@")
		for _, node := range nodes {
			if isAttribute {
				for attributes, i := node.Attributes(), 0; i < len(attributes); i++ {
					if attributes[i].QName().Local == local {
						below = append(below, &attributes[i])
					}
				}
				continue
			}
			for child := range node.Children {
				if child.Kind() == xdm.ElementKind && (local == "*" || child.QName().Local == local) {
					below = append(below, child)
				}
			}
		}
		nodes = below
	}
	return nodes
}

// Texts returns the string values of Nodes. They keep no tree alive.
func Texts(from *xdm.Node, path string) []string {
	var texts []string
	for _, node := range Nodes(from, path) {
		texts = append(texts, strings.Clone(node.StringValue()))
	}
	return texts
}

// Text returns the first of Texts, or "".
func Text(from *xdm.Node, path string) string {
	if texts := Texts(from, path); texts != nil {
		return texts[0]
	}
	return ""
}

// Markup writes nodes as XML, in which form answers are kept.
func Markup(nodes ...*xdm.Node) ([]byte, error) {
	var markup bytes.Buffer
	w := serialize.NewXMLWriter(&markup, serialize.Parameters{})
	for _, node := range nodes {
		node.Send(w)
	}
	err := w.Close()
	return markup.Bytes(), err
}
