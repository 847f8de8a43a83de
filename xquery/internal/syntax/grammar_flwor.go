package syntax

import "github.com/alecthomas/participle/v2/lexer"

// FLWOR is a FLWOR expression.
type FLWOR struct {
	Clauses []*Clause `parser:"@@+"`
	Return  *Sorted   `parser:"'return' @@"`
}

// Clause is a clause before "return".
type Clause struct {
	Pos     lexer.Position
	For     []*For       `parser:"  'for' ( @@ (',' @@)*"`
	Window  *Window      `parser:"        | @@ )"`
	Let     []*Let       `parser:"| 'let' @@ (',' @@)*"`
	Where   *Sorted      `parser:"| 'where' @@"`
	OrderBy []*OrderSpec `parser:"| ('stable' 'order' | 'order') 'by' @@ (',' @@)*"`
	GroupBy []*GroupSpec `parser:"| 'group' 'by' @@ (',' @@)*"`
	Count   *Token       `parser:"| 'count' '$' @Name"`
}

// For is one binding of a for clause.
type For struct {
	Var           *Variable `parser:"@@"`
	AllowingEmpty bool      `parser:"(@'allowing' 'empty')?"`
	Position      *Token    `parser:"('at' '$' @Name)?"`
	In            *Sorted   `parser:"'in' @@"`
}

// Let is one binding of a let clause.
type Let struct {
	Var   *Variable `parser:"@@"`
	Value *Sorted   `parser:"':=' @@"`
}

// OrderSpec is a sort key.
type OrderSpec struct {
	Value      *Single `parser:"@@"`
	Descending bool    `parser:"('ascending' | @'descending')?"`
	Empty      string  `parser:"('empty' @('greatest' | 'least'))?"`
	Collation  *Token  `parser:"('collation' @String)?"`
}

// GroupSpec is a grouping key.
type GroupSpec struct {
	Var       *Variable `parser:"@@"`
	Value     *Single   `parser:"(':=' @@)?"`
	Collation *Token    `parser:"('collation' @String)?"`
}

// Window is a window clause after its "for".
type Window struct {
	Sliding bool        `parser:"('tumbling' | @'sliding') 'window'"`
	Binding *Binding    `parser:"@@"`
	Start   *WindowEdge `parser:"'start' @@"`
	OnlyEnd bool        `parser:"( (@'only' 'end' | 'end')"`
	End     *WindowEdge `parser:"  @@ )?"`
}

// WindowEdge is a start or end condition.
type WindowEdge struct {
	Item     *Token  `parser:"('$' @Name)?"`
	Position *Token  `parser:"('at' '$' @Name)?"`
	Previous *Token  `parser:"('previous' '$' @Name)?"`
	Next     *Token  `parser:"('next' '$' @Name)?"`
	When     *Single `parser:"'when' @@"`
}
