package fn

import (
	"math"

	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/decimal"
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func numericFunctions() []entry {
	return []entry{
		{"abs(numeric?) numeric?", abs, plain},
		{"ceiling(numeric?) numeric?", rounding(decimal.Ceiling), plain},
		{"floor(numeric?) numeric?", rounding(decimal.Floor), plain},
		{"round(numeric?, [integer]) numeric?", rounding(decimal.HalfCeiling), plain},
		{"round-half-to-even(numeric?, [integer]) numeric?", rounding(decimal.HalfEven), plain},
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

func rounding(mode decimal.Rounding) implementation {
	return func(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
		if len(args[0]) == 0 {
			return nil, nil
		}
		places := 0
		if len(args) > 1 {
			places = int(integerOf(args[1]))
		}
		return singleOrError(round(xdm.Base(atomicOf(args[0])), places, mode))
	}
}

// round keeps the type of the number, and the sign of a floating-point zero.
func round(value xdm.Atomic, places int, mode decimal.Rounding) (xdm.Atomic, error) {
	kind := value.Type()
	if kind == xdm.TypeInteger && places >= 0 {
		return value, nil
	}
	if kind == xdm.TypeInteger || kind == xdm.TypeDecimal {
		return cast.To(xdm.Decimal{Number: xdm.Exact(value).Round(places, mode)}, kind, nil)
	}
	f := xdm.Float64(value)
	if kind == xdm.TypeFloat {
		return xdm.Float(roundFloat(f, 32, places, mode)), nil
	}
	return xdm.Double(roundFloat(f, 64, places, mode)), nil
}

func roundFloat(f float64, bits, places int, mode decimal.Rounding) float64 {
	if places == 0 || math.IsNaN(f) || math.IsInf(f, 0) {
		return roundToWhole(f, mode)
	}
	// Away from a tie, the error of scaling cannot change which whole number is nearest.
	if unit := math.Pow10(places); bits == 64 && places > 0 && places <= 22 && math.Abs(f*unit) < 1e9 {
		if whole := roundToWhole(f*unit, mode); math.Abs(whole-f*unit) < 0.499 {
			return whole / unit
		}
	}
	return math.Copysign(decimal.FromFloat(f).Round(places, mode).Float(bits), f)
}

func roundToWhole(f float64, mode decimal.Rounding) float64 {
	switch {
	case mode == decimal.HalfEven:
		return math.RoundToEven(f)
	case mode == decimal.Ceiling, mode == decimal.HalfCeiling && f-math.Floor(f) >= 0.5:
		return math.Ceil(f)
	}
	return math.Floor(f)
}
