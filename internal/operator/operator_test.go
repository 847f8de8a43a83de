package operator

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

func TestIntegersAreExactAtTheEdgesOf64Bits(t *testing.T) {
	edges := []int64{0, 1, -1, 2, math.MaxInt32, math.MinInt32, 3037000500, -3037000500, 1 << 62, math.MaxInt64, math.MinInt64}
	for op, exact := range map[Arithmetic]func(z, x, y *big.Int) *big.Int{
		Add: (*big.Int).Add, Subtract: (*big.Int).Sub, Multiply: (*big.Int).Mul, IntegerDivide: (*big.Int).Quo, Modulo: (*big.Int).Rem,
	} {
		for _, a := range edges {
			for _, b := range edges {
				if b == 0 && op >= IntegerDivide {
					continue
				}
				got, err := op.Apply(xdm.Integer(a), xdm.Integer(b), 0)
				if want := exact(new(big.Int), big.NewInt(a), big.NewInt(b)); err != nil || got.String() != want.String() {
					t.Errorf("%d %s %d is %v, %v, want %s", a, op, b, got, err, want)
				}
			}
		}
	}
}

// TestNumberingFollowsEquality uses numbers among which equality is not transitive.
func TestNumberingFollowsEquality(t *testing.T) {
	values := []xdm.Atomic{xdm.Double(math.NaN()), xdm.Float(math.NaN()), xdm.String("1"), xdm.Untyped("1")}
	for _, literal := range []string{"0", "1", "1.0", "0.1", "0.10000000000000000001", "16777217", "9007199254740993", "9007199254740992", "100000000000000000000000"} {
		number := xdm.ParseNumber(literal)
		values = append(values, number, xdm.Double(xdm.Float64(number)), xdm.Float(xdm.Float32(number)))
	}
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		random.Shuffle(len(values), func(i, j int) { values[i], values[j] = values[j], values[i] })
		var numbering Numbering
		var kept []xdm.Atomic
		for _, value := range values {
			same := func(other xdm.Atomic) bool { return Comparer{}.Same(value, other) }
			id, isNew := numbering.Number(value)
			if isNew == slices.ContainsFunc(kept, same) {
				t.Fatalf("%s after %v: new is %v", xdm.DescribeItem(value), kept, isNew)
			}
			if isNew {
				kept = append(kept, value)
			}
			if !same(kept[id]) {
				t.Fatalf("%s has the number of %s", xdm.DescribeItem(value), xdm.DescribeItem(kept[id]))
			}
		}
	}
}
