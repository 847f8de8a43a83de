package shape

import (
	"math"
	"strings"
)

// Unbounded is the Max of a particle that may repeat without limit.
const Unbounded = math.MaxInt32

// Kind tells the particles apart.
type Kind uint8

// The kinds of particle.
const (
	// Child is one element.
	Child Kind = iota
	// Sequence is its parts in order.
	Sequence
	// Choice is one of its parts.
	Choice
	// Wildcard is any element with any content.
	Wildcard
	// All is its parts in any order.
	All
)

// Particle is a content model: a regular expression over child elements. The nil Particle matches only no children.
type Particle struct {
	Kind     Kind
	Element  *Element
	Parts    []*Particle
	Min, Max int
	// Space, if set, holds a Wildcard to one namespace.
	Space string
	// Count is how often the samples had this child at this place, or 0.
	Count int64
}

// One is exactly one e.
func One(e *Element) *Particle { return &Particle{Kind: Child, Element: e, Min: 1, Max: 1} }

// Optional is at most one e.
func Optional(e *Element) *Particle { return One(e).Times(0, 1) }

// Many is any number of e.
func Many(e *Element) *Particle { return One(e).Times(0, Unbounded) }

// OneOf is exactly one of the elements.
func OneOf(elements ...*Element) *Particle {
	choices := make([]*Particle, len(elements))
	for i, e := range elements {
		choices[i] = One(e)
	}
	return Or(choices...)
}

// Anything is any number of any elements.
func Anything() *Particle { return &Particle{Kind: Wildcard, Max: Unbounded} }

// Seq is the parts in order.
func Seq(parts ...*Particle) *Particle { return group(Sequence, parts) }

// Or is one of the parts, of which nil is the choice of nothing.
func Or(parts ...*Particle) *Particle {
	choice := group(Choice, parts)
	for _, part := range parts {
		if part == nil {
			return choice.Times(0, 1)
		}
	}
	return choice
}

// AnyOrder is the parts in any order.
func AnyOrder(parts ...*Particle) *Particle { return group(All, parts) }

// group leaves out empty parts and needless brackets.
func group(kind Kind, parts []*Particle) *Particle {
	g := &Particle{Kind: kind, Min: 1, Max: 1}
	for _, part := range parts {
		switch {
		case part == nil:
		case part.Kind == kind && part.Min == 1 && part.Max == 1:
			g.Parts = append(g.Parts, part.Parts...)
		default:
			g.Parts = append(g.Parts, part)
		}
	}
	switch len(g.Parts) {
	case 0:
		return nil
	case 1:
		return g.Parts[0]
	}
	return g
}

// Times returns a particle that allows p repeated from least to most times. Bounds on bounds are multiplied, which
// may allow more than was asked: (a{2}){0,1} becomes a{0,2}.
func (p *Particle) Times(least, most int) *Particle {
	if p == nil || most == 0 {
		return nil
	}
	return p.Exactly(product(p.Min, least), product(p.Max, most))
}

func product(a, b int) int { return int(min(int64(a)*int64(b), Unbounded)) }

func sum(a, b int) int { return int(min(int64(a)+int64(b), Unbounded)) }

// Leaves calls visit for each Child and Wildcard, in order.
func (p *Particle) Leaves(visit func(*Particle)) {
	switch {
	case p == nil:
	case p.Kind == Child || p.Kind == Wildcard:
		visit(p)
	default:
		for _, part := range p.Parts {
			part.Leaves(visit)
		}
	}
}

// Elements returns the elements that p names, each once.
func (p *Particle) Elements() []*Element {
	var elements []*Element
	seen := map[*Element]bool{}
	p.Leaves(func(leaf *Particle) {
		if leaf.Kind == Child && !seen[leaf.Element] {
			seen[leaf.Element] = true
			elements = append(elements, leaf.Element)
		}
	})
	return elements
}

// HasWildcard reports whether p allows elements that it does not name.
func (p *Particle) HasWildcard() bool {
	found := false
	p.Leaves(func(leaf *Particle) { found = found || leaf.Kind == Wildcard })
	return found
}

// Occurrence says how often a model allows a child, and how often the samples had it.
type Occurrence struct {
	Min, Max int
	Count    int64
}

