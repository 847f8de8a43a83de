package flow

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

const sortsNodes = "a path must sort its nodes into document order"

func (t *tracer) step(e *ast.Step, matters concern) (ast.Expr, value) {
	all, ok := e.Input.(*ast.Step)
	if !ok || !tree.IsDoubleSlash(all) || e.Axis != ast.AttributeAxis && (e.Axis != ast.Child || e.Test.Kind != xdm.ElementKind) {
		input, v := t.visitFor(matters, e.Input)
		return t.stepFrom(input, v, e, matters)
	}
	// In //@a and //a[1], the nodes that the slashes pass are not needed for their own sake.
	input, v := t.visitFor(matters, all.Input)
	switch {
	case e.Axis == ast.AttributeAxis:
		input, v = t.stepFrom(input, v, &ast.Step{At: all.At, Axis: all.Axis, Test: &xdm.NodeTest{Kind: xdm.ElementKind}}, matters)
	case v.virtual() && !slices.ContainsFunc(v.refs, func(r ref) bool { return !r.origin.AreSiblings(e.Test) }):
		// Under one parent, //a[1] is (//a)[1].
		e = &ast.Step{At: e.At, Input: all.Input, Axis: ast.Descendant, Test: e.Test, Predicates: e.Predicates}
	case v.copied():
		input, v = t.stepFrom(input, v, all, matters)
	default:
		input = &ast.Step{At: all.At, Input: input, Axis: all.Axis, Test: all.Test}
		v = v.shuffled().mapRefs(func(r ref) ref { r.deeper = true; return r })
	}
	return t.stepFrom(input, v, e, matters)
}

// stepFrom takes the step e from input, which is already visited and has the value v.
func (t *tracer) stepFrom(input ast.Expr, v value, e *ast.Step, matters concern) (ast.Expr, value) {
	if v.same && v.virtual() {
		input, v = tree.Call(e.At, "head", input), v.one()
	}
	if tree.IsDownward(e.Axis) {
		input, v = byKey(input, v, matters)
	}
	// Attributes follow their element at once, so they are in order even where the elements nest.
	inOrder := v.disjoint() || v.ordered && e.Axis == ast.AttributeAxis
	if v.virtual() && tree.IsDownward(e.Axis) && (inOrder || matters == nothing || matters == number && v.distinct) {
		v.flat = v.flat || inOrder
		return t.each(input, v, stepName(e.Input), func(item *ast.Var) (ast.Expr, value) {
			from, one := t.variable(tree.Ref(e.At, item))
			var result ast.Expr = &ast.Step{At: e.At, Input: from, Axis: e.Axis, Test: e.Test}
			reached := follow(one, e)
			for _, predicate := range e.Predicates {
				result, reached = t.filter(result, reached, predicate)
			}
			return result, reached
		})
	}
	reached := follow(v, e)
	if matters != nothing && !v.single && (!v.disjoint() || !tree.IsDownward(e.Axis) || v.copied()) {
		reached.compare(sortsNodes)
	}
	reached.ordered = matters != nothing || v.disjoint()
	rebuilt := &ast.Step{At: e.At, Input: input, Axis: e.Axis, Test: e.Test}
	for _, predicate := range e.Predicates {
		predicate, _ = t.withFocus(reached, predicate)
		rebuilt.Predicates = append(rebuilt.Predicates, predicate)
	}
	return rebuilt, reached
}

// stepName names the variable that ranges over e, for the reader of a plan.
func stepName(e ast.Expr) string {
	if step, ok := e.(*ast.Step); ok && step.Test.Name.HasLocal {
		return step.Test.Name.Local
	}
	return "item"
}

// follow returns the nodes that a step's axis and test reach from those of v.
func follow(v value, e *ast.Step) value {
	reached := value{foreign: v.foreign, unknown: v.unknown, ordered: true}
	reached.flat = v.disjoint() && tree.IsDownward(e.Axis)
	for _, r := range v.refs {
		reached.refs = append(reached.refs, r.follow(e)...)
		if (e.Axis == ast.Descendant || e.Axis == ast.DescendantOrSelf) && mayNest(r.origin, e.Test) {
			reached.flat = false
		}
	}
	if v.single && len(v.refs) == 1 {
		from := v.refs[0]
		reached.single = e.Axis == ast.Self || e.Axis == ast.Parent ||
			e.Axis == ast.Child && e.Test.Kind == xdm.ElementKind && len(from.trail) == 1 && !from.deeper && !from.origin.Constructed
	}
	return either(reached, noItems)
}

func mayNest(origin *Origin, test *xdm.NodeTest) bool {
	switch test.Kind {
	case xdm.AnyKind:
		return true
	case xdm.ElementKind:
		return origin.MayNest == nil || origin.MayNest(test)
	}
	return false
}

