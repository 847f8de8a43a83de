package fn

import (
	"math"
	"math/big"

	"github.com/cockroachdb/apd/v3"

	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func numericFunctions() []entry {
	return []entry{
		{"abs(numeric?) numeric?", abs, plain},
		{"ceiling(numeric?) numeric?", rounding(towardCeiling), plain},
		{"floor(numeric?) numeric?", rounding(towardFloor), plain},
		{"round(numeric?, [integer]) numeric?", rounding(halfToCeiling), plain},
		{"round-half-to-even(numeric?, [integer]) numeric?", rounding(halfToEven), plain},
		{"number([anyAtomicType?]) double", number, defaultsToFocus},
		{"random-number-generator([anyAtomicType?]) map(string, item())", randomNumberGenerator, plain},
	}
}

func abs(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 {
		return nil, nil
	}
	value := atomicOf(args[0])
	return singleOrError(operator.Unary(!xdm.IsNaN(value) && math.Signbit(xdm.Float64(value)), value))
}

func number(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) > 0 {
		if value, err := cast.To(atomicOf(args[0]), xdm.TypeDouble, nil); err == nil {
			return single(value)
		}
	}
	return single(xdm.Double(math.NaN()))
}

type roundingMode uint8

const (
	towardCeiling roundingMode = iota
	towardFloor
	halfToCeiling
	halfToEven
)

func rounding(mode roundingMode) implementation {
	return func(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
		if len(args[0]) == 0 {
			return nil, nil
		}
		var places int64
		if len(args) > 1 {
			places = integerOf(args[1])
		}
		return singleOrError(mode.round(xdm.Base(atomicOf(args[0])), places))
	}
}

// round keeps the type of the number, and the sign of a floating-point zero.
func (mode roundingMode) round(value xdm.Atomic, places int64) (xdm.Atomic, error) {
	kind := value.Type()
	if kind == xdm.TypeInteger && places >= 0 {
		return value, nil
	}
	if kind == xdm.TypeInteger || kind == xdm.TypeDecimal {
		return cast.To(mode.exact(xdm.Exact(value), places), kind, nil)
	}
	f := xdm.Float64(value)
	switch {
	case math.IsNaN(f) || math.IsInf(f, 0):
		return value, nil
	case places == 0:
		return cast.To(xdm.Double(mode.whole(f)), kind, nil)
	}
	rounded := mode.exact(xdm.Exact(value), places)
	if xdm.Sign(rounded) == 0 {
		return cast.To(xdm.Double(math.Copysign(0, f)), kind, nil)
	}
	return cast.To(rounded, kind, nil)
}

func (mode roundingMode) whole(f float64) float64 {
	switch mode {
	case towardCeiling:
		return math.Ceil(f)
	case towardFloor:
		return math.Floor(f)
	case halfToEven:
		return math.RoundToEven(f)
	default:
		if f-math.Floor(f) >= 0.5 {
			return math.Ceil(f)
		}
		return math.Floor(f)
	}
}

func (mode roundingMode) exact(d *apd.Decimal, places int64) xdm.Decimal {
	if places >= -int64(d.Exponent) {
		return xdm.NewDecimal(d)
	}
	// Any place further left than this gives zero as well.
	places = max(places, min(0, -(d.NumDigits()+int64(d.Exponent)+1)))
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(-places-int64(d.Exponent)), nil)
	n := d.Coeff.MathBigInt()
	if d.Negative {
		n.Neg(n)
	}
	floor, rest := n.DivMod(n, unit, new(big.Int))
	half := rest.Lsh(rest, 1).Cmp(unit)
	if mode == towardCeiling && rest.Sign() > 0 || mode == halfToCeiling && half >= 0 ||
		mode == halfToEven && (half > 0 || half == 0 && floor.Bit(0) == 1) {
		floor.Add(floor, big.NewInt(1))
	}
	return xdm.NewDecimal(apd.NewWithBigInt(new(apd.BigInt).SetMathBigInt(floor), int32(-places)))
}
