package derive

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Base returns the target that is a base view. The shape of a table comes from its columns, and is new.
func Base(d *wrappers.Document) Target {
	if len(d.Columns) == 0 {
		return Target{Shape: d.Shape}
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
	return Target{Shape: shape.Of(shape.Parent(d.Root, shape.Many(shape.Parent("tuple", cells...)))), Table: true}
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
	key := reference{name: name.Value.String(), collection: e.Name.Local == "collection"}
	if e.Static != nil {
		key.base = e.Static.BaseURI
	}
	if a.documents[key] == nil {
		a.documents[key] = a.document(a.resolve(key.name, key.base, key.collection))
	}
	return a.documents[key]
}

type reference struct {
	name, base string
	collection bool
}

func (a *analyzer) document(target Target) items {
	s := target.Shape
	if target.View != nil {
		return a.view(target.View)
	} else if s == nil {
		return unknownDocument()
	}
	a.declare(s.Bindings)
	document := newItem(documentItem)
	document.Content = shape.OneOf(s.Roots...)
	if target.Table {
		for _, e := range shape.Of(document).Elements() {
			a.exact[e] = true
		}
	}
	return shape.One(document)
}

// view returns the document of a view, which yields one element or fails.
func (a *analyzer) view(module *ast.Module) items {
	if a.views[module] == nil {
		// A view that uses itself is an error elsewhere.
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
