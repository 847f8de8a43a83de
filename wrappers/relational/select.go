package relational

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/wrappers"
)

// exactLimit is the magnitude from which doubles skip integers.
const exactLimit = 1 << 53

// statement writes the request. A filter may let doubtful numbers through, since the engine checks them again. Any
// other use of a number needs the database's word that the rows hold no doubtful one.
func (w *writer) statement() (string, error) {
	if len(w.request.From) > 1 && !w.dialect.joins() {
		return "", &wrappers.Refusal{Reason: "the database is sent no joins"}
	}
	for _, b := range w.request.From {
		w.alias(b)
	}
	w.conditions()
	if w.args == nil && !w.hasParams && w.triesAllPairs(w.request.From, w.accepted()) {
		w.refuse(allPairs)
	}
	if !w.request.Exact {
		w.doubts = nil
	}
	sql := w.query()
	if w.err == nil && len(w.doubts)+len(w.sums) > 0 {
		w.settleDoubts()
		if w.request.Exact {
			w.trusting = true
			w.conditions()
			sql = w.query()
		}
	}
	for _, verdict := range w.verdicts {
		if w.request.Exact && verdict.Grade != wrappers.Exact {
			w.refuse("a condition before it is checked locally: %s", verdict.Reason)
		}
	}
	return sql, w.err
}

func (w *writer) conditions() {
	w.where, w.verdicts = nil, make([]wrappers.Verdict, len(w.request.Where))
	for i, cond := range w.request.Where {
		written := w.condition(cond, true)
		switch {
		case written.sql == "":
			w.verdicts[i] = wrappers.Verdict{Reason: written.inexact}
			continue
		case written.inexact != "":
			w.verdicts[i] = wrappers.Verdict{Grade: wrappers.Superset, Reason: written.inexact}
		default:
			w.verdicts[i].Grade = wrappers.Exact
		}
		w.where = append(w.where, written.sql)
	}
}

// settleDoubts refuses the request unless no doubt holds for its rows, and no sum can lose a digit.
func (w *writer) settleDoubts() {
	if w.hasParams {
		w.refuse("its numbers cannot be checked before the host variables are known")
		return
	}
	var own, names []string
	for _, d := range w.doubts {
		name := d.binding.Document.Columns[d.column.index].Name
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
		if !slices.Contains(w.request.From, d.binding) {
			if w.hasRow("SELECT 1 " + w.from([]*wrappers.Binding{d.binding}) + " WHERE " + d.sql + " LIMIT 1") {
				w.refuse("%s holds values that SQL would not read as XQuery does", name)
			}
		} else if !slices.Contains(own, d.sql) {
			own = append(own, d.sql)
		}
	}
	var probe string
	switch doubtful := w.dialect.either(own...); {
	case len(w.sums) > 0:
		var tests []string
		for _, value := range w.sums {
			tests = append(tests, fmt.Sprintf("sum(abs(1.0 * %s)) >= %d", value, exactLimit))
		}
		if len(own) > 0 {
			tests = append(tests, "max(CASE WHEN "+doubtful+" THEN 1 ELSE 0 END) = 1")
		}
		probe = "SELECT count(*) " + w.rows() + " HAVING " + strings.Join(tests, " OR ")
	case len(own) > 0:
		probe = "SELECT 1 " + w.rows(doubtful) + " LIMIT 1"
	default:
		return
	}
	if w.hasRow(probe) {
		w.refuse("%s holds values that SQL would not compare or add as XQuery does", strings.Join(names, " or "))
	}
}

func (w *writer) query() string {
	request := w.request
	w.sums = nil
	aggregates := slices.ContainsFunc(request.Select, func(term wrappers.Term) bool {
		_, ok := term.(wrappers.Aggregate)
		return ok
	})
	var sql string
	if aggregates || len(request.GroupBy) > 0 {
		sql = w.groups()
	} else {
		order, _ := w.order(!request.AnyOrder)
		sql = selectList(w.selected(func(expr string) string { return expr })) + w.rows() + clause("ORDER BY", order)
	}
	if request.Limit > 0 {
		sql += "\nLIMIT " + strconv.FormatInt(request.Limit, 10)
	}
	return sql
}

func selectList(exprs []string) string {
	if len(exprs) == 0 {
		return "SELECT 1\n"
	}
	return "SELECT " + strings.Join(exprs, ", ") + "\n"
}

func clause(keyword string, members []string) string {
	if len(members) == 0 {
		return ""
	}
	return "\n" + keyword + " " + strings.Join(members, ", ")
}

