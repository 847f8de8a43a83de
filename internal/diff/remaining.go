package diff

import (
	"github.com/zeebo/xxh3"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// shortestMovedText is the length under which equal text in two places is taken for a coincidence.
const shortestMovedText = 16

// leftovers is what step 5 knows of one tree's free nodes.
type leftovers struct {
	*tree
	// touched is set for a subtree in which any node is paired.
	touched []bool
	// anchor is the nearest ancestor that was paired before the step.
	anchor []id
}

func findLeftovers(t *tree) leftovers {
	l := leftovers{tree: t, touched: make([]bool, len(t.nodes)), anchor: make([]id, len(t.nodes))}
	for i := range id(len(t.nodes)) {
		if !t.free(i) {
			l.touch(i)
		} else if l.anchor[i] = t.nodes[i].parent; t.free(l.anchor[i]) {
			l.anchor[i] = l.anchor[l.anchor[i]]
		}
	}
	return l
}

func (l leftovers) touch(i id) {
	for ; i != none && !l.touched[i]; i = l.nodes[i].parent {
		l.touched[i] = true
	}
}

// alone reports whether the free node i would be an operation of its own.
func (l leftovers) alone(i id) bool { return l.anchor[i] == l.nodes[i].parent }

func (l leftovers) movable(i id) bool {
	source := l.at(i)
	return !l.touched[i] && (source.Kind() != xdm.TextKind || len(source.StringValue()) >= shortestMovedText && !isBlank(source))
}

// haunt is where to look for a subtree's twin: by class, and by what makes the move worth an operation.
type haunt struct {
	class xxh3.Uint128
	// anchor is the old tree's anchor of both, for a subtree that was wrapped or unwrapped; otherwise it is none.
	anchor id
	alone  bool
}

// pairRemainingSubtrees is step 5. Identical subtrees that are still free are paired in order, as moves, and new ones
// beyond those become copies. Unlike the paper it takes no small piece out of a deleted subtree, or into an inserted
// one, where that would only add an operation.
func (m *matching) pairRemainingSubtrees() {
	before, after := findLeftovers(m.old), findLeftovers(m.new)
	waiting := map[haunt][]id{}
	for o := range id(len(m.old.nodes)) {
		if this := &m.old.nodes[o]; before.movable(o) {
			m.Meter.Take(2 * entryBytes)
			alone := before.alone(o)
			for _, h := range []haunt{{this.class, none, alone}, {this.class, before.anchor[o], alone}} {
				waiting[h] = append(waiting[h], o)
			}
		}
	}
	take := func(h haunt) id {
		for len(waiting[h]) > 0 {
			o := waiting[h][0]
			if waiting[h] = waiting[h][1:]; !before.touched[o] && m.old.free(o) {
				return o
			}
		}
		return none
	}
	lastMoved := map[xxh3.Uint128]id{}
	for n := id(0); int(n) < len(m.new.nodes); n++ {
		if !after.movable(n) {
			continue
		}
		this := &m.new.nodes[n]
		o := none
		for _, h := range m.haunts(after, n) {
			if o = take(h); o != none {
				break
			}
		}
		original, repeats := lastMoved[this.class]
		if o != none {
			m.pairSubtrees(o, n)
			before.touch(o)
			lastMoved[this.class] = o
		} else if repeats && (after.alone(n) || this.weight >= bulky) {
			m.copies[n] = original
		} else {
			continue
		}
		n = this.end - 1
	}
	m.copyStandingSubtrees(after)
}

// haunts lists where the twin of n may come from, the best first.
func (m *matching) haunts(after leftovers, n id) []haunt {
	class, anchor := m.new.nodes[n].class, m.new.nodes[after.anchor[n]].partner
	switch {
	case m.new.nodes[n].weight >= bulky:
		return []haunt{{class, none, true}, {class, none, false}}
	case after.alone(n):
		return []haunt{{class, none, true}, {class, anchor, false}}
	}
	return []haunt{{class, anchor, true}}
}

// copyStandingSubtrees turns the insertion of a structure that the old document has already into a copy.
func (m *matching) copyStandingSubtrees(after leftovers) {
	wanted := map[xxh3.Uint128][]id{}
	for n := range id(len(m.new.nodes)) {
		if _, copied := m.copies[n]; !copied && m.new.free(n) && after.alone(n) && m.new.hasChildElements(n) && m.new.allFree(n) {
			wanted[m.new.nodes[n].class] = append(wanted[m.new.nodes[n].class], n)
		}
	}
	for o := id(0); len(wanted) > 0 && int(o) < len(m.old.nodes); o++ {
		for _, n := range wanted[m.old.nodes[o].class] {
			m.copies[n] = o
		}
		delete(wanted, m.old.nodes[o].class)
	}
}

func (t *tree) allFree(root id) bool {
	for i := root; i < t.nodes[root].end; i++ {
		if !t.free(i) {
			return false
		}
	}
	return true
}
