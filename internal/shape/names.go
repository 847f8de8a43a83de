package shape

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Namespaces returns each binding that the documents may have, but for that of "xml". If some element is in no
// namespace, the empty binding is among them.
func (s *Shape) Namespaces() []xdm.Binding {
	var bindings []xdm.Binding
	add := func(name xdm.QName, prefixes []string) {
		if name.Space == xdm.XMLSpace || name.Space == AnySpace {
			return
		}
		for _, prefix := range append([]string{name.Prefix}, prefixes...) {
			bindings = appendNew(bindings, xdm.Binding{Prefix: prefix, URI: name.Space})
		}
	}
	for _, e := range s.Elements() {
		add(e.Name, e.Prefixes)
		for _, a := range e.Attributes {
			if a.Name.Space != "" {
				add(a.Name, a.Prefixes)
			}
		}
	}
	return appendNew(bindings, s.Bindings...)
}

// Prefixes gives namespaces distinct prefixes, in a text that is being written.
type Prefixes struct {
	// Bindings lists the prefixes given out, but for "xml".
	Bindings []xdm.Binding
}

// Spell returns a name with the prefix of its namespace, which is the name's own if that is free.
func (p *Prefixes) Spell(name xdm.QName) string {
	switch name.Space {
	case "", AnySpace:
		return name.Local
	case xdm.XMLSpace:
		return "xml:" + name.Local
	}
	for _, binding := range p.Bindings {
		if binding.URI == name.Space {
			return binding.Prefix + ":" + name.Local
		}
	}
	taken := func(b xdm.Binding) bool { return b.Prefix == name.Prefix }
	for n := 1; name.Prefix == "" || slices.ContainsFunc(p.Bindings, taken); n++ {
		name.Prefix = fmt.Sprint("ns", n)
	}
	p.Bindings = append(p.Bindings, xdm.Binding{Prefix: name.Prefix, URI: name.Space})
	return name.String()
}

// Escape returns text as it is written within double quotes, or between tags, in XML.
func Escape(text string) string {
	if !strings.ContainsAny(text, "&<>\"\t\n\r") {
		return text
	}
	return strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;",
		"\t", "&#9;", "\n", "&#10;", "\r", "&#13;").Replace(text)
}

// List joins the first few names for a message.
func List(names []string) string {
	const shown = 8
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}
