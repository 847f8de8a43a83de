package xslt

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// part is a piece of the template, which both languages can express: an *element, *attribute, *loop, *choice or *value.
type part any

type element struct {
	name xdm.QName
	body []part
}

type attribute struct {
	name xdm.QName
	// body is one *value, or a *choice of them.
	body []part
}

// loop runs its body for each item of a list.
type loop struct {
	over route
	body []part
}

// choice runs the first branch that has no tests, or has one that holds.
type choice struct{ branches []branch }

type branch struct {
	tests []test
	body  []part
}

// test holds if the route leads somewhere or, with a split, if the rule's piece is not empty.
type test struct {
	route route
	split *rule
}

// value is the text that a rule gives. It has a route for each source that is no constant.
type value struct {
	*rule
	routes []route
}

// route leads down to a place: from the current item of a loop, or from the document.
type route struct{ from, to *place }

// steps returns the places along the route.
func (r route) steps() []*place {
	var steps []*place
	for p := r.to; p != r.from; p = p.parent {
		steps = append(steps, p)
	}
	slices.Reverse(steps)
	return steps
}

// certain reports whether a schema promises that the route leads somewhere.
func (r route) certain() bool {
	return !slices.ContainsFunc(r.steps(), func(p *place) bool {
		return !p.required || p.isSample() || p.element != nil && p.element.Nillable
	})
}

// scope is what is settled at a point of the template.
type scope struct {
	// loops are the lists that have a current item.
	loops []*place
	// passed are tests of which one is known to hold.
	passed []test
}

// holds reports whether a list has a current item.
func (s scope) holds(list *place) bool { return slices.Contains(s.loops, list) }

func (s scope) route(to *place) route {
	from := to
	for from.parent != nil && !s.holds(from) {
		from = from.parent
	}
	return route{from, to}
}

// open returns the lists on the way to a place that have no current item, the innermost first.
func (s scope) open(to *place) []*place {
	from := s.route(to).from
	return slices.DeleteFunc(to.lists(), from.within)
}

// innermostList returns the deepest list that a rule reads and that has no current item, or nil.
func (s scope) innermostList(r *rule) *place {
	var deepest *place
	for _, anchor := range r.anchors() {
		if open := s.open(anchor); len(open) > 0 && (deepest == nil || open[0].within(deepest)) {
			deepest = open[0]
		}
	}
	return deepest
}

// each returns body within a loop over the list, and over each list on the way to it. A nil list is no loop.
func (s scope) each(list *place, body func(scope) []part) []part {
	if list == nil || s.holds(list) {
		return body(s)
	}
	outermost := list
	if open := s.open(list); len(open) > 0 {
		outermost = open[len(open)-1]
	}
	inner := scope{loops: append(slices.Clip(s.loops), outermost)}
	return []part{&loop{s.route(outermost), inner.each(list, body)}}
}

// fuseLoops makes one of neighbouring loops over the same list, so that what an item gives stays together.
func fuseLoops(parts []part) (fused []part) {
	var last *loop
	for _, p := range parts {
		next, _ := p.(*loop)
		if next != nil && last != nil && next.over == last.over {
			last.body = fuseLoops(append(last.body, next.body...))
			continue
		}
		fused, last = append(fused, p), next
	}
	return fused
}

// tests returns the tests of which one holds if the rules have anything to write, or nil if they always have.
// A constant counts only if there is nothing else, or if it is what another rule falls back on.
func (s scope) tests(rules []*rule) []test {
	var tests []test
	for _, r := range rules {
		if len(r.places()) == 0 && slices.ContainsFunc(rules, func(other *rule) bool { return other != r && other.target == r.target }) {
			return nil
		}
		for _, source := range r.places() {
			t := test{route: s.route(source)}
			if r.operation == split && len(s.open(source)) == 0 {
				t.split = r
			} else if t.route.certain() {
				return nil
			}
			if !slices.Contains(tests, t) {
				tests = append(tests, t)
			}
		}
	}
	if len(s.passed) > 0 && !slices.ContainsFunc(s.passed, func(t test) bool { return !slices.Contains(tests, t) }) {
		return nil
	}
	return tests
}

// branch returns a branch that is taken if the rules have anything to write.
func (s scope) branch(rules []*rule, body func(scope) []part) branch {
	tests := s.tests(rules)
	if tests != nil {
		s.passed = tests
	}
	return branch{tests, body(s)}
}

// firstOf returns the parts that run the first branch that applies.
func firstOf(branches ...branch) []part {
	if always := slices.IndexFunc(branches, func(b branch) bool { return b.tests == nil }); always == 0 {
		return branches[0].body
	} else if always > 0 {
		branches = branches[:always+1]
	}
	if len(branches) == 0 {
		return nil
	}
	return []part{&choice{branches}}
}

// unlessAbsent returns body, which runs only if the rules have anything to write, or if it is required.
func (s scope) unlessAbsent(rules []*rule, required bool, body func(scope) []part) []part {
	if required {
		return body(s)
	}
	return firstOf(s.branch(rules, body))
}
