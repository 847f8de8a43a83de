package fuse

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// The rules here turn a choice by constant positions into a count clause, which paths and limits can pass.

func (f *fuser) filter(e *ast.Filter) ast.Expr {
	position := tree.NewVar("position")
	cond := positionTest(e.Predicate, position)
	if cond == nil {
		return &ast.Filter{At: e.At, Input: f.kept(e.Input), Predicate: f.expr(e.Predicate)}
	}
	input := f.expr(e.Input)
	if limited := f.limit(input, position, cond); limited != nil {
		return limited
	}
	return &ast.Filter{At: e.At, Input: input, Predicate: f.expr(e.Predicate)}
}

// limitCall serves head and subsequence. It returns nil unless their bounds are constant.
func (f *fuser) limitCall(e *ast.Call) ast.Expr {
	bounds := []int64{1, 1}
	if len(e.Args) > 1 {
		bounds = nil
	}
	for _, arg := range e.Args[1:] {
		bound, ok := ast.SmallInteger(f.kept(arg))
		if !ok {
			return nil
		}
		bounds = append(bounds, bound)
	}
	position := tree.NewVar("position")
	cond := comparePosition(e.At, position, ">=", bounds[0])
	if len(bounds) > 1 && bounds[1] == 1 {
		cond = comparePosition(e.At, position, "=", bounds[0])
	} else if len(bounds) > 1 {
		cond = &ast.Binary{At: e.At, Op: "and", Left: comparePosition(e.At, position, "<", bounds[0]+bounds[1]), Right: cond}
	}
	input := f.expr(e.Args[0])
	if limited := f.limit(input, position, cond); limited != nil {
		return limited
	}
	args := []ast.Expr{input}
	for _, arg := range e.Args[1:] {
		args = append(args, f.kept(arg))
	}
	return tree.Call(e.At, e.Name.Local, args...)
}

func comparePosition(at ast.At, position *ast.Var, op ast.Op, bound int64) ast.Expr {
	return &ast.Binary{At: at, Op: op, Left: tree.Ref(at, position), Right: tree.Literal(at, xdm.Integer(bound))}
}

// positionTest rewrites a predicate that looks at nothing but the position as a test of a variable, or returns nil.
func positionTest(predicate ast.Expr, position *ast.Var) ast.Expr {
	if n, ok := ast.SmallInteger(predicate); ok {
		return comparePosition(predicate.Origin(), position, "=", n)
	}
	other := tree.Contains(predicate, func(e ast.Expr) bool {
		switch e.(type) {
		case *ast.Binary, *ast.Literal, *ast.Sequence, *ast.VarRef:
			return false
		}
		name, _ := ast.Called(e)
		return name != "position"
	})
	if other || tree.Bindings(nil).Kinds(predicate) != tree.Booleans || !tree.HidesFocus(predicate) {
		return nil
	}
	return tree.Transform(predicate, func(e ast.Expr) ast.Expr {
		if name, _ := ast.Called(e); name == "position" {
			return tree.Ref(e.Origin(), position)
		}
		return nil
	})
}

// limit returns the items of a view whose position meets cond, or nil if input has no one item for each tuple.
func (f *fuser) limit(input ast.Expr, position *ast.Var, cond ast.Expr) ast.Expr {
	loop, ok := input.(*ast.FLWOR)
	if !ok || !tree.Contains(loop, readsSource) {
		return nil
	}
	f.bindings.Note(loop.Clauses...)
	counted := &ast.FLWOR{At: loop.At, Clauses: slices.Clone(loop.Clauses)}
	if _, isCell := loop.Return.(*ast.Cell); isCell {
		addWhere(counted, f.exists(loop.Return))
	} else if !f.bindings.IsOne(loop.Return) {
		return nil
	}
	counted.Clauses = append(counted.Clauses, &ast.Count{Var: position})
	addWhere(counted, f.expr(cond))
	return finish(counted, loop.Return)
}

func readsSource(e ast.Expr) bool {
	_, isCell := e.(*ast.Cell)
	return isCell || isFetch(e)
}

func isFetch(e ast.Expr) bool {
	_, ok := e.(*ast.Fetch)
	return ok
}
