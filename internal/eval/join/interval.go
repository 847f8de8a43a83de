package join

import "math"

// order is the items of an index, sorted by their keys.
type order struct {
	items []int32
	// ranks is a segment tree over items: each node bounds the places that its items have in the order against.
	against *order
	ranks   []bounds
}

type bounds struct{ least, most int32 }

// span is the first or the last items of an order.
type span struct {
	*order
	from, to int
}

// Within returns m without the items that other rules out, at a cost in proportion to those that are left.
// Both must come from indexes over the same items. Unless both are exact ranges, it returns m as it is.
func (m Matches) Within(other Matches) Matches {
	own, allowed := m.span, other.span
	if own.order == nil || allowed.order == nil {
		return m
	}
	own.rankAgainst(allowed.order, m.size)
	both := Matches{Exact: true, unsorted: true, size: m.size}
	var visit func(node, from, to int)
	visit = func(node, from, to int) {
		ranks := own.ranks[node]
		switch {
		case to <= own.from || own.to <= from || int(ranks.most) < allowed.from || allowed.to <= int(ranks.least):
		case to-from == 1:
			both.items = append(both.items, own.items[from])
		default:
			visit(2*node, from, (from+to)/2)
			visit(2*node+1, (from+to)/2, to)
		}
	}
	visit(1, 0, len(own.ranks)/2)
	return both
}

func (o *order) rankAgainst(other *order, size int) {
	if o.against == other {
		return
	}
	none := bounds{math.MaxInt32, -1}
	places := make([]bounds, size)
	for i := range places {
		places[i] = none
	}
	for place, item := range other.items {
		places[item] = bounds{int32(place), int32(place)}
	}
	leaves := 1
	for leaves < len(o.items) {
		leaves *= 2
	}
	o.against, o.ranks = other, make([]bounds, 2*leaves)
	for node := 2*leaves - 1; node > 0; node-- {
		switch {
		case node < leaves:
			left, right := o.ranks[2*node], o.ranks[2*node+1]
			o.ranks[node] = bounds{min(left.least, right.least), max(left.most, right.most)}
		case node-leaves < len(o.items):
			o.ranks[node] = places[o.items[node-leaves]]
		default:
			o.ranks[node] = none
		}
	}
}
