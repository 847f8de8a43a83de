package fuse

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Documents reports whether, among the nodes that a call such as doc() leads to, an element named inner may lie inside
// one named outer. It says so of any call that it does not know.
type Documents func(call *ast.Call, outer, inner xdm.NameTest) bool

// mayHold reports whether a node that passes the test may lie inside one of e's, which a view copies.
func (f *fuser) mayHold(e ast.Expr, test *xdm.NodeTest) bool {
	return test.Kind != xdm.ElementKind || f.mayLieIn(e, f.names(e), test.Name)
}

// mayBe is mayHold for e's nodes themselves.
func (f *fuser) mayBe(e ast.Expr, test *xdm.NodeTest) bool {
	return test.Kind != xdm.ElementKind || f.mayLieIn(e, xdm.NameTest{}, test.Name)
}

// mayLieIn puts the question of Documents to each call that e's nodes come from.
func (f *fuser) mayLieIn(e ast.Expr, outer, inner xdm.NameTest) bool {
	inAny := func(parts ...ast.Expr) bool {
		return slices.ContainsFunc(parts, func(part ast.Expr) bool { return f.mayLieIn(part, outer, inner) })
	}
	switch e := e.(type) {
	case *ast.Step:
		return inAny(e.Input)
	case *ast.Filter:
		return inAny(e.Input)
	case *ast.VarRef:
		return inAny(f.bindings.Source(e.Var))
	case *ast.FLWOR:
		f.bindings.Note(e.Clauses...)
		return inAny(e.Return)
	case *ast.Sequence:
		return inAny(e.Items...)
	case *ast.If:
		return inAny(e.Then, e.Else)
	case *ast.Path:
		return !staysInTree(e.Right) || inAny(e.Left)
	case *ast.SimpleMap:
		return !staysInTree(e.Right) || inAny(e.Left)
	case *ast.Binary:
		return e.Op != "union" && e.Op != "intersect" && e.Op != "except" || inAny(e.Left, e.Right)
	case *ast.Call:
		if name, args := ast.Called(e); name == "head" || name == "tail" || name == "subsequence" {
			return inAny(args[0])
		}
		return f.documents == nil || f.documents(e, outer, inner)
	}
	return true
}

// staysInTree reports whether e gives only nodes from the tree of its context item.
func staysInTree(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.ContextItem:
		return true
	case *ast.Step:
		return staysInTree(e.Input)
	case *ast.Filter:
		return staysInTree(e.Input)
	case *ast.Sequence:
		return !slices.ContainsFunc(e.Items, func(item ast.Expr) bool { return !staysInTree(item) })
	case *ast.Binary:
		return e.Op == "union" && staysInTree(e.Left) && staysInTree(e.Right)
	}
	return false
}
