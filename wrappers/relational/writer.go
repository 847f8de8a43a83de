package relational

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// writer writes the SQL for one request. In the SQL that it passes around, a parameter is its number between two
// NUL bytes, which no identifier can hold; so parts may be repeated or left out freely.
type writer struct {
	ctx     context.Context
	session *session
	dialect dialect
	request *wrappers.Request
	// args are the values of the Params, or nil before they are known.
	args []xdm.Sequence

	aliases map[*wrappers.Binding]string
	values  []any
	// doubts are the conditions on which a number in the SQL is not XQuery's; trusting assumes that none holds.
	doubts   []doubt
	trusting bool
	// sums are the values that are added up.
	sums []string

	where     []string
	verdicts  []wrappers.Verdict
	hasParams bool
	// err is the first refusal or failure.
	err error
}

type doubt struct {
	column  column
	binding *wrappers.Binding
	sql     string
}

// hostVariable stands for the values of a Param that are not known yet.
type hostVariable int

const mark = "\x00"

func (s *session) newWriter(ctx context.Context, request *wrappers.Request, args []xdm.Sequence) *writer {
	return &writer{ctx: ctx, session: s, dialect: s.conn, request: request, args: args, aliases: map[*wrappers.Binding]string{}}
}

func (w *writer) refuse(format string, args ...any) {
	if w.err == nil {
		w.err = &wrappers.Refusal{Reason: fmt.Sprintf(format, args...)}
	}
}

func (w *writer) bind(value any) string {
	if text, ok := value.(string); ok && w.args == nil && strings.HasPrefix(text, mark) {
		index, _ := strconv.Atoi(text[len(mark):])
		value = hostVariable(index)
	}
	w.values = append(w.values, value)
	return mark + strconv.Itoa(len(w.values)-1) + mark
}

// render returns the SQL with the dialect's placeholders, and their values.
func (w *writer) render(sql string) (string, []any) {
	parts := strings.Split(sql, mark)
	var args []any
	for i := 1; i < len(parts); i += 2 {
		index, _ := strconv.Atoi(parts[i])
		args = append(args, w.values[index])
		parts[i] = w.dialect.placeholder(len(args))
	}
	return strings.Join(parts, ""), args
}

// display returns the SQL with its parameters in a comment below.
func (w *writer) display(sql string) string {
	text, args := w.render(sql)
	if len(args) == 0 {
		return text
	}
	shown := make([]string, len(args))
	for i, arg := range args {
		switch arg := arg.(type) {
		case string:
			shown[i] = strconv.Quote(arg)
		case []byte:
			shown[i] = fmt.Sprintf("x'%x'", arg)
		case hostVariable:
			shown[i] = fmt.Sprintf("argument %d", arg+1)
		default:
			shown[i] = fmt.Sprint(arg)
		}
	}
	return text + "\n-- parameters: " + strings.Join(shown, ", ")
}

func (w *writer) table(b *wrappers.Binding) *table { return w.session.tables[b.Document] }

// alias names a table after the query's variable.
func (w *writer) alias(b *wrappers.Binding) string {
	if w.aliases[b] == "" {
		base := strings.Map(func(r rune) rune {
			if 'a' <= r && r <= 'z' || '0' <= r && r <= '9' {
				return r
			}
			return -1
		}, strings.ToLower(b.Name))
		// A letter and a number can be no keyword.
		w.aliases[b] = (strings.TrimLeft(base, "0123456789") + "t")[:1] + strconv.Itoa(len(w.aliases)+1)
	}
	return w.aliases[b]
}

func (w *writer) column(field wrappers.Field) column {
	return w.columnAs(w.alias(field.Of), w.table(field.Of), field.Column)
}

func (w *writer) columnAs(alias string, t *table, index int) column {
	return column{table: t, index: index, sql: alias + "." + w.dialect.quote(t.document.Columns[index].Name)}
}

func (w *writer) from(bindings []*wrappers.Binding) string {
	tables := make([]string, len(bindings))
	for i, b := range bindings {
		tables[i] = w.table(b).from + " AS " + w.alias(b)
	}
	return "FROM " + strings.Join(tables, ", ")
}

// rows returns the FROM and WHERE clauses of the request, with more conditions if given.
func (w *writer) rows(more ...string) string {
	sql := w.from(w.request.From)
	if where := slices.Concat(w.where, more); len(where) > 0 {
		sql += "\nWHERE " + strings.Join(where, "\n  AND ")
	}
	return sql
}

// skipping returns a statement that has a row if the request has more than n.
func (w *writer) skipping(n int) string {
	return fmt.Sprintf("SELECT 1 %s LIMIT 1 OFFSET %d", w.rows(), n)
}

func (w *writer) never(c column, condition func(column) string) bool {
	alone := w.columnAs("t", c.table, c.index)
	return !w.hasRow("SELECT 1 FROM " + c.table.from + " AS t WHERE " + condition(alone) + " LIMIT 1")
}

func (w *writer) hasRow(sql string) bool {
	if w.err != nil {
		return true
	}
	found, err := w.session.hasRow(w.ctx, w, sql)
	w.err = err
	return found
}
