package decimal

import (
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
)

// randomText favours zeros, nines and fives, and lengths around that of 64 bits.
func randomText(random *rand.Rand) string {
	digits := func() string {
		text := make([]byte, []int{0, 1, 1, 2, 9, 17, 18, 19, 30}[random.IntN(9)])
		for i := range text {
			text[i] = "000099551238"[random.IntN(12)]
		}
		return string(text)
	}
	return []string{"", "-", "+"}[random.IntN(3)] + "0" + digits() + "." + digits()
}

func ratOf(text string) *big.Rat {
	r, _ := new(big.Rat).SetString(text)
	return r
}

func TestArithmeticAgreesWithRationals(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 10_000 {
		left, right := randomText(random), randomText(random)
		a, b, x, y := Parse(left), Parse(right), ratOf(left), ratOf(right)
		check := func(op string, got Number, want *big.Rat) {
			if text := strings.TrimSuffix(strings.TrimRight(want.FloatString(70), "0"), "."); got.String() != text {
				t.Fatalf("%s %s %s is %s, want %s", left, op, right, got, text)
			}
		}
		check("+", a.Add(b), new(big.Rat).Add(x, y))
		check("-", a.Sub(b), new(big.Rat).Sub(x, y))
		check("*", a.Mul(b), new(big.Rat).Mul(x, y))
		if b.Sign() != 0 {
			check("times and over", a.Mul(b).Quo(b, 30, HalfEven), x)
		}
		if want, _ := x.Float64(); a.Cmp(b) != x.Cmp(y) || a.Float(64) != want ||
			ratOf(FromFloat(want).String()).Cmp(new(big.Rat).SetFloat64(want)) != 0 {
			t.Fatalf("%s: the order against %s or the nearest double is wrong", left, right)
		}
	}
}

func TestRounding(t *testing.T) {
	for text, want := range map[string]string{
		// Floor, Ceiling, TowardZero, HalfCeiling, HalfEven, HalfTowardZero
		"2.5": "2 3 2 3 2 2", "3.5": "3 4 3 4 4 3", "-2.5": "-3 -2 -2 -2 -2 -2", "-3.5": "-4 -3 -3 -3 -4 -3",
		"-0.2": "-1 0 0 0 0 0", "2.51": "2 3 2 3 3 3", "-7": "-7 -7 -7 -7 -7 -7",
		"-2.500000000000000000000001": "-3 -2 -2 -3 -3 -3", "0.000000000000000000000001": "0 1 0 0 0 0",
	} {
		var rounded, divided []string
		for rounding := range HalfTowardZero + 1 {
			rounded = append(rounded, Parse(text).Round(0, rounding).String())
			divided = append(divided, Parse(text).Mul(Parse("-0.3")).Quo(Parse("-0.3"), 0, rounding).String())
		}
		if strings.Join(rounded, " ") != want || strings.Join(divided, " ") != want {
			t.Errorf("%s rounds to %v and as a quotient to %v, want %s", text, rounded, divided, want)
		}
	}
}
