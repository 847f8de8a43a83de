package pushdown

import (
	"fmt"
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/plan"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// batch puts a Lookahead in the outermost loop from which the arguments of a dependent statement can be foreseen,
// so that the source may look many up at once.
func (p *planner) batch(e ast.Expr) ast.Expr {
	return tree.Transform(e, func(node ast.Expr) ast.Expr {
		loop, ok := node.(*ast.FLWOR)
		if !ok {
			return nil
		}
		batched := &ast.FLWOR{At: loop.At}
		foresee := func(e ast.Expr) {
			if !tree.HasOneTuple(batched.Clauses) {
				batched.Clauses = append(batched.Clauses, p.lookaheads(e, batched.Clauses)...)
			}
		}
		for _, clause := range loop.Clauses {
			eachPerTuple(clause, foresee)
			batched.Clauses = append(batched.Clauses, ast.Mapper{Expr: p.batch}.Clause(clause))
		}
		foresee(loop.Return)
		batched.Return = p.batch(loop.Return)
		return batched
	})
}

// eachPerTuple visits the expressions of a clause that are evaluated once for each tuple that enters it.
func eachPerTuple(clause ast.Clause, visit func(ast.Expr)) {
	if window, ok := clause.(*ast.Window); ok {
		visit(window.In)
	} else {
		tree.ClauseExprs(clause, visit)
	}
}

// lookaheads returns a clause for each statement in e whose arguments depend on the clauses before.
func (p *planner) lookaheads(e ast.Expr, before []ast.Clause) []ast.Clause {
	var clauses []ast.Clause
	bound := tree.Bound(before...)
	p.foreseeable(e, func(announce ast.Expr) ast.Expr { return announce }, func(access *plan.Access, announce ast.Expr) {
		if tree.DependsOn(announce, bound) {
			p.unbatched[access] = true
			access.Notes = append(access.Notes, fmt.Sprintf("batched: keys are collected from up to %d outer rounds", access.Statement.BatchSize))
			clauses = append(clauses, &ast.Lookahead{Size: access.Statement.BatchSize, Announce: tree.Clone(announce)})
		}
	})
	return clauses
}

// foreseeable finds the statements in e that can take announcements. For each it reports an expression that makes
// them, which is the way from e down to the statement with all else left out. within adds the way above e.
func (p *planner) foreseeable(e ast.Expr, within func(ast.Expr) ast.Expr, found func(*plan.Access, ast.Expr)) {
	switch e := e.(type) {
	case *ast.Fetch:
		ast.EachChild(e, func(arg ast.Expr) { p.foreseeable(arg, within, found) })
		if access, ok := e.From.(*plan.Access); ok && len(e.Args) > 0 && access.Statement.Announce != nil && !p.unbatched[access] {
			found(access, within(&ast.Fetch{At: e.At, From: plan.Announcement{Access: access}, Args: e.Args}))
		}
	case *ast.If:
		p.foreseeable(e.Cond, within, found)
		none := tree.Empty(e.At)
		p.foreseeable(e.Then, func(a ast.Expr) ast.Expr { return within(&ast.If{At: e.At, Cond: e.Cond, Then: a, Else: none}) }, found)
		p.foreseeable(e.Else, func(a ast.Expr) ast.Expr { return within(&ast.If{At: e.At, Cond: e.Cond, Then: none, Else: a}) }, found)
	case *ast.FLWOR:
		p.foreseeableInLoop(e, within, found)
	case *ast.Quantified:
		p.foreseeable(e.In, within, found)
		p.foreseeable(e.Satisfies, func(a ast.Expr) ast.Expr { return within(tree.Each(e.Var, e.In, a)) }, found)
	case *ast.Try:
		p.foreseeable(e.Body, within, found)
	case *ast.Switch:
		p.foreseeableInSwitch(e, within, found)
	case *ast.Typeswitch:
		p.foreseeableInTypeswitch(e, within, found)
	default:
		ast.Mapper{
			Expr:    func(child ast.Expr) ast.Expr { p.foreseeable(child, within, found); return child },
			Focused: func(child ast.Expr) ast.Expr { return child },
		}.Rebuild(e)
	}
}

func (p *planner) foreseeableInSwitch(e *ast.Switch, within func(ast.Expr) ast.Expr, found func(*plan.Access, ast.Expr)) {
	p.foreseeable(e.Operand, within, found)
	branches := append(slices.Clip(e.Cases), ast.SwitchCase{Return: e.Default})
	for i, branch := range branches {
		p.foreseeable(branch.Return, func(announce ast.Expr) ast.Expr {
			only := slices.Clone(branches)
			for j := range only {
				only[j].Return = tree.Empty(e.At)
			}
			only[i].Return = announce
			return within(&ast.Switch{At: e.At, Operand: e.Operand, Cases: only[:len(e.Cases)], Default: only[len(e.Cases)].Return})
		}, found)
	}
}

func (p *planner) foreseeableInTypeswitch(e *ast.Typeswitch, within func(ast.Expr) ast.Expr, found func(*plan.Access, ast.Expr)) {
	p.foreseeable(e.Operand, within, found)
	for i, branch := range e.Cases {
		p.foreseeable(branch.Return, func(announce ast.Expr) ast.Expr {
			only := slices.Clone(e.Cases)
			for j := range only {
				only[j].Return = tree.Empty(e.At)
			}
			only[i].Return = announce
			return within(&ast.Typeswitch{At: e.At, Operand: e.Operand, Cases: only})
		}, found)
	}
}

func (p *planner) foreseeableInLoop(e *ast.FLWOR, within func(ast.Expr) ast.Expr, found func(*plan.Access, ast.Expr)) {
	after := func(clauses []ast.Clause) func(ast.Expr) ast.Expr {
		if len(clauses) == 0 {
			return within
		}
		return func(a ast.Expr) ast.Expr {
			return within(&ast.FLWOR{At: e.At, Clauses: slices.Clone(clauses), Return: a})
		}
	}
	for i, clause := range e.Clauses {
		eachPerTuple(clause, func(part ast.Expr) { p.foreseeable(part, after(e.Clauses[:i]), found) })
	}
	p.foreseeable(e.Return, after(e.Clauses), found)
}
