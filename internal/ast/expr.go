package ast

import "github.com/xylem-mediator/xylem/internal/xdm"

// Literal is a constant.
type Literal struct {
	At
	Value xdm.Atomic
}

// VarRef reads a variable.
type VarRef struct {
	At
	Var *Var
	// Blind is set by composition where equal copies of the variable's nodes would serve as well as the nodes.
	Blind bool
}

// ContextItem is ".".
type ContextItem struct{ At }

// Root is a leading "/": the document node above Input, which the parser sets to the context item.
type Root struct {
	At
	Input Expr
}

// Sequence is a comma list; without items it is "()".
type Sequence struct {
	At
	Items []Expr
}

// Axis is the direction of a step.
type Axis uint8

// The axes; those from Parent on are reverse axes.
const (
	Child Axis = iota
	Descendant
	DescendantOrSelf
	Self
	AttributeAxis
	FollowingSibling
	Following
	Parent
	Ancestor
	AncestorOrSelf
	PrecedingSibling
	Preceding
)

// Step is Input/Axis::Test[Predicates]. The first step of a relative path has a ContextItem as Input.
// The parser writes E//a as one Descendant step where no predicate can depend on position.
type Step struct {
	At
	Input      Expr
	Axis       Axis
	Test       *xdm.NodeTest
	Predicates []Expr
}

// Path is Left/Right where Right is no axis step.
type Path struct {
	At
	Left, Right Expr
}

// SimpleMap is Left ! Right.
type SimpleMap struct {
	At
	Left, Right Expr
}

// Filter is Input[Predicate].
type Filter struct {
	At
	Input, Predicate Expr
}

// Op is a binary operator as it is written: "or", "=", "eq", "is", "<<", "||", "to", "+", "idiv", "union" and so on.
// "|" is written "union".
type Op string

// Binary applies any binary operator but "/", "!" and ",".
type Binary struct {
	At
	Op          Op
	Left, Right Expr
}

// Unary is a leading minus, or plus.
type Unary struct {
	At
	Negate  bool
	Operand Expr
}

// If is a conditional.
type If struct {
	At
	Cond, Then, Else Expr
}

// Quantified is some or every with one variable; several are nested.
type Quantified struct {
	At
	Every         bool
	Var           *Var
	In, Satisfies Expr
}

// Switch is a switch expression.
type Switch struct {
	At
	Operand Expr
	Cases   []SwitchCase
	Default Expr
}

// SwitchCase is one or more case clauses with their result.
type SwitchCase struct {
	Values []Expr
	Return Expr
}

// Typeswitch is a typeswitch expression. Its last case is the default, and has no Types.
type Typeswitch struct {
	At
	Operand Expr
	Cases   []TypeCase
}

// TypeCase is a branch of a Typeswitch. Var may be nil.
type TypeCase struct {
	Var    *Var
	Types  []xdm.SequenceType
	Return Expr
}

// Try is try/catch.
type Try struct {
	At
	Body    Expr
	Catches []Catch
}

// Catch is a catch clause. Vars are the $err: variables that Return uses, told apart by their names.
type Catch struct {
	Codes  []xdm.NameTest
	Vars   []*Var
	Return Expr
}

// InstanceOf is "instance of".
type InstanceOf struct {
	At
	Operand Expr
	Type    xdm.SequenceType
}

// Treat is "treat as".
type Treat struct {
	At
	Operand Expr
	Type    xdm.SequenceType
}

// Cast is "cast as" or "castable as". A call of a constructor function is a Cast with Optional set.
type Cast struct {
	At
	Operand            Expr
	Type               xdm.Type
	Optional, Castable bool
}

// Call is a static call; arrows and string constructors become calls too. Func is nil for a built-in function.
// The parser spells out a context item that is a default argument: string() is string(.).
// A call with "?" arguments is a DynamicCall of a FuncRef.
type Call struct {
	At
	Name xdm.QName
	Func *Func
	Args []Expr
}

// FuncRef is name#arity. Func is nil for a built-in or constructor function.
type FuncRef struct {
	At
	Name  xdm.QName
	Arity int
	Func  *Func
}

// InlineFunc is a function expression.
type InlineFunc struct {
	At
	Func *Func
}

// DynamicCall applies a function item. A nil argument is "?", and makes it a partial application.
type DynamicCall struct {
	At
	Callee Expr
	Args   []Expr
}

// Map is a map constructor.
type Map struct {
	At
	Keys, Values []Expr
}

// Array is [a, b], or, if Curly, array { a } with exactly one expression.
type Array struct {
	At
	Members []Expr
	Curly   bool
}

// Lookup is Input?Key. A nil Key is "*"; a unary lookup has a ContextItem as Input.
type Lookup struct {
	At
	Input, Key Expr
}

// Element is a direct or computed element constructor.
type Element struct {
	At
	// Name is used unless NameExpr is set.
	Name     xdm.QName
	NameExpr Expr
	// Namespaces are those declared on this and on the enclosing direct constructors.
	Namespaces []xdm.Binding
	// Content has an attribute Leaf for each direct attribute, then a string Literal for each run of literal text and
	// one part for each enclosed expression or nested constructor. Atomic values are spaced only within a part.
	Content []Expr
	// Nested marks a direct constructor right inside another, with no braces between: its element is not copied.
	Nested bool
}

// Document is a document constructor.
type Document struct {
	At
	Content Expr
}

// Leaf constructs an attribute, text, comment, processing instruction or namespace node.
type Leaf struct {
	At
	Kind xdm.Kind
	// Name is used unless NameExpr is set. A target or a prefix is in Name.Local.
	Name     xdm.QName
	NameExpr Expr
	// Value is concatenated; the atomized values of one part are joined by spaces.
	// Only a direct attribute has other than one part.
	Value []Expr
}
