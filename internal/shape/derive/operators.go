package derive

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func literal(value xdm.Atomic) items { return valued(atomicItem, shape.ValueOfType(value.Type())) }

func (a *analyzer) binary(e *ast.Binary, left, right items) items {
	switch e.Op {
	case "union":
		return shape.Seq(left, right).Shuffled()
	case "intersect", "except":
		return maybe(left.Shuffled())
	case "||":
		return atomic("")
	case "to":
		return many(atomic("integer"))
	case "+", "-", "*", "div", "idiv", "mod":
		return arithmetic(e.Op, left, right)
	case "<", "<=", ">", ">=":
		a.checkCompared(e, left, right)
		return atomic("boolean")
	case "lt", "le", "gt", "ge":
		a.checkCompared(e, left, right)
	case "and", "or", "=", "!=":
		return atomic("boolean")
	}
	return unlessEmpty(atomic("boolean"), left, right)
}

// unlessEmpty is the result of an operation that gives nothing if an operand is empty.
func unlessEmpty(result items, operands ...items) items {
	for _, operand := range operands {
		if atomized(operand).Nullable() {
			return maybe(result)
		}
	}
	return result
}

// numberType returns the type that the operands are promoted to, or "" if one may be no number.
func numberType(operands ...items) string {
	promoted := "integer"
	atomized(shape.Seq(operands...)).Leaves(func(leaf items) {
		switch kindOf(leaf) {
		case untypedItem:
			promoted = shape.CommonType(promoted, "double")
		default:
			promoted = shape.CommonType(promoted, valueOf(leaf).Type)
		}
	})
	return promoted
}

func arithmetic(op ast.Op, left, right items) items {
	result := numberType(left, right)
	switch {
	case op == "idiv":
		result = "integer"
	case result == "decimal" || result == "integer" && op == "div":
		// A computed decimal may have more digits than a validator takes for one.
		result = "double"
	}
	return unlessEmpty(atomic(result), left, right)
}

func cast(e *ast.Cast, operand items) items {
	switch {
	case e.Castable:
		return atomic("boolean")
	case e.Type.IsList():
		return many(atomic(""))
	}
	return unlessEmpty(valued(atomicItem, shape.ValueOfType(e.Type)), operand)
}

// filter applies a predicate.
func (a *analyzer) filter(input items, predicate ast.Expr) items {
	a.expr(predicate, one(input))
	switch p := predicate.(type) {
	case *ast.Literal:
		if p.Value == xdm.Atomic(xdm.Integer(1)) {
			return first(input)
		} else if xdm.IsNumeric(p.Value) {
			return maybe(one(input))
		}
	case *ast.Call:
		if p.Name.Space == xdm.FnSpace && p.Name.Local == "last" {
			return first(input)
		}
	}
	return some(input)
}
