package wrappers

import (
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Condition is an And, Or, Not, Compare, Present or Exists, with XQuery's meaning: it is true or false, never unknown.
type Condition interface{ isCondition() }

// And holds if all its members do.
type And []Condition

// Or holds if any member does.
type Or []Condition

// Not holds if its member does not.
type Not struct{ Condition Condition }

// Compare holds if some value of Left stands in Op to some value of Right.
// Text is compared by code points; if either term is Numeric, both are compared as doubles.
type Compare struct {
	// Left is a Field, a Path or a Folded.
	Left Term
	// Op is one of = != < <= > >= contains starts-with ends-with.
	Op    string
	Right Term
}

// Present holds if the term has a value.
type Present struct{ Term Term }

// Exists holds if some rows of From meet Where, which may use the bindings outside.
type Exists struct {
	From  []*Binding
	Where []Condition
}

// Term is a Field, Path, Folded, Constant, Param, Identity or Aggregate.
type Term interface{ isTerm() }

// Field is the value of a column; NULL has none.
type Field struct {
	Of     *Binding
	Column int
	Blank  Blank
	// Numeric casts the text to a double. A row where that fails must be returned, so that the engine can report it.
	Numeric bool
	// Whole narrows that cast to integers.
	Whole bool
}

// Blank says how a Field treats NULL and the empty string.
type Blank uint8

// The treatments of blanks.
const (
	AsStored Blank = iota
	EmptyIsNull
	NullIsEmpty
)

// Path is the values at a path from the document node of a free-form document.
type Path struct {
	Steps   projection.Path
	Numeric bool
	// Prefix, if not 0, keeps only so many characters of each value, as in substring(Year, 1, 4).
	Prefix int
}

// Folded is the values of a Path after some change of their case or spacing, as by lower-case().
type Folded struct{ Path Path }

// Constant is a list of values that are all xdm.String or all xdm.Double.
type Constant []xdm.Atomic

// Param is the list of values at Index in the arguments of Statement.Open. They may be of any atomic type, so a
// source that meets one it cannot compare returns all that the condition might accept.
type Param struct {
	Index int
	// Text promises at most one value, a string or untyped.
	Text bool
}

// Identity is a text that tells a table's rows apart, and is the same in all statements of a session.
// As a sort key it stands for the rows' document order.
type Identity struct{ Of *Binding }

// Aggregate is count, sum, min or max over the rows of a group, or over all rows. Count of the zero Field counts
// rows. As in SQL, the others are NULL over no values.
type Aggregate struct {
	Func  string
	Field Field
}

func (And) isCondition()     {}
func (Or) isCondition()      {}
func (Not) isCondition()     {}
func (Compare) isCondition() {}
func (Present) isCondition() {}
func (Exists) isCondition()  {}

func (Field) isTerm()     {}
func (Folded) isTerm()    {}
func (Path) isTerm()      {}
func (Constant) isTerm()  {}
func (Param) isTerm()     {}
func (Identity) isTerm()  {}
func (Aggregate) isTerm() {}

// Search holds for the records that a service finds for a text in its own syntax. The engine cannot check it, so a
// source that does not grade it Exact cannot answer.
type Search struct{ Text Term }

// Linked holds for the records that an Entrez database links to from these ids. It is graded like Search.
type Linked struct {
	// From is the database of the ids. Name is the kind of link, or has no value for the usual kind.
	From, IDs, Name Term
}

func (Search) isCondition() {}
func (Linked) isCondition() {}
