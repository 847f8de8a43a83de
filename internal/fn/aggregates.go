package fn

import (
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func aggregateFunctions() []entry {
	return []entry{
		{"count(item()*) integer", count, plain},
		{"avg(anyAtomicType*) anyAtomicType?", avg, plain},
		{"max(anyAtomicType*, [string]) anyAtomicType?", extreme(true), plain},
		{"min(anyAtomicType*, [string]) anyAtomicType?", extreme(false), plain},
		{"sum(anyAtomicType*) anyAtomicType", sum, plain},
		{"sum(anyAtomicType*, anyAtomicType?) anyAtomicType?", sum, plain},
	}
}

func count(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) { return integerResult(len(args[0])) }

func accumulate(values xdm.Sequence, add func(xdm.Atomic) error) error {
	for _, value := range values {
		if err := add(value.(xdm.Atomic)); err != nil {
			return err
		}
	}
	return nil
}

func sum(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	switch {
	case len(args[0]) == 0 && len(args) > 1:
		return args[1], nil
	case len(args[0]) == 0:
		return integerResult(0)
	}
	var total operator.Sum
	err := accumulate(args[0], total.Add)
	return singleOrError(total.Total(), err)
}

func avg(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	var total operator.Sum
	if err := accumulate(args[0], total.Add); err != nil {
		return nil, err
	}
	return singleOrError(total.Average())
}

func extreme(greatest bool) implementation {
	return func(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
		comparer, err := c.comparer(args, 1)
		if err != nil {
			return nil, err
		}
		best := operator.Extreme{Comparer: comparer, Max: greatest}
		err = accumulate(args[0], best.Add)
		return singleOrError(best.Result(), err)
	}
}
