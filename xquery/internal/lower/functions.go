package lower

import (
	"slices"
	"strconv"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/fn"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

func (m *module) functionName(t syntax.Token) xdm.QName {
	if syntax.IsReserved(t.Value) {
		m.fail(t.Pos.Offset, "XPST0003", "a function named %q must be written with a prefix", t.Value)
	}
	return m.name(t, m.functionSpace)
}

func (m *module) signature(s *syntax.Signature, offset int) *ast.Func {
	f := &ast.Func{At: m.at(offset), Result: m.declaredType(s.Result)}
	seen := map[xdm.QName]bool{}
	for _, param := range s.Params {
		v := m.variable(param)
		if seen[v.Name.Expanded()] {
			m.fail(param.Name.Pos.Offset, "XQST0039", "two parameters are named $%s", v.Name)
		}
		seen[v.Name.Expanded()] = true
		f.Params = append(f.Params, v)
	}
	return f
}

func (m *module) functionBody(f *ast.Func, body *syntax.Enclosed) {
	defer m.restoreScope(m.scope)
	for _, param := range f.Params {
		m.bind(param)
	}
	f.Body = m.enclosed(body)
}

func (m *module) inlineFunction(e *syntax.InlineFunction, at ast.At) ast.Expr {
	if len(m.visibility(e.Annotations)) > 0 {
		m.fail(at.Pos.Offset, "XQST0125", "an inline function cannot be %%public or %%private")
	}
	f := m.signature(e.Signature, at.Pos.Offset)
	m.functionBody(f, e.Body)
	return &ast.InlineFunc{At: at, Func: f}
}

// arguments has nil for each "?".
func (m *module) arguments(e *syntax.Arguments) []ast.Expr {
	args := make([]ast.Expr, len(e.List))
	for i, arg := range e.List {
		if arg.Value != nil {
			args[i] = m.sorted(arg.Value)
		}
	}
	return args
}

func (m *module) arrow(first ast.Expr, e *syntax.Arrow, at ast.At) ast.Expr {
	args := append([]ast.Expr{first}, m.arguments(e.Args)...)
	switch {
	case e.Name != nil:
		return m.call(*e.Name, args)
	case e.Var != nil:
		return &ast.DynamicCall{At: at, Callee: m.varRef(*e.Var), Args: args}
	}
	return &ast.DynamicCall{At: at, Callee: m.parenthesized(e.Callee), Args: args}
}

func (m *module) functionRef(t syntax.Token, digits string) ast.Expr {
	arity, err := strconv.ParseInt(digits, 10, 32)
	if err != nil {
		m.fail(t.Pos.Offset, "FOAR0002", "no function has %s parameters", digits)
	}
	return m.resolve(t, int(arity))
}

// resolve finds the declared, built-in or constructor function of a name and an arity.
func (m *module) resolve(t syntax.Token, arity int) *ast.FuncRef {
	name := m.functionName(t)
	ref := &ast.FuncRef{At: m.at(t.Pos.Offset), Name: name, Arity: arity}
	ref.Func = m.visible.funcs[functionKey{name.Expanded(), arity}]
	if m.err == nil && !m.hasFunction(name, arity) {
		m.unknownFunction(t, name, arity)
	}
	return ref
}

func (m *module) hasFunction(name xdm.QName, arity int) bool {
	if t, ok := xdm.TypeByName(name); ok {
		return t.IsCastTarget() && arity == 1
	}
	return m.visible.funcs[functionKey{name.Expanded(), arity}] != nil || fn.Lookup(name, arity) != nil
}

func (m *module) call(t syntax.Token, args []ast.Expr) ast.Expr {
	at, partial := m.at(t.Pos.Offset), slices.Contains(args, nil)
	if t.Value == "document" && m.functionSpace == xdm.FnSpace && len(args) == 1 && !partial {
		return &ast.Step{At: at, Input: builtinCall(at, "doc", args...), Test: &xdm.NodeTest{Kind: xdm.ElementKind}}
	}
	ref := m.resolve(t, len(args))
	switch target, isConstructor := xdm.TypeByName(ref.Name); {
	case partial || m.err != nil:
		return &ast.DynamicCall{At: at, Callee: ref, Args: args}
	case isConstructor:
		return &ast.Cast{At: at, Operand: args[0], Type: target, Optional: true}
	case ref.Name.Space == xdm.FnSpace:
		args = withDefaultArgument(ref.Name.Local, args, at)
	}
	return &ast.Call{At: at, Name: ref.Name, Func: ref.Func, Args: args}
}

// withDefaultArgument spells out the context item where a standard function takes it by default.
func withDefaultArgument(function string, args []ast.Expr, at ast.At) []ast.Expr {
	var context ast.Expr = &ast.ContextItem{At: at}
	switch function {
	case "string", "data", "number", "name", "local-name", "namespace-uri", "node-name", "nilled", "root", "path",
		"base-uri", "document-uri", "has-children", "generate-id":
		if len(args) == 0 {
			return []ast.Expr{context}
		}
	case "string-length", "normalize-space":
		if len(args) == 0 {
			return []ast.Expr{builtinCall(at, "string", context)}
		}
	case "lang", "id", "idref", "element-with-id":
		if len(args) == 1 {
			return append(args, context)
		}
	}
	return args
}

func builtinCall(at ast.At, local string, args ...ast.Expr) ast.Expr {
	return &ast.Call{At: at, Name: xdm.QName{Space: xdm.FnSpace, Local: local}, Args: args}
}
