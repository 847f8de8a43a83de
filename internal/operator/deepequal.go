package operator

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// DeepEqual is fn:deep-equal.
func (c Comparer) DeepEqual(a, b xdm.Sequence) (bool, error) {
	if len(a) != len(b) {
		return false, nil
	}
	for i := range a {
		if equal, err := c.itemsEqual(a[i], b[i]); !equal {
			return false, err
		}
	}
	return true, nil
}

func (c Comparer) itemsEqual(a, b xdm.Item) (bool, error) {
	for _, item := range [...]xdm.Item{a, b} {
		switch item.(type) {
		case xdm.Atomic, *xdm.Node, *xdm.Map, *xdm.Array:
		default:
			return false, xdm.Errorf("FOTY0015", "%s cannot be compared", xdm.DescribeItem(item))
		}
	}
	switch x := a.(type) {
	case xdm.Atomic:
		y, ok := b.(xdm.Atomic)
		return ok && c.Same(x, y), nil
	case *xdm.Node:
		y, ok := b.(*xdm.Node)
		return ok && c.nodesEqual(x, y), nil
	case *xdm.Map:
		if y, ok := b.(*xdm.Map); ok && x.Len() == y.Len() {
			return c.mapsEqual(x, y)
		}
	case *xdm.Array:
		if y, ok := b.(*xdm.Array); ok && x.Len() == y.Len() {
			return c.arraysEqual(x, y)
		}
	}
	return false, nil
}

func (c Comparer) mapsEqual(a, b *xdm.Map) (bool, error) {
	for key, value := range a.All {
		other, ok := b.Get(key)
		if !ok {
			return false, nil
		}
		if equal, err := c.DeepEqual(value, other); !equal {
			return false, err
		}
	}
	return true, nil
}

func (c Comparer) arraysEqual(a, b *xdm.Array) (bool, error) {
	for i, member := range a.Members() {
		if equal, err := c.DeepEqual(member, b.Members()[i]); !equal {
			return false, err
		}
	}
	return true, nil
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
