package eval

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// function is a declared or inline function, compiled for one target.
// Its frame starts with the parameters, and then the variables that it captures.
type function struct {
	decl      *ast.Func
	signature *xdm.Signature
	unit      *unit
	body      action
}

type functionKey struct {
	decl   *ast.Func
	target target
}

func (c *compiler) newFunction(decl *ast.Func, body ast.Expr, captured []*ast.Var, to target) *function {
	compiled := &function{decl: decl, signature: &xdm.Signature{Result: orAny(decl.Result)}}
	for _, param := range decl.Params {
		compiled.signature.Params = append(compiled.signature.Params, orAny(param.Type))
	}
	compiled.unit = c.later(noFocus, func(c *compiler) {
		for _, v := range decl.Params {
			c.bind(v)
		}
		for _, v := range captured {
			c.bindLazily(v, nil)
		}
		compiled.body = c.functionBody(decl, body, to)
	})
	compiled.unit.function = compiled
	return compiled
}

// declared returns a function of the prolog.
func (c *compiler) declared(decl *ast.Func, to target) *function {
	key := functionKey{decl, to}
	if c.functions[key] == nil {
		if c.bodies[decl] == nil {
			c.bodies[decl] = c.prepare(decl.Body, decl)
		}
		c.functions[key] = c.newFunction(decl, c.bodies[decl], nil, to)
	}
	return c.functions[key]
}

func (c *compiler) functionBody(decl *ast.Func, body ast.Expr, to target) action {
	result := sink{
		item:  func(f *frame, item xdm.Item) error { return f.out.item(f.caller, item) },
		whole: func(f *frame, v value) error { return f.out.all(f.caller, v) },
	}
	switch {
	case to == toContent:
		result = contentSink(decl.At)
	case to == toOutput:
		result = outputSink()
	case checksResult(decl):
		return c.checkedBody(decl, body)
	}
	result.resultOf, result.last = decl, true
	return c.push(body, result)
}

// checksResult reports whether a function's result must be converted, and so must exist as items.
func checksResult(decl *ast.Func) bool {
	if decl.Result == nil || decl.Result.IsAny() {
		return false
	}
	element, constructs := decl.Body.(*ast.Element)
	test, wantsNode := decl.Result.Item.(*xdm.NodeTest)
	return !constructs || !wantsNode || element.NameExpr != nil || test.Annotation != nil ||
		test.Kind != xdm.AnyKind && test.Kind != xdm.ElementKind || !test.Name.Matches(element.Name)
}

// countsResult reports whether it matters how many items a function returns.
func countsResult(decl *ast.Func) bool {
	return decl != nil && decl.Result != nil && decl.Result.Occurs != xdm.ZeroOrMore
}

// checkedBody converts the items of a body as they come.
func (c *compiler) checkedBody(decl *ast.Func, body ast.Expr) action {
	k := &conversion{to: *decl.Result, function: decl.Name, index: -1, pos: decl.Pos}
	count := c.newSlot()
	send := func(f *frame, v value) error {
		v, err := k.items(f.run, v)
		if err != nil {
			return err
		}
		if f.slots[count].n += v.len(); f.slots[count].n > 0 && !k.to.Occurs.Allows(f.slots[count].n) {
			return k.refuse("more items")
		}
		return f.out.all(f.caller, v)
	}
	run := c.push(body, sink{resultOf: decl, last: true, whole: send, item: func(f *frame, item xdm.Item) error {
		return send(f, value{one: item})
	}})
	return func(f *frame) error {
		err := run(f)
		if err == nil && f.next == nil && !k.to.Occurs.Allows(f.slots[count].n) {
			return k.refuse(describeCount(0))
		}
		return err
	}
}

