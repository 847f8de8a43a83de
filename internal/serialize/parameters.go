package serialize

import (
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Parameters are those of "XSLT and XQuery Serialization 3.1".
// The zero value is the xml method in UTF-8, without a declaration and not indented.
type Parameters struct {
	Method, Version, Encoding, MediaType string
	// Declaration is the opposite of omit-xml-declaration.
	Declaration bool
	// Standalone is "yes", "no", or "" to omit it.
	Standalone                   string
	DoctypeSystem, DoctypePublic string
	Indent                       bool
	// The names in these lists are compared without their prefixes.
	SuppressIndentation, CDATASectionElements []xdm.QName
	// ItemSeparator is nil if it is absent.
	ItemSeparator *string
	// NormalizationForm is "" for none.
	NormalizationForm                string
	CharacterMap                     map[rune]string
	ByteOrderMark, UndeclarePrefixes bool

	HTMLVersion                        float64
	KeepURIAttributes, OmitContentType bool // the opposites of escape-uri-attributes and include-content-type
	AllowDuplicateNames                bool
	JSONNodeOutputMethod               string

	// Lines, which is not in the standard, ends each item with a line feed in place of any separator.
	Lines bool
}

// Set sets a parameter from its name and text in the standard. The namespaces are for the names in a list of elements.
func (p *Parameters) Set(name, value string, namespaces map[string]string) (err error) {
	trimmed := strings.TrimSpace(value)
	if field, opposite := p.flag(name); field != nil {
		on, ok := parseFlag(trimmed)
		if !ok {
			return invalid(name, value, "yes or no")
		}
		*field = on != opposite
		return nil
	}
	if field := p.word(name); field != nil {
		*field = trimmed
		return nil
	}
	switch name {
	case "item-separator":
		p.ItemSeparator = &value
	case "standalone":
		on, ok := parseFlag(trimmed)
		if !ok && trimmed != "omit" {
			return invalid(name, value, "yes, no or omit")
		}
		if p.Standalone = ""; ok {
			p.Standalone = map[bool]string{true: "yes", false: "no"}[on]
		}
	case "html-version":
		if p.HTMLVersion, err = strconv.ParseFloat(trimmed, 64); err != nil {
			return invalid(name, value, "a number")
		}
	case "cdata-section-elements":
		p.CDATASectionElements, err = expandAll(name, value, namespaces)
	case "suppress-indentation":
		p.SuppressIndentation, err = expandAll(name, value, namespaces)
	default:
		return xdm.Errorf("XQST0109", "%q is not a serialization parameter that can be set by a text", name)
	}
	return err
}

func (p *Parameters) flag(name string) (field *bool, opposite bool) {
	switch name {
	case "indent":
		return &p.Indent, false
	case "omit-xml-declaration":
		return &p.Declaration, true
	case "byte-order-mark":
		return &p.ByteOrderMark, false
	case "undeclare-prefixes":
		return &p.UndeclarePrefixes, false
	case "escape-uri-attributes":
		return &p.KeepURIAttributes, true
	case "include-content-type":
		return &p.OmitContentType, true
	case "allow-duplicate-names":
		return &p.AllowDuplicateNames, false
	}
	return nil, false
}

func (p *Parameters) word(name string) *string {
	return map[string]*string{
		"method": &p.Method, "version": &p.Version, "encoding": &p.Encoding, "media-type": &p.MediaType,
		"doctype-system": &p.DoctypeSystem, "doctype-public": &p.DoctypePublic,
		"normalization-form": &p.NormalizationForm, "json-node-output-method": &p.JSONNodeOutputMethod,
	}[name]
}

func parseFlag(text string) (on, ok bool) {
	on = text == "yes" || text == "true" || text == "1"
	return on, on || text == "no" || text == "false" || text == "0"
}

func invalid(name, value, want string) error {
	return xdm.Errorf("SEPM0016", "the serialization parameter %s must be %s, not %q", name, want, value)
}

func expandAll(parameter, list string, namespaces map[string]string) (names []xdm.QName, err error) {
	for lexical := range strings.FieldsSeq(list) {
		name, ok := xdm.ExpandName(lexical, namespaces, namespaces[""])
		if !ok {
			return nil, invalid(parameter, lexical, "names with known prefixes")
		}
		names = append(names, name)
	}
	return names, nil
}
