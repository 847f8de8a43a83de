// Package xdm is the XQuery data model: atomic values, nodes in flat trees, functions, and their types.
package xdm

// Item is one member of a sequence: an Atomic, a *Node, a Function (maps and arrays included),
// or a *Row, which only the engine sees.
type Item any

// Sequence is an ordered list of items. It is never changed once another party holds it.
type Sequence []Item

// Function is a function item.
type Function interface {
	// Name is the zero QName for an anonymous function.
	Name() QName
	Signature() *Signature
	// Call converts the arguments to the signature's types and applies the function.
	Call(args []Sequence) (Sequence, error)
}

// Row is one result row of a table source. A query reads it through cells and never holds it.
type Row struct {
	Cells []Cell
	// Nested holds, for each decorrelated statement below this row's own, the rows that belong to this row.
	Nested []Sequence
}

// Cell is a column's value in its text form.
type Cell struct {
	Text string
	Null bool
}
