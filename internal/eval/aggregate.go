package eval

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// aggregateFunction compiles the functions that need not hold their input.
func (c *compiler) aggregateFunction(e builtinCall) (form, bool) {
	switch name := e.Name.Local; {
	case name == "count":
		return form{item: asInteger(c.count(e.Args[0]))}, true
	case name == "sum" && len(e.Args) == 2:
		total, zero := c.aggregate(e.Call), c.argument(e.Args[1], e.param(1))
		return form{value: mapped(total, func(f *frame, v value) (value, error) {
			if v.isEmpty() {
				return zero(f)
			}
			return v, nil
		})}, true
	case len(e.Args) != 1:
	case name == "sum", name == "avg", name == "min", name == "max":
		return form{value: c.aggregate(e.Call)}, true
	case name == "distinct-values":
		return streamed(c.distinctValues, e.Call), true
	}
	return form{}, false
}

// counting returns the sink that adds to a counter.
func counting(counter func(*frame) *int) sink {
	to := ignoring(func(f *frame) error {
		*counter(f)++
		return nil
	})
	to.whole = func(f *frame, v value) error {
		*counter(f) += v.len()
		return nil
	}
	return to
}

func (c *compiler) count(e ast.Expr) getter[int] {
	at := c.newSlot()
	loop := c.push(asManyAs(e), counting(func(f *frame) *int { return &f.slots[at].n }))
	return func(f *frame) (int, error) {
		f.slots[at].n = 0
		err := loop(f)
		return f.slots[at].n, err
	}
}

// asManyAs drops a last "for $x in E return 1" in favour of E, whose items may be counted at once.
func asManyAs(e ast.Expr) ast.Expr {
	loop, ok := e.(*ast.FLWOR)
	if !ok || len(loop.Clauses) < 2 {
		return e
	}
	before := loop.Clauses[:len(loop.Clauses)-1]
	last, isFor := loop.Clauses[len(before)].(*ast.For)
	if _, constant := loop.Return.(*ast.Literal); !isFor || !constant || last.AllowingEmpty || last.Var.Type != nil {
		return e
	}
	return &ast.FLWOR{At: loop.At, Clauses: before, Return: last.In}
}

// accumulator works out an aggregate one item at a time.
type accumulator interface{ result() (value, error) }

// fold is a compiled aggregate call. Its feed adds the argument's items to the accumulator in the slot at.
type fold struct {
	start func(*run) accumulator
	at    int
	feed  action
}

func (c *compiler) fold(e *ast.Call) fold {
	at := c.newSlot()
	atoms := func(start func(*run) accumulator) fold {
		return fold{start, at, c.atomized(e.Args[0])(sink{
			item: func(f *frame, item xdm.Item) error {
				return xdm.Placed(f.slots[at].one.(atomAccumulator).Add(item.(xdm.Atomic)), e.Pos)
			},
			untyped: func(f *frame, text string) error {
				return xdm.Placed(f.slots[at].one.(atomAccumulator).AddUntyped(text), e.Pos)
			},
		})}
	}
	switch name := e.Name.Local; name {
	case "sum", "avg":
		return atoms(func(*run) accumulator { return &total{average: name == "avg", zero: len(e.Args) == 1} })
	case "min", "max":
		comparer := c.comparerFor(e.At)
		return atoms(func(r *run) accumulator {
			return &extreme{operator.Extreme{Comparer: r.zoned(comparer), Max: name == "max"}}
		})
	case "data":
		return atoms(func(r *run) accumulator { return &kept{run: r} })
	case "head":
		first := c.push(e, sink{item: func(f *frame, item xdm.Item) error {
			f.slots[at].one.(*kept).one = item
			return nil
		}})
		return fold{func(*run) accumulator { return &kept{} }, at, func(f *frame) error {
			if f.slots[at].one.(*kept).isEmpty() {
				return first(f)
			}
			return nil
		}}
	}
	return fold{
		func(*run) accumulator { return new(tally) }, at,
		c.push(e.Args[0], counting(func(f *frame) *int { return &f.slots[at].one.(*tally).count })),
	}
}

