// Package pushdown offers each source the work of a composed tree, and leaves in the tree what the source declines.
package pushdown

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/plan"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Scan is the ast.Request for all of a document: its rows, or its pieces. It stands only as the input of a for clause.
type Scan struct {
	Source   string
	Session  wrappers.Session
	Document *wrappers.Document
	// Records and Needs are those of wrappers.Request.
	Records projection.Path
	Needs   *projection.Needs
	// Asks, if set, is a search in the source's own terms, whose parameters are the arguments of the Fetch.
	Asks wrappers.Condition
}

func (s *Scan) String() string { return s.Source + "/" + s.Document.Name }

func scanOf(clause ast.Clause) *Scan {
	if each, ok := clause.(*ast.For); ok {
		if fetch, ok := each.In.(*ast.Fetch); ok {
			scan, _ := fetch.From.(*Scan)
			return scan
		}
	}
	return nil
}

// Options choose how nested FLWORs over one database run. With neither set, the number of outer rows decides.
type Options struct{ Decorrelate, HostVariables bool }

// Push replaces each Scan with a statement, which it adds to the plan. The caller must own body's declarations.
func Push(ctx context.Context, body ast.Expr, into *plan.Plan, opts Options) (ast.Expr, error) {
	p := newPlanner(ctx, into, opts)
	body = tree.RewriteProgram(body, func(part ast.Expr, repeated bool) ast.Expr {
		return p.expr(part, scope{inLoop: repeated, inFunction: repeated, unforeseen: repeated})
	})
	body = tree.RewriteProgram(body, func(part ast.Expr, _ bool) ast.Expr { return p.selectCells(part) })
	for _, s := range p.statements {
		s.access.Statement = p.require(s.scan, &s.request, s.at)
		for _, joined := range s.loops[1:] {
			s.holder().Name.Local += "-" + joined.Var.Name.Local
		}
	}
	if p.err != nil {
		return nil, p.err
	}
	return tree.RewriteProgram(body, func(part ast.Expr, _ bool) ast.Expr { return p.batch(part) }), nil
}

func newPlanner(ctx context.Context, into *plan.Plan, opts Options) *planner {
	return &planner{ctx: ctx, plan: into, opts: opts, bindings: tree.Bindings{}, rows: map[*ast.Var]row{}, unbatched: map[*plan.Access]bool{}}
}

type planner struct {
	ctx      context.Context
	plan     *plan.Plan
	opts     Options
	bindings tree.Bindings
	// statements are those for tables, whose cells are known only at the end.
	statements []*statement
	rows       map[*ast.Var]row
	unbatched  map[*plan.Access]bool
	// err is the first failure. Planning goes on without sources after it.
	err error
}

// scope is what surrounds an expression.
type scope struct {
	// outer are the statements whose current rows are in reach, the nearest last.
	outer []*statement
	// inLoop is set if the expression may run many times; varying are the variables that may then differ.
	inLoop  bool
	varying tree.Vars
	// inFunction is set if the nearest loop is no FLWOR, so that its rounds cannot be foreseen.
	inFunction bool
	// unforeseen is set if no Lookahead could announce the arguments of a statement here.
	unforeseen bool
}

func (s scope) bind(clause ast.Clause) scope {
	if !tree.HasOneTuple([]ast.Clause{clause}) {
		s.inLoop, s.inFunction, s.unforeseen = true, false, false
	}
	if s.inLoop {
		varying := tree.Bound(clause)
		maps.Copy(varying, s.varying)
		s.varying = varying
	}
	return s
}

// varies reports whether e may have another value in each round of the loops around it.
func (s scope) varies(e ast.Expr) bool {
	if s.inFunction {
		return len(tree.Free(e)) > 0 || tree.UsesFocus(e)
	}
	return tree.DependsOn(e, s.varying) || s.inLoop && tree.UsesFocus(e)
}

func (p *planner) expr(e ast.Expr, s scope) ast.Expr {
	if loop, ok := e.(*ast.FLWOR); ok {
		planned, _ := p.flwor(loop, s, "")
		return planned
	}
	if name, args := ast.Called(e); len(args) == 1 && isSummary(name) {
		if loop, ok := args[0].(*ast.FLWOR); ok {
			planned, call := p.flwor(loop, s, name)
			return tree.Call(e.Origin(), call, planned)
		}
	}
	repeated := s
	repeated.inLoop, repeated.inFunction, repeated.unforeseen = true, true, true
	switch e := e.(type) {
	case *ast.Quantified:
		return &ast.Quantified{At: e.At, Every: e.Every, Var: e.Var, In: p.expr(e.In, s), Satisfies: p.expr(e.Satisfies, repeated)}
	case *ast.Switch, *ast.Typeswitch, *ast.Try:
		s.unforeseen = true
	}
	return ast.Mapper{
		Expr:    func(child ast.Expr) ast.Expr { return p.expr(child, s) },
		Focused: func(child ast.Expr) ast.Expr { return p.expr(child, repeated) },
	}.Rebuild(e)
}

