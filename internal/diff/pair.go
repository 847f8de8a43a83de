package diff

import "github.com/xylem-mediator/xylem/internal/xdm"

// State says what became of a node.
type State uint8

// The states. A moved node appears twice: where it was, and where it is.
const (
	Kept State = iota
	Inserted
	Deleted
	MovedIn
	MovedOut
	Copied
)

// Pair is a node of the two documents laid over each other.
type Pair struct {
	State State
	// Old is nil for an inserted node, and the original for a copy. New is nil for a deleted node.
	Old, New *xdm.Node
	// Same is set if the two subtrees are known to be identical.
	Same bool

	o, n id
}

// Root returns the pair of the two document nodes.
func (m *matching) Root() Pair { return m.pairOf(Kept, 0, 0) }

func (m *matching) pairOf(state State, o, n id) Pair {
	m.Meter.Take(entryBytes)
	p := Pair{State: state, o: o, n: n, Same: state == Copied || o != none && m.old.nodes[o].intact}
	if o != none {
		p.Old = m.old.at(o)
	}
	if n != none {
		p.New = m.new.at(n)
	}
	return p
}

// Children merges the children of a pair in the order of the new document, without hidden ones.
// It returns none for a pair that is the Same or MovedOut.
func (m *matching) Children(parent Pair) []Pair {
	if parent.Same || parent.State == MovedOut {
		return nil
	}
	var merged []Pair
	next, end := none, none
	if parent.o != none {
		next, end = parent.o+1, m.old.nodes[parent.o].end
	}
	// addGone adds the old children that left, up to the one at stop or, past it, up to the next that stays.
	addGone := func(stop id) {
		for ; next < end; next = m.old.nodes[next].end {
			switch this := &m.old.nodes[next]; {
			case this.partner == none:
				merged = append(merged, m.pairOf(Deleted, next, none))
			case this.moved:
				merged = append(merged, m.pairOf(MovedOut, next, this.partner))
			case next > stop:
				return
			}
		}
	}
	addGone(none)
	if parent.n != none {
		for n := range m.new.children(parent.n) {
			p := m.arrival(n)
			if merged = append(merged, p); p.State == Kept {
				addGone(p.o)
			}
		}
	}
	addGone(end)
	return merged
}

func (m *matching) arrival(n id) Pair {
	this := &m.new.nodes[n]
	switch {
	case this.moved:
		return m.pairOf(MovedIn, this.partner, n)
	case this.partner != none:
		return m.pairOf(Kept, this.partner, n)
	}
	if original, copied := m.copies[n]; copied {
		return m.pairOf(Copied, original, n)
	}
	return m.pairOf(Inserted, none, n)
}
