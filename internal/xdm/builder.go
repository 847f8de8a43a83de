package xdm

import (
	"math"
	"sync/atomic"
	"unsafe"
)

// The bounds of one tree, which follow from the width of a Node's fields.
const (
	MaxTreeText  = math.MaxUint32
	MaxTreeNodes = math.MaxInt32
)

// ErrTreeTooLarge is what a Builder panics with past the bounds of a tree, as a bytes.Buffer does past its own.
var ErrTreeTooLarge error = &Error{Message: "a tree cannot hold more than 4 GB of text or 2 billion nodes"}

const nodeSize = int(unsafe.Sizeof(Node{}))

var treesFinished atomic.Uint64

// Builder is the Writer that makes a Tree. The zero value is ready; the first event makes the root.
// It copies the text it is given, except that of namespace bindings.
type Builder struct {
	tree  *Tree
	nodes []Node
	text  []byte
	// open is one more than the index of the innermost open element or document.
	open int32
	// scope holds the indexes of the open elements that declare namespaces.
	scope []int32
}

// smallTree lets a tree of a few nodes cost one allocation.
type smallTree struct {
	tree  Tree
	nodes [4]Node
	text  [48]byte
}

// Reserve makes room for so many nodes and bytes of text in all.
func (b *Builder) Reserve(nodes, text int) {
	if b.tree == nil {
		b.tree = &Tree{}
	}
	b.text = withRoom(b.text, int(min(uint64(text), MaxTreeText)))
	b.nodes = withRoom(b.nodes, min(nodes, MaxTreeNodes))
}

// withRoom differs from slices.Grow in that it does not touch the new room, which so costs nothing until it is used.
func withRoom[T any](old []T, size int) []T {
	if size <= cap(old) {
		return old
	}
	larger := make([]T, 0, size)
	adviseHugePages(larger)
	return append(larger, old...)
}

// Len returns the number of nodes and the bytes of text so far.
func (b *Builder) Len() (nodes, text int) { return len(b.nodes), len(b.text) }

// Size is the memory that the nodes and text so far take.
func (b *Builder) Size() int { return len(b.nodes)*nodeSize + len(b.text) }

func (b *Builder) growNodes() {
	switch {
	case b.tree == nil:
		small := &smallTree{}
		b.tree, b.nodes, b.text = &small.tree, small.nodes[:0], small.text[:0]
	case len(b.nodes) == MaxTreeNodes:
		panic(ErrTreeTooLarge)
	default:
		b.Reserve(2*len(b.nodes)+4, 0)
	}
}

func (b *Builder) appendText(text string) {
	if need := len(b.text) + len(text); need > cap(b.text) {
		if uint64(need) > MaxTreeText {
			panic(ErrTreeTooLarge)
		}
		b.Reserve(0, max(need, 2*len(b.text)))
	}
	b.text = append(b.text, text...)
}

func (b *Builder) add(kind Kind, name Name, offset, length int) int32 {
	index := len(b.nodes)
	if index == cap(b.nodes) {
		b.growNodes()
	}
	b.nodes = b.nodes[:index+1]
	node := &b.nodes[index]
	node.tree, node.parent, node.end = b.tree, b.open-1, int32(index+1)
	node.name, node.packed = name.ID, name.spelled<<kindBits|uint32(kind)
	node.offset, node.length = uint32(offset), uint32(length)
	return int32(index)
}

// Leaf adds a node without children. Unlike Text, it joins nothing and keeps empty text.
func (b *Builder) Leaf(kind Kind, name Name, text string) {
	b.add(kind, name, len(b.text), len(text))
	b.appendText(text)
}

// StartDocument makes the root a document node, which Finish closes.
func (b *Builder) StartDocument() { b.open = b.add(DocumentKind, Name{}, 0, 0) + 1 }

func (b *Builder) StartElement(name Name) { b.open = b.add(ElementKind, name, 0, 0) + 1 }

