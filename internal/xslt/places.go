package xslt

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// place is an element or an attribute at one path of a shape. Equal paths give the same place.
type place struct {
	// parent is nil for the document.
	parent *place
	name   xdm.QName
	// element is nil for an attribute.
	element  *shape.Element
	filters  []resolvedFilter
	required bool
	repeats  bool
	// most is how often the shape lets an element occur in its parent.
	most     int
	children []*place
}

type resolvedFilter struct {
	position int
	key      *place
	value    string
}

func newDocument(s *shape.Shape) *place {
	return &place{element: &shape.Element{Content: shape.OneOf(s.Unified(nil).Roots...)}}
}

// label is the last step of the place's path, without its filters.
func (p *place) label() string {
	if p.element == nil {
		return "@" + p.name.String()
	}
	return p.name.String()
}

func (p *place) String() string {
	if p.parent == nil {
		return ""
	}
	return p.parent.String() + "/" + p.label()
}

// within reports whether p is ancestor, or lies below it.
func (p *place) within(ancestor *place) bool {
	for ; p != nil; p = p.parent {
		if p == ancestor {
			return true
		}
	}
	return false
}

// lists returns the repeating places from p upwards.
func (p *place) lists() []*place {
	var lists []*place
	for ; p != nil; p = p.parent {
		if p.repeats {
			lists = append(lists, p)
		}
	}
	return lists
}

// hasText reports whether the place can hold a value.
func (p *place) hasText() bool { return p.element == nil || p.element.Text != nil || p.element.Partial }

// isSample reports whether the place is known from samples, which cannot show that it is required or single.
func (p *place) isSample() bool {
	if p.element == nil {
		return p.parent.isSample()
	}
	return p.element.Count > 0
}

// options returns a new place for each attribute and child that the shape lists.
func (p *place) options() []*place {
	if p.element == nil {
		return nil
	}
	var options []*place
	for _, a := range p.element.Attributes {
		options = append(options, &place{parent: p, name: a.Name, required: a.Required})
	}
	occurrences := p.element.Content.Occurrences()
	for _, child := range p.element.Children() {
		o := occurrences[child]
		options = append(options, &place{parent: p, name: child.Name, element: child, required: o.Min > 0, repeats: o.Max > 1, most: o.Max})
	}
	return options
}

// adopt returns the child that equals a new place, which it adds if there is none.
func (p *place) adopt(child *place) *place {
	for _, other := range p.children {
		if other.name.Expanded() == child.name.Expanded() && (other.element == nil) == (child.element == nil) &&
			slices.Equal(other.filters, child.filters) {
			return other
		}
	}
	p.children = append(p.children, child)
	return child
}

// resolve finds a path below the document. side is "source" or "target".
func (p *place) resolve(steps path, side string) (*place, error) {
	at := p
	for i, s := range steps {
		next, err := at.option(s, side)
		if err == errNoSuchStep {
			return nil, at.notFound(steps[i:], side)
		} else if err != nil {
			return nil, err
		}
		for _, f := range s.filters {
			if err := next.addFilter(f, s, side); err != nil {
				return nil, err
			}
		}
		at = at.adopt(next)
	}
	return at, nil
}

var errNoSuchStep = xdm.Errorf("", "no such step")

// option returns the new place that a step names. The prefix is needed only to tell two of one local name apart.
func (p *place) option(s step, side string) (*place, error) {
	matches := slices.DeleteFunc(p.options(), func(o *place) bool {
		return o.name.Local != s.local || (o.element == nil) != s.attribute
	})
	if i := slices.IndexFunc(matches, func(o *place) bool { return o.name.Prefix == s.prefix }); i >= 0 {
		return matches[i], nil
	}
	name := xdm.QName{Local: s.local}
	if side == "source" {
		name.Space = shape.AnySpace
	}
	switch e := p.element; {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return nil, xdm.Errorf("", "%s has %s in several namespaces", p, s.local).
			WithHint(fmt.Sprintf("write %s or %s", matches[0].label(), matches[1].label())).At(s.pos)
	case e == nil:
	case p.parent == nil && !s.attribute:
		// A schema does not say which of its elements is the root.
		if rooted := shape.Of(e.Children()...).Rooted(s.local); rooted != nil && rooted.Roots[0].Count == 0 {
			return &place{parent: p, name: rooted.Roots[0].Name, element: rooted.Roots[0], required: true}, nil
		}
	case s.attribute && (e.AnyAttribute || e.Partial):
		return &place{parent: p, name: name}, nil
	case !s.attribute && (e.Open() || len(e.Types) > 0):
		return &place{parent: p, name: name, element: shape.Unknown(name), most: shape.Unbounded}, nil
	}
	return nil, errNoSuchStep
}

