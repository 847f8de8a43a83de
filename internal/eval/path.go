package eval

import (
	"maps"
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// nodeAction is what a path does with each node on its left.
type nodeAction = func(*frame, *xdm.Node) error

// nodes returns the sink that requires the items of input to be nodes.
func nodes(input ast.Expr, pos xdm.Pos, visit nodeAction) sink {
	code := "XPTY0019"
	if _, implicit := input.(*ast.ContextItem); implicit {
		code = "XPTY0020"
	}
	return sink{item: func(f *frame, item xdm.Item) error {
		if n, ok := item.(*xdm.Node); ok {
			return visit(f, n)
		}
		return failure(pos, code, "a path can only start from nodes, not from %s", xdm.DescribeItem(item))
	}}
}

func (c *compiler) root(e *ast.Root, to sink) action {
	roots := func(to sink) action {
		return c.push(e.Input, nodes(e.Input, e.Pos, func(f *frame, n *xdm.Node) error {
			if n.Root().Kind() != xdm.DocumentKind {
				return failure(e.Pos, "XPDY0050", `"/" needs a tree whose root is a document, not %s`, xdm.DescribeItem(n.Root()))
			}
			return to.item(f, n.Root())
		}))
	}
	if c.facts.Result(e.Input).AtMostOne {
		return roots(to)
	}
	return c.sorted(roots, to)
}

// step sorts only where the results of different nodes may interleave or repeat.
func (c *compiler) step(e *ast.Step, to sink) action {
	input := c.facts.Result(e.Input)
	positional := slices.ContainsFunc(e.Predicates, c.facts.Positional)
	direct := func(to sink) action { return c.push(e.Input, nodes(e.Input, e.Pos, c.stepFrom(e, to))) }
	switch {
	case input.AtMostOne && e.Axis <= ast.Parent,
		input.Ordered && (e.Axis == ast.Self || e.Axis == ast.AttributeAxis),
		input.Ordered && input.Disjoint && analysis.Downward(e.Axis):
		return direct(to.notLast())
	case !analysis.Downward(e.Axis) && (input.AtMostOne || positional || e.Axis >= ast.Parent && e.Axis <= ast.AncestorOrSelf):
		return c.sorted(direct, to)
	}
	ordered := func(visit nodeAction) action {
		to := nodes(e.Input, e.Pos, visit)
		if input.Ordered {
			return c.push(e.Input, to)
		}
		return c.sorted(func(held sink) action {
			return c.push(e.Input, nodes(e.Input, e.Pos, func(f *frame, n *xdm.Node) error { return held.item(f, n) }))
		}, to)
	}
	switch {
	case !analysis.Downward(e.Axis):
		return c.sorted(func(to sink) action { return c.fromWidest(e.Axis, ordered, c.stepFrom(e, to)) }, to)
	case e.Axis == ast.Descendant && !positional:
		return c.fromOutermost(ordered, c.stepFrom(e, to))
	}
	return c.bySubtree(ordered, e, to)
}

// fromWidest visits, for a sideways axis, only the node of each parent or tree whose results include the others'.
func (c *compiler) fromWidest(axis ast.Axis, ordered func(nodeAction) action, visit nodeAction) action {
	type widest = map[*xdm.Node]*xdm.Node
	at := c.newSlot()
	siblings, backward := axis == ast.FollowingSibling || axis == ast.PrecedingSibling, axis > ast.Parent
	choose := ordered(func(f *frame, n *xdm.Node) error {
		chosen, family := f.slots[at].one.(widest), n.Root()
		if siblings {
			family = n.Parent()
		}
		if best := chosen[family]; (best == nil || backward || n.End() < best.End()) && (!siblings || n.Kind() != xdm.AttributeKind) {
			chosen[family] = n
		}
		return nil
	})
	return func(f *frame) error {
		f.slots[at].one = widest{}
		if err := choose(f); err != nil {
			return err
		}
		for _, n := range slices.SortedFunc(maps.Values(f.slots[at].take().one.(widest)), xdm.CompareOrder) {
			if err := visit(f, n); err != nil {
				return err
			}
		}
		return nil
	}
}

// stepFrom compiles the axis and the predicates of a step, for one node.
func (c *compiler) stepFrom(e *ast.Step, to sink) nodeAction {
	if len(e.Predicates) == 0 {
		return walkAxis(e.Axis, e.Test, to.item)
	}
	start := c.newSlot()
	items := func(to sink) action {
		walk := walkAxis(e.Axis, e.Test, to.item)
		return func(f *frame) error { return walk(f, f.slots[start].one.(*xdm.Node)) }
	}
	for _, predicate := range e.Predicates {
		items = c.filter(items, predicate)
	}
	filtered := items(sink{item: to.item})
	return func(f *frame, n *xdm.Node) error {
		f.slots[start].one = n
		return filtered(f)
	}
}

func within(n *xdm.Node, outer xdm.Item) bool {
	top, _ := outer.(*xdm.Node)
	return top != nil && n.Tree() == top.Tree() && n.Index() < top.End()
}

// fromOutermost visits those of the ordered nodes that lie within no other.
func (c *compiler) fromOutermost(ordered func(nodeAction) action, visit nodeAction) action {
	last := c.newSlot()
	loop := ordered(func(f *frame, n *xdm.Node) error {
		if within(n, f.slots[last].one) {
			return nil
		}
		f.slots[last].one = n
		return visit(f, n)
	})
	return func(f *frame) error {
		err := loop(f)
		f.slots[last].one = nil
		return err
	}
}

// bySubtree applies a downward step to ordered nodes that may lie within each other. Results can interleave only
// inside an outermost node, so it holds one such subtree at a time, and sorts only if that has several of the nodes.
func (c *compiler) bySubtree(ordered func(nodeAction) action, e *ast.Step, to sink) action {
	starts, results := c.newSlot(), c.newSlot()
	hold := holding(results)
	visit := c.stepFrom(e, sink{item: func(f *frame, item xdm.Item) error {
		if f.slots[starts].n == 1 {
			return to.item(f, item)
		}
		return hold.item(f, item)
	}})
	flush := func(f *frame) error {
		held := f.slots[starts].take()
		f.slots[starts].n = held.len()
		for i := range held.len() {
			if err := visit(f, held.at(i).(*xdm.Node)); err != nil {
				return err
			}
		}
		return to.all(f, inDocumentOrder(f.slots[results].take()))
	}
	loop := ordered(func(f *frame, n *xdm.Node) error {
		if e.Axis == ast.Child && n.End() == n.Index()+1 {
			return nil
		}
		if held := &f.slots[starts]; !held.isEmpty() && !within(n, held.at(0)) {
			if err := flush(f); err != nil {
				return err
			}
		}
		return f.slots[starts].add(f.run, n)
	})
	return inTurn(resetting(starts, results), loop, flush)
}

// resetting returns the action that empties slots.
func resetting(slots ...int) action {
	return func(f *frame) error {
		for _, at := range slots {
			f.slots[at] = slot{}
		}
		return nil
	}
}

// holding returns the sink that gathers nodes in a slot, for sorting. Now and then it drops repeats, to bound memory.
func holding(at int) sink {
	const firstCompaction = 1 << 18
	return sink{item: func(f *frame, item xdm.Item) error {
		s := &f.slots[at]
		if len(s.many) > firstCompaction+4*s.n {
			s.value = inDocumentOrder(s.value)
			s.n = s.len()
		}
		return s.add(f.run, item)
	}}
}

// sorted sends a stream of nodes in document order, each once.
func (c *compiler) sorted(items stream, to sink) action {
	at := c.newSlot()
	return inTurn(resetting(at), items(holding(at)), func(f *frame) error {
		return to.all(f, inDocumentOrder(f.slots[at].take()))
	})
}

func compareNodes(a, b xdm.Item) int { return xdm.CompareOrder(a.(*xdm.Node), b.(*xdm.Node)) }

// inDocumentOrder sorts nodes that nothing else holds, and drops repeats.
func inDocumentOrder(v value) value {
	if v.many == nil {
		return v
	}
	slices.SortFunc(v.many, compareNodes)
	return valueOf(slices.Compact(v.many))
}

// path compiles Left/Right where Right is no axis step.
func (c *compiler) path(e *ast.Path, to sink) action {
	left := func(to sink) action {
		return c.push(e.Left, nodes(nil, e.Pos, func(f *frame, n *xdm.Node) error { return to.item(f, n) }))
	}
	unsorted := c.facts.Result(&ast.SimpleMap{Left: e.Left, Right: e.Right})
	inOrder := unsorted.Ordered || c.facts.Result(e.Left).AtMostOne && c.facts.Result(e.Right).Ordered
	if unsorted.Class >= analysis.Booleans || unsorted.Class == analysis.Nodes && inOrder {
		return c.mapEach(left, e.Right, to)
	}
	held, others := c.newSlot(), c.newSlot()
	hold := holding(held)
	loop := c.mapEach(left, e.Right, sink{item: func(f *frame, item xdm.Item) error {
		_, isNode := item.(*xdm.Node)
		switch {
		case isNode && f.slots[others].n == 0:
			return hold.item(f, item)
		case !isNode && f.slots[held].isEmpty():
			f.slots[others].n++
			return to.item(f, item)
		}
		return failure(e.Pos, "XPTY0018", "the last step of a path gives both nodes and other items")
	}})
	return inTurn(resetting(held, others), loop, func(f *frame) error {
		return to.all(f, inDocumentOrder(f.slots[held].take()))
	})
}

// mapEach compiles input ! body.
func (c *compiler) mapEach(input stream, body ast.Expr, to sink) action {
	var each action
	at := c.focused(func() { each = c.push(body, to.notLast()) })
	return c.overFocus(input, at, c.facts.Needs(body).Reads(analysis.ContextSize), each)
}

// combine compiles union, intersect and except.
func (c *compiler) combine(e *ast.Binary) getter[value] {
	operand := func(side ast.Expr) stream {
		return func(to sink) action {
			return c.push(side, sink{item: func(f *frame, item xdm.Item) error {
				if _, ok := item.(*xdm.Node); !ok {
					return failure(e.Pos, "XPTY0004", "%s works on nodes, not on %s", e.Op, xdm.DescribeItem(item))
				}
				return to.item(f, item)
			}})
		}
	}
	left, right := operand(e.Left), operand(e.Right)
	if e.Op == "union" {
		both := func(to sink) action { return inTurn(left(to), right(to)) }
		return c.collect(func(to sink) action { return c.sorted(both, to) })
	}
	keepShared := e.Op == "intersect"
	return combined(c.collect(left), c.collect(right), func(f *frame, a, b value) (kept value, err error) {
		a, b = inDocumentOrder(a), inDocumentOrder(b)
		for i, j := 0, 0; i < a.len() && err == nil; i++ {
			for j < b.len() && compareNodes(b.at(j), a.at(i)) < 0 {
				j++
			}
			if shared := j < b.len() && b.at(j) == a.at(i); shared == keepShared {
				err = kept.add(f.run, a.at(i))
			}
		}
		return kept, err
	})
}