func (b *Builder) Namespace(binding Binding) {
	if binding.Prefix == "xml" || b.lookup(binding.Prefix) == binding.URI {
		return
	}
	element := &b.nodes[b.open-1]
	if element.length == 0 {
		element.offset = uint32(len(b.tree.bindings))
		b.scope = append(b.scope, b.open-1)
	}
	element.length++
	b.tree.bindings = append(b.tree.bindings, binding)
}

func (b *Builder) lookup(prefix string) string {
	for i := len(b.scope) - 1; i >= 0; i-- {
		for _, declared := range b.nodes[b.scope[i]].Declarations() {
			if declared.Prefix == prefix {
				return declared.URI
			}
		}
	}
	return ""
}

func (b *Builder) Attribute(name Name, value string) { b.Leaf(AttributeKind, name, value) }

func (b *Builder) EndElement() {
	element := &b.nodes[b.open-1]
	element.end = int32(len(b.nodes))
	if element.length > 0 {
		b.scope = b.scope[:len(b.scope)-1]
	}
	b.open = element.parent + 1
}

// DropElement ends the innermost open element, which is not the root, and removes it with its content.
func (b *Builder) DropElement() {
	first := int(b.open - 1)
	b.EndElement()
	for i := len(b.nodes) - 1; i >= first; i-- {
		if node := &b.nodes[i]; node.Kind() != ElementKind {
			b.text = b.text[:node.offset]
		} else if node.length > 0 {
			b.tree.bindings = b.tree.bindings[:node.offset]
		}
	}
	b.nodes = b.nodes[:first]
}

// Split finishes the tree so far and returns its root. The Builder goes on in a new tree, in which copies of the open
// nodes, with their attributes and namespaces, are open.
func (b *Builder) Split() *Node {
	innermost := b.open - 1
	nodes, text := b.Len()
	root := b.Finish()
	b.Reserve(nodes+nodes/4, text+text/4)
	b.reopen(&root.tree.Nodes[innermost])
	return root
}

func (b *Builder) reopen(n *Node) {
	if parent := n.Parent(); parent != nil {
		b.reopen(parent)
	}
	b.open = b.add(n.Kind(), n.Name(), 0, 0) + 1
	for _, binding := range n.Declarations() {
		b.Namespace(binding)
	}
	attributes := n.Attributes()
	for i := range attributes {
		b.Attribute(attributes[i].Name(), attributes[i].leafText())
	}
}

func (b *Builder) Text(text string) {
	if text == "" {
		return
	}
	if len(b.nodes) > 0 {
		if last := &b.nodes[len(b.nodes)-1]; last.Kind() == TextKind && last.parent == b.open-1 {
			last.length += uint32(len(text))
			b.appendText(text)
			return
		}
	}
	b.Leaf(TextKind, Name{}, text)
}

func (b *Builder) Comment(text string) { b.Leaf(CommentKind, Name{}, text) }

func (b *Builder) PI(target, data string) { b.Leaf(PIKind, LocalName(target), data) }

// Finish closes what is open, returns the root, and leaves the Builder ready for another tree.
// It returns nil if there was no event.
func (b *Builder) Finish() *Node {
	for b.open > 0 {
		b.EndElement()
	}
	tree := b.tree
	if len(b.nodes) == 0 {
		return nil
	}
	tree.Nodes = b.nodes
	tree.text = unsafe.String(unsafe.SliceData(b.text), len(b.text))
	tree.OrderLast()
	*b = Builder{}
	return &tree.Nodes[0]
}

// NewLeaf returns a node with neither parent nor children.
func NewLeaf(kind Kind, name Name, text string) *Node {
	var b Builder
	b.Leaf(kind, name, text)
	return b.Finish()
}

// OrderLast puts t after every tree so far in document order. Whoever builds trees on several goroutines calls it
// on each, in their true order, before anything else sees them.
func (t *Tree) OrderLast() { t.order = treesFinished.Add(1) }
