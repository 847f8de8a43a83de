package xsd

import (
	"fmt"
	"net/url"
	"strings"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// largestBound is the most that is written as a limit: validators make a state for each occurrence, or refuse.
const largestBound = 1 << 29

func optionalAttribute(name, value string) string {
	if value == "" {
		return ""
	}
	return fmt.Sprintf(` %s="%s"`, name, shape.Escape(value))
}

func location(file string) string { return shape.Escape((&url.URL{Path: file}).String()) }

func isSimple(e *shape.Element) bool {
	return e.Text != nil && e.Content == nil && len(e.Attributes) == 0 && !e.AnyAttribute
}

// declaration returns the attributes that declare an element.
func (w *writer) declaration(e *shape.Element) string {
	text := fmt.Sprintf(` name="%s" type="%s"`, e.Name.Local, w.typeOf(e))
	if e.Nillable || e.Partial {
		text += ` nillable="true"`
	}
	return text
}

func (w *writer) typeOf(e *shape.Element) string {
	home := w.home(e)
	switch {
	case e.Partial:
		return "xs:anyType"
	case isSimple(e):
		return w.simpleType(home, e.Name.Local, *e.Text)
	}
	if _, named := w.types[e]; !named {
		w.types[e] = xdm.QName{Space: home.space, Local: home.newTypeName(e.Name.Local)}
	}
	return w.prefixes.Spell(w.types[e])
}

// simpleType returns the name of a value's type, which it defines in home unless it is built in.
func (w *writer) simpleType(home *schema, owner string, v shape.Value) string {
	base := "xs:" + v.TypeName()
	var name, definition string
	switch {
	case v.AnyText():
		return base
	case v.OrEmpty:
		v.OrEmpty = false
		name, definition = v.TypeName()+"-or-empty", fmt.Sprintf(`    <xs:union memberTypes="%s">
      <xs:simpleType>
        <xs:restriction base="xs:token">
          <xs:length value="0"/>
        </xs:restriction>
      </xs:simpleType>
    </xs:union>
`, w.simpleType(home, owner, v))
	case len(v.Choices) > 0:
		name, definition = owner+"-value", fmt.Sprintf("    <xs:restriction base=\"%s\">\n", base)
		for _, choice := range v.Choices {
			definition += fmt.Sprintf("      <xs:enumeration value=\"%s\"/>\n", shape.Escape(choice))
		}
		definition += "    </xs:restriction>\n"
	default:
		return base
	}
	if home.simpleNames[definition] == "" {
		home.simpleNames[definition] = home.newTypeName(name)
		fmt.Fprintf(&home.simple, "  <xs:simpleType name=\"%s\">\n%s  </xs:simpleType>\n", home.simpleNames[definition], definition)
	}
	return w.prefixes.Spell(xdm.QName{Space: home.space, Local: home.simpleNames[definition]})
}

// complexType defines the type of an element that needs one.
func (w *writer) complexType(e *shape.Element) {
	if e.Partial || isSimple(e) {
		return
	}
	home, mixed := w.home(e), ""
	if e.Text != nil && e.Content != nil {
		mixed = ` mixed="true"`
	}
	w.typeOf(e)
	home.line(1, `<xs:complexType name="%s"%s>`, w.types[e].Local, mixed)
	if e.Text != nil && e.Content == nil {
		home.line(2, "<xs:simpleContent>")
		home.line(3, `<xs:extension base="%s">`, w.simpleType(home, e.Name.Local, *e.Text))
		w.attributes(home, 4, e)
		home.line(3, "</xs:extension>")
		home.line(2, "</xs:simpleContent>")
	} else {
		w.particle(home, 2, e.Content, true)
		w.attributes(home, 2, e)
	}
	home.line(1, "</xs:complexType>")
}

func (w *writer) particle(home *schema, depth int, p *shape.Particle, outermost bool) {
	if p == nil {
		return
	}
	if outermost && len(p.Parts) == 0 {
		p = &shape.Particle{Kind: shape.Sequence, Parts: []*shape.Particle{p}, Min: 1, Max: 1}
	}
	switch {
	case p.Kind == shape.Wildcard:
		home.line(depth, `<xs:any%s processContents="skip"%s/>`, optionalAttribute("namespace", p.Space), occurs(p))
	case p.Kind != shape.Child:
		tag := [...]string{shape.Sequence: "xs:sequence", shape.Choice: "xs:choice", shape.All: "xs:all"}[p.Kind]
		home.line(depth, "<%s%s>", tag, occurs(p))
		for _, part := range p.Parts {
			w.particle(home, depth+1, part, false)
		}
		home.line(depth, "</%s>", tag)
	case p.Element.Name.Space == home.space:
		home.line(depth, "<xs:element%s%s/>", w.declaration(p.Element), occurs(p))
	case p.Element.Name.Space == "":
		home.line(depth, `<xs:element%s form="unqualified"%s/>`, w.declaration(p.Element), occurs(p))
	default:
		home.line(depth, `<xs:element ref="%s"%s/>`, w.prefixes.Spell(p.Element.Name), occurs(p))
	}
}

func occurs(p *shape.Particle) string {
	var b strings.Builder
	if p.Min != 1 {
		fmt.Fprintf(&b, ` minOccurs="%d"`, min(p.Min, largestBound))
	}
	if p.Max > largestBound {
		b.WriteString(` maxOccurs="unbounded"`)
	} else if p.Max != 1 {
		fmt.Fprintf(&b, ` maxOccurs="%d"`, p.Max)
	}
	return b.String()
}

func (w *writer) attributes(home *schema, depth int, e *shape.Element) {
	wildcard := ""
	for _, a := range e.Attributes {
		use := ""
		if a.Required {
			use = ` use="required"`
		}
		switch a.Name.Space {
		case xdm.XMLSpace:
			// To declare xml:lang would take a file of its own.
			wildcard = xdm.XMLSpace
		case "":
			home.line(depth, `<xs:attribute name="%s" type="%s"%s/>`, a.Name.Local, w.simpleType(home, a.Name.Local, a.Value), use)
		case home.space:
			home.line(depth, `<xs:attribute name="%s" type="%s" form="qualified"%s/>`, a.Name.Local, w.simpleType(home, a.Name.Local, a.Value), use)
		default:
			home.line(depth, `<xs:attribute ref="%s"%s/>`, w.prefixes.Spell(a.Name), use)
		}
	}
	if e.AnyAttribute {
		wildcard = "##any"
	}
	if wildcard != "" {
		home.line(depth, `<xs:anyAttribute namespace="%s" processContents="skip"/>`, wildcard)
	}
}
