package lower

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

// pipeline is a FLWOR expression while its clauses are lowered.
type pipeline struct {
	*module
	clauses []ast.Clause
	// outside is the scope around the expression.
	outside *binding
	lastFor *ast.Var
}

func (m *module) flwor(e *syntax.FLWOR, at ast.At) ast.Expr {
	defer m.restoreScope(m.scope)
	links := 0
	for _, c := range e.Clauses {
		links += max(1, len(c.For)+len(c.Let)+len(c.GroupBy))
	}
	done, ok := m.chain(at.Pos.Offset, links)
	defer done()
	if !ok {
		return &ast.Sequence{At: at}
	}
	f := &pipeline{module: m, outside: m.scope}
	for _, c := range e.Clauses {
		f.clause(c)
	}
	result := f.sortResult(e.Return)
	return &ast.FLWOR{At: at, Clauses: f.clauses, Return: result}
}

func (f *pipeline) add(c ast.Clause) { f.clauses = append(f.clauses, c) }

func (f *pipeline) clause(c *syntax.Clause) {
	switch {
	case c.For != nil:
		for _, b := range c.For {
			f.forBinding(b)
		}
	case c.Let != nil:
		for _, b := range c.Let {
			value := f.sorted(b.Value)
			f.add(&ast.Let{Var: f.bind(f.variable(b.Var)), Value: value})
		}
	case c.Where != nil:
		f.add(&ast.Where{Cond: f.single(c.Where.Value)})
		f.sortTuples(c.Where.Sort, c.Pos.Offset)
	case c.OrderBy != nil:
		f.add(f.orderBy(c.OrderBy))
	case c.GroupBy != nil:
		f.groupBy(c.GroupBy)
	case c.Count != nil:
		f.add(&ast.Count{Var: f.bind(f.optionalVariable(c.Count))})
	default:
		f.window(c.Window)
	}
}

func (f *pipeline) forBinding(b *syntax.For) {
	lowered := &ast.For{In: f.single(b.In.Value), AllowingEmpty: b.AllowingEmpty}
	lowered.Var, lowered.Position = f.bind(f.variable(b.Var)), f.bind(f.optionalVariable(b.Position))
	if lowered.Position != nil && sameName(lowered.Var.Name, lowered.Position.Name) {
		f.fail(b.Position.Pos.Offset, "XQST0089", "$%s names both the item and its position", b.Position.Value)
	}
	f.add(lowered)
	f.lastFor = lowered.Var
	f.sortTuples(b.In.Sort, b.Var.Name.Pos.Offset)
}

func (m *module) orderBy(specs []*syntax.OrderSpec) *ast.OrderBy {
	order := &ast.OrderBy{}
	for _, spec := range specs {
		order.Keys = append(order.Keys, ast.OrderKey{
			Value: m.single(spec.Value), Descending: spec.Descending,
			EmptyGreatest: spec.Empty == "greatest" || spec.Empty == "" && m.emptyGreatest,
			Collation:     m.collation(spec.Collation, "XQST0076"),
		})
	}
	return order
}

// groupBy follows the standard: "$k := E" is a let clause before the grouping, and then a key "$k".
func (f *pipeline) groupBy(specs []*syntax.GroupSpec) {
	lets := map[*binding]*ast.Let{}
	for _, spec := range specs {
		if spec.Value != nil {
			let := f.keyBinding(spec)
			lets[f.scope] = let
		} else if spec.Var.Type != nil {
			f.fail(spec.Var.Name.Pos.Offset, "XPST0003", `a grouping key with a type needs ":=" and a value`)
		}
	}
	keys := f.groupingVariables(specs)
	if f.err != nil {
		return
	}
	group := &ast.GroupBy{}
	for i, key := range keys {
		at := f.at(specs[i].Var.Name.Pos.Offset)
		var value ast.Expr = &ast.VarRef{At: at, Var: key.variable}
		if let := lets[key]; let != nil && key.uses == 1 && let.Var.Type == nil {
			value = let.Value
			f.clauses = slices.DeleteFunc(f.clauses, func(c ast.Clause) bool { return c == let })
		}
		group.Keys = append(group.Keys, ast.GroupKey{
			Var: &ast.Var{Name: key.variable.Name}, Value: value, Collation: f.collation(specs[i].Collation, "XQST0076"),
		})
	}
	f.add(group)
	f.regroup(group)
}

func (f *pipeline) keyBinding(spec *syntax.GroupSpec) *ast.Let {
	let := &ast.Let{Value: f.single(spec.Value), Var: f.variable(spec.Var)}
	// The variable holds the atomized value; the grouping itself atomizes a key that nothing else sees.
	if let.Var.Type != nil {
		let.Value = builtinCall(let.Value.Origin(), "data", let.Value)
	}
	f.bind(let.Var)
	f.add(let)
	return let
}

func (f *pipeline) groupingVariables(specs []*syntax.GroupSpec) (keys []*binding) {
	for _, spec := range specs {
		name := spec.Var.Name
		key := f.scope.find(f.name(name, ""), f.outside)
		if key == nil {
			f.fail(name.Pos.Offset, "XQST0094", "$%s is not a variable of this FLWOR expression", name.Value)
			return nil
		}
		key.use()
		keys = append(keys, key)
	}
	return keys
}

// regroup replaces the expression's variables by those that group binds.
func (f *pipeline) regroup(group *ast.GroupBy) {
	before := f.scope
	f.scope, f.lastFor = f.outside, nil
	for _, key := range group.Keys {
		f.bind(key.Var)
	}
	at := group.Keys[0].Value.Origin()
	for b := before; b != f.outside; b = b.outer {
		if f.scope.find(b.variable.Name, f.outside) != nil {
			continue
		}
		old, carried := b, f.bind(&ast.Var{Name: b.variable.Name})
		f.scope.onFirstUse = func() {
			group.Carried = append(group.Carried, ast.Let{Var: carried, Value: &ast.VarRef{At: at, Var: old.use()}})
		}
	}
}

func (f *pipeline) window(w *syntax.Window) {
	name := w.Binding.Var.Name
	if w.Sliding && w.End == nil {
		f.fail(name.Pos.Offset, "XPST0003", `a sliding window needs an "end" condition`)
	}
	lowered := &ast.Window{Sliding: w.Sliding, OnlyEnd: w.OnlyEnd, In: f.single(w.Binding.In)}
	before := f.scope
	lowered.Start, lowered.End = f.windowEdge(w.Start), f.windowEdge(w.End)
	lowered.Var = f.bind(f.variable(w.Binding.Var))
	for b := f.scope; b != before; b = b.outer {
		if b.outer.find(b.variable.Name, before) != nil {
			f.fail(name.Pos.Offset, "XQST0103", "this window binds $%s twice", b.variable.Name)
		}
	}
	f.add(lowered)
}

func (f *pipeline) windowEdge(e *syntax.WindowEdge) *ast.WindowEdge {
	if e == nil {
		return nil
	}
	bind := func(name *syntax.Token) *ast.Var { return f.bind(f.optionalVariable(name)) }
	return &ast.WindowEdge{
		Item: bind(e.Item), Position: bind(e.Position), Previous: bind(e.Previous), Next: bind(e.Next),
		When: f.single(e.When),
	}
}
