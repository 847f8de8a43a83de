package xsd

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// within runs read for a definition, unless that is being read already.
func (r *reader) within(definition node, read func()) {
	switch r.visits++; {
	case r.active[definition.Node]:
		r.stop(definition.fault("the definition is circular"))
	case r.visits > limits.SchemaParts:
		r.stop(definition.fault("the schema expands to more than %d parts", limits.SchemaParts))
	case r.err == nil:
		r.active[definition.Node] = true
		read()
		delete(r.active, definition.Node)
	}
}

// declaredName is the name that an element or attribute declaration gives.
func (r *reader) declaredName(n node) xdm.QName {
	name := xdm.QName{Local: n.get("name")}
	if !xdm.IsNCName(name.Local) {
		r.stop(n.fault("%q is not a valid name", name.Local))
	}
	form := cmp.Or(n.get("form"), node{Node: n.in.root}.get(n.tag()+"FormDefault"))
	if n.Parent() != n.in.root && n.Parent().QName().Local != "override" && form != "qualified" {
		return name
	}
	name.Space = n.in.space
	if name.Space != "" && (n.tag() == "attribute" || name.Space != r.main.space) {
		name.Prefix = r.prefix(n, name.Space)
	}
	return name
}

// prefix returns a namespace's own prefix: if it can, the one that the main file or else n's file binds.
func (r *reader) prefix(n node, space string) string {
	name := xdm.QName{Space: space, Local: "_"}
	for _, binding := range slices.Concat(n.InScope(), r.main.root.InScope()) {
		if binding.URI == space && binding.Prefix != "" {
			name.Prefix = binding.Prefix
		}
	}
	prefix, _, _ := strings.Cut(r.prefixes.Spell(name), ":")
	return prefix
}

// element returns the element of a declaration. It is filled in later, as it may contain itself.
func (r *reader) element(declaration node) *shape.Element {
	if r.elements[declaration.Node] == nil {
		r.elements[declaration.Node] = &shape.Element{Name: r.declaredName(declaration)}
		r.unfilled = append(r.unfilled, declaration)
	}
	return r.elements[declaration.Node]
}

func (r *reader) fill(declaration node) {
	e := r.elements[declaration.Node]
	name := e.Name
	*e = r.declaredBody(declaration)
	e.Name, e.Nillable = name, declaration.is("nillable")
	_, hasDefault := declaration.lookup("default")
	fixed, isFixed := declaration.lookup("fixed")
	if e.Text != nil && (hasDefault || isFixed) {
		e.Text = new(*e.Text)
		if e.Text.OrEmpty = true; isFixed {
			e.Text.Choices = []string{fixed}
		}
	}
	if e.Nillable {
		nilName := xdm.QName{Space: xdm.XSISpace, Prefix: "xsi", Local: "nil"}
		e.Attributes = append(slices.Clip(e.Attributes), &shape.Attribute{Name: nilName, Value: shape.Value{Type: "boolean"}})
	}
}

// declaredBody returns what an element's type allows.
func (r *reader) declaredBody(declaration node) shape.Element {
	if definition, ok := declaration.child("complexType", "simpleType"); ok {
		return r.body(definition)
	}
	if lexical := declaration.get("type"); lexical != "" {
		body := r.namedBody(declaration, lexical)
		r.admitDerived(&body, declaration.resolve(lexical).Expanded())
		return body
	}
	body := shape.Element{Partial: true}
	for _, lexical := range strings.Fields(declaration.get("substitutionGroup")) {
		if head, ok := r.find(declaration, "element", lexical); ok {
			r.within(head, func() { body = r.declaredBody(head) })
		}
	}
	return body
}

// admitDerived notes that xsi:type may give an element a type that extends its own, with more in it.
func (r *reader) admitDerived(body *shape.Element, base xdm.QName) {
	if base.Space == xdm.XSSpace {
		return
	}
	for _, definition := range r.derived[base] {
		name := xdm.QName{Space: definition.in.space, Local: definition.get("name")}
		if !slices.Contains(body.Types, name) {
			body.Types = append(slices.Clip(body.Types), name)
			r.admitDerived(body, name)
		}
	}
}

