package cast

import (
	"encoding/base64"
	"encoding/hex"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// parse reads the lexical form of a type that is not derived from xs:string.
func parse(text string, target xdm.Type, static *xdm.Static) (xdm.Atomic, error) {
	text = xdm.TrimSpace(text)
	switch target.Primitive() {
	case xdm.TypeDouble, xdm.TypeFloat, xdm.TypeDecimal:
		return parseNumber(text, target)
	case xdm.TypeBoolean:
		if text == "true" || text == "1" || text == "false" || text == "0" {
			return xdm.Boolean(text == "true" || text == "1"), nil
		}
	case xdm.TypeAnyURI:
		return xdm.AnyURI(xdm.CollapseSpace(text)), nil
	case xdm.TypeQName:
		return parseQName(text, static)
	case xdm.TypeHexBinary:
		if content, err := hex.DecodeString(text); err == nil {
			return xdm.HexBinary(content), nil
		}
	case xdm.TypeBase64Binary:
		if content, err := base64.StdEncoding.Strict().DecodeString(strings.Join(xdm.Fields(text), "")); err == nil {
			return xdm.Base64Binary(content), nil
		}
	case xdm.TypeDuration:
		return parseDuration(text, target)
	case xdm.TypeDateTime, xdm.TypeDate, xdm.TypeTime,
		xdm.TypeGYearMonth, xdm.TypeGYear, xdm.TypeGMonthDay, xdm.TypeGDay, xdm.TypeGMonth:
		return parseDateTime(text, target)
	default:
		return nil, impossible(xdm.String(text), target)
	}
	return nil, invalid(text, target)
}

func parseQName(text string, static *xdm.Static) (xdm.Atomic, error) {
	prefix, local, ok := xdm.SplitQName(text)
	if !ok {
		return nil, invalid(text, xdm.TypeQName)
	}
	name := xdm.QName{Prefix: prefix, Local: local}
	if prefix == "xml" {
		name.Space = xdm.XMLSpace
	} else if static != nil {
		name.Space = static.Namespaces[prefix]
	}
	if prefix != "" && name.Space == "" {
		return nil, xdm.Errorf("FONS0004", "the prefix of %q is not declared", text)
	}
	return name, nil
}

// parseString reads xs:string and the types derived from it.
func parseString(text string, target xdm.Type) (xdm.Atomic, error) {
	switch target {
	case xdm.TypeString:
		return xdm.String(text), nil
	case xdm.TypeNormalizedString:
		text = strings.Map(plainSpace, text)
	default:
		text = xdm.CollapseSpace(text)
	}
	if target == xdm.TypeLanguage && !isLanguage(text) || target == xdm.TypeNMTOKEN && !xdm.IsNmtoken(text) ||
		target == xdm.TypeName && !xdm.IsName(text) || target.DerivesFrom(xdm.TypeNCName) && !xdm.IsNCName(text) {
		return nil, invalid(text, target)
	}
	return xdm.Derived{Kind: target, Value: xdm.String(text)}, nil
}

func plainSpace(r rune) rune {
	if xdm.IsSpace(r) {
		return ' '
	}
	return r
}

func isLanguage(text string) bool {
	for i, part := range strings.Split(text, "-") {
		foreign := func(r rune) bool { return (r|0x20 < 'a' || r|0x20 > 'z') && (i == 0 || r < '0' || r > '9') }
		if part == "" || len(part) > 8 || strings.ContainsFunc(part, foreign) {
			return false
		}
	}
	return true
}
