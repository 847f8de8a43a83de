// Package xsd reads and writes shapes as W3C XML Schemas.
package xsd

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// File is one document of a schema.
type File struct{ Name, Text string }

// Write returns the schema of a shape: a file for each namespace, of which the first is called name and imports the
// others. Only roots, and elements that another namespace uses, are declared globally.
func Write(s *shape.Shape, name string) []File {
	s = expressible(s, func(string) bool { return true })
	w := &writer{name: name, types: map[*shape.Element]xdm.QName{}}
	w.prefixes.Spell(xdm.QName{Space: xdm.XSSpace, Prefix: "xs"})
	w.schema(s.Roots[0].Name)
	global := w.globalNames(s)
	s = s.Unified(func(name xdm.QName) bool { return global[name] })
	elements := s.Elements()
	w.reserve(elements)
	for _, e := range elements {
		if global[e.Name.Expanded()] && (e.Name.Space != "" || slices.Contains(s.Roots, e)) {
			home := w.schema(e.Name)
			home.line(1, "<xs:element%s/>", w.declaration(e))
		}
	}
	for _, e := range elements {
		w.complexType(e)
	}
	return w.files()
}

// WriteOne returns a schema of one file. It allows anything in the other namespaces, and returns those.
// It fails if the roots are in several namespaces.
func WriteOne(s *shape.Shape) (text string, unchecked []string, err error) {
	roots := expressible(s, func(string) bool { return true }).Roots
	main := roots[0].Name.Space
	for _, root := range roots {
		if root.Name.Space != main {
			return "", nil, xdm.Errorf("", "the roots %s and %s are in different namespaces, so their XSD is several files",
				roots[0].Name, root.Name).WithHint("name the first with -o FILE")
		}
	}
	s = expressible(s, func(space string) bool {
		if space != main && !slices.Contains(unchecked, space) {
			unchecked = append(unchecked, space)
		}
		return space == main
	})
	return Write(s, "")[0].Text, unchecked, nil
}

// expressible returns the shape with wildcards for what cannot be declared, and for the namespaces that are not kept.
func expressible(s *shape.Shape, keep func(space string) bool) *shape.Shape {
	s = s.Rewritten(func(e *shape.Element) {
		if e.Name.Space == shape.AnySpace && e.Name.Prefix == "" {
			e.Name.Space = ""
		}
	})
	dropped := func(space string) bool { return space == shape.AnySpace || space != "" && !keep(space) }
	s = s.Rewritten(func(e *shape.Element) {
		e.Content = e.Content.Map(func(leaf *shape.Particle) *shape.Particle {
			if leaf.Kind == shape.Wildcard || !dropped(leaf.Element.Name.Space) {
				return leaf
			}
			return &shape.Particle{Kind: shape.Wildcard, Min: 1, Max: 1, Space: strings.TrimPrefix(leaf.Element.Name.Space, shape.AnySpace)}
		})
		e.Attributes = slices.DeleteFunc(slices.Clone(e.Attributes), func(a *shape.Attribute) bool {
			space := a.Name.Space
			if space == xdm.XSISpace {
				return true
			}
			drop := space != xdm.XMLSpace && dropped(space)
			e.AnyAttribute = e.AnyAttribute || drop
			return drop
		})
		e.Types = slices.DeleteFunc(slices.Clone(e.Types), func(name xdm.QName) bool {
			e.Partial = true
			return name.Space == xdm.XSSpace || !keep(name.Space)
		})
		if e.Partial {
			// xs:anyType says nothing of what is in it.
			e.Content, e.Attributes = nil, nil
		}
	})
	for _, root := range s.Roots {
		root.Name.Space = strings.TrimPrefix(root.Name.Space, shape.AnySpace)
	}
	return s
}

type writer struct {
	name     string
	schemas  []*schema
	prefixes shape.Prefixes
	types    map[*shape.Element]xdm.QName
}

// schema is the file of one namespace.
type schema struct {
	space, file string
	body        strings.Builder
	// simple holds the simple types, which come last, and simpleNames their names by their definitions.
	simple      strings.Builder
	simpleNames map[string]string
	typeNames   map[string]bool
}

