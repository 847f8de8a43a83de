package memo

import "testing"

func TestAValueInUseOutlivesManyOthers(t *testing.T) {
	var cache Cache[int, int]
	builds := map[int]int{}
	for i := range 10 * generation {
		for _, key := range []int{-1, i} {
			if got, _ := cache.Get(key, func() (int, error) { builds[key]++; return 2 * key, nil }); got != 2*key {
				t.Fatalf("%d gives %d", key, got)
			}
		}
	}
	if held := len(cache.recent) + len(cache.older); builds[-1] != 1 || held > 2*generation {
		t.Errorf("the value in use was built %d times, and %d values are held", builds[-1], held)
	}
}
