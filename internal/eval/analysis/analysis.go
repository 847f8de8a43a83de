// Package analysis works out what is known about an expression before it runs.
package analysis

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/fn"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// The parts of the focus count as variables, which a predicate or the right side of "/" or "!" binds.
var (
	ContextItem     = &ast.Var{}
	ContextPosition = &ast.Var{}
	ContextSize     = &ast.Var{}
	// ContextRoot is read by a leading "/", which needs only the tree that the context item is in.
	ContextRoot = &ast.Var{}
)

// IsFocus reports whether v stands for a part of the focus.
func IsFocus(v *ast.Var) bool {
	return v == ContextItem || v == ContextPosition || v == ContextSize || v == ContextRoot
}

// Needs is what an expression depends on.
type Needs struct {
	// Free holds the local variables and the parts of the focus that the expression reads and does not bind.
	Free []*ast.Var
	// Impure is set if two evaluations can be told apart, by the nodes that they make or by an effect.
	Impure bool
}

// Reads reports whether any of vars is free.
func (n Needs) Reads(vars ...*ast.Var) bool {
	return slices.ContainsFunc(vars, func(v *ast.Var) bool { return slices.Contains(n.Free, v) })
}

// ReadsFocus reports whether any part of the focus is free.
func (n Needs) ReadsFocus() bool { return slices.ContainsFunc(n.Free, IsFocus) }

// Analysis remembers what it has found, which holds because trees are immutable.
type Analysis struct {
	needs   map[ast.Expr]Needs
	results map[ast.Expr]Result
	impure  map[*ast.Func]bool
	binders map[*ast.Var]binder
}

// binder ties a variable to an expression: it holds one item of it, or all.
type binder struct {
	source  ast.Expr
	oneItem bool
}

// New returns an Analysis that knows nothing yet.
func New() *Analysis {
	return &Analysis{
		needs: map[ast.Expr]Needs{}, results: map[ast.Expr]Result{},
		impure: map[*ast.Func]bool{}, binders: map[*ast.Var]binder{},
	}
}

// Learn notes how the variables in e are bound. Nothing is known of a variable that it has not seen.
func (a *Analysis) Learn(e ast.Expr) {
	ast.Inspect(e, func(e ast.Expr) bool {
		switch e := e.(type) {
		case *ast.Quantified:
			a.binders[e.Var] = binder{e.In, true}
		case *ast.FLWOR:
			for _, clause := range e.Clauses {
				a.learnClause(clause)
			}
		}
		return true
	})
}

func (a *Analysis) learnClause(clause ast.Clause) {
	counter := binder{source: &ast.Literal{Value: xdm.Integer(1)}}
	switch clause := clause.(type) {
	case *ast.For:
		if !clause.AllowingEmpty {
			a.binders[clause.Var] = binder{clause.In, true}
		}
		if clause.Position != nil {
			a.binders[clause.Position] = counter
		}
	case *ast.Let:
		a.binders[clause.Var] = binder{source: clause.Value}
	case *ast.Count:
		a.binders[clause.Var] = counter
	}
}

// Needs returns what e depends on.
func (a *Analysis) Needs(e ast.Expr) Needs {
	needs, known := a.needs[e]
	if !known {
		needs = a.findNeeds(e)
		a.needs[e] = needs
	}
	return needs
}

func (a *Analysis) findNeeds(e ast.Expr) Needs {
	if root, ok := e.(*ast.Root); ok {
		if _, implicit := root.Input.(*ast.ContextItem); implicit {
			return Needs{Free: []*ast.Var{ContextRoot}}
		}
	}
	needs := Needs{Free: ownReads(e), Impure: isImpure(e)}
	if call, ok := e.(*ast.Call); ok && call.Func != nil {
		needs.Impure = a.callsImpure(call.Func)
	}
	var bound []*ast.Var
	include := func(child ast.Expr, sameFocus bool) ast.Expr {
		below := a.Needs(child)
		needs.Impure = needs.Impure || below.Impure
		for _, v := range below.Free {
			if (sameFocus || !IsFocus(v)) && !slices.Contains(needs.Free, v) && !slices.Contains(bound, v) {
				needs.Free = append(needs.Free, v)
			}
		}
		return child
	}
	ast.Mapper{
		Expr:    func(child ast.Expr) ast.Expr { return include(child, true) },
		Focused: func(child ast.Expr) ast.Expr { return include(child, false) },
		Bind:    func(v *ast.Var) *ast.Var { bound = append(bound, v); return v },
	}.Rebuild(e)
	return needs
}

