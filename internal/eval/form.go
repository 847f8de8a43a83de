package eval

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// form is an expression compiled in the way that is natural to it. The methods in this file adapt it to the way
// that its parent asks for.
type form struct {
	stream stream
	value  getter[value]
	// item gives nil for the empty sequence.
	item getter[xdm.Item]
	test getter[bool]
	text getter[string]
}

// push compiles e to send its items to a sink.
func (c *compiler) push(e ast.Expr, to sink) action { return c.form(e).push(to) }

// stream puts off push until the sink is known.
func (c *compiler) stream(e ast.Expr) stream { return func(to sink) action { return c.push(e, to) } }

// atomized is the stream of e's atomized items.
func (c *compiler) atomized(e ast.Expr) stream {
	return func(to sink) action {
		if c.facts.Result(e).Class >= analysis.Booleans {
			return c.push(e, to)
		}
		return c.push(e, atomizing(e.Origin().Pos, to))
	}
}

func (m form) push(to sink) action {
	switch {
	case m.stream != nil:
		return m.stream(to)
	case m.value != nil:
		return then(m.value, to.all)
	case m.text != nil:
		return then(m.text, to.textSender())
	}
	get := m.single()
	return func(f *frame) error {
		item, err := get(f)
		if err != nil || item == nil {
			return err
		}
		return to.item(f, item)
	}
}

// single is nil unless the form gives at most one item by its nature.
func (m form) single() getter[xdm.Item] {
	switch {
	case m.test != nil:
		return mapped(m.test, func(_ *frame, truth bool) (xdm.Item, error) { return xdm.Boolean(truth), nil })
	case m.text != nil:
		return mapped(m.text, func(_ *frame, text string) (xdm.Item, error) { return xdm.String(text), nil })
	}
	return m.item
}

// value compiles e to give all its items.
func (c *compiler) value(e ast.Expr) getter[value] { return c.valueOf(c.form(e)) }

func (c *compiler) valueOf(m form) getter[value] {
	switch {
	case m.value != nil:
		return m.value
	case m.stream != nil:
		return c.collect(m.stream)
	}
	get := m.single()
	return func(f *frame) (value, error) {
		item, err := get(f)
		return value{one: item}, err
	}
}

// sequence compiles e to give its items spelled out.
func (c *compiler) sequence(e ast.Expr) getter[xdm.Sequence] {
	return mapped(c.value(e), func(f *frame, v value) (xdm.Sequence, error) { return v.sequence(f.run) })
}

// atom compiles e to give its one atomized item, or nil. What names the role of e, for the error if there are more.
func (c *compiler) atom(e ast.Expr, what string) getter[xdm.Item] {
	pos := e.Origin().Pos
	m := c.form(e)
	if get := m.single(); get != nil && c.facts.Result(e).Class >= analysis.Booleans {
		return get
	}
	var get getter[value]
	if m.value == nil && m.stream != nil {
		get = c.collect(func(to sink) action { return m.stream(atomizing(pos, to)) })
	} else {
		get = c.valueOf(m)
	}
	general := func(f *frame) (xdm.Item, error) {
		v, err := get(f)
		if err != nil || isCommonAtom(v.one) {
			return v.one, err
		}
		if v, err = atomize(v); err == nil && v.one == nil && !v.isEmpty() {
			err = xdm.Errorf("XPTY0004", "%s must be a single value, not %s", what, v.describe())
		}
		return v.one, xdm.Placed(err, pos)
	}
	if at, ok := c.slotOf(e); ok {
		return func(f *frame) (xdm.Item, error) {
			if item := f.slots[at].one; isCommonAtom(item) {
				return item, nil
			}
			return general(f)
		}
	}
	return general
}

// isCommonAtom is a quick test that spares most values the slower questions about their type.
func isCommonAtom(item xdm.Item) bool {
	switch item.(type) {
	case xdm.Integer, xdm.Double, xdm.String, xdm.Untyped, xdm.Boolean:
		return true
	}
	return false
}

func atomize(v value) (value, error) {
	switch item := v.one.(type) {
	case nil:
		if v.many == nil {
			return v, nil
		}
		atoms, err := xdm.Atomize(v.many)
		return valueOf(atoms), err
	case *xdm.Node:
		return value{one: xdm.TypedValue(item)}, nil
	case xdm.Function:
		atoms, err := xdm.AppendAtomized(nil, item)
		return valueOf(atoms), err
	}
	return v, nil
}

// test compiles e to give its effective boolean value.
func (c *compiler) test(e ast.Expr) getter[bool] {
	m := c.form(e)
	switch {
	case m.test != nil:
		return m.test
	case m.text != nil:
		return mapped(m.text, func(_ *frame, text string) (bool, error) { return text != "", nil })
	case m.item != nil && c.facts.Result(e).Class == analysis.Booleans:
		return mapped(m.item, func(_ *frame, item xdm.Item) (bool, error) { return item == xdm.Boolean(true), nil })
	case m.stream != nil && c.facts.Result(e).Class == analysis.Nodes:
		return c.exists(m.stream)
	}
	pos := e.Origin().Pos
	return mapped(c.opening(m), func(_ *frame, v value) (bool, error) { return truthOf(v, pos) })
}

// opening gives as much of a form's value as its effective boolean value depends on.
func (c *compiler) opening(m form) getter[value] {
	if m.value != nil || m.stream == nil {
		return c.valueOf(m)
	}
	at := c.newSlot()
	fill := m.stream(sink{item: func(f *frame, item xdm.Item) error {
		s := &f.slots[at]
		if s.one != nil {
			s.value = value{many: xdm.Sequence{s.one, item}}
			return s
		}
		s.one = item
		if _, isNode := item.(*xdm.Node); isNode {
			return s
		}
		return nil
	}})
	return func(f *frame) (value, error) {
		err := f.slots[at].unless(fill(f))
		return f.slots[at].take(), err
	}
}

func truthOf(v value, pos xdm.Pos) (bool, error) {
	items := v.many
	switch item := v.one.(type) {
	case xdm.Boolean:
		return bool(item), nil
	case *xdm.Node:
		return true, nil
	case nil:
		if v.ints != nil {
			items = xdm.Sequence{v.at(0), v.at(1)}
		}
	default:
		items = xdm.Sequence{item}
	}
	truth, err := xdm.EffectiveBoolean(items)
	return truth, xdm.Placed(err, pos)
}
