package shape

import (
	"encoding/binary"
	"slices"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Unified returns a shape that allows all that s does and that a schema can express: siblings of one name have one
// description, and every content model is deterministic. The names for which global is true get one description
// wherever they stand.
func (s *Shape) Unified(global func(xdm.QName) bool) *Shape {
	u := unifier{index: map[*Element]int{}, global: map[xdm.QName][]*Element{}, made: map[string]*Element{}}
	for i, e := range s.Elements() {
		u.index[e] = i
		if name := e.Name.Expanded(); global != nil && global(name) {
			u.global[name] = append(u.global[name], e)
		}
	}
	unified := &Shape{Bindings: s.Bindings}
	byName := u.byName(s.Roots)
	for _, root := range s.Roots {
		unified.Roots = appendNew(unified.Roots, byName[root.Name.Expanded()])
	}
	return unified
}

type unifier struct {
	index  map[*Element]int
	global map[xdm.QName][]*Element
	// made holds the union of each set of elements, by their indexes.
	made map[string]*Element
}

// byName returns the union of the elements of each name.
func (u unifier) byName(elements []*Element) map[xdm.QName]*Element {
	sets := map[xdm.QName][]*Element{}
	for _, e := range elements {
		sets[e.Name.Expanded()] = appendNew(sets[e.Name.Expanded()], e)
	}
	unions := map[xdm.QName]*Element{}
	for name, set := range sets {
		if all := u.global[name]; all != nil {
			set = all
		}
		unions[name] = u.union(set)
	}
	return unions
}

func (u unifier) union(set []*Element) *Element {
	slices.SortFunc(set, func(a, b *Element) int { return u.index[a] - u.index[b] })
	var key []byte
	for _, e := range set {
		key = binary.AppendUvarint(key, uint64(u.index[e]))
	}
	if union := u.made[string(key)]; union != nil {
		return union
	}
	union := &Element{Name: set[0].Name, Attributes: unionOfAttributes(set), Text: unionOfTexts(set)}
	u.made[string(key)] = union
	var children []*Element
	for _, e := range set {
		union.Prefixes = otherPrefixes(union.Name, union.Prefixes, e.Name, e.Prefixes)
		union.Declares, union.Types = appendNew(union.Declares, e.Declares...), appendNew(union.Types, e.Types...)
		union.AnyAttribute = union.AnyAttribute || e.AnyAttribute
		union.Partial, union.Nillable = union.Partial || e.Partial, union.Nillable || e.Nillable
		union.Count += e.Count
		children = append(children, e.Children()...)
	}
	byName := u.byName(children)
	var contents []*Particle
	for _, e := range set {
		content := e.Content.Map(func(leaf *Particle) *Particle {
			if leaf.Kind == Child {
				leaf.Element = byName[leaf.key()]
			}
			return leaf
		})
		if !slices.ContainsFunc(contents, content.equal) {
			contents = append(contents, content)
		}
	}
	union.Content = Or(contents...).Deterministic()
	return union
}

func (p *Particle) equal(q *Particle) bool {
	if p == nil || q == nil {
		return p == q
	}
	return p.Kind == q.Kind && p.Element == q.Element && p.Space == q.Space && p.Min == q.Min && p.Max == q.Max &&
		slices.EqualFunc(p.Parts, q.Parts, (*Particle).equal)
}

// otherPrefixes adds the prefixes of a second name to those of a first.
func otherPrefixes(first xdm.QName, prefixes []string, second xdm.QName, more []string) []string {
	prefixes = appendNew(appendNew(prefixes, second.Prefix), more...)
	return slices.DeleteFunc(prefixes, func(prefix string) bool { return prefix == first.Prefix })
}

func unionOfTexts(set []*Element) *Value {
	var union *Value
	for _, e := range set {
		if e.Text != nil && union == nil {
			union = new(*e.Text)
		} else if e.Text != nil {
			*union = union.Union(*e.Text)
		}
	}
	if union != nil && slices.ContainsFunc(set, func(e *Element) bool { return e.Text == nil }) {
		union.OrEmpty = true
	}
	return union
}

func unionOfAttributes(set []*Element) []*Attribute {
	union := &Element{}
	for _, e := range set {
		for _, a := range e.Attributes {
			union.Allow(a)
		}
	}
	for _, a := range union.Attributes {
		a.Required = true
		for _, e := range set {
			own := e.Attribute(a.Name)
			a.Required = a.Required && own != nil && own.Required
			if own == nil && e.AnyAttribute {
				a.Value = Value{}
			}
		}
	}
	return union.Attributes
}

// Allow adds a copy of a to an element that is being built, or widens the attribute of that name, and returns it.
func (e *Element) Allow(a *Attribute) *Attribute {
	own := e.Attribute(a.Name)
	if own == nil {
		own = new(*a)
		own.Prefixes = slices.Clone(a.Prefixes)
		e.Attributes = append(e.Attributes, own)
		return own
	}
	own.Prefixes = otherPrefixes(own.Name, own.Prefixes, a.Name, a.Prefixes)
	own.Value = own.Value.Union(a.Value)
	own.Count += a.Count
	return own
}

// Rewritten returns a copy of s in which change has altered each element. It gets a copy whose children are the
// copies, and must replace rather than alter what that points to.
func (s *Shape) Rewritten(change func(*Element)) *Shape {
	elements := s.Elements()
	copies := map[*Element]*Element{}
	for _, e := range elements {
		copies[e] = new(*e)
	}
	for _, e := range elements {
		copies[e].Content = e.Content.Map(func(leaf *Particle) *Particle {
			leaf.Element = copies[leaf.Element]
			return leaf
		})
	}
	for _, e := range elements {
		change(copies[e])
	}
	rewritten := &Shape{Bindings: s.Bindings}
	for _, root := range s.Roots {
		rewritten.Roots = append(rewritten.Roots, copies[root])
	}
	return rewritten
}
