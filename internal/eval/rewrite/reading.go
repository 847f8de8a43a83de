package rewrite

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
)

// sides is a condition, put so that it reads "key op probe".
type sides struct {
	op         ast.Op
	key, probe ast.Expr
}

// general reports whether the comparison asks only for some pair of values, so that keys may be pooled.
func (s sides) general() bool { return s.op == "=" || s.op[0] == '<' || s.op[0] == '>' }

// readings returns the ways to see a condition as a comparison that an index can serve.
func (h hoister) readings(cond ast.Expr) []sides {
	if name, args := ast.Called(cond); name == "exists" {
		return h.existenceReadings(args[0])
	}
	e, ok := cond.(*ast.Binary)
	switch {
	case !ok && h.facts.Result(cond).Class == analysis.Nodes:
		return h.existenceReadings(cond)
	case ok && e.Op == "or":
		return h.eitherReadings(e)
	case !ok || analysis.Mirror(e.Op) == "" || e.Static != nil && e.Static.Collation != "":
		return nil
	}
	return []sides{{e.Op, e.Left, e.Right}, {analysis.Mirror(e.Op), e.Right, e.Left}}
}

// existenceReadings reads "there is an item in E[KEY = PROBE]" as "(E ! KEY) = PROBE", and a FLWOR likewise.
func (h hoister) existenceReadings(e ast.Expr) (found []sides) {
	if flwor, ok := e.(*ast.FLWOR); ok && len(flwor.Clauses) > 0 {
		before := flwor.Clauses[:len(flwor.Clauses)-1]
		where, ok := flwor.Clauses[len(before)].(*ast.Where)
		if !ok || !h.facts.Result(flwor.Return).AtLeastOne {
			return nil
		}
		for _, inner := range h.readings(where.Cond) {
			if inner.general() && len(h.slice(before, inner.probe)) == 0 {
				found = append(found, sides{inner.op, withClauses(before, inner.key), inner.probe})
			}
		}
		return found
	}
	source, predicates := h.splitPredicates(e)
	if len(predicates) != 1 {
		return nil
	}
	for _, inner := range h.readings(predicates[0]) {
		if inner.general() && !h.facts.Needs(inner.probe).ReadsFocus() {
			found = append(found, sides{inner.op, &ast.SimpleMap{At: e.Origin(), Left: source, Right: inner.key}, inner.probe})
		}
	}
	return found
}

// eitherReadings reads "A = PROBE or B = PROBE" as "(A, B) = PROBE".
func (h hoister) eitherReadings(e *ast.Binary) (found []sides) {
	right := h.readings(e.Right)
	for _, a := range h.readings(e.Left) {
		i := slices.IndexFunc(right, func(b sides) bool { return a.op == b.op && samePath(a.probe, b.probe) })
		if i >= 0 && a.general() {
			found = append(found, sides{a.op, &ast.Sequence{At: e.At, Items: []ast.Expr{a.key, right[i].key}}, a.probe})
		}
	}
	return found
}

// samePath reports whether a and b are the same steps, without predicates, from the same variable.
func samePath(a, b ast.Expr) bool {
	switch a := a.(type) {
	case *ast.Cell:
		b, ok := b.(*ast.Cell)
		return ok && a.Row == b.Row && a.Column == b.Column && a.Form == b.Form
	case *ast.VarRef:
		b, ok := b.(*ast.VarRef)
		return ok && a.Var == b.Var
	case *ast.Step:
		b, ok := b.(*ast.Step)
		return ok && a.Axis == b.Axis && *a.Test == *b.Test && len(a.Predicates)+len(b.Predicates) == 0 && samePath(a.Input, b.Input)
	}
	return false
}
