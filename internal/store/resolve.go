package store

import (
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// states runs an automaton over the path table. A path that is not an element's has the state of its parent.
func (t *pathTable) states(needs *projection.Needs, records projection.Path) []*projection.State {
	automaton := projection.NewAutomaton(needs, records)
	states := []*projection.State{automaton.Start}
	for _, p := range t.paths[1:] {
		state := states[p.parent.id]
		if p.kind == xdm.ElementKind {
			state = automaton.Child(state, p.name)
		}
		states = append(states, state)
	}
	return states
}

// matches marks the paths of the elements that steps lead to, and with below also those of their descendants.
func (t *pathTable) matches(steps projection.Path, below bool) []bool {
	marked := make([]bool, len(t.paths))
	marked[0] = len(steps) == 0
	for id, state := range t.states(nil, steps)[1:] {
		p := t.paths[id+1]
		marked[p.id] = p.kind == xdm.ElementKind && (state.Record || below && marked[p.parent.id])
	}
	return marked
}

// resolve returns the ids of the paths, or of the attributes, that steps lead to.
func (t *pathTable) resolve(steps projection.Path) (ids []int64) {
	last := steps[len(steps)-1]
	if !last.Attribute {
		return markedIDs(t.matches(steps, false))
	}
	owners := t.matches(steps[:len(steps)-1], last.Descendant)
	for _, a := range t.attributes[1:] {
		if owners[a.path.id] && !a.declares && last.Name.Matches(a.name.QName()) {
			ids = append(ids, a.id)
		}
	}
	return ids
}

// outermost returns the ids of the paths of records that lie in no other record.
func (t *pathTable) outermost(records projection.Path) (ids []int64) {
	within := t.matches(records, true)
	for _, p := range t.paths[1:] {
		if within[p.id] && !within[p.parent.id] {
			ids = append(ids, p.id)
		}
	}
	return ids
}

// needed returns the ids of the paths whose instances a request may need.
func (t *pathTable) needed(needs *projection.Needs, records projection.Path) []int64 {
	states, marked := t.states(needs, records), make([]bool, len(t.paths))
	for id := len(t.paths) - 1; id > 0; id-- {
		p := t.paths[id]
		if marked[id] || states[id].Whole || p.kind == xdm.ElementKind && (states[id].Reached || p.level == 1) {
			marked[id], marked[p.parent.id] = true, true
		}
	}
	return markedIDs(marked)
}

func markedIDs(marked []bool) (ids []int64) {
	for id := 1; id < len(marked); id++ {
		if marked[id] {
			ids = append(ids, int64(id))
		}
	}
	return ids
}

// shape returns a shape that allows every stored path, in any order and number.
func (t *pathTable) shape() *shape.Shape { return shape.Of(describeChildren([]*path{t.root()})...) }

// describeChildren merges the paths whose names differ only in their prefixes.
func describeChildren(parents []*path) (elements []*shape.Element) {
	var order []xdm.NameID
	byName := map[xdm.NameID][]*path{}
	for _, parent := range parents {
		for _, p := range parent.children {
			if p.kind != xdm.ElementKind {
				continue
			}
			if byName[p.name.ID] == nil {
				order = append(order, p.name.ID)
			}
			byName[p.name.ID] = append(byName[p.name.ID], p)
		}
	}
	for _, id := range order {
		elements = append(elements, describe(byName[id]))
	}
	return elements
}

func describe(paths []*path) *shape.Element {
	element := &shape.Element{Name: paths[0].name.QName(), Text: &shape.Value{}}
	for _, p := range paths {
		for _, a := range p.attributes {
			if !a.declares {
				element.Allow(&shape.Attribute{Name: a.name.QName()})
			}
		}
	}
	if children := describeChildren(paths); len(children) > 0 {
		element.Content = &shape.Particle{Kind: shape.Choice, Max: shape.Unbounded}
		for _, child := range children {
			element.Content.Parts = append(element.Content.Parts, shape.One(child))
		}
	}
	return element
}
