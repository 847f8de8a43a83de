package lower

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/fn"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// mayBePositional reports whether a predicate could select by position: by its value, or by asking for it.
func mayBePositional(predicate ast.Expr) bool {
	return mayBeNumeric(predicate) || readsPosition(predicate)
}

func mayBeNumeric(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Step, *ast.Root, *ast.Quantified, *ast.InstanceOf:
		return false
	case *ast.Binary:
		return e.Op.IsArithmetic() || e.Op == "to"
	case *ast.Cast:
		return !e.Castable
	case *ast.Path:
		return mayBeNumeric(e.Right)
	case *ast.Filter:
		return mayBeNumeric(e.Input)
	case *ast.Call:
		result := resultType(e)
		return result == nil || result.Item != xdm.TypeBoolean && result.Item != xdm.TypeString
	}
	return true
}

func resultType(call *ast.Call) *xdm.SequenceType {
	if call.Func != nil {
		return call.Func.Result
	}
	if builtin := fn.Lookup(call.Name, len(call.Args)); builtin != nil {
		return &builtin.Signature.Result
	}
	return nil
}

func readsPosition(e ast.Expr) bool {
	var name xdm.QName
	switch e := e.(type) {
	case *ast.Call:
		name = e.Name
	case *ast.FuncRef:
		name = e.Name
	}
	found := name.Space == xdm.FnSpace && (name.Local == "position" || name.Local == "last" || name.Local == "function-lookup")
	inSameFocus(e, func(child ast.Expr) ast.Expr {
		found = found || readsPosition(child)
		return child
	})
	return found
}

// inSameFocus returns a copy of e in which the children that share its focus are replaced.
func inSameFocus(e ast.Expr, replace func(ast.Expr) ast.Expr) ast.Expr {
	return ast.Mapper{Expr: replace, Focused: func(child ast.Expr) ast.Expr { return child }}.Rebuild(e)
}

// withFocus replaces the context item of e by a variable, and reports whether e had used it.
func withFocus(e ast.Expr, item *ast.Var) (replaced ast.Expr, used bool) {
	var replace func(ast.Expr) ast.Expr
	replace = func(e ast.Expr) ast.Expr {
		if context, ok := e.(*ast.ContextItem); ok {
			used = true
			return &ast.VarRef{At: context.At, Var: item}
		}
		return inSameFocus(e, replace)
	}
	replaced = replace(e)
	return replaced, used
}
