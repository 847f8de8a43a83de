package jsonio

import (
	"math"
	"strings"

	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// FromXML writes as JSON a document or element of the form that Events makes, as fn:xml-to-json does.
func FromXML(node *xdm.Node, indent bool) (string, error) {
	e := &encoder{Layout: Layout{Indent: indent}}
	if node.Kind() == xdm.DocumentKind {
		roots, err := childElements(node)
		if err != nil || len(roots) != 1 {
			return "", notJSON("the document must hold one element and no text")
		}
		node = roots[0]
	}
	err := e.value(node)
	return string(e.out), err
}

type encoder struct {
	Layout
	out []byte
}

func notJSON(format string, args ...any) error {
	return xdm.Errorf("FOJS0006", "this XML does not represent JSON: "+format, args...)
}

func childElements(parent *xdm.Node) (elements []*xdm.Node, err error) {
	for child := range parent.Children {
		if child.Kind() == xdm.ElementKind {
			elements = append(elements, child)
		} else if child.Kind() == xdm.TextKind && xdm.TrimSpace(child.StringValue()) != "" {
			err = notJSON("<%s> cannot hold the text %s", parent.QName(), xdm.Quote(child.StringValue()))
		}
	}
	return elements, err
}

// attributes are those that an element of the representation can have.
type attributes struct {
	key                         string
	hasKey, escapedKey, escaped bool
}

func attributesOf(element *xdm.Node) (found attributes, err error) {
	all := element.Attributes()
	for i := 0; i < len(all) && err == nil; i++ {
		switch name, value := all[i].QName(), all[i].StringValue(); {
		case name.Space != "" && name.Space != xdm.FnSpace:
		case name == xdm.QName{Local: "key"}:
			found.key, found.hasKey = value, true
		case name == xdm.QName{Local: "escaped-key"}:
			found.escapedKey, err = boolean(value)
		case name == xdm.QName{Local: "escaped"}:
			found.escaped, err = boolean(value)
		default:
			err = notJSON("<%s> cannot have the attribute %s", element.QName(), name)
		}
	}
	return found, err
}

func boolean(text string) (bool, error) {
	value, err := cast.To(xdm.Untyped(text), xdm.TypeBoolean, nil)
	if err != nil {
		return false, notJSON("%s is neither true nor false", xdm.Quote(text))
	}
	return value == xdm.Boolean(true), nil
}

func (e *encoder) value(element *xdm.Node) error {
	name := element.QName()
	if element.Kind() != xdm.ElementKind || name.Space != xdm.FnSpace {
		return notJSON("%s is not an element in the namespace %s", xdm.DescribeItem(element), xdm.FnSpace)
	}
	given, err := attributesOf(element)
	if err != nil {
		return err
	}
	children, strayText := childElements(element)
	switch kind := Kind(name.Local); {
	case strayText != nil && (kind == Object || kind == Array || kind == Null):
		return strayText
	case kind == Object:
		return e.object(children)
	case kind == Array:
		return e.array(children)
	case len(children) > 0:
		return notJSON("<%s> cannot hold elements", name)
	default:
		return e.scalar(kind, element.StringValue(), given.escaped)
	}
}

func (e *encoder) scalar(kind Kind, text string, escaped bool) error {
	switch kind {
	case String:
		_, err := e.text(text, escaped)
		return err
	case Null:
		text = "null"
	case Boolean:
		value, err := boolean(text)
		if text = xdm.Boolean(value).String(); err != nil {
			return err
		}
	case Number:
		number, ok := cast.ParseDouble(text)
		if !ok || math.IsInf(number, 0) || math.IsNaN(number) {
			return notJSON("%s is not a finite number", xdm.Quote(text))
		}
		text = xdm.Double(number).String()
	default:
		return notJSON("there is no kind of value <%s>", kind)
	}
	e.out = append(e.out, text...)
	return nil
}

// text writes a string, and returns its value. Escapes that are already there are copied.
func (e *encoder) text(text string, escaped bool) (value string, err error) {
	var decoded strings.Builder
	e.out = append(e.out, '"')
	for rest := text; rest != ""; {
		r, size := NextCharacter(rest)
		switch {
		case rest[0] != '\\':
			e.out = AppendCharacter(e.out, r)
		case !escaped:
			r, size = '\\', 1
			e.out = AppendEscape(e.out, r)
		case size == 0:
			return "", xdm.Errorf("FOJS0007", "%s has an invalid JSON escape", xdm.Quote(text))
		default:
			e.out = append(e.out, rest[:size]...)
		}
		decoded.WriteRune(r)
		rest = rest[size:]
	}
	e.out = append(e.out, '"')
	return decoded.String(), nil
}

func (e *encoder) array(members []*xdm.Node) error {
	e.out = e.Open(e.out, '[')
	for _, member := range members {
		e.out = e.Next(e.out)
		if err := e.value(member); err != nil {
			return err
		}
	}
	e.out = e.Close(e.out, ']')
	return nil
}

func (e *encoder) object(members []*xdm.Node) error {
	seen := map[string]bool{}
	e.out = e.Open(e.out, '{')
	for _, member := range members {
		e.out = e.Next(e.out)
		if err := e.key(member, seen); err != nil {
			return err
		}
		e.out = e.Colon(e.out)
		if err := e.value(member); err != nil {
			return err
		}
	}
	e.out = e.Close(e.out, '}')
	return nil
}

func (e *encoder) key(member *xdm.Node, seen map[string]bool) error {
	given, err := attributesOf(member)
	if err != nil {
		return err
	}
	if !given.hasKey {
		return notJSON("<%s> in a map needs a key", member.QName())
	}
	key, err := e.text(given.key, given.escapedKey)
	if err == nil && seen[key] {
		return notJSON("the key %s occurs twice in one map", xdm.Quote(key))
	}
	seen[key] = true
	return err
}
