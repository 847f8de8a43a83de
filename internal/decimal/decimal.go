// Package decimal is exact decimal arithmetic at any length. It stands in for apd, which spends more time building
// tables at start-up than all other packages together.
package decimal

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// Number is an immutable decimal number: a whole number of units, each 10 to the power of minus scale.
// The scale is as small as it can be without being negative. The zero value is 0.
type Number struct {
	small int64
	// large holds the units if they are not within smallLimit, and is nil otherwise.
	large *big.Int
	scale int
}

// Two numbers of smallDigits digits can be added in 64 bits.
const (
	smallDigits = 18
	smallLimit  = 1e18
)

// New returns units divided by 10 to the power of scale, which may be negative.
func New(units int64, scale int) Number {
	if scale < 0 || units >= smallLimit || units <= -smallLimit {
		return NewBig(big.NewInt(units), scale)
	}
	for scale > 0 && units%10 == 0 {
		units, scale = units/10, scale-1
	}
	return Number{small: units, scale: scale}
}

// NewBig is New for units of any size, which the caller must not change afterwards.
func NewBig(units *big.Int, scale int) Number {
	if units.Sign() == 0 {
		return Number{}
	}
	if scale < 0 {
		units, scale = shifted(units, -scale), 0
	}
	for zeros := min(scale, int(units.TrailingZeroBits())); zeros > 0; {
		if shorter, rest := new(big.Int).QuoRem(units, powerOfTen(zeros), new(big.Int)); rest.Sign() == 0 {
			units, scale = shorter, scale-zeros
			zeros = min(zeros, scale)
		} else {
			zeros /= 2
		}
	}
	if n := units.Int64(); units.IsInt64() && n < smallLimit && n > -smallLimit {
		return Number{small: n, scale: scale}
	}
	return Number{large: units, scale: scale}
}

// Parse reads digits with an optional sign and an optional point. The text must be of that form.
func Parse(text string) Number {
	whole, fraction, _ := strings.Cut(text, ".")
	if len(text) <= smallDigits {
		units, _ := strconv.ParseInt(whole+fraction, 10, 64)
		return New(units, len(fraction))
	}
	units, _ := new(big.Int).SetString(whole+fraction, 10)
	return NewBig(units, len(fraction))
}

// FromFloat is the exact value of a finite f.
func FromFloat(f float64) Number {
	// The denominator is 2^k, and n / 2^k is n * 5^k / 10^k.
	ratio := new(big.Rat).SetFloat64(f)
	k := ratio.Denom().BitLen() - 1
	units := new(big.Int).Exp(big.NewInt(5), big.NewInt(int64(k)), nil)
	return NewBig(units.Mul(units, ratio.Num()), k)
}

