package fn

import (
	"cmp"
	"slices"

	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func higherOrderFunctions() []entry {
	return []entry{
		{"function-lookup(QName, integer) function(*)?", functionLookup, usesFocus},
		{"function-name(function(*)) QName?", property(functionName), plain},
		{"function-arity(function(*)) integer", property(functionArity), plain},
		{"for-each(item()*, function(item()) item()*) item()*", forEach, plain},
		{"filter(item()*, function(item()) boolean) item()*", filter, plain},
		{"fold-left(item()*, item()*, function(item()*, item()) item()*) item()*", foldLeft, plain},
		{"fold-right(item()*, item()*, function(item(), item()*) item()*) item()*", foldRight, plain},
		{"for-each-pair(item()*, item()*, function(item(), item()) item()*) item()*", forEachPair, plain},
		{"sort(item()*, [string?], [function(item()) anyAtomicType*]) item()*", sortItems, plain},
		{"apply(function(*), array(*)) item()*", apply, plain},
		{"load-xquery-module(string, [map(*)]) map(*)", refused("FOQM0006", "fn:load-xquery-module", "use \"import module\""), impure},
		{"transform(map(*)) map(*)", refused("FOXT0004", "fn:transform", "run the stylesheet with an XSLT processor"), impure},
	}
}

func refused(code, name, hint string) implementation {
	return func(*Context, []xdm.Sequence) (xdm.Sequence, error) {
		return nil, xdm.Errorf(code, "%s is not supported", name).WithHint(hint)
	}
}

// call applies the function that an argument holds.
func call(function xdm.Sequence, args ...xdm.Sequence) (xdm.Sequence, error) {
	return function[0].(xdm.Function).Call(args)
}

// holds applies a predicate, whose result coercion has made one boolean.
func holds(predicate, arg xdm.Sequence) (bool, error) {
	result, err := call(predicate, arg)
	return err == nil && result[0] == xdm.Boolean(true), err
}

// itemAt is the item at an index, as a sequence.
func itemAt(items xdm.Sequence, index int) xdm.Sequence { return items[index : index+1 : index+1] }

func functionLookup(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return single(c.Function(c, args[0][0].(xdm.QName), int(integerOf(args[1]))))
}

func functionName(f xdm.Function) xdm.Item {
	if f.Name() == (xdm.QName{}) {
		return nil
	}
	return f.Name()
}

func functionArity(f xdm.Function) xdm.Item { return xdm.Integer(len(f.Signature().Params)) }

func forEach(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	var result xdm.Sequence
	for i := range args[0] {
		part, err := call(args[1], itemAt(args[0], i))
		if err != nil {
			return nil, err
		}
		result = append(result, part...)
	}
	return result, nil
}

func filter(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	var result xdm.Sequence
	for i, item := range args[0] {
		keep, err := holds(args[1], itemAt(args[0], i))
		if err != nil {
			return nil, err
		}
		if keep {
			result = append(result, item)
		}
	}
	return result, nil
}

func foldLeft(_ *Context, args []xdm.Sequence) (result xdm.Sequence, err error) {
	result = args[1]
	for i := 0; i < len(args[0]) && err == nil; i++ {
		result, err = call(args[2], result, itemAt(args[0], i))
	}
	return result, err
}

func foldRight(_ *Context, args []xdm.Sequence) (result xdm.Sequence, err error) {
	result = args[1]
	for i := len(args[0]) - 1; i >= 0 && err == nil; i-- {
		result, err = call(args[2], itemAt(args[0], i), result)
	}
	return result, err
}

func forEachPair(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	var result xdm.Sequence
	for i := range min(len(args[0]), len(args[1])) {
		part, err := call(args[2], itemAt(args[0], i), itemAt(args[1], i))
		if err != nil {
			return nil, err
		}
		result = append(result, part...)
	}
	return result, nil
}

func sortItems(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return sorted(c, args, args[0], func(i int) xdm.Sequence { return itemAt(args[0], i) })
}

// sorted serves fn:sort and array:sort, whose second and third arguments are the collation and the key function.
func sorted[S ~[]E, E any](c *Context, args []xdm.Sequence, input S, valueAt func(int) xdm.Sequence) (S, error) {
	comparer, err := c.comparer(args, 1)
	keys := make([]xdm.Sequence, len(input))
	order := make([]int, len(input))
	for i := 0; i < len(input) && err == nil; i++ {
		order[i] = i
		if len(args) > 2 {
			keys[i], err = call(args[2], valueAt(i))
		} else {
			keys[i], err = xdm.Atomize(valueAt(i))
		}
	}
	if err != nil {
		return nil, err
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(compareKeys(comparer, keys[i], keys[j], &err), i-j) })
	result := make(S, len(input))
	for i, from := range order {
		result[i] = input[from]
	}
	return result, err
}

// compareKeys orders two sequences of atomic values by their first difference, and keeps the first error.
func compareKeys(comparer operator.Comparer, a, b xdm.Sequence, failure *error) int {
	return slices.CompareFunc(a, b, func(x, y xdm.Item) int {
		order, err := comparer.Order(x.(xdm.Atomic), y.(xdm.Atomic))
		if err != nil && *failure == nil && !comparer.Same(x.(xdm.Atomic), y.(xdm.Atomic)) {
			*failure = err
		}
		return order
	})
}

func apply(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	function, members := args[0][0].(xdm.Function), membersOf(args[1])
	if arity := len(function.Signature().Params); arity != len(members) {
		return nil, xdm.Errorf("FOAP0001", "%s takes %d arguments, but the array has %d members",
			xdm.DescribeItem(function), arity, len(members))
	}
	return function.Call(slices.Clone(members))
}
