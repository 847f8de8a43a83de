package operator

import (
	"cmp"
	"slices"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// pairs are sequences that are still to be compared. Maps and arrays can be nested more deeply than calls can.
type pairs [][2]xdm.Sequence

// DeepEqual is fn:deep-equal.
func (c Comparer) DeepEqual(a, b xdm.Sequence) (bool, error) {
	for pending := (pairs{{a, b}}); len(pending) > 0; {
		a, b, pending = pending[0][0], pending[0][1], pending[1:]
		if len(a) != len(b) {
			return false, nil
		}
		for i := range a {
			if err := cmp.Or(checkComparable(a[i]), checkComparable(b[i])); err != nil || !c.itemsAgree(a[i], b[i], &pending) {
				return false, err
			}
		}
	}
	return true, nil
}

func checkComparable(item xdm.Item) error {
	switch item.(type) {
	case xdm.Atomic, *xdm.Node, *xdm.Map, *xdm.Array:
		return nil
	}
	return xdm.Errorf("FOTY0015", "%s cannot be compared", xdm.DescribeItem(item))
}

// itemsAgree compares two items, but leaves the values inside maps and arrays pending.
func (c Comparer) itemsAgree(a, b xdm.Item, pending *pairs) bool {
	switch x := a.(type) {
	case xdm.Atomic:
		y, ok := b.(xdm.Atomic)
		return ok && c.Same(x, y)
	case *xdm.Node:
		y, ok := b.(*xdm.Node)
		return ok && c.nodesEqual(x, y)
	case *xdm.Map:
		y, ok := b.(*xdm.Map)
		return ok && x.Len() == y.Len() && pending.addEntries(x, y)
	case *xdm.Array:
		if y, ok := b.(*xdm.Array); ok && x.Len() == y.Len() {
			for i, member := range x.Members() {
				*pending = append(*pending, [2]xdm.Sequence{member, y.Members()[i]})
			}
			return true
		}
	}
	return false
}

// addEntries pairs the values of two maps, and reports whether b has every key of a.
func (p *pairs) addEntries(a, b *xdm.Map) bool {
	for key, value := range a.All {
		other, ok := b.Get(key)
		if !ok {
			return false
		}
		*p = append(*p, [2]xdm.Sequence{value, other})
	}
	return true
}

func (c Comparer) nodesEqual(a, b *xdm.Node) bool {
	switch kind := a.Kind(); {
	case a == b:
		return true
	case kind != b.Kind() || a.NameID() != b.NameID():
		return false
	case kind == xdm.NamespaceKind:
		return a.StringValue() == b.StringValue()
	case kind != xdm.ElementKind && kind != xdm.DocumentKind:
		return c.Collation.Compare(a.StringValue(), b.StringValue()) == 0
	case !c.attributesEqual(a.Attributes(), b.Attributes()):
		return false
	}
	x, y := significant(a.FirstChild()), significant(b.FirstChild())
	for x != nil && y != nil && c.nodesEqual(x, y) {
		x, y = significant(x.NextSibling()), significant(y.NextSibling())
	}
	return x == nil && y == nil
}

func (c Comparer) attributesEqual(a, b []xdm.Node) bool {
	for i := range a {
		j := slices.IndexFunc(b, func(other xdm.Node) bool { return other.NameID() == a[i].NameID() })
		if j < 0 || !c.nodesEqual(&a[i], &b[j]) {
			return false
		}
	}
	return len(a) == len(b)
}

// significant skips comments and processing instructions.
func significant(n *xdm.Node) *xdm.Node {
	for n != nil && (n.Kind() == xdm.CommentKind || n.Kind() == xdm.PIKind) {
		n = n.NextSibling()
	}
	return n
}
