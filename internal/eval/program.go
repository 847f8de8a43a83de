// Package eval compiles a tree to closures with numbered variable slots, and runs them.
package eval

import (
	"context"
	"errors"
	"time"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/fn"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Fetcher passes a source's items for the atomized args to yield.
// It stops at yield's first error and returns it unchanged.
type Fetcher func(ctx context.Context, args []xdm.Sequence, yield func(xdm.Item) error) error

// Options are the choices made when compiling.
type Options struct {
	// Fetcher is called for each ast.Fetch. It may be nil if the tree has none.
	Fetcher func(ast.Request) Fetcher
	// Plain turns the local rewrites off, so that they can be compared with plain evaluation.
	Plain bool
}

// Env is what one run is given.
type Env struct {
	Host fn.Host
	// Vars holds the external variables by expanded name. Untyped values are converted to a declared type.
	Vars map[xdm.QName]xdm.Sequence
	// ContextItem is called at most once, when the query first needs its context item. It may be nil.
	ContextItem func() (xdm.Item, error)
	// Limits is limits.Default() if it is zero.
	Limits limits.Limits
	// Now is the current time, in the implicit time zone; time.Now() if it is zero.
	Now time.Time
}

// Program is a compiled query. It may be run many times, also at once if its Fetchers allow that.
type Program struct {
	main    *unit
	body    action
	units   int
	memos   int
	globals []*global
	// declared holds the functions that fn:function-lookup can find, if the query calls that.
	declared []*function
}

// Compile translates a module, with the variables and functions that it reaches.
func Compile(m *ast.Module, opts Options) (program *Program, err error) {
	defer recoverInto(&err)
	s := newSession(m, opts)
	s.program.main = s.later(initialFocus, func(c *compiler) {
		s.program.body = c.push(c.prepare(m.Body, nil), outputSink())
	})
	if err := s.finish(); err != nil {
		return nil, err
	}
	return s.program, nil
}

// Run evaluates the query and sends its items to out. An error from out is returned unchanged.
func (p *Program) Run(ctx context.Context, env Env, out xdm.Output) (err error) {
	defer recoverInto(&err)
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	r := p.newRun(ctx, env, out)
	defer context.AfterFunc(ctx, func() { r.cancelled.Store(true) })()
	err = p.body(r.newFrame(p.main))
	if hidden, ok := errors.AsType[uncatchable](err); ok {
		return hidden.error
	}
	return err
}

func (p *Program) newRun(ctx context.Context, env Env, out xdm.Output) *run {
	if env.Limits == (limits.Limits{}) {
		env.Limits = limits.Default()
	}
	if env.Now.IsZero() {
		env.Now = time.Now()
	}
	r := &run{
		program: p, env: env, out: out, fuel: fuelPerCheck, content: &content{},
		globals: make([]globalState, len(p.globals)), spare: make([][]*frame, p.units), memos: make([]memo, p.memos),
	}
	r.Run = fn.Run{Ctx: ctx, Host: env.Host, Limits: env.Limits, Now: env.Now, Function: r.lookupFunction}
	r.call.Run = &r.Run
	r.zone = r.Zone()
	return r
}

func outputSink() sink {
	return sink{target: toOutput, item: func(f *frame, item xdm.Item) error { return f.run.out.Item(item) }}
}
