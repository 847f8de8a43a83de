package derive

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Base returns the shape of a base view, or nil if it is not known. That of a table comes from its columns.
func Base(d *wrappers.Document) *shape.Shape {
	if len(d.Columns) == 0 {
		return d.Shape
	}
	cells := make([]*shape.Particle, len(d.Columns))
	for i, column := range d.Columns {
		value := shape.ValueOfType(column.Type)
		value.Column = column.Name
		cells[i] = shape.One(&shape.Element{Name: xdm.QName{Local: column.Element}, Text: &value})
		if column.Nullable {
			cells[i].Min = 0
		}
	}
	return shape.Of(shape.Parent(d.Root, shape.Many(shape.Parent("tuple", cells...))))
}

func unknownDocument() items {
	document := newItem(documentItem)
	document.Partial = true
	return shape.One(document)
}

// named returns the document that a call's first argument names.
func (a *analyzer) named(e *ast.Call) items {
	name, ok := e.Args[0].(*ast.Literal)
	if !ok {
		return unknownDocument()
	}
	key := [2]string{name.Value.String()}
	if e.Static != nil {
		key[1] = e.Static.BaseURI
	}
	if a.documents[key] == nil {
		// A view that uses itself is an error elsewhere.
		a.documents[key] = unknownDocument()
		if target := a.resolve(key[0], key[1]); target.View != nil {
			a.documents[key] = a.view(target.View)
		} else if target.Document != nil {
			a.documents[key] = a.document(target.Document)
		}
	}
	return a.documents[key]
}

func (a *analyzer) document(d *wrappers.Document) items {
	s := Base(d)
	if s == nil {
		return unknownDocument()
	}
	a.declare(s.Bindings)
	document := newItem(documentItem)
	document.Content = shape.OneOf(s.Roots...)
	if len(d.Columns) > 0 {
		for _, e := range shape.Of(document).Elements() {
			a.exact[e] = true
		}
	}
	return shape.One(document)
}

// view returns the document of a view, which yields one element or fails.
func (a *analyzer) view(module *ast.Module) items {
	if a.views[module] == nil {
		a.views[module] = unknownDocument()
		outer := a.context
		a.context = one(unknown())
		if root := one(contentOf(a.module(module)).Content); root != nil {
			a.views[module] = a.documentOf(root)
		}
		a.context = outer
	}
	return a.views[module]
}

// records returns what xy:search finds: elements of the source's document, at a depth that only the source knows.
func (a *analyzer) records(e *ast.Call) items {
	below := &ast.Step{Axis: ast.Descendant, Test: &xdm.NodeTest{Kind: xdm.ElementKind}}
	return a.step(below, a.named(e))
}

func (a *analyzer) declare(bindings []xdm.Binding) {
	for _, binding := range bindings {
		if binding.URI != xdm.XMLSpace && !slices.Contains(a.bindings, binding) {
			a.bindings = append(a.bindings, binding)
		}
	}
}
