package fn

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

func mapFunctions() []entry {
	return []entry{
		{"map:merge(map(*)*, [map(*)]) map(*)", mapMerge, plain},
		{"map:size(map(*)) integer", property(mapSize), plain},
		{"map:keys(map(*)) anyAtomicType*", mapKeys, plain},
		{"map:contains(map(*), anyAtomicType) boolean", mapContains, plain},
		{"map:get(map(*), anyAtomicType) item()*", mapGet, plain},
		{"map:find(item()*, anyAtomicType) array(*)", mapFind, plain},
		{"map:put(map(*), anyAtomicType, item()*) map(*)", mapPut, plain},
		{"map:entry(anyAtomicType, item()*) map(*)", mapEntry, plain},
		{"map:remove(map(*), anyAtomicType*) map(*)", mapRemove, plain},
		{"map:for-each(map(*), function(anyAtomicType, item()*) item()*) item()*", mapForEach, plain},
	}
}

func mapOf(arg xdm.Sequence) *xdm.Map { return arg[0].(*xdm.Map) }

func mapSize(m *xdm.Map) xdm.Item { return xdm.Integer(m.Len()) }

func mapMerge(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	chosen, err := option(args, 1, "duplicates", "string")
	if err != nil {
		return nil, err
	}
	policy := stringOf(chosen)
	if chosen != nil && !slices.Contains([]string{"reject", "use-first", "use-last", "use-any", "combine"}, policy) {
		return nil, xdm.Errorf("FOJS0005", "%q is not a way to treat duplicates", policy).
			WithHint("use reject, use-first, use-last, use-any or combine")
	}
	if len(args[0]) == 0 {
		return single(&xdm.Map{})
	}
	return singleOrError(merge(mapOf(args[0]), args[0][1:], policy))
}

// merge takes no time for the first map, which is the large one where a fold adds to a map step by step.
func merge(first *xdm.Map, others xdm.Sequence, policy string) (*xdm.Map, error) {
	merged := first.Builder()
	// combined holds the values that grow, in slices of its own, so that many duplicates take linear time.
	combined := map[xdm.Key]xdm.Sequence{}
	for _, other := range others {
		for key, value := range other.(*xdm.Map).All {
			switch old, duplicate := merged.Get(key); {
			case !duplicate || policy == "use-last":
				merged.Set(key, value)
			case policy == "reject":
				return nil, xdm.Errorf("FOJS0003", "two maps have the key %s", xdm.DescribeItem(key))
			case policy == "combine":
				same := xdm.KeyOf(key)
				if grown, ok := combined[same]; ok {
					old = grown
				}
				combined[same] = append(old, value...)
				merged.Set(key, combined[same])
			}
		}
	}
	return merged.Finish(), nil
}

func mapKeys(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	m := mapOf(args[0])
	keys := make(xdm.Sequence, 0, m.Len())
	for key := range m.All {
		keys = append(keys, key)
	}
	return keys, nil
}

func mapContains(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	_, found := mapOf(args[0]).Get(atomicOf(args[1]))
	return booleanResult(found)
}

func mapGet(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	value, _ := mapOf(args[0]).Get(atomicOf(args[1]))
	return value, nil
}

func mapFind(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	var found []xdm.Sequence
	// The items still to search, last first.
	for pending := reversed(args[0]); len(pending) > 0; {
		last := len(pending) - 1
		item := pending[last]
		pending = pending[:last]
		switch v := item.(type) {
		case *xdm.Array:
			pending = xdm.AppendFlattened(pending, xdm.Sequence{v})
		case *xdm.Map:
			if value, ok := v.Get(atomicOf(args[1])); ok {
				found = append(found, value)
			}
			for _, value := range v.All {
				pending = append(pending, value...)
			}
		}
		slices.Reverse(pending[last:])
	}
	return arrayResult(found)
}

func mapPut(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return single(mapOf(args[0]).Put(atomicOf(args[1]), args[2]))
}

func mapEntry(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return single(new(xdm.Map).Put(atomicOf(args[0]), args[1]))
}

func mapRemove(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	m := mapOf(args[0])
	for _, key := range args[1] {
		m = m.Remove(key.(xdm.Atomic))
	}
	return single(m)
}

func mapForEach(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	var result xdm.Sequence
	for key, value := range mapOf(args[0]).All {
		part, err := call(args[1], xdm.Sequence{key}, value)
		if err != nil {
			return nil, err
		}
		result = append(result, part...)
	}
	return result, nil
}
