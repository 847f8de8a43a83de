package dtd

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// declare notes an xmlns attribute. Without a preset value, its namespace is not known.
func (p *parser) declare(e *shape.Element, prefix string, preset *string) {
	binding := xdm.Binding{Prefix: prefix, URI: shape.AnySpace}
	if preset != nil {
		binding.URI = *preset
	}
	if !slices.Contains(e.Declares, prefix) {
		e.Declares = append(e.Declares, prefix)
	}
	if !slices.Contains(p.bindings, binding) {
		p.bindings = append(p.bindings, binding)
	}
}

// bindPrefixes gives the names their namespaces, where the DTD binds a prefix to one URI only.
func (p *parser) bindPrefixes() {
	spaces := map[string]string{}
	for _, binding := range p.bindings {
		if _, twice := spaces[binding.Prefix]; twice {
			binding.URI = shape.AnySpace
		}
		spaces[binding.Prefix] = binding.URI
	}
	spaces["xml"] = xdm.XMLSpace
	// A default namespace that only an inner element declares does not hold for the others.
	for _, root := range shape.Tops(p.declared) {
		if _, declared := spaces[""]; declared && !slices.Contains(root.Declares, "") {
			spaces[""] = shape.AnySpace
		}
	}
	bind := func(name *xdm.QName) {
		space, bound := spaces[name.Prefix]
		if name.Space = space; !bound && name.Prefix != "" {
			name.Space = shape.AnySpace
		}
	}
	for _, e := range p.elements {
		bind(&e.Name)
		for _, a := range e.Attributes {
			if a.Name.Prefix != "" {
				bind(&a.Name)
			}
		}
	}
	p.bindings = slices.DeleteFunc(p.bindings, func(b xdm.Binding) bool { return b.URI == shape.AnySpace })
}
