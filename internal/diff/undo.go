package diff

// Steps 1 and 2 trust coincidences: a year that occurs once in each document pairs a deleted record with an inserted
// one, and a number that passes from one row to another looks like a move. These passes undo such pairs.

// slight is the weight up to which a subtree that turns up elsewhere is more likely a coincidence than a move.
const slight = 8

// dissolveUnlike parts the pairs that have too little in common, unless each is the only one of its name in its place.
func (m *matching) dissolveUnlike(shared []int32) {
	for parent := range id(len(m.old.nodes)) {
		var labels census[uint64]
		for o := range m.old.children(parent) {
			this := &m.old.nodes[o]
			n := this.partner
			// A key may be a mere number within its parent, so it does not vouch for a record that turns up elsewhere.
			vouched := this.firm
			if m.old.has(o, keyed) {
				vouched = !m.strays(o)
			}
			if n == none || vouched || 2*shared[o] >= max(this.weight, m.new.nodes[n].weight) {
				continue
			}
			if !m.strays(o) {
				if labels == nil {
					labels = m.childLabels(parent, m.new.nodes[n].parent)
				}
				if _, _, only := labels.twins(this.label); only {
					continue
				}
			}
			if !compareFeatures(m.old.features(o), m.new.features(n)).alike() {
				m.releaseSubtree(o)
				this.firm, m.new.nodes[n].firm = false, false
			}
		}
	}
}

func (m *matching) childLabels(o, n id) census[uint64] {
	labels := census[uint64]{}
	for side, parent := range [2]id{o, n} {
		t := m.sides()[side]
		for child := range t.children(parent) {
			m.Meter.Take(entryBytes)
			labels.add(side, t.nodes[child].label, child)
		}
	}
	return labels
}

// releaseSubtree frees o and the nodes that are paired along with it.
func (m *matching) releaseSubtree(o id) {
	for child := range m.old.children(o) {
		if !m.old.free(child) && !m.strays(child) && !m.old.nodes[child].firm {
			m.releaseSubtree(child)
		}
	}
	m.release(o)
}

// releaseStrays frees what changed its parent and is slight, so that it may find a partner at home first, and what
// would only pass from a deleted subtree to an inserted one. Step 5 pairs the true moves among them again.
func (m *matching) releaseStrays() {
	for o := range id(len(m.old.nodes)) {
		this := &m.old.nodes[o]
		if this.firm || !m.strays(o) {
			continue
		}
		adrift := m.old.free(this.parent) && m.new.free(m.new.nodes[this.partner].parent)
		if this.weight <= slight || adrift && this.weight < bulky {
			m.releaseSubtree(o)
		}
	}
}
