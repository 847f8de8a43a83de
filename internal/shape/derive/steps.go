package derive

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func (a *analyzer) step(e *ast.Step, input items) items {
	from := one(input)
	result := from.Map(func(leaf items) items { return matching(a.axis(e.Axis, leaf), e.Test) })
	a.record(e, from, result != nil)
	for _, predicate := range e.Predicates {
		result = a.filter(result, predicate)
	}
	if _, most := input.Length(); most > 1 {
		// The nodes may nest, repeat or come out of order.
		return each(input, result).Shuffled()
	}
	return bounded(each(input, result))
}

// axis returns the nodes on an axis from one item.
func (a *analyzer) axis(axis ast.Axis, leaf items) items {
	switch axis {
	case ast.Self:
		return leaf
	case ast.Child:
		return a.children(leaf)
	case ast.AttributeAxis:
		return a.attributes(leaf)
	case ast.Descendant:
		return a.descendants(leaf)
	case ast.DescendantOrSelf:
		return shape.Seq(leaf, a.descendants(leaf))
	case ast.Parent:
		return maybe(a.parentsOf(leaf))
	case ast.FollowingSibling, ast.PrecedingSibling:
		return a.parentsOf(leaf).Map(a.children).Loosened()
	}
	return unknown()
}

func (a *analyzer) children(leaf items) items {
	e := leaf.Element
	switch k := kindOf(leaf); {
	case e == nil || k == unknownItem:
		return unknown()
	case k != elementItem && k != documentItem:
		return nil
	case isOpen(e):
		return many(shape.Or(a.below(e, e.Content), unknown()))
	}
	if e.Nillable {
		return a.below(e, maybe(a.withText(e)))
	}
	return a.below(e, a.withText(e))
}

// withText returns the children of a closed element, with its text, comments and instructions.
func (a *analyzer) withText(e *shape.Element) items {
	isLeaf := e.Content == nil && e.Text != nil
	switch {
	case a.exact[e] && e.Text == nil:
		return e.Content
	case isLeaf && (a.exact[e] || e.Text.Type != ""):
		value := *e.Text
		if value.OrEmpty || !shape.Numeric(value.Type) {
			return maybe(valued(textItem, value))
		}
		return valued(textItem, value)
	}
	between := many(shape.Or(valued(textItem, shape.Value{}), shape.One(newItem(markupItem))))
	return shape.Seq(between, e.Content.Map(func(child items) items { return shape.Seq(child, between) }))
}

// below notes that parent is a parent of the nodes.
func (a *analyzer) below(parent *shape.Element, nodes items) items {
	nodes.Leaves(func(leaf items) {
		if leaf.Kind == shape.Child && !slices.Contains(a.parents[leaf.Element], parent) {
			a.parents[leaf.Element] = append(a.parents[leaf.Element], parent)
		}
	})
	return nodes
}

// parentsOf returns what the parent of a node can be: one from which a step has led to it, if any has.
func (a *analyzer) parentsOf(leaf items) items {
	if parents := a.parents[leaf.Element]; parents != nil {
		return shape.OneOf(parents...)
	}
	return one(unknown())
}

// root returns the roots of the nodes, where they are documents themselves.
func (a *analyzer) root(nodes items) items {
	return nodes.Map(func(leaf items) items {
		if kindOf(leaf) == documentItem {
			return leaf
		}
		return one(unknown())
	})
}

func (a *analyzer) attributes(leaf items) items {
	e := leaf.Element
	switch k := kindOf(leaf); {
	case e == nil || k == unknownItem:
		return many(attributeNode(nil))
	case k != elementItem:
		return nil
	}
	var nodes []items
	for _, attribute := range e.Attributes {
		if node := attributeNode(attribute); attribute.Required && !isOpen(e) {
			nodes = append(nodes, node)
		} else {
			nodes = append(nodes, maybe(node))
		}
	}
	if e.AnyAttribute || isOpen(e) {
		nodes = append(nodes, many(attributeNode(nil)))
	}
	// The order of attributes is not fixed.
	return a.below(e, shape.AnyOrder(nodes...))
}

func (a *analyzer) descendants(leaf items) items {
	var found []items
	seen := map[*shape.Element]bool{}
	for pending := []items{leaf}; len(pending) > 0; pending = pending[1:] {
		a.children(pending[0]).Leaves(func(child items) {
			if seen[child.Element] {
				return
			}
			seen[child.Element] = true
			found = append(found, child.Exactly(1, 1))
			if kindOf(child) == elementItem {
				pending = append(pending, child)
			}
		})
	}
	return many(shape.Or(found...))
}

// matching leaves out the nodes that cannot pass a test, and narrows the unknown ones.
func matching(nodes items, test *xdm.NodeTest) items {
	return nodes.Map(func(leaf items) items {
		k := kindOf(leaf)
		switch {
		case test.Kind == xdm.AnyKind:
			return leaf
		case k == unknownItem:
			return maybe(unknownOfKind(test))
		case !slices.Contains(nodeKinds(k), test.Kind):
			return nil
		}
		name, known := nameOf(leaf)
		anySpace := xdm.QName{Space: test.Name.Space, Local: name.Local}
		switch {
		case !known || name.Space == shape.AnySpace && test.Name.Matches(anySpace):
			return maybe(unknownOfKind(test))
		case !test.Name.Matches(name):
			return nil
		case test.Annotation != nil || test.Root != nil:
			return maybe(leaf)
		}
		return leaf
	})
}

func nodeKinds(k kind) []xdm.Kind {
	switch k {
	case elementItem:
		return []xdm.Kind{xdm.ElementKind}
	case documentItem:
		return []xdm.Kind{xdm.DocumentKind}
	case attributeItem:
		return []xdm.Kind{xdm.AttributeKind, xdm.NamespaceKind}
	case textItem:
		return []xdm.Kind{xdm.TextKind}
	case markupItem:
		return []xdm.Kind{xdm.CommentKind, xdm.PIKind}
	}
	return nil
}

// nameOf returns the name of a node, which for a text or a document is known to be none.
func nameOf(leaf items) (name xdm.QName, known bool) {
	switch k := kindOf(leaf); {
	case leaf.Kind == shape.Wildcard || k == markupItem || k == attributeItem && leaf.Element.AnyAttribute:
		return name, false
	case k == attributeItem:
		return leaf.Element.Attributes[0].Name, true
	case k == elementItem:
		return leaf.Element.Name, true
	}
	return name, true
}

// unknownOfKind is a node of which nothing is known but that it passes a test.
func unknownOfKind(test *xdm.NodeTest) items {
	switch {
	case test.Kind == xdm.ElementKind:
		return unknownNamed(test.Name)
	case test.Kind == xdm.TextKind:
		return valued(textItem, shape.Value{})
	case test.Kind == xdm.DocumentKind:
		return unknownDocument()
	case test.Kind == xdm.CommentKind || test.Kind == xdm.PIKind:
		return shape.One(newItem(markupItem))
	case test.Kind == xdm.AttributeKind && test.Name.HasLocal && test.Name.HasSpace && test.Name.Space == "":
		return attributeNode(&shape.Attribute{Name: xdm.QName{Local: test.Name.Local}})
	}
	return attributeNode(nil)
}
