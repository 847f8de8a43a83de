package ast

import (
	"math"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// This file recognises the forms that both composition and the evaluator look for.

// Called returns the local name and the arguments if e calls a function of the fn: namespace, or else "".
func Called(e Expr) (string, []Expr) {
	if call, ok := e.(*Call); ok && call.Func == nil && call.Name.Space == xdm.FnSpace {
		return call.Name.Local, call.Args
	}
	return "", nil
}

// Conjuncts splits a condition at its top-level "and"s.
func Conjuncts(cond Expr) []Expr {
	if and, ok := cond.(*Binary); ok && and.Op == "and" {
		return append(Conjuncts(and.Left), Conjuncts(and.Right)...)
	}
	return []Expr{cond}
}

// PerTuple reports whether each clause treats a tuple without regard to the others, as for, let and where do.
func PerTuple(clauses ...Clause) bool {
	for _, clause := range clauses {
		switch clause.(type) {
		case *For, *Let, *Where:
		default:
			return false
		}
	}
	return true
}

// SmallInteger returns the value of an integer constant that is far from overflow.
func SmallInteger(e Expr) (int64, bool) {
	if literal, ok := e.(*Literal); ok {
		n, isInteger := literal.Value.(xdm.Integer)
		return int64(n), isInteger && -1<<40 < n && n < 1<<40
	}
	return 0, false
}

// NoLimit is what Limit returns if it finds none.
const NoLimit = math.MaxInt

// Limit returns the greatest value of a count clause's variable that the clauses after it let through.
func Limit(position *Var, after ...Clause) int {
	most := NoLimit
	for _, clause := range after {
		if !PerTuple(clause) {
			break
		}
		if where, ok := clause.(*Where); ok {
			most = min(most, upperBound(where.Cond, position))
		}
	}
	return most
}

func upperBound(cond Expr, position *Var) int {
	e, ok := cond.(*Binary)
	if !ok {
		return NoLimit
	}
	is := func(operand Expr) bool { ref, ok := operand.(*VarRef); return ok && ref.Var == position }
	var bound Expr
	switch {
	case is(e.Left) && (e.Op == "<" || e.Op == "lt" || e.Op == "<=" || e.Op == "le" || e.Op == "=" || e.Op == "eq"):
		bound = e.Right
	case is(e.Right) && (e.Op == ">" || e.Op == "gt" || e.Op == ">=" || e.Op == "ge" || e.Op == "=" || e.Op == "eq"):
		bound = e.Left
	}
	if span, isRange := bound.(*Binary); isRange && span.Op == "to" && e.Op == "=" {
		bound = span.Right
	}
	n, ok := SmallInteger(bound)
	if !ok {
		return NoLimit
	}
	if e.Op == "<" || e.Op == "lt" || e.Op == ">" || e.Op == "gt" {
		n--
	}
	return int(max(n, 0))
}
