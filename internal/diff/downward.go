package diff

import (
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/xylem-mediator/xylem/internal/diff/sequence"
)

// propagateDownward is step 3: under each pair, from the top, the children that are still free are paired.
func (m *matching) propagateDownward() {
	for n := range id(len(m.new.nodes)) {
		if o := m.new.nodes[n].partner; o != none && m.old.hasFreeChild(o) && m.new.hasFreeChild(n) {
			(&family{matching: m, parents: [2]id{o, n}}).pairChildren()
		}
	}
}

func (t *tree) hasFreeChild(parent id) bool {
	for child := range t.children(parent) {
		if t.free(child) {
			return true
		}
	}
	return false
}

// family is the children of two partners.
type family struct {
	*matching
	parents [2]id
	// free holds each side's children that had no partner after the last round.
	free [2][]*orphan
}

// orphan is a child without a partner.
type orphan struct {
	id id
	// gap counts the siblings before it that keep their order. Pairing within one gap needs no move.
	gap      int
	features features
}

// pairChildren goes from the surest evidence to the weakest.
func (f *family) pairChildren() {
	o, n := f.parents[oldSide], f.parents[newSide]
	if f.old.nodes[o].end == o+2 && f.new.nodes[n].end == n+2 {
		if f.old.nodes[o+1].label == f.new.nodes[n+1].label {
			f.pair(o+1, n+1)
		}
		return
	}
	f.pairInOrder()
	rounds := []func(){f.pairIdentical, f.pairOnlyOnes, f.pairByIdentifier, f.pairByContent, f.pairByPosition, f.pairRenamed, f.pairShells}
	for _, round := range rounds {
		if f.findOrphans(); len(f.free[oldSide]) == 0 || len(f.free[newSide]) == 0 {
			return
		}
		round()
	}
}

// pairInOrder pairs the identical children that can keep their order, around those that are paired already.
func (f *family) pairInOrder() {
	var children [2][]id
	var tokens [2][]xxh3.Uint128
	for side, t := range f.sides() {
		for child := range t.children(f.parents[side]) {
			token := t.nodes[child].class
			if partner := t.nodes[child].partner; partner != none {
				if f.sides()[1-side].nodes[partner].parent != f.parents[1-side] {
					continue
				}
				token = xxh3.Uint128{Lo: uint64([2]id{child, partner}[side])}
			}
			f.Meter.Take(entryBytes)
			children[side], tokens[side] = append(children[side], child), append(tokens[side], token)
		}
	}
	f.Meter.Take(len(tokens[oldSide]) * sequence.BytesPerToken)
	for _, link := range sequence.Align(tokens[oldSide], tokens[newSide]) {
		if o := children[oldSide][link.A]; f.old.free(o) {
			f.pairSubtrees(o, children[newSide][link.B])
		}
	}
}

// findOrphans brings free up to date, and keeps the features that are known.
func (f *family) findOrphans() {
	steady := f.steady(f.parents[oldSide], f.parents[newSide])
	for side, t := range f.sides() {
		if f.free[side] == nil {
			for child := range t.children(f.parents[side]) {
				if t.free(child) {
					f.Meter.Take(entryBytes)
					f.free[side] = append(f.free[side], &orphan{id: child})
				}
			}
		}
		f.free[side] = slices.DeleteFunc(f.free[side], func(c *orphan) bool { return !t.free(c.id) })
		gap := 0
		for _, child := range f.free[side] {
			for gap < len(steady) && [2]int{steady[gap].A, steady[gap].B}[side] < int(child.id) {
				gap++
			}
			child.gap = gap
		}
	}
}

// pairIdentical pairs the identical children that changed their order.
func (f *family) pairIdentical() {
	f.pairEqual(func(n *node) xxh3.Uint128 { return n.class }, f.pairSubtrees)
}

// pairEqual pairs the first free child with some value on one side with the first on the other, and so on.
func (f *family) pairEqual(valueOf func(*node) xxh3.Uint128, pair func(o, n id)) {
	waiting := map[xxh3.Uint128][]id{}
	for _, child := range f.free[oldSide] {
		value := valueOf(&f.old.nodes[child.id])
		f.Meter.Take(entryBytes)
		waiting[value] = append(waiting[value], child.id)
	}
	for _, child := range f.free[newSide] {
		if value := valueOf(&f.new.nodes[child.id]); len(waiting[value]) > 0 {
			pair(waiting[value][0], child.id)
			waiting[value] = waiting[value][1:]
		}
	}
}

