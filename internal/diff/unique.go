package diff

import (
	"cmp"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Step 1: what each document has exactly once is paired with no further evidence.

// census finds the values that occur once on each side.
type census[K comparable] map[K]tally

// tally counts a value on the two sides, and holds its last index on each.
type tally struct{ count, last [2]int32 }

const (
	oldSide = iota
	newSide
)

func (c census[K]) add(side int, value K, index int32) {
	t := c[value]
	t.count[side]++
	t.last[side] = index
	c[value] = t
}

// twins returns the two indexes of a value that is unique on both sides.
func (c census[K]) twins(value K) (o, n int32, unique bool) {
	t := c[value]
	return t.last[oldSide], t.last[newSide], t.count == [2]int32{1, 1}
}

func (m *matching) sides() [2]*tree { return [2]*tree{m.old, m.new} }

// seal marks the largest surveyed subtrees that have a unique twin, and returns those of each tree in document order.
func (m *matching) seal(before, after []subtree) (oldSeals, newSeals []subtree) {
	m.Meter.Take(len(before) * entryBytes)
	classes := make(census[xxh3.Uint128], len(before))
	for side, survey := range [2][]subtree{before, after} {
		for i := range survey {
			m.Meter.Take(entryBytes)
			classes.add(side, survey[i].class, int32(i))
		}
	}
	// Backwards, a subtree comes before those inside it, and all that is not inside it starts earlier.
	inside := int32(m.old.document.End())
	for _, candidate := range slices.Backward(before) {
		if _, n, unique := classes.twins(candidate.class); unique && candidate.source < inside {
			inside = candidate.source
			oldSeals, newSeals = append(oldSeals, candidate), append(newSeals, after[n])
		}
	}
	for side, seals := range [2][]subtree{oldSeals, newSeals} {
		slices.SortFunc(seals, func(a, b subtree) int { return cmp.Compare(a.source, b.source) })
		for _, seal := range seals {
			m.sides()[side].marks[seal.source] |= sealed
		}
	}
	return oldSeals, newSeals
}

// pairIdentities pairs the elements that are sealed, or have a key or an ID attribute that is unique in each document.
func (m *matching) pairIdentities() {
	identities := census[xxh3.Uint128]{}
	var found []xxh3.Uint128
	for side, t := range m.sides() {
		for i := range id(len(t.nodes)) {
			if identity, ok := t.identity(i); ok {
				m.Meter.Take(entryBytes)
				identities.add(side, identity, i)
				found = append(found, identity)
			}
		}
	}
	for _, identity := range found {
		if o, n, unique := identities.twins(identity); unique && m.old.free(o) && m.new.free(n) {
			m.pairFirmly(o, n)
		}
	}
}

// identity is the paper's iMD.
func (t *tree) identity(i id) (xxh3.Uint128, bool) {
	switch {
	case t.has(i, sealed):
		return t.nodes[i].class, true
	case t.has(i, keyed):
		return xxh3.Uint128{Lo: t.nodes[i].label}, true
	}
	element := t.at(i)
	for attribute := range t.attributes(element) {
		if isID(element, attribute.QName()) {
			return xxh3.HashString128Seed(attribute.StringValue(), t.nodes[i].label), true
		}
	}
	return xxh3.Uint128{}, false
}

func isID(element *xdm.Node, attribute xdm.QName) bool {
	if attribute.Space == xdm.XMLSpace && attribute.Local == "id" {
		return true
	}
	doctype := element.Tree().Doctype
	return doctype != nil && len(doctype.AttributeTypes) > 0 &&
		doctype.AttributeTypes[[2]string{element.QName().String(), attribute.String()}] == "ID"
}

// pairUniqueSubtrees pairs the largest identical subtrees that occur once in each tree.
func (m *matching) pairUniqueSubtrees() {
	classes := census[xxh3.Uint128]{}
	for side, t := range m.sides() {
		for i := range id(len(t.nodes)) {
			if !t.has(i, sealed) {
				m.Meter.Take(entryBytes)
				classes.add(side, t.nodes[i].class, i)
			}
		}
	}
	for i := id(0); int(i) < len(m.old.nodes); i++ {
		o, n, unique := classes.twins(m.old.nodes[i].class)
		if unique && o == i && (m.old.nodes[o].partner == n || m.bothFree(o, n)) && !isBlank(m.old.at(o)) {
			m.pairSubtrees(o, n)
			i = m.old.nodes[o].end - 1
		}
	}
}

func (m *matching) bothFree(o, n id) bool { return m.old.free(o) && m.new.free(n) }