// Occurrences returns the occurrence of each element that p names.
func (p *Particle) Occurrences() map[*Element]Occurrence {
	if p == nil {
		return nil
	}
	all, parts := map[*Element]Occurrence{}, map[*Element]int{}
	if p.Kind == Child {
		all[p.Element] = Occurrence{1, 1, p.Count}
	}
	for _, part := range p.Parts {
		for e, o := range part.Occurrences() {
			earlier, seen := all[e]
			if seen && p.Kind == Choice {
				o = Occurrence{min(earlier.Min, o.Min), max(earlier.Max, o.Max), earlier.Count + o.Count}
			} else {
				o = Occurrence{sum(earlier.Min, o.Min), sum(earlier.Max, o.Max), earlier.Count + o.Count}
			}
			all[e] = o
			parts[e]++
		}
	}
	for e, o := range all {
		if p.Kind == Choice && parts[e] < len(p.Parts) {
			o.Min = 0
		}
		all[e] = Occurrence{product(o.Min, p.Min), product(o.Max, p.Max), o.Count}
	}
	return all
}

// Bounds returns the least and the most number of children that come from the leaves that count.
func (p *Particle) Bounds(counts func(leaf *Particle) bool) (least, most int) {
	if p == nil {
		return 0, 0
	}
	switch p.Kind {
	case Child, Wildcard:
		if counts(p) {
			least, most = 1, 1
		}
	case Sequence, All:
		for _, part := range p.Parts {
			a, b := part.Bounds(counts)
			least, most = sum(least, a), sum(most, b)
		}
	case Choice:
		least = Unbounded
		for _, part := range p.Parts {
			a, b := part.Bounds(counts)
			least, most = min(least, a), max(most, b)
		}
	}
	return product(least, p.Min), product(most, p.Max)
}

// Length returns the least and the most number of children.
func (p *Particle) Length() (least, most int) { return p.Bounds(func(*Particle) bool { return true }) }

// Nullable reports whether p allows no children at all.
func (p *Particle) Nullable() bool {
	least, _ := p.Length()
	return least == 0
}

// Map returns p with each Child and Wildcard replaced. A replacement is repeated as the leaf was.
func (p *Particle) Map(replace func(leaf *Particle) *Particle) *Particle {
	if p == nil {
		return nil
	}
	if p.Kind == Child || p.Kind == Wildcard {
		return replace(p.Exactly(1, 1)).Times(p.Min, p.Max)
	}
	parts := make([]*Particle, len(p.Parts))
	for i, part := range p.Parts {
		parts[i] = part.Map(replace)
	}
	if p.Kind == Choice {
		return Or(parts...).Times(p.Min, p.Max)
	}
	return group(p.Kind, parts).Times(p.Min, p.Max)
}

// Indicator is the sign for a number of occurrences: "", "?", "*" or "+".
func Indicator(least, most int) string {
	switch {
	case least == 0 && most > 1:
		return "*"
	case least == 0:
		return "?"
	case most > 1:
		return "+"
	}
	return ""
}

// String writes p as a DTD does, as in "(a, (b | c)*)".
func (p *Particle) String() string {
	if p == nil {
		return "()"
	}
	sign := Indicator(p.Min, p.Max)
	switch p.Kind {
	case Child:
		return p.Element.Name.String() + sign
	case Wildcard:
		return "#ANY" + sign
	}
	parts := make([]string, len(p.Parts))
	for i, part := range p.Parts {
		parts[i] = part.String()
	}
	separator := [...]string{Sequence: ", ", Choice: " | ", All: " & "}[p.Kind]
	return "(" + strings.Join(parts, separator) + ")" + sign
}

// Loosened returns the model that allows the children of p in any order and number.
func (p *Particle) Loosened() *Particle { return p.Shuffled().Times(0, Unbounded) }

// Shuffled returns the model that allows as many children as p does, in any order.
func (p *Particle) Shuffled() *Particle {
	type identity struct {
		element *Element
		space   string
	}
	var distinct []*Particle
	seen := map[identity]bool{}
	p.Leaves(func(leaf *Particle) {
		if id := (identity{leaf.Element, leaf.Space}); !seen[id] {
			seen[id] = true
			distinct = append(distinct, leaf.Exactly(1, 1))
		}
	})
	least, most := p.Length()
	if most > 1 {
		most = Unbounded
	}
	return Or(distinct...).Times(min(least, 1), most)
}

// Exactly returns p with other bounds.
func (p *Particle) Exactly(least, most int) *Particle {
	bounded := *p
	bounded.Min, bounded.Max = least, most
	return &bounded
}
