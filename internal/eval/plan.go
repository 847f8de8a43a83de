package eval

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
	"github.com/xylem-mediator/xylem/internal/eval/join"
	"github.com/xylem-mediator/xylem/internal/eval/rewrite"
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// planCall compiles a call that a rewrite made. Their values are items of the types in this file.
func (c *compiler) planCall(e *ast.Call) form {
	switch e.Name.Local {
	case rewrite.Entry:
		return form{item: c.entry(e)}
	case rewrite.Index:
		return form{item: c.index(e)}
	case rewrite.Remembered:
		return form{value: c.remembered(e)}
	case rewrite.Match:
		return form{item: c.match(e)}
	case rewrite.Candidates:
		return streamed(c.candidates, e)
	case rewrite.Exact:
		return form{test: mapped(c.value(e.Args[0]), func(_ *frame, v value) (bool, error) { return v.one.(*match).Exact, nil })}
	}
	return form{value: mapped(c.value(e.Args[0]), func(_ *frame, v value) (value, error) {
		state := v.one.(*folded)
		if state.err != nil {
			return value{}, state.err
		}
		v, err := state.result()
		return v, xdm.Placed(err, e.Pos)
	})}
}

// operands is one side of a comparison, evaluated ahead of time. If that failed, the comparison itself will tell.
type operands struct {
	atoms  xdm.Sequence
	failed bool
}

func (c *compiler) operands(e ast.Expr) getter[operands] {
	get := c.collect(c.atomized(e))
	return func(f *frame) (operands, error) {
		v, err := get(f)
		if _, catchable := asCatchable(err); catchable {
			return operands{failed: true}, nil
		} else if err != nil {
			return operands{}, err
		}
		atoms, err := v.sequence(f.run)
		return operands{atoms: atoms}, err
	}
}

type entry struct {
	item xdm.Item
	// second has the keys for the comparison that narrows the first, if there is one.
	keys, second operands
}

// optionalOperands compiles the argument at index, if the call has it.
func (c *compiler) optionalOperands(e *ast.Call, index int) getter[operands] {
	if index >= len(e.Args) {
		return constant(operands{})
	}
	return c.operands(e.Args[index])
}

func (c *compiler) entry(e *ast.Call) getter[xdm.Item] {
	second := c.optionalOperands(e, 2)
	return combined(c.value(e.Args[0]), c.operands(e.Args[1]), func(f *frame, v value, keys operands) (xdm.Item, error) {
		others, err := second(f)
		return &entry{v.one, keys, others}, err
	})
}

type index struct {
	first, second *join.Index
	items         xdm.Sequence
}

func (keys operands) addTo(x *join.Index) {
	switch {
	case x == nil:
	case keys.failed:
		x.AddDoubtful()
	default:
		x.Add(keys.atoms...)
	}
}

func (c *compiler) index(e *ast.Call) getter[xdm.Item] {
	ops, at := e.Args[:len(e.Args)-1], c.newSlot()
	fill := c.push(e.Args[len(ops)], sink{item: func(f *frame, item xdm.Item) error {
		x, next := f.slots[at].one.(*index), item.(*entry)
		x.items = append(x.items, next.item)
		next.keys.addTo(x.first)
		next.second.addTo(x.second)
		return nil
	}})
	return func(f *frame) (xdm.Item, error) {
		var parts [2]*join.Index
		for i, name := range ops {
			op, general, _ := operator.ParseComparison(name.(*ast.Literal).Value.String())
			parts[i] = &join.Index{Op: op, General: general, Zone: f.run.zone}
		}
		f.slots[at].one = &index{first: parts[0], second: parts[1]}
		err := fill(f)
		return f.slots[at].take().one, err
	}
}

// memo is a value with the inputs that it was worked out from.
type memo struct {
	from  []value
	value value
	known bool
}

func (c *compiler) remembered(e *ast.Call) getter[value] {
	inputs, choices := c.inputs(e), compileAll(e.Args, c.value)
	site := c.program.memos
	c.program.memos++
	return func(f *frame) (value, error) {
		from, err := inputs(f)
		if err != nil {
			return value{}, err
		}
		last := &f.run.memos[site]
		switch same := slices.EqualFunc(from, last.from, identical); {
		case same && last.known:
			return last.value, nil
		case !same && len(choices) > 1:
			*last = memo{from: from}
			return choices[1](f)
		}
		v, err := choices[0](f)
		*last = memo{from, v, err == nil}
		return v, err
	}
}

// inputs gives the values of the variables that e reads, and the root if it reads that.
func (c *compiler) inputs(e ast.Expr) getter[[]value] {
	needs := c.facts.Needs(e)
	vars, focus := c.snapshot(needs.Free), constant[xdm.Item](nil)
	if needs.Reads(analysis.ContextRoot) {
		focus = c.contextItem(e.Origin().Pos)
	}
	return mapped(focus, func(f *frame, item xdm.Item) ([]value, error) {
		if n, ok := item.(*xdm.Node); ok {
			item = n.Root()
		}
		return vars.save(f, []value{{one: item}})
	})
}

type match struct {
	join.Matches
	of value
}

func (c *compiler) match(e *ast.Call) getter[xdm.Item] {
	probe, secondProbe := c.operands(e.Args[1]), c.optionalOperands(e, 2)
	return mapped(c.value(e.Args[0]), func(f *frame, v value) (xdm.Item, error) {
		x, indexed := v.one.(*index)
		if !indexed || len(x.items) == 0 {
			return &match{join.Matches{All: !indexed}, v}, nil
		}
		values, err := probe(f)
		if err != nil || values.failed {
			return &match{join.Matches{All: true}, valueOf(x.items)}, err
		}
		found := x.first.Find(values.atoms...)
		if x.second != nil {
			if values, err = secondProbe(f); err == nil && !values.failed {
				found = found.Within(x.second.Find(values.atoms...))
			}
		}
		return &match{found, valueOf(x.items)}, err
	})
}

func (c *compiler) candidates(e *ast.Call, to sink) action {
	return then(c.value(e.Args[0]), func(f *frame, v value) error {
		m := v.one.(*match)
		if m.All {
			return to.all(f, m.of)
		}
		if to.blind {
			return to.all(f, rangeValue(intRange{step: 1, count: int64(m.Len())}))
		}
		for _, position := range m.Items() {
			if err := to.item(f, m.of.at(int(position))); err != nil {
				return err
			}
			if err := f.run.tick(); err != nil {
				return err
			}
		}
		return nil
	})
}

// folded is a running aggregate of a group. Its error is raised only if its result is read.
type folded struct {
	accumulator
	err error
}

func (c *compiler) foldCarrier(e *ast.Call) carrier {
	folding := c.fold(e.Args[0].(*ast.Call))
	return func(f *frame, held *value) error {
		if held.one == nil {
			held.one = &folded{accumulator: folding.start(f.run)}
		}
		state := held.one.(*folded)
		if state.err != nil {
			return nil
		}
		f.slots[folding.at].one = state.accumulator
		err := folding.feed(f)
		if _, catchable := asCatchable(err); catchable {
			state.err = err
			return nil
		}
		return err
	}
}