// ownReads lists what e reads by itself, not through its children.
func ownReads(e ast.Expr) []*ast.Var {
	switch e := e.(type) {
	case *ast.VarRef:
		if e.Var.Global == nil {
			return []*ast.Var{e.Var}
		}
	case *ast.Cell:
		return []*ast.Var{e.Row}
	case *ast.NestedRows:
		return []*ast.Var{e.Row}
	case *ast.ContextItem:
		return []*ast.Var{ContextItem}
	case *ast.Call:
		return FocusOf(e.Name, len(e.Args))
	case *ast.FuncRef:
		return FocusOf(e.Name, e.Arity)
	}
	return nil
}

// FocusOf lists the parts of the focus that a built-in function reads.
func FocusOf(name xdm.QName, arity int) []*ast.Var {
	if builtin := fn.Lookup(name, arity); builtin == nil || !builtin.UsesFocus {
		return nil
	}
	switch name.Local {
	case "position":
		return []*ast.Var{ContextPosition}
	case "last":
		return []*ast.Var{ContextSize}
	case "function-lookup":
		return []*ast.Var{ContextItem, ContextPosition, ContextSize}
	}
	return []*ast.Var{ContextItem}
}

// isImpure looks at e alone. A function item counts, since whatever receives it may call it.
func isImpure(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Element, *ast.Document, *ast.Leaf, *ast.DynamicCall:
		return true
	case *ast.Call:
		builtin := fn.Lookup(e.Name, len(e.Args))
		return builtin != nil && (builtin.Impure || slices.ContainsFunc(builtin.Signature.Params, isFunction))
	}
	return false
}

func isFunction(t xdm.SequenceType) bool {
	_, ok := t.Item.(*xdm.FunctionTest)
	return ok
}

// callsImpure reports whether anything impure can be reached from the body of start.
func (a *Analysis) callsImpure(start *ast.Func) bool {
	impure, known := a.impure[start]
	if known {
		return impure
	}
	reached := []*ast.Func{start}
	for i := 0; i < len(reached) && !impure; i++ {
		if reached[i].Body == nil {
			continue
		}
		ast.Inspect(reached[i].Body, func(e ast.Expr) bool {
			if call, ok := e.(*ast.Call); ok && call.Func != nil && !slices.Contains(reached, call.Func) {
				reached = append(reached, call.Func)
			}
			impure = impure || isImpure(e)
			return !impure
		})
	}
	a.impure[start] = impure
	return impure
}

// Bound lists the variables that a clause binds.
func Bound(clause ast.Clause) []*ast.Var {
	var vars []*ast.Var
	ast.Mapper{
		Expr: func(e ast.Expr) ast.Expr { return e },
		Bind: func(v *ast.Var) *ast.Var { vars = append(vars, v); return v },
	}.Clause(clause)
	return vars
}

// Mirror returns the comparison that holds with the operands swapped. It returns "" for an operator that is neither
// equality nor an ordering of values.
func Mirror(op ast.Op) ast.Op {
	pairs := [...]ast.Op{"=", "=", "eq", "eq", "<", ">", "<=", ">=", "lt", "gt", "le", "ge"}
	if i := slices.Index(pairs[:], op); i >= 0 {
		return pairs[i^1]
	}
	return ""
}

// UpperBound recognises "$v < bound" and "$v <= bound", in either spelling. It returns a nil variable for all else.
func UpperBound(cond ast.Expr) (*ast.Var, ast.Op, ast.Expr) {
	if e, ok := cond.(*ast.Binary); ok && (e.Op == "<" || e.Op == "<=" || e.Op == "lt" || e.Op == "le") {
		if ref, ok := e.Left.(*ast.VarRef); ok {
			return ref.Var, e.Op, e.Right
		}
	}
	return nil, "", nil
}

// LeadingLets counts the let clauses at the start of a FLWOR, whose values are the same in every tuple.
func LeadingLets(clauses []ast.Clause) int {
	for i, clause := range clauses {
		if _, ok := clause.(*ast.Let); !ok {
			return i
		}
	}
	return len(clauses)
}
