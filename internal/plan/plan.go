// Package plan is what composition hands to the tagger: a view tree and the statements that feed it.
package plan

import (
	"fmt"
	"time"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Plan is a composed query. It belongs to one run, whose sessions its statements use.
type Plan struct {
	Module *ast.Module
	// Context names the context document, if there is one.
	Context string
	// Plain is set when all rewrites are off.
	Plain bool
	// Accesses and Loads are those known before the run, in the order in which they were planned.
	Accesses []*Access
	Loads    []*Load
	// Load plans the reading of a whole document or collection. One document has one Load under all its names.
	Load func(name, base string, collection bool) (*Load, error)
	// Translation is the time that the wrappers took.
	Translation time.Duration
}

// Load is a document that is built once and kept, because the query needs more of it than a stream can give.
type Load struct {
	Name, Reason string
	// Module returns the document nodes.
	Module *ast.Module
}

// Access is the ast.Request that runs one statement.
type Access struct {
	Number    int
	Source    string
	Statement *wrappers.Statement
	// Nested are the decorrelated statements whose rows are merged into this one's.
	Nested []*Access
	// ParentKeys is the number of leading cells that a nested statement's row shares with its parent's row.
	ParentKeys int
	Checks     []Check
	// Notes explain the other choices, a sentence each.
	Notes []string
}

// Check is a condition of the query and what the source makes of it.
type Check struct {
	Condition string
	Verdict   wrappers.Verdict
}

func (a *Access) String() string { return fmt.Sprintf("%s#%d", a.Source, a.Number) }

// Announcement is the ast.Request that tells a statement of an Open to come, and yields nothing.
type Announcement struct{ Access *Access }

func (a Announcement) String() string { return a.Access.String() }
