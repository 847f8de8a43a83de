package eval

import (
	"fmt"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// conversion applies the function conversion rules to an argument or a result.
type conversion struct {
	to xdm.SequenceType
	// what names the value in an error. If it is "", the value is the argument at index of the function, or its
	// result if index is -1.
	what     string
	function xdm.QName
	index    int
	pos      xdm.Pos
	// forLibrary is set if a built-in function gets the value. It calls a function as its own signature says, so only
	// the result may need converting.
	forLibrary bool
}

var anyItems = xdm.SequenceType{Occurs: xdm.ZeroOrMore}

func orAny(t *xdm.SequenceType) xdm.SequenceType {
	if t == nil {
		return anyItems
	}
	return *t
}

func functionLabel(name xdm.QName) string {
	if name == (xdm.QName{}) {
		return "the function"
	}
	return name.String() + "()"
}

func (k *conversion) refuse(found string) error {
	what := k.what
	switch {
	case what != "":
	case k.index < 0:
		what = "the result of " + functionLabel(k.function)
	default:
		what = fmt.Sprintf("argument %d of %s", k.index+1, functionLabel(k.function))
	}
	return failure(k.pos, "XPTY0004", "%s must be %s, not %s", what, k.to, found)
}

func (k *conversion) apply(r *run, v value) (value, error) {
	v, err := k.items(r, v)
	if err == nil && !k.to.Occurs.Allows(v.len()) {
		return v, k.refuse(v.describe())
	}
	return v, err
}

// items converts each item, but does not count them.
func (k *conversion) items(r *run, v value) (value, error) {
	if k.to.Item == nil {
		return v, nil
	}
	var err error
	if _, atomic := k.to.Item.(xdm.Type); atomic && !isCommonAtom(v.one) {
		if v, err = atomize(v); err != nil {
			return v, xdm.Placed(err, k.pos)
		}
	}
	if v.one != nil {
		v.one, err = k.item(r, v.one)
		return v, err
	}
	test, _ := k.to.Item.(*xdm.FunctionTest)
	if coerces := test != nil && test.Signature != nil; !coerces && v.matches(xdm.SequenceType{Item: k.to.Item, Occurs: xdm.ZeroOrMore}) {
		return v, nil
	}
	var converted value
	for i := 0; i < v.len() && err == nil; i++ {
		var item xdm.Item
		if item, err = k.item(r, v.at(i)); err == nil {
			err = converted.add(r, item)
		}
		if err == nil {
			err = r.tick()
		}
	}
	return converted, err
}

// item converts one item, which is already atomized if the type is atomic.
func (k *conversion) item(r *run, item xdm.Item) (xdm.Item, error) {
	switch expected := k.to.Item.(type) {
	case xdm.Type:
		atom := item.(xdm.Atomic)
		if atom.Type() == expected {
			return item, nil
		}
		promoted, err := cast.Promote(atom, expected)
		if err != nil {
			return nil, xdm.Placed(err, k.pos)
		}
		item = promoted
	case *xdm.FunctionTest:
		if f, ok := item.(xdm.Function); ok && expected.Signature != nil && len(f.Signature().Params) == len(expected.Signature.Params) {
			if k.forLibrary && f.Signature().Result.SubtypeOf(expected.Signature.Result) {
				return f, nil
			}
			return r.coerce(f, expected.Signature), nil
		}
	}
	if !k.to.MatchesItem(item) {
		return nil, k.refuse(xdm.DescribeItem(item))
	}
	return item, nil
}

// argument compiles e and converts it.
func (c *compiler) argument(e ast.Expr, k *conversion) getter[value] {
	if k.to.IsAny() || hasDeclaredType(e, k.to) {
		return c.value(e)
	}
	if literal, ok := e.(*ast.Literal); ok {
		if v, err := k.apply(nil, value{one: literal.Value}); err == nil {
			return constant(v)
		}
	}
	get := c.value(e)
	return func(f *frame) (value, error) {
		v, err := get(f)
		if err != nil {
			return v, err
		}
		return k.apply(f.run, v)
	}
}

// hasDeclaredType reports whether e is a variable, or part of one, that is known to be of type t.
// A function that recurses down a list then does not check the list at each level.
func hasDeclaredType(e ast.Expr, t xdm.SequenceType) bool {
	if name, args := ast.Called(e); (name == "tail" || name == "subsequence") && t.Occurs == xdm.ZeroOrMore {
		e = args[0]
	}
	ref, ok := e.(*ast.VarRef)
	_, coerces := t.Item.(*xdm.FunctionTest)
	return ok && !coerces && ref.Var.Type != nil && ref.Var.Type.SubtypeOf(t)
}

// coerce gives a function another signature of the same arity.
func (r *run) coerce(f xdm.Function, signature *xdm.Signature) xdm.Function {
	if own := f.Signature(); own.SubtypeOf(signature) && signature.SubtypeOf(own) {
		return f
	}
	result := conversion{to: signature.Result, function: f.Name(), index: -1}
	return &native{run: r, name: f.Name(), signature: signature, apply: func(args []value) (value, error) {
		v, err := r.apply(f, args)
		if err != nil {
			return v, err
		}
		return result.apply(r, v)
	}}
}
