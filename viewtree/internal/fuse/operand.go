package fuse

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// The rules here drop the construction of nodes of which only the value, the number or the presence is used.

func (f *fuser) binary(e *ast.Binary) ast.Expr {
	left, right := f.expr(e.Left), f.expr(e.Right)
	switch e.Op {
	case "and", "or":
		return logical(e.At, e.Op, f.condition(left), f.condition(right))
	case "is", "<<", ">>", "union", "intersect", "except":
		return &ast.Binary{At: e.At, Op: e.Op, Left: left, Right: right}
	}
	compared := &ast.Binary{At: e.At, Op: e.Op, Left: f.atomize(left), Right: f.atomize(right)}
	a, leftKnown := textOf(compared.Left)
	b, rightKnown := textOf(compared.Right)
	if leftKnown && rightKnown && e.Static.Collation == "" && (e.Op == "=" || e.Op == "!=") {
		return boolean(e.At, (a == b) == (e.Op == "="))
	}
	return compared
}

func textOf(e ast.Expr) (string, bool) {
	if literal, ok := e.(*ast.Literal); ok && tree.KindsOf(literal.Value.Type()) == tree.Strings {
		return literal.Value.String(), true
	}
	return "", false
}

func boolean(at ast.At, value bool) ast.Expr { return tree.Literal(at, xdm.Boolean(value)) }

// truth returns the value of a constant condition.
func truth(e ast.Expr) (holds, known bool) {
	if literal, ok := e.(*ast.Literal); ok {
		value, isBoolean := literal.Value.(xdm.Boolean)
		return bool(value), isBoolean
	}
	name, _ := ast.Called(e)
	return name == "true", name == "true" || name == "false"
}

// logical joins two results of condition.
func logical(at ast.At, op ast.Op, left, right ast.Expr) ast.Expr {
	decisive := op == "or"
	if holds, known := truth(left); known {
		if holds == decisive {
			return left
		}
		return right
	}
	if holds, known := truth(right); known && holds != decisive {
		return left
	}
	return &ast.Binary{At: at, Op: op, Left: bare(left), Right: bare(right)}
}

func not(at ast.At, cond ast.Expr) ast.Expr {
	if holds, known := truth(cond); known {
		return boolean(at, !holds)
	}
	return tree.Call(at, "not", bare(cond))
}

// bare takes boolean() off a result of condition, for a place that takes the effective boolean value itself.
// Sources and local joins then see a comparison with "eq" as they see one with "=".
func bare(cond ast.Expr) ast.Expr {
	if name, args := ast.Called(cond); name == "boolean" {
		return args[0]
	}
	return cond
}

// condition returns the effective boolean value of e, as one boolean.
func (f *fuser) condition(e ast.Expr) ast.Expr {
	switch kinds := f.bindings.Kinds(e); {
	case kinds.Within(tree.Nodes):
		return f.exists(e)
	case kinds == tree.Booleans && (f.bindings.IsOne(e) || isTest(e)):
		return e
	}
	return tree.Call(e.Origin(), "boolean", e)
}

func isTest(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Binary:
		return tree.IsGeneralComparison(e.Op) || e.Op == "and" || e.Op == "or"
	case *ast.Quantified, *ast.InstanceOf:
		return true
	}
	return false
}

func (f *fuser) exists(e ast.Expr) ast.Expr {
	at := e.Origin()
	switch e := e.(type) {
	case *ast.Literal, *ast.Element, *ast.Document:
		return boolean(at, true)
	case *ast.Cell:
		if e.Form != ast.CellString {
			return tree.Call(at, "exists", f.atomize(e))
		}
	case *ast.Sequence:
		found := boolean(at, false)
		for _, item := range e.Items {
			found = logical(at, "or", found, f.exists(item))
		}
		return found
	case *ast.If:
		if tree.IsEmpty(e.Else) {
			return logical(at, "and", e.Cond, f.exists(e.Then))
		}
	case *ast.FLWOR:
		return f.existsTuple(e)
	}
	if f.bindings.IsOne(e) {
		return boolean(at, true)
	}
	return tree.Call(at, "exists", e)
}

func (f *fuser) existsTuple(e *ast.FLWOR) ast.Expr {
	f.bindings.Note(e.Clauses...)
	tuples := unsorted(e)
	addWhere(tuples, f.exists(e.Return))
	simplest := finish(tuples, one(e.At))
	rest, ok := simplest.(*ast.FLWOR)
	if !ok {
		return f.exists(simplest)
	}
	all := boolean(e.At, true)
	for _, clause := range rest.Clauses {
		where, ok := clause.(*ast.Where)
		if !ok {
			return tree.Call(e.At, "exists", rest)
		}
		all = logical(e.At, "and", all, f.condition(where.Cond))
	}
	return all
}

