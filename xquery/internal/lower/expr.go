package lower

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

func (m *module) expr(e *syntax.Expr) ast.Expr {
	items := m.list(e)
	if len(items) == 1 {
		return items[0]
	}
	return &ast.Sequence{At: m.at(e.Items[0].Value.Pos.Offset), Items: items}
}

// list lowers the members of a comma list that may be left out.
func (m *module) list(e *syntax.Expr) []ast.Expr {
	if e == nil {
		return nil
	}
	items := make([]ast.Expr, len(e.Items))
	for i, item := range e.Items {
		items[i] = m.sorted(item)
	}
	return items
}

// optional lowers an expression that is the empty sequence if it is left out.
func (m *module) optional(e *syntax.Expr, offset int) ast.Expr {
	if e == nil {
		return &ast.Sequence{At: m.at(offset)}
	}
	return m.expr(e)
}

func (m *module) enclosed(e *syntax.Enclosed) ast.Expr { return m.optional(e.Expr, e.Pos.Offset) }

func (m *module) parenthesized(e *syntax.Parenthesized) ast.Expr {
	return m.optional(e.Expr, e.Pos.Offset)
}

func (m *module) single(e *syntax.Single) ast.Expr {
	switch at := m.at(e.Pos.Offset); {
	case e.Operation != nil:
		return m.operation(e.Operation)
	case e.FLWOR != nil:
		return m.flwor(e.FLWOR, at)
	case e.If != nil:
		return &ast.If{At: at, Cond: m.expr(e.If.Cond), Then: m.single(e.If.Branches[0]), Else: m.single(e.If.Branches[1])}
	case e.Quantified != nil:
		return m.quantified(e.Quantified, e.Quantified.Bindings, at)
	case e.Switch != nil:
		return m.switchExpr(e.Switch, at)
	case e.Typeswitch != nil:
		return m.typeswitch(e.Typeswitch, at)
	default:
		return m.try(e.Try, at)
	}
}

func (m *module) singles(list []*syntax.Single) []ast.Expr {
	lowered := make([]ast.Expr, len(list))
	for i, e := range list {
		lowered[i] = m.single(e)
	}
	return lowered
}

// quantified nests one quantifier for each of the bindings.
func (m *module) quantified(e *syntax.Quantified, bindings []*syntax.Binding, at ast.At) ast.Expr {
	done, ok := m.chain(at.Pos.Offset, 1)
	defer done()
	if len(bindings) == 0 || !ok {
		return m.single(e.Satisfies)
	}
	defer m.restoreScope(m.scope)
	lowered := &ast.Quantified{At: at, Every: e.Every, In: m.single(bindings[0].In)}
	lowered.Var = m.bind(m.variable(bindings[0].Var))
	lowered.Satisfies = m.quantified(e, bindings[1:], at)
	return lowered
}

func (m *module) switchExpr(e *syntax.Switch, at ast.At) ast.Expr {
	lowered := &ast.Switch{At: at, Operand: m.expr(e.Operand)}
	for _, c := range e.Cases {
		lowered.Cases = append(lowered.Cases, ast.SwitchCase{Values: m.singles(c.Values), Return: m.single(c.Return)})
	}
	lowered.Default = m.single(e.Default)
	return lowered
}

func (m *module) typeswitch(e *syntax.Typeswitch, at ast.At) ast.Expr {
	lowered := &ast.Typeswitch{At: at, Operand: m.expr(e.Operand)}
	for _, c := range e.Cases {
		lowered.Cases = append(lowered.Cases, m.typeCase(c))
	}
	lowered.Cases = append(lowered.Cases, m.typeCase(&syntax.TypeCase{Var: e.DefaultVar, Return: e.Default}))
	return lowered
}

func (m *module) typeCase(c *syntax.TypeCase) ast.TypeCase {
	defer m.restoreScope(m.scope)
	lowered := ast.TypeCase{Var: m.bind(m.optionalVariable(c.Var))}
	for _, t := range c.Types {
		lowered.Types = append(lowered.Types, m.sequenceType(t))
	}
	lowered.Return = m.single(c.Return)
	return lowered
}

