package flow

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// A join on a primary key repeats no row of the other table, so a path over those rows has no duplicates to remove.

// lookup says that each value of the variable by leaves at most one value for row.
type lookup struct{ row, by *ast.Var }

func (p *pipeline) noteLookups(cond ast.Expr) {
	for _, conjunct := range ast.Conjuncts(cond) {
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

// byKey does to rows of one table what a path does to its nodes: it removes duplicates and, where that matters,
// restores document order. It uses their key, so the table need not be built. It returns other nodes as they are.
func byKey(rows ast.Expr, v value, matters concern) (ast.Expr, value) {
	table := v.keyedTable()
	if table == nil || v.disjoint() || matters == nothing || matters == number && v.distinct || matters == order && !table.InKeyOrder {
		return rows, v
	}
	at, row := rows.Origin(), tree.NewVar("row")
	blind := func(v *ast.Var) ast.Expr { return &ast.VarRef{At: at, Var: v, Blind: true} }
	var key ast.Expr = &ast.Step{At: at, Input: blind(row), Test: &xdm.NodeTest{Kind: xdm.ElementKind, Name: xdm.Named(xdm.QName{Local: table.Key})}}
	loop := tree.Each(row, rows, blind(row))
	if !v.distinct {
		grouped, copies := tree.NewVar("key"), tree.NewVar("copies")
		loop.Clauses = append(loop.Clauses, &ast.GroupBy{Keys: []ast.GroupKey{{Var: grouped, Value: key}}, Carried: []ast.Let{{Var: copies, Value: blind(row)}}})
		key, loop.Return = tree.Ref(at, grouped), tree.Call(at, "head", blind(copies))
	}
	if v.distinct = true; matters == order {
		if slices.Contains(table.Integers, table.Key) {
			key = &ast.Cast{At: at, Operand: key, Type: xdm.TypeInteger, Optional: true}
		}
		loop.Clauses = append(loop.Clauses, &ast.OrderBy{Keys: []ast.OrderKey{{Value: key}}})
		v.ordered, v.flat = true, true
	}
	return loop, v
}

// keyedTable returns the table that all the nodes are rows of, if it has a Key.
func (v value) keyedTable() *Origin {
	if !v.virtual() {
		return nil
	}
	table := v.refs[0].origin
	if table.Key == "" || slices.ContainsFunc(v.refs, func(r ref) bool { return !r.isRow || r.origin != table }) {
		return nil
	}
	return table
}
