package analysis

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/fn"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Class is a rough type that all items of a result have.
type Class uint8

// The classes. Atomics may be of any atomic type.
const (
	Anything Class = iota
	Nodes
	Booleans
	Strings
	Atomics
)

// Result is what is known of an expression's value. The zero Result claims nothing.
type Result struct {
	Class                 Class
	AtMostOne, AtLeastOne bool
	// Ordered says that nodes come in document order, each once.
	Ordered bool
	// Disjoint says that no node comes twice or lies within another.
	Disjoint bool
	// Within is a variable, or ContextItem, in whose nodes' subtrees all the result lies.
	Within *ast.Var
	// subset says that the items are among those of Within itself.
	subset bool
	// fresh says that the nodes are roots, made in order by this evaluation.
	fresh bool
}

func exactlyOne(class Class) Result { return Result{Class: class, AtMostOne: true, AtLeastOne: true} }

// Result returns what is known of e's value.
func (a *Analysis) Result(e ast.Expr) Result {
	result, known := a.results[e]
	if !known {
		a.results[e] = Result{} // ends a cycle of global variables
		result = a.findResult(e)
		if result.AtMostOne || result.fresh {
			result.Ordered, result.Disjoint = true, true
		}
		a.results[e] = result
	}
	return result
}

// Positional reports whether a predicate's verdict on an item may depend on the item's place.
func (a *Analysis) Positional(predicate ast.Expr) bool {
	class := a.Result(predicate).Class
	return class == Anything || class == Atomics || a.Needs(predicate).Reads(ContextPosition, ContextSize)
}

func (a *Analysis) findResult(e ast.Expr) Result {
	switch e := e.(type) {
	case *ast.Literal:
		return exactlyOne(classOf(e.Value.Type()))
	case *ast.VarRef:
		return a.variable(e.Var)
	case *ast.ContextItem:
		return Result{AtMostOne: true, AtLeastOne: true, Within: ContextItem, subset: true}
	case *ast.Root:
		return Result{Class: Nodes, AtMostOne: a.Result(e.Input).AtMostOne, Ordered: true}
	case *ast.Sequence:
		return a.sequence(e)
	case *ast.Step:
		return a.step(e)
	case *ast.Path:
		result := each(a.Result(e.Left), ContextItem, a.Result(e.Right))
		result.Ordered = true
		return result
	case *ast.SimpleMap:
		return each(a.Result(e.Left), ContextItem, a.Result(e.Right))
	case *ast.Filter:
		result := a.Result(e.Input)
		result.AtLeastOne = false
		result.AtMostOne = result.AtMostOne || picksOne(e.Predicate)
		return result
	case *ast.Binary:
		return binary(e.Op)
	case *ast.If:
		return either(a.Result(e.Then), a.Result(e.Else))
	case *ast.FLWOR:
		return a.flwor(e)
	case *ast.Call:
		return a.call(e)
	case *ast.Treat:
		return a.Result(e.Operand)
	}
	return fixedResult(e)
}

// fixedResult covers the expressions whose children make no difference.
func fixedResult(e ast.Expr) Result {
	switch e := e.(type) {
	case *ast.Quantified, *ast.InstanceOf:
		return exactlyOne(Booleans)
	case *ast.Unary:
		return Result{Class: Atomics, AtMostOne: true}
	case *ast.Cast:
		if e.Castable {
			return exactlyOne(Booleans)
		}
		return Result{Class: classOf(e.Type), AtMostOne: !e.Type.IsList()}
	case *ast.Map, *ast.Array, *ast.FuncRef, *ast.InlineFunc:
		return exactlyOne(Anything)
	case *ast.Element, *ast.Document:
		return Result{Class: Nodes, AtMostOne: true, AtLeastOne: true, fresh: true}
	case *ast.Leaf:
		return Result{Class: Nodes, AtMostOne: true, AtLeastOne: e.Kind != xdm.TextKind, fresh: true}
	case *ast.Fetch:
		return Result{Ordered: true, Disjoint: true}
	case *ast.Cell:
		if e.Form == ast.CellElement || e.Form == ast.CellText {
			return Result{Class: Nodes, AtMostOne: true}
		}
		return Result{Class: Strings, AtMostOne: true, AtLeastOne: e.Form == ast.CellString}
	}
	return Result{}
}

func classOf(t xdm.Type) Class {
	switch t {
	case xdm.TypeBoolean:
		return Booleans
	case xdm.TypeString, xdm.TypeUntypedAtomic:
		return Strings
	}
	return Atomics
}

// Declared is what a sequence type promises.
func Declared(t *xdm.SequenceType) Result {
	if t == nil {
		return Result{}
	}
	result := Result{
		AtMostOne:  t.Occurs != xdm.ZeroOrMore && t.Occurs != xdm.OneOrMore,
		AtLeastOne: t.Occurs == xdm.One || t.Occurs == xdm.OneOrMore,
	}
	switch item := t.Item.(type) {
	case xdm.Type:
		result.Class = classOf(item)
	case *xdm.NodeTest:
		result.Class = Nodes
	}
	return result
}