func (c *compiler) aggregate(e *ast.Call) getter[value] {
	folding := c.fold(e)
	return func(f *frame) (value, error) {
		state := folding.start(f.run)
		f.slots[folding.at].one = state
		if err := folding.feed(f); err != nil {
			return value{}, err
		}
		v, err := state.result()
		return v, xdm.Placed(err, e.Pos)
	}
}

type atomAccumulator interface {
	Add(xdm.Atomic) error
	AddUntyped(string) error
}

// kept holds items of a group that fn:data or fn:head asks for.
type kept struct {
	value
	run *run
}

func (k *kept) Add(atom xdm.Atomic) error    { return k.add(k.run, detached(atom)) }
func (k *kept) AddUntyped(text string) error { return k.add(k.run, xdm.Untyped(strings.Clone(text))) }
func (k *kept) result() (value, error)       { return k.value, nil }

type tally struct{ count int }

func (t *tally) result() (value, error) { return value{one: xdm.Integer(t.count)}, nil }

// total is a sum, which is 0 over nothing if zero is set, or an average.
type total struct {
	operator.Sum
	average, zero bool
}

func (t *total) result() (value, error) {
	if t.average {
		mean, err := t.Average()
		return value{one: mean}, err
	}
	if t.Total() == nil && t.zero {
		return value{one: xdm.Integer(0)}, nil
	}
	return value{one: t.Total()}, nil
}

type extreme struct{ operator.Extreme }

func (e *extreme) Add(atom xdm.Atomic) error { return e.Extreme.Add(detached(atom).(xdm.Atomic)) }

func (e *extreme) AddUntyped(text string) error {
	number, err := cast.Double(text)
	if err != nil {
		return err
	}
	return e.Extreme.Add(xdm.Double(number))
}

func (e *extreme) result() (value, error) { return value{one: e.Result()}, nil }

// detached copies a string that is to be kept, since it may be a small part of a large buffer.
func detached(item xdm.Item) xdm.Item {
	switch text := item.(type) {
	case xdm.String:
		return xdm.String(strings.Clone(string(text)))
	case xdm.Untyped:
		return xdm.Untyped(strings.Clone(string(text)))
	}
	return item
}

// numbering numbers distinct values from 0. It looks strings up unboxed, and keeps copies of them.
type numbering struct {
	others  operator.Numbering
	texts   map[string]int
	ofOther []int
}

func newNumbering(comparer operator.Comparer) *numbering {
	return &numbering{others: operator.Numbering{Comparer: comparer}, texts: map[string]int{}}
}

func (n *numbering) ofText(text string) (id int, isNew bool) {
	key := n.others.Comparer.Collation.Key(text)
	if id, seen := n.texts[key]; seen {
		return id, false
	}
	id = len(n.texts) + len(n.ofOther)
	n.texts[strings.Clone(key)] = id
	return id, true
}

func (n *numbering) of(atom xdm.Atomic) (id int, isNew bool) {
	switch xdm.Base(atom).(type) {
	case xdm.String, xdm.Untyped, xdm.AnyURI:
		return n.ofText(atom.String())
	}
	id, isNew = n.others.Number(atom)
	if isNew {
		n.ofOther = append(n.ofOther, len(n.texts)+len(n.ofOther))
	}
	return n.ofOther[id], isNew
}

func (c *compiler) distinctValues(e *ast.Call, to sink) action {
	at, comparer, sendUntyped := c.newSlot(), c.comparerFor(e.At), to.untypedSender()
	loop := c.atomized(e.Args[0])(sink{
		untyped: func(f *frame, text string) error {
			if _, isNew := f.slots[at].one.(*numbering).ofText(text); isNew {
				return sendUntyped(f, strings.Clone(text))
			}
			return nil
		},
		item: func(f *frame, item xdm.Item) error {
			if _, isNew := f.slots[at].one.(*numbering).of(item.(xdm.Atomic)); isNew {
				return to.item(f, detached(item))
			}
			return nil
		},
	})
	return func(f *frame) error {
		f.slots[at].one = newNumbering(f.run.zoned(comparer))
		err := loop(f)
		f.slots[at].one = nil
		return err
	}
}
