package eval

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
	"github.com/xylem-mediator/xylem/internal/eval/rewrite"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// session is the state of one Compile.
type session struct {
	program *Program
	module  *ast.Module
	options Options
	facts   *analysis.Analysis
	// rewriter is nil for plain evaluation.
	rewriter *rewrite.Rewriter
	// context is the declaration of the context item, or stands in for it.
	context     *ast.Global
	globalIndex map[*ast.Global]int
	functions   map[functionKey]*function
	bodies      map[*ast.Func]ast.Expr
	pending     []func()
	err         error
}

// unit is code with a frame of its own: the query's body, a function, or the initializer of a global.
type unit struct {
	index, slots int
	// size counts the expressions, which bounds the stack that a call takes.
	size int
	// function is set if the unit is one.
	function *function
}

// compiler compiles one unit.
type compiler struct {
	*session
	unit  *unit
	vars  map[*ast.Var]variable
	focus focus
}

func newSession(m *ast.Module, opts Options) *session {
	s := &session{
		program: &Program{units: collectorUnit.index + 1}, module: m, options: opts, facts: analysis.New(), context: m.Context,
		globalIndex: map[*ast.Global]int{}, functions: map[functionKey]*function{}, bodies: map[*ast.Func]ast.Expr{},
	}
	if !opts.Plain {
		s.rewriter = rewrite.New(m)
	}
	if s.context == nil {
		s.context = &ast.Global{External: true}
	}
	return s
}

// later adds a unit, to be compiled by finish. Putting it off lets units refer to each other.
func (s *session) later(initial focus, compile func(*compiler)) *unit {
	u := &unit{index: s.program.units}
	s.program.units++
	s.pending = append(s.pending, func() {
		compile(&compiler{session: s, unit: u, vars: map[*ast.Var]variable{}, focus: initial})
	})
	return u
}

func (s *session) finish() error {
	for i := 0; i < len(s.pending) && s.err == nil; i++ {
		s.pending[i]()
	}
	return s.err
}

// fail notes a fault in the tree. Compiling goes on, but its result is dropped.
func (s *session) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// prepare rewrites the body of the function owner or, if that is nil, of the query or a global variable.
func (s *session) prepare(body ast.Expr, owner *ast.Func) ast.Expr {
	if s.rewriter != nil {
		body = s.rewriter.Body(body, owner)
	}
	s.facts.Learn(body)
	return body
}

func (c *compiler) newSlot() int {
	c.unit.slots++
	return c.unit.slots - 1
}

// streamed puts off a compile method until the sink is known.
func streamed[E any](compile func(E, sink) action, e E) form {
	return form{stream: func(to sink) action { return compile(e, to) }}
}

// form compiles any expression.
func (c *compiler) form(e ast.Expr) form {
	c.unit.size++
	switch e := e.(type) {
	case *ast.Literal:
		return form{item: constant[xdm.Item](e.Value)}
	case *ast.VarRef:
		return c.reference(e.Var)
	case *ast.ContextItem:
		if at, ok := c.slotOf(e); ok {
			return itemIn(at)
		}
		return form{item: c.contextItem(e.Pos)}
	case *ast.Root:
		return streamed(c.root, e)
	case *ast.Sequence:
		return streamed(c.commaList, e)
	case *ast.Step:
		return streamed(c.step, e)
	case *ast.Path:
		return streamed(c.path, e)
	case *ast.SimpleMap:
		return form{stream: func(to sink) action { return c.mapEach(c.stream(e.Left), e.Right, to) }}
	case *ast.Filter:
		return form{stream: c.filter(c.stream(e.Input), e.Predicate)}
	case *ast.Binary:
		return c.binary(e)
	case *ast.Unary:
		return form{item: c.unary(e)}
	case *ast.If:
		return streamed(c.conditional, e)
	case *ast.Quantified:
		return form{test: c.quantified(e)}
	case *ast.Switch:
		return streamed(c.switchOn, e)
	case *ast.Typeswitch:
		return streamed(c.typeswitch, e)
	case *ast.Try:
		return streamed(c.try, e)
	case *ast.InstanceOf:
		return form{test: c.instanceOf(e)}
	case *ast.Treat:
		return form{value: c.treat(e)}
	case *ast.Cast:
		return c.cast(e)
	case *ast.Call:
		return c.call(e)
	case *ast.FuncRef:
		return form{item: c.funcRef(e)}
	case *ast.InlineFunc:
		return form{item: c.inlineFunc(e)}
	case *ast.DynamicCall:
		return c.dynamicCall(e)
	case *ast.Map:
		return form{item: c.mapConstructor(e)}
	case *ast.Array:
		return form{item: c.arrayConstructor(e)}
	case *ast.Lookup:
		return streamed(c.lookup, e)
	case *ast.Element:
		return streamed(c.element, e)
	case *ast.Document:
		return form{item: c.document(e)}
	case *ast.Leaf:
		return streamed(c.leaf, e)
	case *ast.FLWOR:
		return streamed(c.flwor, e)
	case *ast.Fetch:
		return streamed(c.fetch, e)
	case *ast.Cell:
		return streamed(c.cell, e)
	case *ast.NestedRows:
		return form{value: c.nestedRows(e)}
	}
	c.fail(xdm.Errorf("", "cannot evaluate an expression of type %T", e))
	return form{}
}

// compileAll compiles a list of expressions in one way.
func compileAll[T any](list []ast.Expr, compile func(ast.Expr) T) []T {
	compiled := make([]T, len(list))
	for i, e := range list {
		compiled[i] = compile(e)
	}
	return compiled
}
