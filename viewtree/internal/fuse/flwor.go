package fuse

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// pipeline simplifies the remaining clauses and the result of a FLWOR whose earlier clauses are in done.
func (f *fuser) pipeline(done *ast.FLWOR, rest []ast.Clause, result ast.Expr) ast.Expr {
	for i, clause := range rest {
		switch c := clause.(type) {
		case *ast.For:
			return f.bindFor(done, c, f.expr(c.In), rest[i+1:], result)
		case *ast.Let:
			done.Clauses = append(done.Clauses, f.bindLet(c.Var, f.expr(c.Value)))
		case *ast.Where:
			addWhere(done, f.condition(f.expr(c.Cond)))
		case *ast.GroupBy:
			f.adopt(done, []ast.Clause{f.groupBy(done, c)})
		case *ast.OrderBy:
			done.Clauses = append(done.Clauses, ast.Mapper{Expr: f.value}.Clause(c))
		default:
			f.adopt(done, []ast.Clause{ast.Mapper{Expr: f.expr}.Clause(c)})
		}
	}
	return f.asPath(finish(done, f.expr(result)))
}

func addWhere(e *ast.FLWOR, cond ast.Expr) {
	for _, conjunct := range ast.Conjuncts(bare(cond)) {
		if holds, known := truth(conjunct); !known || !holds {
			e.Clauses = append(e.Clauses, &ast.Where{Cond: conjunct})
		}
	}
}

// bindFor continues a pipeline with a for clause over in, which is already simplified.
func (f *fuser) bindFor(done *ast.FLWOR, c *ast.For, in ast.Expr, rest []ast.Clause, result ast.Expr) ast.Expr {
	if !c.AllowingEmpty {
		if pulledUp := f.pullUp(done, c, in, rest, result); pulledUp != nil {
			return pulledUp
		}
	}
	bound := &ast.For{Var: c.Var, Position: c.Position, AllowingEmpty: c.AllowingEmpty, In: in}
	f.bindings.Note(bound)
	done.Clauses = append(done.Clauses, bound)
	return f.pipeline(done, rest, result)
}

// pullUp dissolves a for clause into the clauses that make its input. It returns nil where it cannot.
func (f *fuser) pullUp(done *ast.FLWOR, c *ast.For, in ast.Expr, rest []ast.Clause, result ast.Expr) ast.Expr {
	if tree.IsEmpty(in) {
		return finish(done, in)
	}
	inner, isFLWOR := in.(*ast.FLWOR)
	if isFLWOR && (c.Position != nil || !ast.PerTuple(inner.Clauses...)) {
		return f.pullUpWhole(done, c, inner, rest, result)
	}
	if c.Position != nil {
		return nil
	}
	switch in := in.(type) {
	case *ast.FLWOR:
		f.adopt(done, in.Clauses)
		return f.bindFor(done, c, in.Return, rest, result)
	case *ast.If:
		if tree.IsEmpty(in.Else) {
			addWhere(done, in.Cond)
			return f.bindFor(done, c, in.Then, rest, result)
		}
		return f.distribute(done, c, in, rest, result)
	case *ast.Sequence:
		return f.distribute(done, c, in, rest, result)
	}
	if _, isCell := in.(*ast.Cell); !isCell && !f.bindings.IsOne(in) {
		return nil
	}
	addWhere(done, f.exists(in))
	done.Clauses = append(done.Clauses, f.bindLet(c.Var, in))
	return f.pipeline(done, rest, result)
}

func (f *fuser) adopt(done *ast.FLWOR, clauses []ast.Clause) {
	f.bindings.Note(clauses...)
	done.Clauses = append(done.Clauses, clauses...)
}

// pullUpWhole is pullUp for clauses that sort, group or count, and so must see no tuples but their own.
func (f *fuser) pullUpWhole(done *ast.FLWOR, c *ast.For, in *ast.FLWOR, rest []ast.Clause, result ast.Expr) ast.Expr {
	if !isView(in) || c.Position != nil && !f.bindings.IsOne(in.Return) || !tree.HasOneTuple(done.Clauses) && !ast.PerTuple(rest...) {
		return nil
	}
	own := &ast.FLWOR{At: done.At}
	f.adopt(own, in.Clauses)
	if c.Position != nil {
		own.Clauses = append(own.Clauses, &ast.Count{Var: c.Position})
	}
	return finish(done, f.bindFor(own, &ast.For{Var: c.Var}, in.Return, rest, result))
}

