package xylem

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval"
	"github.com/xylem-mediator/xylem/internal/output"
	"github.com/xylem-mediator/xylem/internal/plan"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/tagger"
	"github.com/xylem-mediator/xylem/viewtree"
)

// Options is what one run is given. The zero value is ready.
type Options struct {
	// Vars holds the external variables of the query and of its views, by name; Q{URI}name is one in a namespace.
	// A string is untyped, and so takes the declared type. A value may also be a bool, a number, a time.Time, an
	// Item, a map with string keys, a slice of any of these for a sequence, or nil for the empty sequence.
	Vars map[string]any
	// Context names the context document: a file, anything that doc accepts, or "-" for Stdin.
	Context string
	Stdin   io.Reader

	// NoPushdown turns composition and push-down off. The answer is the same.
	NoPushdown bool
	Nesting    Nesting
	// Strict makes a warning about the query's paths an error.
	Strict bool
	// Analyze measures each step of the plan, at a small cost for each row, and gives the plan in Stats.
	Analyze bool

	// Warn receives each warning once. Trace receives the messages of fn:trace.
	Warn  func(*Error)
	Trace func(message string)
	// Progress reports how far a long task is; total is 0 if it is unknown.
	// Calls of Warn and Progress may come from any goroutine, but never at once.
	Progress func(task string, done, total int64)
}

// Nesting chooses the plan for nested FLWORs over one database.
type Nesting string

// The plans for nested FLWORs. The zero value is Auto.
const (
	// Auto picks the cheaper of the other two.
	Auto Nesting = "auto"
	// Decorrelate sends one statement for each level, and merges them in one pass.
	Decorrelate Nesting = "decorrelate"
	// HostVariables sends the inner statement once for each outer row.
	HostVariables Nesting = "host-variables"
)

// Stats says what a run cost.
type Stats struct {
	// Composition includes reading the views. Tagging includes waiting for sources and writing.
	Parsing, Composition, Translation, Tagging time.Duration
	Sources                                    []SourceStats
	// Plan is nil unless Options.Analyze is set.
	Plan *Plan
}

// SourceStats counts a run's use of one source.
type SourceStats struct {
	Name string
	// Statements counts the statements, requests or commands sent; Rows, the rows or records received; and Probes,
	// the small statements that chose the plan.
	Statements, Rows, Probes int64
}

// run is one run's view of the catalog. One goroutine resolves names in it.
type run struct {
	m       *Mediator
	ctx     context.Context
	options Options
	stats   Stats

	views   []viewFile
	lists   map[*source]listed
	files   map[string]*source
	targets map[string]*viewtree.Target
	uses    []*use
	// granted and declared are the files and the external variables that the run's modules name.
	granted  map[reference]bool
	declared []Variable

	// reporting guards warned, and the calls of Options.Warn and Options.Progress.
	reporting sync.Mutex
	warned    map[string]bool
}

// withRun calls work with a new run, and then ends the sessions that it began.
func (m *Mediator) withRun(ctx context.Context, options Options, work func(*run) error) (stats Stats, err error) {
	r := &run{
		m: m, ctx: ctx, options: options,
		lists: map[*source]listed{}, files: map[string]*source{}, targets: map[string]*viewtree.Target{},
		granted: map[reference]bool{}, warned: map[string]bool{},
	}
	defer func() {
		r.close()
		stats = r.stats
	}()
	if err = ctx.Err(); err == nil {
		err = work(r)
	}
	if err != nil && ctx.Err() != nil {
		err = stopped(ctx)
	}
	return stats, err
}

// stopped replaces whatever a source made of being stopped with the reason.
func stopped(ctx context.Context) error {
	cause := context.Cause(ctx)
	return &Error{Message: "the query was stopped: " + cause.Error(), Limit: AsError(cause).Limit, cause: errors.Join(cause, ctx.Err())}
}

// close ignores errors: sessions only read, so a failure to end one takes nothing from the answer.
func (r *run) close() {
	for _, u := range r.uses {
		_ = u.session.Close()
		r.stats.Sources = append(r.stats.Sources, SourceStats{
			Name: u.source.name, Statements: u.run.Statements.Load(), Rows: u.run.Rows.Load(), Probes: u.run.Probes.Load(),
		})
	}
	for _, s := range r.files {
		_ = s.wrapper.Close()
	}
}

