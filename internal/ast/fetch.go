package ast

import "github.com/xylem-mediator/xylem/internal/xdm"

// The nodes in this file have no syntax: composition makes them, to tie a tree to its sources.

// Fetch yields what a source gives for the values of Args: rows, or pieces of a document.
// Within a run, equal arguments give equal items, so a Fetch may be hoisted out of a loop like any expression.
type Fetch struct {
	At
	From Request
	Args []Expr
}

// Request is what a Fetch sends. The tagger knows how; String names it in a printed tree.
type Request interface{ String() string }

// CellForm says how a Cell presents a column.
type CellForm uint8

// The forms of a cell.
const (
	// CellElement is the column's element, or nothing for NULL.
	CellElement CellForm = iota
	// CellText is that element's text node: nothing for NULL or "".
	CellText
	// CellValue is the atomized CellElement.
	CellValue
	// CellTextValue is the atomized CellText.
	CellTextValue
	// CellString is always one untyped value: "" for NULL.
	CellString
)

// Cell reads a column of the *xdm.Row that Row is bound to. Nodes that it makes have no identity to keep.
type Cell struct {
	At
	Row    *Var
	Column int
	Name   xdm.QName
	Form   CellForm
}

// NestedRows yields Nested[Index] of the *xdm.Row that Row is bound to.
type NestedRows struct {
	At
	Row   *Var
	Index int
}

// Lookahead is the clause behind batched joins. It holds back up to Size tuples, evaluates Announce for each, and
// then passes them on in order. Announce tells sources which keys are coming; its value is dropped, and so is any
// error that try/catch could catch.
type Lookahead struct {
	Size     int
	Announce Expr
}
