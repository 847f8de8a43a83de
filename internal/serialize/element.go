package serialize

import (
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Read sets the parameters that an output:serialization-parameters element gives.
func (p *Parameters) Read(element *xdm.Node) error {
	if _, err := requiredAttributes(element); err != nil {
		return err
	}
	seen := map[xdm.NameID]bool{}
	for child := range element.Children {
		if child.Kind() != xdm.ElementKind {
			continue
		}
		if seen[child.NameID()] {
			return xdm.Errorf("SEPM0019", "the serialization parameter %s is given twice", child.QName())
		}
		seen[child.NameID()] = true
		if err := p.readParameter(child); err != nil {
			return err
		}
	}
	return nil
}

func (p *Parameters) readParameter(element *xdm.Node) error {
	switch name := element.QName(); {
	case name.Space == "":
		return malformed(element, "is in no namespace")
	case name.Space != xdm.OutputSpace:
		return nil
	case name.Local == "use-character-maps":
		return p.readCharacterMap(element)
	}
	values, err := requiredAttributes(element, "value")
	if err != nil {
		return err
	}
	err = p.Set(element.QName().Local, values[0], namespacesAt(element))
	if fault, ok := errors.AsType[*xdm.Error](err); ok {
		return xdm.Errorf("SEPM0017", "%s", fault.Message)
	}
	return err
}

func (p *Parameters) readCharacterMap(element *xdm.Node) error {
	if _, err := requiredAttributes(element); err != nil {
		return err
	}
	p.CharacterMap = map[rune]string{}
	for child := range element.Children {
		if child.Kind() != xdm.ElementKind {
			continue
		}
		if child.QName().Expanded() != (xdm.QName{Space: xdm.OutputSpace, Local: "character-map"}) {
			return malformed(child, "is not output:character-map")
		}
		values, err := requiredAttributes(child, "character", "map-string")
		if err != nil {
			return err
		}
		if utf8.RuneCountInString(values[0]) != 1 {
			return malformed(child, "must map one character")
		}
		character, _ := utf8.DecodeRuneInString(values[0])
		if _, taken := p.CharacterMap[character]; taken {
			return xdm.Errorf("SEPM0018", "the character %q is mapped twice", character)
		}
		p.CharacterMap[character] = values[1]
	}
	return nil
}

// requiredAttributes returns the values of the named attributes. The element may have others only in a namespace.
func requiredAttributes(element *xdm.Node, names ...string) ([]string, error) {
	values, found := make([]string, len(names)), 0
	attributes := element.Attributes()
	for i := range attributes {
		name := attributes[i].QName()
		if name.Space != "" {
			continue
		}
		index := slices.Index(names, name.Local)
		if index < 0 {
			return nil, malformed(element, "cannot have the attribute "+name.Local)
		}
		values[index] = attributes[i].StringValue()
		found++
	}
	if found < len(names) {
		return nil, malformed(element, "lacks an attribute")
	}
	return values, nil
}

func namespacesAt(element *xdm.Node) map[string]string {
	namespaces := map[string]string{"xml": xdm.XMLSpace}
	for _, binding := range element.InScope() {
		namespaces[binding.Prefix] = binding.URI
	}
	return namespaces
}

func malformed(element *xdm.Node, problem string) error {
	return xdm.Errorf("SEPM0017", "among the serialization parameters, <%s> %s", element.QName(), problem)
}
