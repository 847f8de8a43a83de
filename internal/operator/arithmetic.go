package operator

import (
	"math"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/decimal"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Arithmetic is a binary arithmetic operator.
type Arithmetic uint8

// The arithmetic operators.
const (
	Add Arithmetic = iota
	Subtract
	Multiply
	Divide
	IntegerDivide
	Modulo
)

var arithmeticSymbols = [...]string{"+", "-", "*", "div", "idiv", "mod"}

// ParseArithmetic reads an operator such as "+" or "idiv".
func ParseArithmetic(symbol string) (Arithmetic, bool) {
	index := slices.Index(arithmeticSymbols[:], symbol)
	return Arithmetic(index), index >= 0
}

func (op Arithmetic) String() string { return arithmeticSymbols[op] }

// rank orders the representations of numbers: two operands are promoted to the higher of their ranks.
type rank uint8

const (
	smallInteger rank = iota
	// exact is the rank of decimals and of integers beyond 64 bits.
	exact
	float
	double
	notNumeric
)

func rankOf(value xdm.Atomic) rank {
	switch value.(type) {
	case xdm.Integer:
		return smallInteger
	case xdm.Double:
		return double
	case xdm.Decimal, xdm.BigInteger:
		return exact
	case xdm.Float:
		return float
	}
	return notNumeric
}

// operand turns an untyped value into a double, and a derived integer into a plain one.
func operand(value xdm.Atomic) (xdm.Atomic, error) {
	if text, ok := value.(xdm.Untyped); ok {
		f, err := cast.Double(string(text))
		return xdm.Double(f), err
	}
	return xdm.Base(value), nil
}

// Apply computes "a op b". An untyped value counts as a double. Zone is the implicit time zone, in minutes.
func (op Arithmetic) Apply(a, b xdm.Atomic, zone int) (xdm.Atomic, error) {
	switch max(rankOf(a), rankOf(b)) {
	case smallInteger:
		if result, ok := op.OnInt64(int64(a.(xdm.Integer)), int64(b.(xdm.Integer))); ok {
			return xdm.Integer(result), nil
		}
		return op.onExact(a, b)
	case exact:
		return op.onExact(a, b)
	case float:
		// A double is wide enough that rounding twice gives the same float as rounding once.
		x, y := float64(xdm.Float32(a)), float64(xdm.Float32(b))
		if op == IntegerDivide {
			return wholeQuotient(x, y, float64(float32(x/y)))
		}
		return xdm.Float(op.OnFloat64(x, y)), nil
	case double:
		x, y := xdm.Float64(a), xdm.Float64(b)
		if op == IntegerDivide {
			return wholeQuotient(x, y, x/y)
		}
		return xdm.Double(op.OnFloat64(x, y)), nil
	default:
		return op.onOthers(a, b, zone)
	}
}

func (op Arithmetic) onOthers(a, b xdm.Atomic, zone int) (xdm.Atomic, error) {
	x, err := operand(a)
	if err != nil {
		return nil, err
	}
	y, err := operand(b)
	if err != nil {
		return nil, err
	}
	if max(rankOf(x), rankOf(y)) != notNumeric {
		return op.Apply(x, y, zone)
	}
	if result, err := op.onTemporal(x, y, zone); result != nil || err != nil {
		return result, err
	}
	return nil, xdm.Errorf("XPTY0004", "%q does not apply to %s and %s", op, xdm.DescribeItem(a), xdm.DescribeItem(b))
}

// OnInt64 is the fast path for two integers. It declines if the result is an error, or no integer of 64 bits.
func (op Arithmetic) OnInt64(a, b int64) (result int64, ok bool) {
	switch op {
	case Add:
		return a + b, (a+b > a) == (b > 0)
	case Subtract:
		return a - b, (a-b < a) == (b > 0)
	case Multiply:
		small := a == int64(int32(a)) && b == int64(int32(b))
		return a * b, small || math.Abs(float64(a)*float64(b)) < 1<<62
	case IntegerDivide:
		if b != 0 && b != -1 {
			return a / b, true
		}
	case Modulo:
		if b != 0 {
			return a % b, true
		}
	case Divide:
	}
	return 0, false
}

// OnFloat64 is the fast path for two doubles. The operator must not be IntegerDivide.
func (op Arithmetic) OnFloat64(a, b float64) float64 {
	switch op {
	case Add:
		return a + b
	case Subtract:
		return a - b
	case Multiply:
		return a * b
	case Modulo:
		return math.Mod(a, b)
	default:
		return a / b
	}
}

func divisionByZero() error { return xdm.Errorf("FOAR0001", "division by zero") }

func wholeQuotient(a, b, quotient float64) (xdm.Atomic, error) {
	switch {
	case b == 0:
		return nil, divisionByZero()
	case math.IsNaN(quotient) || math.IsInf(quotient, 0):
		return nil, xdm.Errorf("FOAR0002", "%s idiv %s is not an integer", xdm.Double(a), xdm.Double(b))
	}
	return cast.To(xdm.Double(quotient), xdm.TypeInteger, nil)
}

// The decimal places of a quotient. The standard leaves them open; these are Saxon's, so that answers agree.
const (
	numberQuotientPlaces   = 18
	durationQuotientPlaces = 20
)

func (op Arithmetic) onExact(a, b xdm.Atomic) (xdm.Atomic, error) {
	x, y := xdm.Exact(a), xdm.Exact(b)
	var result decimal.Number
	switch {
	case op == Add:
		result = x.Add(y)
	case op == Subtract:
		result = x.Sub(y)
	case x.Bits()+y.Bits() > limits.NumberBits:
		return nil, xdm.Errorf("FOAR0002", "the operands of %q have too many digits", op)
	case op == Multiply:
		result = x.Mul(y)
	case y.Sign() == 0:
		return nil, divisionByZero()
	case op == Divide:
		places := numberQuotientPlaces + max(0, lastPlace(a)-lastPlace(b))
		return xdm.Decimal{Number: x.Quo(y, places, decimal.HalfTowardZero)}, nil
	case op == IntegerDivide:
		return xdm.NewInteger(x.Quo(y, 0, decimal.TowardZero).Whole()), nil
	default:
		result = x.Sub(x.Quo(y, 0, decimal.TowardZero).Mul(y))
	}
	if a.Type() == xdm.TypeInteger && b.Type() == xdm.TypeInteger {
		return xdm.NewInteger(result.Whole()), nil
	}
	return xdm.Decimal{Number: result}, nil
}

// lastPlace is the place of the last digit other than 0: 2 for 0.25, -2 for 300.0. It is 0 for a small integer.
func lastPlace(number xdm.Atomic) int {
	d := xdm.Exact(number)
	if d.Scale() > 0 || d.Sign() == 0 || rankOf(number) == smallInteger {
		return d.Scale()
	}
	digits := d.String()
	return len(strings.TrimRight(digits, "0")) - len(digits)
}

// Unary applies a leading minus or plus. An untyped value counts as a double.
func Unary(negate bool, value xdm.Atomic) (xdm.Atomic, error) {
	number, err := operand(value)
	switch {
	case err != nil:
		return nil, err
	case rankOf(number) == notNumeric:
		return nil, xdm.Errorf("XPTY0004", "a sign needs a number, not %s", xdm.DescribeItem(value))
	case !negate:
		return number, nil
	}
	switch v := number.(type) {
	case xdm.Double:
		return -v, nil
	case xdm.Float:
		return -v, nil
	}
	return Subtract.Apply(xdm.Integer(0), number, 0)
}
