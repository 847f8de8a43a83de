package diff

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// scripter writes out the matching of two exact trees.
type scripter struct {
	*matching
	written []script.Operation
}

func (m *matching) operations() []script.Operation {
	s := scripter{matching: m}
	s.visit(m.Root())
	return s.written
}

func (m *matching) script() (*script.Script, error) {
	result := &script.Script{Operations: m.operations()}
	if before, after := m.old.document.Tree().Doctype, m.new.document.Tree().Doctype; !reflect.DeepEqual(before, after) {
		result.Doctypes = &[2]*xdm.Doctype{before, after}
	}
	digests := map[*tree]*script.Digest{m.old: &result.Old, m.new: &result.New}
	return result, m.onBoth(func(t *tree) error {
		*digests[t] = script.DigestOf(t.document)
		return nil
	})
}

func (s *scripter) add(op script.Operation) { s.written = append(s.written, op) }

// visit adds the operations for what lies below p.
func (s *scripter) visit(parent Pair) {
	for _, p := range s.Children(parent) {
		switch {
		case p.State == Kept:
			s.keep(p)
		case p.State == MovedIn:
			s.carry(script.Move, p, parent)
			s.update(p)
		case p.State == Copied:
			s.carry(script.Copy, p, parent)
		case p.State == MovedOut:
			if parent.State != Deleted && !s.sameLead(p.o, p.n) {
				s.spell(s.old, p.o, s.old.lead(p.o), nil)
			}
		case p.State != parent.State:
			s.spellSubtree(p)
		}
		if p.State != MovedOut {
			s.visit(p)
		}
	}
}

// keep adds the operations for a node that stays, and for the white space before it.
func (s *scripter) keep(p Pair) {
	before, after := s.old.lead(p.o), s.new.lead(p.n)
	switch {
	case s.sameLead(p.o, p.n):
	case before != nil && after != nil:
		s.add(script.Operation{
			Kind: script.Update, From: s.old.place(p.o, -1), To: s.new.place(p.n, -1), Count: 1,
			Old: []*xdm.Node{before}, New: []*xdm.Node{after},
		})
	default:
		s.spell(s.old, p.o, before, nil)
		s.spell(s.new, p.n, after, nil)
	}
	s.update(p)
}

func (s *scripter) update(p Pair) {
	if !p.Same && !sameTag(p.Old, p.New) {
		s.add(script.Operation{
			Kind: script.Update, From: s.old.place(p.o, 0), To: s.new.place(p.n, 0), Count: 1,
			Old: []*xdm.Node{tagOf(p.Old)}, New: []*xdm.Node{tagOf(p.New)},
		})
	}
}

// carry adds a move or a copy, which takes the white space before the node along if that is the same at both ends.
func (s *scripter) carry(kind script.Kind, p, parent Pair) {
	leads := 0
	if lead := s.new.lead(p.n); lead != nil && s.sameLead(p.o, p.n) {
		leads = 1
	} else if parent.State != Inserted {
		s.spell(s.new, p.n, lead, nil)
	}
	s.add(script.Operation{Kind: kind, From: s.old.place(p.o, -leads), To: s.new.place(p.n, -leads), Count: 1 + leads})
}

// spell adds the deletion (t is the old tree) or insertion of the white space before i, of content in the place
// of i, or of both.
func (s *scripter) spell(t *tree, i id, lead, content *xdm.Node) {
	nodes := slices.DeleteFunc([]*xdm.Node{lead, content}, func(n *xdm.Node) bool { return n == nil })
	if len(nodes) == 0 {
		return
	}
	place := t.place(i, 0)
	if lead != nil {
		place = t.place(i, -1)
	}
	if t == s.old {
		s.add(script.Operation{Kind: script.Delete, From: place, Count: len(nodes), Old: nodes})
	} else {
		s.add(script.Operation{Kind: script.Insert, To: place, Count: len(nodes), New: nodes})
	}
}

// spellSubtree adds the deletion or insertion of a subtree, less the parts of it that are moved or copied.
func (s *scripter) spellSubtree(p Pair) {
	t, i := s.old, p.o
	if p.State == Inserted {
		t, i = s.new, p.n
	}
	content := t.at(i)
	for below := i + 1; below < t.nodes[i].end; below++ {
		if _, _, carried := s.carried(t, below); carried {
			var b xdm.Builder
			s.writeRemainder(&b, t, i, true)
			content = b.Finish()
			break
		}
	}
	s.spell(t, i, t.lead(i), content)
}

// carried returns the two ends of the move or copy that brings or takes the node i of t.
func (s *scripter) carried(t *tree, i id) (o, n id, ok bool) {
	if t == s.old {
		return i, t.nodes[i].partner, !t.free(i)
	}
	if original, copied := s.copies[i]; copied {
		return original, i, true
	}
	return t.nodes[i].partner, i, !t.free(i)
}

// writeRemainder writes the element i without its carried parts. Text that would run into the text before such
// a part gets an operation of its own.
func (s *scripter) writeRemainder(b *xdm.Builder, t *tree, i id, outermost bool) {
	script.StartTag(b, t.at(i), outermost)
	afterText := false
	writeText := func(child id, lead, text *xdm.Node) {
		if afterText {
			s.spell(t, child, lead, text)
		} else {
			b.Text(cmp.Or(lead, text).StringValue())
		}
		afterText = true
	}
	for child := range t.children(i) {
		o, n, carried := s.carried(t, child)
		if lead := t.lead(child); lead != nil && !(carried && s.sameLead(o, n)) {
			writeText(child, lead, nil)
		}
		switch source := t.at(child); {
		case carried:
		case source.Kind() == xdm.TextKind:
			writeText(child, nil, source)
		case source.Kind() == xdm.ElementKind:
			s.writeRemainder(b, t, child, false)
			afterText = false
		default:
			source.Send(b)
			afterText = false
		}
	}
	b.EndElement()
}

// lead returns the white space that goes with i, or nil.
func (t *tree) lead(i id) *xdm.Node {
	if before := t.nodes[i].source - 1; t.marks[before]&leading != 0 {
		return &t.document.Tree().Nodes[before]
	}
	return nil
}

func (m *matching) sameLead(o, n id) bool {
	before, after := m.old.lead(o), m.new.lead(n)
	if before == nil || after == nil {
		return before == after
	}
	return before.StringValue() == after.StringValue()
}

// place returns the place of i, or of the sibling that is offset from it.
func (t *tree) place(i id, offset int) script.Place {
	var place script.Place
	for ; i != 0; i = t.nodes[i].parent {
		place = append(place, int(t.nodes[i].position))
	}
	t.meter.Take(4*entryBytes + 8*cap(place))
	place[0] += offset
	slices.Reverse(place)
	return place
}

// sameTag compares two nodes exactly, but for the content of elements.
func sameTag(a, b *xdm.Node) bool {
	if a.Kind() != xdm.ElementKind {
		return a.Name() == b.Name() && a.StringValue() == b.StringValue()
	}
	first, second := a.Attributes(), b.Attributes()
	if a.Name() != b.Name() || !slices.Equal(a.Declarations(), b.Declarations()) || len(first) != len(second) {
		return false
	}
	for i := range first {
		if !sameTag(&first[i], &second[i]) {
			return false
		}
	}
	return true
}

// tagOf returns an element without its content, and any other node as it is.
func tagOf(node *xdm.Node) *xdm.Node {
	if node.Kind() != xdm.ElementKind {
		return node
	}
	var b xdm.Builder
	script.StartTag(&b, node, true)
	return b.Finish()
}
