package eval

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// sortKey is a compiled key of an order by.
type sortKey struct {
	ast.OrderKey
	get      getter[xdm.Item]
	comparer operator.Comparer
}

// sorter holds the tuples of an order by: for each, a value in every column, and width values in saved.
type sorter struct {
	keys    []sortKey
	columns [][]xdm.Item
	saved   []value
	width   int
	// limit is how many of the first tuples are wanted.
	limit int
}

func (c *compiler) orderBy(clause *ast.OrderBy, live snapshot, limit func(*frame) int, next stage) barrier {
	keys := make([]sortKey, len(clause.Keys))
	for i, key := range clause.Keys {
		comparer := operator.Comparer{Collation: c.collation(key.Collation, key.Value.Origin().Pos)}
		keys[i] = sortKey{key, c.atom(key.Value, "a key of order by"), comparer}
	}
	at, rest := c.newSlot(), next()
	return barrier{
		start: func(f *frame) error {
			s := &sorter{keys: keys, columns: make([][]xdm.Item, len(keys)), width: len(live.slots), limit: math.MaxInt}
			if limit != nil {
				s.limit = limit(f)
			}
			f.slots[at].one = s
			return nil
		},
		add: func(f *frame) error { return f.slots[at].one.(*sorter).add(f, &live) },
		flush: func(f *frame) error {
			s := f.slots[at].take().one.(*sorter)
			order, err := s.order(f.run)
			for i := 0; i < len(order) && err == nil; i++ {
				live.restore(f, s.saved[order[i]*s.width:])
				if err = rest(f); err == nil {
					err = f.run.tick()
				}
			}
			return err
		},
	}
}

func (s *sorter) add(f *frame, live *snapshot) (err error) {
	for i := range s.keys {
		key, err := s.keys[i].get(f)
		if err != nil {
			return err
		}
		s.columns[i] = append(s.columns[i], detached(key))
	}
	if s.saved, err = live.save(f, s.saved); err != nil {
		return err
	}
	for i := len(s.saved) - s.width; i < len(s.saved); i++ {
		s.saved[i].one = detached(s.saved[i].one)
	}
	// Under a limit, the tuples that can no longer be among the first are dropped now and then.
	const slack = 256
	if (len(s.columns[0])-slack)/2 < s.limit {
		return nil
	}
	order, err := s.order(f.run)
	if err != nil {
		return err
	}
	for i := range s.columns {
		s.columns[i] = pick(s.columns[i], 1, order)
	}
	s.saved = pick(s.saved, s.width, order)
	return nil
}

// pick returns the given rows of a table.
func pick[T any](table []T, width int, rows []int) []T {
	picked := make([]T, 0, len(table))
	for _, row := range rows {
		picked = append(picked, table[row*width:][:width]...)
	}
	return picked
}

// order returns the indexes of the wanted tuples, sorted.
func (s *sorter) order(r *run) ([]int, error) {
	comparisons := make([]func(a, b int) int, len(s.keys))
	for i := range s.keys {
		var err error
		if comparisons[i], err = s.keys[i].comparison(r, s.columns[i]); err != nil {
			return nil, err
		}
	}
	order := make([]int, len(s.columns[0]))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int {
		for i := 0; i < len(comparisons) && !r.cancelled.Load(); i++ {
			if verdict := comparisons[i](a, b); verdict != 0 {
				return verdict
			}
		}
		return a - b
	})
	return order[:min(len(order), s.limit)], r.tick()
}

// The ranks of keys, in ascending order with empty least.
const (
	emptyRank int8 = iota - 2
	nanRank
	valueRank
)

// comparison checks that the values of a column can be compared, and returns the comparison of two rows.
func (k *sortKey) comparison(r *run, column []xdm.Item) (func(a, b int) int, error) {
	comparer := r.zoned(k.comparer)
	ranks := make([]int8, len(column))
	var first xdm.Atomic
	for i, item := range column {
		if item == nil {
			ranks[i] = emptyRank
			continue
		}
		if xdm.IsNaN(item) {
			ranks[i] = nanRank
		}
		if first == nil {
			first = item.(xdm.Atomic)
		} else if _, err := comparer.Order(first, item.(xdm.Atomic)); err != nil {
			return nil, xdm.Placed(err, k.Value.Origin().Pos)
		}
	}
	values, direction, rankSign := valueOrder(comparer, column, first), 1, 1
	if k.Descending {
		direction = -1
	}
	if k.EmptyGreatest {
		rankSign = -1
	}
	return func(a, b int) int {
		if ranks[a] != valueRank || ranks[b] != valueRank {
			return direction * rankSign * int(ranks[a]-ranks[b])
		}
		return direction * values(a, b)
	}, nil
}

// valueOrder compares the values of two rows, unboxed where all compare as strings or as doubles.
func valueOrder(comparer operator.Comparer, column []xdm.Item, sample xdm.Atomic) func(a, b int) int {
	switch sample.(type) {
	case xdm.String, xdm.Untyped:
		texts := unboxed(column, func(atom xdm.Atomic) string { return comparer.Collation.Key(atom.String()) })
		return func(a, b int) int { return strings.Compare(texts[a], texts[b]) }
	}
	if slices.ContainsFunc(column, isDouble) || !slices.ContainsFunc(column, exceedsDouble) {
		numbers := unboxed(column, xdm.Float64)
		return func(a, b int) int { return cmp.Compare(numbers[a], numbers[b]) }
	}
	return func(a, b int) int {
		verdict, _ := comparer.Order(column[a].(xdm.Atomic), column[b].(xdm.Atomic))
		return verdict
	}
}

func isDouble(item xdm.Item) bool {
	_, ok := item.(xdm.Double)
	return ok
}

// exceedsDouble reports whether an item is anything but absent or an integer that a double holds exactly.
func exceedsDouble(item xdm.Item) bool {
	n, ok := item.(xdm.Integer)
	return item != nil && (!ok || n < -1<<53 || n > 1<<53)
}

func unboxed[T any](column []xdm.Item, unbox func(xdm.Atomic) T) []T {
	values := make([]T, len(column))
	for i, item := range column {
		if item != nil {
			values[i] = unbox(item.(xdm.Atomic))
		}
	}
	return values
}