func (p *place) addFilter(f filter, s step, side string) error {
	if s.attribute || side == "target" && p.parent.parent == nil {
		return xdm.Errorf("", "neither an attribute nor the target's root can have a filter").At(s.pos)
	}
	resolved := resolvedFilter{position: f.position, value: f.value}
	if f.position == 0 {
		// The key hangs below the unfiltered element, so that equal filters have the same one.
		plain, err := p.parent.option(s, side)
		if err != nil {
			return err
		}
		if resolved.key, err = p.parent.adopt(plain).resolve(path{f.key}, side); err != nil {
			return err
		}
	}
	if side == "target" {
		if err := p.checkTargetFilter(resolved, s.pos); err != nil {
			return err
		}
	}
	p.filters = append(p.filters, resolved)
	p.required, p.repeats = p.required && f.position == 1, p.repeats && f.position == 0
	return nil
}

// notFound is the error for steps that lead nowhere from p.
func (p *place) notFound(steps path, side string) error {
	written := p.String()
	for _, s := range steps {
		written += "/" + s.String()
	}
	err := xdm.Errorf("", "the %s has no path %s", side, written).At(steps[0].pos)
	if nearest := p.nearest(steps); nearest != nil {
		return err.WithHint("did you mean " + nearest.String() + "?")
	}
	var labels []string
	for _, o := range p.options() {
		labels = append(labels, o.label())
	}
	if len(labels) == 0 {
		return err.WithHint(p.String() + " has nothing below it")
	}
	return err.WithHint(strings.TrimSpace(p.String()+" has ") + " " + shape.List(labels))
}

func (s step) String() string {
	name := xdm.QName{Prefix: s.prefix, Local: s.local}.String()
	if s.attribute {
		return "@" + name
	}
	return name
}

// nearest returns the place that the steps probably mean: each is misspelt, or skips some levels.
func (p *place) nearest(steps path) *place {
	if found := p.nearestBelow(steps); found != nil || p.parent == nil {
		return found
	}
	return p.parent.nearest(steps)
}

func (p *place) nearestBelow(steps path) *place {
	if len(steps) == 0 {
		return p
	}
	wanted := steps[0].local
	options, below := p.options(), p.unfold()
	for _, found := range []*place{named(options, wanted), similar(options, wanted), named(below, wanted), similar(below, wanted)} {
		if found != nil {
			if end := found.nearestBelow(steps[1:]); end != nil {
				return end
			}
			return found
		}
	}
	// The step may be one too many.
	if len(steps) > 1 {
		return p.nearestBelow(steps[1:])
	}
	return nil
}

func named(places []*place, local string) *place {
	if i := slices.IndexFunc(places, func(p *place) bool { return p.name.Local == local }); i >= 0 {
		return places[i]
	}
	return nil
}

func similar(places []*place, local string) *place {
	names := make([]string, len(places))
	for i, p := range places {
		names[i] = p.name.Local
	}
	return named(places, suggest.Nearest(local, names))
}

// unfold returns the places below p, the shallow ones first. It enters no element within itself.
func (p *place) unfold() []*place {
	all := p.options()
	for i := 0; i < len(all) && len(all) < limits.ShapePaths; i++ {
		if !all[i].isRepeat() {
			all = append(all, all[i].options()...)
		}
	}
	return all
}

// isRepeat reports whether the place is an element within itself.
func (p *place) isRepeat() bool {
	for above := p.parent; above != nil && p.element != nil; above = above.parent {
		if above.element == p.element {
			return true
		}
	}
	return false
}