// callDeclared compiles a static call of a function of the prolog.
func (c *compiler) callDeclared(e *ast.Call, to sink) action {
	target := to.target
	if checksResult(e.Func) {
		target = toValues
	}
	callee := c.declared(e.Func, target)
	args := make([]getter[value], len(e.Args))
	for i, arg := range e.Args {
		args[i] = c.argument(arg, &conversion{to: callee.signature.Params[i], function: e.Name, index: i, pos: arg.Origin().Pos})
	}
	enter := entering(to, target == to.target && passesOn(to, callee.signature.Result))
	return func(f *frame) error {
		inner := f.run.newFrame(callee.unit)
		for i, arg := range args {
			v, err := arg(f)
			if err != nil {
				return err
			}
			inner.slots[i].value = v
		}
		return enter(f, inner)
	}
}

// passesOn reports whether a sink is a function's result that takes any value of type t unchanged and uncounted.
func passesOn(to sink, t xdm.SequenceType) bool {
	if to.resultOf == nil || countsResult(to.resultOf) && !to.last {
		return false
	}
	own := orAny(to.resultOf.Result)
	_, coerces := own.Item.(*xdm.FunctionTest)
	return !coerces && t.SubtypeOf(own)
}

// entering returns the way to run a callee's frame. If the caller only passes the items on, they go straight to its
// own caller, and a call that comes last takes the caller's place on the stack.
func entering(to sink, passedOn bool) func(f, inner *frame) error {
	return func(f, inner *frame) error {
		if !passedOn {
			inner.caller, inner.out = f, &to
			return f.run.invoke(inner)
		}
		inner.caller, inner.out = f.caller, f.out
		if to.last {
			f.next = inner
			return nil
		}
		return f.run.invoke(inner)
	}
}

// loadPerStack is how many expressions may be active on one goroutine, far below what would overflow its stack.
const loadPerStack = 50_000

// invoke runs a call whose arguments are in its frame.
func (r *run) invoke(f *frame) error {
	if r.load < loadPerStack {
		return r.runCalls(f)
	}
	// The items are gathered, so that sinks too never nest deeper than one stack allows.
	caller, out := f.caller, f.out
	v, err := r.onNewStack(func() (value, error) { return r.gather(f) })
	if err != nil {
		return err
	}
	return out.all(caller, v)
}

// runCalls runs a call and then each tail call that follows from it.
func (r *run) runCalls(f *frame) (err error) {
	if r.depth >= r.Limits.Recursion {
		return r.tooDeep(f.unit.function.decl.Name)
	}
	load := r.load
	r.depth++
	for calls := int64(0); f != nil && err == nil; calls++ {
		if calls > r.Limits.TailCalls {
			err = &limits.Exceeded{
				Setting: "tail-calls", Limit: r.Limits.TailCalls,
				What: functionLabel(f.unit.function.decl.Name) + " calls itself without end",
			}
			break
		}
		r.load = load + f.unit.size
		if err = f.unit.function.body(f); err == nil {
			err = r.tick()
		}
		next := f.next
		r.release(f)
		f = next
	}
	r.depth, r.load = r.depth-1, load
	return err
}

func (r *run) tooDeep(name xdm.QName) error {
	return &limits.Exceeded{Setting: "recursion", What: "calls of " + functionLabel(name) + " are nested too deeply", Limit: r.Limits.Recursion}
}

// collectorUnit is the frame in which gather holds a result.
var (
	collectorUnit = &unit{slots: 1}
	collectorSink = collecting(0)
)

// gather runs a call and returns its items.
func (r *run) gather(f *frame) (value, error) {
	collector := r.newFrame(collectorUnit)
	f.caller, f.out = collector, &collectorSink
	err := r.invoke(f)
	v := collector.slots[0].value
	r.release(collector)
	return v, err
}

// onNewStack does work on another goroutine and waits for it, since Go cannot recover from a full stack.
func (r *run) onNewStack(work func() (value, error)) (v value, err error) {
	load := r.load
	r.load = 0
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer recoverInto(&err)
		v, err = work()
	}()
	<-done
	r.load = load
	return v, err
}
