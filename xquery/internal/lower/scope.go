package lower

import (
	"cmp"
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

// binding is a local variable in scope, and through outer, all those before it.
type binding struct {
	variable *ast.Var
	outer    *binding
	uses     int
	// onFirstUse, if set, puts the variable into the tree: one that is bound implicitly costs nothing unless used.
	onFirstUse func()
}

func (b *binding) use() *ast.Var {
	if b.uses++; b.uses == 1 && b.onFirstUse != nil {
		b.onFirstUse()
	}
	return b.variable
}

// find looks for a name among the bindings from b outward, stopping before until.
func (b *binding) find(name xdm.QName, until *binding) *binding {
	for ; b != until; b = b.outer {
		if sameName(b.variable.Name, name) {
			return b
		}
	}
	return nil
}

func sameName(a, b xdm.QName) bool { return a.Expanded() == b.Expanded() }

// bind brings a variable into scope. It accepts nil, for a variable that the query leaves out.
func (m *module) bind(v *ast.Var) *ast.Var {
	if v != nil {
		m.scope = &binding{variable: v, outer: m.scope}
	}
	return v
}

// restoreScope is deferred with the scope to go back to.
func (m *module) restoreScope(outer *binding) { m.scope = outer }

func (m *module) variable(v *syntax.Variable) *ast.Var {
	return &ast.Var{Name: m.name(v.Name, ""), Type: m.declaredType(v.Type)}
}

func (m *module) optionalVariable(name *syntax.Token) *ast.Var {
	if name == nil {
		return nil
	}
	return &ast.Var{Name: m.name(*name, "")}
}

func (m *module) varRef(t syntax.Token) ast.Expr {
	name, at := m.name(t, ""), m.at(t.Pos.Offset)
	if local := m.scope.find(name, nil); local != nil {
		return &ast.VarRef{At: at, Var: local.use()}
	}
	global := m.visible.vars[name.Expanded()]
	switch {
	case m.err != nil:
	case global != nil && global != m.initializing:
		return &ast.VarRef{At: at, Var: global}
	case global != nil:
		m.fail(t.Pos.Offset, "XPST0008", "the variable $%s is defined by itself", t.Value)
	case m.target == "" && slices.ContainsFunc(m.Variables, func(v xdm.QName) bool { return sameName(v, name) }):
		global = &ast.Var{Name: name, Global: &ast.Global{At: at, External: true}}
		m.visible.vars[name.Expanded()] = global
		m.result.Vars = append(m.result.Vars, global)
		return &ast.VarRef{At: at, Var: global}
	default:
		m.fail(t.Pos.Offset, "XPST0008", "there is no variable $%s here", t.Value).WithHint(m.variableHint(name))
	}
	return &ast.Sequence{At: at}
}

func (m *module) variableHint(name xdm.QName) string {
	for _, other := range m.modules {
		if other.own.privateVars[name.Expanded()] {
			return "it is private to " + other.source.Name
		}
	}
	var known []string
	for _, v := range m.visible.vars {
		known = append(known, "$"+v.Name.String())
	}
	for _, given := range m.Variables {
		known = append(known, "$"+given.String())
	}
	for b := m.scope; b != nil; b = b.outer {
		known = append(known, "$"+b.variable.Name.String())
	}
	slices.Sort(known)
	return cmp.Or(suggest.Hint("$"+name.String(), known), "bind it with for or let, or give it with --var "+name.String()+"=VALUE")
}
