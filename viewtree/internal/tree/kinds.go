package tree

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Kinds is a set of the kinds of item that an expression may give.
type Kinds uint16

// The kinds of item. Strings include untyped values; Functions include maps and arrays, which may hold anything.
const (
	Documents Kinds = 1 << iota
	Elements
	Attributes
	Texts
	OtherNodes
	Strings
	Booleans
	OtherAtomics
	Functions

	Nodes    = Documents | Elements | Attributes | Texts | OtherNodes
	Atomics  = Strings | Booleans | OtherAtomics
	Anything = Nodes | Atomics | Functions
)

// Within reports whether k has no kind beyond those allowed.
func (k Kinds) Within(allowed Kinds) bool { return k&^allowed == 0 }

// Bindings remembers the clauses that bind variables, so that more is known about their uses. It may be nil.
type Bindings map[*ast.Var]ast.Clause

// Note records how the clauses bind their variables, each as a for or a let that gives the same kind and number of items.
func (b Bindings) Note(clauses ...ast.Clause) {
	for _, clause := range clauses {
		switch c := clause.(type) {
		case *ast.For:
			b[c.Var] = c
			b.noteCounter(c.Position)
		case *ast.Let:
			b[c.Var] = c
		case *ast.Count:
			b.noteCounter(c.Var)
		case *ast.GroupBy:
			for _, key := range c.Keys {
				b[key.Var] = &ast.Let{Var: key.Var, Value: Call(key.Value.Origin(), "data", key.Value)}
			}
			for _, carried := range c.Carried {
				b[carried.Var] = &ast.For{Var: carried.Var, In: carried.Value, AllowingEmpty: true}
			}
		}
	}
}

func (b Bindings) noteCounter(v *ast.Var) {
	if v != nil {
		b[v] = &ast.Let{Var: v, Value: &ast.Literal{Value: xdm.Integer(1)}}
	}
}

// Source returns the expression that v takes its items from, or nil.
func (b Bindings) Source(v *ast.Var) ast.Expr {
	switch c := b[v].(type) {
	case *ast.For:
		return c.In
	case *ast.Let:
		return c.Value
	}
	return nil
}

// Kinds returns what e may give.
func (b Bindings) Kinds(e ast.Expr) Kinds {
	switch e := e.(type) {
	case *ast.Literal:
		return KindsOf(e.Value.Type())
	case *ast.VarRef:
		return b.variableKinds(e.Var)
	case *ast.Sequence, *ast.If, *ast.Switch, *ast.Typeswitch, *ast.Try:
		var kinds Kinds
		for _, branch := range branches(e) {
			kinds |= b.Kinds(branch)
		}
		return kinds
	case *ast.FLWOR:
		if b != nil {
			b.Note(e.Clauses...)
		}
		return b.Kinds(e.Return)
	case *ast.Filter:
		return b.Kinds(e.Input)
	case *ast.Path:
		return b.Kinds(e.Right)
	case *ast.SimpleMap:
		return b.Kinds(e.Right)
	case *ast.Binary:
		return b.operatorKinds(e)
	case *ast.Call:
		return b.callKinds(e)
	case *ast.DynamicCall:
		// This is how an inlined function converts its arguments and its result.
		if callee, ok := e.Callee.(*ast.InlineFunc); ok && callee.Func.Result == nil && !slices.Contains(e.Args, nil) {
			return b.Kinds(callee.Func.Body)
		}
	}
	return ownKinds(e)
}

func (b Bindings) variableKinds(v *ast.Var) Kinds {
	declared, source := sequenceKinds(v.Type), b.Source(v)
	// The value of a declared atomic type may be of a subtype, which is of another kind.
	if source == nil || Atomizes(v.Type) && declared != Atomics {
		return declared
	}
	return b.Kinds(source) & declared
}

// branches lists the operands whose items become those of a list or a choice.
func branches(e ast.Expr) (list []ast.Expr) {
	switch e := e.(type) {
	case *ast.Sequence:
		return e.Items
	case *ast.If:
		return []ast.Expr{e.Then, e.Else}
	case *ast.Switch:
		for _, c := range e.Cases {
			list = append(list, c.Return)
		}
		return append(list, e.Default)
	case *ast.Typeswitch:
		for _, c := range e.Cases {
			list = append(list, c.Return)
		}
	case *ast.Try:
		ast.EachChild(e, func(child ast.Expr) { list = append(list, child) })
	}
	return list
}

// ownKinds serves the expressions whose kinds do not depend on their operands.
func ownKinds(e ast.Expr) Kinds {
	switch e := e.(type) {
	case *ast.Step:
		return KindsOf(e.Test)
	case *ast.Element:
		return Elements
	case *ast.Document, *ast.Root:
		return Documents
	case *ast.Leaf:
		return nodeKinds(e.Kind)
	case *ast.Cell:
		switch e.Form {
		case ast.CellElement:
			return Elements
		case ast.CellText:
			return Texts
		}
		return Strings
	case *ast.Quantified, *ast.InstanceOf:
		return Booleans
	case *ast.Unary:
		return OtherAtomics
	case *ast.Cast:
		if e.Castable {
			return Booleans
		}
		return KindsOf(e.Type)
	}
	return Anything
}