func (m *module) try(e *syntax.Try, at ast.At) ast.Expr {
	lowered := &ast.Try{At: at, Body: m.enclosed(e.Body)}
	for _, c := range e.Catches {
		lowered.Catches = append(lowered.Catches, m.catch(c))
	}
	return lowered
}

func (m *module) catch(c *syntax.Catch) ast.Catch {
	defer m.restoreScope(m.scope)
	var lowered ast.Catch
	for _, code := range c.Codes {
		lowered.Codes = append(lowered.Codes, m.nameTest(code.Token, m.unprefixedSpace(xdm.ElementKind)))
	}
	for local := range strings.FieldsSeq("code description value module line-number column-number additional") {
		v := m.bind(&ast.Var{Name: xdm.QName{Space: xdm.ErrSpace, Prefix: "err", Local: local}})
		m.scope.onFirstUse = func() { lowered.Vars = append(lowered.Vars, v) }
	}
	lowered.Return = m.enclosed(c.Body)
	return lowered
}

func (m *module) primary(e *syntax.Primary, at ast.At) ast.Expr {
	switch {
	case e.Var != nil:
		name := *e.Var
		name.Pos.Offset = at.Pos.Offset
		return m.varRef(name)
	case e.Literal != nil && e.Literal.Type == syntax.String:
		return stringLiteral(at, syntax.Unquote(*e.Literal))
	case e.Literal != nil:
		return &ast.Literal{At: at, Value: xdm.ParseNumber(e.Literal.Value)}
	case e.Parenthesized != nil:
		return m.parenthesized(e.Parenthesized)
	case e.Direct != nil:
		return m.direct(e.Direct)
	case e.Computed != nil:
		return m.computed(e.Computed, at)
	case e.Function != nil:
		return m.inlineFunction(e.Function, at)
	case e.Map != nil:
		return m.mapConstructor(e.Map, at)
	case e.Array != nil && e.Array.Curly != nil:
		return &ast.Array{At: at, Members: []ast.Expr{m.enclosed(e.Array.Curly)}, Curly: true}
	case e.Array != nil:
		return &ast.Array{At: at, Members: m.list(e.Array.Members)}
	case e.Lookup != nil:
		return m.lookup(&ast.ContextItem{At: at}, e.Lookup, at)
	case e.Ordered != nil:
		return m.enclosed(e.Ordered)
	case e.Template != nil:
		return m.template(e.Template, at)
	}
	return &ast.ContextItem{At: at}
}

func stringLiteral(at ast.At, value string) ast.Expr {
	return &ast.Literal{At: at, Value: xdm.String(value)}
}

func (m *module) mapConstructor(e *syntax.Map, at ast.At) ast.Expr {
	lowered := &ast.Map{At: at}
	for _, entry := range e.Entries {
		lowered.Keys = append(lowered.Keys, m.single(entry.Key))
		lowered.Values = append(lowered.Values, m.single(entry.Value))
	}
	return lowered
}

func (m *module) lookup(input ast.Expr, e *syntax.Lookup, at ast.At) ast.Expr {
	lowered := &ast.Lookup{At: at, Input: input}
	switch {
	case e.Computed != nil:
		lowered.Key = m.parenthesized(e.Computed)
	case e.Key.Type == syntax.Integer:
		lowered.Key = &ast.Literal{At: at, Value: xdm.ParseNumber(e.Key.Value)}
	case e.Key.Type == syntax.Name:
		lowered.Key = stringLiteral(at, e.Key.Value)
	}
	return lowered
}

// template lowers a string constructor to calls of string-join.
func (m *module) template(e *syntax.Template, at ast.At) ast.Expr {
	parts := &ast.Sequence{At: at}
	for _, part := range e.Parts {
		if part.Expr != nil {
			parts.Items = append(parts.Items, builtinCall(at, "string-join", m.expr(part.Expr), stringLiteral(at, " ")))
		} else if part.Text != "" {
			parts.Items = append(parts.Items, stringLiteral(at, part.Text))
		}
	}
	return builtinCall(at, "string-join", parts, stringLiteral(at, ""))
}
