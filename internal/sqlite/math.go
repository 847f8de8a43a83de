//go:build cgo

package sqlite

// The driver leaves SQLite's mathematical functions out unless it is built with a tag, which go install does not give.
// Users' SQL views call them, so they are added here. The C library computes them, since Go's last digits differ.

// #cgo LDFLAGS: -lm
// #include <math.h>
import "C"

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// AddMathFunctions gives a connection sqrt, ln, pow and the rest, as SQLite defines them.
func AddMathFunctions(conn Conn) (err error) {
	add := func(name string, function any) { err = errors.Join(err, conn.RegisterFunc(name, function, true)) }
	for name, f := range map[string]func(C.double) C.double{
		"acos": func(x C.double) C.double { return C.acos(x) }, "acosh": func(x C.double) C.double { return C.acosh(x) },
		"asin": func(x C.double) C.double { return C.asin(x) }, "asinh": func(x C.double) C.double { return C.asinh(x) },
		"atan": func(x C.double) C.double { return C.atan(x) }, "atanh": func(x C.double) C.double { return C.atanh(x) },
		"cos": func(x C.double) C.double { return C.cos(x) }, "cosh": func(x C.double) C.double { return C.cosh(x) },
		"sin": func(x C.double) C.double { return C.sin(x) }, "sinh": func(x C.double) C.double { return C.sinh(x) },
		"tan": func(x C.double) C.double { return C.tan(x) }, "tanh": func(x C.double) C.double { return C.tanh(x) },
		"exp": func(x C.double) C.double { return C.exp(x) }, "sqrt": func(x C.double) C.double { return C.sqrt(x) },
		"degrees": func(x C.double) C.double { return x * (180 / math.Pi) },
		"radians": func(x C.double) C.double { return x * (math.Pi / 180) },
		"ln":      ln, "log": log10, "log10": log10,
		"log2": func(x C.double) C.double { return C.log2(positive(x)) },
	} {
		add(name, func(x any) float64 { return float64(f(double(x))) })
	}
	for name, f := range map[string]func(x, y C.double) C.double{
		"atan2": func(x, y C.double) C.double { return C.atan2(x, y) },
		"mod":   func(x, y C.double) C.double { return C.fmod(x, y) },
		"log":   func(base, x C.double) C.double { return ln(x) / positive(ln(base)) },
		"pow":   pow, "power": pow,
	} {
		add(name, func(x, y any) float64 {
			a, b := double(x), double(y)
			if math.IsNaN(float64(a)) || math.IsNaN(float64(b)) {
				return math.NaN()
			}
			return float64(f(a, b))
		})
	}
	for name, round := range map[string]func(float64) float64{"ceil": math.Ceil, "ceiling": math.Ceil, "floor": math.Floor, "trunc": math.Trunc} {
		add(name, func(x any) any {
			if whole, ok := numeric(x).(int64); ok {
				return whole
			}
			return round(float64(double(x)))
		})
	}
	add("pi", func() float64 { return math.Pi })
	return err
}

func ln(x C.double) C.double     { return C.log(positive(x)) }
func log10(x C.double) C.double  { return C.log10(positive(x)) }
func pow(x, y C.double) C.double { return C.pow(x, y) }

func positive(x C.double) C.double {
	if x > 0 {
		return x
	}
	return C.double(math.NaN())
}

// double gives NaN for what is no number. SQLite turns a result of NaN into NULL.
func double(value any) C.double {
	switch number := numeric(value).(type) {
	case int64:
		return C.double(number)
	case float64:
		return C.double(number)
	}
	return C.double(math.NaN())
}

// numeric reads a text that spells a decimal number as that number, and leaves other values alone.
func numeric(value any) any {
	text, _ := value.(string)
	if text = strings.TrimSpace(text); text == "" || strings.Trim(text, "0123456789+-.eE") != "" {
		return value
	}
	if whole, err := strconv.ParseInt(text, 10, 64); err == nil {
		return whole
	}
	if fraction, err := strconv.ParseFloat(text, 64); !errors.Is(err, strconv.ErrSyntax) {
		return fraction
	}
	return value
}
