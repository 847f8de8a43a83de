package diff

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/diff/sequence"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// matching pairs the nodes of two trees one to one. In its methods o is a node of the old tree and n of the new.
//
// Any such pairing of nodes of one kind gives a right script. The steps only decide how short it is.
type matching struct {
	old, new *tree
	rules    *rules
	// copies gives, for a new subtree without a partner, the old one that it is a copy of.
	copies map[id]id
	// Meter is told of all that grows with the documents, also by those who show a Comparison.
	Meter *limits.Meter
}

const tooMuch = "the comparison must hold too much in memory"

// entryBytes is about what one node costs in a map or a list, with its share of the room that these keep free.
const entryBytes = 64

func newMatching(before, after *xdm.Node, options Options, exact bool, bounds limits.Limits) (*matching, error) {
	meter := bounds.Meter(tooMuch)
	m := &matching{old: newTree(before, exact, meter), new: newTree(after, exact, meter), copies: map[id]id{}, Meter: meter}
	var err error
	if m.rules, err = compileRules(options, m.old.document, m.new.document); err != nil {
		return nil, err
	}
	surveys := map[*tree]*[]subtree{m.old: {}, m.new: {}}
	err = m.onBoth(func(t *tree) error {
		t.markWhiteSpace()
		if err := m.rules.apply(t); err != nil {
			return err
		}
		*surveys[t] = t.survey()
		return nil
	})
	if err != nil {
		return nil, err
	}
	*surveys[m.old], *surveys[m.new] = m.seal(*surveys[m.old], *surveys[m.new])
	return m, m.onBoth(func(t *tree) error {
		t.build(*surveys[t])
		return nil
	})
}

// run takes the five steps of X-tree Diff+. The unnumbered lines undo pairs that would make the script longer.
func (m *matching) run() {
	m.pairRoots()
	m.pairIdentities()            // 1
	m.pairUniqueSubtrees()        // 1
	shared := m.propagateUpward() // 2
	m.dissolveUnlike(shared)
	m.propagateDownward() // 3
	m.tune()              // 4
	m.releaseStrays()
	m.propagateDownward()
	m.pairRemainingSubtrees() // 5
	m.markMoves()
	m.markIntact()
}

// pair makes o and n partners, and frees their former partners.
func (m *matching) pair(o, n id) {
	m.release(o)
	if former := m.new.nodes[n].partner; former != none {
		m.release(former)
	}
	m.old.nodes[o].partner, m.new.nodes[n].partner = n, o
}

func (m *matching) release(o id) {
	if n := m.old.nodes[o].partner; n != none {
		m.old.nodes[o].partner, m.new.nodes[n].partner = none, none
	}
}

func (m *matching) pairFirmly(o, n id) {
	m.pair(o, n)
	m.old.nodes[o].firm, m.new.nodes[n].firm = true, true
}

// pairSubtrees pairs two identical subtrees node by node. If only one of them has a sealed part, it pairs their roots.
func (m *matching) pairSubtrees(o, n id) {
	size := m.old.nodes[o].end - o
	if size != m.new.nodes[n].end-n {
		size = 1
	}
	for i := range size {
		if !m.old.nodes[o+i].firm && !m.new.nodes[n+i].firm {
			m.pair(o+i, n+i)
		}
	}
}

// identical reports whether o and n head identical subtrees.
func (m *matching) identical(o, n id) bool { return m.old.nodes[o].class == m.new.nodes[n].class }

// strays reports whether o has a partner whose parent is not the partner of its own.
func (m *matching) strays(o id) bool {
	n := m.old.nodes[o].partner
	return n != none && o != 0 && m.old.nodes[m.old.nodes[o].parent].partner != m.new.nodes[n].parent
}

func (m *matching) pairRoots() {
	m.pairFirmly(0, 0)
	if o, n := m.old.rootElement(), m.new.rootElement(); o != none && n != none {
		m.pairFirmly(o, n)
	}
}

// rootElement is none unless the document has exactly one child element.
func (t *tree) rootElement() id {
	elements := slices.DeleteFunc(slices.Collect(t.children(0)), func(i id) bool { return t.at(i).Kind() != xdm.ElementKind })
	if len(elements) != 1 {
		return none
	}
	return elements[0]
}

// steady returns the largest set of the children of o that stay under n in their order. Where keys make the order
// irrelevant, keyed records take no part.
func (m *matching) steady(o, n id) []sequence.Link {
	var links []sequence.Link
	for child := range m.old.children(o) {
		m.Meter.Take(entryBytes)
		partner := m.old.nodes[child].partner
		if partner != none && m.new.nodes[partner].parent == n && !m.old.unordered(child) {
			links = append(links, sequence.Link{A: int(child), B: int(partner)})
		}
	}
	return sequence.LongestRising(links)
}

func (t *tree) unordered(i id) bool { return !t.exact && t.has(i, keyed) }

// markMoves marks the pairs that change their parent, and the fewest that explain each new order of siblings.
func (m *matching) markMoves() {
	setMoved := func(o id, moved bool) {
		m.old.nodes[o].moved, m.new.nodes[m.old.nodes[o].partner].moved = moved, moved
	}
	for o := range id(len(m.old.nodes)) {
		n := m.old.nodes[o].partner
		for child := range m.old.children(o) {
			if !m.old.free(child) {
				setMoved(child, m.strays(child) || !m.old.unordered(child))
			}
		}
		if n != none {
			for _, link := range m.steady(o, n) {
				setMoved(id(link.A), false)
			}
		}
	}
}

func (m *matching) markIntact() {
	for o := id(len(m.old.nodes)) - 1; o >= 0; o-- {
		this := &m.old.nodes[o]
		this.intact = this.partner != none && m.identical(o, this.partner)
		for child := range m.old.children(o) {
			this.intact = this.intact && m.old.nodes[child].intact && !m.old.nodes[child].moved
		}
	}
}
