package relational

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/xylem-mediator/xylem/wrappers"
)

// manyRows is the size from which a table is not worth pairing with every row of another such table.
const manyRows = 2000

// isIndexed reports whether indexes lead from the host variables to the rows of every table.
func (w *writer) isIndexed() bool {
	reached := map[*wrappers.Binding]bool{}
	lookUp := func(target, by wrappers.Term) {
		field, isField := target.(wrappers.Field)
		other, byField := by.(wrappers.Field)
		_, byParam := by.(wrappers.Param)
		if isField && w.column(field).info().indexed && (byParam || byField && reached[other.Of]) {
			reached[field.Of] = true
		}
	}
	for range w.request.From {
		for _, cond := range w.accepted() {
			if c, ok := cond.(wrappers.Compare); ok && c.Op == "=" {
				lookUp(c.Left, c.Right)
				lookUp(c.Right, c.Left)
			}
		}
	}
	return len(reached) == len(w.request.From)
}

// accepted lists the conditions that are not refused.
func (w *writer) accepted() []wrappers.Condition {
	var conditions []wrappers.Condition
	for i, cond := range w.request.Where {
		if w.verdicts[i].Grade != wrappers.Refused {
			conditions = append(conditions, cond)
		}
	}
	return conditions
}

const allPairs = "the database would try every pair of rows"

// triesAllPairs reports whether the conditions join one of the tables to another, both large, in no way that an index
// or a hash table serves. The engine does better: it sorts one side, or hashes it by what SQL cannot express.
func (w *writer) triesAllPairs(tables []*wrappers.Binding, where []wrappers.Condition) bool {
	isLarge := func(b *wrappers.Binding) bool { return w.isLarge(b, slices.Concat(w.request.Where, where)) }
	return slices.ContainsFunc(tables, func(b *wrappers.Binding) bool {
		return slices.ContainsFunc(w.looselyJoined(b, where), isLarge) && isLarge(b)
	})
}

// looselyJoined returns the tables that b is joined to, if that is only by inequalities or by alternatives without an index.
func (w *writer) looselyJoined(b *wrappers.Binding, where []wrappers.Condition) (others []*wrappers.Binding) {
	rest := slices.DeleteFunc(slices.Collect(maps.Keys(w.aliases)), func(other *wrappers.Binding) bool { return other == b })
	indexedBounds := 0
	for _, cond := range where {
		if usesOnly(cond, rest) || usesOnly(cond, []*wrappers.Binding{b}) {
			continue
		}
		alternatives, isChoice := cond.(wrappers.Or)
		if isChoice {
			cond = alternatives[0]
		}
		c, _ := cond.(wrappers.Compare)
		own, _ := c.Left.(wrappers.Field)
		other, ok := c.Right.(wrappers.Field)
		if !ok {
			return nil
		}
		if other.Of == b {
			own, other = other, own
		}
		switch indexed := w.column(own).info().indexed; {
		case isOrdering(c.Op) && (indexed || w.column(other).info().indexed):
			indexedBounds++
		case !isOrdering(c.Op) && c.Op != "!=" && (c.Op != "=" || !isChoice || indexed):
			return nil
		}
		others = append(others, other.Of)
	}
	if indexedBounds > 1 {
		return nil
	}
	return others
}

// isLarge reports whether many rows of a table meet the conditions that are on it alone. It leaves out those with
// host variables, so that a statement is written alike before and after they are known.
func (w *writer) isLarge(b *wrappers.Binding, where []wrappers.Condition) bool {
	probe := w.session.newWriter(w.ctx, &wrappers.Request{}, nil)
	alone, tests := []*wrappers.Binding{b}, []string{"1 = 1"}
	for _, cond := range where {
		if probe.hasParams = false; usesOnly(cond, alone) {
			if test := probe.condition(cond, true); !probe.hasParams {
				tests = append(tests, test.sql)
			}
		}
	}
	large := probe.hasRow(fmt.Sprintf("SELECT 1 %s WHERE %s LIMIT 1 OFFSET %d", probe.from(alone), all(tests...), manyRows))
	w.err = cmp.Or(w.err, probe.err)
	return large
}
