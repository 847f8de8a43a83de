package eval

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/rewrite"
	"github.com/xylem-mediator/xylem/internal/fn"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func (c *compiler) call(e *ast.Call) form {
	if e.Func != nil {
		return streamed(c.callDeclared, e)
	}
	if e.Name.Space == rewrite.Space {
		return c.planCall(e)
	}
	builtin := fn.Lookup(e.Name, len(e.Args))
	if builtin == nil {
		c.fail(failure(e.Pos, "XPST0017", "there is no function %s#%d", e.Name, len(e.Args)))
		return form{value: constant(value{})}
	}
	call := builtinCall{e, builtin}
	if e.Name.Space == xdm.FnSpace {
		// The library takes whole sequences. These functions stream, stop early or avoid boxing instead.
		for _, special := range []func(builtinCall) (form, bool){c.sequenceFunction, c.aggregateFunction, c.stringFunction} {
			if m, ok := special(call); ok {
				return m
			}
		}
	}
	return form{value: c.libraryCall(call)}
}

// builtinCall is a static call of a built-in function.
type builtinCall struct {
	*ast.Call
	builtin *fn.Builtin
}

// param is the conversion of the argument at index.
func (e builtinCall) param(index int) *conversion {
	return &conversion{
		to: e.builtin.Signature.Params[index], function: e.Name, index: index, pos: e.Args[index].Origin().Pos, forLibrary: true,
	}
}

func (c *compiler) libraryCall(e builtinCall) getter[value] {
	args := make([]getter[value], len(e.Args))
	for i, arg := range e.Args {
		args[i] = c.argument(arg, e.param(i))
	}
	params, getContext := e.builtin.Signature.Params, c.callContext(e.Name, len(args), e.At)
	return func(f *frame) (value, error) {
		context, err := getContext(f)
		r := f.run
		mark := r.markArgs()
		for i := 0; i < len(args) && err == nil; i++ {
			var v value
			if v, err = args[i](f); err == nil {
				err = r.pushArg(v, params[i].Occurs)
			}
		}
		if err != nil {
			r.popArgs(mark)
			return value{}, err
		}
		v, err := r.callBuiltin(e.builtin, context, mark)
		return v, xdm.Placed(err, e.Pos)
	}
}

// argMark is the height of the stacks of arguments.
type argMark struct{ args, items int }

func (r *run) markArgs() argMark { return argMark{len(r.args), len(r.argItems)} }

func (r *run) popArgs(mark argMark) {
	clear(r.args[mark.args:])
	clear(r.argItems[mark.items:])
	r.args, r.argItems = r.args[:mark.args], r.argItems[:mark.items]
}

// pushArg lends a single item its room on the stack. A list may end up in a map or an array, so it gets its own.
func (r *run) pushArg(v value, occurs xdm.Occurrence) error {
	if v.one != nil && (occurs == xdm.One || occurs == xdm.ZeroOrOne) {
		n := len(r.argItems)
		r.argItems = append(r.argItems, v.one)
		r.args = append(r.args, r.argItems[n:n+1:n+1])
		return nil
	}
	items, err := v.sequence(r)
	r.args = append(r.args, items)
	return err
}

// callBuiltin calls a function with the arguments above mark, and pops them.
func (r *run) callBuiltin(builtin *fn.Builtin, context fn.Context, mark argMark) (value, error) {
	outer := r.call
	r.call = context
	items, err := builtin.Call(&r.call, r.args[mark.args:len(r.args):len(r.args)])
	v := valueOf(items)
	r.call = outer
	r.popArgs(mark)
	if err != nil {
		return v, err
	}
	text, _ := v.one.(xdm.String)
	return v, r.spend(len(items) + len(text)/bytesPerFuel)
}

// bytesPerFuel is the text that counts as one unit of work.
const bytesPerFuel = 64