func one(at ast.At) ast.Expr { return tree.Literal(at, xdm.Integer(1)) }

// unsorted returns e without a last order by, for a user that ignores the order.
func unsorted(e *ast.FLWOR) *ast.FLWOR {
	clauses := slices.Clone(e.Clauses)
	for i, clause := range slices.Backward(clauses) {
		if _, sorts := clause.(*ast.OrderBy); sorts {
			clauses = slices.Delete(clauses, i, i+1)
		} else if !ast.PerTuple(clause) {
			break
		}
	}
	return &ast.FLWOR{At: e.At, Clauses: clauses, Return: e.Return}
}

// tally returns as many items as e does, at the least cost.
func (f *fuser) tally(e ast.Expr) ast.Expr {
	if loop, ok := e.(*ast.FLWOR); ok {
		e = unsorted(loop)
	}
	f.bindings.Kinds(e) // notes the bindings
	return mapResults(e, func(item ast.Expr) ast.Expr {
		if isView(item) && f.bindings.IsOne(item) {
			return one(item.Origin())
		}
		if _, isCell := item.(*ast.Cell); isCell {
			return f.atomize(item)
		}
		return item
	})
}

// atomize returns an expression with the same atomized value as e.
func (f *fuser) atomize(e ast.Expr) ast.Expr {
	return mapResults(e, func(item ast.Expr) ast.Expr {
		switch item := item.(type) {
		case *ast.Cell:
			switch item.Form {
			case ast.CellElement:
				return reform(item, ast.CellValue)
			case ast.CellText:
				return reform(item, ast.CellTextValue)
			}
		case *ast.Element:
			return f.stringValue(item, f.withoutAttributes(item.Content))
		case *ast.Leaf:
			if item.Kind == xdm.AttributeKind && item.NameExpr == nil && item.Name.Space != xdm.XMLSpace {
				return f.stringValue(item, item.Value)
			}
		}
		return item
	})
}

// stringValue returns the atomized value of a constructor with this content.
func (f *fuser) stringValue(node ast.Expr, content []ast.Expr) ast.Expr {
	if len(content) == 0 {
		return tree.Literal(node.Origin(), xdm.Untyped(""))
	}
	if len(content) == 1 {
		switch only := f.atomize(content[0]).(type) {
		case *ast.Cell:
			return reform(only, ast.CellString)
		case *ast.Literal:
			return tree.Literal(only.At, xdm.Untyped(only.Value.String()))
		}
	}
	return node
}

func (f *fuser) quantified(e *ast.Quantified) ast.Expr {
	cond := e.Satisfies
	if e.Every {
		cond = tree.Call(e.At, "not", cond)
	}
	if _, isStep := e.In.(*ast.Step); !isStep && tree.Contains(e.In, func(node ast.Expr) bool { return f.view(node) != nil || isView(node) }) {
		witnesses := &ast.FLWOR{At: e.At, Clauses: []ast.Clause{&ast.For{Var: e.Var, In: e.In}, &ast.Where{Cond: cond}}, Return: one(e.At)}
		if e.Every {
			return not(e.At, f.exists(f.expr(witnesses)))
		}
		return f.exists(f.expr(witnesses))
	}
	return ast.MapChildren(e, f.expr)
}

func (f *fuser) call(e *ast.Call) ast.Expr {
	name, args := ast.Called(e)
	switch name {
	case "exists":
		return f.exists(f.expr(args[0]))
	case "empty":
		return not(e.At, f.exists(f.expr(args[0])))
	case "boolean":
		return f.condition(f.expr(args[0]))
	case "not":
		return not(e.At, f.condition(f.expr(args[0])))
	case "count":
		return tree.Call(e.At, name, f.tally(f.expr(args[0])))
	case "data":
		value := f.value(args[0])
		if f.bindings.Kinds(value).Within(tree.Atomics) {
			return value
		}
		return tree.Call(e.At, name, value)
	case "string":
		arg := f.expr(args[0])
		if f.bindings.Kinds(arg).Within(tree.Nodes) {
			arg = f.atomize(arg)
		}
		return tree.Call(e.At, name, arg)
	case "head", "subsequence":
		if limited := f.limitCall(e); limited != nil {
			return limited
		}
	}
	rebuilt := &ast.Call{At: e.At, Name: e.Name, Func: e.Func, Args: make([]ast.Expr, len(e.Args))}
	for i, arg := range e.Args {
		if tree.Atomizes(tree.ParamType(e, i)) {
			rebuilt.Args[i] = f.value(arg)
		} else {
			rebuilt.Args[i] = f.kept(arg)
		}
	}
	return rebuilt
}