func (b Bindings) operatorKinds(e *ast.Binary) Kinds {
	switch e.Op {
	case "union", "intersect", "except":
		return (b.Kinds(e.Left) | b.Kinds(e.Right)) & Nodes
	case "||":
		return Strings
	case "to", "+", "-", "*", "div", "idiv", "mod":
		return OtherAtomics
	}
	return Booleans
}

func (b Bindings) callKinds(e *ast.Call) Kinds {
	if e.Func != nil {
		return sequenceKinds(e.Func.Result)
	}
	switch name, args := ast.Called(e); name {
	case "head", "tail", "subsequence", "reverse", "zero-or-one", "exactly-one", "one-or-more":
		return b.Kinds(args[0])
	case "data", "distinct-values":
		if b.Kinds(args[0]).Within(Nodes | Strings) {
			return Strings
		}
	}
	if builtin := Builtin(e); builtin != nil {
		return sequenceKinds(&builtin.Signature.Result)
	}
	return Anything
}

func sequenceKinds(t *xdm.SequenceType) Kinds {
	if t == nil {
		return Anything
	}
	return KindsOf(t.Item)
}

// KindsOf returns the kinds of item that may match a type.
func KindsOf(t xdm.ItemType) Kinds {
	switch t := t.(type) {
	case nil:
		return Anything
	case *xdm.NodeTest:
		return nodeKinds(t.Kind)
	case xdm.Type:
		switch t {
		case xdm.TypeString, xdm.TypeUntypedAtomic:
			return Strings
		case xdm.TypeBoolean:
			return Booleans
		case xdm.TypeAnyAtomic:
			return Atomics
		}
		return OtherAtomics
	}
	return Functions
}

func nodeKinds(kind xdm.Kind) Kinds {
	switch kind {
	case xdm.AnyKind:
		return Nodes
	case xdm.DocumentKind:
		return Documents
	case xdm.ElementKind:
		return Elements
	case xdm.AttributeKind:
		return Attributes
	case xdm.TextKind:
		return Texts
	}
	return OtherNodes
}

// IsOne reports whether e always gives exactly one item.
func (b Bindings) IsOne(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Literal, *ast.Element, *ast.Document, *ast.ContextItem:
		return true
	case *ast.Leaf:
		return e.Kind != xdm.TextKind
	case *ast.Cell:
		return e.Form == ast.CellString
	case *ast.VarRef:
		switch c := b[e.Var].(type) {
		case *ast.For:
			return !c.AllowingEmpty
		case *ast.Let:
			if b.IsOne(c.Value) {
				return true
			}
		}
		return e.Var.Type != nil && e.Var.Type.Occurs == xdm.One
	case *ast.If:
		return b.IsOne(e.Then) && b.IsOne(e.Else)
	case *ast.FLWOR:
		for _, clause := range e.Clauses {
			if _, isLet := clause.(*ast.Let); !isLet {
				return false
			}
		}
		return b.IsOne(e.Return)
	case *ast.Binary:
		return e.Op == "||"
	}
	// These are called for their errors, which counting them as one item would lose.
	if name, _ := ast.Called(e); name == "error" || name == "exactly-one" {
		return false
	}
	builtin := Builtin(e)
	return builtin != nil && builtin.Signature.Result.Occurs == xdm.One
}

// AtMostOne reports whether e never gives several items.
func (b Bindings) AtMostOne(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Cell, *ast.Leaf:
		return true
	case *ast.Step:
		named := e.Test.Name.HasLocal && e.Test.Name.HasSpace
		return (e.Axis == ast.Self || e.Axis == ast.AttributeAxis && named) && b.AtMostOne(e.Input)
	case *ast.VarRef:
		if let, ok := b[e.Var].(*ast.Let); ok && b.AtMostOne(let.Value) {
			return true
		}
	}
	if name, args := ast.Called(e); name == "data" && b.Kinds(args[0]).Within(Nodes|Atomics) {
		return b.AtMostOne(args[0])
	}
	builtin := Builtin(e)
	return IsEmpty(e) || b.IsOne(e) || builtin != nil && builtin.Signature.Result.Occurs != xdm.ZeroOrMore && builtin.Signature.Result.Occurs != xdm.OneOrMore
}

// Atomizes reports whether a parameter of this type reads nothing but the atomized argument.
func Atomizes(t *xdm.SequenceType) bool {
	if t == nil {
		return false
	}
	_, atomic := t.Item.(xdm.Type)
	return atomic
}

// ParamType returns the declared type of a call's i-th parameter, or nil.
func ParamType(call *ast.Call, i int) *xdm.SequenceType {
	if call.Func != nil {
		return call.Func.Params[i].Type
	}
	if builtin := Builtin(call); builtin != nil && i < len(builtin.Signature.Params) {
		return &builtin.Signature.Params[i]
	}
	return nil
}

// IsGeneralComparison reports whether op compares sequences existentially.
func IsGeneralComparison(op ast.Op) bool {
	switch op {
	case "=", "!=", "<", "<=", ">", ">=":
		return true
	}
	return false
}

// IsDownward reports whether an axis stays within the subtree of its node.
func IsDownward(axis ast.Axis) bool { return axis <= ast.AttributeAxis }
