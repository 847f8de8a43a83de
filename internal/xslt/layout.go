package xslt

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// element is the paper's figure 2: it lays out one element of the target and, depth first, all that is in it.
// The rules are those at or below it.
func (c *compiler) element(target *place, rules []*rule, s scope) *element {
	e := &element{name: target.name}
	var unlisted []part
	for _, a := range target.element.Attributes {
		e.body = append(e.body, c.attribute(target.adopt(&place{parent: target, name: a.Name}), a, rules, s)...)
	}
	for _, child := range target.children {
		if child.element == nil && target.element.Attribute(child.name) == nil {
			e.body = append(e.body, c.attribute(child, &shape.Attribute{}, rules, s)...)
		} else if own := below(rules, child); child.element != nil && target.element.Child(child.name) == nil && len(own) > 0 {
			unlisted = append(unlisted, c.child(child, own, s, false, child.repeats)...)
		}
	}
	own := slices.DeleteFunc(slices.Clone(rules), func(r *rule) bool { return r.target != target })
	if text := target.element.Text; len(own) == 0 && text != nil && target.element.Content == nil && len(rules) > 0 && !text.AnyText() && !text.OrEmpty {
		c.unsourced(target)
	}
	w := &walker{compiler: c, parent: target, rules: rules}
	e.body = slices.Concat(e.body, c.values(own, s), w.walk(target.element.Content, s, true, false), unlisted)
	return e
}

func (c *compiler) unsourced(target *place) {
	c.warn(xdm.Pos{}, `map a path or a "constant" to it`,
		"the required target %s has no source", target)
}

func (c *compiler) attribute(target *place, declared *shape.Attribute, rules []*rule, s scope) []part {
	rules = below(rules, target)
	required := declared.Required && !target.isSample()
	if len(rules) == 0 && declared.Required && len(declared.Value.Choices) == 1 {
		rules = []*rule{constantRule(xdm.Pos{}, declared.Value.Choices[0], target)}
	}
	if len(rules) == 0 && declared.Required && target.name.Space != xdm.XSISpace {
		c.unsourced(target)
	}
	if len(rules) == 0 && !required {
		return nil
	}
	c.checkMayBeEmpty(target, declared.Value, required, rules, s)
	return s.unlessAbsent(rules, required, func(s scope) []part { return []part{&attribute{target.name, c.values(rules, s)}} })
}

// checkMayBeEmpty warns of a required leaf that would be written empty, though its type forbids it.
func (c *compiler) checkMayBeEmpty(target *place, declared shape.Value, required bool, rules []*rule, s scope) {
	isDeclaredOptional := func(t test) bool {
		return slices.ContainsFunc(t.route.steps(), func(p *place) bool { return !p.required })
	}
	if tests := s.tests(rules); required && !declared.AnyText() && !declared.OrEmpty && tests != nil &&
		!slices.ContainsFunc(tests, func(t test) bool { return !isDeclaredOptional(t) }) {
		c.warn(rules[0].pos, `add a later line that maps a "constant" to it`,
			"the required target %s cannot be empty, but its source may be absent", target)
	}
}

// values returns the text of a leaf, which the first of its rules that has anything gives.
func (c *compiler) values(rules []*rule, s scope) []part {
	var branches []branch
	for i, r := range rules {
		v := &value{rule: r}
		for _, source := range r.places() {
			v.routes = append(v.routes, s.route(source))
		}
		if list := s.innermostList(r); list != nil {
			c.cut = append(c.cut, s.open(list)...)
			c.warn(r.pos, `write [1] after the list to keep the first, or join(", ", ...) to keep all`,
				"the list %s is mapped to the single value %s, which gets only the first", list, r.target)
		}
		if i > 0 && len(rules[i-1].places()) == 0 {
			c.warn(r.pos, `to tell elements of one name apart, give their steps filters, as in /x/y[@z="text"]`,
				"this line is never used, since line %d always gives %s a value", rules[i-1].pos.Place().Line, r.target)
		}
		b := s.branch([]*rule{r}, func(scope) []part { return []part{v} })
		if i == len(rules)-1 && len(r.sources) == len(v.routes) {
			// Absent sources give no text anyway.
			b.tests = nil
		}
		branches = append(branches, b)
	}
	return firstOf(branches...)
}

