package lower

import (
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/collation"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

// xquerySpace holds the standard's own annotations and options.
const xquerySpace = "http://www.w3.org/2012/xquery"

func predeclared(extra map[string]string) map[string]string {
	namespaces := map[string]string{
		"xml": xdm.XMLSpace, "xs": xdm.XSSpace, "xsi": xdm.XSISpace, "fn": xdm.FnSpace, "local": xdm.LocalSpace,
		"math": xdm.MathSpace, "map": xdm.MapSpace, "array": xdm.ArraySpace, "err": xdm.ErrSpace,
		"output": xdm.OutputSpace, "xy": xdm.XylemSpace,
	}
	maps.Copy(namespaces, extra)
	return namespaces
}

// isReservedSpace reports whether only the standard may define functions and annotations in a namespace.
func isReservedSpace(uri string) bool {
	switch uri {
	case xdm.XMLSpace, xdm.XSSpace, xdm.XSISpace, xdm.FnSpace, xdm.MathSpace, xdm.MapSpace, xdm.ArraySpace, xquerySpace:
		return true
	}
	return false
}

// name resolves an EQName; one without a prefix is in the namespace unprefixed.
func (m *module) name(t syntax.Token, unprefixed string) xdm.QName {
	if braced, ok := strings.CutPrefix(t.Value, "Q{"); ok {
		end := strings.LastIndexByte(braced, '}')
		uri := xdm.CollapseSpace(braced[:end])
		if uri == xdm.XMLNSSpace {
			m.fail(t.Pos.Offset, "XQST0070", "no name can be in the namespace %s", uri)
		}
		return xdm.QName{Space: uri, Local: braced[end+1:]}
	}
	prefix, local, prefixed := strings.Cut(t.Value, ":")
	if !prefixed {
		return xdm.QName{Space: unprefixed, Local: t.Value}
	}
	return xdm.QName{Space: m.namespace(prefix, t.Pos.Offset), Prefix: prefix, Local: local}
}

// elementName resolves the name of an element or a type.
func (m *module) elementName(t syntax.Token) xdm.QName { return m.name(t, m.static.Namespaces[""]) }

func (m *module) namespace(prefix string, offset int) string {
	uri := m.static.Namespaces[prefix]
	if uri == "" && m.err == nil {
		hint := suggest.Hint(prefix, slices.Sorted(maps.Keys(m.static.Namespaces)))
		if hint == "" {
			hint = `start the query with: declare namespace ` + prefix + ` = "URI";`
		}
		m.fail(offset, "XPST0081", "the prefix %q is not declared", prefix).WithHint(hint)
	}
	return uri
}

// ncName returns a name that the grammar allows no prefix or namespace.
func (m *module) ncName(t syntax.Token) string {
	if !xdm.IsNCName(t.Value) {
		m.fail(t.Pos.Offset, "XPST0003", "expected a name without a prefix, found %q", t.Value)
	}
	return t.Value
}

func (m *module) nameTest(t syntax.Token, unprefixed string) xdm.NameTest {
	if t.Value == "*" {
		return xdm.NameTest{}
	}
	if local, ok := strings.CutPrefix(t.Value, "*:"); ok {
		return xdm.NameTest{Local: local, HasLocal: true}
	}
	name := m.name(t, unprefixed)
	if t.Type == syntax.Wildcard {
		return xdm.NameTest{Space: name.Space, HasSpace: true}
	}
	return xdm.Named(name)
}

func uriLiteral(t syntax.Token) string { return xdm.CollapseSpace(syntax.Unquote(t)) }

// absolute resolves a URI against the static base URI, where both can be parsed.
func (m *module) absolute(uri string) string {
	reference, err := url.Parse(uri)
	if err != nil || reference.IsAbs() {
		return uri
	}
	base, err := url.Parse(m.static.BaseURI)
	if err != nil || m.static.BaseURI == "" {
		return uri
	}
	return base.ResolveReference(reference).String()
}

// collation returns the absolute URI of a collation, or "" for code-point order. Without a literal, it is the
// default collation. An unknown one is an error with the given code.
func (m *module) collation(literal *syntax.Token, code string) string {
	if literal == nil {
		return m.static.Collation
	}
	uri := m.absolute(uriLiteral(*literal))
	if _, err := collation.Lookup(uri, ""); err != nil {
		m.fail(literal.Pos.Offset, code, "there is no collation %q", uri).
			WithHint("for a language's order, use " + collation.UCA + "?lang=en")
	}
	if uri == collation.Codepoint {
		return ""
	}
	return uri
}
