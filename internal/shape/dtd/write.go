// Package dtd reads and writes shapes as document type definitions.
package dtd

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Write returns the DTD of a shape. A DTD describes each name once, so elements of one name are merged.
// It cannot allow what it does not name: where the shape does, warn is called.
func Write(s *shape.Shape, warn func(*xdm.Error)) string {
	spaces := s.Namespaces()
	var b strings.Builder
	var open []string
	for _, e := range spelled(s, spaces).Unified(func(xdm.QName) bool { return true }).Elements() {
		fmt.Fprintf(&b, "<!ELEMENT %s %s>\n", e.Name, contentSpec(e))
		if lines := attributeLines(e, spaces); len(lines) > 0 {
			fmt.Fprintf(&b, "<!ATTLIST %s\n  %s>\n", e.Name, strings.Join(lines, "\n  "))
		}
		if e.Open() || e.AnyAttribute {
			open = append(open, e.Name.Local)
		}
	}
	if len(open) > 0 {
		warn(xdm.Errorf("", "a DTD cannot allow the unknown elements and attributes that %s may hold", shape.List(open)).
			WithHint("an XSD can"))
	}
	return b.String()
}

// spelled returns the shape as a DTD sees it: a prefix is part of the name.
func spelled(s *shape.Shape, spaces []xdm.Binding) *shape.Shape {
	s = s.Rewritten(func(*shape.Element) {})
	elements := s.Elements()
	declareLikely(s, elements, spaces)
	spellings := map[*shape.Element][]*shape.Element{}
	for _, e := range elements {
		for _, name := range spell(e.Name, e.Prefixes) {
			spelling := *e
			spelling.Name, spelling.Prefixes, spelling.Attributes = name, nil, spelledAttributes(e)
			spellings[e] = append(spellings[e], &spelling)
		}
	}
	respell := func(leaf *shape.Particle) *shape.Particle {
		if leaf.Kind == shape.Wildcard {
			return leaf
		}
		return shape.OneOf(spellings[leaf.Element]...)
	}
	for _, e := range elements {
		for _, spelling := range spellings[e] {
			spelling.Content = e.Content.Map(respell)
		}
	}
	return shape.Of(shape.OneOf(s.Roots...).Map(respell).Elements()...)
}

// declareLikely allows namespace declarations where no sample shows them: all on a root, and its own on an element
// whose namespace is not that of its parent.
func declareLikely(s *shape.Shape, elements []*shape.Element, spaces []xdm.Binding) {
	declare := func(e *shape.Element, prefix string) {
		if e.Count == 0 && !slices.Contains(e.Declares, prefix) {
			e.Declares = append(slices.Clip(e.Declares), prefix)
		}
	}
	for _, root := range s.Roots {
		for _, binding := range spaces {
			if binding.URI != "" {
				declare(root, binding.Prefix)
			}
		}
	}
	for _, e := range elements {
		for _, child := range e.Children() {
			if child.Name.Space != e.Name.Space {
				declare(child, child.Name.Prefix)
			}
		}
	}
}

func spell(name xdm.QName, prefixes []string) []xdm.QName {
	names := []xdm.QName{{Local: name.String()}}
	for _, name.Prefix = range prefixes {
		names = append(names, xdm.QName{Local: name.String()})
	}
	return names
}

func spelledAttributes(e *shape.Element) []*shape.Attribute {
	var attributes []*shape.Attribute
	for _, a := range e.Attributes {
		for _, name := range spell(a.Name, a.Prefixes) {
			attributes = append(attributes, &shape.Attribute{Name: name, Required: a.Required && len(a.Prefixes) == 0, Value: a.Value})
		}
	}
	return attributes
}

func contentSpec(e *shape.Element) string {
	switch {
	case e.Open():
		return "ANY"
	case e.Content == nil && e.Text == nil:
		return "EMPTY"
	case e.Content == nil:
		return "(#PCDATA)"
	case e.Text != nil:
		names := []string{"#PCDATA"}
		for _, child := range e.Children() {
			names = append(names, child.Name.Local)
		}
		return "(" + strings.Join(names, " | ") + ")*"
	}
	model := e.Content.WithoutAll()
	if e.Nillable && !model.Nullable() {
		model = model.Times(0, 1).Deterministic()
	}
	if model.Kind == shape.Child {
		return "(" + model.String() + ")"
	}
	return model.String()
}

func attributeLines(e *shape.Element, spaces []xdm.Binding) []string {
	var lines []string
	for _, prefix := range e.Declares {
		name := strings.TrimSuffix("xmlns:"+prefix, ":")
		bound := slices.DeleteFunc(slices.Clone(spaces), func(b xdm.Binding) bool { return b.Prefix != prefix })
		if len(bound) == 1 && bound[0].URI != "" {
			lines = append(lines, fmt.Sprintf(`%s CDATA #FIXED "%s"`, name, shape.Escape(bound[0].URI)))
		} else {
			lines = append(lines, name+" CDATA #IMPLIED")
		}
	}
	for _, a := range e.Attributes {
		use := "#IMPLIED"
		if a.Required {
			use = "#REQUIRED"
		}
		lines = append(lines, fmt.Sprintf("%s %s %s", a.Name, attributeType(a.Value), use))
	}
	return lines
}

func attributeType(v shape.Value) string {
	// Values of other types have several spellings.
	textual := slices.Contains([]string{"string", "token", "NMTOKEN", "NCName", "Name"}, v.TypeName())
	notToken := func(choice string) bool { return !xdm.IsNmtoken(choice) }
	if len(v.Choices) == 0 || v.OrEmpty || !textual || slices.ContainsFunc(v.Choices, notToken) {
		return "CDATA"
	}
	return "(" + strings.Join(v.Choices, " | ") + ")"
}
