package join

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func TestWithinLeavesExactlyTheItemsInBothRanges(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	ops := []operator.Comparison{operator.Lt, operator.Le, operator.Gt, operator.Ge}
	for range 200 {
		low, high := &Index{Op: ops[random.IntN(4)], General: true}, &Index{Op: ops[random.IntN(4)], General: true}
		keys := [][2]int{{0, 0}}
		for range random.IntN(40) {
			keys = append(keys, [2]int{random.IntN(21) - 1, random.IntN(21) - 1})
		}
		for _, pair := range keys {
			for i, x := range []*Index{low, high} {
				if pair[i] < 0 {
					x.Add()
				} else {
					x.Add(xdm.Integer(pair[i]))
				}
			}
		}
		for value := range 20 {
			var want []int32
			for item, pair := range keys {
				if min(pair[0], pair[1]) >= 0 && operator.Holds(low.Op, pair[0], value) && operator.Holds(high.Op, pair[1], value) {
					want = append(want, int32(item))
				}
			}
			found := low.Find(xdm.Integer(value)).Within(high.Find(xdm.Integer(value)))
			if got := found.Items(); !slices.Equal(got, want) {
				t.Fatalf("keys %v, value %d: got %v, want %v", keys, value, got, want)
			}
		}
	}
}
