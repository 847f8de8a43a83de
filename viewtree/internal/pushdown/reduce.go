package pushdown

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

// isSummary reports whether a source may be able to apply the function itself.
func isSummary(name string) bool {
	return isAggregate(name) || name == "exists" || name == "distinct-values"
}

func isAggregate(name string) bool {
	return slices.Contains([]string{"count", "sum", "avg", "min", "max"}, name)
}

// reduce lets the source limit, group or aggregate the rows, if nothing but its own conditions comes before that.
func (p *planner) reduce(l *pipeline, s *statement) {
	next := 1
	for next < len(l.rest) && s.isTransparent(l.rest[next]) {
		next++
	}
	if next == len(l.rest) {
		p.summarize(l, s)
		return
	}
	switch c := l.rest[next].(type) {
	case *ast.Count:
		p.limit(l, s, c, l.rest[next+1:])
	case *ast.GroupBy:
		p.group(l, s, c, slices.Clone(l.rest[next+1:]))
	default:
		if l.summary != "" || !ast.PerTuple(l.rest[len(l.filterable()):]...) {
			s.note("local: limits, grouping and aggregates -- they must follow work that the source does not do")
		}
	}
}

// isTransparent reports whether the clause would leave the rows as they are, given that all conditions are exact.
func (s *statement) isTransparent(clause ast.Clause) bool {
	_, isLet := clause.(*ast.Let)
	return isLet || slices.ContainsFunc(s.offers, func(o offer) bool { return o.clause == clause && o.exact })
}

// seal is extend for a request that needs every condition to be exact.
func (p *planner) seal(l *pipeline, s *statement, request wrappers.Request, what string) bool {
	request.Exact = true
	s.sealed = p.extend(l, s, request, what)
	return s.sealed
}

// grouping builds the request for groups of rows, and the expressions that read a group.
type grouping struct {
	*statement
	request wrappers.Request
	group   *ast.Var
}

// newGrouping starts with one group for each row of the parent. It returns nil if the rows are sorted, since the
// order of groups would then depend on that.
func newGrouping(s *statement) *grouping {
	g := &grouping{statement: s, request: s.request, group: tree.NewVar("group")}
	ancestorKeys := 0
	if s.parent != nil {
		g.request.GroupBy = s.parent.identities()
		ancestorKeys = len(s.parent.request.OrderBy) + len(s.parent.loops)
	}
	if len(s.request.OrderBy) > ancestorKeys {
		return nil
	}
	return g
}

func (g *grouping) cell(term wrappers.Term, name string) *ast.Cell {
	return &ast.Cell{At: g.at, Row: g.group, Column: indexOf(&g.request, term), Name: xdm.QName{Local: name}, Form: ast.CellValue}
}

// key groups by e, and returns e as read from the group. It returns nil if e is no column.
func (g *grouping) key(e ast.Expr) ast.Expr {
	field, _, ok := g.conditions.field(e)
	if !ok {
		return nil
	}
	return tree.Transform(e, func(node ast.Expr) ast.Expr {
		if stored, ok := node.(*ast.Cell); ok {
			return g.groupBy(field, stored)
		}
		return nil
	})
}

// groupBy adds a key, and returns the group's cell that takes the place of a row's.
func (g *grouping) groupBy(field wrappers.Field, stored *ast.Cell) ast.Expr {
	if !slices.Contains(g.request.GroupBy, wrappers.Term(field)) {
		g.request.GroupBy = append(slices.Clip(g.request.GroupBy), field)
	}
	read := g.cell(field, stored.Name.Local)
	read.Form = stored.Form
	return read
}

// aggregate returns a sequence and a function that, applied to it, gives the aggregate of value over a group's rows.
// The sequence is nil if the source cannot be asked.
func (g *grouping) aggregate(name string, value ast.Expr) (ast.Expr, string) {
	integer := func(e ast.Expr) ast.Expr {
		return &ast.Cast{At: g.at, Operand: e, Type: xdm.TypeInteger, Optional: true}
	}
	if name == "count" && g.conditions.args.bindings.IsOne(value) {
		return integer(g.cell(wrappers.Aggregate{Func: name}, name)), "sum"
	}
	field, how, ok := g.conditions.field(value)
	if name == "count" && ok && how.class != number {
		return integer(g.cell(wrappers.Aggregate{Func: name, Field: field}, name)), "sum"
	}
	if !ok || how.class == text || name == "count" {
		return nil, ""
	}
	field.Numeric = true
	if how.fills {
		field.Blank = wrappers.NullIsEmpty
	}
	asked := name
	if name == "avg" {
		asked = "sum"
	}
	total := g.cell(wrappers.Aggregate{Func: asked, Field: field}, asked)
	result := tree.Transform(value, func(node ast.Expr) ast.Expr {
		if _, ok := node.(*ast.Cell); ok {
			return total
		}
		return nil
	})
	if name == "avg" {
		result = &ast.Binary{At: g.at, Op: "div", Left: result, Right: integer(g.cell(wrappers.Aggregate{Func: "count", Field: field}, "count"))}
	}
	return &ast.If{At: g.at, Cond: tree.Call(g.at, "exists", total), Then: result, Else: tree.Empty(g.at)}, name
}

