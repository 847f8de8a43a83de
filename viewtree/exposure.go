package viewtree

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// exposePaths makes the paths to records as long as they can be. It moves a document or a plain path from a variable
// to its uses, and turns a position among the root's children into one in the whole stream.
func (c *composer) exposePaths(e ast.Expr, moved map[*ast.Var]ast.Expr) ast.Expr {
	visit := func(child ast.Expr) ast.Expr { return c.exposePaths(child, moved) }
	switch e := e.(type) {
	case *ast.VarRef:
		if path := moved[e.Var]; path != nil {
			return tree.Clone(path)
		}
	case *ast.FLWOR:
		exposed := &ast.FLWOR{At: e.At}
		for _, clause := range e.Clauses {
			clause = ast.Mapper{Expr: visit}.Clause(clause)
			if let, ok := clause.(*ast.Let); ok && c.isMovable(let, e) {
				moved[let.Var] = let.Value
			} else if each, ok := clause.(*ast.For); ok && tree.IsPlainFor(each) && c.isTopOfService(each.In) {
				moved[each.Var] = each.In
			} else {
				exposed.Clauses = append(exposed.Clauses, clause)
			}
		}
		if exposed.Return = visit(e.Return); len(exposed.Clauses) == 0 {
			return exposed.Return
		}
		return exposed
	case *ast.Filter:
		return c.conditionInStep(ast.MapChildren(e, visit).(*ast.Filter))
	case *ast.Step:
		return c.positionInStream(c.throughRecords(nameInTest(ast.MapChildren(e, visit).(*ast.Step))))
	case *ast.SimpleMap:
		left := visit(e.Left)
		if c.isTopOfService(left) && !tree.HidesFocus(e.Right) {
			return visit(tree.ReplaceFocus(e.Right, func(ast.At) ast.Expr { return tree.Clone(left) }))
		}
		return &ast.SimpleMap{At: e.At, Left: left, Right: visit(e.Right)}
	case *ast.Path:
		left, right := visit(e.Left), visit(e.Right)
		if step := c.unionAsStep(left, right); step != nil {
			return step
		}
		if _, isStep := right.(*ast.Step); isStep && c.isTopOfService(left) && !tree.HidesFocus(right) {
			return visit(tree.ReplaceFocus(right, func(ast.At) ast.Expr { return tree.Clone(left) }))
		}
		return &ast.Path{At: e.At, Left: left, Right: right}
	}
	return ast.MapChildren(e, visit)
}

// nameInTest writes *[local-name() = "a"] as *:a.
func nameInTest(step *ast.Step) *ast.Step {
	if len(step.Predicates) == 0 || *step.Test != (xdm.NodeTest{Kind: xdm.ElementKind}) || step.Static.Collation != "" {
		return step
	}
	equality, ok := step.Predicates[0].(*ast.Binary)
	if !ok || equality.Op != "=" && equality.Op != "eq" {
		return step
	}
	function, args := ast.Called(equality.Left)
	name, isLiteral := equality.Right.(*ast.Literal)
	if function != "local-name" || len(args) != 1 || !isLiteral || name.Value.Type() != xdm.TypeString {
		return step
	}
	if _, ofItself := args[0].(*ast.ContextItem); !ofItself {
		return step
	}
	test := &xdm.NodeTest{Kind: xdm.ElementKind, Name: xdm.NameTest{Local: name.Value.String(), HasLocal: true}}
	return &ast.Step{At: step.At, Input: step.Input, Axis: step.Axis, Test: test, Predicates: step.Predicates[1:]}
}

// unionAsStep writes records/(a | b)[condition] as records/*[self::a or self::b][condition], or returns nil.
func (c *composer) unionAsStep(left, right ast.Expr) *ast.Step {
	if filter, ok := right.(*ast.Filter); ok && tree.IsCondition(filter.Predicate) {
		step := c.unionAsStep(left, filter.Input)
		if step != nil {
			step.Predicates = append(step.Predicates, filter.Predicate)
		}
		return step
	}
	union, ok := right.(*ast.Binary)
	if _, steps := c.pathOf(left); !ok || len(steps) != 1 {
		return nil
	}
	parents := c.parentsOfRecords(left, union)
	var test func(e ast.Expr) ast.Expr
	test = func(e ast.Expr) ast.Expr {
		switch e := e.(type) {
		case *ast.Binary:
			if a, b := test(e.Left), test(e.Right); e.Op == "union" && a != nil && b != nil {
				return &ast.Binary{At: e.At, Op: "or", Left: a, Right: b}
			}
		case *ast.Step:
			if _, relative := e.Input.(*ast.ContextItem); relative && e.Axis == ast.Child && e.Test.Kind == xdm.ElementKind && !tree.IsPositional(e) {
				return &ast.Step{At: e.At, Input: e.Input, Axis: ast.Self, Test: e.Test, Predicates: e.Predicates}
			}
		}
		return nil
	}
	either := test(union)
	if either == nil {
		return nil
	}
	return &ast.Step{At: union.At, Input: parents, Test: &xdm.NodeTest{Kind: xdm.ElementKind}, Predicates: []ast.Expr{either}}
}

func (c *composer) isMovable(let *ast.Let, scope *ast.FLWOR) bool {
	path, steps := c.pathOf(let.Value)
	if path == nil || let.Var.Type != nil || slices.ContainsFunc(steps, func(s *ast.Step) bool { return len(s.Predicates) > 0 }) {
		return false
	}
	uses := 0
	ast.Inspect(scope, func(e ast.Expr) bool {
		if tree.IsRef(e, let.Var) {
			uses++
		}
		return true
	})
	return len(steps) == 0 || uses == 1 || path.target.Document.Selective
}

// conditionInStep turns (path)[condition] into path[condition], where a source can be offered it.
func (c *composer) conditionInStep(filter *ast.Filter) ast.Expr {
	path, steps := c.pathOf(filter.Input)
	if path == nil || len(steps) == 0 || !tree.IsCondition(filter.Predicate) {
		return filter
	}
	step := *steps[len(steps)-1]
	step.Predicates = append(slices.Clip(step.Predicates), filter.Predicate)
	return &step
}

func (c *composer) positionInStream(step *ast.Step) ast.Expr {
	path, steps := c.pathOf(step)
	if path == nil || path.collection || len(steps) != 2 || len(path.records) != 1 || path.records[0].Descendant ||
		step.Axis != ast.Child || !tree.IsPositional(step) {
		return step
	}
	records := &ast.Step{At: step.At, Input: step.Input, Axis: step.Axis, Test: step.Test}
	conditions := slices.IndexFunc(step.Predicates, func(predicate ast.Expr) bool { return !tree.IsCondition(predicate) })
	records.Predicates = step.Predicates[:conditions]
	var filtered ast.Expr = records
	for _, predicate := range step.Predicates[conditions:] {
		filtered = &ast.Filter{At: step.At, Input: filtered, Predicate: predicate}
	}
	return filtered
}
