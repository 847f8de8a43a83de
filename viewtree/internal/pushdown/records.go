package pushdown

import (
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/plan"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

// records plans the scan of a free-form document at the front of l. Every clause stays in the tree: the source is
// only told what a record must be like to matter.
func (p *planner) records(l *pipeline, scan *Scan) {
	each := l.rest[0].(*ast.For)
	at := each.In.Origin()
	access := p.newAccess(scan)
	request := &wrappers.Request{From: []*wrappers.Binding{{Document: scan.Document}}, Records: scan.Records, Needs: scan.Needs}
	inside := tree.BoundWithin(l.remainder())
	args := &arguments{bindings: p.bindings, usable: func(e ast.Expr) bool { return !tree.DependsOn(e, inside) }}
	var offered []ast.Expr
	if scan.Asks != nil {
		request.Where, args.exprs = []wrappers.Condition{scan.Asks}, each.In.(*ast.Fetch).Args
	} else if scan.Document.Selective {
		t := newPathConditions(scan.Document, each.Var, args, p.canRun)
		request.Where, offered = t.ofPipeline(l)
	}
	access.Statement = p.require(scan, request, at)
	if parts := neededPaths(scan.Needs, nil); len(parts) > 0 && !scan.Document.Selective {
		access.Notes = append(access.Notes, "builds only: "+strings.Join(parts, ", "))
	}
	for i, e := range offered {
		check := plan.Check{Condition: ast.Inline(e), Verdict: wrappers.Verdict{Reason: "it is no test of a path that sources are offered"}}
		if i < len(access.Statement.Verdicts) {
			check.Verdict = access.Statement.Verdicts[i]
			check.Verdict.Grade = min(check.Verdict.Grade, wrappers.Superset)
		}
		access.Checks = append(access.Checks, check)
	}
	l.advance(&ast.For{Var: each.Var, In: &ast.Fetch{At: at, From: access, Args: p.planAll(args.exprs, l.scope)}})
}

// canRun reports whether each service that e asks is bounded by the conditions in e.
func (p *planner) canRun(e ast.Expr) bool {
	asks := tree.Contains(e, func(node ast.Expr) bool {
		fetch, ok := node.(*ast.Fetch)
		if !ok {
			return false
		}
		scan, ok := fetch.From.(*Scan)
		return ok && scan.Document.Records != nil
	})
	if !asks {
		return true
	}
	trial := newPlanner(p.ctx, &plan.Plan{}, p.opts)
	trial.bindings = p.bindings
	trial.expr(tree.Clone(e), scope{})
	return trial.err == nil
}

// neededPaths describes the ends of the paths in needs, which lies at the given path. It returns none for a whole document.
func neededPaths(needs *projection.Needs, at projection.Path) (paths []string) {
	switch {
	case needs == nil || len(at) == 0 && needs.Whole:
		return nil
	case needs.Whole:
		return []string{at.String()}
	case len(needs.Edges) == 0 && len(at) > 0:
		return []string{"the tags of " + at.String()}
	}
	for _, edge := range needs.Edges {
		paths = append(paths, neededPaths(edge.To, append(slices.Clip(at), edge.Step))...)
	}
	return paths
}

// ofPipeline returns the conditions that the clauses after a scan put on its records, and the expressions that they
// come from, followed by those on the records that gave none.
func (t *pathConditions) ofPipeline(l *pipeline) (where []wrappers.Condition, from []ast.Expr) {
	var local []ast.Expr
	add := func(cond wrappers.Condition, e ast.Expr) {
		for _, member := range members(cond) {
			where, from = append(where, member), append(from, e)
		}
	}
	clauses := l.filterable()
	related := tree.Bound(clauses[0])
	for _, clause := range clauses[1:] {
		uses := false
		tree.ClauseExprs(clause, func(e ast.Expr) { uses = uses || tree.Uses(e, related) })
		if !uses {
			if _, sorts := clause.(*ast.OrderBy); !sorts {
				t.independent = append(t.independent, clause)
			}
			continue
		}
		for v := range tree.Bound(clause) {
			related[v] = true
		}
		cond := t.clause(clause)
		switch c := clause.(type) {
		case *ast.For:
			add(cond, c.In)
		case *ast.Where:
			if add(cond, c.Cond); cond == nil {
				local = append(local, c.Cond)
			}
		}
	}
	if len(clauses) == len(l.rest) {
		add(t.nonEmpty(l.result), l.result)
	}
	return where, slices.Concat(from, local)
}
