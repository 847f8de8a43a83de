// Package viewtree composes a query with the views that it uses, down to the base views of the sources, and decides
// what each source is asked.
//
// Base views, user views and queries are one kind of tree. Composition takes these steps:
//
//  1. Each view whose nodes the query cannot tell from copies replaces its doc() call (internal/flow), and paths
//     are resolved on its tree (internal/fuse).
//  2. Each free-form document that can be read record by record becomes a stream (streams.go).
//  3. The sources are offered conditions, order, limits and aggregates (internal/pushdown).
//  4. Any other document is built once when it is first used (loads.go).
package viewtree

import (
	"context"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/plan"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/pushdown"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Names finds what doc() and collection() refer to, for one run.
type Names interface {
	// Resolve takes a name as written, with the static base URI. If the error has a code, the query may catch it.
	Resolve(name, base string, collection bool) (*Target, error)
}

// Target is a user view, or else a document of a source.
type Target struct {
	// Key is the same under all the target's names, and is shown to users.
	Key  string
	View *ast.Module

	Source   string
	Session  wrappers.Session
	Document *wrappers.Document
}

// Nesting says how a FLWOR runs inside another over the same database.
type Nesting uint8

// The choices of nesting.
const (
	// Auto uses host variables where there are few outer rows, and otherwise decorrelates.
	Auto Nesting = iota
	// Decorrelate sends one statement for each level, and merges their rows.
	Decorrelate
	// HostVariables runs the inner statement once for each outer row.
	HostVariables
)

// Options are the choices for one run.
type Options struct {
	// NoPushdown builds every document whole, save those of sources that cannot be read without conditions.
	NoPushdown bool
	Nesting    Nesting
	// Context names the context document, if there is one.
	Context string
	// Vars holds the external variables by expanded name.
	Vars map[xdm.QName]xdm.Sequence
}

// Compose plans one run of a query. It changes neither the query nor any view.
func Compose(ctx context.Context, query *ast.Module, names Names, opts Options) (*plan.Plan, error) {
	c := newComposer(ctx, names, opts)
	module := *query
	body, err := c.expand(c.withContext(query))
	if err != nil {
		return nil, err
	}
	if module.Body, err = c.finish(body); err != nil {
		return nil, err
	}
	c.plan.Module = &module
	return c.plan, c.planLoads()
}

func newComposer(ctx context.Context, names Names, opts Options) *composer {
	c := &composer{
		ctx: ctx, names: names, opts: opts,
		plan:    &plan.Plan{Context: opts.Context, Plain: opts.NoPushdown},
		targets: map[reference]resolution{}, views: map[string]ast.Expr{}, loads: map[loadKey]*load{},
		reasons: map[string]string{}, needs: map[string]*projection.Needs{}, bounded: map[string]bool{},
		builtByViews: map[string]bool{},
	}
	c.plan.Load = c.loadByName
	return c
}

type composer struct {
	ctx   context.Context
	names Names
	opts  Options
	plan  *plan.Plan

	targets map[reference]resolution
	// views holds the composed tree of each view by its key; chain, the views that are being composed.
	views map[string]ast.Expr
	chain []string
	// builtByViews holds the local names of the elements that those views construct.
	builtByViews map[string]bool
	loads        map[loadKey]*load
	// pending are the loads that are not planned yet.
	pending []*load
	// reasons says, by key, why a document is built once and kept; needs, which of its parts.
	reasons map[string]string
	needs   map[string]*projection.Needs
	// bounded remembers, by key, whether a document cannot be read without conditions.
	bounded map[string]bool
	// computedNames is set if the query may reach documents by names that only its run will tell.
	computedNames bool
}

// withContext returns the query's body with the context document as a doc() call like any other.
func (c *composer) withContext(query *ast.Module) ast.Expr {
	if c.opts.Context == "" {
		return query.Body
	}
	if query.Context != nil {
		c.computedNames = true
		return query.Body
	}
	return tree.RewriteProgram(tree.CloneProgram(query.Body), func(part ast.Expr, inFunction bool) ast.Expr {
		if inFunction {
			return part
		}
		c.computedNames = c.computedNames || tree.HidesFocus(part)
		calls := map[ast.Expr]bool{}
		part = tree.ReplaceFocus(part, func(at ast.At) ast.Expr {
			static := *at.Static
			static.BaseURI = ""
			call := tree.Call(ast.At{Pos: at.Pos, Static: &static}, "doc", tree.Literal(at, xdm.String(c.opts.Context)))
			calls[call] = true
			return call
		})
		return tree.Transform(part, func(e ast.Expr) ast.Expr {
			if root, ok := e.(*ast.Root); ok && calls[root.Input] {
				return root.Input
			}
			return nil
		})
	})
}

// finish turns an expanded tree into one that can run.
func (c *composer) finish(body ast.Expr) (ast.Expr, error) {
	if !tree.Reaches(body, reachesSources) {
		return body, nil
	}
	shared := sharedNeeds{}
	body, err := c.searches(tree.CloneProgram(body), shared)
	if err != nil {
		return nil, err
	}
	if body, err = c.stream(body, shared); err != nil {
		return nil, err
	}
	if err := c.noteLoads(body); err != nil {
		return nil, err
	}
	opts := pushdown.Options{Decorrelate: c.opts.Nesting == Decorrelate, HostVariables: c.opts.Nesting == HostVariables}
	return pushdown.Push(c.ctx, body, c.plan, opts)
}

func reachesSources(e ast.Expr) bool {
	_, isFetch := e.(*ast.Fetch)
	return isFetch || mayLoad(e) || tree.AsksService(e)
}