func (s *schema) line(depth int, format string, args ...any) {
	s.body.WriteString(strings.Repeat("  ", depth))
	fmt.Fprintf(&s.body, format+"\n", args...)
}

// newTypeName returns a name that no type has.
func (s *schema) newTypeName(wanted string) string {
	name := wanted
	for n := 2; s.typeNames[name]; n++ {
		name = fmt.Sprint(wanted, "-", n)
	}
	s.typeNames[name] = true
	return name
}

// schema returns the file for the namespace of a name.
func (w *writer) schema(name xdm.QName) *schema {
	for _, s := range w.schemas {
		if s.space == name.Space {
			return s
		}
	}
	prefix, _, _ := strings.Cut(w.prefixes.Spell(xdm.QName{Space: name.Space, Prefix: name.Prefix, Local: "no-namespace"}), ":")
	s := &schema{space: name.Space, file: w.name, simpleNames: map[string]string{}, typeNames: map[string]bool{}}
	if len(w.schemas) > 0 {
		s.file = strings.TrimSuffix(w.name, ".xsd") + "-" + prefix + ".xsd"
	}
	w.schemas = append(w.schemas, s)
	return s
}

// home returns the file that holds the type of an element.
func (w *writer) home(e *shape.Element) *schema {
	if e.Name.Space == "" {
		return w.schemas[0]
	}
	return w.schema(e.Name)
}

// globalNames returns the names of the elements that need a global declaration.
func (w *writer) globalNames(s *shape.Shape) map[xdm.QName]bool {
	global := map[xdm.QName]bool{}
	for _, root := range s.Roots {
		global[root.Name.Expanded()] = true
	}
	for _, e := range s.Elements() {
		for _, child := range e.Children() {
			if child.Name.Space != "" && child.Name.Space != w.home(e).space {
				global[child.Name.Expanded()] = true
			}
		}
	}
	return global
}

// reserve declares what has a fixed name: the types that xsi:type names, and attributes from other namespaces.
func (w *writer) reserve(elements []*shape.Element) {
	var foreign shape.Element
	for _, e := range elements {
		for _, name := range e.Types {
			if home := w.schema(name); !home.typeNames[name.Local] && xdm.IsNCName(name.Local) {
				home.line(1, `<xs:complexType name="%s" mixed="true">`, home.newTypeName(name.Local))
				w.particle(home, 2, shape.Anything(), true)
				home.line(2, `<xs:anyAttribute processContents="skip"/>`)
				home.line(1, "</xs:complexType>")
			}
		}
		for _, a := range e.Attributes {
			if space := a.Name.Space; space != "" && space != xdm.XMLSpace && space != w.home(e).space {
				foreign.Allow(a)
			}
		}
	}
	for _, a := range foreign.Attributes {
		home := w.schema(a.Name)
		home.line(1, `<xs:attribute name="%s" type="%s"/>`, a.Name.Local, w.simpleType(home, a.Name.Local, a.Value))
	}
}

func (w *writer) files() []File {
	files := make([]File, len(w.schemas))
	for i, s := range w.schemas {
		var b strings.Builder
		b.WriteString("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<xs:schema")
		for _, binding := range w.prefixes.Bindings {
			fmt.Fprintf(&b, ` xmlns:%s="%s"`, binding.Prefix, shape.Escape(binding.URI))
		}
		if s.space != "" {
			fmt.Fprintf(&b, ` targetNamespace="%s" elementFormDefault="qualified"`, shape.Escape(s.space))
		}
		b.WriteString(">\n")
		for _, other := range w.schemas {
			if other != s {
				fmt.Fprintf(&b, "  <xs:import%s schemaLocation=\"%s\"/>\n", optionalAttribute("namespace", other.space), location(other.file))
			}
		}
		files[i] = File{s.file, b.String() + s.body.String() + s.simple.String() + "</xs:schema>\n"}
	}
	return files
}
