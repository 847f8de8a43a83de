package wrappers

import (
	"context"

	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Request is what the engine asks of one source.
//
// Tables answer with *xdm.Row items, with a cell for each Select term. Rows come sorted by OrderBy, and then in the
// document order of each From in turn; groups come in the order of their first rows.
//
// A free-form document answers with pieces: document nodes that each hold the root element and a run of the
// records below it, in order. The engine follows Records in each piece and checks every condition again, so the
// source may leave out any record in which no element at Records can meet Where, and may cut anywhere but inside an
// element at Records. If Records is empty, a piece is a whole document.
type Request struct {
	From  []*Binding
	Where []Condition

	// Records is the path to the elements that the query ranges over in a free-form document.
	Records projection.Path
	// Needs says what the query reads of a free-form document.
	Needs *projection.Needs

	// Select lists the cells of a table's rows.
	Select []Term
	// Exact asks for a Refusal unless every condition is exact. A join, GroupBy, an Aggregate in Select, OrderBy and
	// Limit are likewise done in full or refused.
	Exact   bool
	GroupBy []Term
	// AnyOrder frees the order of groups, and of rows that OrderBy does not tell apart.
	AnyOrder bool
	OrderBy  []Order
	// Limit is the most rows to return, or 0 for all.
	Limit int64
}

// Binding is one use of a document in a request. Terms point at it.
type Binding struct {
	Document *Document
	// Name is the query's name for it, to make statements readable.
	Name string
}

// Order is a sort key. An absent value sorts first unless EmptyGreatest is set; Descending reverses all.
type Order struct {
	Term                      Term
	Descending, EmptyGreatest bool
}

// Statement is a translated request.
type Statement struct {
	// Text is the SQL, URLs or command line, for explain. It holds no secret.
	Text string
	// Verdicts has an entry for each condition of Request.Where.
	Verdicts []Verdict
	// Open runs the statement with the atomic values of each Param. It may be called many times.
	Open func(ctx context.Context, args []xdm.Sequence) (Cursor, error)
	// Announce, if set, takes the arguments of an Open that will probably follow, so that many share one request.
	Announce func(args []xdm.Sequence)
	// BatchSize is how many announcements are worth collecting.
	BatchSize int
	// Indexed says that an Open costs in proportion to its answer, and not to the size of the source.
	Indexed bool
	// AtMost, if set, reports whether the statement gives no more than n rows.
	AtMost func(ctx context.Context, n int) (bool, error)
}

// Cursor reads the answer of a statement.
type Cursor interface {
	// Next returns nil after the last item.
	Next() (xdm.Item, error)
	// Close may be called before the end, and then stops the work at the source.
	Close() error
}

// Grade says how well a source applies a condition.
type Grade uint8

// The grades. The engine checks every condition that is not Exact.
const (
	Refused Grade = iota
	Superset
	Exact
)

// Verdict is a grade, with the reason for one below Exact.
type Verdict struct {
	Grade  Grade
	Reason string
}

// Refusal is the error for a request that asks more than the source can do.
type Refusal struct{ Reason string }

func (r *Refusal) Error() string { return r.Reason }
