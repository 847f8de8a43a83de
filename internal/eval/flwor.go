package eval

import (
	"math"
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// stage compiles the rest of a FLWOR: what runs for each tuple. It is called once the tuple's variables have slots.
type stage = func() action

// barrier is a clause that holds tuples back. It takes each with add, and passes on what it still has with flush.
type barrier struct{ start, add, flush action }

func (c *compiler) flwor(e *ast.FLWOR, to sink) action {
	for _, clause := range e.Clauses {
		switch clause.(type) {
		case *ast.Let, *ast.Where:
		default:
			to = to.notLast()
		}
	}
	return flworCompiler{c, e, to}.upTo(len(e.Clauses), func() action { return c.push(e.Return, to) })
}

// flworCompiler compiles one FLWOR. A tuple is the content of its variables' slots, so tuples stream at no cost.
type flworCompiler struct {
	*compiler
	e  *ast.FLWOR
	to sink
}

// upTo compiles the clauses before end.
func (c flworCompiler) upTo(end int, next stage) action {
	if end == 0 {
		return next()
	}
	c.unit.size++
	index := end - 1
	var hold func() barrier
	switch clause := c.e.Clauses[index].(type) {
	case *ast.OrderBy:
		hold = func() barrier { return c.orderBy(clause, c.live(index), c.limitAfter(index), next) }
	case *ast.GroupBy:
		hold = func() barrier { return c.groupBy(clause, c.needsAfter(index), next) }
	case *ast.Lookahead:
		hold = func() barrier { return c.lookahead(clause, c.live(index), next) }
	case *ast.Count:
		return c.countClause(index, next)
	default:
		return c.upTo(index, func() action { return c.clause(clause, next) })
	}
	var b barrier
	fill := c.upTo(index, func() action {
		b = hold()
		return b.add
	})
	return inTurn(b.start, fill, b.flush)
}

// needsAfter is what the FLWOR reads after the clause at index.
func (c flworCompiler) needsAfter(index int) analysis.Needs {
	return c.facts.Needs(&ast.FLWOR{Clauses: c.e.Clauses[index+1:], Return: c.e.Return})
}

// live is the part of a tuple that must outlast the clause at index.
func (c flworCompiler) live(index int) snapshot {
	needs := c.needsAfter(index)
	var vars []*ast.Var
	for _, clause := range c.e.Clauses[analysis.LeadingLets(c.e.Clauses):index] {
		vars = append(vars, analysis.Bound(clause)...)
	}
	return c.snapshot(slices.DeleteFunc(vars, func(v *ast.Var) bool { return !needs.Reads(v) }))
}

// limitAfter gives the most tuples that are of use after the clause at index. It is nil if all may be.
func (c flworCompiler) limitAfter(index int) func(*frame) int {
	for later := index + 1; later < len(c.e.Clauses); later++ {
		switch c.e.Clauses[later].(type) {
		case *ast.Let:
		case *ast.Count:
			if limit := ast.Limit(c.e.Clauses[later].(*ast.Count).Var, c.e.Clauses[later+1:]...); limit < math.MaxInt {
				return func(*frame) int { return limit }
			}
		default:
			return nil
		}
	}
	if !c.facts.Result(c.e.Return).AtLeastOne {
		return nil
	}
	return c.to.wanted
}

func (c *compiler) clause(clause ast.Clause, next stage) action {
	switch clause := clause.(type) {
	case *ast.For:
		return c.forClause(clause, next)
	case *ast.Let:
		return c.letClause(clause, next)
	case *ast.Where:
		cond, rest := c.test(clause.Cond), next()
		return func(f *frame) error {
			if truth, err := cond(f); err != nil || !truth {
				return err
			}
			return rest(f)
		}
	}
	return c.window(clause.(*ast.Window), next)
}

// countClause compiles the clauses up to the count at index, and stops them once no further tuple can pass.
func (c flworCompiler) countClause(index int, next stage) action {
	counter, limit := c.newSlot(), ast.Limit(c.e.Clauses[index].(*ast.Count).Var, c.e.Clauses[index+1:]...)
	loop := c.upTo(index, func() action {
		at := c.bindItem(c.e.Clauses[index].(*ast.Count).Var)
		rest := next()
		return func(f *frame) error {
			s := &f.slots[counter]
			s.n++
			f.slots[at].one = xdm.Integer(s.n)
			if err := rest(f); err != nil || s.n < limit {
				return err
			}
			return s
		}
	})
	return func(f *frame) error {
		f.slots[counter].n = 0
		return f.slots[counter].unless(loop(f))
	}
}

func (c *compiler) forClause(clause *ast.For, next stage) action {
	pos := clause.In.Origin().Pos
	if clause.Position == nil && !clause.AllowingEmpty {
		at := c.bindItem(clause.Var)
		rest := next()
		return c.push(clause.In, checkingItems(clause.Var, pos, func(f *frame, item xdm.Item) error {
			f.slots[at].one = item
			return rest(f)
		}))
	}
	counter, at, position := c.newSlot(), c.bind(clause.Var), c.bind(clause.Position)
	rest, check := next(), checkDeclared(clause.Var, pos)
	bind := func(f *frame, item xdm.Item) error {
		if _, err := check(f, value{one: item}); err != nil {
			return err
		}
		f.slots[at].one = item
		f.set(position, value{one: xdm.Integer(f.slots[counter].n)})
		return rest(f)
	}
	loop := c.push(clause.In, sink{item: func(f *frame, item xdm.Item) error {
		f.slots[counter].n++
		return bind(f, item)
	}})
	return func(f *frame) error {
		f.slots[counter].n = 0
		if err := loop(f); err != nil || !clause.AllowingEmpty || f.slots[counter].n > 0 {
			return err
		}
		return bind(f, nil)
	}
}

// letClause is lazy, unless there is a declared type to check.
func (c *compiler) letClause(clause *ast.Let, next stage) action {
	if clause.Var.Type == nil {
		at := c.bindLazily(clause.Var, c.value(clause.Value))
		rest := next()
		return func(f *frame) error {
			f.slots[at] = slot{}
			return rest(f)
		}
	}
	get := mapped(c.value(clause.Value), checkDeclared(clause.Var, clause.Value.Origin().Pos))
	at := c.bind(clause.Var)
	rest := next()
	return then(get, func(f *frame, v value) error {
		f.slots[at].value = v
		return rest(f)
	})
}

func (c *compiler) lookahead(clause *ast.Lookahead, live snapshot, next stage) barrier {
	type batch struct {
		saved  []value
		tuples int
	}
	at, width := c.newSlot(), len(live.slots)
	announce := c.push(clause.Announce, ignoring(func(*frame) error { return nil }))
	rest := next()
	// A flush in mid-stream ends with the tuple that is current, so the clauses before go on undisturbed.
	flush := func(f *frame) error {
		held := f.slots[at].one.(*batch)
		for i := range held.tuples {
			live.restore(f, held.saved[i*width:])
			if err := rest(f); err != nil {
				return err
			}
		}
		clear(held.saved)
		*held = batch{saved: held.saved[:0]}
		return nil
	}
	start := func(f *frame) error {
		f.slots[at].one = &batch{}
		return nil
	}
	return barrier{start: start, flush: flush, add: func(f *frame) (err error) {
		if err = announce(f); err != nil {
			if _, catchable := asCatchable(err); !catchable {
				return err
			}
		}
		held := f.slots[at].one.(*batch)
		held.tuples++
		if held.saved, err = live.save(f, held.saved); err != nil || held.tuples < clause.Size {
			return err
		}
		return flush(f)
	}}
}
