package flow

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// The records of a service keep their identity and order however they were looked up. So a query can tell them from
// the whole document only by a step out of a record.

// inRecord reports whether the nodes lie at or below the records of a service.
func (r ref) inRecord() bool { return r.origin.Depth != nil && len(r.trail) > r.origin.RecordDepth }

// leavesRecords reports whether some of the nodes may lie above the records of a service.
func (v value) leavesRecords() bool {
	return slices.ContainsFunc(v.refs, func(r ref) bool { return r.origin.Depth != nil && !r.inRecord() })
}

// climbsWithinRecord reports whether a step names an ancestor that can only be the record or a part of it.
func (r ref) climbsWithinRecord(e *ast.Step) bool {
	upward := e.Axis == ast.Parent || e.Axis == ast.Ancestor || e.Axis == ast.AncestorOrSelf
	return upward && r.inRecord() && r.origin.Depth(e.Test) >= r.origin.RecordDepth
}

// downToParentOf lengthens the trail to the least depth of the parents of the elements that pass the test.
func (r ref) downToParentOf(test *xdm.NodeTest) ref {
	for r.origin.Depth != nil && len(r.trail) < r.origin.Depth(test) {
		r.trail = append(slices.Clip(r.trail), r.needs())
	}
	return r
}

// mayClimb reports whether e can learn anything of what lies outside the subtree of a node.
func mayClimb(e ast.Expr) bool {
	name, _ := ast.Called(e)
	switch e := e.(type) {
	case *ast.Step:
		return !tree.IsDownward(e.Axis)
	case *ast.Root:
		return true
	case *ast.FuncRef:
		name = e.Name.Local
	}
	switch name {
	case "root", "path", "id", "idref", "element-with-id", "function-lookup", "load-xquery-module", "transform":
		return true
	}
	return false
}
