package eval

import (
	"math"

	"github.com/xylem-mediator/xylem/internal/eval/analysis"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// sequenceFunction compiles the functions on truth, the focus and the shape of a sequence.
func (c *compiler) sequenceFunction(e builtinCall) (form, bool) {
	part := func(choose getter[span]) (form, bool) {
		return form{stream: func(to sink) action { return c.slice(c.stream(e.Args[0]), choose, to) }}, true
	}
	switch e.Name.Local {
	case "true", "false":
		return form{test: constant(e.Name.Local == "true")}, true
	case "boolean":
		return form{test: c.test(e.Args[0])}, true
	case "not":
		return form{test: negated(c.test(e.Args[0]))}, true
	case "exists":
		return form{test: c.exists(c.stream(e.Args[0]))}, true
	case "empty":
		return form{test: negated(c.exists(c.stream(e.Args[0])))}, true
	case "position", "last":
		return form{item: asInteger(c.contextNumber(analysis.FocusOf(e.Name, 0)[0], e.Pos))}, true
	case "data":
		if len(e.Args) == 1 {
			return form{stream: c.atomized(e.Args[0])}, true
		}
	case "unordered":
		return c.form(e.Args[0]), true
	case "head":
		return part(constant(span{0, 1}))
	case "tail":
		return part(constant(span{1, math.MaxInt}))
	case "subsequence":
		return part(c.subsequenceSpan(e))
	case "zero-or-one", "exactly-one", "one-or-more":
		return form{value: c.counted(e)}, true
	case "for-each", "filter":
		return streamed(c.applyToEach, e), true
	case "fold-left":
		return form{value: c.foldLeft(e)}, true
	case "reverse":
		return form{value: mapped(c.value(e.Args[0]), func(_ *frame, v value) (value, error) { return v.reversed(), nil })}, true
	}
	return form{}, false
}

func asInteger(get getter[int]) getter[xdm.Item] {
	return mapped(get, func(_ *frame, n int) (xdm.Item, error) { return xdm.Integer(n), nil })
}

func (c *compiler) subsequenceSpan(e builtinCall) getter[span] {
	rounded := func(index int) getter[float64] {
		return mapped(c.argument(e.Args[index], e.param(index)), func(_ *frame, v value) (float64, error) {
			x := xdm.Float64(v.one.(xdm.Atomic))
			if below := math.Floor(x); x-below < 0.5 {
				return below, nil
			}
			return math.Ceil(x), nil
		})
	}
	if len(e.Args) == 2 {
		return mapped(rounded(1), func(_ *frame, first float64) (span, error) { return spanBetween(first, math.Inf(1)), nil })
	}
	return combined(rounded(1), rounded(2), func(_ *frame, first, length float64) (span, error) {
		return spanBetween(first, first+length), nil
	})
}

// counted compiles a function that passes on its argument if that has the number of items that it promises.
func (c *compiler) counted(e builtinCall) getter[value] {
	code := map[string]string{"zero-or-one": "FORG0003", "one-or-more": "FORG0004", "exactly-one": "FORG0005"}[e.Name.Local]
	occurs := e.builtin.Signature.Result.Occurs
	return mapped(c.value(e.Args[0]), func(_ *frame, v value) (value, error) {
		if !occurs.Allows(v.len()) {
			return v, failure(e.Pos, code, "%s is given %s", functionLabel(e.Name), describeCount(v.len()))
		}
		return v, nil
	})
}

// callback compiles the function argument at index, which is kept in a slot while the other arguments stream.
func (c *compiler) callback(e builtinCall, index int) (prepare action, call func(*frame, ...value) (value, error)) {
	at := c.newSlot()
	prepare = then(c.argument(e.Args[index], e.param(index)), func(f *frame, v value) error {
		f.slots[at].value = v
		return nil
	})
	return prepare, func(f *frame, args ...value) (value, error) {
		v, err := f.run.apply(f.slots[at].one.(xdm.Function), args)
		return v, xdm.Placed(err, e.Pos)
	}
}

func (c *compiler) applyToEach(e builtinCall, to sink) action {
	prepare, call := c.callback(e, 1)
	filters := e.Name.Local == "filter"
	return inTurn(prepare, c.push(e.Args[0], sink{item: func(f *frame, item xdm.Item) error {
		switch v, err := call(f, value{one: item}); {
		case err != nil:
			return err
		case !filters:
			return to.all(f, v)
		case v.one == xdm.Boolean(true):
			return to.item(f, item)
		}
		return nil
	}}))
}

func (c *compiler) foldLeft(e builtinCall) getter[value] {
	prepare, call := c.callback(e, 2)
	at := c.newSlot()
	loop := inTurn(prepare, c.push(e.Args[0], sink{item: func(f *frame, item xdm.Item) (err error) {
		f.slots[at].value, err = call(f, f.slots[at].take(), value{one: item})
		return err
	}}))
	return mapped(c.value(e.Args[1]), func(f *frame, start value) (value, error) {
		f.slots[at].value = start
		err := loop(f)
		return f.slots[at].take(), err
	})
}
