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
	// sorts is set for an order by, which adds no tuples.
	sorts bool
}

// close returns the value of all rounds of the loop, given that of one.
func (l loop) close(round value) value {
	if l.input.single {
		return round
	}
	inOrder := l.item != nil && l.input.disjoint() && !round.foreign && round.anchoredAt(l.item)
	round.distinct = l.item != nil && l.input.apart() && !round.foreign && round.anchoredAt(l.item) && round.apart()
	round.single, round.ordered, round.flat, round.same = false, round.ordered && inOrder, round.flat && inOrder, false
	return round
}

// pipeline is the state of one FLWOR.
type pipeline struct {
	*tracer
	loops []loop
	// lookups are the equalities seen so far that give a row's key by a column of another row.
	lookups []lookup
	// outside is the level around the FLWOR.
	outside int
}

func (t *tracer) flwor(e *ast.FLWOR) (ast.Expr, value) {
	p := &pipeline{tracer: t, outside: t.level}
	rebuilt := &ast.FLWOR{At: e.At}
	for _, clause := range e.Clauses {
		rebuilt.Clauses = append(rebuilt.Clauses, p.clause(clause))
	}
	var result value
	rebuilt.Return, result = t.visit(e.Return)
	t.level = p.outside
	return rebuilt, p.collect(result)
}

// collect returns the value over all tuples, given that for one.
func (p *pipeline) collect(v value) value {
	distinct := v.disjoint() && !v.foreign && slices.ContainsFunc(p.loops, func(l loop) bool {
		return l.item != nil && v.anchoredAt(l.item) && p.identifiesTuples(l)
	})
	for i, l := range slices.Backward(p.loops) {
		if !p.isLookedUp(i) {
			v = l.close(v)
		}
	}
	v.distinct = v.distinct || distinct
	return v.mapRefs(func(r ref) ref { return r.keepAnchors(func(a anchor) bool { return a.level <= p.outside }) })
}

func (p *pipeline) enter(l loop) {
	p.loops = append(p.loops, l)
	if !l.input.single {
		p.level++
	}
}

func (p *pipeline) clause(clause ast.Clause) ast.Clause {
	switch c := clause.(type) {
	case *ast.For:
		in, v := p.visit(c.In)
		p.enter(loop{item: c.Var, input: v})
		p.bind(c.Var, v.one())
		p.bind(c.Position, atomics)
		return &ast.For{Var: c.Var, Position: c.Position, AllowingEmpty: c.AllowingEmpty, In: in}
	case *ast.Let:
		bound, v := p.visit(c.Value)
		p.bind(c.Var, v)
		p.lets[c.Var] = c.Value
		return &ast.Let{Var: c.Var, Value: bound}
	case *ast.Where:
		p.noteLookups(c.Cond)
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
			p.loops = append(p.loops, loop{sorts: true})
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
		v = p.collect(v)
		v.same = slices.ContainsFunc(c.Keys, func(key ast.GroupKey) bool {
			return key.Collation == "" && tree.IsRef(carried.Value, p.keyedRow(key.Value))
		})
		p.bind(carried.Var, v)
	}
	p.loops, p.lookups = nil, nil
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
