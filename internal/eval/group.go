package eval

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
	"github.com/xylem-mediator/xylem/internal/eval/rewrite"
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// grouping is a compiled group by.
type grouping struct {
	keys      []getter[xdm.Item]
	comparers []operator.Comparer
	carried   []carrier
	// slots has those of the keys' variables, then those of the carried ones.
	slots []int
}

// carrier adds the current tuple to what a group holds for one variable.
type carrier = func(f *frame, held *value) error

// groups is the state of a group by.
type groups struct {
	numbers []*numbering
	// combined numbers the pairs of the number of all earlier keys and that of the next.
	combined []map[[2]int]int
	current  []xdm.Item
	// held has, for each group, a value for each of the grouping's slots.
	held  []value
	count int
}

func (c *compiler) groupBy(clause *ast.GroupBy, needs analysis.Needs, next stage) barrier {
	g := c.grouping(clause, needs)
	at, rest := c.newSlot(), next()
	return barrier{
		start: func(f *frame) error {
			state := &groups{current: make([]xdm.Item, len(g.keys))}
			for _, comparer := range g.comparers {
				state.numbers = append(state.numbers, newNumbering(f.run.zoned(comparer)))
				state.combined = append(state.combined, map[[2]int]int{})
			}
			f.slots[at].one = state
			return nil
		},
		add: func(f *frame) error { return g.add(f, f.slots[at].one.(*groups)) },
		flush: func(f *frame) (err error) {
			state := f.slots[at].take().one.(*groups)
			for group := 0; group < state.count && err == nil; group++ {
				for i, slot := range g.slots {
					f.slots[slot].value = state.held[group*len(g.slots)+i]
				}
				if err = rest(f); err == nil {
					err = f.run.tick()
				}
			}
			return err
		},
	}
}

func (c *compiler) grouping(clause *ast.GroupBy, needs analysis.Needs) *grouping {
	g := &grouping{}
	for _, key := range clause.Keys {
		pos := key.Value.Origin().Pos
		get := c.atom(key.Value, "a key of group by")
		if key.Var.Type != nil {
			check := checkDeclared(key.Var, pos)
			get = mapped(get, func(f *frame, item xdm.Item) (xdm.Item, error) {
				_, err := check(f, value{one: item})
				return item, err
			})
		}
		g.keys, g.slots = append(g.keys, get), append(g.slots, c.bind(key.Var))
		g.comparers = append(g.comparers, operator.Comparer{Collation: c.collation(key.Collation, pos)})
	}
	for _, let := range clause.Carried {
		if needs.Reads(let.Var) {
			g.carried, g.slots = append(g.carried, c.carrier(let.Value)), append(g.slots, c.bind(let.Var))
		}
	}
	return g
}

func (c *compiler) carrier(e ast.Expr) carrier {
	if call, ok := e.(*ast.Call); ok && call.Name.Space == rewrite.Space && call.Name.Local == rewrite.Fold {
		return c.foldCarrier(call)
	}
	get := c.value(e)
	return func(f *frame, held *value) error {
		v, err := get(f)
		if err != nil {
			return err
		}
		v.one = detached(v.one)
		return held.addAll(f.run, v)
	}
}

func (g *grouping) add(f *frame, state *groups) error {
	group := 0
	for i, get := range g.keys {
		key, err := get(f)
		if err != nil {
			return err
		}
		state.current[i] = key
		group = state.refine(group, i, key)
	}
	if group == state.count {
		state.count++
		for _, key := range state.current {
			state.held = append(state.held, value{one: detached(key)})
		}
		state.held = append(state.held, make([]value, len(g.carried))...)
	}
	held := state.held[group*len(g.slots)+len(g.keys):]
	for i, carry := range g.carried {
		if err := carry(f, &held[i]); err != nil {
			return err
		}
	}
	return nil
}

// refine numbers the groups of the keys up to the one at index, in the order of their first tuples.
func (s *groups) refine(earlier, index int, key xdm.Item) int {
	pair := [2]int{earlier, -1}
	if key != nil {
		pair[1], _ = s.numbers[index].of(key.(xdm.Atomic))
	}
	group, seen := s.combined[index][pair]
	if !seen {
		group = len(s.combined[index])
		s.combined[index][pair] = group
	}
	return group
}
