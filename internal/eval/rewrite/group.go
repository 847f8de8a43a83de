package rewrite

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// foldGroups makes each group by keep running aggregates in place of the items that only aggregates read.
func (r *Rewriter) foldGroups(e ast.Expr) ast.Expr {
	e = ast.MapChildren(e, r.foldGroups)
	flwor, ok := e.(*ast.FLWOR)
	if !ok {
		return e
	}
	for i, clause := range flwor.Clauses {
		if group, ok := clause.(*ast.GroupBy); ok {
			for _, carried := range group.Carried {
				flwor = r.foldCarried(flwor, i, carried)
			}
		}
	}
	return flwor
}

// folder replaces the aggregates over one carried variable.
type folder struct {
	facts   *analysis.Analysis
	carried ast.Let
	// outer is what the FLWOR reads from outside, which is the same before and after grouping.
	outer analysis.Needs
	// all describes the carried values of all tuples together.
	all   analysis.Result
	folds []ast.Let
}

// foldCarried returns e unchanged unless every use of the variable can be folded.
func (r *Rewriter) foldCarried(e *ast.FLWOR, at int, carried ast.Let) *ast.FLWOR {
	f := &folder{
		facts: r.facts, carried: carried, outer: r.facts.Needs(e),
		all: r.facts.Result(&ast.FLWOR{Clauses: e.Clauses[:at], Return: carried.Value}),
	}
	rest := f.replace(&ast.FLWOR{Clauses: e.Clauses[at+1:], Return: e.Return}).(*ast.FLWOR)
	if len(f.folds) == 0 || f.reads(rest) || r.facts.Needs(carried.Value).Impure {
		return e
	}
	group := *e.Clauses[at].(*ast.GroupBy)
	others := slices.DeleteFunc(slices.Clone(group.Carried), func(let ast.Let) bool { return let.Var == carried.Var })
	group.Carried = append(others, f.folds...)
	return &ast.FLWOR{At: e.At, Clauses: slices.Concat(e.Clauses[:at], []ast.Clause{&group}, rest.Clauses), Return: rest.Return}
}

func (f *folder) reads(e ast.Expr) bool { return f.facts.Needs(e).Reads(f.carried.Var) }

func (f *folder) replace(e ast.Expr) ast.Expr {
	if !f.reads(e) {
		return e
	}
	at := e.Origin()
	name, args := ast.Called(e)
	if filter, ok := e.(*ast.Filter); ok {
		if position, ok := filter.Predicate.(*ast.Literal); ok && position.Value == xdm.Integer(1) {
			name, args = "head", []ast.Expr{filter.Input}
		}
	}
	if len(args) > 0 && f.foldable(args[0], name == "head" || name == "string-join" || name == "distinct-values") {
		switch {
		case name == "string-join", name == "distinct-values":
			rest := ast.MapChildren(&ast.Sequence{Items: args[1:]}, f.replace).(*ast.Sequence).Items
			return builtinCall(at, name, append([]ast.Expr{f.fold(at, "data", args[0])}, rest...)...)
		case len(args) > 1:
		case slices.Contains([]string{"count", "sum", "avg", "min", "max", "head"}, name):
			return f.fold(at, name, args[0])
		case name == "exists":
			return builtinCall(at, "boolean", f.fold(at, "count", args[0]))
		case name == "empty":
			return builtinCall(at, "not", f.fold(at, "count", args[0]))
		}
	}
	return ast.MapChildren(e, f.replace)
}

// fold adds a running aggregate, and returns the expression that reads it.
func (f *folder) fold(at ast.At, name string, arg ast.Expr) ast.Expr {
	v := newVar(name)
	f.folds = append(f.folds, ast.Let{Var: v, Value: planCall(at, Fold, builtinCall(at, name, f.perTuple(arg)))})
	return planCall(at, Folded, &ast.VarRef{At: at, Var: v})
}

func (f *folder) perTuple(e ast.Expr) ast.Expr {
	if ref, ok := e.(*ast.VarRef); ok && ref.Var == f.carried.Var {
		return duplicate(f.carried.Value)
	}
	return ast.MapChildren(e, f.perTuple)
}

// foldable reports whether arg can be evaluated for each tuple, before grouping.
func (f *folder) foldable(arg ast.Expr, ordered bool) bool {
	needs := f.facts.Needs(arg)
	for _, v := range needs.Free {
		if v != f.carried.Var && (analysis.IsFocus(v) || !f.outer.Reads(v)) {
			return false
		}
	}
	return !needs.Impure && f.distributes(arg, ordered)
}

// distributes reports whether e over a group gives the items that it gives over each of the tuples, and if asked,
// in the same order.
func (f *folder) distributes(e ast.Expr, ordered bool) bool {
	perItem := func(body ast.Expr) bool {
		return !f.facts.Needs(body).Reads(f.carried.Var, analysis.ContextPosition, analysis.ContextSize)
	}
	switch e := e.(type) {
	case *ast.Filter:
		return !f.facts.Positional(e.Predicate) && perItem(e.Predicate) && f.distributes(e.Input, ordered)
	case *ast.SimpleMap:
		return perItem(e.Right) && f.distributes(e.Left, ordered)
	case *ast.Path:
		return f.facts.Result(e.Right).Class >= analysis.Booleans && perItem(e.Right) && f.distributes(e.Left, ordered)
	case *ast.FLWOR:
		if len(e.Clauses) == 0 || plainFor(e.Clauses[0]) == nil || slices.ContainsFunc(e.Clauses, func(c ast.Clause) bool { return !ast.PerTuple(c) }) {
			return false
		}
		return !f.reads(withClauses(e.Clauses[1:], e.Return)) && f.distributes(plainFor(e.Clauses[0]).In, ordered)
	case *ast.Call:
		name, args := ast.Called(e)
		return name == "data" && len(args) == 1 && f.distributes(args[0], ordered)
	}
	return f.staysApart(e, ordered)
}

// staysApart reports whether e is the variable, or steps from it that cannot reach one node from two tuples.
// A path drops such repeats, which a sum over tuples would not.
func (f *folder) staysApart(e ast.Expr, ordered bool) bool {
	switch e := e.(type) {
	case *ast.VarRef:
		return e.Var == f.carried.Var
	case *ast.Filter:
		return !f.facts.Positional(e.Predicate) && !f.reads(e.Predicate) && f.staysApart(e.Input, ordered)
	case *ast.Step:
		apart := f.all.Disjoint && analysis.Downward(e.Axis)
		if ordered {
			apart = apart && f.all.Ordered
		} else if f.all.Ordered && (e.Axis == ast.Child || e.Axis == ast.AttributeAxis || e.Axis == ast.Self) {
			apart = true
		}
		return apart && !slices.ContainsFunc(e.Predicates, f.reads) && f.staysApart(e.Input, ordered)
	}
	return false
}