func (a *Analysis) variable(v *ast.Var) Result {
	var result Result
	switch bound, known := a.binders[v]; {
	case known && bound.oneItem:
		result = exactlyOne(a.Result(bound.source).Class)
	case known:
		result = a.Result(bound.source)
	case v.Global != nil && !v.Global.External && v.Global.Value != nil:
		result = a.Result(v.Global.Value)
	default:
		result = Declared(v.Type)
	}
	result.Within, result.subset, result.fresh = v, true, false
	return result
}

func (a *Analysis) sequence(e *ast.Sequence) Result {
	if len(e.Items) == 0 {
		return Result{Class: Nodes, AtMostOne: true, fresh: true}
	}
	result := a.Result(e.Items[0])
	for _, item := range e.Items[1:] {
		next := a.Result(item)
		both := either(result, next)
		result = Result{Class: both.Class, AtLeastOne: result.AtLeastOne || next.AtLeastOne, fresh: both.fresh}
	}
	return result
}

func either(a, b Result) Result {
	result := Result{
		AtMostOne: a.AtMostOne && b.AtMostOne, AtLeastOne: a.AtLeastOne && b.AtLeastOne,
		Ordered: a.Ordered && b.Ordered, Disjoint: a.Disjoint && b.Disjoint, fresh: a.fresh && b.fresh,
	}
	if a.Class == b.Class {
		result.Class = a.Class
	}
	return result
}

// Downward reports whether an axis stays in the subtree of its start.
func Downward(axis ast.Axis) bool { return axis <= ast.AttributeAxis }

func (a *Analysis) step(e *ast.Step) Result {
	input := a.Result(e.Input)
	named := e.Test.Name.HasLocal && e.Test.Name.HasSpace
	oneEach := e.Axis == ast.Self || e.Axis == ast.Parent || e.Axis == ast.AttributeAxis && named
	for _, predicate := range e.Predicates {
		oneEach = oneEach || picksOne(predicate)
	}
	result := Result{
		Class: Nodes, AtMostOne: input.AtMostOne && oneEach, Ordered: true,
		Disjoint: e.Test.Kind >= xdm.AttributeKind || input.Disjoint && (e.Axis == ast.Child || e.Axis == ast.Self),
	}
	if Downward(e.Axis) {
		result.Within = input.Within
	}
	return result
}

func picksOne(predicate ast.Expr) bool {
	if literal, ok := predicate.(*ast.Literal); ok {
		return literal.Value.Type() == xdm.TypeInteger
	}
	name, _ := ast.Called(predicate)
	return name == "last"
}

// each describes the concatenation of body over the items of input, each bound to v.
func each(input Result, v *ast.Var, body Result) Result {
	result := Result{
		Class: body.Class, fresh: body.fresh,
		AtMostOne: input.AtMostOne && body.AtMostOne, AtLeastOne: input.AtLeastOne && body.AtLeastOne,
	}
	if body.Within == v {
		result.Within, result.subset = input.Within, input.subset && body.subset
		result.Ordered = input.Ordered && (input.Disjoint || body.subset) && body.Ordered
		result.Disjoint = input.Disjoint && body.Disjoint
	}
	return result
}

func (a *Analysis) flwor(e *ast.FLWOR) Result {
	result := a.Result(e.Return)
	for i := len(e.Clauses) - 1; i >= 0; i-- {
		switch clause := e.Clauses[i].(type) {
		case *ast.For:
			result = each(a.Result(clause.In), clause.Var, result)
		case *ast.Let:
			if result.Within == clause.Var {
				result.Within, result.subset = a.Result(clause.Value).Within, false
			}
		case *ast.Where:
			result.AtLeastOne = false
		case *ast.Count, *ast.Lookahead:
		default:
			result = Result{Class: result.Class, fresh: result.fresh}
		}
	}
	return result
}

func binary(op ast.Op) Result {
	switch op {
	case "or", "and", "=", "!=", "<", "<=", ">", ">=":
		return exactlyOne(Booleans)
	case "eq", "ne", "lt", "le", "gt", "ge", "is", "<<", ">>":
		return Result{Class: Booleans, AtMostOne: true}
	case "||":
		return exactlyOne(Strings)
	case "to":
		return Result{Class: Atomics}
	case "union", "intersect", "except":
		return Result{Class: Nodes, Ordered: true}
	}
	return Result{Class: Atomics, AtMostOne: true}
}

func (a *Analysis) call(e *ast.Call) Result {
	if e.Func != nil {
		return Declared(e.Func.Result)
	}
	builtin := fn.Lookup(e.Name, len(e.Args))
	if builtin == nil {
		return Result{}
	}
	result := Declared(&builtin.Signature.Result)
	switch name, args := ast.Called(e); name {
	case "zero-or-one", "exactly-one", "one-or-more", "head", "tail", "subsequence", "unordered":
		input := a.Result(args[0])
		result.Class, result.Ordered, result.Disjoint, result.Within = input.Class, input.Ordered, input.Disjoint, input.Within
	}
	return result
}