func (r *reader) namedBody(n node, lexical string) shape.Element {
	if name := n.resolve(lexical); name.Space == xdm.XSSpace && name.Local != "anyType" {
		return shape.Element{Text: new(r.builtIn(n, name))}
	} else if name.Space != xdm.XSSpace {
		if definition, ok := r.find(n, "type", lexical); ok {
			return r.body(definition)
		}
	}
	return shape.Element{Partial: true}
}

// derivation returns the extension or restriction that makes a complex type.
func derivation(definition node) (node, bool) {
	if content, ok := definition.child("complexContent", "simpleContent"); ok {
		return content.child("extension", "restriction")
	}
	return node{}, false
}

// body returns what a type allows, as an element without a name.
func (r *reader) body(definition node) shape.Element {
	if r.bodies[definition.Node] == nil {
		body := &shape.Element{}
		r.within(definition, func() {
			if definition.tag() == "simpleType" {
				body.Text = new(r.simpleType(definition))
			} else {
				body = r.complexType(definition)
			}
		})
		r.bodies[definition.Node] = body
	}
	return *r.bodies[definition.Node]
}

func (r *reader) complexType(definition node) *shape.Element {
	body, own := &shape.Element{}, definition
	if step, derived := derivation(definition); derived {
		*body, own = r.namedBody(step, step.get("base")), step
		body.Attributes = slices.Clone(body.Attributes)
		if _, simple := definition.child("simpleContent"); simple && step.tag() == "restriction" && body.Text != nil {
			body.Content, body.Text = nil, new(restricted(*body.Text, step))
		} else if step.tag() == "restriction" {
			isAnyType := step.resolve(step.get("base")).Space == xdm.XSSpace
			*body = shape.Element{Attributes: body.Attributes, AnyAttribute: body.Partial && !isAnyType}
		}
	}
	if content, ok := definition.child("complexContent"); definition.is("mixed") || ok && content.is("mixed") {
		body.Text = &shape.Value{}
	}
	if model, ok := own.child("sequence", "choice", "all", "group"); ok {
		body.Content = shape.Seq(body.Content, r.particle(model))
	}
	if _, open := own.child("openContent"); open {
		body.Partial = true
	}
	r.attributes(body, own)
	return body
}

func (r *reader) particle(n node) *shape.Particle {
	var p *shape.Particle
	switch n.tag() {
	case "any":
		p = shape.Anything().Exactly(1, 1)
	case "element":
		p = r.child(n)
	case "group":
		p = shape.Anything()
		if group, ok := r.find(n, "group", n.get("ref")); ok {
			r.within(group, func() { p = shape.Seq(r.parts(group)...) })
		}
	case "choice":
		p = shape.Or(r.parts(n)...)
	case "sequence":
		p = shape.Seq(r.parts(n)...)
	case "all":
		p = shape.AnyOrder(r.parts(n)...)
	}
	return p.Times(r.bound(n, "minOccurs"), r.bound(n, "maxOccurs"))
}

func (r *reader) parts(parent node) []*shape.Particle {
	var parts []*shape.Particle
	for _, part := range parent.children("element", "any", "group", "choice", "sequence", "all") {
		r.within(part, func() { parts = append(parts, r.particle(part)) })
	}
	return parts
}

func (r *reader) bound(n node, attribute string) int {
	text := cmp.Or(n.get(attribute), "1")
	if text == "unbounded" && attribute == "maxOccurs" {
		return shape.Unbounded
	}
	count, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), 10, 64)
	if err != nil {
		r.stop(n.fault("%s=%q is not a number", attribute, text))
	}
	return int(min(count, shape.Unbounded))
}

// child returns a local element, or the choice between a global one and those that may stand in for it.
func (r *reader) child(n node) *shape.Particle {
	ref := n.get("ref")
	if ref == "" {
		return shape.One(r.element(n))
	}
	head, ok := r.find(n, "element", ref)
	if !ok {
		return shape.One(shape.Unknown(n.resolve(ref)))
	}
	var choices []*shape.Particle
	members := []node{head}
	for i := 0; i < len(members); i++ {
		e := r.element(members[i])
		if !members[i].is("abstract") {
			choices = append(choices, shape.One(e))
		}
		for _, substitute := range r.substitutes[e.Name.Expanded()] {
			if !slices.Contains(members, substitute) {
				members = append(members, substitute)
			}
		}
	}
	if len(choices) == 0 {
		return shape.Anything().Exactly(1, 1)
	}
	return shape.Or(choices...)
}

