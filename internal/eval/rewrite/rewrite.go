// Package rewrite makes trees cheaper to evaluate locally. No rule changes an answer, and none raises the
// error of a branch that is not taken.
package rewrite

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Space is the namespace of the calls and global variables that only the rules write and only the evaluator knows.
const Space = xdm.XylemSpace + ":plan"

// The local names of those calls.
const (
	// Entry(item, keys...) is an item with its join keys for each comparison.
	Entry = "entry"
	// Index(op..., entries) is the entries, ready to be searched for "key op value". A second op narrows the first.
	Index = "index"
	// Remembered(value) is worked out again only when what it reads has changed. Remembered(index, source) is the
	// plain source, in which every item is a candidate, until what it reads comes a second time.
	Remembered = "remembered"
	// Match(index, values...) is the outcome of a search.
	Match = "match"
	// Candidates(match) gives, in order, every item that may meet the comparison or fail on it.
	Candidates = "candidates"
	// Exact(match) is true if all candidates are known to meet the comparison.
	Exact = "exact"
	// Fold(call), as a carried value of a group by, feeds the aggregate call one tuple at a time.
	Fold = "fold"
	// Folded(variable) is the result of that aggregate.
	Folded = "folded"
)

func planName(local string) xdm.QName { return xdm.QName{Space: Space, Prefix: "plan", Local: local} }

func planCall(at ast.At, name string, args ...ast.Expr) *ast.Call {
	return &ast.Call{At: at, Name: planName(name), Args: args}
}

func builtinCall(at ast.At, name string, args ...ast.Expr) *ast.Call {
	return &ast.Call{At: at, Name: xdm.QName{Space: xdm.FnSpace, Local: name}, Args: args}
}

// Rewriter rewrites the parts of one module.
type Rewriter struct {
	facts *analysis.Analysis
	// once holds the declared functions that a run calls at most once.
	once  map[*ast.Func]bool
	joins int
}

// New returns the Rewriter for a module.
func New(m *ast.Module) *Rewriter {
	r := &Rewriter{facts: analysis.New(), once: map[*ast.Func]bool{}}
	r.findCalls(m.Body, false, map[*ast.Global]bool{})
	return r
}

// findCalls fills once from the calls in body.
func (r *Rewriter) findCalls(body ast.Expr, repeated bool, seen map[*ast.Global]bool) {
	called := func(f *ast.Func, repeatedly bool) {
		if once, known := r.once[f]; f != nil && f.Body != nil && (!known || once) {
			r.once[f] = !known && !repeatedly
			r.findCalls(f.Body, !r.once[f], seen)
		}
	}
	r.facts.Learn(body)
	s := newScope(r.facts, repeated)
	s.visit = func(e ast.Expr) ast.Expr {
		switch e := e.(type) {
		case *ast.Call:
			called(e.Func, len(s.loops) > 0)
		case *ast.FuncRef:
			called(e.Func, true)
		case *ast.VarRef:
			if global := e.Var.Global; global != nil && global.Value != nil && !seen[global] {
				seen[global] = true
				r.findCalls(global.Value, false, seen)
			}
		}
		return s.descend(e)
	}
	s.visit(body)
}

// Body applies all rules to the body of the function owner or, if that is nil, of the query or a global variable.
func (r *Rewriter) Body(e ast.Expr, owner *ast.Func) ast.Expr {
	r.facts.Learn(e)
	e = r.simplify(e)
	r.facts.Learn(e)
	e = r.foldGroups(e)
	return r.hoist(e, owner)
}

// copyOf returns e with new variables for those that it binds, and with the given replacements for free ones.
func copyOf(e ast.Expr, renamed map[*ast.Var]*ast.Var) ast.Expr {
	current := func(v *ast.Var) *ast.Var {
		if renamed[v] != nil {
			return renamed[v]
		}
		return v
	}
	switch e := e.(type) {
	case *ast.VarRef:
		return &ast.VarRef{At: e.At, Var: current(e.Var)}
	case *ast.NestedRows:
		return &ast.NestedRows{At: e.At, Row: current(e.Row), Index: e.Index}
	case *ast.Cell:
		cell := *e
		cell.Row = current(e.Row)
		return &cell
	}
	return ast.Mapper{
		Expr: func(child ast.Expr) ast.Expr { return copyOf(child, renamed) },
		Bind: func(v *ast.Var) *ast.Var {
			renamed[v] = &ast.Var{Name: v.Name, Type: v.Type}
			return renamed[v]
		},
	}.Rebuild(e)
}

func duplicate(e ast.Expr) ast.Expr { return copyOf(e, map[*ast.Var]*ast.Var{}) }

func newVar(name string) *ast.Var { return &ast.Var{Name: xdm.QName{Local: name}} }

// withClauses returns body under the clauses, if there are any.
func withClauses(clauses []ast.Clause, body ast.Expr) ast.Expr {
	if len(clauses) == 0 {
		return body
	}
	return &ast.FLWOR{At: body.Origin(), Clauses: clauses, Return: body}
}

// plainFor returns a for clause that does nothing but bind each item, or nil.
func plainFor(clause ast.Clause) *ast.For {
	if loop, ok := clause.(*ast.For); ok && loop.Position == nil && !loop.AllowingEmpty && loop.Var.Type == nil {
		return loop
	}
	return nil
}
