package fn

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

func arrayFunctions() []entry {
	return []entry{
		{"array:size(array(*)) integer", property(arraySize), plain},
		{"array:get(array(*), integer) item()*", arrayGet, plain},
		{"array:put(array(*), integer, item()*) array(*)", arrayPut, plain},
		{"array:append(array(*), item()*) array(*)", arrayAppend, plain},
		{"array:subarray(array(*), integer, [integer]) array(*)", arraySubarray, plain},
		{"array:remove(array(*), integer*) array(*)", arrayRemove, plain},
		{"array:insert-before(array(*), integer, item()*) array(*)", arrayInsertBefore, plain},
		{"array:head(array(*)) item()*", arrayHead, plain},
		{"array:tail(array(*)) array(*)", arrayTail, plain},
		{"array:reverse(array(*)) array(*)", arrayReverse, plain},
		{"array:join(array(*)*) array(*)", arrayJoin, plain},
		{"array:for-each(array(*), function(item()*) item()*) array(*)", arrayForEach, plain},
		{"array:filter(array(*), function(item()*) boolean) array(*)", arrayFilter, plain},
		{"array:fold-left(array(*), item()*, function(item()*, item()*) item()*) item()*", arrayFoldLeft, plain},
		{"array:fold-right(array(*), item()*, function(item()*, item()*) item()*) item()*", arrayFoldRight, plain},
		{"array:for-each-pair(array(*), array(*), function(item()*, item()*) item()*) array(*)", arrayForEachPair, plain},
		{"array:sort(array(*), [string?], [function(item()*) anyAtomicType*]) array(*)", arraySort, plain},
		{"array:flatten(item()*) item()*", arrayFlatten, plain},
	}
}

func arrayOf(arg xdm.Sequence) *xdm.Array { return arg[0].(*xdm.Array) }

func membersOf(arg xdm.Sequence) []xdm.Sequence { return arrayOf(arg).Members() }

func arrayResult(members []xdm.Sequence) (xdm.Sequence, error) { return single(xdm.NewArray(members)) }

func arraySize(a *xdm.Array) xdm.Item { return xdm.Integer(a.Len()) }

func arrayGet(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return arrayOf(args[0]).Get(integerOf(args[1]))
}

func arrayPut(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if _, err := arrayGet(c, args); err != nil {
		return nil, err
	}
	members := slices.Clone(membersOf(args[0]))
	members[integerOf(args[1])-1] = args[2]
	return arrayResult(members)
}

func arrayAppend(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return single(arrayOf(args[0]).Append(args[1]))
}

// splitArray cuts an array before a position, which may be just past its end.
func splitArray(array *xdm.Array, position int64) (before, after []xdm.Sequence, err error) {
	if position != int64(array.Len())+1 {
		if _, err := array.Get(position); err != nil {
			return nil, nil, err
		}
	}
	return array.Members()[:position-1], array.Members()[position-1:], nil
}

func arraySubarray(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	_, rest, err := splitArray(arrayOf(args[0]), integerOf(args[1]))
	if err != nil || len(args) == 2 {
		return singleOrError(xdm.NewArray(rest), err)
	}
	switch length := integerOf(args[2]); {
	case length < 0:
		return nil, xdm.Errorf("FOAY0002", "the length of a subarray cannot be %d", length)
	case length > int64(len(rest)):
		return nil, xdm.Errorf("FOAY0001", "a subarray of length %d is asked for where %d members remain", length, len(rest))
	default:
		return arrayResult(rest[:length])
	}
}

func arrayRemove(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	array := arrayOf(args[0])
	removed := make([]bool, array.Len())
	for _, item := range args[1] {
		position := xdm.Int64(item.(xdm.Atomic))
		if _, err := array.Get(position); err != nil {
			return nil, err
		}
		removed[position-1] = true
	}
	kept := make([]xdm.Sequence, 0, array.Len())
	for i, member := range array.Members() {
		if !removed[i] {
			kept = append(kept, member)
		}
	}
	return arrayResult(kept)
}

func arrayInsertBefore(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	before, after, err := splitArray(arrayOf(args[0]), integerOf(args[1]))
	return singleOrError(xdm.NewArray(slices.Concat(before, args[2:], after)), err)
}

func arrayHead(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) { return arrayOf(args[0]).Get(1) }

func arrayTail(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	_, rest, err := splitArray(arrayOf(args[0]), 2)
	return singleOrError(xdm.NewArray(rest), err)
}

func arrayReverse(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return arrayResult(reversed(membersOf(args[0])))
}

func arrayJoin(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	var members []xdm.Sequence
	for _, array := range args[0] {
		members = append(members, array.(*xdm.Array).Members()...)
	}
	return arrayResult(members)
}

func arrayForEach(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	members := slices.Clone(membersOf(args[0]))
	for i, member := range members {
		var err error
		if members[i], err = call(args[1], member); err != nil {
			return nil, err
		}
	}
	return arrayResult(members)
}

func arrayFilter(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	var kept []xdm.Sequence
	for _, member := range membersOf(args[0]) {
		keep, err := holds(args[1], member)
		if err != nil {
			return nil, err
		}
		if keep {
			kept = append(kept, member)
		}
	}
	return arrayResult(kept)
}

func arrayFoldLeft(_ *Context, args []xdm.Sequence) (result xdm.Sequence, err error) {
	result, members := args[1], membersOf(args[0])
	for i := 0; i < len(members) && err == nil; i++ {
		result, err = call(args[2], result, members[i])
	}
	return result, err
}

func arrayFoldRight(_ *Context, args []xdm.Sequence) (result xdm.Sequence, err error) {
	result, members := args[1], membersOf(args[0])
	for i := len(members) - 1; i >= 0 && err == nil; i-- {
		result, err = call(args[2], members[i], result)
	}
	return result, err
}

func arrayForEachPair(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	left, right := membersOf(args[0]), membersOf(args[1])
	members := make([]xdm.Sequence, min(len(left), len(right)))
	for i := range members {
		var err error
		if members[i], err = call(args[2], left[i], right[i]); err != nil {
			return nil, err
		}
	}
	return arrayResult(members)
}

func arraySort(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	members := membersOf(args[0])
	result, err := sorted(c, args, members, func(i int) xdm.Sequence { return members[i] })
	return singleOrError(xdm.NewArray(result), err)
}

func arrayFlatten(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return xdm.AppendFlattened(nil, args[0]), nil
}