// child lays out all the elements at one place.
func (c *compiler) child(target *place, rules []*rule, s scope, required, repeats bool) []part {
	runs := []instance{{rules: rules}}
	if repeats {
		runs = c.instances(target, rules, s)
	}
	var parts []part
	for _, run := range runs {
		isRequired := required && run.list == nil && len(runs) == 1
		if run.list != nil && len(runs) == 1 {
			c.checkCount(target, run, required, s)
		}
		parts = append(parts, s.each(run.list, func(s scope) []part {
			if text := target.element.Text; text != nil {
				c.checkMayBeEmpty(target, *text, isRequired, run.rules, s)
			}
			return s.unlessAbsent(run.rules, isRequired, func(s scope) []part {
				return []part{c.element(target, run.rules, s)}
			})
		})...)
	}
	return parts
}

// checkCount warns where a list of the source may have fewer or more items than the target allows.
func (c *compiler) checkCount(target *place, run instance, required bool, s scope) {
	if len(run.rules) == 0 || s.holds(run.list) {
		return
	}
	steps := s.route(run.list).steps()
	if required && s.tests(run.rules) != nil && slices.ContainsFunc(steps, func(p *place) bool { return !p.required }) {
		c.warn(run.rules[0].pos, "", "the target requires at least one %s, but the list %s may be empty", target, run.list)
	}
	if !target.isSample() && target.most < run.list.most {
		c.warn(run.rules[0].pos, "", "the target allows at most %d of %s, but the list %s may be longer", target.most, target, run.list)
	}
}

// walker lays out the children of one element in the order of its content model.
type walker struct {
	*compiler
	parent *place
	rules  []*rule
	places map[*shape.Element]*place
	// written holds the children that an earlier leaf of the model has taken.
	written []*place
}

func (w *walker) place(e *shape.Element) *place {
	if w.places == nil {
		w.places = map[*shape.Element]*place{}
		for _, option := range w.parent.options() {
			w.places[option.element] = w.parent.adopt(option)
		}
	}
	return w.places[e]
}

// rulesIn returns the rules for the children that a part of the model names, and that are yet to be written.
func (w *walker) rulesIn(p *shape.Particle) []*rule {
	var rules []*rule
	for _, e := range p.Elements() {
		if !slices.Contains(w.written, w.place(e)) {
			for _, variant := range w.parent.variants(e) {
				rules = append(rules, below(w.rules, variant)...)
			}
		}
	}
	return rules
}

// walk lays out a part of the model. required says that the part around it is there, and repeats that it may recur.
func (w *walker) walk(p *shape.Particle, s scope, required, repeats bool) []part {
	if p == nil || p.Kind == shape.Wildcard {
		return nil
	}
	rules := w.rulesIn(p)
	required, repeats = required && !p.Nullable(), repeats || p.Max > 1
	switch {
	case len(rules) == 0 && !required:
		return nil
	case p.Kind == shape.Child:
		return w.leaf(p, rules, s, required, repeats)
	case p.Kind == shape.Choice:
		return w.choice(p, s, required, repeats)
	}
	list := w.commonList(p, rules, s, repeats)
	sequence := func(s scope) (parts []part) {
		for _, part := range p.Parts {
			parts = append(parts, w.walk(part, s, true, repeats && list == nil)...)
		}
		return parts
	}
	return s.each(list, func(s scope) []part {
		return s.unlessAbsent(rules, required && list == nil || p.Exactly(1, 1).Nullable(), sequence)
	})
}

