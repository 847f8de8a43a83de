package selector

import (
	"github.com/antchfx/xpath"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// otherNode is the type of a processing instruction, for which the library has none.
const otherNode xpath.NodeType = -1

// navigator is the library's cursor over a tree.
type navigator struct{ at *xdm.Node }

func (n *navigator) NodeType() xpath.NodeType {
	switch n.at.Kind() {
	case xdm.DocumentKind:
		return xpath.RootNode
	case xdm.ElementKind:
		return xpath.ElementNode
	case xdm.AttributeKind:
		return xpath.AttributeNode
	case xdm.TextKind:
		return xpath.TextNode
	case xdm.CommentKind:
		return xpath.CommentNode
	}
	return otherNode
}

func (n *navigator) LocalName() string { return n.at.QName().Local }

// Prefix hides the prefix, so that the library matches by local name alone. A step checks the namespace.
func (n *navigator) Prefix() string { return "" }

func (n *navigator) Value() string { return n.at.StringValue() }

func (n *navigator) Copy() xpath.NodeNavigator { return &navigator{n.at} }

func (n *navigator) MoveToRoot() { n.at = n.at.Root() }

func (n *navigator) MoveToParent() bool { return n.move(n.at.Parent()) }

func (n *navigator) MoveToChild() bool { return n.move(n.at.FirstChild()) }

func (n *navigator) MoveToNext() bool { return n.move(n.at.NextSibling()) }

func (n *navigator) MoveToNextAttribute() bool {
	nodes, next := n.at.Tree().Nodes, n.at.Index()+1
	return next < len(nodes) && nodes[next].Kind() == xdm.AttributeKind && n.move(&nodes[next])
}

func (n *navigator) MoveToFirst() bool {
	parent := n.at.Parent()
	return parent != nil && n.at.Kind() != xdm.AttributeKind && n.move(parent.FirstChild())
}

func (n *navigator) MoveToPrevious() bool {
	parent := n.at.Parent()
	if parent == nil {
		return false
	}
	before := &n.at.Tree().Nodes[n.at.Index()-1]
	for before != parent && before.Parent() != parent {
		before = before.Parent()
	}
	return before != parent && before.Kind() != xdm.AttributeKind && n.move(before)
}

func (n *navigator) MoveTo(other xpath.NodeNavigator) bool {
	to, ok := other.(*navigator)
	return ok && n.move(to.at)
}

func (n *navigator) move(to *xdm.Node) bool {
	if to != nil {
		n.at = to
	}
	return to != nil
}