func powerOfTen(n int) *big.Int {
	if n <= smallDigits {
		return big.NewInt(int64(math.Pow10(n)))
	}
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

func shifted(n *big.Int, places int) *big.Int {
	if places == 0 {
		return n
	}
	return new(big.Int).Mul(n, powerOfTen(places))
}

// unitsAt measures d in the units of a scale no smaller than its own. The caller must not change the result.
func (d Number) unitsAt(scale int) *big.Int {
	if d.large == nil {
		return shifted(big.NewInt(d.small), scale-d.scale)
	}
	return shifted(d.large, scale-d.scale)
}

// smallAt is unitsAt for a result that is small.
func (d Number) smallAt(scale int) (units int64, ok bool) {
	units, ok = d.small, d.large == nil
	for range min(scale-d.scale, smallDigits) {
		ok = ok && units < smallLimit/10 && units > -smallLimit/10
		units *= 10
	}
	return units, ok
}

// aligned measures two small numbers in the same units.
func aligned(a, b Number) (x, y int64, scale int, ok bool) {
	scale = max(a.scale, b.scale)
	x, xSmall := a.smallAt(scale)
	y, ySmall := b.smallAt(scale)
	return x, y, scale, xSmall && ySmall
}

// Scale is the number of digits after the point.
func (d Number) Scale() int { return d.scale }

// Bits is about the number of bits that d takes when it is written out.
func (d Number) Bits() int {
	if d.large == nil {
		return max(64, 3*d.scale)
	}
	return max(d.large.BitLen(), 3*d.scale)
}

// Sign is -1, 0 or 1.
func (d Number) Sign() int {
	if d.large == nil {
		return cmp.Compare(d.small, 0)
	}
	return d.large.Sign()
}

// Cmp is -1, 0 or 1 as d is less than, equal to or greater than other.
func (d Number) Cmp(other Number) int {
	x, y, scale, small := aligned(d, other)
	if small {
		return cmp.Compare(x, y)
	}
	return d.unitsAt(scale).Cmp(other.unitsAt(scale))
}

// Add returns the sum.
func (d Number) Add(other Number) Number {
	x, y, scale, small := aligned(d, other)
	if small {
		return New(x+y, scale)
	}
	return NewBig(new(big.Int).Add(d.unitsAt(scale), other.unitsAt(scale)), scale)
}

// Sub returns the difference.
func (d Number) Sub(other Number) Number { return d.Add(other.Mul(New(-1, 0))) }

// Mul returns the product.
func (d Number) Mul(other Number) Number {
	scale := d.scale + other.scale
	if d.large == nil && other.large == nil && math.Abs(float64(d.small)*float64(other.small)) < smallLimit {
		return New(d.small*other.small, scale)
	}
	return NewBig(new(big.Int).Mul(d.unitsAt(d.scale), other.unitsAt(other.scale)), scale)
}

// Rounding says which neighbour an inexact result becomes.
type Rounding uint8

// The ways to round. Those named Half take the nearer neighbour, and differ only in a tie.
const (
	Floor Rounding = iota
	Ceiling
	TowardZero
	HalfCeiling
	HalfEven
	HalfTowardZero
)

// goesUp reports whether an inexact result moves up from its floor. Half compares the excess with half a unit.
func (r Rounding) goesUp(half int, negative, odd bool) bool {
	if r >= HalfCeiling && half != 0 {
		return half > 0
	}
	return r == Ceiling || r == HalfCeiling || r == HalfEven && odd || (r == TowardZero || r == HalfTowardZero) && negative
}

// Quo returns the quotient to a number of places, which may be negative. The divisor must not be zero.
func (d Number) Quo(divisor Number, places int, rounding Rounding) Number {
	shift := places + divisor.scale - d.scale
	x, y := d.unitsAt(d.scale+max(shift, 0)), divisor.unitsAt(divisor.scale+max(-shift, 0))
	if y.Sign() < 0 {
		x, y = new(big.Int).Neg(x), new(big.Int).Neg(y)
	}
	floor, excess := new(big.Int).DivMod(x, y, new(big.Int))
	if excess.Sign() != 0 && rounding.goesUp(excess.Lsh(excess, 1).Cmp(y), x.Sign() < 0, floor.Bit(0) == 1) {
		floor.Add(floor, big.NewInt(1))
	}
	return NewBig(floor, places)
}

// Round keeps a number of places after the point, which may be negative.
func (d Number) Round(places int, rounding Rounding) Number {
	if places >= d.scale {
		return d
	}
	// No place further left than this rounds to the nearer neighbour any differently.
	places = max(places, -d.Bits())
	if d.large != nil || d.scale-places > smallDigits {
		return d.Quo(New(1, 0), places, rounding)
	}
	unit := int64(math.Pow10(d.scale - places))
	excess := (d.small%unit + unit) % unit
	floor := (d.small - excess) / unit
	if excess != 0 && rounding.goesUp(cmp.Compare(2*excess, unit), d.small < 0, floor&1 == 1) {
		floor++
	}
	return New(floor, places)
}

// Whole is d without its fraction. The caller must not change the result.
func (d Number) Whole() *big.Int { return d.Round(0, TowardZero).unitsAt(0) }

// Float is the nearest floating-point number of 32 or 64 bits.
func (d Number) Float(bits int) float64 {
	if bits == 64 && d.large == nil && d.scale <= 22 && max(d.small, -d.small) < 1<<53 {
		return float64(d.small) / math.Pow10(d.scale) // Both are exact, so one division rounds correctly.
	}
	f, _ := strconv.ParseFloat(d.String(), bits) // Out of range gives an infinity, as it should.
	return f
}

// String has no exponent, and no point in a whole number.
func (d Number) String() string {
	text := strconv.FormatInt(d.small, 10)
	if d.large != nil {
		text = d.large.String()
	}
	if d.scale == 0 {
		return text
	}
	digits := strings.TrimPrefix(text, "-")
	sign := text[:len(text)-len(digits)]
	digits = strings.Repeat("0", max(0, d.scale+1-len(digits))) + digits
	return sign + digits[:len(digits)-d.scale] + "." + digits[len(digits)-d.scale:]
}
