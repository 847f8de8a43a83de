package dtd

import (
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Read returns the shape of a DTD. Its roots are the elements that no other contains.
// readFile gives the text of the DTD and of its local modules.
func Read(path string, readFile func(path string) (string, error), reading shape.Reading) (*shape.Shape, error) {
	text, err := readFile(path)
	if err != nil {
		return nil, err
	}
	p := &parser{
		scanner: scanner{
			Reading: reading, readFile: readFile, entities: map[string]entity{},
			inputs: []*input{{Pos: xdm.Pos{Source: &xdm.Source{Name: path, Text: text}}, isFile: true}},
		},
		general:  map[string]string{"amp": "&", "lt": "<", "gt": ">", "quot": `"`, "apos": "'"},
		elements: map[string]*shape.Element{},
	}
	if p.declarations(); p.err != nil {
		return nil, p.err
	}
	if len(p.declared) == 0 {
		return nil, &xdm.Error{Message: "the DTD declares no element", Place: xdm.Place{File: path}}
	}
	p.bindPrefixes()
	return &shape.Shape{Roots: shape.Tops(p.declared), Bindings: p.bindings}, nil
}

type parser struct {
	scanner
	general map[string]string
	// elements holds each name that was mentioned. It is Partial until it is declared, and has no namespace until
	// the end.
	elements map[string]*shape.Element
	declared []*shape.Element
	bindings []xdm.Binding
	// sections is the number of open INCLUDE sections.
	sections int
	// wrapped is set within <!DOCTYPE name [ ... ]>, which some people leave around a DTD.
	wrapped bool
}

func (p *parser) declarations() {
	for p.err == nil {
		switch {
		case p.next("<!--"):
			p.through("-->")
		case p.accept("<?"):
			p.through("?>")
		case p.accept("<!["):
			p.section()
		case p.sections > 0 && p.accept("]]>"):
			p.sections--
		case len(p.elements) == 0 && !p.wrapped && p.accept("<!DOCTYPE"):
			p.name("the root's name")
			p.expect("[")
			p.wrapped = true
		case p.wrapped && p.accept("]"):
			p.expect(">")
			p.wrapped = false
		case p.accept("<!"):
			p.declaration()
		case p.err == errUnknownEntity:
			p.err = nil
		case p.rest() != "":
			p.fail("expected a declaration such as <!ELEMENT in the DTD")
		case p.sections > 0:
			p.fail("the closing ]]> is missing")
		default:
			return
		}
	}
}

func (p *parser) section() {
	keyword := p.token("INCLUDE or IGNORE")
	if p.err == errUnknownEntity {
		p.err, keyword = nil, "IGNORE"
	}
	p.expect("[")
	switch keyword {
	case "INCLUDE":
		p.sections++
	case "IGNORE":
		for open := 1; open > 0 && p.err == nil; open-- {
			open += strings.Count(p.through("]]>"), "<![")
		}
	default:
		p.fail("expected INCLUDE or IGNORE in the DTD")
	}
}

func (p *parser) declaration() {
	switch {
	case p.accept("ELEMENT"):
		p.elementDeclaration()
	case p.accept("ATTLIST"):
		p.attributeList()
	case p.accept("ENTITY"):
		p.entityDeclaration()
	case p.accept("NOTATION"):
		p.skipDeclaration()
		return
	default:
		p.fail("expected ELEMENT, ATTLIST, ENTITY or NOTATION in the DTD")
	}
	if p.expect(">"); p.err == errUnknownEntity {
		p.err = nil
		p.skipDeclaration()
	}
}

func (p *parser) element(name string) *shape.Element {
	if p.elements[name] == nil {
		p.elements[name] = shape.Unknown(splitName(name))
	}
	return p.elements[name]
}

func splitName(name string) xdm.QName {
	prefix, local, _ := xdm.SplitQName(name)
	return xdm.QName{Prefix: prefix, Local: local}
}

func (p *parser) elementDeclaration() {
	e := p.element(p.name("an element's name"))
	if p.err != nil {
		return
	}
	if slices.Contains(p.declared, e) {
		p.fail("the element %s is declared twice", e.Name)
	}
	p.declared = append(p.declared, e)
	switch {
	case p.next("EMPTY"):
	case p.accept("ANY"):
		e.Content, e.Text = shape.Anything(), &shape.Value{}
	default:
		p.expect("(")
		if p.next("#PCDATA") {
			e.Content, e.Text = p.mixed(), &shape.Value{}
		} else {
			e.Content = p.group(1)
		}
	}
	if e.Partial = p.err != nil; e.Partial {
		e.Content = nil
	}
}

// mixed reads what follows "(#PCDATA".
func (p *parser) mixed() *shape.Particle {
	var children []*shape.Particle
	for p.next("|") {
		children = append(children, shape.One(p.element(p.name("an element's name"))))
	}
	p.expect(")")
	if !p.accept("*") && len(children) > 0 {
		p.fail(`expected "*" after a list that starts with #PCDATA`)
	}
	return shape.Or(children...).Loosened()
}

// group reads what follows "(".
func (p *parser) group(depth int) *shape.Particle {
	if depth > p.Limits.DocumentDepth {
		p.fail("%w", &limits.Exceeded{Setting: "document-depth", What: "a content model is nested too deeply", Limit: p.Limits.DocumentDepth})
	}
	parts := []*shape.Particle{p.particle(depth)}
	separator, combine := ",", shape.Seq
	if p.skip(); strings.HasPrefix(p.rest(), "|") {
		separator, combine = "|", shape.Or
	}
	for p.next(separator) {
		parts = append(parts, p.particle(depth))
	}
	p.expect(")")
	return p.repeated(combine(parts...))
}

func (p *parser) particle(depth int) *shape.Particle {
	if p.next("(") {
		return p.group(depth + 1)
	}
	return p.repeated(shape.One(p.element(p.name("an element's name"))))
}

func (p *parser) repeated(particle *shape.Particle) *shape.Particle {
	switch {
	case p.next("?"):
		return particle.Times(0, 1)
	case p.accept("*"):
		return particle.Times(0, shape.Unbounded)
	case p.accept("+"):
		return particle.Times(1, shape.Unbounded)
	}
	return particle
}

func (p *parser) attributeList() {
	e := p.element(p.name("an element's name"))
	for p.skip(); p.err == nil && !strings.HasPrefix(p.rest(), ">"); p.skip() {
		a := &shape.Attribute{Name: splitName(p.name("an attribute's name")), Value: p.attributeType()}
		preset := p.attributeDefault(a)
		switch {
		case p.err != nil:
		case a.Name.Prefix == "xmlns":
			p.declare(e, a.Name.Local, preset)
		case a.Name.String() == "xmlns":
			p.declare(e, "", preset)
		case !slices.ContainsFunc(e.Attributes, func(earlier *shape.Attribute) bool { return earlier.Name == a.Name }):
			e.Attributes = append(e.Attributes, a)
		}
	}
	e.AnyAttribute = e.AnyAttribute || p.err != nil
}

func (p *parser) attributeType() shape.Value {
	if p.next("NOTATION"); p.next("(") {
		value := shape.Value{Type: "token"}
		for more := true; more; more = p.next("|") {
			if choice := p.token("a value"); !slices.Contains(value.Choices, choice) {
				value.Choices = append(value.Choices, choice)
			}
		}
		p.expect(")")
		return value
	}
	switch keyword := p.token("an attribute's type"); keyword {
	case "CDATA":
	case "ID", "IDREF", "ENTITY", "NMTOKEN":
		return shape.Value{Type: "NMTOKEN"}
	case "IDREFS", "ENTITIES", "NMTOKENS":
		return shape.Value{Type: "NMTOKENS"}
	default:
		p.fail("%s is not a type of attribute", keyword)
	}
	return shape.Value{}
}

// attributeDefault returns the attribute's fixed or default value, if it has one.
func (p *parser) attributeDefault(a *shape.Attribute) *string {
	if a.Required = p.next("#REQUIRED"); a.Required || p.accept("#IMPLIED") {
		return nil
	}
	fixed := p.accept("#FIXED")
	value := p.expand(p.literal(), '&', func(name string) string {
		p.spend(len(p.general[name]))
		return p.general[name]
	})
	if fixed {
		a.Value.Choices = []string{value}
	}
	return &value
}

func (p *parser) entityDeclaration() {
	isParameter := p.next("%")
	name := p.token("an entity's name")
	e := entity{external: !p.atLiteral(), base: p.position().Source.Name}
	if e.external {
		if p.accept("PUBLIC") {
			p.literal()
		} else {
			p.expect("SYSTEM")
		}
		if e.system = p.literal(); p.next("NDATA") {
			p.token("a notation's name")
		}
	} else {
		e.text = p.expand(p.literal(), '%', func(name string) string {
			source, _ := p.resolve(name)
			return source.Text
		})
	}
	// The first declaration of a name holds.
	if _, known := p.entities[name]; isParameter && !known && p.err == nil {
		p.entities[name] = e
	} else if _, known := p.general[name]; !isParameter && !known {
		p.general[name] = e.text
	}
}
