package lower

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

// functionKey is an expanded name and an arity.
type functionKey struct {
	name  xdm.QName
	arity int
}

// declarations holds global variables and functions by expanded name.
type declarations struct {
	vars        map[xdm.QName]*ast.Var
	funcs       map[functionKey]*ast.Func
	privateVars map[xdm.QName]bool
}

func newDeclarations() declarations {
	return declarations{map[xdm.QName]*ast.Var{}, map[functionKey]*ast.Func{}, map[xdm.QName]bool{}}
}

func (m *module) addVariable(to declarations, v *ast.Var, offset int) {
	if other := to.vars[v.Name.Expanded()]; other != nil && other != v {
		m.fail(offset, "XQST0049", "the variable $%s is already declared at %s", v.Name, other.Global.Pos.Place())
	}
	to.vars[v.Name.Expanded()] = v
}

func (m *module) addFunction(to declarations, f *ast.Func, offset int) {
	key := functionKey{f.Name.Expanded(), len(f.Params)}
	if other := to.funcs[key]; other != nil && other != f {
		m.fail(offset, "XQST0034", "the function %s#%d is already declared at %s", f.Name, key.arity, other.Pos.Place())
	}
	to.funcs[key] = f
}

func (m *module) declareVariable(d *syntax.Annotated) {
	v, offset := m.variable(d.Var), d.Var.Name.Pos.Offset
	v.Global = &ast.Global{At: m.at(offset), External: d.Init.External}
	m.checkInTarget(v.Name, offset)
	m.own.privateVars[v.Name.Expanded()] = m.isPrivate(d.Annotations, "XQST0116")
	m.addVariable(m.own, v, offset)
	m.result.Vars = append(m.result.Vars, v)
	m.bodies = append(m.bodies, func() {
		m.initializing = v
		v.Global.Value = m.initializer(d.Init)
		m.initializing = nil
	})
}

func (m *module) initializer(init *syntax.Initializer) ast.Expr {
	switch {
	case init.Value != nil:
		return m.single(init.Value)
	case init.Default != nil:
		return m.single(init.Default)
	}
	return nil
}

func (m *module) declareFunction(d *syntax.Annotated) {
	name, offset := m.functionName(d.Function), d.Function.Pos.Offset
	switch {
	case name.Space == "":
		m.fail(offset, "XQST0060", "the function %s is in no namespace", name).WithHint("name it local:" + name.Local)
	case isReservedSpace(name.Space):
		m.fail(offset, "XQST0045", "the function %s is in a reserved namespace", name).WithHint("name it local:" + name.Local)
	}
	m.checkInTarget(name, offset)
	f := m.signature(d.Signature, offset)
	f.Name, f.Private = name, m.isPrivate(d.Annotations, "XQST0106")
	m.addFunction(m.own, f, offset)
	if d.Body == nil {
		m.fail(offset, "XPST0017", "the external function %s is not provided", name)
		return
	}
	m.result.Funcs = append(m.result.Funcs, f)
	m.bodies = append(m.bodies, func() { m.functionBody(f, d.Body) })
}

func (m *module) checkInTarget(name xdm.QName, offset int) {
	if m.target != "" && name.Space != m.target {
		m.fail(offset, "XQST0048", "%s is not in the namespace of its module", name).
			WithHint("name it " + m.syntax.Library.Prefix.Value + ":" + name.Local)
	}
}

// isPrivate checks annotations. Saying %public or %private more than once is an error with the given code.
func (m *module) isPrivate(annotations []*syntax.Annotation, code string) bool {
	visibility := m.visibility(annotations)
	if len(visibility) > 1 {
		m.fail(annotations[0].Name.Pos.Offset, code, "only one of %%public and %%private can be given, and only once")
	}
	return len(visibility) > 0 && visibility[0] == "private"
}

// visibility returns the names of the annotations %public and %private, and ignores those of other vendors.
func (m *module) visibility(annotations []*syntax.Annotation) (found []string) {
	for _, a := range annotations {
		switch name := m.name(a.Name, xquerySpace); {
		case name.Space == xquerySpace && (name.Local == "public" || name.Local == "private"):
			found = append(found, name.Local)
		case isReservedSpace(name.Space):
			m.fail(a.Name.Pos.Offset, "XQST0045", "there is no annotation %%%s", a.Name.Value)
		}
	}
	return found
}

func (p *settings) contextItem(d *syntax.ContextItem, offset int) {
	p.once("the context item", offset, "XQST0099")
	if p.result.Context == nil {
		p.result.Context = &ast.Global{At: p.at(offset), External: true}
	}
	context := p.result.Context
	if d.Type != nil {
		context.Types = append(context.Types, xdm.SequenceType{Item: p.itemType(d.Type)})
	}
	switch {
	case p.target == "":
		context.External = d.Init.External
		p.bodies = append(p.bodies, func() { context.Value = p.initializer(d.Init) })
	case d.Init.Value != nil || d.Init.Default != nil:
		p.fail(offset, "XQST0113", "a library module cannot give the context item a value")
	}
}
