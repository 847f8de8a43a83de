package flow

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// loop is a clause that multiplies or reorders tuples. One without a variable keeps no order.
type loop struct {
	item  *ast.Var
	input value
}

// close returns the value of all rounds of the loop, given that of one.
func (l loop) close(round value) value {
	if l.input.single {
		return round
	}
	inOrder := l.item != nil && l.input.disjoint() && !round.foreign && round.anchoredAt(l.item)
	round.single, round.ordered, round.flat = false, round.ordered && inOrder, round.flat && inOrder
	return round
}

// pipeline is the state of one FLWOR.
type pipeline struct {
	*tracer
	loops []loop
	// outside is the level around the FLWOR.
	outside int
}

func (t *tracer) flwor(e *ast.FLWOR) (ast.Expr, value) {
	p := &pipeline{tracer: t, outside: t.level}
	rebuilt := &ast.FLWOR{At: e.At}
	for i, clause := range e.Clauses {
		rebuilt.Clauses = append(rebuilt.Clauses, p.clause(clause, e.Clauses[i+1:]))
	}
	var result value
	rebuilt.Return, result = t.visit(e.Return)
	t.level = p.outside
	return rebuilt, p.collect(result)
}

// collect returns the value over all tuples, given that for one.
func (p *pipeline) collect(v value) value {
	for _, l := range slices.Backward(p.loops) {
		v = l.close(v)
	}
	return v.mapRefs(func(r ref) ref { return r.keepAnchors(func(a anchor) bool { return a.level <= p.outside }) })
}

func (p *pipeline) enter(l loop) {
	p.loops = append(p.loops, l)
	if !l.input.single {
		p.level++
	}
}

func (p *pipeline) clause(clause ast.Clause, rest []ast.Clause) ast.Clause {
	switch c := clause.(type) {
	case *ast.For:
		in, v := p.visit(c.In)
		p.enter(loop{c.Var, v})
		p.loops[len(p.loops)-1].input.single = v.single || p.foundByKey(c.Var, v, rest)
		p.bind(c.Var, v.one())
		p.bind(c.Position, atomics)
		return &ast.For{Var: c.Var, Position: c.Position, AllowingEmpty: c.AllowingEmpty, In: in}
	case *ast.Let:
		bound, v := p.visit(c.Value)
		p.bind(c.Var, v)
		return &ast.Let{Var: c.Var, Value: bound}
	case *ast.Where:
		return &ast.Where{Cond: p.test(c.Cond)}
	case *ast.Count:
		p.bind(c.Var, atomics)
		return c
	case *ast.GroupBy:
		return p.groupBy(c)
	case *ast.Window:
		return p.window(c)
	case *ast.OrderBy:
		if slices.ContainsFunc(p.loops, func(l loop) bool { return !l.input.single }) {
			p.loops = append(p.loops, loop{})
		}
	}
	return ast.Mapper{Expr: p.atomize}.Clause(clause)
}

func (p *pipeline) groupBy(c *ast.GroupBy) ast.Clause {
	grouped := &ast.GroupBy{Keys: slices.Clone(c.Keys), Carried: slices.Clone(c.Carried)}
	for i, key := range c.Keys {
		grouped.Keys[i].Value = p.atomize(key.Value)
		p.bind(key.Var, value{single: true})
	}
	for i, carried := range c.Carried {
		var v value
		grouped.Carried[i].Value, v = p.visit(carried.Value)
		p.bind(carried.Var, p.collect(v))
	}
	p.loops = nil
	p.enter(loop{})
	return grouped
}

func (p *pipeline) window(c *ast.Window) ast.Clause {
	in, v := p.visit(c.In)
	p.enter(loop{})
	p.bind(c.Var, v)
	edge := func(w *ast.WindowEdge) *ast.WindowEdge {
		if w == nil {
			return nil
		}
		// These variables may hold one node under several names, so none can be an anchor.
		for _, item := range []*ast.Var{w.Item, w.Previous, w.Next} {
			p.bind(item, v)
		}
		p.bind(w.Position, atomics)
		traced := *w
		traced.When = p.test(w.When)
		return &traced
	}
	return &ast.Window{Sliding: c.Sliding, OnlyEnd: c.OnlyEnd, Var: c.Var, In: in, Start: edge(c.Start), End: edge(c.End)}
}

// foundByKey reports whether the clauses that follow keep at most one row of a table for each tuple before it,
// by equating its key with a column of an earlier row.
func (p *pipeline) foundByKey(row *ast.Var, rows value, rest []ast.Clause) bool {
	if !rows.isRows() || !rows.ordered || rows.refs[0].origin.Key == "" {
		return false
	}
	isKey := func(e ast.Expr) bool {
		v, name := childOf(e)
		return v == row && name == rows.refs[0].origin.Key
	}
	isEarlierColumn := func(e ast.Expr) bool {
		v, _ := childOf(e)
		earlier := p.vars[v].value
		return v != row && !tree.Bound(rest...)[v] && earlier.single && earlier.isRows()
	}
	for _, clause := range rest {
		if !tree.PerTuple(clause) {
			break
		}
		where, ok := clause.(*ast.Where)
		if ok && slices.ContainsFunc(tree.Conjuncts(where.Cond), func(e ast.Expr) bool {
			eq, ok := e.(*ast.Binary)
			return ok && (eq.Op == "=" || eq.Op == "eq") && eq.Static.Collation == "" &&
				(isKey(eq.Left) && isEarlierColumn(eq.Right) || isKey(eq.Right) && isEarlierColumn(eq.Left))
		}) {
			return true
		}
	}
	return false
}

// isRows reports whether the nodes are the tuple elements of one table.
func (v value) isRows() bool {
	return len(v.refs) == 1 && !v.foreign && v.refs[0].isRow
}

// childOf takes "$v/name" apart.
func childOf(e ast.Expr) (*ast.Var, string) {
	if step, ok := e.(*ast.Step); ok && step.Axis == ast.Child && step.Test.Name.HasLocal {
		return tree.Read(step.Input), step.Test.Name.Local
	}
	return nil, ""
}