func (r ref) follow(e *ast.Step) []ref {
	const climbs = "a path leads upward or sideways"
	depth := len(r.trail)
	if r.climbsWithinRecord(e) {
		r.trail[0].Whole = true
		return []ref{r.climb(r.origin.RecordDepth+1, climbs)}
	}
	switch e.Axis {
	case ast.Self:
		return []ref{r}
	case ast.AttributeAxis:
		return []ref{r.down(&projection.Needs{})}
	case ast.Parent:
		return []ref{r.climb(depth-1, climbs).named(e)}
	case ast.Ancestor, ast.AncestorOrSelf:
		return []ref{r.climb(1, climbs).named(e)}
	case ast.FollowingSibling, ast.PrecedingSibling:
		parent := r.climb(depth-1, climbs)
		return []ref{parent.down(parent.needsBelow(e))}
	case ast.Child, ast.Descendant, ast.DescendantOrSelf:
		below := r.downToParentOf(e.Test).down(r.needsBelow(e))
		below.isRow = e.Test.Name.HasLocal && e.Test.Name.Local == r.origin.Row
		if e.Axis == ast.DescendantOrSelf {
			return []ref{r, below}
		}
		return []ref{below}
	}
	root := r.climb(1, climbs)
	return []ref{root.down(root.needsBelow(e))}
}

// named narrows nodes that may lie anywhere in the document to the elements that a step names.
func (r ref) named(e *ast.Step) ref {
	if len(r.trail) > 1 || e.Test.Kind != xdm.ElementKind || !e.Test.Name.HasLocal {
		return r
	}
	return r.down(r.needsBelow(e))
}

func (r ref) needsBelow(e *ast.Step) *projection.Needs {
	if e.Test.Kind != xdm.ElementKind {
		r.needs().Whole = true
		return &projection.Needs{}
	}
	return r.needs().Add(projection.Step{Descendant: e.Axis != ast.Child || r.deeper, Name: e.Test.Name})
}

// each returns "for $name in input return body($name)".
func (t *tracer) each(input ast.Expr, v value, name string, body func(*ast.Var) (ast.Expr, value)) (ast.Expr, value) {
	item := tree.NewVar(name)
	t.level++
	t.bind(item, v.one())
	returned, result := body(item)
	t.level--
	return tree.Each(item, input, returned), t.leaveLoops(loop{item: item, input: v}.close(result))
}

func (t *tracer) filter(input ast.Expr, v value, predicate ast.Expr) (ast.Expr, value) {
	at := predicate.Origin()
	if v.virtual() && tree.IsCondition(predicate) {
		return t.each(input, v, stepName(input), func(item *ast.Var) (ast.Expr, value) {
			where := &ast.Where{Cond: t.test(tree.BindFocus(predicate, item))}
			kept, one := t.variable(tree.Ref(at, item))
			return &ast.FLWOR{At: at, Clauses: []ast.Clause{where}, Return: kept}, one
		})
	}
	predicate, _ = t.withFocus(v, predicate)
	if _, constant := predicate.(*ast.Literal); constant && !tree.IsCondition(predicate) {
		v = v.one()
	}
	return &ast.Filter{At: at, Input: input, Predicate: predicate}, v
}

func (t *tracer) simpleMap(e *ast.SimpleMap) (ast.Expr, value) {
	left, v := t.visit(e.Left)
	if v.virtual() && !tree.HidesFocus(e.Right) {
		return t.each(left, v, stepName(e.Left), func(item *ast.Var) (ast.Expr, value) {
			return t.visit(tree.BindFocus(e.Right, item))
		})
	}
	right, result := t.mapFocus(v, e.Right)
	return &ast.SimpleMap{At: e.At, Left: left, Right: right}, result
}

// mapFocus visits the right operand of "/" or "!".
func (t *tracer) mapFocus(v value, right ast.Expr) (ast.Expr, value) {
	right, result := t.withFocus(v, right)
	if !v.single {
		result = result.shuffled()
	}
	return right, result
}

func (t *tracer) path(e *ast.Path) (ast.Expr, value) {
	left, v := t.visit(e.Left)
	if !v.virtual() || tree.HidesFocus(e.Right) {
		right, result := t.mapFocus(v, e.Right)
		if !result.single {
			result.compare(sortsNodes)
		}
		return &ast.Path{At: e.At, Left: left, Right: right}, result
	}
	mapped, result := t.each(left, v, stepName(e.Left), func(item *ast.Var) (ast.Expr, value) {
		right, reached := t.visit(tree.BindFocus(e.Right, item))
		if v.disjoint() && reached.virtual() && !reached.ordered && reached.anchoredAt(item) {
			// As in tuple/(b, a): what lies below one item is sorted by itself.
			right, reached = inDocumentOrder(right, reached)
			reached.ordered = true
		}
		return right, reached
	})
	if _, constructs := e.Right.(*ast.Element); constructs || !result.foreign && (len(result.refs) == 0 || result.ordered) {
		return mapped, result
	}
	return inDocumentOrder(mapped, result)
}

func inDocumentOrder(e ast.Expr, v value) (ast.Expr, value) {
	if !v.single {
		v.compare(sortsNodes)
	}
	return tree.InDocumentOrder(e), v
}
