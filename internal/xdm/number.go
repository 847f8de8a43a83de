package xdm

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/decimal"
)

// The numeric types.
type (
	// Integer is an xs:integer that fits in 64 bits.
	Integer int64
	// BigInteger is an xs:integer that does not. NewInteger makes one.
	BigInteger struct{ value *big.Int }
	// Decimal is an xs:decimal, exact at any length.
	Decimal struct{ decimal.Number }
	// Double is an xs:double.
	Double float64
	// Float is an xs:float.
	Float float32
)

func (Integer) Type() Type    { return TypeInteger }
func (BigInteger) Type() Type { return TypeInteger }
func (Decimal) Type() Type    { return TypeDecimal }
func (Double) Type() Type     { return TypeDouble }
func (Float) Type() Type      { return TypeFloat }

func (v Integer) String() string    { return strconv.FormatInt(int64(v), 10) }
func (v BigInteger) String() string { return v.value.String() }
func (v Double) String() string     { return formatFloat(float64(v), 64) }
func (v Float) String() string      { return formatFloat(float64(v), 32) }

func formatFloat(f float64, bits int) string {
	smallest := 1e-6
	if bits == 32 {
		smallest = float64(float32(smallest))
	}
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return "NaN"
	case math.IsInf(f, 1):
		return "INF"
	case math.IsInf(f, -1):
		return "-INF"
	case size == 0 || size >= smallest && size < 1e6:
		return strconv.FormatFloat(f, 'f', -1, bits)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'E', -1, bits), "E")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	if exponent[0] == '-' {
		return mantissa + "E-" + strings.TrimLeft(exponent[1:], "0")
	}
	return mantissa + "E" + strings.TrimLeft(exponent[1:], "0")
}

// NewInteger returns n as an Integer if it fits, else as a BigInteger. The caller must not change n afterwards.
func NewInteger(n *big.Int) Atomic {
	if n.IsInt64() {
		return Integer(n.Int64())
	}
	return BigInteger{n}
}

// ParseNumber gives the value of a well-formed numeric literal, which may have a sign:
// a double if it has an exponent, a decimal if it has a point, else an integer.
func ParseNumber(literal string) Atomic {
	if strings.ContainsAny(literal, "eE") {
		f, _ := strconv.ParseFloat(literal, 64) // Out of range gives an infinity, as it should.
		return Double(f)
	}
	if strings.Contains(literal, ".") {
		return Decimal{decimal.Parse(literal)}
	}
	if n, err := strconv.ParseInt(literal, 10, 64); err == nil {
		return Integer(n)
	}
	return NewInteger(decimal.Parse(literal).Whole())
}

// IsNumeric reports whether an item is a number.
func IsNumeric(item Item) bool {
	switch v := item.(type) {
	case Integer, Double, Decimal, BigInteger, Float:
		return true
	case Derived:
		return IsNumeric(v.Value)
	}
	return false
}

// IsNaN reports whether an item is the xs:double or xs:float NaN.
func IsNaN(item Item) bool {
	switch v := item.(type) {
	case Double:
		return math.IsNaN(float64(v))
	case Float:
		return math.IsNaN(float64(v))
	}
	return false
}

// Float64 is the double nearest to a number. It is NaN for any other value.
func Float64(number Atomic) float64 { return nearestFloat(number, 64) }

// Float32 is the float nearest to a number. It is NaN for any other value.
func Float32(number Atomic) float32 { return float32(nearestFloat(number, 32)) }

func nearestFloat(number Atomic, bits int) float64 {
	switch v := Base(number).(type) {
	case Double:
		return float64(v)
	case Float:
		return float64(v)
	case Integer:
		if bits == 32 {
			return float64(float32(v))
		}
		return float64(v)
	case Decimal, BigInteger:
		return Exact(v).Float(bits)
	}
	return math.NaN()
}

// BigInt is the value of an xs:integer. The caller must not change it.
func BigInt(integer Atomic) *big.Int {
	if v, ok := Base(integer).(BigInteger); ok {
		return v.value
	}
	return big.NewInt(Int64(integer))
}

// Int64 is the value of an xs:integer, or the nearest that 64 bits hold.
func Int64(integer Atomic) int64 {
	switch v := Base(integer).(type) {
	case Integer:
		return int64(v)
	case BigInteger:
		if v.value.Sign() < 0 {
			return math.MinInt64
		}
	}
	return math.MaxInt64
}

// Exact is the exact value of a finite number.
func Exact(number Atomic) decimal.Number {
	switch v := Base(number).(type) {
	case Decimal:
		return v.Number
	case Integer:
		return decimal.New(int64(v), 0)
	case BigInteger:
		return decimal.NewBig(v.value, 0)
	}
	return decimal.FromFloat(Float64(number))
}

// Sign is -1, 0 or 1 as a number is below, at or above zero. It is 0 for NaN.
func Sign(number Atomic) int {
	if v, ok := number.(Decimal); ok {
		return v.Sign()
	}
	switch f := Float64(number); {
	case f < 0:
		return -1
	case f > 0:
		return 1
	}
	return 0
}
