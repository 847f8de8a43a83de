package xslt

import (
	"cmp"
	"math"
	"slices"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// A filter on a step of the target tells elements of one name apart: td[2] is the second, and field[@name="id"] is
// one that is written with that attribute. Each such variant is a place of its own.

// checkTargetFilter refuses a filter that no element of the target could pass.
func (p *place) checkTargetFilter(f resolvedFilter, pos xdm.Pos) error {
	switch {
	case f.key != nil && !f.key.hasText():
		return xdm.Errorf("", "%s holds no text", f.key).At(pos)
	case f.position > 0 && len(p.filters) > 0:
		return xdm.Errorf("", "a position must be the first filter on a step of the target").At(pos)
	case f.position > p.most && !p.isSample():
		return xdm.Errorf("", "the target allows no %s[%d]", p, f.position).At(pos)
	}
	return nil
}

// position is the N of a step that reads [N], or 0.
func (p *place) position() int {
	if len(p.filters) == 0 {
		return 0
	}
	return p.filters[0].position
}

// variants returns the children that stand for an element: those with a position in its order, and then the others.
func (p *place) variants(e *shape.Element) []*place {
	all := slices.DeleteFunc(slices.Clone(p.children), func(child *place) bool { return child.element != e })
	slices.SortStableFunc(all, func(a, b *place) int {
		return cmp.Compare(cmp.Or(a.position(), math.MaxInt), cmp.Or(b.position(), math.MaxInt))
	})
	return all
}

// settleVariants gives each filter's key its value, and checks that the positions of a name leave no gap.
func (c *compiler) settleVariants() error {
	settled := map[*place]bool{}
	for _, r := range slices.Clone(c.rules) {
		for p := r.target; p != nil && !settled[p]; p = p.parent {
			settled[p] = true
			if n := p.position(); n > 0 && slices.Index(p.parent.variants(p.element), p) != n-1 {
				return xdm.Errorf("", "the positions of %s do not count up from 1", p).
					WithHint(`map "" to one that is to be empty, and spell each in one way`).At(r.pos)
			}
			for _, f := range p.filters {
				if f.key != nil {
					key := *f.key
					key.parent, key.children = p, nil
					c.rules = append(c.rules, constantRule(r.pos, f.value, p.adopt(&key)))
				}
			}
		}
	}
	return nil
}

func constantRule(pos xdm.Pos, text string, target *place) *rule {
	constant := &line{pos: pos, operation: concatenate, operands: []operand{{constant: text}}}
	return &rule{line: constant, sources: []*place{nil}, target: target}
}
