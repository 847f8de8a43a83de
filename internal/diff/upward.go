package diff

// vote is the evidence that the children of an old node give for a new node: they have their partners under it.
type vote struct {
	node     id
	children int
}

// fittest is the paper's fN and fV: of the acceptable new nodes, the one that most children of o vote for.
func (m *matching) fittest(o id, acceptable func(n id) bool) vote {
	best := vote{node: none}
	// Nearly always all children agree, and no map is needed.
	first := vote{node: none}
	var others map[id]int
	for child := range m.old.children(o) {
		partner := m.old.nodes[child].partner
		if partner == none || !acceptable(m.new.nodes[partner].parent) {
			continue
		}
		cast := vote{node: m.new.nodes[partner].parent}
		if first.node == none || first.node == cast.node {
			first = vote{cast.node, first.children + 1}
			cast = first
		} else {
			if others == nil {
				others = map[id]int{}
			}
			others[cast.node]++
			cast.children = others[cast.node]
		}
		if cast.children > best.children {
			best = cast
		}
	}
	return best
}

// propagateUpward is step 2: a free node is paired with the free node of its label that most of its children went to.
// It returns, for each old node, the weight that it is known to share with its partner.
func (m *matching) propagateUpward() (shared []int32) {
	shared = make([]int32, len(m.old.nodes))
	for o := id(len(m.old.nodes)) - 1; o > 0; o-- {
		this := &m.old.nodes[o]
		if this.partner == none {
			best := m.fittest(o, func(n id) bool { return m.new.free(n) && m.new.nodes[n].label == this.label })
			if best.node == none {
				continue
			}
			m.pair(o, best.node)
		}
		if m.identical(o, this.partner) {
			shared[o] = this.weight
			continue
		}
		for child := range m.old.children(o) {
			if !m.strays(child) {
				shared[o] += shared[child]
			}
		}
	}
	return shared
}

// consistency returns the paper's P# and N#: how many children of o have their partners under its partner, and elsewhere.
func (m *matching) consistency(o id) (positive, negative int) {
	for child := range m.old.children(o) {
		if m.strays(child) {
			negative++
		} else if !m.old.free(child) {
			positive++
		}
	}
	return positive, negative
}

// tune is step 4. A node whose efficiency of matching, P#/(P#+N#), is under a half takes its fittest node,
// if that keeps more children in place than the two pairs that it breaks. The two nodes left over are paired.
func (m *matching) tune() {
	positives := make([]int, len(m.old.nodes))
	for o := range id(len(m.old.nodes)) {
		positives[o], _ = m.consistency(o)
	}
	for o := id(len(m.old.nodes)) - 1; o > 0; o-- {
		this := m.old.nodes[o]
		positive, negative := m.consistency(o)
		if this.partner == none || this.firm || positive >= negative {
			continue
		}
		best := m.fittest(o, func(n id) bool {
			return n != this.partner && m.new.nodes[n].label == this.label && !m.new.nodes[n].firm
		})
		if best.node == none {
			continue
		}
		rival, rivalPositive := m.new.nodes[best.node].partner, 0
		if rival != none {
			rivalPositive = positives[rival]
		}
		if best.children > positive+rivalPositive {
			m.pair(o, best.node)
			positives[o] = best.children
			if rival != none {
				m.pair(rival, this.partner)
				positives[rival], _ = m.consistency(rival)
			}
		}
	}
}
