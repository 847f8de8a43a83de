// Package derive works out what a query or a view can yield, without running it.
//
// It follows the parser's tree with shapes in place of data. Whatever it cannot follow is unknown, and may be
// anything. So every result fits the derived shape, and a path that it calls hopeless can truly match nothing.
package derive

import (
	"fmt"
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Target is what a name in doc() or collection() stands for: a view, a document of some shape, or, if both are nil,
// anything.
type Target struct {
	View  *ast.Module
	Shape *shape.Shape
	// Table says that the document has no space or comments between its elements.
	Table bool
}

// Resolver finds the target of a name, which is given as it is written, with the static base URI.
type Resolver func(name, base string, collection bool) Target

// Result is what is known of a query.
type Result struct {
	// Warnings name the paths that can match nothing, and the numeric columns that are ordered as text.
	Warnings []*xdm.Error
	items    items
	bindings []xdm.Binding
}

// Analyze follows a module. context is the document that is its context item, if that is known.
func Analyze(module *ast.Module, resolve Resolver, context Target) *Result {
	a := &analyzer{
		resolve: resolve, vars: map[*ast.Var]items{}, documents: map[reference]items{}, views: map[*ast.Module]items{},
		generic: map[*ast.Func]items{}, calling: map[*ast.Func]bool{}, steps: map[*ast.Step]*stepRecord{},
		parents: map[*shape.Element][]*shape.Element{}, exact: map[*shape.Element]bool{}, warned: map[xdm.Pos]bool{},
		context: one(unknown()),
	}
	if context.View != nil || context.Shape != nil {
		a.context = a.document(context)
	}
	result := &Result{items: a.module(module)}
	result.Warnings, result.bindings = append(a.hopelessSteps(), a.warnings...), a.bindings
	return result
}

// Shape returns the shape whose roots are the elements that the query can yield, bare or in a document.
// complete is false if it can yield other elements too.
func (r *Result) Shape() (s *shape.Shape, complete bool) {
	content := contentOf(r.items)
	s = &shape.Shape{Roots: content.Children(), Bindings: r.bindings}
	// A copied element brings along every namespace that was in scope.
	var prefixes []string
	for _, binding := range s.Namespaces() {
		if binding.URI != "" && !slices.Contains(prefixes, binding.Prefix) {
			prefixes = append(prefixes, binding.Prefix)
		}
	}
	return s.Rewritten(func(e *shape.Element) {
		e.Count, e.Declares = 0, prefixes
		e.Content = e.Content.Map(func(leaf items) items { leaf.Count = 0; return leaf })
		e.Attributes = slices.Clone(e.Attributes)
		for i, a := range e.Attributes {
			e.Attributes[i] = new(*a)
			e.Attributes[i].Count = 0
		}
	}), !content.Open()
}

type analyzer struct {
	resolve Resolver
	context items
	vars    map[*ast.Var]items
	// documents holds the document of each name, and views that of each view.
	documents map[reference]items
	views     map[*ast.Module]items
	// generic holds each function's result for any arguments; calling, the functions being followed.
	generic map[*ast.Func]items
	calling map[*ast.Func]bool
	// work counts the expressions followed.
	work int
	// parents holds the items from which a step has led to an item.
	parents map[*shape.Element][]*shape.Element
	// exact holds the items that have no space or comments between their children.
	exact    map[*shape.Element]bool
	bindings []xdm.Binding

	steps     map[*ast.Step]*stepRecord
	stepOrder []*ast.Step
	warnings  []*xdm.Error
	warned    map[xdm.Pos]bool
}

func (a *analyzer) module(m *ast.Module) items {
	if m.Context != nil {
		a.context = one(unknown())
	}
	return a.expr(m.Body, a.context)
}

// expr returns what e can yield, given what the context item can be.
func (a *analyzer) expr(e ast.Expr, focus items) items {
	a.work++
	switch e := e.(type) {
	case nil:
		return nil
	case *ast.Literal:
		return literal(e.Value)
	case *ast.VarRef:
		return a.variable(e.Var)
	case *ast.ContextItem:
		return focus
	case *ast.Sequence:
		return bounded(shape.Seq(a.all(e.Items, focus)...))
	case *ast.Root:
		return a.root(a.expr(e.Input, focus))
	case *ast.Step:
		return a.step(e, a.expr(e.Input, focus))
	case *ast.Path:
		left := a.expr(e.Left, focus)
		return each(left, a.expr(e.Right, one(left))).Shuffled()
	case *ast.SimpleMap:
		left := a.expr(e.Left, focus)
		return each(left, a.expr(e.Right, one(left)))
	case *ast.Filter:
		return a.filter(a.expr(e.Input, focus), e.Predicate)
	case *ast.Binary:
		return a.binary(e, a.expr(e.Left, focus), a.expr(e.Right, focus))
	case *ast.Unary:
		return arithmetic("-", a.expr(e.Operand, focus), atomic("integer"))
	case *ast.FLWOR:
		return a.flwor(e, focus)
	case *ast.Call:
		return a.call(e, a.all(e.Args, focus))
	case *ast.Element:
		return a.element(e, focus)
	case *ast.Document:
		return a.documentOf(a.expr(e.Content, focus))
	case *ast.Leaf:
		return a.leaf(e, focus)
	}
	return a.control(e, focus)
}

// control follows the expressions that choose among results, test types, or are opaque.
func (a *analyzer) control(e ast.Expr, focus items) items {
	var results []items
	switch e := e.(type) {
	case *ast.If:
		a.expr(e.Cond, focus)
		results = a.all([]ast.Expr{e.Then, e.Else}, focus)
	case *ast.Switch:
		a.expr(e.Operand, focus)
		for _, c := range e.Cases {
			a.all(c.Values, focus)
			results = append(results, a.expr(c.Return, focus))
		}
		results = append(results, a.expr(e.Default, focus))
	case *ast.Typeswitch:
		operand := a.expr(e.Operand, focus)
		for _, c := range e.Cases {
			a.bind(c.Var, operand)
			results = append(results, a.expr(c.Return, focus))
		}
	case *ast.Try:
		results = append(results, a.expr(e.Body, focus))
		for _, c := range e.Catches {
			results = append(results, a.expr(c.Return, focus))
		}
	case *ast.Quantified:
		a.bind(e.Var, one(a.expr(e.In, focus)))
		a.expr(e.Satisfies, focus)
		return atomic("boolean")
	case *ast.InstanceOf:
		a.expr(e.Operand, focus)
		return atomic("boolean")
	case *ast.Treat:
		return a.expr(e.Operand, focus)
	case *ast.Cast:
		return cast(e, a.expr(e.Operand, focus))
	case *ast.FuncRef:
		a.anyCall(e.Func)
		return unknown()
	case *ast.InlineFunc:
		a.invoke(e.Func, nil)
		return unknown()
	default:
		ast.EachChild(e, func(child ast.Expr) { a.expr(child, focus) })
		return unknown()
	}
	return bounded(shape.Or(results...))
}

func (a *analyzer) all(list []ast.Expr, focus items) []items {
	results := make([]items, len(list))
	for i, e := range list {
		results[i] = a.expr(e, focus)
	}
	return results
}

func (a *analyzer) bind(v *ast.Var, value items) {
	if v != nil {
		a.vars[v] = value
	}
}

func (a *analyzer) variable(v *ast.Var) items {
	if value, bound := a.vars[v]; bound {
		return value
	}
	a.vars[v] = ofType(v.Type)
	if v.Global != nil {
		if value := a.expr(v.Global.Value, a.context); !v.Global.External {
			a.vars[v] = value
		}
	}
	return a.vars[v]
}

func (a *analyzer) flwor(e *ast.FLWOR, focus items) items {
	// tuples has an item for each tuple.
	tuples := atomic("")
	for _, clause := range e.Clauses {
		switch c := clause.(type) {
		case *ast.For:
			in := a.expr(c.In, focus)
			a.bind(c.Var, one(in))
			a.bind(c.Position, atomic("integer"))
			if c.AllowingEmpty {
				a.bind(c.Var, maybe(one(in)))
				in = shape.Seq(in, atomic(""))
			}
			tuples = each(in, tuples)
		case *ast.Let:
			a.bind(c.Var, a.expr(c.Value, focus))
		case *ast.Where:
			a.expr(c.Cond, focus)
			tuples = maybe(tuples)
		case *ast.Count:
			a.bind(c.Var, atomic("integer"))
		case *ast.GroupBy:
			a.groupBy(c, focus)
		case *ast.OrderBy:
			for _, key := range c.Keys {
				a.checkSorted(key.Value, a.expr(key.Value, focus))
			}
		case *ast.Window:
			a.window(c, focus)
			tuples = many(tuples)
		default:
			panic(fmt.Sprintf("derive: unknown clause %T", c))
		}
	}
	return each(tuples, a.expr(e.Return, focus))
}

func (a *analyzer) groupBy(c *ast.GroupBy, focus items) {
	for _, key := range c.Keys {
		a.bind(key.Var, first(atomized(a.expr(key.Value, focus))))
	}
	for _, carried := range c.Carried {
		a.bind(carried.Var, a.expr(carried.Value, focus).Times(1, shape.Unbounded))
	}
}

func (a *analyzer) window(c *ast.Window, focus items) {
	item := one(a.expr(c.In, focus))
	a.bind(c.Var, item.Times(1, shape.Unbounded))
	for _, edge := range []*ast.WindowEdge{c.Start, c.End} {
		if edge != nil {
			a.bind(edge.Item, item)
			a.bind(edge.Position, atomic("integer"))
			a.bind(edge.Previous, maybe(item))
			a.bind(edge.Next, maybe(item))
			a.expr(edge.When, focus)
		}
	}
}
