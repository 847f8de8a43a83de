package relational

import (
	"fmt"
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

// accepted lists the conditions that w.where holds, in the same order.
func (w *writer) accepted() []wrappers.Condition {
	var conditions []wrappers.Condition
	for i, cond := range w.request.Where {
		if w.verdicts[i].Grade != wrappers.Refused {
			conditions = append(conditions, cond)
		}
	}
	return conditions
}

// refuseAllPairs refuses to join large tables by inequalities alone. The database would try every pair of rows,
// whereas the engine sorts one side, or hashes it by an equality that SQL cannot express.
func (w *writer) refuseAllPairs() {
	if w.hasParams {
		return
	}
	for _, b := range w.request.From {
		if slices.ContainsFunc(w.looselyJoined(b), w.isLarge) && w.isLarge(b) {
			w.refuse("the database would try every pair of rows")
		}
	}
}

// looselyJoined returns the tables that inequalities join b to, if nothing that an index serves joins it to any.
func (w *writer) looselyJoined(b *wrappers.Binding) (others []*wrappers.Binding) {
	rest := slices.DeleteFunc(slices.Clone(w.request.From), func(other *wrappers.Binding) bool { return other == b })
	indexedBounds := 0
	for _, cond := range w.accepted() {
		if usesOnly(cond, rest) || usesOnly(cond, []*wrappers.Binding{b}) {
			continue
		}
		c, ok := cond.(wrappers.Compare)
		if !ok || c.Op != "!=" && !isOrdering(c.Op) {
			return nil
		}
		own, other := c.Left.(wrappers.Field), c.Right.(wrappers.Field)
		if other.Of == b {
			own, other = other, own
		}
		if isOrdering(c.Op) && (w.column(own).info().indexed || w.column(other).info().indexed) {
			indexedBounds++
		}
		others = append(others, other.Of)
	}
	if indexedBounds > 1 {
		return nil
	}
	return others
}

// isLarge reports whether many rows of a table meet the conditions that are on it alone.
func (w *writer) isLarge(b *wrappers.Binding) bool {
	alone, where := []*wrappers.Binding{b}, []string{"1 = 1"}
	for i, cond := range w.accepted() {
		if usesOnly(cond, alone) {
			where = append(where, w.where[i])
		}
	}
	return w.hasRow(fmt.Sprintf("SELECT 1 %s WHERE %s LIMIT 1 OFFSET %d", w.from(alone), all(where...), manyRows))
}
