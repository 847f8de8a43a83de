// Package join finds the items whose keys meet a comparison: by hashing for equality, and in sorted keys for a range.
//
// An Index may return too much, never too little. What it cannot decide, such as a comparison that would fail, it
// hands back to be checked.
package join

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Index answers "key Op value" under the code-point collation. All items are added before the first search.
type Index struct {
	// Op is any comparison but Ne.
	Op operator.Comparison
	// General is set for "=" and its kin, and clear for "eq" and its kin.
	General bool
	// Zone is the implicit time zone, in minutes.
	Zone int

	size int
	keys []keyed[xdm.Atomic]
	// manyKeys is set if some item has more than one.
	manyKeys bool
	// kinds is the union of the keys' kinds, and moment is the type of those that are dates or times.
	kinds  kind
	moment xdm.Type
	// doubtful items are candidates in every search.
	doubtful []int32

	texts, moments *table[string]
	numbers        *table[float64]
}

// keyed ties a key to the position of its item.
type keyed[K any] struct {
	key  K
	item int32
}

// kind sorts values by how they compare.
type kind uint8

const (
	untyped kind = 1 << iota
	text
	double
	// integer is one that a double holds exactly; decimal is any other exact number.
	integer
	decimal
	moment
	other

	number = double | integer | decimal
)

func (x *Index) kindOf(value xdm.Atomic) kind {
	switch v := xdm.Base(value).(type) {
	case xdm.Untyped:
		if x.General {
			return untyped
		}
		return text
	case xdm.String:
		return text
	case xdm.Double:
		return double
	case xdm.Integer:
		if -1<<53 <= v && v <= 1<<53 {
			return integer
		}
		return decimal
	case xdm.Decimal, xdm.BigInteger:
		return decimal
	case xdm.DateTime:
		if t := v.Kind; (t == xdm.TypeDate || t == xdm.TypeDateTime || t == xdm.TypeTime) && (x.kinds&moment == 0 || x.moment == t) {
			return moment
		}
	}
	return other
}

// Add takes the atomic keys of the next item. Items are known by their positions, from 0.
func (x *Index) Add(keys ...xdm.Item) {
	if len(keys) > 1 && !x.General {
		x.AddDoubtful()
		return
	}
	x.manyKeys = x.manyKeys || len(keys) > 1
	for _, item := range keys {
		key := item.(xdm.Atomic)
		k := x.kindOf(key)
		if k == moment {
			x.moment = key.Type()
		}
		x.kinds |= k
		x.keys = append(x.keys, keyed[xdm.Atomic]{key, int32(x.size)})
	}
	x.size++
}

// AddDoubtful takes an item whose keys could not be worked out.
func (x *Index) AddDoubtful() {
	x.doubtful = append(x.doubtful, int32(x.size))
	x.size++
}

// Matches is the outcome of a search.
type Matches struct {
	// All is set if the index could rule nothing out. Otherwise Items gives the candidates.
	All bool
	// Exact says that every candidate meets the comparison.
	Exact bool

	items    []int32
	unsorted bool
	size     int
	// span is set if the candidates are exactly one end of a sorted table.
	span span
}

// Len counts the candidates, which for a range is much quicker than listing them.
func (m *Matches) Len() int { return len(m.items) }

// Items returns the positions of the candidates, in order. The caller must not change them.
func (m *Matches) Items() []int32 {
	if m.unsorted {
		m.items, m.unsorted = inOrder(m.items, m.size), false
	}
	return m.items
}

// Find searches for the items that meet the comparison with any of the atomic values.
func (x *Index) Find(values ...xdm.Item) Matches {
	if len(values) > 1 && !x.General {
		return Matches{All: true}
	}
	found := search{exact: len(x.doubtful) == 0}
	found.add(x.doubtful)
	for _, value := range values {
		if len(x.keys) > 0 && !x.findOne(value.(xdm.Atomic), &found) {
			return Matches{All: true}
		}
	}
	if found.runs > 1 || x.Op != operator.Eq && x.manyKeys {
		return Matches{Exact: found.exact, items: inOrder(found.items, x.size)}
	}
	if !found.exact || len(values) > 1 {
		found.span = span{}
	}
	return Matches{Exact: found.exact, items: found.items, unsorted: x.Op != operator.Eq, size: x.size, span: found.span}
}

// search gathers runs of candidates. The first run is shared with the table that it came from.
type search struct {
	items []int32
	runs  int
	exact bool
	span  span
}

func (s *search) add(run []int32) {
	switch {
	case len(run) == 0:
		return
	case s.runs == 0:
		s.items = slices.Clip(run)
	default:
		s.items = append(s.items, run...)
	}
	s.runs++
}

// findOne reports whether a table can serve the value.
func (x *Index) findOne(value xdm.Atomic, found *search) bool {
	keysAre := func(kinds kind) bool { return x.kinds&^kinds == 0 }
	switch k := x.kindOf(value); {
	case k&(untyped|text) != 0 && keysAre(untyped|text):
		if x.texts == nil {
			x.texts = newTable(x, func(key xdm.Atomic) (string, bool) { return key.String(), true })
		}
		x.texts.find(x.Op, value.String(), found)
	case k == untyped && keysAre(number), k&number != 0 && keysAre(number|untyped):
		return x.findNumber(value, k, found)
	case k == moment && keysAre(moment):
		if x.moments == nil {
			x.moments = newTable(x, x.instant)
		}
		key, _ := x.instant(value)
		x.moments.find(x.Op, key, found)
	default:
		return false
	}
	return true
}

func (x *Index) findNumber(value xdm.Atomic, k kind, found *search) bool {
	key, ok := asDouble(value)
	if !ok {
		return false
	}
	if x.numbers == nil {
		x.numbers = newTable(x, asDouble)
	}
	op := x.Op
	// Two exact numbers that differ may round to the same double.
	if k == decimal && x.kinds&(integer|decimal) != 0 || k == integer && x.kinds&decimal != 0 {
		found.exact = false
		switch op {
		case operator.Lt:
			op = operator.Le
		case operator.Gt:
			op = operator.Ge
		}
	}
	x.numbers.find(op, key, found)
	return true
}

func asDouble(value xdm.Atomic) (float64, bool) {
	if text, ok := value.(xdm.Untyped); ok {
		return cast.ParseDouble(string(text))
	}
	return xdm.Float64(value), true
}

// instant gives a date or time as bytes that sort as it does.
func (x *Index) instant(value xdm.Atomic) (string, bool) {
	t := value.(xdm.DateTime).Instant(x.Zone)
	key := binary.BigEndian.AppendUint64(make([]byte, 0, 12), uint64(t.Unix())^(1<<63))
	return string(binary.BigEndian.AppendUint32(key, uint32(t.Nanosecond()))), true
}

// inOrder returns the distinct positions, sorted. It leaves its argument as it is.
func inOrder(positions []int32, size int) []int32 {
	if len(positions) < size/512+2 {
		sorted := slices.Clone(positions)
		slices.Sort(sorted)
		return slices.Compact(sorted)
	}
	marks := make([]uint64, size/64+1)
	for _, position := range positions {
		marks[position/64] |= 1 << (position % 64)
	}
	sorted := make([]int32, 0, len(positions))
	for i, word := range marks {
		for ; word != 0; word &= word - 1 {
			sorted = append(sorted, int32(i*64+bits.TrailingZeros64(word)))
		}
	}
	return sorted
}
