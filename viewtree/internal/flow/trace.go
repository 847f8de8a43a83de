// Package flow follows the nodes of each document through a query. It finds out which parts of the document are
// needed, and whether the query could tell the document from a stream of its records or from copies of its parts.
//
// On the way it rewrites paths over views as FLWORs, which is right where nodes come in document order, and marks
// the uses of variables that are blind to identity. Package fuse builds on both.
package flow

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// Origin is one doc() or collection() call. The caller describes it, and Trace fills in the findings.
type Origin struct {
	// Constructed is set for a view, whose Tree takes the place of the call in the traced result if Tree is set.
	Constructed bool
	Tree        ast.Expr
	// Many is set for a collection.
	Many bool
	// RecordDepth is the number of steps to the records of a free-form document.
	RecordDepth int
	// Depth is set for a service, whose pieces are whole records. It gives the least depth of the nodes that pass a test.
	Depth func(*xdm.NodeTest) int
	// MayNest reports whether an element that passes the test may hold another.
	MayNest func(*xdm.NodeTest) bool
	// AreSiblings reports whether all the elements of a view that pass the test have one parent.
	AreSiblings func(*xdm.NodeTest) bool
	// Row names the row elements of a table, if no other element has that name; Key names the column whose text
	// identifies a row, if one does.
	Row, Key string
	// InKeyOrder is set if the rows are sorted by Key: as numbers if it is among Integers, and else by code points.
	InKeyOrder bool
	// Integers names the columns of integers, whose sum is the same in any order.
	Integers []string

	// Needs is what the query reads.
	Needs *projection.Needs
	// KeepReason says why only the whole document, built once, gives the right answer; it is "" if that is not so.
	KeepReason string
	// Repeated is set if the call may be evaluated many times.
	Repeated bool

	// mayClimb is set if any part of the query leads upward or sideways, as it might from nodes that are not followed.
	mayClimb bool
}

func (o *Origin) keep(reason string) {
	if o.KeepReason == "" {
		o.KeepReason = reason
	}
}

// Survey fills in the origins, which are keyed by their calls in body or in the declarations that it reaches.
func Survey(body ast.Expr, origins map[*ast.Call]*Origin) {
	t, climbs := newTracer(origins), tree.Reaches(body, mayClimb)
	for _, origin := range origins {
		origin.mayClimb = climbs
	}
	vars, funcs := tree.Declarations(body)
	for _, v := range vars {
		if v.Global.Value != nil {
			t.part(v.Global.Value, false, false)
		}
	}
	for _, f := range funcs {
		t.part(f.Body, true, false)
	}
	t.part(body, false, true)
}

// Expand returns body with the Tree of each origin in the place of its call, ready for package fuse.
// Survey must have found no reason to keep any of them. Declarations are changed in place.
func Expand(body ast.Expr, origins map[*ast.Call]*Origin) ast.Expr {
	t := newTracer(origins)
	return tree.RewriteProgram(body, func(part ast.Expr, repeated bool) ast.Expr {
		return t.part(part, repeated, part == body)
	})
}

type tracer struct {
	origins map[*ast.Call]*Origin
	vars    map[*ast.Var]binding
	lets    map[*ast.Var]ast.Expr
	focus   value
	// level is the number of loops around the current expression.
	level     int
	staysDown map[*ast.Func]bool
}

type binding struct {
	value value
	level int
}

func newTracer(origins map[*ast.Call]*Origin) *tracer {
	return &tracer{origins: origins, vars: map[*ast.Var]binding{}, lets: map[*ast.Var]ast.Expr{}, staysDown: map[*ast.Func]bool{}}
}

func (t *tracer) part(e ast.Expr, repeated, isResult bool) ast.Expr {
	t.focus, t.level = unknownItem, 0
	if repeated {
		t.level = 1
	}
	e, v := t.visit(e)
	if isResult {
		v.read()
	} else {
		v.escape("its nodes leave a function or a prolog variable")
	}
	return e
}

func (t *tracer) bind(v *ast.Var, items value) {
	if v != nil {
		t.vars[v] = binding{items, t.level}
	}
}

func (t *tracer) visit(e ast.Expr) (ast.Expr, value) {
	switch e := e.(type) {
	case *ast.VarRef:
		return t.variable(e)
	case *ast.ContextItem:
		return e, t.focus
	case *ast.Step:
		return t.step(e, order)
	case *ast.Root:
		input, v := t.visit(e.Input)
		return &ast.Root{At: e.At, Input: input}, v.mapRefs(func(r ref) ref { return r.climb(1, "a path starts again at the root") })
	case *ast.Filter:
		input, v := t.visit(e.Input)
		return t.filter(input, v, e.Predicate)
	case *ast.Path:
		return t.path(e)
	case *ast.SimpleMap:
		return t.simpleMap(e)
	case *ast.FLWOR:
		return t.flwor(e)
	case *ast.Quantified:
		return t.quantified(e)
	case *ast.Binary:
		return t.binary(e)
	case *ast.Call:
		return t.call(e)
	case *ast.If:
		cond := t.test(e.Cond)
		then, a := t.visit(e.Then)
		otherwise, b := t.visit(e.Else)
		return &ast.If{At: e.At, Cond: cond, Then: then, Else: otherwise}, either(a, b)
	case *ast.Typeswitch:
		return t.typeswitch(e)
	case *ast.InlineFunc:
		return t.inlineFunction(e)
	}
	return t.plain(e)
}

