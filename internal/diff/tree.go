package diff

import (
	"iter"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// tree is the paper's X-tree: the nodes of one document that the matching works on, in document order.
// Attributes belong to their element, hidden nodes are absent, and a sealed element has no children here.
type tree struct {
	document *xdm.Node
	// exact is set where every difference counts.
	exact bool
	nodes []node
	// marks has an entry for each node of the document.
	marks []mark
	keys  map[*xdm.Node]string
	// joined holds, for a text that only ignored nodes part from the next ones, all that they say together.
	joined map[*xdm.Node]string
	// selected says which keys and ignored paths found anything; keyless counts, by key, the records without a value.
	selected map[string]bool
	keyless  map[string]int
	meter    *limits.Meter
}

// id is an index in tree.nodes.
type id = int32

const none id = -1

type node struct {
	// class is equal for identical subtrees that lie in the same keyed record, or in none.
	class xxh3.Uint128
	// label is equal for nodes of one kind, name and key.
	label       uint64
	parent, end id
	// partner is the matching node of the other tree.
	partner id
	// source is the index in the document, and position the place among all the parent's children there, from 1.
	source, position int32
	// weight counts the nodes of the subtree, with its attributes.
	weight int32
	// firm is set for a pair that rests on an identity; moved for one that changes its parent or its order.
	firm, moved bool
	// intact is set for an old subtree that is paired node by node with an identical one.
	intact bool
}

// mark says how a node of the document is treated.
type mark uint8

const (
	// hidden is for ignored nodes and indentation.
	hidden mark = 1 << iota
	// leading is for white space that, in an exact tree, goes wherever its next sibling goes.
	leading
	// indented is for an element whose white space is hidden.
	indented
	keyed
	// sealed is for an element whose twin was found before the tree was built.
	sealed
)

func newTree(document *xdm.Node, exact bool, meter *limits.Meter) *tree {
	document = asDocument(document)
	meter.Take(document.End())
	return &tree{
		document: document, exact: exact, marks: make([]mark, document.End()), meter: meter,
		keys: map[*xdm.Node]string{}, joined: map[*xdm.Node]string{}, selected: map[string]bool{}, keyless: map[string]int{},
	}
}

// at returns the document's node for i.
func (t *tree) at(i id) *xdm.Node { return &t.document.Tree().Nodes[t.nodes[i].source] }

func (t *tree) has(i id, m mark) bool { return t.marks[t.nodes[i].source]&m != 0 }

func (t *tree) free(i id) bool { return t.nodes[i].partner == none }

func (t *tree) children(parent id) iter.Seq[id] {
	return func(yield func(id) bool) {
		for i := parent + 1; i < t.nodes[parent].end && yield(i); i = t.nodes[i].end {
		}
	}
}

// attributes yields those of an element that are not ignored.
func (t *tree) attributes(element *xdm.Node) iter.Seq[*xdm.Node] {
	return func(yield func(*xdm.Node) bool) {
		all, first := element.Attributes(), element.Index()+1
		for i := range all {
			if t.marks[first+i]&hidden == 0 && !yield(&all[i]) {
				return
			}
		}
	}
}

// value is the string value of a leaf, with the texts that are joined to it.
func (t *tree) value(leaf *xdm.Node) string {
	if len(t.joined) > 0 && t.joined[leaf] != "" {
		return t.joined[leaf]
	}
	return leaf.StringValue()
}

// joinTexts makes one text of each run of children that would be one without the hidden nodes in it.
func (t *tree) joinTexts(parent *xdm.Node) {
	var first *xdm.Node
	var parts []string
	endRun := func() {
		if len(parts) > 1 {
			t.joined[first] = strings.Join(parts, "")
			t.meter.Take(entryBytes + len(t.joined[first]))
		}
		first, parts = nil, parts[:0]
	}
	for child := range parent.Children {
		switch {
		case t.marks[child.Index()]&hidden != 0:
		case child.Kind() != xdm.TextKind:
			endRun()
		case first == nil:
			first, parts = child, append(parts, child.StringValue())
		default:
			t.marks[child.Index()] |= hidden
			parts = append(parts, child.StringValue())
		}
	}
	endRun()
}

func (t *tree) hasChildElements(i id) bool {
	for child := range t.at(i).Children {
		if child.Kind() == xdm.ElementKind {
			return true
		}
	}
	return false
}

func isBlank(node *xdm.Node) bool {
	if node.Kind() != xdm.TextKind {
		return false
	}
	for _, c := range []byte(node.StringValue()) {
		if c > ' ' {
			return false
		}
	}
	return true
}

// markWhiteSpace takes out of the tree the white space that is only layout.
func (t *tree) markWhiteSpace() {
	if !t.exact {
		t.hideIndentation(t.document, xdm.Intern(xdm.QName{Space: xdm.XMLSpace, Local: "space"}).ID, false)
		return
	}
	nodes := t.document.Tree().Nodes
	for i := range nodes {
		if isBlank(&nodes[i]) && nodes[i].NextSibling() != nil {
			t.marks[i] |= leading
		}
	}
}

func (t *tree) hideIndentation(parent *xdm.Node, xmlSpace xdm.NameID, preserve bool) {
	attributes := parent.Attributes()
	for i := range attributes {
		if attributes[i].NameID() == xmlSpace {
			preserve = attributes[i].StringValue() == "preserve"
		}
	}
	hide := !preserve && isIndented(parent)
	if hide {
		t.marks[parent.Index()] |= indented
	}
	for child := range parent.Children {
		if child.Kind() == xdm.ElementKind {
			t.hideIndentation(child, xmlSpace, preserve)
		} else if hide && child.Kind() == xdm.TextKind {
			t.marks[child.Index()] |= hidden
		}
	}
}

// isIndented reports whether all of an element's own text is layout. It is not if any of it is more than white space,
// nor in <t> </t> and <t><i>a</i> <i>b</i></t>, where spaces on one line are a value or part two words.
func isIndented(parent *xdm.Node) bool {
	layout := false
	for child := range parent.Children {
		if child.Kind() != xdm.TextKind {
			continue
		}
		if !isBlank(child) {
			return false
		}
		layout = layout || strings.Contains(child.StringValue(), "\n") ||
			child == parent.FirstChild() && child.NextSibling() != nil
	}
	return layout
}
