package pushdown

import (
	"math"
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

// class is how an operand takes part in a comparison.
type class uint8

const (
	// untyped takes the type of the other side.
	untyped class = iota
	text
	number
)

// conversion is what stands between a stored value and its use.
type conversion struct {
	class class
	// whole is a cast to a type that rejects some doubles.
	whole bool
	// fills is set if an absent value becomes "" or NaN.
	fills bool
}

// unwrap takes one conversion off e. It returns nil if e is none.
func unwrap(e ast.Expr) (ast.Expr, conversion) {
	if c, ok := e.(*ast.Cast); ok && !c.Castable && c.Optional {
		switch c.Type {
		case xdm.TypeString:
			return c.Operand, conversion{class: text}
		case xdm.TypeDouble:
			return c.Operand, conversion{class: number}
		case xdm.TypeInteger, xdm.TypeDecimal:
			return c.Operand, conversion{class: number, whole: true}
		}
	}
	switch name, args := ast.Called(e); name {
	case "data":
		return args[0], conversion{}
	case "string":
		return args[0], conversion{class: text, fills: true}
	case "number":
		return args[0], conversion{class: number, fills: true}
	}
	return nil, conversion{}
}

// comparison is a comparison or a string test, taken apart.
type comparison struct {
	op          string
	left, right ast.Expr
	// general is set if untyped values become numbers when compared with numbers.
	general bool
	// substring is set for contains, starts-with and ends-with, whose absent operands count as "".
	substring bool
}

// asComparison returns false unless e compares by code points.
func asComparison(e ast.Expr) (comparison, bool) {
	if static := e.Origin().Static; static != nil && static.Collation != "" {
		return comparison{}, false
	}
	if name, args := ast.Called(e); len(args) == 2 && (name == "contains" || name == "starts-with" || name == "ends-with") {
		return comparison{op: name, left: args[0], right: args[1], substring: true}, true
	}
	binary, ok := e.(*ast.Binary)
	if !ok {
		return comparison{}, false
	}
	c := comparison{op: string(binary.Op), left: binary.Left, right: binary.Right, general: tree.IsGeneralComparison(binary.Op)}
	if !c.general {
		c.op = map[ast.Op]string{"eq": "=", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}[binary.Op]
	}
	return c, c.op != ""
}

// flipped swaps the operands of a comparison that is no string test.
func (c comparison) flipped() comparison {
	c.left, c.right = c.right, c.left
	if mirror, ok := map[string]string{"<": ">", "<=": ">=", ">": "<", ">=": "<="}[c.op]; ok {
		c.op = mirror
	}
	return c
}

// numeric says whether operands of these classes are compared as numbers; ok is false for a type error.
func (c comparison) numeric(a, b class) (numeric, ok bool) {
	if a != number && b != number {
		return false, true
	}
	return true, !c.substring && (a == b || c.general && (a == untyped || b == untyped))
}

// constant returns the values of literals that are all text or all numbers.
func constant(e ast.Expr) (wrappers.Constant, class, bool) {
	items := []ast.Expr{e}
	if list, ok := e.(*ast.Sequence); ok {
		items = list.Items
	}
	values, common := wrappers.Constant{}, untyped
	for i, item := range items {
		value, kind := literal(item)
		if value == nil || i > 0 && kind != common {
			return nil, untyped, false
		}
		values, common = append(values, value), kind
	}
	return values, common, len(values) > 0
}

func literal(e ast.Expr) (xdm.Atomic, class) {
	if signed, ok := e.(*ast.Unary); ok {
		value, kind := literal(signed.Operand)
		if kind != number {
			return nil, untyped
		}
		if signed.Negate {
			value = -value.(xdm.Double)
		}
		return value, number
	}
	l, ok := e.(*ast.Literal)
	if !ok {
		return nil, untyped
	}
	switch l.Value.Type() {
	case xdm.TypeUntypedAtomic:
		return xdm.String(l.Value.String()), untyped
	case xdm.TypeString:
		return l.Value, text
	case xdm.TypeInteger, xdm.TypeDecimal, xdm.TypeDouble:
		// Beyond 2^53 a double no longer tells integers apart.
		n := xdm.Float64(l.Value)
		losesFraction := n == math.Trunc(n) && l.Value.Type() == xdm.TypeDecimal && strings.Contains(l.Value.String(), ".")
		if math.Abs(n) < 1<<53 && !losesFraction {
			return xdm.Double(n), number
		}
	}
	return nil, untyped
}

// arguments collects the expressions that are evaluated before a statement is opened.
type arguments struct {
	exprs    []ast.Expr
	bindings tree.Bindings
	// usable reports whether an expression can be evaluated at that point.
	usable func(ast.Expr) bool
	// lifted is set if that point lies outside the FLWOR; guarded, if other conditions come before the present one.
	lifted, guarded bool
}

// deferFailure makes an argument that fails give a value that no source compares. The condition is then left to the
// engine, which raises the error only if the query comes to it.
func (a *arguments) deferFailure(param wrappers.Param) wrappers.Param {
	value := a.exprs[param.Index]
	if !a.mayFail(value) {
		return param
	}
	at := value.Origin()
	a.exprs[param.Index] = &ast.Try{At: at, Body: value, Catches: []ast.Catch{{Codes: []xdm.NameTest{{}}, Return: tree.Call(at, "false")}}}
	return wrappers.Param{Index: param.Index}
}

func (a *arguments) mayFail(e ast.Expr) bool {
	return tree.Contains(e, func(node ast.Expr) bool {
		switch node := node.(type) {
		case *ast.VarRef:
			let, ok := a.bindings[node.Var].(*ast.Let)
			return ok && a.mayFail(let.Value)
		case *ast.Literal, *ast.Cell, *ast.ContextItem, *ast.Step, *ast.Sequence, *ast.FLWOR, *ast.Fetch:
			return false
		}
		name, _ := ast.Called(node)
		return name != "data" && name != "string" && name != "exists"
	})
}

// right returns the term for the right operand of c, whose left one is of the given class. It returns nil if it is
// neither a constant nor usable as an argument.
func (a *arguments) right(c comparison, left class) (term wrappers.Term, numeric bool) {
	if values, kind, ok := constant(c.right); ok {
		numeric, ok := c.numeric(left, kind)
		if !ok || !c.general && len(values) > 1 {
			return nil, false
		}
		if numeric && kind == untyped {
			return asNumbers(values), true
		}
		return values, numeric
	}
	if !a.usable(c.right) || isOtherType(c.right) {
		return nil, false
	}
	value := c.right
	isText := left != number && a.bindings.AtMostOne(value) && a.bindings.Kinds(value).Within(tree.Strings|tree.Nodes)
	if c.substring {
		if !isText {
			return nil, false
		}
		value = tree.Call(value.Origin(), "string", value)
	}
	if !c.general && !isText && left != number {
		return nil, false
	}
	a.exprs = append(a.exprs, value)
	return wrappers.Param{Index: len(a.exprs) - 1, Text: isText}, left == number
}

// isOtherType reports whether e is cast to a type that is neither text nor a number, such as a date.
func isOtherType(e ast.Expr) bool {
	_, isCast := e.(*ast.Cast)
	inner, _ := unwrap(e)
	return isCast && inner == nil
}

func asNumbers(texts wrappers.Constant) wrappers.Term {
	numbers := make(wrappers.Constant, len(texts))
	for i, value := range texts {
		n, ok := cast.ParseDouble(value.String())
		if !ok || !(math.Abs(n) < 1<<53) {
			return nil
		}
		numbers[i] = xdm.Double(n)
	}
	return numbers
}
