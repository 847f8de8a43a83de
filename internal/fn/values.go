package fn

import (
	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/collation"
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// stringOf reads an optional atomic argument as text; an empty one is "".
func stringOf(arg xdm.Sequence) string {
	if len(arg) == 0 {
		return ""
	}
	if s, ok := arg[0].(xdm.String); ok {
		return string(s)
	}
	return arg[0].(xdm.Atomic).String()
}

func atomicOf(arg xdm.Sequence) xdm.Atomic { return arg[0].(xdm.Atomic) }

func integerOf(arg xdm.Sequence) int64 { return xdm.Int64(atomicOf(arg)) }

func doubleOf(arg xdm.Sequence) float64 { return xdm.Float64(atomicOf(arg)) }

// single is the result of one item, or of none if the item is nil.
func single(item xdm.Item) (xdm.Sequence, error) {
	if item == nil {
		return nil, nil
	}
	return xdm.Sequence{item}, nil
}

// singleOrError is single for a call that can fail.
func singleOrError[T any](item T, err error) (xdm.Sequence, error) {
	if err != nil {
		return nil, err
	}
	return single(item)
}

var trueResult, falseResult = xdm.Sequence{xdm.Boolean(true)}, xdm.Sequence{xdm.Boolean(false)}

func booleanResult(b bool) (xdm.Sequence, error) {
	if b {
		return trueResult, nil
	}
	return falseResult, nil
}

func stringResult(s string) (xdm.Sequence, error) { return xdm.Sequence{xdm.String(s)}, nil }

func integerResult(n int) (xdm.Sequence, error) { return xdm.Sequence{xdm.Integer(n)}, nil }

func stringsResult(texts []string) (xdm.Sequence, error) {
	result := make(xdm.Sequence, len(texts))
	for i, text := range texts {
		result[i] = xdm.String(text)
	}
	return result, nil
}

// constant implements a function without arguments. A nil item is the empty sequence.
func constant(item xdm.Item) implementation {
	return func(*Context, []xdm.Sequence) (xdm.Sequence, error) { return single(item) }
}

// property implements a function of one optional item, which gives nothing for nothing. A nil result is empty.
func property[T any](get func(T) xdm.Item) implementation {
	return func(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
		if len(args[0]) == 0 {
			return nil, nil
		}
		return single(get(args[0][0].(T)))
	}
}

// onString implements a function from an optional string to a string.
func onString(transform func(string) string) implementation {
	return func(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
		return stringResult(transform(stringOf(args[0])))
	}
}

// Zone is the implicit time zone, in minutes east of UTC.
func (r *Run) Zone() int {
	_, offset := r.Now.Zone()
	return offset / 60
}

// collation returns the collation that the argument at an index names, or the default if that is absent or empty.
func (c *Context) collation(args []xdm.Sequence, index int) (*collation.Collation, error) {
	if index >= len(args) || len(args[index]) == 0 {
		return collation.Lookup(c.Static.Collation, c.Static.BaseURI)
	}
	return collation.Lookup(stringOf(args[index]), c.Static.BaseURI)
}

// comparer is the Comparer for the collation argument at an index.
func (c *Context) comparer(args []xdm.Sequence, index int) (operator.Comparer, error) {
	order, err := c.collation(args, index)
	return operator.Comparer{Collation: order, Zone: c.Zone()}, err
}

// convert gives a value that is no argument, such as an option, the type that a function needs.
func convert(value xdm.Sequence, expected xdm.SequenceType, role string) (xdm.Sequence, error) {
	if atomicType, ok := expected.Item.(xdm.Type); ok {
		var err error
		if value, err = xdm.AppendAtomized(nil, value...); err != nil {
			return nil, err
		}
		for i, item := range value {
			if value[i], err = cast.Promote(item.(xdm.Atomic), atomicType); err != nil {
				return nil, err
			}
		}
	}
	if !expected.Matches(value) {
		return nil, xdm.Errorf("XPTY0004", "%s must be %s, not %s", role, expected, xdm.Describe(value))
	}
	return value, nil
}

// option reads an entry of the options map at an index, as a type in the notation of the tables.
// It is nil if the map or the entry is absent.
func option(args []xdm.Sequence, index int, name, expected string) (xdm.Sequence, error) {
	if index >= len(args) {
		return nil, nil
	}
	value, ok := mapOf(args[index]).Get(xdm.String(name))
	if !ok {
		return nil, nil
	}
	return convert(value, parseType(expected), "the option "+name)
}
