package selector

import (
	"slices"
	"sync"

	"github.com/antchfx/xpath"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// step is one step of a path.
type step struct {
	axis, test string
	// inSpace checks a prefixed name; it is nil for any other test.
	inSpace    func(xdm.QName) bool
	predicates []expr
	// bySiblings makes positions count among the children of each parent, as they do in "//name[1]".
	bySiblings bool
	// walkers holds compiled forms of the axis and test, which goroutines must not share.
	walkers sync.Pool
}

func contextNode() expr {
	return expr{nodesKind, func(at focus) value { return value{nodes: []*xdm.Node{at.node}} }}
}

func rootNode() expr {
	return expr{nodesKind, func(at focus) value { return value{nodes: []*xdm.Node{at.node.Root()}} }}
}

// after returns the path that takes this step from each node of input.
func (s *step) after(input expr) expr {
	return expr{nodesKind, func(at focus) value {
		var found []*xdm.Node
		for _, from := range input.eval(at).nodes {
			found = append(found, s.from(from)...)
		}
		return value{nodes: inOrder(found)}
	}}
}

func (s *step) from(context *xdm.Node) []*xdm.Node {
	found := s.walk(context)
	if !s.bySiblings || len(s.predicates) == 0 {
		return filter(found, s.predicates)
	}
	families := map[*xdm.Node][]*xdm.Node{}
	for _, node := range found {
		families[node.Parent()] = append(families[node.Parent()], node)
	}
	found = found[:0]
	for _, siblings := range families {
		found = append(found, filter(siblings, s.predicates)...)
	}
	return found
}

// walk returns the nodes on the axis that pass the test, in the order of the axis.
func (s *step) walk(context *xdm.Node) []*xdm.Node {
	if s.axis == "attribute" && context.Kind() != xdm.ElementKind {
		return nil
	}
	walker, ok := s.walkers.Get().(*xpath.Expr)
	if !ok {
		walker = xpath.MustCompile(s.text())
	}
	defer s.walkers.Put(walker)
	var found []*xdm.Node
	for cursor := walker.Select(&navigator{context}); cursor.MoveNext(); {
		if at, ok := cursor.Current().(*navigator); ok && (s.inSpace == nil || s.inSpace(at.at.QName())) {
			found = append(found, at.at)
		}
	}
	return found
}

func (s *step) text() string { return s.axis + "::" + s.test }

// filter keeps, in place, the nodes that pass each predicate in turn.
func filter(nodes []*xdm.Node, predicates []expr) []*xdm.Node {
	for _, predicate := range predicates {
		kept := nodes[:0]
		for i, node := range nodes {
			result := predicate.eval(focus{node: node, position: i + 1, size: len(nodes)})
			if result.kind == numberKind && result.num == float64(i+1) || result.kind != numberKind && result.truth() {
				kept = append(kept, node)
			}
		}
		nodes = kept
	}
	return nodes
}

func inOrder(nodes []*xdm.Node) []*xdm.Node {
	slices.SortFunc(nodes, xdm.CompareOrder)
	return slices.Compact(nodes)
}
