package pushdown

import (
	"maps"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

// rowConditions translates conditions on the rows of one source's tables.
type rowConditions struct {
	session wrappers.Session
	rows    map[*ast.Var]*wrappers.Binding
	args    *arguments
	// hidden are the variables of a subquery that are no rows.
	hidden tree.Vars
}

// translate returns a condition that e implies, or nil, and whether the two are equivalent.
func (t *rowConditions) translate(e ast.Expr) (cond wrappers.Condition, exact bool) {
	if binary, ok := e.(*ast.Binary); ok && (binary.Op == "and" || binary.Op == "or") {
		return t.connect(binary.Op, binary.Left, binary.Right)
	}
	if c, ok := asComparison(e); ok {
		return t.compare(c)
	}
	switch name, args := ast.Called(e); name {
	case "not":
		if inner, exact := t.translate(args[0]); exact {
			return wrappers.Not{Condition: inner}, true
		}
	case "exists":
		if loop, ok := args[0].(*ast.FLWOR); ok {
			return t.subquery(loop, func(inner *rowConditions) (wrappers.Condition, bool) {
				return wrappers.And{}, inner.args.bindings.IsOne(loop.Return)
			})
		}
		if _, isCell := args[0].(*ast.Cell); isCell {
			if field, _, ok := t.field(args[0]); ok {
				return wrappers.Present{Term: field}, true
			}
		}
	}
	return nil, false
}

func (t *rowConditions) connect(op ast.Op, left, right ast.Expr) (wrappers.Condition, bool) {
	a, exactA := t.translate(left)
	b, exactB := t.translate(right)
	if op == "or" {
		return anyOf(a, b), exactA && exactB
	}
	return allOf(a, b), exactA && exactB
}

// allOf leaves out the members that are unknown, which are nil.
func allOf(members ...wrappers.Condition) wrappers.Condition {
	var all wrappers.And
	for _, member := range members {
		if nested, ok := member.(wrappers.And); ok {
			all = append(all, nested...)
		} else if member != nil {
			all = append(all, member)
		}
	}
	switch len(all) {
	case 0:
		return nil
	case 1:
		return all[0]
	}
	return all
}

// anyOf is unknown if any member is.
func anyOf(members ...wrappers.Condition) wrappers.Condition {
	var some wrappers.Or
	for _, member := range members {
		switch member := member.(type) {
		case nil:
			return nil
		case wrappers.Or:
			some = append(some, member...)
		default:
			some = append(some, member)
		}
	}
	if len(some) == 1 {
		return some[0]
	}
	return some
}

// field reads e as a column with a conversion. NULL under number() is left absent: NaN fails each test but "!=".
func (t *rowConditions) field(e ast.Expr) (wrappers.Field, conversion, bool) {
	if cell, ok := e.(*ast.Cell); ok {
		field := wrappers.Field{Of: t.rows[cell.Row], Column: cell.Column}
		switch cell.Form {
		case ast.CellText, ast.CellTextValue:
			field.Blank = wrappers.EmptyIsNull
		case ast.CellString:
			field.Blank = wrappers.NullIsEmpty
		}
		return field, conversion{}, field.Of != nil
	}
	inner, outer := unwrap(e)
	if inner == nil {
		return wrappers.Field{}, outer, false
	}
	field, before, ok := t.field(inner)
	switch {
	case !ok || before.class == number:
		return field, outer, false
	case outer.class == untyped:
		return field, before, true
	case outer.class == number:
		field.Numeric, field.Whole = true, outer.whole
		if outer.fills {
			field.Blank = wrappers.EmptyIsNull
		}
	case outer.fills:
		field.Blank = wrappers.NullIsEmpty
	}
	return field, outer, true
}

// operand is field for a side of c.
func (t *rowConditions) operand(e ast.Expr, c comparison) (wrappers.Field, class, bool) {
	field, how, ok := t.field(e)
	if c.substring || c.op == "!=" && how.class == number && how.fills {
		field.Blank = wrappers.NullIsEmpty
	}
	return field, how.class, ok
}

func (t *rowConditions) compare(c comparison) (wrappers.Condition, bool) {
	if cond, exact := t.compareLeft(c); cond != nil || c.substring {
		return cond, exact
	}
	return t.compareLeft(c.flipped())
}

// compareLeft serves a comparison whose left operand reads the rows.
func (t *rowConditions) compareLeft(c comparison) (wrappers.Condition, bool) {
	if loop, ok := c.left.(*ast.FLWOR); ok && c.general {
		return t.subquery(loop, func(inner *rowConditions) (wrappers.Condition, bool) {
			c.left = loop.Return
			return inner.compare(c)
		})
	}
	if list, ok := c.left.(*ast.Sequence); ok && c.general && len(list.Items) > 0 {
		members, allExact := make([]wrappers.Condition, len(list.Items)), true
		for i, item := range list.Items {
			var exact bool
			c.left = item
			members[i], exact = t.compare(c)
			allExact = allExact && exact
		}
		return anyOf(members...), allExact
	}
	left, leftClass, ok := t.operand(c.left, c)
	if !ok {
		return nil, false
	}
	if right, rightClass, ok := t.operand(c.right, c); ok {
		numeric, ok := c.numeric(leftClass, rightClass)
		if !ok {
			return nil, false
		}
		left.Numeric, right.Numeric = numeric, numeric
		return wrappers.Compare{Left: left, Op: c.op, Right: right}, true
	}
	if t.isSubquery(c.right) || tree.DependsOn(c.right, t.hidden) {
		return nil, false
	}
	right, numeric := t.args.right(c, leftClass)
	if right == nil {
		return nil, false
	}
	left.Numeric = numeric
	if param, ok := right.(wrappers.Param); ok && (t.args.lifted || t.args.guarded && !param.Text) {
		right = t.args.deferFailure(param)
	}
	return wrappers.Compare{Left: left, Op: c.op, Right: right}, true
}

// isSubquery reports whether e is better sent with the statement than evaluated as its argument.
func (t *rowConditions) isSubquery(e ast.Expr) bool {
	loop, ok := e.(*ast.FLWOR)
	if !ok || !ast.PerTuple(loop.Clauses...) {
		return false
	}
	scan := scanOf(loop.Clauses[0])
	return scan != nil && scan.Session == t.session
}

// subquery translates "some tuple of loop meets test".
func (t *rowConditions) subquery(loop *ast.FLWOR, test func(*rowConditions) (wrappers.Condition, bool)) (wrappers.Condition, bool) {
	inner := &rowConditions{session: t.session, rows: maps.Clone(t.rows), args: t.args, hidden: tree.BoundWithin(loop)}
	maps.Copy(inner.hidden, t.hidden)
	var from []*wrappers.Binding
	var where wrappers.Condition
	allExact := true
	for _, clause := range loop.Clauses {
		switch c := clause.(type) {
		case *ast.For:
			scan := scanOf(c)
			if scan == nil || scan.Session != t.session || len(scan.Document.Columns) == 0 {
				return nil, false
			}
			inner.rows[c.Var] = &wrappers.Binding{Document: scan.Document, Name: c.Var.Name.Local}
			from = append(from, inner.rows[c.Var])
		case *ast.Where:
			cond, exact := inner.translate(c.Cond)
			where, allExact = allOf(where, cond), allExact && exact
		case *ast.Let, *ast.OrderBy:
		default:
			return nil, false
		}
	}
	cond, exact := test(inner)
	where, allExact = allOf(where, cond), allExact && exact
	if len(from) == 0 || where == nil && !allExact {
		return where, allExact && where != nil
	}
	return wrappers.Exists{From: from, Where: members(where)}, allExact
}

// members splits a condition at its top-level And.
func members(cond wrappers.Condition) []wrappers.Condition {
	switch cond := cond.(type) {
	case nil:
		return nil
	case wrappers.And:
		return cond
	}
	return []wrappers.Condition{cond}
}
