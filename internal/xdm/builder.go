package xdm

import (
	"sync/atomic"
	"unsafe"
)

var treesFinished atomic.Uint64

// Builder is the Writer that makes a Tree. The zero value is ready; the first event makes the root.
type Builder struct {
	tree *Tree
	text []byte
	// open is one more than the index of the innermost open element or document.
	open int32
	// scope holds the indexes of the open elements that declare namespaces.
	scope []int32
}

func (b *Builder) add(kind Kind, name Name, offset, length int) int32 {
	if b.tree == nil {
		b.tree = &Tree{}
	}
	index := int32(len(b.tree.Nodes))
	b.tree.Nodes = append(b.tree.Nodes, Node{
		tree: b.tree, parent: b.open - 1, end: index + 1, name: name.ID,
		packed: name.spelled<<kindBits | uint32(kind), offset: uint32(offset), length: uint32(length),
	})
	return index
}

// Leaf adds a node without children. Unlike Text, it joins nothing and keeps empty text.
func (b *Builder) Leaf(kind Kind, name Name, text string) {
	b.add(kind, name, len(b.text), len(text))
	b.text = append(b.text, text...)
}

// StartDocument makes the root a document node, which Finish closes.
func (b *Builder) StartDocument() { b.open = b.add(DocumentKind, Name{}, 0, 0) + 1 }

func (b *Builder) StartElement(name Name) { b.open = b.add(ElementKind, name, 0, 0) + 1 }

func (b *Builder) Namespace(binding Binding) {
	if binding.Prefix == "xml" || b.lookup(binding.Prefix) == binding.URI {
		return
	}
	element := &b.tree.Nodes[b.open-1]
	if element.length == 0 {
		element.offset = uint32(len(b.tree.bindings))
		b.scope = append(b.scope, b.open-1)
	}
	element.length++
	b.tree.bindings = append(b.tree.bindings, binding)
}

func (b *Builder) lookup(prefix string) string {
	for i := len(b.scope) - 1; i >= 0; i-- {
		for _, declared := range b.tree.Nodes[b.scope[i]].Declarations() {
			if declared.Prefix == prefix {
				return declared.URI
			}
		}
	}
	return ""
}

func (b *Builder) Attribute(name Name, value string) { b.Leaf(AttributeKind, name, value) }

func (b *Builder) EndElement() {
	element := &b.tree.Nodes[b.open-1]
	element.end = int32(len(b.tree.Nodes))
	if element.length > 0 {
		b.scope = b.scope[:len(b.scope)-1]
	}
	b.open = element.parent + 1
}

func (b *Builder) Text(text string) {
	if text == "" {
		return
	}
	if b.tree != nil {
		if last := &b.tree.Nodes[len(b.tree.Nodes)-1]; last.Kind() == TextKind && last.parent == b.open-1 {
			last.length += uint32(len(text))
			b.text = append(b.text, text...)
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
	if tree == nil {
		return nil
	}
	tree.text = unsafe.String(unsafe.SliceData(b.text), len(b.text))
	tree.order = treesFinished.Add(1)
	*b = Builder{}
	return &tree.Nodes[0]
}

// NewLeaf returns a node with neither parent nor children.
func NewLeaf(kind Kind, name Name, text string) *Node {
	var b Builder
	b.Leaf(kind, name, text)
	return b.Finish()
}
