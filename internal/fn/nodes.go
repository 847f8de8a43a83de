package fn

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

func nodeFunctions() []entry {
	return []entry{
		{"name([node()?]) string", namePart(lexicalName), defaultsToFocus},
		{"local-name([node()?]) string", namePart(localName), defaultsToFocus},
		{"namespace-uri([node()?]) anyURI", namePart(qnameSpace), defaultsToFocus},
		{"lang(string?, [node()]) boolean", lang, defaultsToFocus},
		{"root([node()?]) node()?", property(root), defaultsToFocus},
		{"path([node()?]) string?", nodePath, defaultsToFocus},
		{"has-children([node()?]) boolean", hasChildren, defaultsToFocus},
		{"innermost(node()*) node()*", innermost, plain},
		{"outermost(node()*) node()*", outermost, plain},
	}
}

func nodeOf(arg xdm.Sequence) *xdm.Node { return arg[0].(*xdm.Node) }

func lexicalName(q xdm.QName) xdm.Item { return xdm.String(q.String()) }
func localName(q xdm.QName) xdm.Item   { return xdm.String(q.Local) }
func root(n *xdm.Node) xdm.Item        { return n.Root() }

func namePart(part func(xdm.QName) xdm.Item) implementation {
	return func(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
		if len(args[0]) == 0 {
			return single(part(xdm.QName{}))
		}
		return single(part(nodeOf(args[0]).QName()))
	}
}

func lang(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	for n := nodeOf(args[1]); n != nil; n = n.Parent() {
		if declared, ok := xmlAttribute(n, "lang"); ok {
			return booleanResult(strings.HasPrefix(lowerCase(declared)+"-", lowerCase(stringOf(args[0]))+"-"))
		}
	}
	return booleanResult(false)
}

func nodePath(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 {
		return nil, nil
	}
	n := nodeOf(args[0])
	if n.Kind() == xdm.DocumentKind {
		return stringResult("/")
	}
	var steps []string
	for ; n.Parent() != nil; n = n.Parent() {
		steps = append(steps, "/"+c.pathStep(n))
	}
	if n.Kind() != xdm.DocumentKind {
		steps = append(steps, "Q{"+xdm.FnSpace+"}root()")
	}
	slices.Reverse(steps)
	return stringResult(strings.Join(steps, ""))
}

func (c *Context) pathStep(n *xdm.Node) string {
	name, parent := n.QName(), n.Parent()
	if n.Kind() == xdm.AttributeKind {
		return "@" + xdm.Named(name).String()
	}
	positions, _ := c.positions.Get(parent, func() (map[*xdm.Node]int, error) { return childPositions(parent), nil })
	if n.Kind() == xdm.ElementKind {
		return fmt.Sprintf("Q{%s}%s[%d]", name.Space, name.Local, positions[n])
	}
	return fmt.Sprintf("%s[%d]", xdm.DescribeItem(n), positions[n])
}

// childPositions numbers each child among those of its kind and name.
func childPositions(parent *xdm.Node) map[*xdm.Node]int {
	type step struct {
		kind xdm.Kind
		name xdm.NameID
	}
	positions, counts := map[*xdm.Node]int{}, map[step]int{}
	for child := range parent.Children {
		alike := step{child.Kind(), child.NameID()}
		counts[alike]++
		positions[child] = counts[alike]
	}
	return positions
}

func hasChildren(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return booleanResult(len(args[0]) > 0 && nodeOf(args[0]).FirstChild() != nil)
}

func inDocumentOrder(nodes xdm.Sequence) xdm.Sequence {
	sorted := slices.Clone(nodes)
	slices.SortFunc(sorted, func(a, b xdm.Item) int { return xdm.CompareOrder(a.(*xdm.Node), b.(*xdm.Node)) })
	return slices.Compact(sorted)
}

// encloses reports whether a is an ancestor of b, which follows it in document order.
func encloses(a, b xdm.Item) bool {
	outer, inner := a.(*xdm.Node), b.(*xdm.Node)
	return outer.Tree() == inner.Tree() && inner.Index() < outer.End()
}

func innermost(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	var result xdm.Sequence
	nodes := inDocumentOrder(args[0])
	for i, n := range nodes {
		if i+1 == len(nodes) || !encloses(n, nodes[i+1]) {
			result = append(result, n)
		}
	}
	return result, nil
}

func outermost(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	var result xdm.Sequence
	for _, n := range inDocumentOrder(args[0]) {
		if len(result) == 0 || !encloses(result[len(result)-1], n) {
			result = append(result, n)
		}
	}
	return result, nil
}