// summarize serves a function that is applied to all of a FLWOR's results.
func (p *planner) summarize(l *pipeline, s *statement) {
	if l.summary == "exists" && s.parent == nil && p.bindings.IsOne(l.result) {
		request := s.request
		request.Limit, request.AnyOrder = 1, true
		p.seal(l, s, request, "existence test")
		return
	}
	g := newGrouping(s)
	if g == nil {
		return
	}
	result, summary := ast.Expr(nil), l.summary
	switch {
	case summary == "distinct-values" && (l.at.Static == nil || l.at.Static.Collation == ""):
		result = g.key(l.result)
	case summary == "exists" && p.bindings.IsOne(l.result):
		result, g.request.AnyOrder = tree.Literal(l.at, xdm.Integer(1)), true
	case isAggregate(summary):
		result, summary = g.aggregate(summary, l.result)
		g.request.AnyOrder = true
	}
	if result != nil && p.seal(l, s, g.request, l.summary) {
		l.rest, l.result, l.summary = []ast.Clause{&ast.For{Var: g.group}}, result, summary
	}
}

// group serves a group by whose other variables are only aggregated.
func (p *planner) group(l *pipeline, s *statement, c *ast.GroupBy, after []ast.Clause) {
	g := newGrouping(s)
	if g == nil {
		return
	}
	clauses := []ast.Clause{&ast.For{Var: g.group}}
	for _, key := range c.Keys {
		value := g.key(key.Value)
		if value == nil || key.Collation != "" {
			s.note("local: group by -- its keys are not plain columns of this statement")
			return
		}
		clauses = append(clauses, &ast.Let{Var: key.Var, Value: value})
	}
	carried, members := map[*ast.Var]ast.Expr{}, tree.Vars{}
	for _, let := range c.Carried {
		carried[let.Var], members[let.Var] = let.Value, true
	}
	rest := tree.Transform(&ast.FLWOR{At: l.at, Clauses: after, Return: l.result}, func(node ast.Expr) ast.Expr {
		if name, args := ast.Called(node); len(args) == 1 && isAggregate(name) {
			if value, summary := g.aggregate(name, perRow(args[0], carried)); value != nil {
				return tree.Call(node.Origin(), summary, value)
			}
		}
		return g.firstRow(node, carried)
	}).(*ast.FLWOR)
	if tree.Uses(rest, members) {
		s.note("local: group by -- the query uses more of each group than count, sum, avg, min and max of columns")
		return
	}
	g.request.AnyOrder = sortsByAllKeys(after, c)
	if p.seal(l, s, g.request, "group by") {
		l.rest, l.result = append(clauses, rest.Clauses...), rest.Return
	}
}

// firstRow rewrites "for $row in $members count $i where $i = 1 ..." if the grouping is by that row's key, so that all
// members are one row, whose columns can be grouped by as well. It returns nil for anything else.
func (g *grouping) firstRow(e ast.Expr, carried map[*ast.Var]ast.Expr) ast.Expr {
	loop, ok := e.(*ast.FLWOR)
	if !ok || len(loop.Clauses) < 3 {
		return nil
	}
	each, isFor := loop.Clauses[0].(*ast.For)
	count, isCount := loop.Clauses[1].(*ast.Count)
	first, isWhere := loop.Clauses[2].(*ast.Where)
	if !isFor || !isCount || !isWhere || ast.Limit(count.Var, first) != 1 {
		return nil
	}
	row := g.conditions.rows[tree.Read(carried[tree.Read(each.In)])]
	if !slices.ContainsFunc(g.request.GroupBy, func(term wrappers.Term) bool {
		key, ok := term.(wrappers.Field)
		return ok && key.Of == row && !key.Numeric && row.Document.IsIdentifiedBy(key.Column)
	}) {
		return nil
	}
	rest := &ast.FLWOR{At: loop.At, Clauses: loop.Clauses[3:], Return: loop.Return}
	if tree.Contains(rest, func(node ast.Expr) bool { return tree.IsRef(node, each.Var) || tree.IsRef(node, count.Var) }) {
		return nil
	}
	rewritten := tree.Transform(rest, func(node ast.Expr) ast.Expr {
		if stored, ok := node.(*ast.Cell); ok && stored.Row == each.Var {
			return g.groupBy(wrappers.Field{Of: row, Column: stored.Column}, stored)
		}
		return nil
	}).(*ast.FLWOR)
	if len(rewritten.Clauses) == 0 {
		return rewritten.Return
	}
	return rewritten
}

// perRow returns what a sequence over a group's members holds for one row, or "()" if e is no such sequence.
func perRow(e ast.Expr, carried map[*ast.Var]ast.Expr) ast.Expr {
	if use, ok := e.(*ast.VarRef); ok && carried[use.Var] != nil {
		return carried[use.Var]
	}
	if loop, ok := e.(*ast.FLWOR); ok && len(loop.Clauses) == 1 {
		each, ok := loop.Clauses[0].(*ast.For)
		if !ok || !tree.IsPlainFor(each) {
			return tree.Empty(e.Origin())
		}
		if stored, ok := carried[tree.Read(each.In)].(*ast.VarRef); ok {
			return tree.Rename(loop.Return, map[*ast.Var]*ast.Var{each.Var: stored.Var})
		}
	}
	return tree.Empty(e.Origin())
}

// sortsByAllKeys reports whether the next sort puts the groups in an order that does not depend on their present one.
func sortsByAllKeys(after []ast.Clause, c *ast.GroupBy) bool {
	for _, clause := range after {
		if sort, ok := clause.(*ast.OrderBy); ok {
			return !slices.ContainsFunc(c.Keys, func(key ast.GroupKey) bool {
				return !slices.ContainsFunc(sort.Keys, func(k ast.OrderKey) bool { return tree.IsRef(k.Value, key.Var) && k.Collation == "" })
			})
		}
		if !ast.PerTuple(clause) {
			break
		}
	}
	return false
}
