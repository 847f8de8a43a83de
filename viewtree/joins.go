package viewtree

import (
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// joinsAsLoops writes each join with a service as a FLWOR, where conditions reach the service and keys are batched.
// A join may also be written as a predicate, a mapping, a quantifier or a comparison of two paths.
func (c *composer) joinsAsLoops(body ast.Expr) ast.Expr {
	changed := false
	var visit func(e ast.Expr) ast.Expr
	visit = func(e ast.Expr) ast.Expr {
		e = ast.MapChildren(e, visit)
		if loop := c.asLoop(e); loop != nil {
			changed = true
			return loop
		}
		return e
	}
	if !tree.Reaches(body, func(e ast.Expr) bool { return c.serviceAt(e) != nil }) {
		return body
	}
	if body = tree.RewriteProgram(body, func(part ast.Expr, _ bool) ast.Expr { return visit(part) }); changed {
		return c.simplify(body)
	}
	return body
}

// asLoop returns nil if e is no join with a service.
func (c *composer) asLoop(e ast.Expr) ast.Expr {
	item := tree.NewVar("item")
	switch e := e.(type) {
	case *ast.SimpleMap:
		if constructs(e.Right) || c.looksUpFocus(e.Right) {
			return tree.Each(item, e.Left, tree.BindFocus(e.Right, item))
		}
	case *ast.Path:
		return c.pathAsLoop(e, item)
	case *ast.Filter:
		if c.looksUpFocus(e.Predicate) && tree.IsCondition(e.Predicate) {
			return whereLoop(item, e.Input, tree.BindFocus(e.Predicate, item), tree.Ref(e.At, item))
		}
	case *ast.Step:
		first := slices.IndexFunc(e.Predicates, c.looksUpFocus)
		if first < 0 || tree.IsPositional(&ast.Step{Predicates: e.Predicates[first:]}) {
			return nil
		}
		candidates := &ast.Step{At: e.At, Input: e.Input, Axis: e.Axis, Test: e.Test, Predicates: e.Predicates[:first]}
		loop := tree.Each(item, candidates, tree.Ref(e.At, item))
		for _, predicate := range e.Predicates[first:] {
			loop.Clauses = append(loop.Clauses, &ast.Where{Cond: tree.BindFocus(predicate, item)})
		}
		return loop
	case *ast.Quantified:
		switch {
		case !c.asksService(e):
		case e.Every:
			return tree.Call(e.At, "not", someTuple(e.Var, e.In, tree.Call(e.At, "not", e.Satisfies)))
		default:
			return someTuple(e.Var, e.In, e.Satisfies)
		}
	case *ast.Binary:
		return c.comparisonAsLoop(e, item)
	}
	return nil
}

func (c *composer) pathAsLoop(e *ast.Path, item *ast.Var) ast.Expr {
	if !constructs(e.Right) && !c.looksUpFocus(e.Right) {
		return nil
	}
	if !tree.Bindings(nil).Kinds(e.Left).Within(tree.Nodes) {
		return nil
	}
	loop := tree.Each(item, e.Left, tree.BindFocus(e.Right, item))
	if constructs(e.Right) || tree.Bindings(nil).Kinds(e.Right).Within(tree.Atomics) {
		return loop
	}
	return tree.InDocumentOrder(loop)
}

// constructs reports whether e makes an element from its context item. In a view, paths are resolved on such an
// element only if it stands in a FLWOR.
func constructs(e ast.Expr) bool {
	_, isElement := e.(*ast.Element)
	return isElement && !tree.HidesFocus(e)
}

func whereLoop(v *ast.Var, in, cond, result ast.Expr) ast.Expr {
	return &ast.FLWOR{At: in.Origin(), Clauses: []ast.Clause{&ast.For{Var: v, In: in}, &ast.Where{Cond: cond}}, Return: result}
}

func someTuple(v *ast.Var, in, cond ast.Expr) ast.Expr {
	return tree.Call(in.Origin(), "exists", whereLoop(v, in, cond, tree.Literal(in.Origin(), xdm.Integer(1))))
}

func (c *composer) asksService(e ast.Expr) bool {
	return tree.Contains(e, func(node ast.Expr) bool { return c.serviceAt(node) != nil })
}

// looksUpFocus reports whether e may pass a value of its context item to a service. To get into a predicate there,
// the value must be bound to a variable.
func (c *composer) looksUpFocus(e ast.Expr) bool {
	found := false
	var visit func(node ast.Expr) ast.Expr
	visit = func(node ast.Expr) ast.Expr {
		if _, binds := node.(*ast.FLWOR); binds || tree.AsksService(node) {
			found = found || tree.UsesFocus(node) && c.asksService(node)
		} else {
			ast.Mapper{Expr: visit, Focused: func(child ast.Expr) ast.Expr { return child }}.Rebuild(node)
		}
		return node
	}
	visit(e)
	return found && !tree.HidesFocus(e)
}

// comparisonAsLoop writes "$key = doc(service)//record/id" as a search for a node with that value.
func (c *composer) comparisonAsLoop(e *ast.Binary, item *ast.Var) ast.Expr {
	path, values := e.Left, e.Right
	if !c.wantsValues(path, values) {
		path, values = values, path
	}
	if e.Op != "=" || !c.wantsValues(path, values) {
		return nil
	}
	// The values stay outside the loop, where they are worked out once, and where a focus of theirs is seen.
	wanted := tree.NewVar("wanted")
	found := someTuple(item, path, &ast.Binary{At: e.At, Op: e.Op, Left: tree.Ref(e.At, item), Right: tree.Ref(e.At, wanted)})
	return &ast.FLWOR{At: e.At, Clauses: []ast.Clause{&ast.Let{Var: wanted, Value: tree.Call(e.At, "data", values)}}, Return: found}
}

func isWhere(clause ast.Clause) bool {
	_, ok := clause.(*ast.Where)
	return ok
}

// wantsValues reports whether e ranges over a service, and is best bounded by the values: it has no condition of its
// own, or it leads to something searchable by no equality while the values come from a table.
func (c *composer) wantsValues(e, values ast.Expr) bool {
	loop, ofView := e.(*ast.FLWOR)
	if ofView {
		each, isFor := loop.Clauses[0].(*ast.For)
		if !isFor || slices.ContainsFunc(loop.Clauses, isWhere) {
			return false
		}
		e = each.In
	}
	path, steps := c.pathOf(e)
	if path == nil || len(steps) == 0 || !path.target.isService() {
		return false
	}
	if !slices.ContainsFunc(steps, func(s *ast.Step) bool { return len(s.Predicates) > 0 }) {
		return true
	}
	hasEquality := tree.Contains(e, func(node ast.Expr) bool {
		binary, ok := node.(*ast.Binary)
		return ok && (binary.Op == "=" || binary.Op == "eq")
	})
	ofTable := tree.Contains(values, func(node ast.Expr) bool { _, isCell := node.(*ast.Cell); return isCell })
	last := steps[len(steps)-1].Test.Name.Local
	return ofTable && !hasEquality && !ofView && slices.ContainsFunc(path.target.Document.Searchable, func(searchable string) bool {
		return searchable[strings.LastIndexAny(searchable, "/@")+1:] == last
	})
}
