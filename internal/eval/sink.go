package eval

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// action runs compiled code, which sends its items to a sink chosen when it was compiled.
type action = func(*frame) error

// getter computes a result.
type getter[T any] = func(*frame) (T, error)

// stream compiles an expression for a sink. It is called once.
type stream = func(to sink) action

// sink is what happens to the items of an expression. It is fixed at compile time and keeps its state in slots, so
// running a loop allocates nothing. Only item is required: the other fields offer short cuts.
type sink struct {
	item func(*frame, xdm.Item) error
	// whole takes many items at once.
	whole func(*frame, value) error
	// untyped and text take an xs:untypedAtomic and an xs:string without boxing them.
	untyped, text func(*frame, string) error
	// atomizes says that a node's typed value will do in place of the node.
	atomizes bool
	// blind says that any other item will do as well: only their number matters.
	blind bool
	// wanted gives the most items that the sink will take.
	wanted func(*frame) int
	target target
	// resultOf is set if the sink is the result of a function; last, if nothing follows in that function.
	resultOf *ast.Func
	last     bool
}

// target says where a sink's items end up, and so whether a constructor can skip building its node.
type target uint8

const (
	toValues target = iota
	toContent
	toOutput
)

// notLast is the sink for an expression that others follow.
func (s sink) notLast() sink {
	s.last = false
	return s
}

// all sends each item of v.
func (s *sink) all(f *frame, v value) error {
	switch {
	case v.one != nil:
		return s.item(f, v.one)
	case v.isEmpty():
		return nil
	case s.whole != nil:
		return s.whole(f, v)
	}
	for i := range v.len() {
		if err := s.item(f, v.at(i)); err != nil {
			return err
		}
		if err := f.run.tick(); err != nil {
			return err
		}
	}
	return nil
}

// untypedSender returns the cheapest way to send an xs:untypedAtomic.
func (s sink) untypedSender() func(*frame, string) error {
	if s.untyped != nil {
		return s.untyped
	}
	return func(f *frame, text string) error { return s.item(f, xdm.Untyped(text)) }
}

// textSender returns the cheapest way to send an xs:string.
func (s sink) textSender() func(*frame, string) error {
	if s.text != nil {
		return s.text
	}
	return func(f *frame, text string) error { return s.item(f, xdm.String(text)) }
}

// hasUntypedValue reports whether a node atomizes to xs:untypedAtomic rather than xs:string.
func hasUntypedValue(n *xdm.Node) bool { return n.Kind() <= xdm.TextKind }

// atomizing returns the sink that passes the atomized items on.
func atomizing(pos xdm.Pos, to sink) sink {
	untyped := to.untypedSender()
	return sink{atomizes: true, untyped: untyped, text: to.text, item: func(f *frame, item xdm.Item) error {
		switch item := item.(type) {
		case *xdm.Node:
			if hasUntypedValue(item) {
				return untyped(f, item.StringValue())
			}
			return to.item(f, xdm.TypedValue(item))
		case xdm.Integer, xdm.Double, xdm.String, xdm.Untyped:
		case xdm.Function:
			atoms, err := xdm.AppendAtomized(nil, item)
			if err != nil {
				return xdm.Placed(err, pos)
			}
			return to.all(f, valueOf(atoms))
		}
		return to.item(f, item)
	}}
}

// asStrings returns the sink that atomizes items and passes each on as a string.
func asStrings(pos xdm.Pos, take func(*frame, string) error) sink {
	return atomizing(pos, sink{untyped: take, text: take, item: func(f *frame, item xdm.Item) error {
		return take(f, item.(xdm.Atomic).String())
	}})
}

// ignoring returns a sink that cares only that an item came.
func ignoring(came action) sink {
	onText := func(f *frame, _ string) error { return came(f) }
	return sink{
		atomizes: true, blind: true, untyped: onText, text: onText,
		item: func(f *frame, _ xdm.Item) error { return came(f) },
	}
}

// collecting returns the sink that appends to the value in a slot.
func collecting(at int) sink {
	return sink{
		item:  func(f *frame, item xdm.Item) error { return f.slots[at].add(f.run, item) },
		whole: func(f *frame, v value) error { return f.slots[at].addAll(f.run, v) },
	}
}

// collect gathers the items of a stream.
func (c *compiler) collect(items stream) getter[value] {
	at := c.newSlot()
	fill := items(collecting(at))
	return func(f *frame) (value, error) {
		err := fill(f)
		return f.slots[at].take(), err
	}
}

// search reports whether the sink that accepting makes has called found, which stops the stream.
func (c *compiler) search(items stream, accepting func(found action) sink) getter[bool] {
	at := c.newSlot()
	scan := items(accepting(func(f *frame) error { return &f.slots[at] }))
	return func(f *frame) (bool, error) {
		err := scan(f)
		if err == nil {
			return false, nil
		}
		return true, f.slots[at].unless(err)
	}
}

// exists reports whether a stream has an item.
func (c *compiler) exists(items stream) getter[bool] {
	return c.search(items, func(found action) sink {
		to := ignoring(found)
		to.wanted = func(*frame) int { return 1 }
		return to
	})
}

// inTurn runs the actions one after the other.
func inTurn(actions ...action) action {
	if len(actions) == 1 {
		return actions[0]
	}
	return func(f *frame) error {
		for _, act := range actions {
			if err := act(f); err != nil {
				return err
			}
		}
		return nil
	}
}

// then computes a result and hands it to use.
func then[T any](get getter[T], use func(*frame, T) error) action {
	return func(f *frame) error {
		result, err := get(f)
		if err != nil {
			return err
		}
		return use(f, result)
	}
}

// mapped computes a result and turns it into another.
func mapped[T, U any](get getter[T], turn func(*frame, T) (U, error)) getter[U] {
	return func(f *frame) (U, error) {
		result, err := get(f)
		if err != nil {
			var none U
			return none, err
		}
		return turn(f, result)
	}
}

// combined computes two results and makes one of them.
func combined[A, B, U any](left getter[A], right getter[B], join func(*frame, A, B) (U, error)) getter[U] {
	return func(f *frame) (none U, err error) {
		a, err := left(f)
		if err != nil {
			return none, err
		}
		b, err := right(f)
		if err != nil {
			return none, err
		}
		return join(f, a, b)
	}
}

func constant[T any](result T) getter[T] { return func(*frame) (T, error) { return result, nil } }
