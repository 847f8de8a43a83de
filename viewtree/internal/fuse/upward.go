package fuse

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// withoutDetour writes a/b/.. as a[b], which leads only downward.
func withoutDetour(up *ast.Step) ast.Expr {
	down, ok := up.Input.(*ast.Step)
	if !ok || up.Axis != ast.Parent || down.Axis != ast.Child && down.Axis != ast.AttributeAxis {
		return up
	}
	start, ok := down.Input.(*ast.Step)
	if !ok {
		return up
	}
	test, filtered := *down, *start
	test.Input = &ast.ContextItem{At: down.At}
	filtered.Predicates = append(slices.Clip(start.Predicates), &test)
	if up.Test.Kind == xdm.AnyKind && len(up.Predicates) == 0 {
		return &filtered
	}
	return &ast.Step{At: up.At, Input: &filtered, Axis: ast.Self, Test: up.Test, Predicates: up.Predicates}
}

// SpellOutClimb rewrites a step to a parent or an ancestor as one of the form a/b/.., where its input is a downward
// path that can take only one route through a view. viewOf gives the tree of a doc() call, or nil.
// It returns nil if the rule does not apply.
func SpellOutClimb(up *ast.Step, viewOf func(ast.Expr) ast.Expr) ast.Expr {
	if up.Axis != ast.Parent && up.Axis != ast.Ancestor {
		return nil
	}
	f := &fuser{bindings: tree.Bindings{}}
	path, route := f.spellOut(up.Input, viewOf)
	if len(route.names) == 0 {
		return nil
	}
	if up.Axis == ast.Ancestor {
		above := route.names[:len(route.names)-1]
		at := slices.IndexFunc(above, up.Test.Name.Matches)
		if up.Test.Kind != xdm.ElementKind || at < 0 || slices.ContainsFunc(above[at+1:], up.Test.Name.Matches) {
			return nil
		}
		for range above[at+1:] {
			path = &ast.Step{At: up.At, Input: path, Axis: ast.Parent, Test: &xdm.NodeTest{Kind: xdm.AnyKind}}
		}
	}
	return &ast.Step{At: up.At, Input: path, Axis: ast.Parent, Test: up.Test, Predicates: up.Predicates}
}

// route is the names of the elements from a view's root down to some of its constructors.
type route struct {
	names []xdm.QName
	nodes ast.Expr
}

// spellOut writes a path with child steps alone. The route has no nodes if that cannot be done.
func (f *fuser) spellOut(e ast.Expr, viewOf func(ast.Expr) ast.Expr) (ast.Expr, route) {
	step, ok := e.(*ast.Step)
	if !ok {
		return e, route{nodes: viewOf(e)}
	}
	if step.Test.Kind != xdm.ElementKind || step.Axis != ast.Child && (step.Axis != ast.Descendant || tree.IsPositional(step)) {
		return nil, route{}
	}
	path, from := f.spellOut(step.Input, viewOf)
	if from.nodes == nil {
		return nil, route{}
	}
	routes, known := f.routes(from, step)
	if !known || len(routes) == 0 || slices.ContainsFunc(routes, func(r route) bool { return !slices.Equal(r.names, routes[0].names) }) {
		return nil, route{}
	}
	names := routes[0].names
	for _, name := range names[len(from.names) : len(names)-1] {
		path = &ast.Step{At: step.At, Input: path, Test: &xdm.NodeTest{Kind: xdm.ElementKind, Name: xdm.Named(name)}}
	}
	var nodes []ast.Expr
	for _, r := range routes {
		nodes = append(nodes, r.nodes)
	}
	return &ast.Step{At: step.At, Input: path, Test: step.Test, Predicates: step.Predicates}, route{names, tree.Concat(step.At, nodes...)}
}

// routes lists the ways that a child or descendant step can take, unless only data can tell.
func (f *fuser) routes(from route, step *ast.Step) (routes []route, known bool) {
	known = true
	mapResults(from.nodes, func(parent ast.Expr) ast.Expr {
		if !f.mayReach(parent, step) {
			return parent
		}
		children := f.resolve(parent, &ast.Step{At: step.At, Test: &xdm.NodeTest{Kind: xdm.ElementKind}})
		if children == nil {
			known = false
			return parent
		}
		mapResults(children, func(child ast.Expr) ast.Expr {
			name := f.names(child)
			known = known && name.HasLocal && name.HasSpace
			here := route{append(slices.Clip(from.names), xdm.QName{Space: name.Space, Local: name.Local}), child}
			if f.passes(child, step.Test) != never {
				routes = append(routes, here)
			}
			if step.Axis == ast.Descendant && known {
				var below []route
				below, known = f.routes(here, step)
				routes = append(routes, below...)
			}
			return child
		})
		return parent
	})
	return routes, known
}
