package flow

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// use says what a library function does with the nodes in its arguments.
type use uint8

const (
	// escapes is anything at all.
	escapes use = iota
	// notices looks at whether there are any.
	notices
	// counts looks at their number or names.
	counts
	// readsSet reads their values, in any order.
	readsSet
	reads
	// selects returns some of them in order; selectsOne, one at most.
	selects
	selectsOne
	// shuffles may read them, and returns them in any order or inside a map or an array.
	shuffles
)

func useOf(call *ast.Call) use {
	if space := call.Name.Space; space == xdm.MapSpace || space == xdm.ArraySpace {
		if takesFunction(call) {
			return escapes
		}
		return shuffles
	}
	switch name, _ := ast.Called(call); name {
	case "exists", "empty", "boolean", "not":
		return notices
	case "count", "name", "local-name", "namespace-uri", "node-name", "nilled":
		return counts
	case "min", "max":
		return readsSet
	case "data", "string", "number", "deep-equal", "serialize", "has-children", "xml-to-json", "error",
		"in-scope-prefixes", "namespace-uri-for-prefix", "resolve-QName":
		return reads
	case "tail", "subsequence", "remove", "one-or-more", "unordered":
		return selects
	case "head", "zero-or-one", "exactly-one":
		return selectsOne
	case "reverse", "insert-before", "trace", "sort":
		if !takesFunction(call) {
			return shuffles
		}
	}
	return escapes
}

func takesFunction(call *ast.Call) bool {
	for i := range call.Args {
		if t := tree.ParamType(call, i); t != nil {
			if _, isFunction := t.Item.(*xdm.FunctionTest); isFunction {
				return true
			}
		}
	}
	return false
}

func (t *tracer) call(e *ast.Call) (ast.Expr, value) {
	if origin := t.origins[e]; origin != nil {
		return t.document(e, origin)
	}
	how := useOf(e)
	matters := t.concernOf(e, how)
	rebuilt, passed := &ast.Call{At: e.At, Name: e.Name, Func: e.Func}, noItems
	for i, arg := range e.Args {
		arg, v := t.visitFor(matters, arg)
		rebuilt.Args = append(rebuilt.Args, arg)
		if tree.Atomizes(tree.ParamType(e, i)) {
			v.read()
		} else if _, isFunction := arg.(*ast.InlineFunc); !isFunction || e.Func != nil || !t.appliesOnlyDown(e) {
			passed = either(passed, v)
		}
	}
	if name, _ := ast.Called(e); name == "function-lookup" {
		passed = either(passed, t.focus)
	}
	result := t.apply(e, how, passed)
	if tree.Bindings(nil).Kinds(e).Within(tree.Atomics) {
		return rebuilt, value{single: tree.Bindings(nil).AtMostOne(e)}
	}
	return rebuilt, result
}

func (t *tracer) concernOf(e *ast.Call, how use) concern {
	switch name, args := ast.Called(e); {
	case how == notices || how == readsSet:
		return nothing
	case name == "count" || (name == "sum" || name == "avg") && t.isIntegerColumn(args[0]):
		return number
	}
	return order
}

func (t *tracer) isIntegerColumn(e ast.Expr) bool {
	step, ok := e.(*ast.Step)
	if !ok {
		return false
	}
	refs := t.vars[tree.Read(step.Input)].value.refs
	return len(refs) == 1 && refs[0].isRow && slices.Contains(refs[0].origin.Integers, step.Test.Name.Local)
}

// apply returns the result of a call, given the nodes that are passed without being atomized.
func (t *tracer) apply(e *ast.Call, how use, passed value) value {
	switch how {
	case notices, counts:
		return atomics
	case reads, readsSet:
		passed.read()
		return atomics
	case selects:
		return passed
	case selectsOne:
		return passed.one()
	case shuffles:
		passed.read()
		passed.foreign = true
		return passed.shuffled()
	}
	reason := "its nodes go to the function " + e.Name.String()
	if !t.appliesOnlyDown(e) {
		return passed.escape(reason)
	}
	passed.read()
	passed.compare(reason)
	passed.foreign = true
	return passed.shuffled()
}

// appliesOnlyDown reports whether a call is of a function that looks only down, or applies only such functions.
func (t *tracer) appliesOnlyDown(e *ast.Call) bool {
	switch name, args := ast.Called(e); name {
	case "sort", "filter":
		inline, ok := args[len(args)-1].(*ast.InlineFunc)
		return ok && t.looksOnlyDown(inline.Func)
	}
	return e.Func != nil && t.looksOnlyDown(e.Func)
}

// looksOnlyDown reports whether a function can reach no nodes but new ones and those below its arguments.
func (t *tracer) looksOnlyDown(f *ast.Func) bool {
	known, ok := t.staysDown[f]
	if !ok {
		known = f.Body != nil && !tree.Reaches(f.Body, reachesOut)
		t.staysDown[f] = known
	}
	return known
}

func reachesOut(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Step:
		return !tree.IsDownward(e.Axis)
	case *ast.Root, *ast.DynamicCall, *ast.FuncRef:
		return true
	case *ast.VarRef:
		return e.Var.Global != nil && e.Var.Global.External && !tree.Atomizes(e.Var.Type)
	case *ast.Call:
		if e.Func != nil || useOf(e) != escapes {
			return false
		}
		passesNodes := slices.ContainsFunc(tree.Builtin(e).Signature.Params, func(t xdm.SequenceType) bool { return !tree.Atomizes(&t) })
		return passesNodes || !tree.Bindings(nil).Kinds(e).Within(tree.Atomics)
	}
	return false
}

func (t *tracer) document(e *ast.Call, origin *Origin) (ast.Expr, value) {
	if origin.Needs == nil {
		origin.Needs = &projection.Needs{}
	}
	origin.Repeated = origin.Repeated || t.level > 0
	r := ref{origin: origin, trail: []*projection.Needs{origin.Needs}}
	if !origin.Constructed {
		r.anchors = []anchor{{depth: origin.RecordDepth + 1, level: t.level}}
	}
	v := value{refs: []ref{r}, single: !origin.Many, ordered: true, flat: true}
	if origin.Tree != nil {
		return origin.Tree, v
	}
	return e, v
}