// selected writes the Select terms. Each expression over the tables passes through lift.
func (w *writer) selected(lift func(string) string) []string {
	exprs := make([]string, len(w.request.Select))
	for i, term := range w.request.Select {
		switch term := term.(type) {
		case wrappers.Identity:
			exprs[i] = lift(w.table(term.Of).identity(w.alias(term.Of)))
		case wrappers.Aggregate:
			exprs[i] = w.aggregate(term, lift)
		case wrappers.Field:
			if len(w.request.GroupBy) > 0 {
				exprs[i] = lift(w.key(term))
			} else {
				exprs[i] = w.dialect.cell(w.column(term))
			}
		}
	}
	return exprs
}

func (w *writer) aggregate(a wrappers.Aggregate, lift func(string) string) string {
	switch {
	case a.Func == "count" && (a.Field.Of == nil || a.Field.Blank == wrappers.NullIsEmpty):
		return "count(*)"
	case a.Func == "count" && a.Field.Blank == wrappers.AsStored:
		return "count(" + lift(w.column(a.Field).sql) + ")"
	case a.Func == "sum":
		// Fractions add up differently in another order.
		a.Field.Whole = true
		w.sums = append(w.sums, w.key(a.Field))
	}
	value := lift(w.key(a.Field))
	if a.Func == "count" {
		return "count(" + value + ")"
	}
	return w.dialect.aggregate(a.Func, value)
}

// key writes a field that must be exact, to be sorted, grouped or aggregated.
func (w *writer) key(field wrappers.Field) string {
	name := nameOf(field)
	if field.Numeric {
		number := w.number(field, true)
		if number.value == "" {
			w.refuse("%s", notNumeric(field).inexact)
		}
		return number.value
	}
	text := w.text(field, true)
	if text == "" {
		w.refuse("the database cannot compare %s as text by code points", name)
	}
	return text
}

// order returns the members of ORDER BY, and their bare expressions. With inDocumentOrder, it leaves no ties.
func (w *writer) order(inDocumentOrder bool) (keys, exprs []string) {
	addRows := func(b *wrappers.Binding) {
		for _, expr := range w.table(b).order(w.alias(b)) {
			if !slices.Contains(exprs, expr) {
				keys, exprs = append(keys, expr), append(exprs, expr)
			}
		}
	}
	for _, o := range w.request.OrderBy {
		switch term := o.Term.(type) {
		case wrappers.Identity:
			addRows(term.Of)
		case wrappers.Field:
			expr := w.key(term)
			keys, exprs = append(keys, w.dialect.sortKey(expr, o.Descending, o.Descending == o.EmptyGreatest)), append(exprs, expr)
		}
	}
	if inDocumentOrder {
		for _, b := range w.request.From {
			addRows(b)
		}
	}
	return keys, exprs
}

// groups writes a request that groups or aggregates.
func (w *writer) groups() string {
	order, groupBy := w.order(false)
	var fields []string
	for _, term := range w.request.GroupBy {
		if field, ok := term.(wrappers.Field); ok {
			fields = append(fields, w.key(field))
		}
	}
	if len(fields) > 0 && !w.request.AnyOrder {
		only := w.request.From[0]
		if len(w.request.From) > 1 || w.table(only).rank == nil {
			return w.groupsOfNumberedRows(slices.Concat(groupBy, fields))
		}
		order = append(order, "min("+w.table(only).rank(w.alias(only))+")")
	}
	return selectList(w.selected(func(expr string) string { return expr })) + w.rows() +
		clause("GROUP BY", slices.Concat(groupBy, fields)) + clause("ORDER BY", order)
}

// groupsOfNumberedRows puts groups in the order of their first rows where no one column gives that order.
func (w *writer) groupsOfNumberedRows(groupBy []string) string {
	var inner []string
	lift := func(expr string) string {
		if !slices.Contains(inner, expr) {
			inner = append(inner, expr)
		}
		return "c" + strconv.Itoa(slices.Index(inner, expr)+1)
	}
	selected := w.selected(lift)
	for _, term := range w.request.GroupBy {
		if rows, ok := term.(wrappers.Identity); ok {
			groupBy = append(groupBy, w.table(rows.Of).identity(w.alias(rows.Of)))
		}
	}
	for i, expr := range groupBy {
		groupBy[i] = lift(expr)
	}
	for i := range inner {
		inner[i] += " AS c" + strconv.Itoa(i+1)
	}
	order, _ := w.order(true)
	inner = append(inner, "row_number() OVER (ORDER BY "+strings.Join(order, ", ")+") AS n")
	return selectList(selected) + "FROM (" + selectList(inner) + w.rows() + ") AS numbered" + clause("GROUP BY", groupBy) + "\nORDER BY min(n)"
}