// pairOnlyOnes pairs the children that are the only ones of their label: a field, or a record by its key.
func (f *family) pairOnlyOnes() {
	labels := f.childLabels(f.parents[oldSide], f.parents[newSide])
	for _, child := range f.free[oldSide] {
		if o, n, only := labels.twins(f.old.nodes[child.id].label); only && f.new.free(n) {
			f.pair(o, n)
		}
	}
}

// pairByIdentifier pairs the records that start with the same value, if no sibling does.
func (f *family) pairByIdentifier() {
	identifiers := census[uint64]{}
	for side, t := range f.sides() {
		for child := range t.children(f.parents[side]) {
			f.Meter.Take(entryBytes)
			identifiers.add(side, t.identifierHash(child), child)
		}
	}
	for _, child := range f.free[oldSide] {
		hash := f.old.identifierHash(child.id)
		if o, n, only := identifiers.twins(hash); only && hash != 0 && f.new.free(n) {
			f.pair(o, n)
		}
	}
}

// identifierHash stands for a node's label and identifier; it is 0 if it has no identifier.
func (t *tree) identifierHash(i id) uint64 {
	value := t.identifier(t.at(i))
	if value == nil {
		return 0
	}
	return xxh3.HashStringSeed(value.StringValue(), t.nodes[i].label)
}

// pairByPosition pairs, in order, the children of one label in one gap that differ little.
func (f *family) pairByPosition() {
	type slot struct {
		gap   int
		label uint64
	}
	waiting := map[slot][]*orphan{}
	for _, child := range f.free[oldSide] {
		at := slot{child.gap, f.old.nodes[child.id].label}
		waiting[at] = append(waiting[at], child)
	}
	for _, child := range f.free[newSide] {
		at := slot{child.gap, f.new.nodes[child.id].label}
		for i, other := range waiting[at][:min(len(waiting[at]), shortlist)] {
			if likeness := compareFeatures(f.featuresOf(oldSide, other), f.featuresOf(newSide, child)); likeness.alike() || likeness.differing <= 1 {
				f.pair(other.id, child.id)
				waiting[at] = waiting[at][i+1:]
				break
			}
		}
	}
}

// pairRenamed pairs an element with one of another name that took over most of its child elements.
func (f *family) pairRenamed() {
	for _, child := range f.free[oldSide] {
		o := child.id
		best := f.fittest(o, func(n id) bool { return f.new.free(n) && f.new.nodes[n].parent == f.parents[newSide] })
		if best.node == none || f.old.has(o, keyed) || f.new.has(best.node, keyed) || !f.old.hasChildElements(o) {
			continue
		}
		renamed := f.old.nodes[o].label != f.new.nodes[best.node].label
		if renamed && f.old.hasFewerChildren(o, 2*best.children) && f.new.hasFewerChildren(best.node, 2*best.children) {
			f.pair(o, best.node)
		}
	}
}

// pairShells pairs an element whose children all left with one whose children all came from elsewhere.
func (f *family) pairShells() {
	for side, t := range f.sides() {
		f.free[side] = slices.DeleteFunc(f.free[side], func(c *orphan) bool { return t.nodes[c.id].end == c.id+1 || t.hasFreeChild(c.id) })
	}
	f.pairByLabel()
}

func (f *family) pairByLabel() {
	f.pairEqual(func(n *node) xxh3.Uint128 { return xxh3.Uint128{Lo: n.label} }, f.pair)
}

// hasFewerChildren does not count white space.
func (t *tree) hasFewerChildren(parent id, limit int) bool {
	for child := range t.children(parent) {
		if !isBlank(t.at(child)) {
			limit--
		}
		if limit == 0 {
			return false
		}
	}
	return true
}

func (f *family) featuresOf(side int, child *orphan) features {
	if child.features.list == nil {
		child.features = f.sides()[side].features(child.id)
	}
	return child.features
}
