// Package wrappers holds the push-down contract between the engine and every kind of source.
// Its sub-folders translate requests into each kind's own language.
//
// The contract has one law: a source may return too much, never too little.
package wrappers

import (
	"context"
	"sync/atomic"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Source is a database, service, program or file. Making one reaches nothing; it is safe for concurrent use.
type Source interface {
	// Documents lists the names of the source's documents.
	Documents(ctx context.Context) ([]string, error)
	// Begin starts one run's use of the source. All of a session's statements see one snapshot, where there are any.
	Begin(ctx context.Context, run *Run) (Session, error)
	Close() error
}

// Session is one run's use of a source. One goroutine calls it, but several cursors may be open at once.
type Session interface {
	// Document describes one of the documents that the source lists.
	Document(ctx context.Context, name string) (*Document, error)
	// Translate grades the request's conditions and prepares it. It sends nothing to a service and runs no program.
	// A *Refusal means that a simpler request may succeed.
	Translate(ctx context.Context, request *Request) (*Statement, error)
	Close() error
}

// Run is what a session may use of the run that it serves. Its functions are never nil.
type Run struct {
	// Source is the name of the source in the catalog.
	Source  string
	Limits  limits.Limits
	Offline bool
	// Warn reports something that does not stop the query.
	Warn func(message string)
	// Progress reports how far a long task is; total is 0 if unknown.
	Progress func(task string, done, total int64)
	// Statements counts the statements, requests or commands sent; Rows, the rows or records received;
	// Probes, the small statements that choose a plan.
	Statements, Rows, Probes atomic.Int64
}

// Document describes a base view: a table if it has Columns, else free-form XML.
type Document struct {
	Name string
	// Root names the root element of a table.
	Root    string
	Columns []Column
	// Key lists the columns of a table's primary key.
	Key []int
	// InKeyOrder promises that the key is one column, and that the rows ascend by it: as integers if that is its
	// Type, and else as texts by code points.
	InKeyOrder bool
	// Selective says that the source can look records up, so each use of the document is worth its own request.
	// A document that is not is streamed if the query passes over it once, and otherwise read once and kept.
	Selective bool
	// Shape is what is known of a free-form document, or nil. It must allow all that the source may send.
	Shape *shape.Shape
	// Searchable lists the paths on which the source looks records up, and Required those that a query must supply.
	// A path is local names from the root, as in "/blast/call/input/query" or "/Set/Record/@id".
	Searchable, Required []string
	// Records, if set, is the path of child steps to a Selective source's own records. A piece holds one of them, and is
	// the same node in all requests that share their Needs. Pieces are in document order among themselves.
	Records projection.Path
}

// IsIdentifiedBy reports whether each row has a text in this column that no other row has.
func (d *Document) IsIdentifiedBy(column int) bool {
	c := d.Columns[column]
	return len(d.Key) == 1 && d.Key[0] == column && !c.Nullable && (c.Type == xdm.TypeString || c.Type == xdm.TypeInteger)
}

// Column is a column of a table.
type Column struct {
	// Name is the source's own name; Element is that name as XML allows it.
	Name, Element string
	// Type is what the source declares. Values are untyped text all the same.
	Type     xdm.Type
	Nullable bool
}