// plain serves the expressions that treat all their operands alike.
func (t *tracer) plain(e ast.Expr) (ast.Expr, value) {
	all, count := noItems, 0
	rebuilt := ast.MapChildren(e, func(child ast.Expr) ast.Expr {
		child, v := t.visit(child)
		all, count = either(all, v), count+1
		return child
	})
	switch e := e.(type) {
	case *ast.Sequence:
		if count > 1 {
			all = all.shuffled()
		}
		return rebuilt, all
	case *ast.Treat, *ast.Try:
		return rebuilt, all
	case *ast.Switch, *ast.Map, *ast.Array, *ast.Lookup:
		all.read()
		all.foreign = true
		return rebuilt, all.shuffled()
	case *ast.InstanceOf:
		return rebuilt, atomics
	case *ast.Element, *ast.Document, *ast.Leaf:
		all.read()
		return rebuilt, freshNode
	case *ast.Cell:
		return rebuilt, value{foreign: e.Form == ast.CellElement || e.Form == ast.CellText, single: true}
	case *ast.Literal, *ast.Unary, *ast.Cast:
		all.read()
		return rebuilt, value{single: true}
	case *ast.Fetch:
		all.read()
		return rebuilt, value{foreign: true}
	case *ast.FuncRef:
		if tree.HidesFocus(e) {
			all = t.focus
		}
	}
	return rebuilt, all.escape("its nodes go to a function item")
}

func (t *tracer) variable(e *ast.VarRef) (ast.Expr, value) {
	bound, known := t.vars[e.Var]
	if !known {
		if tree.Bindings(nil).Kinds(e).Within(tree.Atomics) {
			return e, atomics
		}
		return e, unknownItem
	}
	v := bound.value
	use := &ast.VarRef{At: e.At, Var: e.Var, Blind: e.Blind || v.virtual()}
	if !v.single {
		return use, v
	}
	return use, v.mapRefs(func(r ref) ref {
		if r.origin.Constructed {
			r.anchors = append(slices.Clip(r.anchors), anchor{use: use, depth: len(r.trail), level: bound.level})
		}
		return r
	})
}

// test visits an expression whose effective boolean value is taken.
func (t *tracer) test(e ast.Expr) ast.Expr {
	e, _ = t.visitFor(nothing, e)
	return e
}

// atomize visits an expression whose values are read.
func (t *tracer) atomize(e ast.Expr) ast.Expr {
	e, v := t.visit(e)
	v.read()
	return e
}

// concern is what matters about a sequence of nodes to its user, beyond which nodes are in it.
type concern uint8

const (
	order concern = iota
	number
	nothing
)

// visitFor is visit for a user with the given concern.
func (t *tracer) visitFor(matters concern, e ast.Expr) (ast.Expr, value) {
	if step, ok := e.(*ast.Step); ok {
		return t.step(step, matters)
	}
	return t.visit(e)
}

func (t *tracer) binary(e *ast.Binary) (ast.Expr, value) {
	matters := order
	if tree.IsGeneralComparison(e.Op) || e.Op == "and" || e.Op == "or" {
		matters = nothing
	}
	left, a := t.visitFor(matters, e.Left)
	right, b := t.visitFor(matters, e.Right)
	rebuilt, both := &ast.Binary{At: e.At, Op: e.Op, Left: left, Right: right}, either(a, b)
	switch e.Op {
	case "and", "or":
	case "is", "<<", ">>":
		both.compare("the query compares its nodes with " + string(e.Op))
	case "union", "intersect", "except":
		both.compare("the query combines its nodes with " + string(e.Op))
		both = both.shuffled()
		both.ordered = true
		return rebuilt, both
	default:
		both.read()
	}
	return rebuilt, value{single: e.Op != "to"}
}

func (t *tracer) quantified(e *ast.Quantified) (ast.Expr, value) {
	in, v := t.visitFor(nothing, e.In)
	t.level++
	t.bind(e.Var, v.one())
	satisfies := t.test(e.Satisfies)
	t.level--
	return &ast.Quantified{At: e.At, Every: e.Every, Var: e.Var, In: in, Satisfies: satisfies}, atomics
}

func (t *tracer) typeswitch(e *ast.Typeswitch) (ast.Expr, value) {
	operand, v := t.visit(e.Operand)
	result, cases := noItems, slices.Clone(e.Cases)
	for i, c := range cases {
		t.bind(c.Var, v)
		var returned value
		cases[i].Return, returned = t.visit(c.Return)
		result = either(result, returned)
	}
	return &ast.Typeswitch{At: e.At, Operand: operand, Cases: cases}, result
}

func (t *tracer) inlineFunction(e *ast.InlineFunc) (ast.Expr, value) {
	f := *e.Func
	var result value
	f.Body, result = t.withFocus(unknownItem, f.Body)
	result.escape("its nodes leave a function")
	return &ast.InlineFunc{At: e.At, Func: &f}, unknownItem
}

// withFocus visits an expression that runs once for each item of focus.
func (t *tracer) withFocus(focus value, e ast.Expr) (ast.Expr, value) {
	outer := t.focus
	t.focus = focus.one()
	t.level++
	e, v := t.visit(e)
	t.level--
	t.focus = outer
	return e, t.leaveLoops(v)
}

// leaveLoops drops the anchors that stand for another node in each round of a loop that has ended.
func (t *tracer) leaveLoops(v value) value {
	return v.mapRefs(func(r ref) ref { return r.keepAnchors(func(a anchor) bool { return a.level <= t.level }) })
}