// distribute repeats what follows a for clause for each alternative of its input, so that conditions reach them all.
func (f *fuser) distribute(done *ast.FLWOR, c *ast.For, in ast.Expr, rest []ast.Clause, result ast.Expr) ast.Expr {
	if !isView(in) || f.budget <= 0 {
		return nil
	}
	repeat := func(clauses []ast.Clause, result ast.Expr) ast.Expr {
		return mapAlternatives(in, func(alternative ast.Expr) ast.Expr {
			head := []ast.Clause{&ast.For{Var: c.Var, In: alternative}}
			return f.expr(f.clone(&ast.FLWOR{At: done.At, Clauses: slices.Concat(head, clauses), Return: result}))
		})
	}
	if ast.PerTuple(rest...) {
		return finish(done, repeat(rest, result))
	}
	filters := slices.IndexFunc(rest, func(clause ast.Clause) bool {
		_, isWhere := clause.(*ast.Where)
		return !isWhere
	})
	if filters == 0 {
		return nil
	}
	filtered := repeat(rest[:filters], &ast.VarRef{At: done.At, Var: c.Var, Blind: true})
	return f.bindFor(done, c, filtered, rest[filters:], result)
}

func mapAlternatives(e ast.Expr, replace func(ast.Expr) ast.Expr) ast.Expr {
	if choice, ok := e.(*ast.If); ok {
		return conditional(choice.At, choice.Cond, replace(choice.Then), replace(choice.Else))
	}
	return tree.Concat(e.Origin(), ast.MapChildren(e, replace).(*ast.Sequence).Items...)
}

// groupBy carries a view's rows through the grouping in place of its elements, which are made only where used.
func (f *fuser) groupBy(done *ast.FLWOR, c *ast.GroupBy) ast.Clause {
	grouped := &ast.GroupBy{Keys: slices.Clone(c.Keys)}
	for i, key := range c.Keys {
		grouped.Keys[i].Value = f.value(key.Value)
	}
	local := tree.Bound(done.Clauses...)
	for _, carried := range c.Carried {
		value := f.expr(carried.Value)
		grouped.Carried = append(grouped.Carried, ast.Let{Var: carried.Var, Value: value})
		row := f.soleRow(value, local)
		if use, ok := carried.Value.(*ast.VarRef); !ok || !use.Blind || row == nil || !isView(value) {
			continue
		}
		rows, each := tree.NewVar(carried.Var.Name.Local+"-rows"), tree.NewVar(row.Name.Local)
		grouped.Carried = append(grouped.Carried, ast.Let{Var: rows, Value: tree.Ref(done.At, row)})
		f.views[carried.Var] = tree.Each(each, tree.Ref(done.At, rows), tree.Rename(value, map[*ast.Var]*ast.Var{row: each}))
	}
	return grouped
}

// soleRow returns the one local variable that e depends on, if that is bound to one item.
func (f *fuser) soleRow(e ast.Expr, local tree.Vars) *ast.Var {
	var row *ast.Var
	for v := range tree.Free(e) {
		if !local[v] {
			continue
		}
		if row != nil || !f.bindings.IsOne(tree.Ref(e.Origin(), v)) {
			return nil
		}
		row = v
	}
	return row
}

// finish returns the simplest FLWOR with the clauses of e and this result.
func finish(e *ast.FLWOR, result ast.Expr) ast.Expr {
	joined := &ast.FLWOR{At: e.At, Clauses: slices.Clone(e.Clauses), Return: result}
	for absorb(joined) {
	}
	dropUnused(joined)
	dropImpliedWhere(joined)
	never := slices.ContainsFunc(joined.Clauses, func(clause ast.Clause) bool {
		where, ok := clause.(*ast.Where)
		if !ok {
			return false
		}
		holds, known := truth(where.Cond)
		return known && !holds
	})
	switch {
	case (never || tree.IsEmpty(joined.Return)) && !mayFail(joined):
		return tree.Empty(e.At)
	case len(joined.Clauses) == 0:
		return joined.Return
	}
	return joined
}