// attributes adds the attributes that parent declares to body.
func (r *reader) attributes(body *shape.Element, parent node) {
	for _, n := range parent.children("attribute", "attributeGroup", "anyAttribute") {
		switch n.tag() {
		case "anyAttribute":
			body.AnyAttribute = true
		case "attributeGroup":
			if group, ok := r.find(n, "attributeGroup", n.get("ref")); ok {
				r.within(group, func() { r.attributes(body, group) })
			} else {
				body.AnyAttribute = true
			}
		default:
			a := r.attribute(n)
			inherited := body.Attribute(a.Name)
			body.Attributes = slices.DeleteFunc(body.Attributes, func(other *shape.Attribute) bool { return other == inherited })
			if n.get("use") != "prohibited" {
				body.Attributes = append(body.Attributes, a)
			}
		}
	}
}

func (r *reader) attribute(n node) *shape.Attribute {
	a := &shape.Attribute{Required: n.get("use") == "required"}
	declaration, found := n, true
	if ref := n.get("ref"); ref != "" {
		a.Name = n.resolve(ref)
		declaration, found = r.find(n, "attribute", ref)
	}
	if found {
		a.Name, a.Value = r.declaredName(declaration), r.valueOf(declaration, "type")
	}
	if fixed, ok := n.lookup("fixed"); ok {
		a.Value.Choices = []string{fixed}
	}
	return a
}

// valueOf returns the simple type that n names in an attribute, or defines within itself.
func (r *reader) valueOf(n node, attribute string) shape.Value {
	var body shape.Element
	if definition, ok := n.child("simpleType"); ok {
		body = r.body(definition)
	} else if lexical := n.get(attribute); lexical != "" {
		body = r.namedBody(n, lexical)
	}
	return *cmp.Or(body.Text, &shape.Value{})
}

func (r *reader) simpleType(definition node) shape.Value {
	if restriction, ok := definition.child("restriction"); ok {
		return restricted(r.valueOf(restriction, "base"), restriction)
	}
	union, ok := definition.child("union")
	if !ok {
		return shape.Value{}
	}
	var members []*shape.Value
	for _, lexical := range strings.Fields(union.get("memberTypes")) {
		members = append(members, r.namedBody(union, lexical).Text)
	}
	for _, member := range union.children("simpleType") {
		members = append(members, r.body(member).Text)
	}
	return unionOf(members)
}

func unionOf(members []*shape.Value) shape.Value {
	var union *shape.Value
	orEmpty := false
	for _, member := range members {
		switch {
		case member == nil:
			return shape.Value{}
		case slices.Equal(member.Choices, []string{""}):
			orEmpty = true
		case union == nil:
			union = new(*member)
		default:
			*union = union.Union(*member)
		}
	}
	if union == nil {
		return shape.Value{}
	}
	union.OrEmpty = union.OrEmpty || orEmpty
	return *union
}

// restricted applies the facets that a shape can hold.
func restricted(base shape.Value, restriction node) shape.Value {
	var choices []string
	for _, facet := range restriction.children("enumeration") {
		choice, _ := facet.lookup("value")
		choices = append(choices, choice)
	}
	if length, ok := restriction.child("length", "maxLength"); ok && length.get("value") == "0" {
		choices = []string{""}
	}
	if len(choices) > 0 {
		base.Choices = choices
	}
	if _, ok := restriction.child("whiteSpace"); ok && base.Type == "" {
		base.Type = "token"
	}
	return base
}

// builtIn returns the value of a built-in type. Those that mean something only within their document become names.
func (r *reader) builtIn(n node, name xdm.QName) shape.Value {
	switch name.Local {
	case "string", "anySimpleType", "anyAtomicType":
		return shape.Value{}
	case "ID", "IDREF", "ENTITY":
		return shape.Value{Type: "NCName"}
	case "QName", "NOTATION":
		return shape.Value{Type: "Name"}
	case "IDREFS", "ENTITIES", "NMTOKENS":
		return shape.Value{Type: "NMTOKENS"}
	}
	t, ok := xdm.TypeByName(name)
	if !ok {
		r.stop(n.fault("%s is not a built-in type", name))
	}
	return shape.ValueOfType(t)
}
