package eval

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
	"github.com/xylem-mediator/xylem/internal/fn"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// closure is a declared or inline function as an item.
type closure struct {
	run      *run
	function *function
	captured []value
}

func (k *closure) Name() xdm.QName                                { return k.function.decl.Name }
func (k *closure) Signature() *xdm.Signature                      { return k.function.signature }
func (k *closure) Call(args []xdm.Sequence) (xdm.Sequence, error) { return k.run.callItem(k, args) }

// frame prepares a call.
func (k *closure) frame(args []value) (*frame, error) {
	if err := k.run.convertAll(k, args); err != nil {
		return nil, err
	}
	f := k.run.newFrame(k.function.unit)
	for i, v := range args {
		f.slots[i].value = v
	}
	for i := range k.captured {
		f.slots[len(args)+i] = k.captured[i].slot()
	}
	return f, nil
}

// native is any other function item that the evaluator makes. Its apply gets converted arguments.
type native struct {
	run       *run
	name      xdm.QName
	signature *xdm.Signature
	apply     func(args []value) (value, error)
}

func (n *native) Name() xdm.QName                                { return n.name }
func (n *native) Signature() *xdm.Signature                      { return n.signature }
func (n *native) Call(args []xdm.Sequence) (xdm.Sequence, error) { return n.run.callItem(n, args) }

func (r *run) callItem(f xdm.Function, args []xdm.Sequence) (xdm.Sequence, error) {
	values := make([]value, len(args))
	for i, arg := range args {
		values[i] = valueOf(arg)
	}
	v, err := r.apply(f, values)
	if err != nil {
		return nil, err
	}
	return v.sequence(r)
}

func checkArity(f xdm.Function, given int) error {
	if takes := len(f.Signature().Params); takes != given {
		return xdm.Errorf("XPTY0004", "%s takes %d arguments, but is given %d", functionLabel(f.Name()), takes, given)
	}
	return nil
}

// convertAll converts the arguments of a dynamic call in place.
func (r *run) convertAll(f xdm.Function, args []value) error {
	err := checkArity(f, len(args))
	for i := 0; i < len(args) && err == nil; i++ {
		if t := f.Signature().Params[i]; !t.IsAny() {
			k := conversion{to: t, function: f.Name(), index: i}
			args[i], err = k.apply(r, args[i])
		}
	}
	return err
}

// apply calls any function item. It may change args.
func (r *run) apply(f xdm.Function, args []value) (value, error) {
	if k, ok := f.(*closure); ok {
		inner, err := k.frame(args)
		if err != nil {
			return value{}, err
		}
		return k.run.gather(inner)
	}
	if err := r.convertAll(f, args); err != nil {
		return value{}, err
	}
	if n, ok := f.(*native); ok {
		return r.applyNative(n, args)
	}
	sequences := make([]xdm.Sequence, len(args))
	for i := range args {
		var err error
		if sequences[i], err = args[i].sequence(r); err != nil {
			return value{}, err
		}
	}
	result, err := f.Call(sequences)
	return valueOf(result), err
}

// applyNative counts as a level of recursion, because partial applications can wrap each other without end.
func (r *run) applyNative(n *native, args []value) (value, error) {
	const load = 4
	switch {
	case r.depth >= r.Limits.Recursion:
		return value{}, r.tooDeep(n.name)
	case r.load >= loadPerStack:
		return r.onNewStack(func() (value, error) { return r.applyNative(n, args) })
	}
	r.depth, r.load = r.depth+1, r.load+load
	v, err := n.apply(args)
	r.depth, r.load = r.depth-1, r.load-load
	return v, err
}

func (c *compiler) inlineFunc(e *ast.InlineFunc) getter[xdm.Item] {
	free := c.facts.Needs(e).Free
	compiled, captures := c.newFunction(e.Func, e.Func.Body, free, toValues), c.snapshot(free)
	return func(f *frame) (xdm.Item, error) {
		captured, err := captures.save(f, nil)
		return &closure{run: f.run, function: compiled, captured: captured}, err
	}
}

func (c *compiler) funcRef(e *ast.FuncRef) getter[xdm.Item] {
	if e.Func != nil {
		compiled := c.declared(e.Func, toValues)
		return func(f *frame) (xdm.Item, error) { return &closure{run: f.run, function: compiled}, nil }
	}
	context := c.callContext(e.Name, e.Arity, e.At)
	return mapped(context, func(f *frame, context fn.Context) (xdm.Item, error) {
		if item := f.run.builtinItem(context, e.Name, e.Arity); item != nil {
			return item, nil
		}
		return nil, failure(e.Pos, "XPST0017", "there is no function %s#%d", e.Name, e.Arity)
	})
}

