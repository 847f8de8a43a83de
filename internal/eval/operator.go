package eval

import (
	"math/big"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func (c *compiler) binary(e *ast.Binary) form {
	if op, ok := operator.ParseArithmetic(string(e.Op)); ok {
		return form{item: c.onAtoms(e, arithmetic(op, e.Pos))}
	}
	if _, general, ok := operator.ParseComparison(string(e.Op)); general {
		return form{test: c.generalComparison(e)}
	} else if ok {
		compare := c.comparison(e.Op, e.At)
		return form{item: c.onAtoms(e, func(f *frame, a, b xdm.Item) (xdm.Item, error) {
			truth, err := compare.atoms(f.run, a, b)
			return xdm.Boolean(truth), err
		})}
	}
	switch e.Op {
	case "and", "or":
		return form{test: c.logical(e)}
	case "is", "<<", ">>":
		return form{item: c.nodeComparison(e)}
	case "||":
		return form{text: concatenated(c.concatOperands(e, nil))}
	case "to":
		return form{value: c.integerRange(e)}
	}
	return form{value: c.combine(e)}
}

func arithmetic(op operator.Arithmetic, pos xdm.Pos) func(f *frame, a, b xdm.Item) (xdm.Item, error) {
	return func(f *frame, a, b xdm.Item) (xdm.Item, error) {
		if x, ok := a.(xdm.Integer); ok {
			if y, ok := b.(xdm.Integer); ok {
				if result, ok := op.OnInt64(int64(x), int64(y)); ok {
					return xdm.Integer(result), nil
				}
			}
		}
		result, err := op.Apply(a.(xdm.Atomic), b.(xdm.Atomic), f.run.zone)
		return result, xdm.Placed(err, pos)
	}
}

// onAtoms applies an operator to two single values. The result is empty if either is.
func (c *compiler) onAtoms(e *ast.Binary, apply func(f *frame, a, b xdm.Item) (xdm.Item, error)) getter[xdm.Item] {
	what := "an operand of " + string(e.Op)
	left, right := c.atom(e.Left, what), c.atom(e.Right, what)
	return func(f *frame) (xdm.Item, error) {
		a, err := left(f)
		if err != nil || a == nil {
			return nil, err
		}
		b, err := right(f)
		if err != nil || b == nil {
			return nil, err
		}
		return apply(f, a, b)
	}
}

func (c *compiler) unary(e *ast.Unary) getter[xdm.Item] {
	return mapped(c.atom(e.Operand, "the operand of a sign"), func(_ *frame, item xdm.Item) (xdm.Item, error) {
		if item == nil {
			return nil, nil
		}
		result, err := operator.Unary(e.Negate, item.(xdm.Atomic))
		return result, xdm.Placed(err, e.Pos)
	})
}

func (c *compiler) logical(e *ast.Binary) getter[bool] {
	left, right, decisive := c.test(e.Left), c.test(e.Right), e.Op == "or"
	return func(f *frame) (bool, error) {
		if truth, err := left(f); err != nil || truth == decisive {
			return truth, err
		}
		return right(f)
	}
}

// concatOperands appends the operands of a chain of "||".
func (c *compiler) concatOperands(e ast.Expr, parts []getter[string]) []getter[string] {
	if chain, ok := e.(*ast.Binary); ok && chain.Op == "||" {
		return c.concatOperands(chain.Right, c.concatOperands(chain.Left, parts))
	}
	return append(parts, c.text(e, &conversion{to: optionalAtomic, what: "an operand of ||", pos: e.Origin().Pos}))
}

func (c *compiler) operand(e *ast.Binary, side ast.Expr, t xdm.ItemType) getter[value] {
	return c.argument(side, &conversion{
		to: xdm.SequenceType{Item: t, Occurs: xdm.ZeroOrOne}, what: "an operand of " + string(e.Op), pos: side.Origin().Pos,
	})
}

func (c *compiler) nodeComparison(e *ast.Binary) getter[xdm.Item] {
	anyNode := &xdm.NodeTest{}
	wanted := map[ast.Op]int{"<<": -1, "is": 0, ">>": 1}[e.Op]
	return combined(c.operand(e, e.Left, anyNode), c.operand(e, e.Right, anyNode), func(_ *frame, a, b value) (xdm.Item, error) {
		if a.one == nil || b.one == nil {
			return nil, nil
		}
		return xdm.Boolean(compareNodes(a.one, b.one) == wanted), nil
	})
}

// longestRange leaves room to add the lengths of ranges, and to count past the end of one.
const longestRange = 1 << 60

func (c *compiler) integerRange(e *ast.Binary) getter[value] {
	return combined(c.operand(e, e.Left, xdm.TypeInteger), c.operand(e, e.Right, xdm.TypeInteger), func(_ *frame, a, b value) (value, error) {
		if a.one == nil || b.one == nil {
			return value{}, nil
		}
		from, to := xdm.Base(a.one.(xdm.Atomic)), xdm.Base(b.one.(xdm.Atomic))
		first, smallFirst := from.(xdm.Integer)
		last, smallLast := to.(xdm.Integer)
		switch {
		case !smallFirst || !smallLast:
		case last < first:
			return value{}, nil
		case uint64(last)-uint64(first) < longestRange:
			return rangeValue(intRange{int64(first), 1, int64(last-first) + 1, nil}), nil
		}
		v, err := bigRange(xdm.BigInt(from), xdm.BigInt(to))
		return v, xdm.Placed(err, e.Pos)
	})
}

// bigRange is a range whose ends do not fit in 64 bits.
func bigRange(first, last *big.Int) (value, error) {
	switch distance := new(big.Int).Sub(last, first); {
	case distance.Sign() < 0:
		return value{}, nil
	case distance.Cmp(big.NewInt(longestRange)) < 0:
		return rangeValue(intRange{0, 1, distance.Int64() + 1, first}), nil
	}
	return value{}, xdm.Errorf("XPDY0130", "the range from %s to %s is too long", first, last)
}
