package eval

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// walker sends the nodes on an axis that pass a test, nearest first.
type walker struct {
	test *xdm.NodeTest
	// name is set if the test asks for just a kind and a name; byKind, if for just a kind.
	name   xdm.NameID
	kind   xdm.Kind
	byKind bool
	send   func(*frame, xdm.Item) error
}

// walkAxis returns the function that walks an axis from a node.
func walkAxis(axis ast.Axis, test *xdm.NodeTest, send func(*frame, xdm.Item) error) func(*frame, *xdm.Node) error {
	w := &walker{test: test, kind: test.Kind, send: send}
	if test.Annotation == nil && test.Root == nil {
		w.byKind = test.Name == xdm.NameTest{}
		if test.Name.HasLocal && test.Name.HasSpace && test.Kind != xdm.AnyKind {
			w.name = xdm.Intern(xdm.QName{Space: test.Name.Space, Local: test.Name.Local}).ID
		}
	}
	return [...]func(*frame, *xdm.Node) error{
		ast.Child: w.children, ast.Descendant: w.descendants, ast.DescendantOrSelf: w.selfAndDescendants,
		ast.Self: w.self, ast.AttributeAxis: w.attributes, ast.FollowingSibling: w.followingSiblings,
		ast.Following: w.following, ast.Parent: w.parent, ast.Ancestor: w.ancestors,
		ast.AncestorOrSelf: w.selfAndAncestors, ast.PrecedingSibling: w.precedingSiblings, ast.Preceding: w.preceding,
	}[axis]
}

func (w *walker) matches(n *xdm.Node) bool {
	switch {
	case w.name != 0:
		return n.NameID() == w.name && n.Kind() == w.kind
	case w.byKind:
		return w.kind == xdm.AnyKind || n.Kind() == w.kind
	}
	return w.test.Matches(n)
}

func (w *walker) self(f *frame, n *xdm.Node) error {
	if w.matches(n) {
		return w.send(f, n)
	}
	return nil
}

// siblings walks nodes[from:to], stepping over subtrees and attributes.
func (w *walker) siblings(f *frame, nodes []xdm.Node, from, to int) error {
	nodes = nodes[:to]
	name, passed := w.name, 1
	for i := from; i < len(nodes); i, passed = nodes[i].End(), passed+1 {
		if n := &nodes[i]; (name == 0 || n.NameID() == name) && n.Kind() != xdm.AttributeKind && w.matches(n) {
			if err := w.send(f, n); err != nil {
				return err
			}
		}
	}
	return f.run.spend(passed)
}

// scan walks all of nodes but the attributes.
func (w *walker) scan(f *frame, nodes []xdm.Node) error {
	name := w.name
	for i := range nodes {
		if n := &nodes[i]; (name == 0 || n.NameID() == name) && n.Kind() != xdm.AttributeKind && w.matches(n) {
			if err := w.send(f, n); err != nil {
				return err
			}
		}
	}
	return f.run.spend(1 + len(nodes)/8)
}

func (w *walker) children(f *frame, n *xdm.Node) error {
	return w.siblings(f, n.Tree().Nodes, n.Index()+1, n.End())
}

func (w *walker) descendants(f *frame, n *xdm.Node) error {
	return w.scan(f, n.Tree().Nodes[n.Index()+1:n.End()])
}

func (w *walker) selfAndDescendants(f *frame, n *xdm.Node) error {
	if err := w.self(f, n); err != nil {
		return err
	}
	return w.descendants(f, n)
}

func (w *walker) attributes(f *frame, n *xdm.Node) error {
	attributes := n.Attributes()
	for i := range attributes {
		if err := w.self(f, &attributes[i]); err != nil {
			return err
		}
	}
	return nil
}

func (w *walker) followingSiblings(f *frame, n *xdm.Node) error {
	if n.Parent() == nil || n.Kind() == xdm.AttributeKind {
		return nil
	}
	return w.siblings(f, n.Tree().Nodes, n.End(), n.Parent().End())
}

func (w *walker) following(f *frame, n *xdm.Node) error { return w.scan(f, n.Tree().Nodes[n.End():]) }

func (w *walker) parent(f *frame, n *xdm.Node) error {
	if parent := n.Parent(); parent != nil {
		return w.self(f, parent)
	}
	return nil
}

func (w *walker) ancestors(f *frame, n *xdm.Node) error { return w.selfAndAncestors(f, n.Parent()) }

func (w *walker) selfAndAncestors(f *frame, n *xdm.Node) error {
	for ; n != nil; n = n.Parent() {
		if err := w.self(f, n); err != nil {
			return err
		}
	}
	return nil
}

func (w *walker) precedingSiblings(f *frame, n *xdm.Node) error {
	for n = previousSibling(n); n != nil; n = previousSibling(n) {
		if err := w.self(f, n); err != nil {
			return err
		}
	}
	return f.run.tick()
}

// previousSibling climbs from the row before n, which is the parent or lies in the sibling's subtree.
func previousSibling(n *xdm.Node) *xdm.Node {
	parent := n.Parent()
	if parent == nil {
		return nil
	}
	before := &n.Tree().Nodes[n.Index()-1]
	for before != parent && before.Parent() != parent {
		before = before.Parent()
	}
	if before == parent || before.Kind() == xdm.AttributeKind {
		return nil
	}
	return before
}

func (w *walker) preceding(f *frame, n *xdm.Node) error {
	nodes, start := n.Tree().Nodes, n.Index()
	for i := start - 1; i > 0; i-- {
		if before := &nodes[i]; before.End() <= start && before.Kind() != xdm.AttributeKind {
			if err := w.self(f, before); err != nil {
				return err
			}
		}
	}
	return f.run.spend(start)
}
