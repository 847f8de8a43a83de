package fn

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func sequenceFunctions() []entry {
	return []entry{
		{"empty(item()*) boolean", isEmpty, plain},
		{"exists(item()*) boolean", exists, plain},
		{"head(item()*) item()?", head, plain},
		{"tail(item()*) item()*", tail, plain},
		{"insert-before(item()*, integer, item()*) item()*", insertBefore, plain},
		{"remove(item()*, integer) item()*", remove, plain},
		{"reverse(item()*) item()*", reverse, plain},
		{"subsequence(item()*, double, [double]) item()*", subsequence, plain},
		{"unordered(item()*) item()*", occurring(xdm.ZeroOrMore, "", ""), plain},
		{"distinct-values(anyAtomicType*, [string]) anyAtomicType*", distinctValues, plain},
		{"index-of(anyAtomicType*, anyAtomicType, [string]) integer*", indexOf, plain},
		{"deep-equal(item()*, item()*, [string]) boolean", deepEqual, plain},
		{"zero-or-one(item()*) item()?", occurring(xdm.ZeroOrOne, "FORG0003", "at most one item"), plain},
		{"one-or-more(item()*) item()+", occurring(xdm.OneOrMore, "FORG0004", "at least one item"), plain},
		{"exactly-one(item()*) item()", occurring(xdm.One, "FORG0005", "exactly one item"), plain},
	}
}

func isEmpty(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return booleanResult(len(args[0]) == 0)
}

func exists(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return booleanResult(len(args[0]) > 0)
}

func head(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return slices.Clip(args[0][:min(1, len(args[0]))]), nil
}

func tail(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return slices.Clip(args[0][min(1, len(args[0])):]), nil
}

func insertBefore(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	at := min(max(integerOf(args[1]), 1)-1, int64(len(args[0])))
	return slices.Concat(args[0][:at], args[2], args[0][at:]), nil
}

func remove(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	position := integerOf(args[1])
	if position < 1 || position > int64(len(args[0])) {
		return args[0], nil
	}
	return slices.Concat(args[0][:position-1], args[0][position:]), nil
}

func reverse(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) { return reversed(args[0]), nil }

func reversed[S ~[]E, E any](s S) S {
	s = slices.Clone(s)
	slices.Reverse(s)
	return s
}

func subsequence(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	from, to := windowOf(len(args[0]), args)
	return args[0][from:to:to], nil
}

func distinctValues(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	comparer, err := c.comparer(args, 1)
	if err != nil {
		return nil, err
	}
	seen := operator.Numbering{Comparer: comparer}
	var result xdm.Sequence
	for _, item := range args[0] {
		if _, isNew := seen.Number(item.(xdm.Atomic)); isNew {
			result = append(result, item)
		}
	}
	return result, nil
}

func indexOf(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	comparer, err := c.comparer(args, 2)
	if err != nil {
		return nil, err
	}
	var result xdm.Sequence
	wanted := atomicOf(args[1])
	for i, item := range args[0] {
		if comparer.Equal(item.(xdm.Atomic), wanted) {
			result = append(result, xdm.Integer(i+1))
		}
	}
	return result, nil
}

func deepEqual(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	comparer, err := c.comparer(args, 2)
	if err != nil {
		return nil, err
	}
	equal, err := comparer.DeepEqual(args[0], args[1])
	return singleOrError(xdm.Boolean(equal), err)
}

// occurring passes its argument on if it has an allowed number of items.
func occurring(occurs xdm.Occurrence, code, expected string) implementation {
	return func(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
		if !occurs.Allows(len(args[0])) {
			return nil, xdm.Errorf(code, "expected %s, not %s", expected, xdm.Describe(args[0]))
		}
		return args[0], nil
	}
}