// absorb moves the clauses or the condition of e's result into e.
func absorb(e *ast.FLWOR) bool {
	switch result := e.Return.(type) {
	case *ast.If:
		if tree.IsEmpty(result.Else) {
			addWhere(e, result.Cond)
			e.Return = result.Then
			return true
		}
	case *ast.FLWOR:
		if ast.PerTuple(result.Clauses...) {
			e.Clauses, e.Return = append(e.Clauses, result.Clauses...), result.Return
			return true
		}
	}
	return false
}

// dropUnused removes the variables that nothing reads.
func dropUnused(e *ast.FLWOR) {
	used := tree.Vars{}
	note := func(part ast.Expr) {
		ast.Inspect(part, func(node ast.Expr) bool {
			used[tree.Read(node)] = true
			return true
		})
	}
	note(e.Return)
	for i, clause := range slices.Backward(e.Clauses) {
		switch c := clause.(type) {
		case *ast.Let:
			if !used[c.Var] && !mayFail(c.Value) {
				e.Clauses = slices.Delete(e.Clauses, i, i+1)
				continue
			}
		case *ast.GroupBy:
			carried := slices.DeleteFunc(slices.Clone(c.Carried), func(l ast.Let) bool { return !used[l.Var] })
			e.Clauses[i] = &ast.GroupBy{Keys: c.Keys, Carried: carried}
		}
		tree.ClauseExprs(e.Clauses[i], note)
	}
}

// dropImpliedWhere removes a last "where exists(cell)" if the result is that cell, which is empty for NULL anyway.
func dropImpliedWhere(e *ast.FLWOR) {
	result, isCell := e.Return.(*ast.Cell)
	if !isCell || result.Form == ast.CellString || len(e.Clauses) == 0 {
		return
	}
	if where, ok := e.Clauses[len(e.Clauses)-1].(*ast.Where); ok {
		if name, args := ast.Called(where.Cond); name == "exists" {
			tested, ok := args[0].(*ast.Cell)
			if ok && tested.Row == result.Row && tested.Column == result.Column && tested.Form == ast.CellValue {
				e.Clauses = e.Clauses[:len(e.Clauses)-1]
			}
		}
	}
}

// asPath turns a last "for $x in path return $x/step" back into a path, where that gives the same order.
func (f *fuser) asPath(e ast.Expr) ast.Expr {
	loop, ok := e.(*ast.FLWOR)
	if !ok {
		return e
	}
	before := &ast.FLWOR{At: loop.At, Clauses: loop.Clauses[:len(loop.Clauses)-1]}
	last, ok := loop.Clauses[len(before.Clauses)].(*ast.For)
	if !ok || !tree.IsPlainFor(last) {
		return e
	}
	if !isFetch(last.In) && tree.IsRef(loop.Return, last.Var) {
		return f.asPath(finish(before, last.In))
	}
	if f.isChildPath(last.In) {
		if path := extend(last.In, last.Var, loop.Return); path != nil {
			return f.asPath(finish(before, path))
		}
	}
	return e
}

func (f *fuser) isChildPath(e ast.Expr) bool {
	step, ok := e.(*ast.Step)
	return ok && step.Axis == ast.Child && (f.bindings.AtMostOne(step.Input) || f.isChildPath(step.Input))
}

// extend puts start in the place of v in the downward path e, or returns nil if e is no such path.
func extend(start ast.Expr, v *ast.Var, e ast.Expr) ast.Expr {
	if tree.IsRef(e, v) {
		return start
	}
	step, ok := e.(*ast.Step)
	if !ok || !tree.IsDownward(step.Axis) || len(step.Predicates) > 0 {
		return nil
	}
	input := extend(start, v, step.Input)
	if input == nil {
		return nil
	}
	return &ast.Step{At: step.At, Input: input, Axis: step.Axis, Test: step.Test}
}
