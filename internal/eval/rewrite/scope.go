package rewrite

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
)

// scope walks a tree from the top, and knows at each point which loops surround it.
type scope struct {
	facts *analysis.Analysis
	// visit rewrites an expression, and calls descend to go on below it.
	visit func(ast.Expr) ast.Expr
	// revise, if set, may replace the clauses that are left of a FLWOR, before the first of them is visited.
	revise func([]ast.Clause) []ast.Clause

	place
	bindings map[*ast.Var]binding
	regions  int
}

// place is what holds at one point of the tree.
type place struct {
	loops []*loop
	// floor counts the loops that nothing may be moved out of, since a try or a function lies between.
	floor int
	// region is the same for two points if they share a focus, and neither a loop nor a try lies between them.
	region int
	// focusLevel counts the loops around the binding of the focus.
	focusLevel int
	// remembering counts the loops around the nearest expression whose value is remembered.
	remembering int
}

// loop collects the let clauses that are to go just before it.
type loop struct{ before []ast.Clause }

// binding tells where a variable is bound: inside how many loops, and in which region.
type binding struct{ level, region int }

// newScope starts at the top of a unit. One that is repeated counts as the body of a loop that cannot be left.
func newScope(facts *analysis.Analysis, repeated bool) *scope {
	s := &scope{facts: facts, bindings: map[*ast.Var]binding{}}
	if repeated {
		s.enter()
		s.floor = 1
	}
	return s
}

func (s *scope) newRegion() {
	s.regions++
	s.region = s.regions
}

func (s *scope) enter() *loop {
	s.newRegion()
	entered := &loop{}
	s.loops = append(slices.Clip(s.loops), entered)
	return entered
}

func (s *scope) bind(v *ast.Var) *ast.Var {
	s.bindings[v] = binding{len(s.loops), s.region}
	return v
}

// level counts the loops around the innermost binding that e reads.
func (s *scope) level(e ast.Expr) int {
	level := 0
	for _, v := range s.facts.Needs(e).Free {
		if analysis.IsFocus(v) {
			level = max(level, s.focusLevel)
		} else if bound, known := s.bindings[v]; known {
			level = max(level, bound.level)
		} else {
			level = max(level, s.floor) // a parameter of the declared function
		}
	}
	return level
}

// descend rebuilds e from its visited children.
func (s *scope) descend(e ast.Expr) ast.Expr {
	outer := s.place
	defer func() { s.place = outer }()
	switch e := e.(type) {
	case *ast.FLWOR:
		return s.flwor(e)
	case *ast.Quantified:
		in := s.visit(e.In)
		entered := s.enter()
		s.bind(e.Var)
		rebuilt := &ast.Quantified{At: e.At, Every: e.Every, Var: e.Var, In: in, Satisfies: s.visit(e.Satisfies)}
		return withClauses(entered.before, rebuilt)
	case *ast.InlineFunc:
		s.enter()
		s.floor = len(s.loops)
	case *ast.Try:
		s.newRegion()
		s.floor = len(s.loops)
	}
	var before []ast.Clause
	rebuilt := ast.Mapper{Expr: s.visit, Bind: s.bind, Focused: func(child ast.Expr) ast.Expr {
		inner := s.place
		entered := &loop{}
		if s.newRegion(); s.repeatsFocused(e) {
			entered = s.enter()
		}
		s.focusLevel = len(s.loops)
		if _, isFunction := e.(*ast.InlineFunc); isFunction {
			s.focusLevel = 0 // it has no focus
		}
		child = s.visit(child)
		s.place, before = inner, append(before, entered.before...)
		return child
	}}.Rebuild(e)
	return withClauses(before, rebuilt)
}

// repeatsFocused reports whether e may evaluate a child that has its own focus more than once.
func (s *scope) repeatsFocused(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Path:
		return !s.facts.Result(e.Left).AtMostOne
	case *ast.SimpleMap:
		return !s.facts.Result(e.Left).AtMostOne
	case *ast.Filter:
		return !s.facts.Result(e.Input).AtMostOne && s.facts.Needs(e.Predicate).ReadsFocus()
	case *ast.InlineFunc:
		return false
	}
	return true
}

func (s *scope) flwor(e *ast.FLWOR) ast.Expr {
	base := len(s.loops)
	var clauses []ast.Clause
	// entered holds the loops that this FLWOR starts, by the index of the clause that their lets go before.
	entered := map[int][]*loop{}
	for rest := e.Clauses; len(rest) > 0; rest = rest[1:] {
		if s.revise != nil {
			if rest = s.revise(rest); len(rest) == 0 {
				break
			}
		}
		clause, starts := s.clause(rest[0])
		at := len(clauses)
		if holdsTuples(clause) {
			at, starts = s.afterBarrier(append(clauses, clause), entered, base)
		}
		if starts != nil {
			entered[at] = append(entered[at], starts)
		}
		clauses = append(clauses, clause)
	}
	result := s.visit(e.Return)
	var all []ast.Clause
	for i, clause := range clauses {
		for _, starts := range entered[i] {
			all = append(all, starts.before...)
		}
		all = append(all, clause)
	}
	// "for $x in X return $x" is X.
	if ref, ok := result.(*ast.VarRef); ok && len(all) > 0 {
		if last := plainFor(all[len(all)-1]); last != nil && last.Var == ref.Var {
			all, result = all[:len(all)-1], last.In
		}
	}
	if len(all) == 0 {
		return result
	}
	return &ast.FLWOR{At: e.At, Clauses: all, Return: result}
}

// clause rebuilds a clause, and returns the loop that it starts, if any.
func (s *scope) clause(clause ast.Clause) (ast.Clause, *loop) {
	var in ast.Expr
	switch clause := clause.(type) {
	case *ast.For:
		in = clause.In
	case *ast.Window:
		in = clause.In
	}
	var starts *loop
	rebuilt := ast.Mapper{Bind: s.bind, Expr: func(child ast.Expr) ast.Expr {
		visited := s.visit(child)
		if child == in && starts == nil && !s.facts.Result(in).AtMostOne {
			starts = s.enter()
		}
		return visited
	}}.Clause(clause)
	return rebuilt, starts
}

func holdsTuples(clause ast.Clause) bool {
	switch clause.(type) {
	case *ast.OrderBy, *ast.GroupBy, *ast.Lookahead:
		return true
	}
	return false
}

// afterBarrier replaces the FLWOR's loops by one over the tuples that were held. Only the leading lets stay outside.
func (s *scope) afterBarrier(clauses []ast.Clause, entered map[int][]*loop, base int) (int, *loop) {
	leading := analysis.LeadingLets(clauses)
	s.loops = s.loops[:base]
	starts := s.enter()
	held := slices.Clone(clauses[leading:])
	for at, loops := range entered {
		for _, earlier := range loops {
			if at > leading {
				held = append(held, earlier.before...)
			}
		}
	}
	for _, clause := range held {
		for _, v := range analysis.Bound(clause) {
			s.bindings[v] = binding{len(s.loops), s.bindings[v].region}
		}
	}
	return leading, starts
}
