package flow

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// A join on a primary key repeats no row of the other table, so a path over those rows has no duplicates to remove.

// lookup says that each value of the variable by leaves at most one value for row.
type lookup struct{ row, by *ast.Var }

func (p *pipeline) noteLookups(cond ast.Expr) {
	for _, conjunct := range tree.Conjuncts(cond) {
		eq, ok := conjunct.(*ast.Binary)
		if !ok || eq.Op != "=" && eq.Op != "eq" || eq.Static.Collation != "" {
			continue
		}
		for _, sides := range [][2]ast.Expr{{eq.Left, eq.Right}, {eq.Right, eq.Left}} {
			row := p.keyedRow(sides[0])
			if by, _ := p.columnOf(sides[1]); row != nil && by != nil {
				p.lookups = append(p.lookups, lookup{row: row, by: by})
			}
		}
	}
}

// columnOf takes "$row/name" apart, where $row is one row of a table.
func (t *tracer) columnOf(e ast.Expr) (row *ast.Var, name string) {
	if use, ok := e.(*ast.VarRef); ok {
		return t.columnOf(t.lets[use.Var])
	}
	step, ok := e.(*ast.Step)
	if !ok || step.Axis != ast.Child || !step.Test.Name.HasLocal || len(step.Predicates) > 0 || step.Test.Name.Space != "" {
		return nil, ""
	}
	row = tree.Read(step.Input)
	if v := t.vars[row].value; !v.single || v.foreign || len(v.refs) != 1 || !v.refs[0].isRow {
		return nil, ""
	}
	return row, step.Test.Name.Local
}

// keyedRow returns the row that e is the key of, or nil.
func (t *tracer) keyedRow(e ast.Expr) *ast.Var {
	if row, name := t.columnOf(e); row != nil && name == t.vars[row].value.refs[0].origin.Key {
		return row
	}
	return nil
}

func (p *pipeline) indexOf(item *ast.Var) int {
	return slices.IndexFunc(p.loops, func(l loop) bool { return l.item == item })
}

// isLookedUp reports whether the i-th loop keeps at most one round for each tuple before it.
func (p *pipeline) isLookedUp(i int) bool {
	return p.loops[i].input.apart() && slices.ContainsFunc(p.lookups, func(l lookup) bool {
		_, isLet := p.lets[l.by]
		return l.row == p.loops[i].item && !isLet && p.indexOf(l.by) < i
	})
}

// identifiesTuples reports whether no two tuples have the same item in this loop.
func (p *pipeline) identifiesTuples(start loop) bool {
	known := tree.Vars{start.item: true}
	for range p.loops {
		for _, l := range p.lookups {
			known[l.row] = known[l.row] || known[l.by]
		}
	}
	return !slices.ContainsFunc(p.loops, func(l loop) bool {
		return !l.sorts && (l.item == nil || !known[l.item] || !l.input.apart())
	})
}
