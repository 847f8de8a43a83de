package eval

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func (c *compiler) mapConstructor(e *ast.Map) getter[xdm.Item] {
	keys := compileAll(e.Keys, func(key ast.Expr) getter[value] {
		return c.argument(key, &conversion{to: xdm.SequenceType{Item: xdm.TypeAnyAtomic}, what: "the key of a map", pos: key.Origin().Pos})
	})
	values := compileAll(e.Values, c.sequence)
	return func(f *frame) (xdm.Item, error) {
		var entries xdm.MapBuilder
		for i, get := range keys {
			v, err := get(f)
			if err != nil {
				return nil, err
			}
			key := v.one.(xdm.Atomic)
			if _, taken := entries.Get(key); taken {
				return nil, failure(e.Keys[i].Origin().Pos, "XQDY0137", "the map has the key %s twice", xdm.DescribeItem(key))
			}
			items, err := values[i](f)
			if err != nil {
				return nil, err
			}
			entries.Set(key, items)
		}
		return entries.Finish(), nil
	}
}

func (c *compiler) arrayConstructor(e *ast.Array) getter[xdm.Item] {
	parts := compileAll(e.Members, c.sequence)
	if e.Curly {
		return mapped(parts[0], func(_ *frame, items xdm.Sequence) (xdm.Item, error) {
			members := make([]xdm.Sequence, len(items))
			for i := range items {
				members[i] = items[i : i+1 : i+1]
			}
			return xdm.NewArray(members), nil
		})
	}
	return func(f *frame) (xdm.Item, error) {
		members, err := evaluateAll(f, parts)
		return xdm.NewArray(members), err
	}
}

func evaluateAll[T any](f *frame, getters []getter[T]) (results []T, err error) {
	results = make([]T, len(getters))
	for i := 0; i < len(getters) && err == nil; i++ {
		results[i], err = getters[i](f)
	}
	return results, err
}

func (c *compiler) lookup(e *ast.Lookup, to sink) action {
	visit := func(f *frame, item xdm.Item) error { return sendMembers(f, item, &to) }
	if e.Key != nil {
		visit = c.lookupKeys(e, &to)
	}
	return c.push(e.Input, sink{item: func(f *frame, item xdm.Item) error {
		switch item.(type) {
		case *xdm.Map, *xdm.Array:
			return visit(f, item)
		}
		return failure(e.Pos, "XPTY0004", `"?" needs a map or an array, not %s`, xdm.DescribeItem(item))
	}})
}

func (c *compiler) lookupKeys(e *ast.Lookup, to *sink) func(*frame, xdm.Item) error {
	at := c.newSlot()
	eachKey := c.atomized(e.Key)(sink{item: func(f *frame, key xdm.Item) error {
		var found xdm.Sequence
		var err error
		switch container := f.slots[at].one.(type) {
		case *xdm.Map:
			found, _ = container.Get(key.(xdm.Atomic))
		case *xdm.Array:
			if found, err = container.Lookup(key.(xdm.Atomic)); err != nil {
				return xdm.Placed(err, e.Pos)
			}
		}
		return to.all(f, valueOf(found))
	}})
	return func(f *frame, container xdm.Item) error {
		f.slots[at].one = container
		return eachKey(f)
	}
}

// sendMembers sends all the values in a map or an array.
func sendMembers(f *frame, container xdm.Item, to *sink) error {
	var members []xdm.Sequence
	switch container := container.(type) {
	case *xdm.Map:
		for _, member := range container.All {
			members = append(members, member)
		}
	case *xdm.Array:
		members = container.Members()
	}
	for _, member := range members {
		if err := to.all(f, valueOf(member)); err != nil {
			return err
		}
	}
	return f.run.spend(len(members))
}
