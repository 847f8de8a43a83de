// Package xslt turns a map between the leaves of two shapes into a stylesheet, or into the same thing as a query.
//
// It follows Shin and Lee's "Generating XSLT Scripts for an Automated Transformation of XML Documents": the lists of
// the two shapes are matched from the leaves up (match.go), and then one template is laid out from the target's root
// down (layout.go).
package xslt

import (
	"fmt"
	"slices"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Mapping is a checked map, ready to be written in either language.
type Mapping struct {
	// Warnings name what the map cannot carry over, and the required targets that it leaves without a source.
	Warnings []*xdm.Error
	source   *place
	root     *element
}

// rule gives one target its value.
type rule struct {
	*line
	// sources has a place for each operand, which is nil for a constant.
	sources []*place
	target  *place
	// piece is the index of the target among those of the line.
	piece int
}

// compiler holds a map while it is checked and laid out.
type compiler struct {
	file           string
	source, target *place
	rules          []*rule
	// pins holds the lists that the map itself matches with each target, and matches those that follow from the leaves.
	pins    map[*place][]*place
	matches map[*place][]match
	// cut holds the lists of which a layout kept only the first item.
	cut      []*place
	warnings []*xdm.Error
}

// Compile checks a map against its shapes.
func Compile(from, to *shape.Shape, text *xdm.Source) (*Mapping, error) {
	lines, err := parseMap(text)
	if err != nil {
		return nil, err
	}
	c := &compiler{file: text.Name, source: newDocument(from), target: newDocument(to), pins: map[*place][]*place{}}
	for i := range lines {
		if err := c.add(&lines[i]); err != nil {
			return nil, err
		}
	}
	if len(c.rules) == 0 {
		return nil, xdm.Errorf("", "the map gives no leaf a value").WithHint(lineHint).At(lines[0].pos)
	}
	if err := c.settleVariants(); err != nil {
		return nil, err
	}
	// A first layout shows which lists find no match.
	ofPaths := slices.Clip(c.warnings)
	c.layOut()
	c.warnings = ofPaths
	c.repeatSampled()
	m := &Mapping{root: c.layOut()}
	if len(c.source.children) > 0 {
		m.source = c.source.children[0]
	}
	m.Warnings = c.warnings
	return m, nil
}

func (c *compiler) layOut() *element {
	c.matches = matchLists(c.rules)
	return c.element(c.target.children[0], c.rules, scope{})
}

func (c *compiler) add(l *line) error {
	sources := make([]*place, len(l.operands))
	for i, o := range l.operands {
		if o.path != nil {
			var err error
			if sources[i], err = c.resolve(c.source, o.path, "source"); err != nil {
				return err
			}
		}
	}
	for i, steps := range l.targets {
		target, err := c.resolve(c.target, steps, "target")
		if err != nil {
			return err
		}
		isPlain := l.operation == concatenate && len(sources) == 1 && sources[0] != nil
		switch {
		case isPlain && target.element != nil && (!target.hasText() || !sources[0].hasText() && target.element.Content != nil):
			if err := c.pin(sources[0], target, steps); err != nil {
				return err
			}
		case !target.hasText():
			return noText(target, steps)
		default:
			c.rules = append(c.rules, &rule{line: l, sources: sources, target: target, piece: i})
		}
	}
	return nil
}

func (c *compiler) resolve(document *place, steps path, side string) (*place, error) {
	p, err := document.resolve(steps, side)
	if err != nil {
		return nil, err
	}
	for _, root := range document.children {
		if first := document.children[0]; root.name != first.name {
			return nil, xdm.Errorf("", "the %s has one root, and an earlier path starts with %s", side, first).At(steps[0].pos)
		}
	}
	for above := p.parent; above.parent != nil; above = above.parent {
		if above.element.Recursive() && !c.mapsWithin(above) {
			c.warn(steps[0].pos, "", "the recursive part %s of the %s cannot be mapped: only the levels that the map spells out are", above, side)
			break
		}
	}
	return p, nil
}

// mapsWithin reports whether an earlier rule has a path below a place.
func (c *compiler) mapsWithin(p *place) bool {
	return slices.ContainsFunc(c.rules, func(r *rule) bool {
		return r.target.parent.within(p) || slices.ContainsFunc(r.sources, func(s *place) bool { return s != nil && s.parent.within(p) })
	})
}

// pin notes a line that says which list a target is written for.
func (c *compiler) pin(source, target *place, steps path) error {
	if target.parent == c.target && source.parent == c.source {
		return nil
	}
	if source.element == nil || target.parent == c.target || !target.repeats && !target.isSample() {
		if source.hasText() || source.repeats {
			return noText(target, steps)
		}
		// Single inner elements need no match.
		return nil
	}
	source.repeats, target.repeats = true, true
	c.pins[target] = append(c.pins[target], source)
	return nil
}

func noText(target *place, steps path) error {
	err := xdm.Errorf("", "%s holds no text and does not repeat, so nothing can be mapped to it", target).At(steps[0].pos)
	if target.repeats {
		err.Message = fmt.Sprintf("%s holds no text", target)
	}
	for _, below := range target.unfold() {
		if below.hasText() {
			return err.WithHint("map to a leaf below it, such as " + below.String())
		}
	}
	return err
}

// warn adds a warning, unless it has been given.
func (c *compiler) warn(pos xdm.Pos, hint, format string, args ...any) {
	warning := xdm.Errorf("", format, args...).WithHint(hint).At(pos)
	if pos.Source == nil {
		warning.Place.File = c.file
	}
	if !slices.ContainsFunc(c.warnings, func(w *xdm.Error) bool { return w.Message == warning.Message }) {
		c.warnings = append(c.warnings, warning)
	}
}

// places returns the rule's sources without the constants.
func (r *rule) places() []*place {
	return slices.DeleteFunc(slices.Clone(r.sources), func(p *place) bool { return p == nil })
}

// anchors returns the places for each of which the rule gives one value. A join uses up the lists below its anchor.
func (r *rule) anchors() []*place {
	places := r.places()
	if r.operation != join {
		return places
	}
	if lists := places[0].lists(); len(places) == 1 && len(lists) > 0 {
		return []*place{lists[0].parent}
	}
	return []*place{commonAncestor(places)}
}

// commonAncestor returns the deepest place that all the places are within.
func commonAncestor(places []*place) *place {
	common := places[0]
	for _, p := range places {
		for !p.within(common) {
			common = common.parent
		}
	}
	return common
}

// from reports whether the rule reads at or below a place.
func (r *rule) from(source *place) bool {
	return slices.ContainsFunc(r.anchors(), func(p *place) bool { return p.within(source) })
}

// below returns the rules whose targets are at or below a place.
func below(rules []*rule, target *place) []*rule {
	return slices.DeleteFunc(slices.Clone(rules), func(r *rule) bool { return !r.target.within(target) })
}
