package diff

import (
	"cmp"
	"encoding/binary"
	"slices"
	"unsafe"

	"github.com/zeebo/xxh3"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// bulky is the weight from which a subtree is worth sealing, and worth moving whatever surrounds it.
const bulky = 32

// subtree is what hashing learns about an element or the document.
type subtree struct {
	hash, class xxh3.Uint128
	weight      int32
	source      int32
}

// hasher computes the paper's tMD, bottom-up, with 128-bit XXH3. A tree is hashed twice. The survey keeps only the
// large subtrees, so that unchanged ones can be sealed; the second pass builds the nodes of what is left. Memory thus
// grows with the changed part of the documents.
type hasher struct {
	*tree
	buffer []byte
	// surveyed receives the candidates for sealing, in the first pass.
	surveyed []subtree
	// seals holds the sealed subtrees that are still to come, in document order, in the second pass.
	seals    []subtree
	building bool
	sorted   []*xdm.Node
}

// survey returns the bulky subtrees and the children of the root element, each after those inside it.
func (t *tree) survey() []subtree {
	h := hasher{tree: t}
	h.parent(t.document, 0, 0, none)
	return h.surveyed
}

// build makes the nodes, given the sealed subtrees in document order.
func (t *tree) build(seals []subtree) {
	rows, room := t.document.Tree().Nodes, t.document.End()
	for _, seal := range seals {
		room -= rows[seal.source].End() - int(seal.source) - 1
	}
	t.meter.Take(room * int(unsafe.Sizeof(node{})))
	t.nodes = make([]node, 0, room)
	h := hasher{tree: t, seals: seals, building: true}
	root := h.add(t.document, none, 0)
	h.finish(root, h.parent(t.document, 0, 0, root))
}

// parent hashes an element or the document. The label of the keyed record around it, or 0, is record.
func (h *hasher) parent(n *xdm.Node, depth int, record uint64, self id) subtree {
	index := n.Index()
	if h.marks[index]&sealed != 0 {
		seal := h.seals[0]
		h.seals = h.seals[1:]
		return seal
	}
	start, inner := len(h.buffer), record
	if h.marks[index]&keyed != 0 && depth > 1 {
		record, inner = 0, h.label(n)
		h.buffer = binary.LittleEndian.AppendUint64(h.buffer, inner)
	}
	result := subtree{source: int32(index), weight: h.appendTag(n)}
	position := int32(0)
	for child := n.FirstChild(); child != nil; child = child.NextSibling() {
		position++
		switch marks := h.marks[child.Index()]; {
		case marks&leading != 0:
			h.appendLeaf(child)
		case marks&hidden == 0:
			result.weight += h.child(child, depth+1, inner, h.add(child, self, position))
		}
	}
	result.hash = xxh3.Hash128(h.buffer[start:])
	result.class = within(result.hash, record)
	h.buffer = h.buffer[:start]
	if !h.building && depth > 1 && (depth == 2 || result.weight >= bulky) {
		h.meter.Take(entryBytes)
		h.surveyed = append(h.surveyed, result)
	}
	return result
}

// child adds a node to its parent's bytes and returns its weight.
func (h *hasher) child(n *xdm.Node, depth int, record uint64, self id) int32 {
	if n.Kind() == xdm.ElementKind {
		result := h.parent(n, depth, record, self)
		h.buffer = append(h.buffer, byte(xdm.ElementKind))
		h.buffer = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(h.buffer, result.hash.Hi), result.hash.Lo)
		h.finish(self, result)
		return result.weight
	}
	start := len(h.buffer)
	h.appendLeaf(n)
	if h.building {
		h.finish(self, subtree{class: within(xxh3.Hash128(h.buffer[start:]), record), weight: 1})
	}
	return 1
}

// within makes a hash particular to one keyed record, so that nothing is matched from one record into another.
func within(hash xxh3.Uint128, record uint64) xxh3.Uint128 {
	return xxh3.Uint128{Hi: hash.Hi, Lo: hash.Lo ^ record}
}

func (h *hasher) add(n *xdm.Node, parent id, position int32) id {
	if !h.building {
		return none
	}
	h.nodes = append(h.nodes, node{label: h.label(n), parent: parent, partner: none, source: int32(n.Index()), position: position})
	return id(len(h.nodes) - 1)
}

func (h *hasher) finish(self id, result subtree) {
	if h.building {
		n := &h.nodes[self]
		n.class, n.weight, n.end = result.class, result.weight, id(len(h.nodes))
	}
}

func (t *tree) label(n *xdm.Node) uint64 {
	if t.marks[n.Index()]&keyed != 0 {
		return xxh3.HashStringSeed(t.keys[n], nameLabel(n))
	}
	return nameLabel(n)
}

func nameLabel(n *xdm.Node) uint64 { return uint64(n.NameID())<<8 | uint64(n.Kind()) }

// appendTag adds an element's name and attributes, and returns their weight.
func (h *hasher) appendTag(n *xdm.Node) int32 {
	h.appendName(n)
	h.sorted = h.sorted[:0]
	for attribute := range h.attributes(n) {
		h.sorted = append(h.sorted, attribute)
	}
	if h.exact {
		for _, binding := range n.Declarations() {
			h.buffer = append(h.buffer, byte(xdm.NamespaceKind))
			h.appendText(binding.Prefix)
			h.appendText(binding.URI)
		}
	} else if len(h.sorted) > 1 {
		slices.SortFunc(h.sorted, func(a, b *xdm.Node) int { return cmp.Compare(a.NameID(), b.NameID()) })
	}
	for _, attribute := range h.sorted {
		h.appendLeaf(attribute)
	}
	return int32(1 + len(h.sorted))
}

func (h *hasher) appendLeaf(n *xdm.Node) {
	h.appendName(n)
	h.appendText(h.value(n))
}

func (h *hasher) appendName(n *xdm.Node) {
	h.buffer = append(h.buffer, byte(n.Kind()))
	if n.NameID() != 0 {
		h.buffer = binary.LittleEndian.AppendUint32(h.buffer, uint32(n.NameID()))
		if h.exact {
			h.appendText(n.QName().Prefix)
		}
	}
}

// longText is the length past which a text is hashed where it lies, and not copied into the buffer.
const longText = 4 << 10

func (h *hasher) appendText(text string) {
	if len(text) > longText {
		hash := xxh3.HashString128(text).Bytes()
		h.buffer = append(binary.LittleEndian.AppendUint32(h.buffer, uint32(len(text))), hash[:]...)
		return
	}
	h.buffer = append(binary.LittleEndian.AppendUint32(h.buffer, uint32(len(text))), text...)
}
