package infer

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/shape"
)

// limited returns the model with a bound, in place of each "unbounded", that no sample exceeds.
func (c *content) limited(model *shape.Particle) *shape.Particle {
	l := limiter{c, map[*shape.Element]*child{}}
	for _, kid := range c.children {
		l.children[kid.element.shape] = kid
	}
	return l.limit(model, func(kid *child) int { return kid.mostInParent })
}

type limiter struct {
	*content
	children map[*shape.Element]*child
}

// limit bounds p, given how often a child occurs at most in what p matches.
func (l limiter) limit(p *shape.Particle, most func(*child) int) *shape.Particle {
	if p.Kind == shape.Child {
		return p.Exactly(p.Min, min(p.Max, l.children[p.Element].mostInRun))
	}
	limited := p.Exactly(p.Min, min(p.Max, l.repetitions(p, most)))
	if p.Max > 1 && l.takesEveryRound(p) {
		most = func(kid *child) int { return kid.mostInRound }
	}
	limited.Parts = nil
	for _, part := range p.Parts {
		limited.Parts = append(limited.Parts, l.limit(part, most))
	}
	return limited
}

// repetitions bounds how often a group repeats: each time takes one of its children, and each of its required ones.
func (l limiter) repetitions(group *shape.Particle, most func(*child) int) int {
	total, scarcest := 0, shape.Unbounded
	for e, o := range group.Exactly(1, 1).Occurrences() {
		count := most(l.children[e])
		if total += count; o.Min > 0 {
			scarcest = min(scarcest, count)
		}
	}
	return min(total, scarcest)
}

// takesEveryRound reports whether the group can start over wherever a sample did, so that no repetition of it spans
// two of the sample's rounds.
func (l limiter) takesEveryRound(group *shape.Particle) bool {
	for step := range l.rounds {
		from, to := l.content.children[step.From].element.shape, l.content.children[step.To].element.shape
		if !slices.Contains(outermost(group, true), from) || !slices.Contains(outermost(group, false), to) {
			return false
		}
	}
	return true
}

// outermost returns the children that can come first in p, or last.
func outermost(p *shape.Particle, last bool) []*shape.Element {
	if p.Kind == shape.Child {
		return []*shape.Element{p.Element}
	}
	parts := slices.Clone(p.Parts)
	if last {
		slices.Reverse(parts)
	}
	var elements []*shape.Element
	for _, part := range parts {
		elements = append(elements, outermost(part, last)...)
		if p.Kind == shape.Sequence && !part.Nullable() {
			break
		}
	}
	return elements
}
