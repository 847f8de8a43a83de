package pushdown

import (
	"cmp"
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

// pathConditions finds what a query's conditions imply about the paths of a free-form document.
// Throughout, a nil condition means that nothing is implied.
type pathConditions struct {
	document *wrappers.Document
	args     *arguments
	// nodes has the place of each variable that is bound to one node; lets has the value of the others.
	nodes map[*ast.Var]projection.Path
	lets  map[*ast.Var]ast.Expr
	// focus is the place of the context item while a predicate is read.
	focus *projection.Path
	// independent are the clauses after the scan that need nothing of it.
	independent []ast.Clause
	// canRun reports whether the sources can answer an argument by itself.
	canRun func(ast.Expr) bool
	made   tree.Vars
	forks  int
}

func newPathConditions(document *wrappers.Document, piece *ast.Var, args *arguments, canRun func(ast.Expr) bool) *pathConditions {
	return &pathConditions{
		document: document, args: args, canRun: canRun, made: tree.Vars{},
		nodes: map[*ast.Var]projection.Path{piece: {}}, lets: map[*ast.Var]ast.Expr{},
	}
}

// clause notes a clause's variable, and returns what holds for the tuples that leave it.
func (t *pathConditions) clause(clause ast.Clause) wrappers.Condition {
	switch c := clause.(type) {
	case *ast.For:
		if c.AllowingEmpty {
			return nil
		}
		at, ok := t.place(c.In)
		if !ok {
			return t.nonEmpty(c.In)
		}
		t.nodes[c.Var] = at.path
		return at.given
	case *ast.Let:
		if !tree.UsesFocus(c.Value) {
			t.lets[c.Var] = c.Value
		} else if t.focus != nil {
			focus := t.newVar("focus")
			t.nodes[focus], t.lets[c.Var] = *t.focus, tree.BindFocus(c.Value, focus)
		}
	case *ast.Where:
		return t.holds(c.Cond)
	}
	return nil
}

// someTuple returns what holds if the FLWOR has a tuple for which test does.
func (t *pathConditions) someTuple(loop *ast.FLWOR, test func(result ast.Expr) wrappers.Condition) wrappers.Condition {
	var all wrappers.Condition
	outer := t.independent
	defer func() { t.independent = outer }()
	t.args.bindings.Note(loop.Clauses...)
	for i, clause := range loop.Clauses {
		if more := append(slices.Clip(t.independent), clause); t.isIndependent(more) {
			t.independent = more
			continue
		}
		if each, ok := clause.(*ast.For); ok && !each.AllowingEmpty && t.forks < mostForks && alternatives(each.In) != nil {
			t.forks++
			return allOf(all, someOf(alternatives(each.In), func(in ast.Expr) wrappers.Condition {
				rest := slices.Concat([]ast.Clause{&ast.For{Var: each.Var, In: in}}, loop.Clauses[i+1:])
				delete(t.nodes, each.Var)
				return t.someTuple(&ast.FLWOR{At: loop.At, Clauses: rest, Return: loop.Return}, test)
			}))
		}
		all = allOf(all, t.clause(clause))
	}
	return allOf(all, test(loop.Return))
}

// mostForks keeps nested loops over lists of paths from costing exponential time.
const mostForks = 16

// alternatives returns the operands of a list or a union, or nil.
func alternatives(e ast.Expr) []ast.Expr {
	switch e := e.(type) {
	case *ast.Sequence:
		return e.Items
	case *ast.Binary:
		if e.Op == "union" {
			return []ast.Expr{e.Left, e.Right}
		}
	}
	return nil
}

func someOf(exprs []ast.Expr, condition func(ast.Expr) wrappers.Condition) wrappers.Condition {
	if len(exprs) == 0 {
		return nil
	}
	members := make([]wrappers.Condition, len(exprs))
	for i, e := range exprs {
		members[i] = condition(e)
	}
	return anyOf(members...)
}

// isIndependent reports whether the clauses can run before the scan.
func (t *pathConditions) isIndependent(clauses []ast.Clause) bool {
	loop := &ast.FLWOR{Clauses: clauses, Return: tree.Empty(ast.At{})}
	return ast.PerTuple(clauses...) && t.usable(loop) && !tree.UsesFocus(loop)
}

// usable reports whether e can be evaluated before the scan.
func (t *pathConditions) usable(e ast.Expr) bool {
	return t.args.usable(e) && !tree.DependsOn(e, t.made)
}

// newVar returns a variable that is not in the query, and so can be in no argument that does not bind it.
func (t *pathConditions) newVar(local string) *ast.Var {
	v := tree.NewVar(local)
	t.made[v] = true
	return v
}

// nonEmpty returns what holds if e has any item.
func (t *pathConditions) nonEmpty(e ast.Expr) wrappers.Condition {
	if at, ok := t.place(e); ok {
		return at.given
	}
	switch e := e.(type) {
	case *ast.FLWOR:
		return t.someTuple(e, t.nonEmpty)
	case *ast.Step:
		if len(e.Predicates) > 0 {
			return t.somePasses(&ast.Step{At: e.At, Input: e.Input, Axis: e.Axis, Test: e.Test}, e.Predicates...)
		}
		return t.nonEmpty(e.Input)
	case *ast.Filter:
		return t.somePasses(e.Input, e.Predicate)
	case *ast.VarRef:
		return t.nonEmpty(t.lets[e.Var])
	case *ast.Path:
		return t.nonEmpty(e.Left)
	case *ast.SimpleMap:
		return t.nonEmpty(e.Left)
	}
	return someOf(alternatives(e), t.nonEmpty)
}

// somePasses returns what holds if any of the items passes the predicates, of which it ignores the positional ones.
func (t *pathConditions) somePasses(items ast.Expr, predicates ...ast.Expr) wrappers.Condition {
	item := t.newVar("item")
	loop := tree.Each(item, items, tree.Ref(items.Origin(), item))
	for _, predicate := range predicates {
		if tree.IsCondition(predicate) {
			loop.Clauses = append(loop.Clauses, &ast.Where{Cond: tree.BindFocus(predicate, item)})
		}
	}
	return t.someTuple(loop, func(ast.Expr) wrappers.Condition { return nil })
}

// holds returns what holds if the effective boolean value of e is true.
func (t *pathConditions) holds(e ast.Expr) wrappers.Condition {
	switch e := e.(type) {
	case *ast.Binary:
		switch e.Op {
		case "and":
			return allOf(t.holds(e.Left), t.holds(e.Right))
		case "or":
			return anyOf(t.holds(e.Left), t.holds(e.Right))
		}
	case *ast.Quantified:
		if _, _, hasItems := constant(e.In); e.Every && !hasItems {
			return nil
		}
		return t.someTuple(tree.Each(e.Var, e.In, e.Satisfies), t.holds)
	case *ast.FLWOR:
		if tree.HasOneTuple(e.Clauses) {
			return t.someTuple(e, t.holds)
		}
	case *ast.VarRef:
		if value := t.lets[e.Var]; value != nil {
			return t.holds(value)
		}
	}
	if value, declared := converted(e); declared == xdm.TypeBoolean && t.args.bindings.Kinds(value) == tree.Booleans {
		return t.holds(value)
	}
	if c, ok := asComparison(e); ok {
		if counted := cmp.Or(countsSome(c), countsSome(c.flipped())); counted != nil {
			return t.nonEmpty(counted)
		}
		if cond := t.compare(c, reading{}); cond != nil || c.substring {
			return cond
		}
		return t.compare(c.flipped(), reading{})
	}
	switch name, args := ast.Called(e); name {
	case "exists":
		return t.nonEmpty(args[0])
	case "boolean":
		return t.holds(args[0])
	case "matches", "contains-token":
		return t.hasWords(args)
	case "not":
		if inner, negated := ast.Called(args[0]); inner == "not" {
			return t.holds(negated[0])
		}
	}
	return t.nonEmpty(e)
}

// countsSome returns the items if c compares their count with a number in a way that 0 does not pass, or else nil.
func countsSome(c comparison) ast.Expr {
	name, args := ast.Called(c.left)
	bound, isNumber := ast.SmallInteger(c.right)
	comparison, _, isComparison := operator.ParseComparison(c.op)
	if name != "count" || !isNumber || !isComparison || operator.Holds(comparison, 0, bound) {
		return nil
	}
	return args[0]
}
