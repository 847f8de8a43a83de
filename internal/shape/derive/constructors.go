package derive

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func (a *analyzer) element(e *ast.Element, focus items) items {
	a.declare(e.Namespaces)
	name, known := a.constructedName(e.Name, e.NameExpr, focus)
	content := shape.Seq(a.all(e.Content, focus)...)
	if !known {
		return anyElement()
	}
	made := a.made(content)
	made.Name = name
	return shape.One(made)
}

// constructedName returns the name of a constructor, unless it is computed.
func (a *analyzer) constructedName(name xdm.QName, computed ast.Expr, focus items) (xdm.QName, bool) {
	a.expr(computed, focus)
	return name, computed == nil
}

func (a *analyzer) documentOf(content items) items {
	document := a.made(content)
	document.Name = newItem(documentItem).Name
	return shape.One(document)
}

// made is contentOf for a node that is constructed, and so holds nothing but what it was given.
func (a *analyzer) made(content items) *shape.Element {
	e := contentOf(content)
	a.exact[e] = true
	content.Leaves(func(leaf items) {
		if k := kindOf(leaf); k == markupItem || k == documentItem && !a.exact[leaf.Element] {
			a.exact[e] = false
		}
	})
	return e
}

// contentOf returns a nameless element that holds a sequence.
func contentOf(content items) *shape.Element {
	e := &shape.Element{}
	hasMarkup := false
	content = content.Map(func(leaf items) items {
		switch kindOf(leaf) {
		case unknownItem:
			e.AnyAttribute = true
			return shape.Seq(many(valued(textItem, shape.Value{})), shape.Anything())
		case documentItem:
			return documentContent(leaf.Element)
		case markupItem:
			hasMarkup = true
			return nil
		}
		return leaf
	})
	e.Content = only(content, elementItem)
	if texts := only(content, textItem, untypedItem, atomicItem); texts != nil {
		e.Text = new(joined(texts))
	}
	if e.Text != nil && e.Content != nil || hasMarkup && e.Content == nil {
		e.Text = &shape.Value{}
	}
	addAttributes(e, only(content, attributeItem))
	return e
}

func documentContent(document *shape.Element) items {
	content := document.Content
	if document.Partial {
		content = shape.Anything()
	}
	if document.Text != nil {
		return shape.Seq(many(valued(textItem, shape.Value{})), content)
	}
	return content
}

// only leaves out the items of other kinds.
func only(i items, kinds ...kind) items {
	return i.Map(func(leaf items) items {
		for _, k := range kinds {
			if kindOf(leaf) == k {
				return leaf
			}
		}
		return nil
	})
}

func addAttributes(e *shape.Element, attributes items) {
	for _, item := range attributes.Elements() {
		if e.AnyAttribute = e.AnyAttribute || item.AnyAttribute; !item.AnyAttribute {
			e.Allow(item.Attributes[0])
		}
	}
	for _, attribute := range e.Attributes {
		least, _ := attributes.Bounds(func(leaf items) bool { return leaf.Element.Attribute(attribute.Name) != nil })
		if attribute.Required = least > 0; !attribute.Required && e.AnyAttribute {
			attribute.Value = shape.Value{}
		}
		if attribute.Name.Space == xdm.XSISpace && (attribute.Name.Local == "nil" || attribute.Name.Local == "type") {
			e.Partial = true
		}
	}
}

func (a *analyzer) leaf(e *ast.Leaf, focus items) items {
	name, known := a.constructedName(e.Name, e.NameExpr, focus)
	parts := atomized(shape.Seq(a.all(e.Value, focus)...))
	switch {
	case e.Kind == xdm.AttributeKind && known:
		return attributeNode(&shape.Attribute{Name: name, Value: joined(parts)})
	case e.Kind == xdm.AttributeKind || e.Kind == xdm.NamespaceKind:
		return attributeNode(nil)
	case e.Kind == xdm.TextKind:
		return unlessEmpty(valued(textItem, joined(parts)), parts)
	}
	return shape.One(newItem(markupItem))
}
