// Package ast is the one kind of tree that queries, user views and base views share.
//
// The parser makes it with all names resolved, composition rewrites it, and the evaluator compiles it.
// Trees are immutable: a rewrite copies the nodes that it changes. A variable is bound at one place in a tree.
package ast

import "github.com/xylem-mediator/xylem/internal/xdm"

// Module is a query or a view, together with the library modules that it imports.
type Module struct {
	Body Expr
	// Vars and Funcs include those of imported modules.
	Vars  []*Var
	Funcs []*Func
	// Context is the context item declaration, if any.
	Context *Global
	// Options holds the option declarations, serialization parameters included, by expanded name.
	// The values of a repeated xy: option are joined by line feeds.
	Options map[xdm.QName]string
	Static  *xdm.Static
}

// Var is a variable. References point at it, so its address is its identity.
type Var struct {
	Name xdm.QName
	// Type is the declared type, if any.
	Type *xdm.SequenceType
	// Global is set for a variable of the prolog.
	Global *Global
}

// Global is the declaration of a prolog variable or of the context item.
type Global struct {
	At
	// Value is the initializer, or the default of an external one; it may then be nil.
	Value    Expr
	External bool
	// Types are the item types that the modules require of the context item.
	Types []xdm.SequenceType
}

// Func is a declared or inline function.
type Func struct {
	At
	Name   xdm.QName
	Params []*Var
	// Result is the declared type, if any.
	Result  *xdm.SequenceType
	Body    Expr
	Private bool
}

// At ties a node to the text it came from.
type At struct {
	Pos    xdm.Pos
	Static *xdm.Static
}

// Origin returns the node's position and static context.
func (a At) Origin() At { return a }

// Expr is a pointer to one of the expression types of this package.
type Expr interface{ Origin() At }
