package eval

import (
	"math"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// span is a run of positions: the items to skip, and then the most to take.
type span struct{ skip, take int }

var everything = span{0, math.MaxInt}

// spanBetween covers the positions from first up to, but not including, end. NaN gives none.
func spanBetween(first, end float64) span {
	const beyond = 1 << 62
	first, end = min(max(first, 1), beyond), min(end, beyond)
	if !(first < end) {
		return span{}
	}
	return span{skip: int(first) - 1, take: int(end) - int(first)}
}

// filter compiles input[predicate].
func (c *compiler) filter(input stream, predicate ast.Expr) stream {
	return func(to sink) action {
		needs := c.facts.Needs(predicate)
		if name, _ := ast.Called(predicate); name == "last" {
			return c.last(input, to)
		}
		if !needs.ReadsFocus() && !needs.Impure {
			return c.slice(input, c.fixedSpan(predicate), to)
		}
		if op, bound, ok := c.positionBound(predicate); ok {
			return c.slice(input, c.boundedSpan(op, bound), to)
		}
		if !needs.Reads(analysis.ContextItem, analysis.ContextRoot, analysis.ContextPosition) && !needs.Impure {
			return c.filterBySize(input, predicate, to)
		}
		var accept getter[bool]
		at := c.focused(func() { accept = c.predicate(predicate) })
		return c.overFocus(input, at, needs.Reads(analysis.ContextSize), func(f *frame) error {
			if ok, err := accept(f); err != nil || !ok {
				return err
			}
			return to.item(f, f.slots[at].one)
		})
	}
}

// predicate compiles the verdict on the item in focus.
func (c *compiler) predicate(e ast.Expr) getter[bool] {
	if class := c.facts.Result(e).Class; class != analysis.Anything && class != analysis.Atomics {
		return c.test(e)
	}
	at := c.focus
	return mapped(c.opening(c.form(e)), func(f *frame, v value) (bool, error) {
		selected, err := spanOf(v, e.Origin().Pos)
		position := f.slots[at].n
		return position > selected.skip && position-selected.skip <= selected.take, err
	})
}

// spanOf gives the positions that the value of a predicate selects.
func spanOf(v value, pos xdm.Pos) (span, error) {
	if xdm.IsNumeric(v.one) {
		return spanWhere("=", v.one.(xdm.Atomic)), nil
	}
	if truth, err := truthOf(v, pos); !truth {
		return span{}, err
	}
	return everything, nil
}

// spanWhere gives the positions that stand in op to a number.
func spanWhere(op ast.Op, number xdm.Atomic) span {
	x := xdm.Float64(number)
	below, above := math.Floor(x), math.Ceil(x)
	if _, isDecimal := number.(xdm.Decimal); isDecimal && below == above {
		// A long decimal may round to a whole double.
		switch xdm.Exact(number).Cmp(xdm.Exact(xdm.Integer(x))) {
		case -1:
			below--
		case 1:
			above++
		}
	}
	switch op {
	case "<", "lt":
		return spanBetween(1, above)
	case "<=", "le":
		return spanBetween(1, below+1)
	case ">", "gt":
		return spanBetween(below+1, math.Inf(1))
	case ">=", "ge":
		return spanBetween(above, math.Inf(1))
	}
	return spanBetween(above, below+1)
}

// fixedSpan compiles a predicate that reads no focus.
func (c *compiler) fixedSpan(predicate ast.Expr) getter[span] {
	pos := predicate.Origin().Pos
	if literal, ok := predicate.(*ast.Literal); ok {
		if selected, err := spanOf(value{one: literal.Value}, pos); err == nil {
			return constant(selected)
		}
	}
	return mapped(c.opening(c.form(predicate)), func(_ *frame, v value) (span, error) { return spanOf(v, pos) })
}

// positionBound recognises a comparison of position() that reads no other focus and selects one run of items.
func (c *compiler) positionBound(predicate ast.Expr) (ast.Op, ast.Expr, bool) {
	comparison, ok := predicate.(*ast.Binary)
	if !ok {
		return "", nil, false
	}
	op, position, bound := comparison.Op, comparison.Left, comparison.Right
	if name, _ := ast.Called(bound); name == "position" {
		op, position, bound = analysis.Mirror(op), bound, position
	}
	name, _ := ast.Called(position)
	needs := c.facts.Needs(bound)
	if name != "position" || analysis.Mirror(op) == "" || needs.ReadsFocus() || needs.Impure {
		return "", nil, false
	}
	if r, ok := bound.(*ast.Binary); ok && r.Op == "to" {
		return op, bound, op == "="
	}
	return op, bound, op != "=" || c.facts.Result(bound).AtMostOne
}

// boundedSpan gives the positions that stand in op to any of the values of bound.
func (c *compiler) boundedSpan(op ast.Op, bound ast.Expr) getter[span] {
	compare := c.comparison(op, bound.Origin())
	get := c.value(bound)
	if !compare.general {
		get = c.valueOf(form{item: c.atom(bound, "an operand of "+string(op))})
	}
	return mapped(get, func(f *frame, v value) (selected span, err error) {
		if v, err = atomize(v); err != nil {
			return selected, xdm.Placed(err, compare.pos)
		}
		if v.ints != nil && op == "=" {
			return spanBetween(xdm.Float64(v.at(0).(xdm.Atomic)), xdm.Float64(v.at(v.len()-1).(xdm.Atomic))+1), nil
		}
		for i := 0; i < v.len() && err == nil; i++ {
			number := v.at(i).(xdm.Atomic)
			if _, err := compare.atoms(f.run, xdm.Integer(1), number); err != nil {
				return selected, err
			}
			if text, ok := number.(xdm.Untyped); ok {
				parsed, _ := cast.ParseDouble(string(text))
				number = xdm.Double(parsed)
			}
			if wider := spanWhere(op, number); wider.take > selected.take {
				selected = wider
			}
			err = f.run.tick()
		}
		return selected, err
	})
}

// filterBySize compiles a predicate that reads only last().
func (c *compiler) filterBySize(input stream, predicate ast.Expr, to sink) action {
	var choose getter[span]
	at := c.focused(func() { choose = c.fixedSpan(predicate) })
	return then(c.collect(input), func(f *frame, v value) error {
		if v.isEmpty() {
			return nil
		}
		f.slots[at+1].n = v.len()
		selected, err := choose(f)
		if err != nil {
			return err
		}
		return to.all(f, v.slice(selected.skip, selected.take))
	})
}

// slice sends the items in a span, and stops the input after the last of them.
func (c *compiler) slice(input stream, choose getter[span], to sink) action {
	skip, take := c.newSlot(), c.newSlot()
	send := func(f *frame, v value) error {
		toSkip, toTake := &f.slots[skip], &f.slots[take]
		part := v.slice(toSkip.n, toTake.n)
		toSkip.n, toTake.n = max(0, toSkip.n-v.len()), toTake.n-part.len()
		if err := to.all(f, part); err != nil || toTake.n > 0 {
			return err
		}
		return toTake
	}
	loop := input(sink{
		whole:  send,
		item:   func(f *frame, item xdm.Item) error { return send(f, value{one: item}) },
		wanted: func(f *frame) int { return f.slots[skip].n + min(f.slots[take].n, math.MaxInt-f.slots[skip].n) },
	})
	// A fault in the choice is no fault if there is nothing to choose from.
	return func(f *frame) error {
		selected, fault := choose(f)
		if fault != nil {
			if _, catchable := asCatchable(fault); !catchable {
				return fault
			}
			selected = span{}
		} else if selected.take == 0 {
			return nil
		}
		f.slots[skip].n, f.slots[take].n = selected.skip, selected.take
		err := loop(f)
		if fault != nil && err == error(&f.slots[take]) {
			return fault
		}
		return f.slots[take].unless(err)
	}
}

// last compiles input[last()], which holds one item only.
func (c *compiler) last(input stream, to sink) action {
	at := c.newSlot()
	keep := func(f *frame, item xdm.Item) error {
		f.slots[at].one = item
		return nil
	}
	loop := input(sink{item: keep, whole: func(f *frame, v value) error { return keep(f, v.at(v.len()-1)) }})
	return inTurn(resetting(at), loop, func(f *frame) error { return to.all(f, f.slots[at].take()) })
}
