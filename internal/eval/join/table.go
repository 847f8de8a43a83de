package join

import (
	"cmp"
	"slices"
	"sort"

	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// table holds the keys of an index in one Go type: hashed for equality, or else sorted.
type table[K cmp.Ordered] struct {
	hashed map[K][]int32
	// sorted and the items of the order run side by side.
	sorted []K
	order
	// doubtful items have a key that cannot be converted.
	doubtful []int32
}

func newTable[K cmp.Ordered](x *Index, convert func(xdm.Atomic) (K, bool)) *table[K] {
	t := &table[K]{}
	var keys []keyed[K]
	for _, entry := range x.keys {
		if key, ok := convert(entry.key); !ok {
			t.doubtful = appendOnce(t.doubtful, entry.item)
		} else if !isNaN(key) {
			keys = append(keys, keyed[K]{key, entry.item})
		}
	}
	if x.Op == operator.Eq {
		t.hashed = map[K][]int32{}
		for _, entry := range keys {
			t.hashed[entry.key] = appendOnce(t.hashed[entry.key], entry.item)
		}
		return t
	}
	slices.SortFunc(keys, func(a, b keyed[K]) int { return cmp.Compare(a.key, b.key) })
	for _, entry := range keys {
		t.sorted, t.items = append(t.sorted, entry.key), append(t.items, entry.item)
	}
	return t
}

// isNaN reports whether a key is unequal even to itself.
func isNaN[K cmp.Ordered](key K) bool { return !operator.Holds(operator.Eq, key, key) }

func appendOnce(items []int32, item int32) []int32 {
	if len(items) > 0 && items[len(items)-1] == item {
		return items
	}
	return append(items, item)
}

func (t *table[K]) find(op operator.Comparison, value K, found *search) {
	if len(t.doubtful) > 0 {
		found.exact = false
		found.add(t.doubtful)
	}
	holds := func(i int) bool { return operator.Holds(op, t.sorted[i], value) }
	switch op {
	case operator.Eq:
		found.add(t.hashed[value])
		return
	case operator.Lt, operator.Le:
		found.span = span{&t.order, 0, sort.Search(len(t.sorted), func(i int) bool { return !holds(i) })}
	default:
		found.span = span{&t.order, sort.Search(len(t.sorted), holds), len(t.sorted)}
	}
	found.add(t.items[found.span.from:found.span.to])
}
