package xdm

import "slices"

// TypedValue is the atomized value of a node.
func TypedValue(n *Node) Atomic {
	if kind := n.Kind(); kind == CommentKind || kind == PIKind || kind == NamespaceKind {
		return String(n.StringValue())
	}
	return Untyped(n.StringValue())
}

// Atomize returns the atomic values of the items: the sequence itself, if it holds nothing else.
func Atomize(items Sequence) (Sequence, error) {
	first := slices.IndexFunc(items, func(item Item) bool {
		_, isAtomic := item.(Atomic)
		return !isAtomic
	})
	if first < 0 {
		return items, nil
	}
	return AppendAtomized(append(make(Sequence, 0, len(items)), items[:first]...), items[first:]...)
}

// AppendAtomized appends the atomic values of the items to out.
func AppendAtomized(out Sequence, items ...Item) (Sequence, error) {
	for _, item := range items {
		switch v := item.(type) {
		case *Node:
			out = append(out, TypedValue(v))
		case Atomic:
			out = append(out, item)
		case *Array:
			var err error
			if out, err = AppendAtomized(out, AppendFlattened(nil, Sequence{v})...); err != nil {
				return nil, err
			}
		default:
			return nil, Errorf("FOTY0013", "%s has no atomic value", DescribeItem(item))
		}
	}
	return out, nil
}

// StringValue is what fn:string gives for an item.
func StringValue(item Item) (string, error) {
	switch v := item.(type) {
	case *Node:
		return v.StringValue(), nil
	case Atomic:
		return v.String(), nil
	}
	return "", Errorf("FOTY0014", "%s has no string value", DescribeItem(item))
}

// EffectiveBoolean is the truth of a sequence as a condition. Only its first two items matter.
func EffectiveBoolean(items Sequence) (bool, error) {
	if len(items) == 0 {
		return false, nil
	}
	if _, isNode := items[0].(*Node); isNode {
		return true, nil
	}
	if value, isAtomic := items[0].(Atomic); isAtomic && len(items) == 1 {
		switch v := Base(value).(type) {
		case Boolean:
			return bool(v), nil
		case String, Untyped, AnyURI:
			return v.String() != "", nil
		case Integer, Double, Decimal, Float, BigInteger:
			return Sign(v) != 0, nil
		}
	}
	if len(items) > 1 {
		return false, Errorf("FORG0006", "a sequence of several items that starts with %s is neither true nor false",
			DescribeItem(items[0]))
	}
	return false, Errorf("FORG0006", "%s is neither true nor false", DescribeItem(items[0]))
}