func (w *walker) leaf(p *shape.Particle, rules []*rule, s scope, required, repeats bool) []part {
	target := w.place(p.Element)
	if len(rules) > 0 {
		w.written = append(w.written, target)
		// A later leaf of the same name may be the one that repeats, as in (a, a+).
		repeats = repeats || target.repeats && w.mentions(p.Element) > 1
		return w.variants(target, rules, s, required && !target.isSample(), repeats)
	}
	if slices.Contains(w.written, target) {
		return nil
	}
	if e := target.element; e.Content == nil && (e.Text != nil || len(e.Attributes) == 0) || e.Content != nil && e.Content.Nullable() ||
		target.isSample() || target.isRepeat() {
		w.unsourced(target)
	}
	if target.isSample() || target.isRepeat() {
		return nil
	}
	return []part{w.element(target, nil, s)}
}

// variants lays out a child, and those that differ from it by a filter. One with a position is always written, so
// that the later ones keep theirs.
func (w *walker) variants(plain *place, rules []*rule, s scope, required, repeats bool) (parts []part) {
	for _, target := range w.parent.variants(plain.element) {
		switch own := below(rules, target); {
		case len(own) == 0:
		case target.position() > 0:
			parts = append(parts, w.child(target, own, s, true, false)...)
		default:
			isPinned := len(w.pins[target]) > 0 && target.isSample()
			parts = append(parts, w.child(target, own, s, required && len(own) == len(rules), repeats || isPinned)...)
		}
	}
	return fuseLoops(parts)
}

// commonList returns the list that a repeating sequence is written for as a whole, as (term, definition)* is, or nil.
func (w *walker) commonList(p *shape.Particle, rules []*rule, s scope, repeats bool) *place {
	var list *place
	for _, part := range p.Parts {
		if own := w.rulesIn(part); repeats && list == nil && part.Kind == shape.Child && part.Max == 1 && len(own) > 0 && len(own) < len(rules) {
			if first := w.place(part.Element); len(below(own, first)) == len(own) {
				list = w.instances(first, own, s)[0].list
			}
		}
	}
	return list
}

func (w *walker) choice(p *shape.Particle, s scope, required, repeats bool) []part {
	mapped := slices.DeleteFunc(slices.Clone(p.Parts), func(part *shape.Particle) bool { return len(w.rulesIn(part)) == 0 })
	switch {
	case len(mapped) == 0:
		return w.walk(p.Parts[0], s, required, repeats)
	case len(mapped) == 1:
		return w.walk(mapped[0], s, required, repeats)
	case repeats:
		var parts []part
		for _, part := range mapped {
			parts = append(parts, w.walk(part, s, false, true)...)
		}
		return parts
	}
	var branches []branch
	before, written := w.written, w.written
	for _, alternative := range mapped {
		w.written = slices.Clip(before)
		branches = append(branches, s.branch(w.decisive(alternative, mapped), func(s scope) []part { return w.walk(alternative, s, true, false) }))
		written = append(written, w.written...)
	}
	if w.written = written; required && !w.parent.isSample() {
		branches[len(branches)-1].tests = nil
	}
	return firstOf(branches...)
}

// decisive returns the rules that tell an alternative from the others: those that it has alone, if it has any.
func (w *walker) decisive(alternative *shape.Particle, all []*shape.Particle) []*rule {
	rules := w.rulesIn(alternative)
	own := slices.DeleteFunc(slices.Clone(rules), func(r *rule) bool {
		return slices.ContainsFunc(all, func(other *shape.Particle) bool { return other != alternative && slices.Contains(w.rulesIn(other), r) })
	})
	if len(own) > 0 {
		return own
	}
	return rules
}

// mentions counts the leaves of the model that stand for an element.
func (w *walker) mentions(e *shape.Element) (count int) {
	w.parent.element.Content.Leaves(func(leaf *shape.Particle) {
		if leaf.Element == e {
			count++
		}
	})
	return count
}
