// Package tree holds what the rewrite rules share: making, copying and inspecting view trees.
package tree

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Empty returns "()".
func Empty(at ast.At) ast.Expr { return &ast.Sequence{At: at} }

// IsEmpty reports whether e is "()".
func IsEmpty(e ast.Expr) bool {
	list, ok := e.(*ast.Sequence)
	return ok && len(list.Items) == 0
}

// Concat returns the flat list of the items.
func Concat(at ast.At, items ...ast.Expr) ast.Expr {
	var flat []ast.Expr
	for _, item := range items {
		if list, ok := item.(*ast.Sequence); ok {
			flat = append(flat, list.Items...)
		} else {
			flat = append(flat, item)
		}
	}
	if len(flat) == 1 {
		return flat[0]
	}
	return &ast.Sequence{At: at, Items: flat}
}

// Call returns a call of a function of the fn: namespace.
func Call(at ast.At, local string, args ...ast.Expr) *ast.Call {
	return &ast.Call{At: at, Name: xdm.QName{Space: xdm.FnSpace, Local: local}, Args: args}
}

// AsksService reports whether e is a call of xy:search or xy:links.
func AsksService(e ast.Expr) bool {
	call, ok := e.(*ast.Call)
	return ok && call.Func == nil && call.Name.Space == xdm.XylemSpace && (call.Name.Local == "search" || call.Name.Local == "links")
}

// NewVar returns a variable that no other is equal to.
func NewVar(local string) *ast.Var { return &ast.Var{Name: xdm.QName{Local: local}} }

// Ref returns a use of v.
func Ref(at ast.At, v *ast.Var) *ast.VarRef { return &ast.VarRef{At: at, Var: v} }

// IsRef reports whether e is a use of v.
func IsRef(e ast.Expr, v *ast.Var) bool {
	ref, ok := e.(*ast.VarRef)
	return ok && ref.Var == v
}

// Each returns "for $v in in return body".
func Each(v *ast.Var, in, body ast.Expr) *ast.FLWOR {
	return &ast.FLWOR{At: in.Origin(), Clauses: []ast.Clause{&ast.For{Var: v, In: in}}, Return: body}
}

// InDocumentOrder adds a path from one throw-away node, which sorts nodes and rejects a mix of nodes and values.
func InDocumentOrder(e ast.Expr) ast.Expr {
	at, unsorted := e.Origin(), NewVar("unsorted")
	return &ast.FLWOR{
		At: at, Clauses: []ast.Clause{&ast.Let{Var: unsorted, Value: e}},
		Return: &ast.Path{At: at, Left: &ast.Document{At: at, Content: Empty(at)}, Right: Ref(at, unsorted)},
	}
}

// IsDoubleSlash reports whether e is the step that "//" stands for.
func IsDoubleSlash(e *ast.Step) bool {
	return e.Axis == ast.DescendantOrSelf && e.Test.Kind == xdm.AnyKind && len(e.Predicates) == 0
}

// Literal returns a constant.
func Literal(at ast.At, value xdm.Atomic) ast.Expr { return &ast.Literal{At: at, Value: value} }

// IsPlainFor reports whether the clause binds nothing but each item, unchecked.
func IsPlainFor(clause *ast.For) bool {
	return clause.Position == nil && !clause.AllowingEmpty && clause.Var.Type == nil
}

// Size counts the nodes of e.
func Size(e ast.Expr) int {
	size := 0
	ast.Inspect(e, func(ast.Expr) bool { size++; return true })
	return size
}

// Contains reports whether any node of e passes the test.
func Contains(e ast.Expr, test func(ast.Expr) bool) bool {
	found := false
	ast.Inspect(e, func(node ast.Expr) bool {
		found = found || test(node)
		return !found
	})
	return found
}

// HasOneTuple reports whether the clauses give one tuple at most.
func HasOneTuple(clauses []ast.Clause) bool {
	for _, clause := range clauses {
		if _, isFor := clause.(*ast.For); isFor || !ast.PerTuple(clause) {
			return false
		}
	}
	return true
}