// run sends the query's items to out.
func (q *Query) run(ctx context.Context, options Options, out xdm.Output) (Stats, error) {
	return q.m.withRun(ctx, options, func(r *run) error {
		p, vars, err := r.compose(q)
		if err != nil {
			return err
		}
		if _, isText := out.(output.Writer); isText {
			p.Module = withoutDocumentNode(p.Module)
		}
		return r.tag(p, vars, out)
	})
}

// withoutDocumentNode lets a result that is a whole view or table stream: written out, it equals its root element.
func withoutDocumentNode(module *ast.Module) *ast.Module {
	if document, ok := module.Body.(*ast.Document); ok && (document.Static == nil || !document.Static.NoPreserve) {
		if root, ok := document.Content.(*ast.Element); ok {
			unwrapped := *module
			unwrapped.Body = root
			return &unwrapped
		}
	}
	return module
}

func (r *run) compose(q *Query) (*plan.Plan, map[xdm.QName]xdm.Sequence, error) {
	began := time.Now()
	vars, err := convertVars(r.options.Vars)
	if err != nil {
		return nil, nil, err
	}
	options := viewtree.Options{NoPushdown: r.options.NoPushdown, Vars: vars}
	if options.Nesting, err = r.options.Nesting.internal(); err != nil {
		return nil, nil, err
	}
	if r.options.Context != "" {
		options.Context = contextName
	}
	r.adopt(q.parsed)
	if err := r.check(q.module); err != nil {
		return nil, nil, err
	}
	p, err := viewtree.Compose(r.ctx, q.module, r, options)
	if err != nil {
		return nil, nil, err
	}
	r.stats = Stats{Parsing: q.parsing, Composition: time.Since(began) - p.Translation, Translation: p.Translation}
	return p, vars, nil
}

func (r *run) tag(p *plan.Plan, vars map[xdm.QName]xdm.Sequence, out xdm.Output) error {
	began := time.Now()
	env := eval.Env{Host: host{r, map[string][]byte{}}, Vars: vars, Limits: r.m.limits}
	if r.options.Analyze {
		r.stats.Plan = r.analyze(p)
	}
	err := tagger.Run(r.ctx, p, env, out)
	r.adviseOnSpelling(err)
	r.stats.Tagging = time.Since(began)
	if err == nil {
		r.warnOfUnusedVars()
	}
	return err
}

func (n Nesting) internal() (viewtree.Nesting, error) {
	switch n {
	case "", Auto:
		return viewtree.Auto, nil
	case Decorrelate:
		return viewtree.Decorrelate, nil
	case HostVariables:
		return viewtree.HostVariables, nil
	}
	return viewtree.Auto, fmt.Errorf("the nesting %q is none of %s, %s and %s", n, Auto, Decorrelate, HostVariables)
}

// adopt notes what a module that takes part in the run declares.
func (r *run) adopt(p *parsed) {
	for _, warning := range slices.Concat(r.m.warnings, p.warnings) {
		r.warn(&Error{Message: warning})
	}
	for _, ref := range p.references {
		r.granted[ref] = true
	}
	for _, variable := range externalVariables(p.module) {
		if !slices.ContainsFunc(r.declared, func(known Variable) bool { return known.Name == variable.Name }) {
			r.declared = append(r.declared, variable)
		}
	}
}

// warnOfUnusedVars catches a misspelt name, which would otherwise leave a default in force.
func (r *run) warnOfUnusedVars() {
	var known []string
	for _, variable := range r.declared {
		known = append(known, variable.Name)
	}
	for _, given := range slices.Sorted(maps.Keys(r.options.Vars)) {
		if name := strings.TrimPrefix(strings.TrimPrefix(given, "$"), "Q{}"); !slices.Contains(known, name) {
			r.warn(&Error{Message: "nothing uses the variable $" + name, Hint: suggest.Hint(name, known)})
		}
	}
}

func (r *run) warn(warning error) {
	r.reporting.Lock()
	defer r.reporting.Unlock()
	if text := warning.Error(); r.options.Warn != nil && !r.warned[text] {
		r.warned[text] = true
		r.options.Warn(r.m.public(warning))
	}
}

func (r *run) progress(task string, done, total int64) {
	if r.options.Progress != nil {
		r.reporting.Lock()
		defer r.reporting.Unlock()
		r.options.Progress(r.m.redact(task), done, total)
	}
}
