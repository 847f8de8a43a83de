package diff

import (
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Quality is how well an algorithm matched two documents, as the paper measures it.
type Quality struct {
	// Matched counts the nodes of both documents that have a partner or are copies, and Nodes all of them.
	Matched, Nodes int
	// Operations is the length of the script.
	Operations int
}

// Measure returns the quality of Script and, for comparison, that of plain X-tree Diff: steps 1 to 3 without IDs.
func Measure(before, after *xdm.Node) (ours, plain Quality, err error) {
	defer limits.Catch(&err)
	m, err := newMatching(before, after, Options{}, true, limits.Default())
	if err != nil {
		return ours, plain, err
	}
	m.run()
	ours = m.quality()
	m = plainMatching(before, after, m.Meter)
	m.runPlain()
	return ours, m.quality(), nil
}

func plainMatching(before, after *xdm.Node, meter *limits.Meter) *matching {
	m := &matching{old: newTree(before, true, meter), new: newTree(after, true, meter), Meter: meter}
	for _, t := range m.sides() {
		t.markWhiteSpace()
		t.build(nil)
	}
	return m
}

// runPlain follows section 2.1.2 of the paper to the letter: the first child to arrive decides its parent's partner,
// and what is left under two partners is paired in order, first by hash and then by label.
func (m *matching) runPlain() {
	m.pairFirmly(0, 0)
	m.pairUniqueSubtrees()
	for i := range id(len(m.old.nodes)) {
		for o, n := i, m.old.nodes[i].partner; o != 0 && n != none; {
			o, n = m.old.nodes[o].parent, m.new.nodes[n].parent
			if !m.bothFree(o, n) || m.old.nodes[o].label != m.new.nodes[n].label {
				break
			}
			m.pair(o, n)
		}
	}
	for o := range id(len(m.old.nodes)) {
		if n := m.old.nodes[o].partner; n != none {
			f := family{matching: m, parents: [2]id{o, n}}
			f.findOrphans()
			f.pairIdentical()
			f.findOrphans()
			f.pairByLabel()
		}
	}
	m.markMoves()
	m.markIntact()
}

func (m *matching) quality() Quality {
	q := Quality{Operations: len(m.operations())}
	for _, t := range m.sides() {
		q.Nodes += int(t.nodes[0].weight)
		for i := range id(len(t.nodes)) {
			if !t.free(i) {
				q.Matched += int(t.nodes[i].weight)
				for child := range t.children(i) {
					q.Matched -= int(t.nodes[child].weight)
				}
			}
		}
	}
	for n := range m.copies {
		q.Matched += int(m.new.nodes[n].weight)
	}
	return q
}
