package viewtree

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/flow"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

// A service, here, is any source that answers with records of its own: a web service or a program.

func (t *Target) isService() bool { return t.View == nil && t.Document.Records != nil }

// sharedNeeds holds, by key, what all the lookups of one tree need of a service. As they share it, a record that two
// of them find is one node.
type sharedNeeds map[string]*projection.Needs

// origin describes a lookup at a service.
func (s sharedNeeds) origin(target *Target) *flow.Origin {
	if s[target.Key] == nil {
		s[target.Key] = &projection.Needs{}
	}
	return &flow.Origin{
		Needs: s[target.Key], RecordDepth: len(target.Document.Records),
		Depth: func(test *xdm.NodeTest) int { return leastDepth(target.Document, test) },
	}
}

// leastDepth returns how deep a node that passes the test lies in a service's document at least. The root's depth is 1.
func leastDepth(document *wrappers.Document, test *xdm.NodeTest) int {
	if test.Kind != xdm.ElementKind || !test.Name.HasLocal {
		return 0
	}
	for depth := 1; depth <= len(document.Records); depth++ {
		if hasName(elementsAt(document, depth), test) {
			return depth
		}
	}
	return max(len(document.Records)+1, document.Shape.Vocabulary.Depth(test.Name.Local))
}

func elementsAt(document *wrappers.Document, depth int) (elements []*shape.Element) {
	if depth == 1 {
		return document.Shape.Roots
	}
	for _, parent := range elementsAt(document, depth-1) {
		elements = append(elements, parent.Children()...)
	}
	return elements
}

func hasName(elements []*shape.Element, test *xdm.NodeTest) bool {
	return slices.ContainsFunc(elements, func(e *shape.Element) bool { return e.Name.Local == test.Name.Local })
}

// throughRecords spells out the way to the records in doc(service)//name[1], so that the position counts within a
// record or among them all.
func (c *composer) throughRecords(step *ast.Step) *ast.Step {
	slashes, ok := step.Input.(*ast.Step)
	if !ok || step.Axis != ast.Child || !tree.IsDoubleSlash(slashes) {
		return step
	}
	path, steps := c.pathOf(slashes.Input)
	if path == nil || !path.target.isService() || slices.ContainsFunc(steps, func(s *ast.Step) bool { return s.Axis != ast.Child }) {
		return step
	}
	document := path.target.Document
	downTo := func(depth int) ast.Expr {
		elements := slashes.Input
		for range depth - len(steps) {
			elements = &ast.Step{At: step.At, Input: elements, Axis: ast.Child, Test: &xdm.NodeTest{Kind: xdm.ElementKind}}
		}
		return elements
	}
	spelt, records := *step, len(document.Records)
	switch depth := leastDepth(document, step.Test); {
	case len(steps) >= records:
	case depth > records:
		spelt.Input = &ast.Step{At: slashes.At, Input: downTo(records), Axis: slashes.Axis, Test: slashes.Test}
	case depth == records && !hasName(shape.Of(elementsAt(document, records+1)...).Elements(), step.Test):
		spelt.Input = downTo(records - 1)
	}
	return &spelt
}

// parentsOfRecords is throughRecords for the left side of doc(service)//(a | b), if a and b both name records.
func (c *composer) parentsOfRecords(left ast.Expr, union *ast.Binary) ast.Expr {
	parents := left
	for _, side := range []ast.Expr{union.Left, union.Right} {
		step, ok := side.(*ast.Step)
		if !ok {
			return left
		}
		parents = c.throughRecords(&ast.Step{At: step.At, Input: left, Axis: step.Axis, Test: step.Test}).Input
		if above, ok := parents.(*ast.Step); !ok || above.Axis != ast.Child {
			return left
		}
	}
	return parents
}

// isTopOfService reports whether e is the document node of a service or its root element, and so one node.
func (c *composer) isTopOfService(e ast.Expr) bool {
	path, steps := c.pathOf(e)
	if path == nil || !path.target.isService() || len(steps) != len(path.records) || len(steps) > 1 {
		return false
	}
	return len(steps) == 0 || steps[0].Axis == ast.Child && len(steps[0].Predicates) == 0 &&
		slices.ContainsFunc(path.target.Document.Shape.Roots, func(root *shape.Element) bool { return steps[0].Test.Name.Matches(root.Name) })
}

// serviceAt returns the service whose document or records the call e gives, or nil.
func (c *composer) serviceAt(e ast.Expr) *Target {
	if tree.AsksService(e) {
		target, _ := c.askedBy(e.(*ast.Call))
		return target
	}
	if s, ok := c.siteOf(e); ok && s.target.isService() {
		return s.target
	}
	return nil
}

// mayHold is the fuse.Documents of the services that have a vocabulary. A name that only views give to their own
// elements is taken to be none of a service's; any other that it does not list may be new there.
func (c *composer) mayHold(call *ast.Call, outer, inner xdm.NameTest) bool {
	target := c.serviceAt(call)
	if target == nil || target.Document.Shape.Vocabulary == nil || !inner.HasLocal {
		return true
	}
	known := target.Document.Shape.Vocabulary
	switch {
	case inner.HasSpace && inner.Space == "" && known.Spaces != nil:
		return false
	case known.Depth(inner.Local) == 0:
		return !c.builtByViews[inner.Local]
	}
	return known.MayHold(outer.Local, inner.Local)
}

// noteNames notes the names of the elements that a view constructs.
func (c *composer) noteNames(view ast.Expr) {
	ast.Inspect(view, func(e ast.Expr) bool {
		switch e := e.(type) {
		case *ast.Element:
			c.builtByViews[e.Name.Local] = true
		case *ast.Cell:
			c.builtByViews[e.Name.Local] = true
		}
		return true
	})
}
