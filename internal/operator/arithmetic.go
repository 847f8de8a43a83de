package operator

import (
	"math"
	"math/big"
	"slices"

	"github.com/cockroachdb/apd/v3"

	"github.com/xylem-mediator/xylem/internal/cast"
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
	bigInteger
	decimal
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
	case xdm.Decimal:
		return decimal
	case xdm.BigInteger:
		return bigInteger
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
		return op.onIntegers(a, b)
	case bigInteger:
		return op.onIntegers(a, b)
	case decimal:
		return op.onDecimals(a, b)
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

func tooManyDigits() error { return xdm.Errorf("FOAR0002", "the result has too many digits") }

func wholeQuotient(a, b, quotient float64) (xdm.Atomic, error) {
	switch {
	case b == 0:
		return nil, divisionByZero()
	case math.IsNaN(quotient) || math.IsInf(quotient, 0):
		return nil, xdm.Errorf("FOAR0002", "%s idiv %s is not an integer", xdm.Double(a), xdm.Double(b))
	}
	return cast.To(xdm.Double(quotient), xdm.TypeInteger, nil)
}

func (op Arithmetic) onIntegers(a, b xdm.Atomic) (xdm.Atomic, error) {
	if op == Divide {
		return op.onDecimals(a, b)
	}
	x, y, result := xdm.BigInt(a), xdm.BigInt(b), new(big.Int)
	switch {
	case op == Add:
		result.Add(x, y)
	case op == Subtract:
		result.Sub(x, y)
	case op == Multiply && x.BitLen()+y.BitLen() > limits.NumberBits:
		return nil, tooManyDigits()
	case op == Multiply:
		result.Mul(x, y)
	case y.Sign() == 0:
		return nil, divisionByZero()
	case op == IntegerDivide:
		result.Quo(x, y)
	default:
		result.Rem(x, y)
	}
	return xdm.NewInteger(result), nil
}

func (op Arithmetic) onDecimals(left, right xdm.Atomic) (xdm.Atomic, error) {
	a, b, result := xdm.Exact(left), xdm.Exact(right), new(apd.Decimal)
	var err error
	switch {
	case op == Add:
		_, err = apd.BaseContext.Add(result, a, b)
	case op == Subtract:
		_, err = apd.BaseContext.Sub(result, a, b)
	case op == Multiply:
		_, err = apd.BaseContext.Mul(result, a, b)
		result.Reduce(result)
	case b.IsZero():
		return nil, divisionByZero()
	case op == Divide:
		result = divideDecimals(withoutZeros(left), withoutZeros(right), numberQuotientPlaces)
	case op == IntegerDivide:
		x, y := aligned(a, b, 0)
		return signedInteger(x.Quo(x, y), a.Negative != b.Negative), nil
	default:
		x, y := aligned(a, b, 0)
		result.Coeff.Rem(x, y)
		result.Negative, result.Exponent = a.Negative, min(a.Exponent, b.Exponent)
	}
	if err != nil {
		return nil, tooManyDigits()
	}
	return xdm.NewDecimal(result), nil
}

func signedInteger(magnitude *apd.BigInt, negative bool) xdm.Atomic {
	if negative {
		magnitude.Neg(magnitude)
	}
	return xdm.NewInteger(magnitude.MathBigInt())
}

// aligned returns two whole numbers whose ratio is |a / b| times 10 to the given power.
func aligned(a, b *apd.Decimal, power int32) (x, y *apd.BigInt) {
	shift := a.Exponent - b.Exponent + power
	return timesPowerOfTen(&a.Coeff, max(shift, 0)), timesPowerOfTen(&b.Coeff, max(-shift, 0))
}

func timesPowerOfTen(n *apd.BigInt, power int32) *apd.BigInt {
	scale := apd.NewBigInt(int64(math.Pow10(int(min(power, 18)))))
	if power > 18 {
		scale.Exp(apd.NewBigInt(10), apd.NewBigInt(int64(power)), nil)
	}
	return scale.Mul(scale, n)
}

// The decimal places of a quotient. The standard leaves them open; these are Saxon's, so that answers agree.
const (
	numberQuotientPlaces   = 18
	durationQuotientPlaces = 20
)

// withoutZeros drops the trailing zeros of any number but a small integer.
func withoutZeros(number xdm.Atomic) *apd.Decimal {
	d := xdm.Exact(number)
	if rankOf(number) != smallInteger {
		d, _ = new(apd.Decimal).Reduce(d)
	}
	return d
}

// divideDecimals keeps more places where the dividend has more than the divisor, and rounds half down.
func divideDecimals(a, b *apd.Decimal, places int32) *apd.Decimal {
	places += max(0, b.Exponent-a.Exponent)
	x, y := aligned(a, b, places)
	result := &apd.Decimal{Negative: a.Negative != b.Negative, Exponent: -places}
	var remainder apd.BigInt
	result.Coeff.QuoRem(x, y, &remainder)
	if remainder.Lsh(&remainder, 1).Cmp(y) > 0 {
		result.Coeff.Add(&result.Coeff, apd.NewBigInt(1))
	}
	result.Reduce(result)
	return result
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
