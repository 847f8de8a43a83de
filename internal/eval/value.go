package eval

import (
	"math/big"
	"slices"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// value is a sequence in the form that costs least. At most one field is set, and a single item is always in one.
type value struct {
	one  xdm.Item
	many xdm.Sequence
	ints *intRange
}

// intRange is count integers from first, each step (1 or -1) from the one before.
type intRange struct {
	first, step, count int64
	// offset, if set, is added to each.
	offset *big.Int
}

func (r *intRange) at(i int) xdm.Item {
	n := r.first + int64(i)*r.step
	if r.offset != nil {
		return xdm.NewInteger(new(big.Int).Add(r.offset, big.NewInt(n)))
	}
	return xdm.Integer(n)
}

func valueOf(items xdm.Sequence) value {
	switch len(items) {
	case 0:
		return value{}
	case 1:
		return value{one: items[0]}
	}
	return value{many: items}
}

func rangeValue(r intRange) value {
	switch {
	case r.count <= 0:
		return value{}
	case r.count == 1:
		return value{one: r.at(0)}
	}
	return value{ints: &intRange{r.first, r.step, r.count, r.offset}}
}

func (v *value) isEmpty() bool { return v.one == nil && v.many == nil && v.ints == nil }

func (v *value) len() int {
	switch {
	case v.one != nil:
		return 1
	case v.ints != nil:
		return int(v.ints.count)
	}
	return len(v.many)
}

// at counts from 0.
func (v *value) at(i int) xdm.Item {
	switch {
	case v.one != nil:
		return v.one
	case v.ints != nil:
		return v.ints.at(i)
	}
	return v.many[i]
}

// slice drops skip items and keeps at most take. Neither may be negative.
func (v *value) slice(skip, take int) value {
	take = min(take, v.len()-skip)
	switch {
	case take <= 0:
		return value{}
	case v.ints != nil:
		return rangeValue(intRange{v.ints.first + int64(skip)*v.ints.step, v.ints.step, int64(take), v.ints.offset})
	case v.one != nil:
		return *v
	}
	return valueOf(v.many[skip : skip+take])
}

func (v *value) reversed() value {
	if r := v.ints; r != nil {
		return rangeValue(intRange{r.first + (r.count-1)*r.step, -r.step, r.count, r.offset})
	}
	if v.many == nil {
		return *v
	}
	items := slices.Clone(v.many)
	slices.Reverse(items)
	return value{many: items}
}

// identical reports whether two values are one and the same. It is quick, and may miss.
func identical(a, b value) bool {
	switch a.one.(type) {
	case *xdm.Node, xdm.String, xdm.Untyped, xdm.Integer:
		return a.one == b.one
	}
	return a.isEmpty() && b.isEmpty() || a.many != nil && len(a.many) == len(b.many) && &a.many[0] == &b.many[0]
}

// bytesPerItem is what a sequence takes for a boxed integer.
const bytesPerItem = 24

// sequence spells the value out, if there is memory for it.
func (v *value) sequence(r *run) (xdm.Sequence, error) {
	switch {
	case v.one != nil:
		return xdm.Sequence{v.one}, nil
	case v.ints == nil:
		return v.many, nil
	case v.ints.count > r.Limits.MemoryBytes/bytesPerItem:
		return nil, r.outOfMemory()
	}
	items := make(xdm.Sequence, v.ints.count)
	for i := range items {
		items[i] = v.at(i)
		if err := r.tick(); err != nil {
			return nil, err
		}
	}
	return items, nil
}

// describe names the value in a message.
func (v *value) describe() string {
	if v.one != nil {
		return xdm.DescribeItem(v.one)
	}
	return describeCount(v.len())
}

// add appends an item.
//
// The array may be shared with other values. No item is nil, so a nil just past the end is room that none of them has
// claimed. Using it makes a chain of ($list, $item) take linear time.
func (v *value) add(r *run, item xdm.Item) error {
	switch n := len(v.many); {
	case n > 0:
		if n < cap(v.many) && v.many[:n+1][n] != nil {
			v.many = slices.Clip(v.many)
		}
		v.many = append(v.many, item)
	case v.one != nil:
		*v = value{many: append(make(xdm.Sequence, 0, 4), v.one, item)}
	case v.ints != nil:
		items, err := v.sequence(r)
		*v = value{many: append(items, item)}
		return err
	default:
		v.one = item
	}
	return nil
}

// addAll appends the items of more.
func (v *value) addAll(r *run, more value) error {
	if v.isEmpty() {
		*v = more
		return nil
	}
	if more.one != nil {
		return v.add(r, more.one)
	}
	items, err := more.sequence(r)
	if err != nil {
		return err
	}
	for _, item := range items {
		if err := v.add(r, item); err != nil {
			return err
		}
	}
	return r.spend(len(items))
}
