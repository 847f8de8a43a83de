// Package tagger runs a composed view tree: it pulls rows and records, merges nested statements, and writes the
// result as it goes.
package tagger

import (
	"context"
	"time"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval"
	"github.com/xylem-mediator/xylem/internal/plan"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Run sends the result of a plan to out. Documents and collections come from the plan, all else from env.Host.
func Run(ctx context.Context, p *plan.Plan, env eval.Env, out xdm.Output) error {
	docs := &documents{Host: env.Host, ctx: ctx, plan: p, built: map[*plan.Load]*built{}}
	if env.Now.IsZero() {
		env.Now = time.Now() // shared with the views that are built whole
	}
	env.Host = docs
	docs.env = env
	if p.Context != "" {
		env.ContextItem = func() (xdm.Item, error) { return docs.Doc(p.Context, "") }
	}
	return run(ctx, p, p.Module, env, out)
}

func run(ctx context.Context, p *plan.Plan, module *ast.Module, env eval.Env, out xdm.Output) error {
	program, err := eval.Compile(module, eval.Options{Fetcher: fetcher, Plain: p.Plain})
	if err != nil {
		return err
	}
	return program.Run(ctx, env, out)
}

func fetcher(request ast.Request) eval.Fetcher {
	if announcement, ok := request.(plan.Announcement); ok {
		return func(_ context.Context, args []xdm.Sequence, _ func(xdm.Item) error) error {
			announcement.Access.Statement.Announce(args)
			return nil
		}
	}
	return func(ctx context.Context, args []xdm.Sequence, yield func(xdm.Item) error) error {
		return fetch(ctx, request.(*plan.Access), args, yield)
	}
}
