package xdm

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unsafe"
)

// Kind is the kind of a node.
type Kind uint8

// The node kinds. AnyKind occurs in tests only.
const (
	AnyKind Kind = iota
	DocumentKind
	ElementKind
	AttributeKind
	TextKind
	CommentKind
	PIKind
	NamespaceKind
)

// Tree holds nodes in one array, in document order: an element, its attributes, then its content. It is immutable.
type Tree struct {
	// Nodes[0] is the root.
	Nodes []Node
	// URI is the document's URI, and the base URI of the root.
	URI string
	// Constructed is set if a query made the tree. Its URI is then a base URI only.
	Constructed bool
	// Doctype is the document type declaration, if the document had one.
	Doctype *Doctype

	order    uint64
	member   *member
	text     string
	bindings []Binding
}

// Doctype is what a document says in its document type declaration.
type Doctype struct {
	Name, PublicID, SystemID, InternalSubset string
	// AttributeTypes gives "ID", "IDREF" or "IDREFS" by the lexical names of element and attribute.
	AttributeTypes map[[2]string]string
}

// Node is a row of a Tree. Its address is its identity.
type Node struct {
	tree   *Tree
	parent int32
	end    int32
	name   NameID
	// packed holds the kind in its low bits, and above them the spelling of the name.
	packed uint32
	// offset and length locate a leaf's text in tree.text, or an element's declarations in tree.bindings.
	offset, length uint32
}

const kindBits = 3

// Tree returns the tree that holds n.
func (n *Node) Tree() *Tree { return n.tree }

// Kind returns the node's kind.
func (n *Node) Kind() Kind { return Kind(n.packed & (1<<kindBits - 1)) }

// NameID identifies the node's expanded name; it is 0 for a node without one.
func (n *Node) NameID() NameID { return n.name }

// Name is the name of an element or attribute, the target of a processing instruction, or a namespace node's prefix.
func (n *Node) Name() Name { return Name{ID: n.name, spelled: n.packed >> kindBits} }

// QName is Name, spelled out.
func (n *Node) QName() QName { return n.Name().QName() }

// Index is the position of n in Tree.Nodes. It is derived from the address, which keeps a row at 32 bytes.
func (n *Node) Index() int {
	return int((uintptr(unsafe.Pointer(n)) - uintptr(unsafe.Pointer(&n.tree.Nodes[0]))) / unsafe.Sizeof(*n))
}

// End is the index after the last node of n's subtree.
func (n *Node) End() int { return int(n.end) }

// Root returns the root of n's tree.
func (n *Node) Root() *Node { return &n.tree.Nodes[0] }

// Parent returns nil for the root.
func (n *Node) Parent() *Node {
	if n.parent < 0 {
		return nil
	}
	return &n.tree.Nodes[n.parent]
}

// Attributes returns the rows of n's attributes. Take their addresses: a copy of a row is no node.
func (n *Node) Attributes() []Node {
	first := n.Index() + 1
	last := first
	for last < n.End() && n.tree.Nodes[last].Kind() == AttributeKind {
		last++
	}
	return n.tree.Nodes[first:last]
}

// FirstChild returns nil if n has no children.
func (n *Node) FirstChild() *Node {
	if first := n.Index() + 1 + len(n.Attributes()); first < n.End() {
		return &n.tree.Nodes[first]
	}
	return nil
}

// NextSibling returns nil for a last child, an attribute and the root.
func (n *Node) NextSibling() *Node {
	if n.parent < 0 || n.Kind() == AttributeKind || n.end >= n.tree.Nodes[n.parent].end {
		return nil
	}
	return &n.tree.Nodes[n.end]
}

// Children yields the children of n in order.
func (n *Node) Children(yield func(*Node) bool) {
	for child := n.FirstChild(); child != nil && yield(child); {
		child = child.NextSibling()
	}
}

// StringValue is the text of a leaf, or all the text below an element or document.
func (n *Node) StringValue() string {
	if kind := n.Kind(); kind != ElementKind && kind != DocumentKind {
		return n.leafText()
	}
	var first string
	var joined strings.Builder
	below := n.tree.Nodes[n.Index():n.end]
	for i := range below {
		switch text := &below[i]; {
		case text.Kind() != TextKind:
		case first == "":
			first = text.leafText()
		default:
			if joined.Len() == 0 {
				joined.WriteString(first)
			}
			joined.WriteString(text.leafText())
		}
	}
	if joined.Len() == 0 {
		return first
	}
	return joined.String()
}

func (n *Node) leafText() string { return n.tree.text[n.offset : n.offset+n.length] }

// Declarations returns the namespace bindings that an element adds to those of its parent.
func (n *Node) Declarations() []Binding {
	if n.Kind() != ElementKind {
		return nil
	}
	return n.tree.bindings[n.offset : n.offset+n.length : n.offset+n.length]
}

// InScope returns the namespace bindings in force at an element, without that of the prefix xml.
func (n *Node) InScope() []Binding {
	if len(n.tree.bindings) == 0 {
		return nil
	}
	var found []Binding
	for at := n; at != nil; at = at.Parent() {
		for _, b := range at.Declarations() {
			if !slices.ContainsFunc(found, func(nearer Binding) bool { return nearer.Prefix == b.Prefix }) {
				found = append(found, b)
			}
		}
	}
	return slices.DeleteFunc(found, func(b Binding) bool { return b.URI == "" })
}

// CompareOrder compares two nodes in document order. Trees are in the order in which they were finished, save those
// of one Series.
func CompareOrder(a, b *Node) int {
	switch {
	case a.tree == b.tree:
		return cmp.Compare(a.Index(), b.Index())
	case a.tree.order == b.tree.order && a.tree.member != nil:
		return a.tree.member.compare(b.tree.member)
	}
	return cmp.Compare(a.tree.order, b.tree.order)
}

// ID is a text of letters and digits that no other tree has.
func (t *Tree) ID() string {
	if t.member != nil {
		return fmt.Sprintf("d%dk%x", t.order, t.member.key)
	}
	return fmt.Sprintf("d%d", t.order)
}
