package fn

import (
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

func serializingFunctions() []entry {
	return []entry{
		{"parse-xml(string?) document-node(element())?", parseXML(false), impure},
		{"parse-xml-fragment(string?) document-node()?", parseXML(true), impure},
		{"serialize(item()*, [item()?]) string", serializeItems, plain},
	}
}

func parseXML(fragment bool) implementation {
	return func(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
		if len(args[0]) == 0 {
			return nil, nil
		}
		document, err := xmlread.ParseString(stringOf(args[0]), xmlread.Options{
			Name: "the text to parse", Limits: c.Limits, Code: "FODC0006", Fragment: fragment,
		})
		if err != nil {
			return nil, err
		}
		document.Tree().URI, document.Tree().Constructed = c.Static.BaseURI, true
		return single(document)
	}
}

func serializeItems(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	var parameters serialize.Parameters
	if len(args) > 1 && len(args[1]) > 0 {
		if err := readParameters(&parameters, args); err != nil {
			return nil, err
		}
	}
	text, err := serialize.String(args[0], parameters)
	return singleOrError(xdm.String(text), err)
}

func readParameters(p *serialize.Parameters, args []xdm.Sequence) error {
	test := xdm.NodeTest{Kind: xdm.ElementKind, Name: xdm.Named(xdm.QName{Space: xdm.OutputSpace, Local: "serialization-parameters"})}
	switch given := args[1][0].(type) {
	case *xdm.Node:
		if test.Matches(given) {
			return p.Read(given)
		}
	case *xdm.Map:
		return readParameterMap(p, args)
	}
	return xdm.Errorf("XPTY0004", "serialization parameters are a map or an output:serialization-parameters element, not %s",
		xdm.Describe(args[1]))
}

// parameterTypes gives the type of each serialization parameter in a map of options.
var parameterTypes = [...]struct{ names, expected string }{
	{"allow-duplicate-names byte-order-mark escape-uri-attributes include-content-type indent " +
		"omit-xml-declaration standalone undeclare-prefixes", "boolean?"},
	{"doctype-public doctype-system encoding item-separator media-type normalization-form version", "string?"},
	{"method json-node-output-method", "anyAtomicType?"},
	{"html-version", "decimal?"},
	{"cdata-section-elements suppress-indentation", "QName*"},
	{"use-character-maps", "map(*)?"},
}

func readParameterMap(p *serialize.Parameters, args []xdm.Sequence) error {
	for _, row := range parameterTypes {
		for name := range strings.FieldsSeq(row.names) {
			value, err := option(args, 1, name, row.expected)
			if err == nil && len(value) > 0 {
				err = setParameter(p, name, value)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func setParameter(p *serialize.Parameters, name string, value xdm.Sequence) (err error) {
	switch name {
	case "cdata-section-elements":
		p.CDATASectionElements = qnamesOf(value)
	case "suppress-indentation":
		p.SuppressIndentation = qnamesOf(value)
	case "use-character-maps":
		p.CharacterMap, err = characterMap(mapOf(value))
	default:
		err = p.Set(name, stringOf(value), nil)
	}
	return err
}

func qnamesOf(value xdm.Sequence) []xdm.QName {
	names := make([]xdm.QName, len(value))
	for i, item := range value {
		names[i] = item.(xdm.QName)
	}
	return names
}

func characterMap(given *xdm.Map) (map[rune]string, error) {
	expected := xdm.SequenceType{Item: &xdm.MapTest{Key: xdm.TypeString, Value: xdm.SequenceType{Item: xdm.TypeString}}}
	if !expected.MatchesItem(given) {
		return nil, xdm.Errorf("XPTY0004", "the option use-character-maps must be %s", expected)
	}
	characters := map[rune]string{}
	for key, value := range given.All {
		character, size := utf8.DecodeRuneInString(key.String())
		if size == 0 || size != len(key.String()) {
			return nil, xdm.Errorf("SEPM0016", "%s in use-character-maps is not one character", xdm.Quote(key.String()))
		}
		characters[character] = stringOf(value)
	}
	return characters, nil
}
