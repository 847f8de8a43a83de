package join

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// verdict compares every pair, as a nested loop does.
func verdict(x *Index, keys, values []xdm.Item) (holds, fails bool) {
	if !x.General && (len(keys) > 1 || len(values) > 1) {
		return false, len(keys) > 0 && len(values) > 0
	}
	compare := operator.Comparer{}.Value
	if x.General {
		compare = operator.Comparer{}.General
	}
	for _, key := range keys {
		for _, value := range values {
			truth, err := compare(x.Op, key.(xdm.Atomic), value.(xdm.Atomic))
			holds, fails = holds || truth, fails || err != nil
		}
	}
	return holds, fails
}

func TestAnIndexAgreesWithComparingEveryPair(t *testing.T) {
	date := func(year, hoursEast int) xdm.Item {
		return xdm.NewDateTime(xdm.TypeDateTime, time.Date(year, 1, 1, 5+hoursEast, 0, 0, 0, time.FixedZone("", hoursEast*3600)))
	}
	families := [][]xdm.Item{
		{xdm.Untyped("1"), xdm.Untyped(" 1.0"), xdm.Untyped("10"), xdm.Untyped("2"), xdm.Untyped("NaN")},
		{xdm.String("1"), xdm.String(""), xdm.String("é"), xdm.Untyped("z")},
		{xdm.Integer(0), xdm.Integer(1), xdm.Double(math.Copysign(0, -1)), xdm.Double(0.1), xdm.Double(math.NaN()), xdm.Double(math.Inf(1))},
		{xdm.ParseNumber("0.1"), xdm.ParseNumber("1.00000000000000000001"), xdm.Integer(1<<53 + 1), xdm.Integer(1 << 53)},
		{date(1900, 0), date(2020, 0), date(2020, 3)},
		{xdm.Float(0.1), xdm.AnyURI("1"), xdm.Boolean(true)},
	}
	random := rand.New(rand.NewPCG(1, 2))
	some := func(from []xdm.Item) (picked []xdm.Item) {
		for range []int{0, 1, 1, 1, 1, 2}[random.IntN(6)] {
			picked = append(picked, from[random.IntN(len(from))])
		}
		return picked
	}
	ruledOut := 0
	for range 20_000 {
		first, second := families[random.IntN(len(families))], families[random.IntN(len(families))]
		pools := [][]xdm.Item{first, first, second, slices.Concat(first, second)}
		x := &Index{Op: []operator.Comparison{operator.Eq, operator.Lt, operator.Le, operator.Gt, operator.Ge}[random.IntN(5)], General: random.IntN(3) > 0}
		keys, pool := make([][]xdm.Item, 6), pools[random.IntN(4)]
		for i := range keys {
			keys[i] = some(pool)
			x.Add(keys[i]...)
		}
		values := some(pools[random.IntN(4)])
		found := x.Find(values...)
		if count := found.Len(); count != len(found.Items()) || !slices.IsSorted(found.Items()) {
			t.Fatalf("%d candidates are listed as %v", count, found.Items())
		}
		for i := range keys {
			holds, fails := verdict(x, keys[i], values)
			candidate := found.All || slices.Contains(found.Items(), int32(i))
			if (holds || fails) && !candidate || candidate && found.Exact && (!holds || fails) {
				t.Fatalf("keys %v of %v, operator %d (general: %v), values %v: %+v", keys[i], keys, x.Op, x.General, values, found)
			}
			if !candidate {
				ruledOut++
			}
		}
	}
	if ruledOut < 40_000 {
		t.Errorf("only %d of 120,000 items were ruled out", ruledOut)
	}
}
