package tree

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/fn"
)

// inFocus reports whether a node that shares e's focus passes the test.
func inFocus(e ast.Expr, test func(ast.Expr) bool) bool {
	found := test(e)
	ast.Mapper{
		Expr:    func(child ast.Expr) ast.Expr { found = found || inFocus(child, test); return child },
		Focused: func(child ast.Expr) ast.Expr { return child },
	}.Rebuild(e)
	return found
}

// HidesFocus reports whether e reads its focus in any way but ".", as position() and last() do.
func HidesFocus(e ast.Expr) bool { return inFocus(e, isFocusFunction) }

// UsesFocus reports whether e reads its focus.
func UsesFocus(e ast.Expr) bool {
	return inFocus(e, func(node ast.Expr) bool {
		_, dot := node.(*ast.ContextItem)
		return dot || isFocusFunction(node)
	})
}

func isFocusFunction(e ast.Expr) bool {
	builtin := Builtin(e)
	if ref, ok := e.(*ast.FuncRef); ok && ref.Func == nil {
		builtin = fn.Lookup(ref.Name, ref.Arity)
	}
	return builtin != nil && builtin.UsesFocus
}

// Builtin returns the library function that e calls, or nil.
func Builtin(e ast.Expr) *fn.Builtin {
	if call, ok := e.(*ast.Call); ok && call.Func == nil {
		return fn.Lookup(call.Name, len(call.Args))
	}
	return nil
}

// ReplaceFocus puts with(at) in the place of each "." that stands for e's context item.
// The parts that have none are not copied, so a doc() call in them is still known by its address.
func ReplaceFocus(e ast.Expr, with func(ast.At) ast.Expr) ast.Expr {
	if dot, ok := e.(*ast.ContextItem); ok {
		return with(dot.At)
	}
	if !UsesFocus(e) {
		return e
	}
	return ast.Mapper{
		Expr:    func(child ast.Expr) ast.Expr { return ReplaceFocus(child, with) },
		Focused: func(child ast.Expr) ast.Expr { return child },
	}.Rebuild(e)
}

// BindFocus is ReplaceFocus with a variable.
func BindFocus(e ast.Expr, v *ast.Var) ast.Expr {
	return ReplaceFocus(e, func(at ast.At) ast.Expr { return Ref(at, v) })
}

// IsCondition reports whether a predicate keeps or drops each item regardless of its position.
func IsCondition(predicate ast.Expr) bool {
	return !HidesFocus(predicate) && Bindings(nil).Kinds(predicate)&OtherAtomics == 0
}

// IsPositional reports whether a step has a predicate that is no condition.
func IsPositional(step *ast.Step) bool {
	return slices.ContainsFunc(step.Predicates, func(predicate ast.Expr) bool { return !IsCondition(predicate) })
}
