package relational

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// mostValues keeps a statement within every database's limit on parameters; mostAlternatives, on depth.
const (
	mostValues       = 5000
	mostAlternatives = 100
)

func (w *writer) compare(c wrappers.Compare, generous bool) written {
	left := c.Left.(wrappers.Field)
	switch right := c.Right.(type) {
	case wrappers.Field:
		return w.compareFields(left, c.Op, right, generous)
	case wrappers.Constant:
		values := make(xdm.Sequence, len(right))
		for i, value := range right {
			values[i] = value
		}
		return w.compareValues(left, c.Op, values, generous)
	}
	param := c.Right.(wrappers.Param)
	w.hasParams = true
	var result written
	switch {
	case w.args != nil:
		result = w.compareValues(left, c.Op, w.args[param.Index], generous)
	case left.Numeric:
		result = w.compareNumbers(left, c.Op, []any{hostVariable(param.Index)}, generous)
	default:
		result = w.compareTexts(left, c.Op, []string{mark + strconv.Itoa(param.Index)})
	}
	if !param.Text && result.inexact == "" {
		result.inexact = "the type of the value is known only when the query runs"
	}
	return result
}

func (w *writer) compareValues(field wrappers.Field, op string, values xdm.Sequence, generous bool) written {
	if len(values) == 0 {
		return written{sql: never}
	}
	if len(values) > mostValues || op != "=" && len(values) > mostAlternatives {
		return written{inexact: "it has too many values"}
	}
	var texts []string
	var numbers []any
	for _, value := range values {
		switch n, isNumber := asNumber(value, field.Numeric); {
		case isNumber && n == math.Trunc(n):
			numbers = append(numbers, int64(n))
		case isNumber:
			numbers = append(numbers, n)
		case isText(value) && !field.Numeric:
			texts = append(texts, value.(xdm.Atomic).String())
		}
	}
	switch len(values) {
	case len(texts):
		return w.compareTexts(field, op, texts)
	case len(numbers):
		return w.compareNumbers(field, op, numbers, generous)
	}
	return written{inexact: "its values are neither all text nor all plain numbers"}
}

func isText(value xdm.Item) bool {
	atomic, _ := value.(xdm.Atomic)
	switch xdm.Base(atomic).(type) {
	case xdm.String, xdm.Untyped:
		return true
	}
	return false
}

// asNumber returns a value that SQL compares with integers as XQuery does. With parse, it reads untyped values too.
func asNumber(value xdm.Item, parse bool) (n float64, ok bool) {
	if text, isUntyped := value.(xdm.Untyped); isUntyped && parse {
		n, ok = cast.ParseDouble(string(text))
	} else if _, isFloat := value.(xdm.Float); xdm.IsNumeric(value) && !isFloat {
		n, ok = xdm.Float64(value.(xdm.Atomic)), true
	}
	return n, ok && math.Abs(n) < exactLimit
}

func notText(field wrappers.Field) written {
	return written{inexact: "the database cannot compare " + nameOf(field) + " as text by code points"}
}

func nameOf(field wrappers.Field) string { return field.Of.Document.Columns[field.Column].Name }

// text writes a field's text, or returns "".
func (w *writer) text(field wrappers.Field, ordered bool) string {
	c := w.column(field)
	text := w.dialect.text(c, ordered, w)
	switch {
	case text == "":
	case field.Blank == wrappers.EmptyIsNull:
		return "nullIf(" + text + ", '')"
	case field.Blank == wrappers.NullIsEmpty && c.nullable():
		return "coalesce(" + text + ", '')"
	}
	return text
}

func (w *writer) compareTexts(field wrappers.Field, op string, values []string) written {
	if op == "=" {
		return w.oneOf(field, values)
	}
	text := w.text(field, isOrdering(op))
	if text == "" {
		return notText(field)
	}
	parts := make([]string, len(values))
	for i, value := range values {
		parts[i] = w.textOperator(text, op, w.bind(value))
	}
	return written{sql: w.dialect.either(parts...)}
}

func isOrdering(op string) bool { return op[0] == '<' || op[0] == '>' }

func (w *writer) textOperator(left, op, right string) string {
	if op == "contains" || op == "starts-with" || op == "ends-with" {
		return w.dialect.substring(op, left, right)
	}
	return left + " " + sqlOperator(op) + " " + right
}

func sqlOperator(op string) string {
	if op == "!=" {
		return "<>"
	}
	return op
}

func (w *writer) oneOf(field wrappers.Field, values []string) written {
	c := w.column(field)
	values = slices.Compact(slices.Sorted(slices.Values(values)))
	var orNull string
	switch {
	case values[0] != "":
	case field.Blank == wrappers.EmptyIsNull:
		values = values[1:]
	case field.Blank == wrappers.NullIsEmpty && c.nullable():
		orNull = c.sql + " IS NULL"
	}
	if len(values) == 0 {
		return written{sql: never}
	}
	test := w.dialect.oneOf(c, values, w)
	if test == "" {
		return notText(field)
	}
	return written{sql: w.dialect.either(test, orNull)}
}

