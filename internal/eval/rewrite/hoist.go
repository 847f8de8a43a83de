package rewrite

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
)

// hoister moves what a loop does not change into a let before the loop. A let is lazy, so the work is done at most
// once, and only if the loop comes to it.
type hoister struct {
	*scope
	// joins counts the joins made in the whole module.
	joins *int
}

func (r *Rewriter) hoist(e ast.Expr, owner *ast.Func) ast.Expr {
	h := hoister{newScope(r.facts, owner != nil && !r.once[owner]), &r.joins}
	h.visit, h.revise = h.expr, h.clauses
	return h.expr(e)
}

func (h hoister) expr(e ast.Expr) ast.Expr {
	if call, ok := e.(*ast.Call); ok && call.Name == planName(Fold) {
		return planCall(call.At, Fold, h.descend(call.Args[0])) // the aggregate is fed, not called
	}
	if call, ok := e.(*ast.Call); ok && call.Name == planName(Remembered) {
		outer := h.remembering
		defer func() { h.remembering = outer }()
		h.remembering = len(h.loops)
	}
	if !isWork(e) || !h.invariant(e) {
		if isWork(e) && h.remembering < len(h.loops) && h.followsTree(e) {
			return h.expr(planCall(e.Origin(), Remembered, e))
		}
		if joined := h.joinPredicate(e); joined != nil {
			e = joined
		}
		return h.descend(e)
	}
	if h.goesGlobal(e) {
		outer := h.place
		h.place = place{}
		v := &ast.Var{Name: planName("invariant"), Global: &ast.Global{At: e.Origin(), Value: h.expr(e)}}
		h.place = outer
		return &ast.VarRef{At: e.Origin(), Var: v}
	}
	v := newVar("invariant")
	h.moveOut(&ast.Let{Var: v, Value: e})
	return &ast.VarRef{At: e.Origin(), Var: v}
}

// isWork reports whether keeping the value of e is cheaper than working it out again.
func isWork(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Literal, *ast.VarRef, *ast.ContextItem, *ast.Cell, *ast.NestedRows, *ast.FuncRef, *ast.InlineFunc:
		return false
	case *ast.Sequence:
		return len(e.Items) > 0
	case *ast.Binary:
		return e.Op != "to"
	case *ast.Call:
		if e.Name.Space == Space {
			return e.Name.Local == Index || e.Name.Local == Match
		}
		return e.Func != nil || len(e.Args) > 0
	}
	return true
}

// invariant reports whether e can be taken out of a loop.
func (h hoister) invariant(e ast.Expr) bool {
	return !h.facts.Needs(e).Impure && (max(h.level(e), h.floor) < len(h.loops) || h.goesGlobal(e))
}

// followsTree reports whether e, in a loop over the focus, changes only when the focus moves to another tree.
// Such is the inner path of //a[@id = //b/@ref].
func (h hoister) followsTree(e ast.Expr) bool {
	needs := h.facts.Needs(e)
	if _, isRoot := e.(*ast.Root); isRoot || needs.Impure || h.focusLevel == 0 || !needs.Reads(analysis.ContextRoot) {
		return false
	}
	return !slices.ContainsFunc(needs.Free, func(v *ast.Var) bool {
		return v != analysis.ContextRoot && (analysis.IsFocus(v) || h.level(&ast.VarRef{Var: v}) >= h.focusLevel)
	})
}

// goesGlobal reports whether e reads nothing, and lies in a function or a try that a let could not take it out of.
func (h hoister) goesGlobal(e ast.Expr) bool { return h.floor > 0 && len(h.facts.Needs(e).Free) == 0 }

// moveOut puts a let before the outermost loop that its value does not depend on.
func (h hoister) moveOut(let *ast.Let) {
	level := max(h.level(let.Value), h.floor)
	inner, target := h.place, h.loops[level]
	h.loops = h.loops[:level]
	moved := &ast.Let{Var: let.Var, Value: h.expr(let.Value)}
	h.bind(let.Var)
	target.before = append(target.before, moved)
	h.place = inner
}

// clauses moves invariant lets out whole, so that what reads them is invariant too, and looks for a join.
func (h hoister) clauses(rest []ast.Clause) []ast.Clause {
	for len(rest) > 0 {
		if let, ok := rest[0].(*ast.Let); ok && let.Var.Type == nil && h.invariant(let.Value) && !h.goesGlobal(let.Value) {
			h.moveOut(let)
			rest = rest[1:]
		} else if joined := h.joinClauses(rest); joined != nil {
			rest = joined
		} else {
			break
		}
	}
	return rest
}
