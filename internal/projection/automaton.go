package projection

import (
	"encoding/binary"
	"slices"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// rule is one step of a path that is needed or that leads to the records.
type rule struct {
	step          Step
	whole, record bool
	// next lists the rules that apply below an element that the step reaches.
	next []int
}

// State is what the names on the way from the root say about an element.
type State struct {
	// rules lists, in order, the rules that a child may meet.
	rules []int
	// Reached says that a path leads to the element; Whole, that all below it is needed; Record, that it is a record.
	Reached, Whole, Record bool
	// children caches the states of children by their NameID.
	children []*State
}

// Ends reports whether no path leads on below the element. Otherwise, if the element is not Reached, only // steps are
// left, and its descendants have the same state until one of them is Reached.
func (s *State) Ends() bool { return len(s.rules) == 0 }

// Automaton follows many paths at once. It makes its states as they are asked for, so one goroutine at a time uses it.
type Automaton struct {
	rules  []rule
	states map[string]*State
	// Start is the state of the document node.
	Start *State
}

// NewAutomaton follows the paths of needs, and the path to the records.
func NewAutomaton(needs *Needs, records Path) *Automaton {
	a := &Automaton{states: map[string]*State{}}
	start := State{Reached: true, Whole: needs == nil || needs.Whole}
	if !start.Whole {
		start.rules = a.addNeeds(needs)
	}
	start.rules = append(start.rules, a.addRecords(records)...)
	a.Start = a.intern(start)
	return a
}

func (a *Automaton) add(r rule) int {
	a.rules = append(a.rules, r)
	return len(a.rules) - 1
}

func (a *Automaton) addNeeds(needs *Needs) (rules []int) {
	for _, edge := range needs.Edges {
		r := rule{step: edge.Step, whole: edge.To == nil || edge.To.Whole}
		switch {
		case edge.Step.Attribute && !edge.Step.Descendant:
			continue
		case edge.Step.Attribute:
			r = rule{step: Step{Descendant: true}} // any element may have the attribute
		case !r.whole:
			r.next = a.addNeeds(edge.To)
		}
		rules = append(rules, a.add(r))
	}
	return rules
}

func (a *Automaton) addRecords(path Path) []int {
	if len(path) == 0 {
		return nil
	}
	return []int{a.add(rule{step: path[0], record: len(path) == 1, next: a.addRecords(path[1:])})}
}

// Child returns the state of a child element.
func (a *Automaton) Child(parent *State, name xdm.Name) *State {
	if int(name.ID) < len(parent.children) {
		if known := parent.children[name.ID]; known != nil {
			return known
		}
	}
	return a.newChild(parent, name)
}

func (a *Automaton) newChild(parent *State, name xdm.Name) *State {
	next := State{Reached: parent.Whole, Whole: parent.Whole}
	for _, index := range parent.rules {
		r := &a.rules[index]
		if r.step.Descendant {
			next.rules = append(next.rules, index)
		}
		if r.step.Name.Matches(name.QName()) {
			next.rules = append(next.rules, r.next...)
			next.Reached, next.Whole, next.Record = true, next.Whole || r.whole, next.Record || r.record
		}
	}
	if missing := int(name.ID) + 1 - len(parent.children); missing > 0 {
		parent.children = append(parent.children, make([]*State, missing)...)
	}
	parent.children[name.ID] = a.intern(next)
	return parent.children[name.ID]
}

func (a *Automaton) intern(s State) *State {
	slices.Sort(s.rules)
	s.rules = slices.Compact(s.rules)
	key := make([]byte, 3, 3+len(s.rules))
	for i, flag := range [...]bool{s.Reached, s.Whole, s.Record} {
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
