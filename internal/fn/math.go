package fn

import (
	"math"
	"math/big"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

func mathFunctions() []entry {
	return []entry{
		{"math:pi() double", constant(xdm.Double(math.Pi)), plain},
		{"math:exp(double?) double?", onDouble(math.Exp), plain},
		{"math:exp10(double?) double?", onDouble(exp10), plain},
		{"math:log(double?) double?", onDouble(math.Log), plain},
		{"math:log10(double?) double?", onDouble(log10), plain},
		{"math:pow(double?, numeric) double?", onDoubles(pow), plain},
		{"math:sqrt(double?) double?", onDouble(math.Sqrt), plain},
		{"math:sin(double?) double?", onDouble(math.Sin), plain},
		{"math:cos(double?) double?", onDouble(math.Cos), plain},
		{"math:tan(double?) double?", onDouble(math.Tan), plain},
		{"math:asin(double?) double?", onDouble(math.Asin), plain},
		{"math:acos(double?) double?", onDouble(math.Acos), plain},
		{"math:atan(double?) double?", onDouble(math.Atan), plain},
		{"math:atan2(double, double) double", onDoubles(math.Atan2), plain},
	}
}

func onDouble(f func(float64) float64) implementation {
	return property(func(x xdm.Double) xdm.Item { return xdm.Double(f(float64(x))) })
}

func onDoubles(f func(x, y float64) float64) implementation {
	return func(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
		if len(args[0]) == 0 {
			return nil, nil
		}
		return single(xdm.Double(f(doubleOf(args[0]), doubleOf(args[1]))))
	}
}

func exp10(x float64) float64 { return pow(10, x) }

// pow gives the nearest double for a whole exponent, where the rounding errors of math.Pow pile up.
func pow(x, y float64) float64 {
	rough := math.Pow(x, y)
	if y != math.Trunc(y) || y >= -1 && y <= 2 || math.Abs(y) > 1<<32 || rough == 0 || math.IsInf(rough, 0) || math.IsNaN(rough) {
		return rough
	}
	const precision = 128
	result, square := big.NewFloat(1).SetPrec(precision), big.NewFloat(x).SetPrec(precision)
	for n := int64(math.Abs(y)); n > 0; n >>= 1 {
		if n&1 == 1 {
			result.Mul(result, square)
		}
		square.Mul(square, square)
	}
	if y < 0 {
		result.Quo(big.NewFloat(1), result)
	}
	nearest, _ := result.Float64()
	return nearest
}

// log10 is whole for a power of ten, where math.Log10(1000) is 2.9999999999999996.
func log10(x float64) float64 {
	result := math.Log10(x)
	if whole := math.Round(result); math.Abs(whole-result) < 1e-9 && exp10(whole) == x {
		return whole
	}
	return result
}
