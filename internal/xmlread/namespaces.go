package xmlread

import (
	"fmt"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// scope holds the namespace bindings in force.
type scope struct {
	spaces map[string]string
	// hidden holds what the declarations of the open elements replaced.
	hidden []hiddenBinding
	// version changes whenever spaces does.
	version uint64
}

type hiddenBinding struct {
	xdm.Binding
	// depth counts the ancestors of the element that hides it.
	depth int
}

func (s *scope) declare(binding xdm.Binding, depth int) {
	old := s.spaces[binding.Prefix]
	if old == binding.URI {
		return
	}
	if s.spaces == nil {
		s.spaces = map[string]string{}
	}
	s.hidden = append(s.hidden, hiddenBinding{xdm.Binding{Prefix: binding.Prefix, URI: old}, depth})
	s.spaces[binding.Prefix] = binding.URI
	s.version++
}

// leave undoes the declarations of the element at depth.
func (s *scope) leave(depth int) {
	for last := len(s.hidden) - 1; last >= 0 && s.hidden[last].depth == depth; last-- {
		s.spaces[s.hidden[last].Prefix] = s.hidden[last].URI
		s.hidden = s.hidden[:last]
		s.version++
	}
}

// resolve brings n.resolved up to date, and reports whether the prefix is bound.
func (s *scope) resolve(n *name) bool {
	space := s.spaces[n.prefix]
	if n.prefix == "xml" {
		space = xdm.XMLSpace
	} else if space == "" && n.prefix != "" {
		return false
	}
	if n.version == 0 || space != n.space {
		n.space, n.resolved = space, xdm.Intern(xdm.QName{Space: space, Prefix: n.prefix, Local: n.local})
	}
	n.version = s.version
	return true
}

func (n *name) inNoNamespace() xdm.Name {
	if n.unprefixed.ID == 0 {
		n.unprefixed = xdm.LocalName(n.local)
	}
	return n.unprefixed
}

func unboundPrefix(at int, n *name) *fault {
	if n.prefix == "xmlns" {
		return faultf(at, "an element cannot have the prefix xmlns")
	}
	return faultf(at, "the prefix %s of %s is not declared", n.prefix, n.text).
		withHint(fmt.Sprintf(`add xmlns:%s="..." to this element or one around it`, n.prefix))
}

// attribute is one that a tag gives or the DTD adds.
type attribute struct {
	name  *name
	value string
	at    int
}

// binding returns what a namespace declaration declares.
func (a *attribute) binding() xdm.Binding {
	if a.name.prefix == "" {
		return xdm.Binding{URI: a.value}
	}
	return xdm.Binding{Prefix: a.name.local, URI: a.value}
}

func checkBinding(b xdm.Binding, at int) *fault {
	switch {
	case b.Prefix == "xmlns" || b.URI == xdm.XMLNSSpace:
		return faultf(at, "the prefix xmlns and its namespace cannot be declared")
	case (b.Prefix == "xml") != (b.URI == xdm.XMLSpace):
		return faultf(at, "the prefix xml and the namespace %s belong only to each other", xdm.XMLSpace)
	case b.Prefix != "" && b.URI == "":
		return faultf(at, "the prefix %s cannot be bound to an empty namespace name", b.Prefix)
	}
	return nil
}

// startScopedElement is startElement for a tag whose attributes must all be known before any event is sent.
func (p *parser) startScopedElement(b *block, i int) (int, *fault) {
	n, at := b.names[b.tokens[i].name], int(b.tokens[i].start)
	p.attributes = p.attributes[:0]
	for ; i+1 < len(b.tokens) && b.tokens[i+1].kind == attributeToken; i++ {
		t := &b.tokens[i+1]
		value, f := p.attributeValue(b, t)
		if f != nil {
			return i, f
		}
		p.attributes = append(p.attributes, attribute{b.names[t.name], value, int(t.start)})
	}
	if f := p.applyAttributeList(n, at); f != nil {
		return i, f
	}
	if f := p.declareNamespaces(); f != nil {
		return i, f
	}
	if n.version != p.scope.version && !p.scope.resolve(n) {
		return i, unboundPrefix(at+1, n)
	}
	if f := p.resolveAttributes(); f != nil {
		return i, f
	}
	p.open = append(p.open, n)
	p.sendTag(n)
	return i, nil
}

func (p *parser) declareNamespaces() *fault {
	for i := range p.attributes {
		if a := &p.attributes[i]; a.name.declares {
			a.value = strings.Clone(a.value)
			if f := checkBinding(a.binding(), a.at); f != nil {
				return f
			}
			p.scope.declare(a.binding(), len(p.open))
		}
	}
	return nil
}

func (p *parser) resolveAttributes() *fault {
	seen := map[xdm.NameID]*name{}
	for _, a := range p.attributes {
		if a.name.declares || a.name.prefix == "" {
			continue
		}
		if a.name.version != p.scope.version && !p.scope.resolve(a.name) {
			return unboundPrefix(a.at, a.name)
		}
		if other := seen[a.name.resolved.ID]; other != nil {
			return faultf(a.at, "the attributes %s and %s have the same namespace and local name", other.text, a.name.text)
		}
		seen[a.name.resolved.ID] = a.name
	}
	return nil
}

func (p *parser) sendTag(n *name) {
	p.w.StartElement(n.resolved)
	for i := range p.attributes {
		if a := &p.attributes[i]; a.name.declares && a.binding().Prefix != "xml" {
			p.w.Namespace(a.binding())
		}
	}
	for _, a := range p.attributes {
		switch {
		case a.name.declares:
		case a.name.prefix == "":
			p.w.Attribute(a.name.inNoNamespace(), a.value)
		default:
			p.w.Attribute(a.name.resolved, a.value)
		}
	}
}
