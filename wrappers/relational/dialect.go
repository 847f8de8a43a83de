package relational

import (
	"context"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// This file is the seam between the translation, which all databases share, and one kind of database.

// connection is a read-only connection. Several of its statements may be open at once.
type connection interface {
	dialect
	// begin starts the snapshot that all statements see until end, which reports whether begin may follow again.
	begin(ctx context.Context) error
	end() bool
	tables(ctx context.Context) ([]string, error)
	describe(ctx context.Context, name string) (*table, error)
	query(ctx context.Context, sql string, args []any) (resultSet, error)
	close() error
}

// resultSet reads a statement's rows. It may be read by another goroutine than the connection's other result sets.
type resultSet interface {
	// read fills cells with the text of as many whole rows as fit, and returns their number; fewer mean the end.
	read(cells []xdm.Cell, width int) (rows int, err error)
	close() error
}

// dialect writes the parts of SQL in which databases differ from each other and from XQuery.
// A method that returns "" cannot express its part exactly.
type dialect interface {
	// joins reports whether a statement may have several tables, subqueries and window functions.
	joins() bool
	quote(identifier string) string
	// placeholder is the n-th parameter of a statement, counting from 1.
	placeholder(n int) string
	// cell selects a column so that resultSet.read can give its text.
	cell(c column) string
	// text is the column's text, which compares by code points; with ordered, for <, sorting and grouping too.
	text(c column, ordered bool, w writing) string
	// oneOf holds if the column's text is one of the values. It uses an index on the column, if there is one.
	oneOf(c column, values []string, w writing) string
	// equal holds if two columns have the same text. It uses an index on either.
	equal(a, b column, w writing) equality
	// substring is contains, starts-with or ends-with on two texts.
	substring(op, text, part string) string
	// number is the column as a number; with whole, as an integer.
	number(c column, whole bool) numeric
	// sortKey is a member of ORDER BY.
	sortKey(expr string, descending, nullsFirst bool) string
	// either is the OR of some conditions, and not the opposite of one; both take NULL as false.
	either(conditions ...string) string
	not(condition string) string
	// aggregate is sum, min or max, and NULL over no values.
	aggregate(function, value string) string
}

// standard has the methods in which most dialects follow standard SQL.
type standard struct{}

func (standard) joins() bool { return true }

func (standard) quote(identifier string) string {
	return `"` + strings.ReplaceAll(identifier, `"`, `""`) + `"`
}

func (standard) placeholder(int) string { return "?" }

func (standard) either(conditions ...string) string { return join(" OR ", conditions...) }

func (standard) not(condition string) string { return "(" + condition + ") IS NOT TRUE" }

func (standard) aggregate(function, value string) string { return function + "(" + value + ")" }

func (standard) sortKey(expr string, descending, nullsFirst bool) string {
	if descending {
		expr += " DESC"
	}
	if nullsFirst {
		return expr + " NULLS FIRST"
	}
	return expr + " NULLS LAST"
}

// writing is what a dialect may ask of the statement that is being written.
type writing interface {
	// bind returns the stand-in for a parameter with this value.
	bind(value any) string
	// never reports whether no row of the column's table meets the condition, by asking the database once.
	never(c column, condition func(c column) string) bool
}

// equality is "left = right AND also"; also may be "".
type equality struct{ left, right, also string }

// numeric is a column read as a number.
type numeric struct {
	value string
	// doubt holds for the rows where value is not the number that XQuery reads from the text, or is "" if there are none.
	doubt string
	// narrow is set if every value is exactly a double.
	narrow bool
}
