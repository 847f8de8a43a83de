package shape

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Deterministic returns p if a validator can always tell which leaf a child belongs to, as DTDs and XSDs demand.
// Otherwise it returns a model that allows at least as much and names each child once.
func (p *Particle) Deterministic() *Particle {
	var leaves []*Particle
	p.Leaves(func(leaf *Particle) { leaves = append(leaves, leaf) })
	overlap := anyOverlap(leaves)
	if overlap || !p.isPlainAll() {
		p = p.WithoutAll()
		leaves = nil
		p.Leaves(func(leaf *Particle) { leaves = append(leaves, leaf) })
	}
	if !overlap {
		return p
	}
	a := automaton{follow: map[int][]int{}}
	first, last, nullable := a.add(p)
	a.follow[Edge] = first
	if !a.ambiguous() {
		return p
	}
	var distinct []*Particle
	symbols := map[xdm.QName]int{}
	for _, leaf := range leaves {
		if _, seen := symbols[leaf.key()]; !seen {
			symbols[leaf.key()] = len(distinct)
			distinct = append(distinct, leaf.Exactly(1, 1))
		}
	}
	if anyOverlap(distinct) {
		return Anything()
	}
	symbol := func(position int) int {
		if position == Edge {
			return Edge
		}
		return symbols[leaves[position].key()]
	}
	if nullable {
		last = append(last, Edge)
	}
	a.link(last, []int{Edge})
	steps := Steps{}
	for from, followers := range a.follow {
		for _, to := range followers {
			steps[Step{symbol(from), symbol(to)}] = true
		}
	}
	return steps.Model(distinct)
}

// isPlainAll reports whether p is an All as XML Schema 1.0 has it: not repeated, and of single elements.
func (p *Particle) isPlainAll() bool {
	return p != nil && p.Kind == All && p.Max == 1 &&
		!slices.ContainsFunc(p.Parts, func(part *Particle) bool { return part.Kind != Child || part.Max > 1 })
}

// WithoutAll returns p with a repeated choice in place of each All.
func (p *Particle) WithoutAll() *Particle {
	if p == nil || len(p.Parts) == 0 {
		return p
	}
	if p.Kind == All {
		return p.Shuffled()
	}
	without := *p
	without.Parts = make([]*Particle, len(p.Parts))
	for i, part := range p.Parts {
		without.Parts[i] = part.WithoutAll()
	}
	return &without
}

// key is the name that a leaf matches, without the parts that it leaves open.
func (p *Particle) key() xdm.QName {
	if p.Kind == Wildcard {
		return xdm.QName{Space: p.Space}
	}
	return p.Element.Name.Expanded()
}

// anyOverlap reports whether some child could match two of the leaves.
func anyOverlap(leaves []*Particle) bool {
	counts := map[xdm.QName]int{}
	for _, leaf := range leaves {
		counts[leaf.key()]++
	}
	for key, count := range counts {
		inWildcard := key.Local != "" && counts[xdm.QName{Space: key.Space}] > 0
		if count > 1 || inWildcard || key == (xdm.QName{}) && len(counts) > 1 {
			return true
		}
	}
	return false
}

// automaton is Glushkov's: a state for each leaf, and the leaves that can follow it.
type automaton struct {
	leaves []*Particle
	follow map[int][]int
}

func (a *automaton) add(p *Particle) (first, last []int, nullable bool) {
	switch p.Kind {
	case Child, Wildcard:
		first, last = []int{len(a.leaves)}, []int{len(a.leaves)}
		a.leaves = append(a.leaves, p)
	case Choice:
		for _, part := range p.Parts {
			f, l, n := a.add(part)
			first, last, nullable = append(first, f...), append(last, l...), nullable || n
		}
	case Sequence:
		nullable = true
		for _, part := range p.Parts {
			f, l, n := a.add(part)
			a.link(last, f)
			if nullable {
				first = append(first, f...)
			}
			if !n {
				last = nil
			}
			last, nullable = append(last, l...), nullable && n
		}
	}
	if p.Max > 1 {
		a.link(last, first)
	}
	return first, last, nullable || p.Min == 0
}

func (a *automaton) link(from, to []int) {
	for _, position := range from {
		a.follow[position] = append(a.follow[position], to...)
	}
}

func (a *automaton) ambiguous() bool {
	for _, followers := range a.follow {
		var next []*Particle
		seen := map[int]bool{}
		for _, position := range followers {
			if !seen[position] {
				seen[position] = true
				next = append(next, a.leaves[position])
			}
		}
		if anyOverlap(next) {
			return true
		}
	}
	return false
}
