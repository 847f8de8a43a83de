package pushdown

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

// place is where the nodes of an expression lie.
type place struct {
	path projection.Path
	// from is the number of steps to the one node that the expression starts at.
	from int
	// given holds if there are any such nodes.
	given wrappers.Condition
	// tested is set if nodes on the path may be dropped, so that there may be none whatever the document's shape.
	tested bool
}

func (t *pathConditions) place(e ast.Expr) (place, bool) {
	switch e := e.(type) {
	case *ast.VarRef:
		if value := t.lets[e.Var]; value != nil {
			return t.place(value)
		}
		path, ok := t.nodes[e.Var]
		return place{path: path, from: len(path)}, ok
	case *ast.ContextItem:
		if t.focus != nil {
			return place{path: *t.focus, from: len(*t.focus)}, true
		}
	case *ast.Filter:
		if at, ok := t.place(e.Input); ok {
			return t.filtered(at, e.Predicate).oneIf(picksOne(e.Predicate)), true
		}
	case *ast.Step:
		if at, ok := t.stepPlace(e); ok {
			fromOne := len(at.path) == at.from+1 && e.Axis == ast.Child && !at.path[at.from].Descendant
			return t.filtered(at, e.Predicates...).oneIf(fromOne && slices.ContainsFunc(e.Predicates, picksOne)), true
		}
	}
	switch name, args := ast.Called(e); name {
	case "head", "exactly-one", "zero-or-one", "one-or-more", "subsequence":
		at, ok := t.place(args[0])
		at.tested = at.tested || name == "subsequence"
		return at.oneIf(name != "one-or-more" && name != "subsequence"), ok
	}
	return place{}, false
}

// oneIf notes that at most one of the nodes is left.
func (at place) oneIf(one bool) place {
	if one {
		at.from, at.tested = len(at.path), true
	}
	return at
}

func picksOne(predicate ast.Expr) bool {
	_, isPosition := ast.SmallInteger(predicate)
	name, _ := ast.Called(predicate)
	return isPosition || name == "last"
}

// stepPlace is place for a step without its predicates. The path may reach more than the step does.
func (t *pathConditions) stepPlace(e *ast.Step) (place, bool) {
	input := e.Input
	step := projection.Step{Descendant: e.Axis == ast.Descendant, Attribute: e.Axis == ast.AttributeAxis, Name: e.Test.Name}
	if slashes, ok := input.(*ast.Step); ok && tree.IsDoubleSlash(slashes) && (e.Axis == ast.Child || step.Attribute) {
		input, step.Descendant = slashes.Input, true
	}
	at, ok := t.place(input)
	switch last := len(at.path) - 1; {
	case ok && t.document.Records != nil && (e.Axis == ast.Parent || e.Axis == ast.Ancestor):
		return at.above(e)
	case !ok || !tree.IsDownward(e.Axis) || e.Test.Kind != xdm.ElementKind && !step.Attribute:
		return at, false
	case step.Attribute && e.Test.Kind != xdm.AttributeKind:
		return at, false
	case e.Axis != ast.Self && e.Axis != ast.DescendantOrSelf:
	case last < 0 || at.path[last].Attribute:
		return at, false
	case e.Axis == ast.DescendantOrSelf && !overlap(at.path[last].Name, step.Name):
		step.Descendant = true
	default: // it takes the place of the last step
		step.Descendant = at.path[last].Descendant || e.Axis == ast.DescendantOrSelf
		at.path, at.from, at.tested = at.path[:last], min(at.from, last), true
	}
	at.path = append(slices.Clip(at.path), step)
	return at, true
}

// above is the place of a parent or an ancestor in a record of a service, which no query that is planned here leaves.
func (at place) above(e *ast.Step) (place, bool) {
	switch last := len(at.path) - 1; {
	case e.Axis == ast.Parent && last > 0 && !at.path[last].Descendant:
		at.path = at.path[:last]
	case e.Test.Kind == xdm.ElementKind && e.Test.Name.HasLocal:
		at.path = projection.Path{{Descendant: true, Name: e.Test.Name}}
	default:
		return at, false
	}
	at.from, at.tested = 0, true
	return at, true
}

func overlap(a, b xdm.NameTest) bool { return !a.HasLocal || !b.HasLocal || a.Local == b.Local }

func (t *pathConditions) filtered(at place, predicates ...ast.Expr) place {
	outer := t.focus
	t.focus = &at.path
	for _, predicate := range predicates {
		at.given, at.tested = allOf(at.given, t.holds(predicate)), true
	}
	t.focus = outer
	return at
}