// number writes a field as a number, and notes the doubt about it. With precise, large integers are doubtful too:
// SQL tells apart some that are one double.
func (w *writer) number(field wrappers.Field, precise bool) numeric {
	c := w.column(field)
	n := w.dialect.number(c, field.Whole)
	if n.value == "" {
		return n
	}
	if precise && !n.narrow {
		n.doubt = w.dialect.either(n.doubt, fmt.Sprintf("%s >= %d", n.value, exactLimit), fmt.Sprintf("%s <= %d", n.value, -exactLimit))
	}
	if field.Blank == wrappers.NullIsEmpty && c.nullable() {
		n.doubt = w.dialect.either(n.doubt, c.sql+" IS NULL")
	}
	if n.doubt != "" {
		w.doubts = append(w.doubts, doubt{column: c, binding: field.Of, sql: n.doubt})
	}
	return n
}

func notNumeric(field wrappers.Field) written {
	return written{inexact: "the database cannot read " + nameOf(field) + " as a number the way XQuery does"}
}

func (w *writer) compareNumbers(field wrappers.Field, op string, values []any, generous bool) written {
	n := w.number(field, false)
	if n.value == "" {
		return notNumeric(field)
	}
	parts := make([]string, len(values))
	for i, value := range values {
		parts[i] = w.bind(value)
	}
	if op == "=" && len(parts) > 1 {
		return w.doubting(n.value+" IN "+join(", ", parts...), n.doubt, field, generous)
	}
	for i, part := range parts {
		parts[i] = n.value + " " + sqlOperator(op) + " " + part
	}
	return w.doubting(w.dialect.either(parts...), n.doubt, field, generous)
}

// doubting lets the rows with a doubtful number through, for the engine to judge or to report.
func (w *writer) doubting(test, doubt string, field wrappers.Field, generous bool) written {
	if doubt == "" || w.trusting {
		return written{sql: test}
	}
	inexact := nameOf(field) + " may hold values that are no numbers"
	if generous {
		return written{sql: w.dialect.either(test, doubt), inexact: inexact}
	}
	return written{sql: join(" AND ", test, w.dialect.not(doubt)), inexact: inexact}
}

func (w *writer) compareFields(a wrappers.Field, op string, b wrappers.Field, generous bool) written {
	switch {
	case a.Numeric:
		return w.compareNumericFields(a, op, b, generous)
	case op == "=" && a.Of != b.Of:
		equal := w.equality(a, b)
		if equal.left == "" {
			return written{inexact: fmt.Sprintf("SQL cannot match %s with %s as text through an index", nameOf(a), nameOf(b))}
		}
		return written{sql: join(" AND ", equal.left+" = "+equal.right, equal.also)}
	}
	left, right := w.text(a, isOrdering(op)), w.text(b, isOrdering(op))
	if left == "" {
		return notText(a)
	}
	if right == "" {
		return notText(b)
	}
	return written{sql: w.textOperator(left, op, right)}
}

func (w *writer) compareNumericFields(a wrappers.Field, op string, b wrappers.Field, generous bool) written {
	left, right := w.number(a, true), w.number(b, true)
	if left.value == "" {
		return notNumeric(a)
	}
	if right.value == "" {
		return notNumeric(b)
	}
	test := left.value + " " + sqlOperator(op) + " " + right.value
	// A join must not carry the doubt along, which would keep it from using an index.
	if a.Of != b.Of && w.neverDoubtful(a, left) && w.neverDoubtful(b, right) {
		return written{sql: test}
	}
	return w.doubting(test, w.dialect.either(left.doubt, right.doubt), a, generous)
}

func (w *writer) neverDoubtful(field wrappers.Field, n numeric) bool {
	return n.doubt == "" || !w.hasRow("SELECT 1 "+w.from([]*wrappers.Binding{field.Of})+" WHERE "+n.doubt+" LIMIT 1")
}

// equality is the dialect's, with the fields' treatment of blanks.
func (w *writer) equality(a, b wrappers.Field) equality {
	x, y := w.column(a), w.column(b)
	equal := w.dialect.equal(x, y, w)
	fills := a.Blank == wrappers.NullIsEmpty && x.nullable() || b.Blank == wrappers.NullIsEmpty && y.nullable()
	drops := a.Blank == wrappers.EmptyIsNull || b.Blank == wrappers.EmptyIsNull
	if equal.left == "" || !fills && !drops {
		return equal
	}
	// Blanks cannot meet if one side has none. An index tells that at once.
	if y.info().indexed && !x.info().indexed {
		x, y = y, x
	}
	isBlank := func(c column) string { return w.dialect.either(c.sql+" IS NULL", w.dialect.oneOf(c, []string{""}, w)) }
	if w.never(x, isBlank) || w.never(y, isBlank) {
		return equal
	}
	if !drops {
		return equality{}
	}
	equal.also = join(" AND ", equal.also, w.dialect.not(isBlank(x)))
	return equal
}
