package relational

import (
	"cmp"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/wrappers"
)

// written is a condition in SQL. It may be NULL where XQuery's is false.
type written struct {
	// sql is "" if the condition cannot be written.
	sql string
	// inexact says why the SQL is missing, or differs from the condition.
	inexact string
}

const never = "1 = 0"

// condition writes a condition. An inexact one holds for more rows if generous is set, and else for fewer.
func (w *writer) condition(cond wrappers.Condition, generous bool) written {
	switch c := cond.(type) {
	case wrappers.And:
		return w.connect(c, all, generous, generous)
	case wrappers.Or:
		return w.connect(c, w.dialect.either, generous, !generous)
	case wrappers.Not:
		inner := w.condition(c.Condition, !generous)
		if inner.sql != "" {
			inner.sql = w.dialect.not(inner.sql)
		}
		return inner
	case wrappers.Present:
		return w.present(c.Term.(wrappers.Field))
	case wrappers.Exists:
		return w.exists(c, generous)
	}
	return w.compare(cond.(wrappers.Compare), generous)
}

// connect joins conditions. With mayDrop, one that cannot be written is left out.
func (w *writer) connect(members []wrappers.Condition, operator func(...string) string, generous, mayDrop bool) written {
	var parts []string
	var inexact string
	for _, member := range members {
		part := w.condition(member, generous)
		if part.sql == "" && !mayDrop {
			return part
		}
		if inexact = cmp.Or(inexact, part.inexact); part.sql != "" {
			parts = append(parts, part.sql)
		}
	}
	return written{sql: operator(parts...), inexact: inexact}
}

func all(conditions ...string) string { return join(" AND ", conditions...) }

// join leaves out empty parts, and brackets several.
func join(operator string, parts ...string) string {
	parts = slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return part == "" })
	if len(parts) > 1 {
		return "(" + strings.Join(parts, operator) + ")"
	}
	return strings.Join(parts, "")
}

func (w *writer) present(field wrappers.Field) written {
	switch field.Blank {
	case wrappers.NullIsEmpty:
		return written{sql: "1 = 1"}
	case wrappers.EmptyIsNull:
		if text := w.text(field, false); text != "" {
			return written{sql: text + " IS NOT NULL"}
		}
		return notText(field)
	}
	return written{sql: "(" + w.dialect.cell(w.column(field)) + ") IS NOT NULL"}
}

func (w *writer) exists(e wrappers.Exists, generous bool) written {
	if !w.dialect.joins() {
		return written{inexact: "the database takes no subqueries"}
	}
	from := w.from(e.From)
	if w.triesAllPairs(e.From, e.Where) {
		return written{inexact: allPairs}
	}
	var inner, outer []string
	var own, linking []wrappers.Condition
	for _, cond := range e.Where {
		if usesOnly(cond, e.From) {
			own = append(own, cond)
		} else {
			linking = append(linking, cond)
			if in, out := w.link(cond, e.From); in != "" {
				inner, outer = append(inner, in), append(outer, out)
			}
		}
	}
	// Without an index, a correlated subquery would scan its table for each outer row; IN scans it once.
	uncorrelated := len(inner) > 0 && len(inner) == len(linking)
	if !uncorrelated {
		own = e.Where
	}
	where := w.connect(own, all, generous, generous)
	if where.sql == "" && where.inexact != "" {
		return where
	}
	if where.sql != "" {
		from += " WHERE " + where.sql
	}
	if uncorrelated {
		where.sql = join(", ", outer...) + " IN (SELECT " + strings.Join(inner, ", ") + " " + from + ")"
	} else {
		where.sql = "EXISTS (SELECT 1 " + from + ")"
	}
	return where
}

// link returns the two sides of a plain equality between an outer column and one of the tables that has no index.
func (w *writer) link(cond wrappers.Condition, tables []*wrappers.Binding) (inner, outer string) {
	c, _ := cond.(wrappers.Compare)
	a, _ := c.Left.(wrappers.Field)
	b, isField := c.Right.(wrappers.Field)
	if slices.Contains(tables, b.Of) {
		a, b = b, a
	}
	if !isField || c.Op != "=" || a.Numeric || !slices.Contains(tables, a.Of) || slices.Contains(tables, b.Of) || w.column(a).info().indexed {
		return "", ""
	}
	if equal := w.equality(b, a); equal.left != "" && equal.also == "" {
		return equal.right, equal.left
	}
	if inner, outer = w.text(a, false), w.text(b, false); outer == "" {
		return "", ""
	}
	return inner, outer
}

// usesOnly reports whether a condition reads no tables but these and its own.
func usesOnly(cond wrappers.Condition, tables []*wrappers.Binding) bool {
	allOf := func(members []wrappers.Condition, tables []*wrappers.Binding) bool {
		return !slices.ContainsFunc(members, func(member wrappers.Condition) bool { return !usesOnly(member, tables) })
	}
	within := func(term wrappers.Term) bool {
		field, isField := term.(wrappers.Field)
		return !isField || slices.Contains(tables, field.Of)
	}
	switch c := cond.(type) {
	case wrappers.And:
		return allOf(c, tables)
	case wrappers.Or:
		return allOf(c, tables)
	case wrappers.Not:
		return usesOnly(c.Condition, tables)
	case wrappers.Exists:
		return allOf(c.Where, slices.Concat(tables, c.From))
	case wrappers.Present:
		return within(c.Term)
	}
	c := cond.(wrappers.Compare)
	return within(c.Left) && within(c.Right)
}
