package xmlread

import (
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// dtd is what the internal subset adds to a document, besides entities.
type dtd struct {
	xdm.Doctype
	// lists holds the declared attributes by the name of their element.
	lists map[string]*attributeList
}

type attributeList struct {
	byName   map[string]*attributeRule
	defaults []*attributeRule
}

type attributeRule struct {
	name *name
	// tokenized says that the type is not CDATA, so that spaces collapse.
	tokenized bool
	value     string
	// given is set while a tag that has the attribute is dealt with.
	given bool
}

func (d *dtd) hasAttributeLists() bool { return d != nil && d.lists != nil }

func collapseSpaces(value string) string {
	if !strings.Contains(value, " ") {
		return value
	}
	return strings.Join(strings.FieldsFunc(value, func(r rune) bool { return r == ' ' }), " ")
}

// applyAttributeList normalizes p.attributes by their declared types, and adds the defaults.
func (p *parser) applyAttributeList(element *name, at int) *fault {
	if !p.dtd.hasAttributeLists() || p.dtd.lists[element.text] == nil {
		return nil
	}
	list := p.dtd.lists[element.text]
	for i := range p.attributes {
		a := &p.attributes[i]
		if rule := list.byName[a.name.text]; rule != nil {
			if rule.given = true; rule.tokenized {
				a.value = collapseSpaces(a.value)
			}
		}
	}
	added := 0
	for _, rule := range list.defaults {
		if !rule.given {
			p.attributes = append(p.attributes, attribute{rule.name, rule.value, at})
			added += len(rule.value) + 1
		}
		rule.given = false
	}
	if f := p.entities.charge(added); f != nil {
		return f.placed(at)
	}
	return nil
}

// dtdParser reads a document type declaration.
type dtdParser struct {
	cursor
	dtd        dtd
	entities   *expander
	parameters map[string]*entity
}

func parseDoctype(text string, entities *expander) (*dtd, *fault) {
	p := &dtdParser{cursor: cursor{text: text}, entities: entities, parameters: map[string]*entity{}}
	entities.general = map[string]*entity{}
	p.need(doctypeStart)
	p.needSpace()
	p.dtd.Name = p.name()
	if p.space() && nameLength(p.rest()) > 0 {
		p.dtd.PublicID, p.dtd.SystemID = p.externalID(false)
		entities.unread = true
		p.space()
	}
	if p.take("[") {
		start := p.at
		p.declarations()
		p.dtd.InternalSubset = text[start:p.at]
		p.need("]")
		p.space()
	}
	if p.need(">"); !p.done() {
		p.expected("the end of the document type declaration")
	}
	return &p.dtd, p.fault
}

func (p *dtdParser) externalID(publicAlone bool) (public, system string) {
	if p.take("PUBLIC") {
		p.needSpace()
		public = p.quoted()
		if bad := strings.TrimLeft(public, letters+digits+" \r\n-'()+,./:=?;!*#@$_%"); bad != "" {
			p.fail("%s is not allowed in a public identifier", describe(bad))
		}
		if spaced := p.space(); publicAlone && !p.atQuote() {
			return public, ""
		} else if !spaced {
			p.expected("white space and a system identifier")
		}
	} else if p.take("SYSTEM") {
		p.needSpace()
	} else {
		p.expected("SYSTEM or PUBLIC")
	}
	return public, p.quoted()
}

// declarations reads up to a ']' or the end of the text.
func (p *dtdParser) declarations() {
	for p.space(); !p.done() && p.text[p.at] != ']'; p.space() {
		switch {
		case p.take("%"):
			p.parameterReference()
		case p.take("<!--"):
			if p.until("--"); !p.take(">") {
				p.fail(`"--" is not allowed within a comment`)
			}
		case p.take("<?"):
			if target, _, problem := splitInstruction(p.until("?>")); problem != "" {
				p.fail("%s", problem)
			} else if target == "xml" {
				p.fail("the XML declaration may stand only at the very start")
			}
		case p.take("<!ELEMENT"):
			p.declaration(p.element)
		case p.take("<!ATTLIST"):
			p.declaration(p.attributeList)
		case p.take("<!ENTITY"):
			p.declaration(p.entity)
		case p.take("<!NOTATION"):
			p.declaration(p.notation)
		default:
			p.expected("a declaration in the internal subset")
		}
	}
}

func (p *dtdParser) declaration(body func()) {
	p.needSpace()
	body()
	p.space()
	p.need(">")
}

func (p *dtdParser) parameterReference() {
	at := p.at - 1
	name := p.name()
	p.need(";")
	e := p.parameters[name]
	switch {
	case p.fault != nil:
		return
	case e == nil && !p.entities.unread:
		p.failWith(faultf(at, "the parameter entity %%%s; is not defined", name))
		return
	case e == nil || e.external:
		p.entities.unread = true
		return
	}
	f := p.entities.open(e)
	if f == nil {
		outer := p.cursor
		p.cursor = cursor{text: e.text}
		if p.declarations(); !p.done() {
			p.expected("a declaration")
		}
		f, p.cursor = p.entities.within(e, p.fault), outer
		p.entities.leave(e)
	}
	if f != nil {
		p.failWith(f.placed(at))
	}
}

func (p *dtdParser) notation() {
	p.nameWithoutColon()
	p.needSpace()
	p.externalID(true)
}

func (p *dtdParser) element() {
	p.name()
	if p.needSpace(); p.take("EMPTY") || p.take("ANY") {
		return
	}
	p.need("(")
	if p.space(); !p.take("#PCDATA") {
		p.group(1)
		return
	}
	names := false
	for p.space(); p.take("|"); p.space() {
		p.space()
		p.name()
		names = true
	}
	if p.need(")"); !p.take("*") && names {
		p.expected("'*' after a mixed content model")
	}
}

// group reads a content model after its '('.
func (p *dtdParser) group(depth int) {
	if limit := p.entities.limits.DocumentDepth; depth > limit {
		p.failWith(exceeded(p.at, "document-depth", "a content model is nested too deeply", limit))
	}
	for separator := ""; p.fault == nil; p.need(separator) {
		if p.space(); p.take("(") {
			p.group(depth + 1)
		} else {
			p.name()
			p.occurrence()
		}
		if p.space(); p.take(")") {
			p.occurrence()
			return
		}
		if separator == "" {
			if separator = ","; strings.HasPrefix(p.rest(), "|") {
				separator = "|"
			}
		}
	}
}

func (p *dtdParser) occurrence() { _ = p.take("?") || p.take("*") || p.take("+") }

func (p *dtdParser) attributeList() {
	element := p.name()
	for p.space() && nameLength(p.rest()) > 0 {
		text := p.name()
		rule := &attributeRule{name: splitName(text)}
		if rule.name == nil {
			p.fail("%q is not a valid attribute name", text)
		}
		p.needSpace()
		kind := p.attributeType()
		rule.tokenized = kind != "CDATA"
		p.needSpace()
		if hasDefault := p.attributeDefault(rule); p.fault == nil {
			p.dtd.addRule(element, rule, kind, hasDefault)
		}
	}
}

func (p *dtdParser) attributeType() string {
	kind, member := "", p.nameToken
	if !strings.HasPrefix(p.rest(), "(") {
		switch kind = p.name(); kind {
		case "CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS":
			return kind
		case "NOTATION":
			p.needSpace()
			member = p.name
		default:
			p.fail("%s is not an attribute type", kind)
		}
	}
	p.need("(")
	for more := true; more; more = p.take("|") {
		p.space()
		member()
		p.space()
	}
	p.need(")")
	return kind
}

func (p *dtdParser) attributeDefault(rule *attributeRule) bool {
	if p.take("#REQUIRED") || p.take("#IMPLIED") {
		return false
	}
	if p.take("#FIXED") {
		p.needSpace()
	}
	at := p.at + 1
	value, f := p.entities.attributeValue(p.quoted(), at)
	p.failWith(f)
	if rule.value = value; rule.tokenized {
		rule.value = collapseSpaces(value)
	}
	return true
}

// addRule keeps the first declaration of each attribute.
func (d *dtd) addRule(element string, rule *attributeRule, kind string, hasDefault bool) {
	if d.lists == nil {
		d.lists, d.AttributeTypes = map[string]*attributeList{}, map[[2]string]string{}
	}
	if d.lists[element] == nil {
		d.lists[element] = &attributeList{byName: map[string]*attributeRule{}}
	}
	list := d.lists[element]
	if list.byName[rule.name.text] != nil {
		return
	}
	if list.byName[rule.name.text] = rule; hasDefault {
		list.defaults = append(list.defaults, rule)
	}
	if strings.HasPrefix(kind, "ID") {
		d.AttributeTypes[[2]string{element, rule.name.text}] = kind
	}
}

func (p *dtdParser) entity() {
	table, parameter := p.entities.general, p.take("%")
	if parameter {
		p.needSpace()
		table = p.parameters
	}
	e := &entity{name: p.nameWithoutColon()}
	if p.needSpace(); p.atQuote() {
		e.text = p.entityValue()
	} else {
		e.external = true
		if p.externalID(false); p.space() && !parameter && p.take("NDATA") {
			p.needSpace()
			p.name()
		}
	}
	if table[e.name] == nil {
		table[e.name] = e
	}
}

// entityValue replaces character references only; those to entities wait until the entity is used.
func (p *dtdParser) entityValue() string {
	at := p.at + 1
	raw := p.quoted()
	var out []byte
	for i := 0; i < len(raw); i++ {
		if raw[i] == '%' {
			p.failWith(faultf(at+i, "'%%' is not allowed in an entity value of the internal subset").withHint("write &#37;"))
		}
		if raw[i] != '&' {
			out = append(out, raw[i])
			continue
		}
		ref, f := readReference(raw[i:])
		switch {
		case f != nil:
			p.failWith(f.placed(at + i))
		case raw[i+1] == '#':
			out = utf8.AppendRune(out, ref.char)
			i += ref.length - 1
		default:
			out = append(out, '&')
		}
	}
	return string(out)
}
