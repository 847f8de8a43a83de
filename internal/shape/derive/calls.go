package derive

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/fn"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// patience is the number of expressions after which each function is followed once, and not for each call.
const patience = 20_000

func (a *analyzer) call(e *ast.Call, args []items) items {
	switch {
	case e.Func != nil && (a.calling[e.Func] || a.work > patience):
		return a.anyCall(e.Func)
	case e.Func != nil:
		return a.invoke(e.Func, args)
	case len(args) == 0:
	case e.Name.Space == xdm.XylemSpace && e.Name.Local == "search":
		return a.records(e)
	case e.Name.Space == xdm.FnSpace:
		if result, known := a.standard(e, args); known {
			return result
		}
	}
	if builtin := fn.Lookup(e.Name, len(args)); builtin != nil {
		return ofType(&builtin.Signature.Result)
	}
	return unknown()
}

// invoke follows a function's body. Without args, the parameters are whatever their types allow.
func (a *analyzer) invoke(f *ast.Func, args []items) items {
	for i, param := range f.Params {
		if args == nil {
			a.bind(param, ofType(param.Type))
		} else {
			a.bind(param, converted(args[i], param.Type))
		}
	}
	if f.Body == nil {
		return ofType(f.Result)
	}
	defer func(was bool) { a.calling[f] = was }(a.calling[f])
	a.calling[f] = true
	return converted(a.expr(f.Body, nil), f.Result)
}

// anyCall returns what a declared function gives for any arguments.
func (a *analyzer) anyCall(f *ast.Func) items {
	if _, followed := a.generic[f]; !followed && f != nil {
		a.generic[f] = ofType(f.Result)
		a.generic[f] = a.invoke(f, nil)
	}
	return a.generic[f]
}

// standard follows the functions whose signatures say too little.
func (a *analyzer) standard(e *ast.Call, args []items) (result items, known bool) {
	input := args[0]
	switch e.Name.Local {
	case "doc":
		return unlessEmpty(a.named(e), input), true
	case "collection":
		return many(a.named(e)), true
	case "root":
		return a.root(input), true
	case "data":
		return atomized(input), true
	case "string":
		value := joined(input)
		value.Column = ""
		return valued(atomicItem, value), true
	case "trace", "one-or-more":
		return input, true
	case "head", "zero-or-one":
		return first(input), true
	case "exactly-one":
		return one(input), true
	case "tail", "remove", "filter", "subsequence":
		return some(input), true
	case "sort":
		if len(args) < 3 {
			a.checkSorted(e.Args[0], input)
		}
		return input.Shuffled(), true
	case "reverse", "unordered", "innermost", "outermost":
		return input.Shuffled(), true
	case "insert-before":
		return shape.Seq(input, args[2]).Shuffled(), true
	case "distinct-values":
		return atomized(input).Shuffled(), true
	case "error":
		return nil, true
	case "sum":
		if len(args) == 1 {
			return one(arithmetic("+", input, atomic("integer"))), true
		}
	case "avg":
		return arithmetic("div", input, atomic("integer")), true
	case "min", "max", "abs", "round", "floor", "ceiling", "round-half-to-even":
		return unlessEmpty(atomic(numberType(input)), input), true
	}
	return nil, false
}
