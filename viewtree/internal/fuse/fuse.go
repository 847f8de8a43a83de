// Package fuse resolves paths on view trees instead of on data. What is left of a view is only what the query uses,
// with the view's clauses pulled up beside the query's own.
//
// It substitutes a view only where package flow has marked a variable's use as blind to identity.
package fuse

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// Simplify applies all the rules to e.
func Simplify(e ast.Expr, documents Documents) ast.Expr {
	f := &fuser{
		bindings: tree.Bindings{}, aliases: map[*ast.Var]ast.Expr{}, views: map[*ast.Var]ast.Expr{},
		documents: documents, budget: copyBudget,
	}
	return f.expr(e)
}

// copyBudget bounds the nodes that substitution may copy. Past it, the rest of a view is built and navigated.
const copyBudget = 200_000

type fuser struct {
	bindings  tree.Bindings
	documents Documents
	// aliases holds the variables whose value is as cheap as the variable, and replaces all their uses.
	aliases map[*ast.Var]ast.Expr
	// views holds the variables that are bound to parts of views, and replaces their blind uses.
	views  map[*ast.Var]ast.Expr
	budget int
}

func (f *fuser) clone(e ast.Expr) ast.Expr {
	f.budget -= tree.Size(e)
	return tree.Clone(e)
}

func (f *fuser) expr(e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.VarRef:
		use := f.alias(e)
		if view := f.view(use); view != nil {
			return f.clone(view)
		}
		return use
	case *ast.Step:
		return f.step(e)
	case *ast.FLWOR:
		return f.pipeline(&ast.FLWOR{At: e.At}, e.Clauses, e.Return)
	case *ast.Filter:
		return f.filter(e)
	case *ast.If:
		return conditional(e.At, f.condition(f.expr(e.Cond)), f.expr(e.Then), f.expr(e.Else))
	case *ast.Quantified:
		return f.quantified(e)
	case *ast.Call:
		return f.call(e)
	case *ast.Binary:
		return f.binary(e)
	case *ast.Sequence:
		return tree.Concat(e.At, ast.MapChildren(e, f.expr).(*ast.Sequence).Items...)
	case *ast.Unary, *ast.Cast, *ast.Leaf:
		return ast.MapChildren(e, f.value)
	}
	return ast.MapChildren(e, f.expr)
}

// value simplifies an expression that is atomized.
func (f *fuser) value(e ast.Expr) ast.Expr { return f.atomize(f.expr(e)) }

// kept simplifies an operand that gains nothing from a copy of a sequence, which a variable computes only once.
func (f *fuser) kept(e ast.Expr) ast.Expr {
	if use, ok := e.(*ast.VarRef); ok {
		if alias := f.alias(use); !f.bindings.AtMostOne(alias) {
			return alias
		}
	}
	return f.expr(e)
}

func (f *fuser) alias(use *ast.VarRef) ast.Expr {
	switch alias := f.aliases[use.Var].(type) {
	case nil:
		return use
	case *ast.VarRef:
		return &ast.VarRef{At: use.At, Var: alias.Var, Blind: use.Blind && alias.Blind}
	default:
		return alias
	}
}

// view returns the part of a view that may stand in for e, or nil. It must be cloned before it is put in a tree.
func (f *fuser) view(e ast.Expr) ast.Expr {
	if use, ok := e.(*ast.VarRef); ok && use.Blind && f.budget > 0 {
		return f.views[use.Var]
	}
	return nil
}

func (f *fuser) step(e *ast.Step) ast.Expr {
	if use, ok := e.Input.(*ast.VarRef); ok && len(e.Predicates) == 0 {
		if view := f.view(f.alias(use)); view != nil {
			if resolved := f.resolve(view, e); resolved != nil {
				return f.clone(resolved)
			}
		}
	}
	return withoutDetour(ast.MapChildren(e, f.expr).(*ast.Step))
}

// bindLet records a variable whose value is already simplified.
func (f *fuser) bindLet(v *ast.Var, value ast.Expr) *ast.Let {
	let := &ast.Let{Var: v, Value: value}
	f.bindings.Note(let)
	switch {
	case !f.hasType(value, v.Type):
	case isCheap(value):
		f.aliases[v] = value
	case isView(value):
		f.views[v] = value
	}
	return let
}

// isCheap reports whether e may be evaluated at each use of a variable: it costs little, and makes no nodes.
func isCheap(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Literal, *ast.VarRef:
		return true
	case *ast.Cell:
		return e.Form != ast.CellElement && e.Form != ast.CellText
	case *ast.Cast:
		_, ofCell := e.Operand.(*ast.Cell)
		return ofCell && isCheap(e.Operand) && e.Type == xdm.TypeString
	}
	if name, args := ast.Called(e); name == "string" || name == "number" {
		_, ofCell := args[0].(*ast.Cell)
		return ofCell
	}
	return tree.IsEmpty(e)
}

// isView reports whether e constructs nodes in a way that paths can be resolved on.
func isView(e ast.Expr) bool {
	found := false
	mapResults(e, func(result ast.Expr) ast.Expr {
		switch result.(type) {
		case *ast.Element, *ast.Document, *ast.Leaf, *ast.Cell:
			found = true
		}
		return result
	})
	return found
}

// hasType reports whether e is sure to match a declared type.
func (f *fuser) hasType(e ast.Expr, declared *xdm.SequenceType) bool {
	if declared == nil {
		return true
	}
	switch declared.Occurs {
	case xdm.ZeroOrMore:
	case xdm.ZeroOrOne:
		if !f.bindings.AtMostOne(e) {
			return false
		}
	default:
		if declared.Occurs == xdm.Zero || !f.bindings.IsOne(e) {
			return false
		}
	}
	if literal, ok := e.(*ast.Literal); ok {
		return declared.Item == nil || declared.Item == xdm.ItemType(literal.Value.Type())
	}
	test, isNodeTest := declared.Item.(*xdm.NodeTest)
	all := isNodeTest
	mapResults(e, func(result ast.Expr) ast.Expr {
		all = all && f.passes(result, test) == always
		return result
	})
	return all || declared.Item == nil
}

// mapResults replaces each expression whose items become items of e as they are.
func mapResults(e ast.Expr, replace func(ast.Expr) ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.Sequence:
		items := make([]ast.Expr, len(e.Items))
		for i, item := range e.Items {
			items[i] = mapResults(item, replace)
		}
		return tree.Concat(e.At, items...)
	case *ast.If:
		return conditional(e.At, e.Cond, mapResults(e.Then, replace), mapResults(e.Else, replace))
	case *ast.FLWOR:
		if result := mapResults(e.Return, replace); result != e.Return {
			return finish(e, result)
		}
		return e
	}
	return replace(e)
}

func conditional(at ast.At, cond, then, otherwise ast.Expr) ast.Expr {
	if holds, known := truth(cond); known {
		if holds {
			return then
		}
		return otherwise
	}
	if tree.IsEmpty(then) && tree.IsEmpty(otherwise) && !mayFail(cond) {
		return then
	}
	return &ast.If{At: at, Cond: cond, Then: then, Else: otherwise}
}

// mayFail reports whether e holds a call that users make for its error.
func mayFail(e ast.Expr) bool { return tree.Contains(e, isError) }

func isError(e ast.Expr) bool {
	name, _ := ast.Called(e)
	return name == "error"
}
