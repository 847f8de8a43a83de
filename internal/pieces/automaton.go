package pieces

import (
	"encoding/binary"
	"slices"

	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// rule is one step of a path that is needed or that leads to the records.
type rule struct {
	step          projection.Step
	whole, record bool
	// next lists the rules that apply below an element that the step reaches.
	next []int
}

// state is what the names on the way from the root say about an element.
type state struct {
	// rules lists, in order, the rules that a child may meet.
	rules []int
	// reached says that a path leads to the element; whole, that all below it is needed.
	reached, whole, record bool
	// children caches the states of children by their NameID.
	children []*state
}

// use rests on this: where no path leads, only // steps are left, and the state stays the same until one matches.
func (s *state) use() Use {
	switch {
	case s.reached:
		return Used
	case len(s.rules) > 0:
		return Searched
	}
	return Unused
}

// automaton follows all paths at once. It makes its states as the document asks for them.
type automaton struct {
	rules  []rule
	states map[string]*state
	start  *state
}

func newAutomaton(needs *projection.Needs, records projection.Path) *automaton {
	a := &automaton{states: map[string]*state{}}
	start := state{reached: true, whole: needs == nil || needs.Whole}
	if !start.whole {
		start.rules = a.addNeeds(needs)
	}
	start.rules = append(start.rules, a.addRecords(records)...)
	a.start = a.intern(start)
	return a
}

func (a *automaton) add(r rule) int {
	a.rules = append(a.rules, r)
	return len(a.rules) - 1
}

func (a *automaton) addNeeds(needs *projection.Needs) (rules []int) {
	for _, edge := range needs.Edges {
		r := rule{step: edge.Step, whole: edge.To == nil || edge.To.Whole}
		switch {
		case edge.Step.Attribute && !edge.Step.Descendant:
			continue
		case edge.Step.Attribute:
			r = rule{step: projection.Step{Descendant: true}} // any element may have the attribute
		case !r.whole:
			r.next = a.addNeeds(edge.To)
		}
		rules = append(rules, a.add(r))
	}
	return rules
}

func (a *automaton) addRecords(path projection.Path) []int {
	if len(path) == 0 {
		return nil
	}
	return []int{a.add(rule{step: path[0], record: len(path) == 1, next: a.addRecords(path[1:])})}
}

func (a *automaton) child(parent *state, name xdm.Name) *state {
	if int(name.ID) < len(parent.children) {
		if known := parent.children[name.ID]; known != nil {
			return known
		}
	}
	return a.newChild(parent, name)
}

func (a *automaton) newChild(parent *state, name xdm.Name) *state {
	next := state{reached: parent.whole, whole: parent.whole}
	for _, index := range parent.rules {
		r := &a.rules[index]
		if r.step.Descendant {
			next.rules = append(next.rules, index)
		}
		if r.step.Name.Matches(name.QName()) {
			next.rules = append(next.rules, r.next...)
			next.reached, next.whole, next.record = true, next.whole || r.whole, next.record || r.record
		}
	}
	if missing := int(name.ID) + 1 - len(parent.children); missing > 0 {
		parent.children = append(parent.children, make([]*state, missing)...)
	}
	parent.children[name.ID] = a.intern(next)
	return parent.children[name.ID]
}

func (a *automaton) intern(s state) *state {
	slices.Sort(s.rules)
	s.rules = slices.Compact(s.rules)
	key := make([]byte, 3, 3+len(s.rules))
	for i, flag := range [...]bool{s.reached, s.whole, s.record} {
		if flag {
			key[i] = 1
		}
	}
	for _, index := range s.rules {
		key = binary.AppendUvarint(key, uint64(index))
	}
	if a.states[string(key)] == nil {
		a.states[string(key)] = &s
	}
	return a.states[string(key)]
}
