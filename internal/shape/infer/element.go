package infer

import (
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// element sums up the occurrences of one name.
type element struct {
	name       xdm.Name
	shape      *shape.Element
	attributes []*attribute
	values     Values
	// Some occurrence had no child element, had text other than space, or had any text, comment or instruction.
	childless, hasText, hasMarkup bool
	lastSample                    *sample
	content                       content
}

type attribute struct {
	name   xdm.Name
	shape  shape.Attribute
	values Values
}

func (e *element) attribute(name xdm.Name) *attribute {
	for _, a := range e.attributes {
		if a.name.ID == name.ID {
			if a.name != name {
				a.shape.Prefixes = including(a.shape.Prefixes, name.QName().Prefix)
			}
			return a
		}
	}
	a := &attribute{name: name, shape: shape.Attribute{Name: name.QName()}}
	e.attributes = append(e.attributes, a)
	return a
}

// finish completes the element's shape.
func (e *element) finish(maxima bool, declared map[string]bool) {
	for _, a := range e.attributes {
		a.shape.Required = a.shape.Count == e.shape.Count && !declared[a.shape.Name.String()]
		a.shape.Value = a.values.Summary()
		e.shape.Attributes = append(e.shape.Attributes, &a.shape)
	}
	e.shape.Content = e.content.model(e.childless, maxima && !e.hasText)
	switch {
	case e.shape.Content != nil && e.hasText:
		// The order of inline markup is chance.
		e.shape.Content, e.shape.Text = e.shape.Content.Loosened(), &shape.Value{Example: e.values.Example}
	case e.shape.Content == nil && e.hasMarkup:
		e.shape.Text = new(e.values.Summary())
	}
}
