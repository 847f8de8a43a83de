package operator

import (
	"math"
	"strconv"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Key gives values that are the Same one key, for grouping and hash joins. An untyped value counts as a string.
//
// Equality of numbers of different types is not transitive, so no key can follow it everywhere. A decimal shares
// the key of a double if the double prints as that decimal, and of a float only if they are exactly equal.
// A Numbering has no such gap.
func (c Comparer) Key(value xdm.Atomic) xdm.Key {
	switch v := xdm.Base(value).(type) {
	case xdm.String, xdm.Untyped, xdm.AnyURI:
		return xdm.TextKey(c.Collation.Key(v.String()))
	case xdm.Decimal, xdm.BigInteger:
		if f := xdm.Float64(v); math.Abs(f) < 1<<53 && strconv.FormatFloat(f, 'f', -1, 64) == v.String() {
			return xdm.KeyOf(xdm.Double(f))
		}
	case xdm.DateTime:
		if !v.HasZone {
			v.Zone, v.HasZone = c.Zone, true
			return xdm.KeyOf(v)
		}
	}
	return xdm.KeyOf(value)
}

// Numbering numbers distinct values from 0, in the order in which they are first seen.
type Numbering struct {
	Comparer Comparer

	count int
	byKey map[xdm.Key]int
	// numbers holds the distinct numbers so far, by family: decimals, floats and doubles.
	numbers [3][]numbered
	// promoted[from][to] indexes numbers[from][:indexed[from][to]] by their values in a wider family.
	promoted [3][3]map[xdm.Key]int
	indexed  [3][3]int
}

type numbered struct {
	value xdm.Atomic
	id    int
}

// Number returns the number of the first value seen that is the Same as this one, and whether that is this one.
func (n *Numbering) Number(value xdm.Atomic) (id int, isNew bool) {
	if xdm.IsNumeric(value) {
		return n.numberNumeric(xdm.Base(value))
	}
	key := n.Comparer.Key(value)
	if id, seen := n.byKey[key]; seen {
		return id, false
	}
	if n.byKey == nil {
		n.byKey = map[xdm.Key]int{}
	}
	n.byKey[key] = n.count
	n.count++
	return n.count - 1, true
}

func (n *Numbering) numberNumeric(number xdm.Atomic) (id int, isNew bool) {
	own := max(rankOf(number), exact) - exact
	for family := range rank(len(n.numbers)) {
		if len(n.numbers[family]) == 0 {
			continue
		}
		common := max(family, own)
		if id, seen := n.index(family, common)[promotedKey(number, common)]; seen {
			return id, false
		}
	}
	n.numbers[own] = append(n.numbers[own], numbered{number, n.count})
	n.count++
	return n.count - 1, true
}

// index brings one table of promoted values up to date.
func (n *Numbering) index(from, to rank) map[xdm.Key]int {
	if n.promoted[from][to] == nil {
		n.promoted[from][to] = map[xdm.Key]int{}
	}
	table := n.promoted[from][to]
	for _, number := range n.numbers[from][n.indexed[from][to]:] {
		key := promotedKey(number.value, to)
		if _, taken := table[key]; !taken {
			table[key] = number.id
		}
	}
	n.indexed[from][to] = len(n.numbers[from])
	return table
}

func promotedKey(number xdm.Atomic, family rank) xdm.Key {
	switch family + exact {
	case float:
		return xdm.KeyOf(xdm.Float(xdm.Float32(number)))
	case double:
		return xdm.KeyOf(xdm.Double(xdm.Float64(number)))
	default:
		return Comparer{}.Key(number)
	}
}