// pipeline is a FLWOR that is planned from the front.
type pipeline struct {
	at ast.At
	// done are planned; rest and result are not.
	done, rest []ast.Clause
	result     ast.Expr
	scope      scope
	// summary is the function that is applied to the FLWOR, if that is one of isSummary.
	summary string
}

// remainder returns what is not planned yet.
func (l *pipeline) remainder() *ast.FLWOR {
	return &ast.FLWOR{At: l.at, Clauses: l.rest, Return: l.result}
}

// advance moves on past a planned clause.
func (l *pipeline) advance(planned ast.Clause) {
	l.done, l.rest = append(l.done, planned), l.rest[1:]
	l.scope = l.scope.bind(planned)
}

// filterable returns the leading clauses of rest that a filter may be moved across.
func (l *pipeline) filterable() []ast.Clause {
	end := slices.IndexFunc(l.rest, func(clause ast.Clause) bool {
		_, sorts := clause.(*ast.OrderBy)
		return !sorts && !ast.PerTuple(clause)
	})
	if end < 0 {
		return l.rest
	}
	return l.rest[:end]
}

// flwor plans e. It returns the function that must now be applied to it in the place of summary.
func (p *planner) flwor(e *ast.FLWOR, s scope, summary string) (ast.Expr, string) {
	p.bindings.Note(e.Clauses...)
	l := &pipeline{at: e.At, rest: slices.Clone(e.Clauses), result: e.Return, scope: s, summary: summary}
	for len(l.rest) > 0 {
		scan := scanOf(l.rest[0])
		switch {
		case scan != nil && hoistGuard(l):
		case scan != nil && len(scan.Document.Columns) > 0:
			p.tables(l, scan)
		case scan != nil:
			p.records(l, scan)
		default:
			within := l.scope
			within.unforeseen = within.unforeseen || !ast.PerTuple(l.rest[0])
			clause := ast.Mapper{Expr: func(e ast.Expr) ast.Expr { return p.expr(e, within) }}.Clause(l.rest[0])
			if _, regroups := clause.(*ast.GroupBy); regroups {
				l.scope.outer = s.outer
			}
			l.advance(clause)
		}
	}
	return &ast.FLWOR{At: e.At, Clauses: l.done, Return: p.expr(l.result, l.scope)}, l.summary
}

// hoistGuard moves the first condition before the scan if it needs nothing of it, since it may guard the statement's
// arguments, and may spare the statement.
func hoistGuard(l *pipeline) bool {
	for i, clause := range l.filterable() {
		if where, ok := clause.(*ast.Where); ok {
			if tree.DependsOn(where.Cond, tree.Bound(l.rest[:i]...)) {
				return false
			}
			l.rest = slices.Insert(slices.Delete(l.rest, i, i+1), 0, clause)
			return true
		}
	}
	return false
}

// translate returns a nil statement and the reason if the source refuses the request or fails.
func (p *planner) translate(scan *Scan, request *wrappers.Request, at ast.At) (*wrappers.Statement, string) {
	if p.err != nil {
		return nil, ""
	}
	start := time.Now()
	translated, err := scan.Session.Translate(p.ctx, request)
	p.plan.Translation += time.Since(start)
	if refusal, ok := errors.AsType[*wrappers.Refusal](err); ok {
		return nil, refusal.Reason
	}
	if err != nil {
		p.fail(err, at)
		return nil, ""
	}
	return translated, ""
}

// require is translate for a request that cannot be made simpler.
func (p *planner) require(scan *Scan, request *wrappers.Request, at ast.At) *wrappers.Statement {
	translated, reason := p.translate(scan, request, at)
	if translated == nil {
		p.fail(xdm.Errorf("", "source %s cannot answer: %s", scan.Source, reason), at)
		return &wrappers.Statement{Verdicts: make([]wrappers.Verdict, len(request.Where))}
	}
	return translated
}

func (p *planner) fail(err error, at ast.At) {
	if p.err == nil {
		p.err = xdm.Placed(err, at.Pos)
	}
}

func (p *planner) newAccess(scan *Scan) *plan.Access {
	access := &plan.Access{Number: len(p.plan.Accesses) + 1, Source: scan.Source}
	p.plan.Accesses = append(p.plan.Accesses, access)
	return access
}

func (p *planner) planAll(exprs []ast.Expr, s scope) []ast.Expr {
	planned := make([]ast.Expr, len(exprs))
	for i, e := range exprs {
		planned[i] = p.expr(tree.Clone(e), s)
	}
	return planned
}
