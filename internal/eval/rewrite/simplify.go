package rewrite

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
)

// usage says how a variable is read.
type usage struct {
	count int
	// fixed is set if some read is repeated, or otherwise cannot be replaced by the variable's value.
	fixed bool
}

func (r *Rewriter) usages(e ast.Expr) map[*ast.Var]usage {
	usages := map[*ast.Var]usage{}
	s := newScope(r.facts, false)
	note := func(v *ast.Var, fixed bool) { usages[v] = usage{usages[v].count + 1, usages[v].fixed || fixed} }
	s.visit = func(e ast.Expr) ast.Expr {
		switch e := e.(type) {
		case *ast.VarRef:
			note(e.Var, s.bindings[e.Var].region != s.region)
		case *ast.Cell:
			note(e.Row, true)
		case *ast.NestedRows:
			note(e.Row, true)
		}
		return s.descend(e)
	}
	s.visit(e)
	return usages
}

// simplifier brings FLWORs into the one shape that the other rules look for.
type simplifier struct {
	facts  *analysis.Analysis
	usages map[*ast.Var]usage
	// inlined holds the values of the lets that are read once, so that they stream to where they are read.
	inlined map[*ast.Var]ast.Expr
}

func (r *Rewriter) simplify(e ast.Expr) ast.Expr {
	return (&simplifier{r.facts, r.usages(e), map[*ast.Var]ast.Expr{}}).expr(e)
}

func (s *simplifier) expr(e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.VarRef:
		if value := s.inlined[e.Var]; value != nil {
			return s.expr(value)
		}
	case *ast.Quantified:
		if !e.Every {
			clauses := []ast.Clause{&ast.For{Var: e.Var, In: e.In}, &ast.Where{Cond: e.Satisfies}}
			witnesses := &ast.FLWOR{At: e.At, Clauses: clauses, Return: &ast.VarRef{At: e.At, Var: e.Var}}
			s.usages[e.Var] = usage{count: s.usages[e.Var].count + 1}
			return builtinCall(e.At, "exists", s.flwor(witnesses))
		}
	case *ast.FLWOR:
		return s.flwor(e)
	}
	return ast.MapChildren(e, s.expr)
}

func (s *simplifier) flwor(e *ast.FLWOR) ast.Expr {
	var clauses []ast.Clause
	for _, clause := range e.Clauses {
		if let, ok := clause.(*ast.Let); ok && let.Var.Type == nil && s.usages[let.Var].count <= 1 && !s.usages[let.Var].fixed {
			s.inlined[let.Var] = let.Value
			continue
		}
		clauses = s.add(clauses, ast.Mapper{Expr: s.expr}.Clause(clause))
	}
	result := s.expr(e.Return)
	for len(clauses) > 0 {
		inner, body := unnest(result)
		if inner == nil {
			return &ast.FLWOR{At: e.At, Clauses: clauses, Return: result}
		}
		for _, clause := range inner {
			clauses = s.add(clauses, clause)
		}
		result = body
	}
	return result
}

// unnest takes from a return expression the clauses that may just as well follow those of its FLWOR.
func unnest(result ast.Expr) ([]ast.Clause, ast.Expr) {
	switch e := result.(type) {
	case *ast.FLWOR:
		if !slices.ContainsFunc(e.Clauses, func(clause ast.Clause) bool { return !ast.PerTuple(clause) }) {
			return e.Clauses, e.Return
		}
	case *ast.If:
		if otherwise, ok := e.Else.(*ast.Sequence); ok && len(otherwise.Items) == 0 {
			return []ast.Clause{&ast.Where{Cond: e.Cond}}, e.Then
		}
	}
	return nil, result
}

// add appends a clause whose expressions are simplified.
func (s *simplifier) add(clauses []ast.Clause, clause ast.Clause) []ast.Clause {
	switch clause := clause.(type) {
	case *ast.Where:
		for _, cond := range ast.Conjuncts(clause.Cond) {
			clauses = append(s.limitByPosition(clauses, cond), &ast.Where{Cond: cond})
		}
		return clauses
	case *ast.For:
		// In "for $a in A, $b in $a/b", where nothing else reads $a, the two are one source for $b.
		if last := len(clauses) - 1; last >= 0 && plainFor(clause) != nil {
			outer := plainFor(clauses[last])
			if outer != nil && s.usages[outer.Var].count == 1 && s.isPathFrom(clause.In, outer.Var) {
				clauses[last] = &ast.For{Var: clause.Var, In: withClauses([]ast.Clause{outer}, clause.In)}
				return clauses
			}
		}
	}
	return append(clauses, clause)
}

func (s *simplifier) isPathFrom(e ast.Expr, v *ast.Var) bool {
	return slices.Equal(s.facts.Needs(e).Free, []*ast.Var{v})
}

// limitByPosition turns "for $x at $i in X where $i <= N" into a loop over the first N of X, which stops X early.
func (s *simplifier) limitByPosition(clauses []ast.Clause, cond ast.Expr) []ast.Clause {
	position, op, bound := analysis.UpperBound(cond)
	if position == nil {
		return clauses
	}
	needs := s.facts.Needs(bound)
	for i := len(clauses) - 1; i >= 0 && ast.PerTuple(clauses[i]) && !needs.Reads(analysis.Bound(clauses[i])...); i-- {
		loop, ok := clauses[i].(*ast.For)
		if !ok || loop.Position != position {
			continue
		}
		// The bound is now evaluated before the conditions that came first, so it must be one that cannot fail.
		if _, isLiteral := bound.(*ast.Literal); !loop.AllowingEmpty && !needs.ReadsFocus() && !needs.Impure && (isLiteral || i == len(clauses)-1) {
			at := cond.Origin()
			first := &ast.Binary{At: at, Op: op, Left: builtinCall(at, "position"), Right: duplicate(bound)}
			clauses[i] = &ast.For{Var: loop.Var, Position: position, In: &ast.Filter{At: at, Input: loop.In, Predicate: first}}
		}
		break
	}
	return clauses
}