// callContext compiles what a built-in function sees. The focus is left absent if there is none.
func (c *compiler) callContext(name xdm.QName, arity int, at ast.At) getter[fn.Context] {
	if name.Space == xdm.FnSpace && name.Local == "function-lookup" && c.program.declared == nil {
		for _, decl := range c.module.Funcs {
			c.program.declared = append(c.program.declared, c.declared(decl, toValues))
		}
	}
	if analysis.FocusOf(name, arity) == nil || c.focus == noFocus {
		return func(f *frame) (fn.Context, error) { return fn.Context{Run: &f.run.Run, Static: at.Static}, nil }
	}
	if slot := c.focus; slot != initialFocus {
		return func(f *frame) (fn.Context, error) {
			return fn.Context{Run: &f.run.Run, Static: at.Static, Item: f.slots[slot].one, Position: f.slots[slot].n, Size: f.slots[slot+1].n}, nil
		}
	}
	index := c.contextGlobal()
	return func(f *frame) (fn.Context, error) {
		v, err := f.run.global(index)
		return fn.Context{Run: &f.run.Run, Static: at.Static, Item: v.one, Position: 1, Size: 1}, err
	}
}

// lookupFunction serves fn:function-lookup.
func (r *run) lookupFunction(context *fn.Context, name xdm.QName, arity int) xdm.Function {
	for _, compiled := range r.program.declared {
		if decl := compiled.decl; decl.Name.Expanded() == name.Expanded() && len(decl.Params) == arity {
			return &closure{run: r, function: compiled}
		}
	}
	return r.builtinItem(*context, name, arity)
}

// builtinItem returns a built-in or constructor function, or nil if there is none.
func (r *run) builtinItem(context fn.Context, name xdm.QName, arity int) xdm.Function {
	if builtin := fn.Lookup(name, arity); builtin != nil {
		return &native{run: r, name: builtin.Name, signature: &builtin.Signature, apply: func(args []value) (value, error) {
			mark := r.markArgs()
			for i, arg := range args {
				if err := r.pushArg(arg, builtin.Signature.Params[i].Occurs); err != nil {
					r.popArgs(mark)
					return value{}, err
				}
			}
			return r.callBuiltin(builtin, context, mark)
		}}
	}
	target, isType := xdm.TypeByName(name)
	if !isType || !target.IsCastTarget() || arity != 1 {
		return nil
	}
	signature := &xdm.Signature{Params: []xdm.SequenceType{optionalAtomic}, Result: cast.ResultType(target)}
	return &native{run: r, name: target.Name(), signature: signature, apply: func(args []value) (value, error) {
		return castTo(args[0].one, target, context.Static)
	}}
}

var optionalAtomic = xdm.SequenceType{Item: xdm.TypeAnyAtomic, Occurs: xdm.ZeroOrOne}

// pendingCall is a dynamic call whose parts are evaluated.
type pendingCall struct {
	callee xdm.Function
	args   []value
}

func (c *compiler) dynamicCall(e *ast.DynamicCall) form {
	parts := c.callParts(e)
	if slices.Contains(e.Args, nil) {
		return form{item: mapped(parts, func(f *frame, call pendingCall) (xdm.Item, error) {
			partial, err := f.run.applyPartially(call, e.Args)
			return partial, xdm.Placed(err, e.Pos)
		})}
	}
	return form{stream: func(to sink) action {
		enter := entering(to, to.target == toValues && passesOn(to, anyItems))
		return then(parts, func(f *frame, call pendingCall) error {
			if k, ok := call.callee.(*closure); ok && k.run == f.run {
				inner, err := k.frame(call.args)
				if err != nil {
					return xdm.Placed(err, e.Pos)
				}
				return enter(f, inner)
			}
			v, err := f.run.apply(call.callee, call.args)
			if err != nil {
				return xdm.Placed(err, e.Pos)
			}
			return to.all(f, v)
		})
	}}
}

func (c *compiler) callParts(e *ast.DynamicCall) getter[pendingCall] {
	args := compileAll(e.Args, func(arg ast.Expr) getter[value] {
		if arg == nil {
			return constant(value{})
		}
		return c.value(arg)
	})
	return mapped(c.value(e.Callee), func(f *frame, v value) (call pendingCall, err error) {
		callee, ok := v.one.(xdm.Function)
		if !ok {
			return call, failure(e.Pos, "XPTY0004", "only a function, map or array can be called, not %s", v.describe())
		}
		call = pendingCall{callee, make([]value, len(args))}
		for i := 0; i < len(args) && err == nil; i++ {
			call.args[i], err = args[i](f)
		}
		return call, err
	})
}

// applyPartially fixes those arguments that are not nil in written.
func (r *run) applyPartially(call pendingCall, written []ast.Expr) (xdm.Item, error) {
	if err := checkArity(call.callee, len(written)); err != nil {
		return nil, err
	}
	signature := &xdm.Signature{Result: call.callee.Signature().Result}
	var open []int
	for i, t := range call.callee.Signature().Params {
		if written[i] == nil {
			signature.Params, open = append(signature.Params, t), append(open, i)
			continue
		}
		var err error
		if call.args[i], err = (&conversion{to: t, function: call.callee.Name(), index: i}).apply(r, call.args[i]); err != nil {
			return nil, err
		}
	}
	return &native{run: r, signature: signature, apply: func(args []value) (value, error) {
		all := slices.Clone(call.args)
		for i, at := range open {
			all[at] = args[i]
		}
		return r.apply(call.callee, all)
	}}, nil
}
