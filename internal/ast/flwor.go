package ast

// FLWOR is a pipeline of clauses and a result for each tuple. After a rewrite it may start with any clause.
type FLWOR struct {
	At
	Clauses []Clause
	Return  Expr
}

// Clause is a *For, *Let, *Where, *Count, *GroupBy, *OrderBy, *Window or *Lookahead.
type Clause interface{ isClause() }

// For binds one variable. Position may be nil.
type For struct {
	Var, Position *Var
	AllowingEmpty bool
	In            Expr
}

// Let binds one variable.
type Let struct {
	Var   *Var
	Value Expr
}

// Where filters tuples.
type Where struct{ Cond Expr }

// Count numbers tuples.
type Count struct{ Var *Var }

// GroupBy ends the scope of the FLWOR's earlier variables: later clauses see only the new ones bound here.
type GroupBy struct {
	Keys []GroupKey
	// Carried binds each Var to the concatenation of Value over the tuples of the group.
	Carried []Let
}

// GroupKey binds Var to the atomized Value. Collation is an absolute URI, or "" for code-point order.
type GroupKey struct {
	Var       *Var
	Value     Expr
	Collation string
}

// OrderBy sorts tuples, always stably.
type OrderBy struct{ Keys []OrderKey }

// OrderKey has the prolog's defaults filled in. Collation is an absolute URI, or "" for code-point order.
type OrderKey struct {
	Value                     Expr
	Descending, EmptyGreatest bool
	Collation                 string
}

// Window is a tumbling or sliding window clause. End may be nil.
type Window struct {
	Sliding, OnlyEnd bool
	Var              *Var
	In               Expr
	Start, End       *WindowEdge
}

// WindowEdge is a start or end condition. Any of its variables may be nil.
type WindowEdge struct {
	Item, Position, Previous, Next *Var
	When                           Expr
}

func (*For) isClause()       {}
func (*Let) isClause()       {}
func (*Where) isClause()     {}
func (*Count) isClause()     {}
func (*GroupBy) isClause()   {}
func (*OrderBy) isClause()   {}
func (*Window) isClause()    {}
func (*Lookahead) isClause() {}
