package eval

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// nodeName compiles the name of a constructor, which is fixed unless computed is set.
func (c *compiler) nodeName(kind xdm.Kind, fixed xdm.QName, computed ast.Expr, at ast.At) getter[tag] {
	if computed == nil {
		if name, err := checkName(kind, fixed); err == nil {
			return constant(name)
		}
		return func(*frame) (tag, error) {
			name, err := checkName(kind, fixed)
			return name, xdm.Placed(err, at.Pos)
		}
	}
	pos := computed.Origin().Pos
	return mapped(c.atom(computed, "a name"), func(_ *frame, item xdm.Item) (tag, error) {
		q, err := nameFrom(kind, item, at.Static)
		if err != nil {
			return tag{}, xdm.Placed(err, pos)
		}
		name, err := checkName(kind, q)
		return name, xdm.Placed(err, pos)
	})
}

// nameFrom reads a computed name.
func nameFrom(kind xdm.Kind, item xdm.Item, static *xdm.Static) (xdm.QName, error) {
	qualified := kind == xdm.ElementKind || kind == xdm.AttributeKind
	if item == nil {
		if kind == xdm.NamespaceKind {
			return xdm.QName{}, nil
		}
		return xdm.QName{}, xdm.Errorf("XPTY0004", "a name cannot be an empty sequence")
	}
	switch name := xdm.Base(item.(xdm.Atomic)).(type) {
	case xdm.QName:
		if qualified {
			return name, nil
		}
	case xdm.String, xdm.Untyped:
		text := xdm.TrimSpace(name.String())
		if qualified {
			return resolveName(kind, text, static)
		}
		return xdm.QName{Local: text}, nil
	}
	return xdm.QName{}, xdm.Errorf("XPTY0004", "%s cannot be a name", xdm.DescribeItem(item))
}

func resolveName(kind xdm.Kind, text string, static *xdm.Static) (xdm.QName, error) {
	if rest, braced := strings.CutPrefix(text, "Q{"); braced {
		if space, local, _ := strings.Cut(rest, "}"); xdm.IsNCName(local) && !strings.Contains(space, "{") {
			return xdm.QName{Space: xdm.CollapseSpace(space), Local: local}, nil
		}
	}
	prefix, local, ok := xdm.SplitQName(text)
	if !ok {
		return xdm.QName{}, xdm.Errorf("XQDY0074", "%s is not a valid name", xdm.Quote(text))
	}
	name := xdm.QName{Prefix: prefix, Local: local}
	switch {
	case prefix == "xml":
		name.Space = xdm.XMLSpace
	case static != nil && (prefix != "" || kind == xdm.ElementKind):
		name.Space = static.Namespaces[prefix]
	}
	if prefix != "" && name.Space == "" {
		return name, xdm.Errorf("XQDY0074", "the prefix of the name %s is not declared", xdm.Quote(text))
	}
	return name, nil
}

// isReserved reports whether a binding misuses the prefix or the namespace of xml or xmlns.
func isReserved(prefix, space string) bool {
	return prefix == "xmlns" || space == xdm.XMLNSSpace || (prefix == "xml") != (space == xdm.XMLSpace)
}

// checkName applies the rules on the name of each kind of node.
func checkName(kind xdm.Kind, q xdm.QName) (tag, error) {
	if q.Prefix == "" && q.Space == xdm.XMLSpace {
		q.Prefix = "xml"
	}
	switch kind {
	case xdm.ElementKind:
		if isReserved(q.Prefix, q.Space) {
			return tag{}, xdm.Errorf("XQDY0096", "an element cannot be named %s in the namespace %q", q, q.Space)
		}
	case xdm.AttributeKind:
		if isReserved(q.Prefix, q.Space) || q == (xdm.QName{Local: "xmlns"}) {
			return tag{}, xdm.Errorf("XQDY0044", "an attribute cannot be named %s in the namespace %q", q, q.Space)
		}
		if q.Prefix == "" && q.Space != "" {
			q.Prefix = "ns0"
		}
	case xdm.PIKind:
		if !xdm.IsNCName(q.Local) {
			return tag{}, xdm.Errorf("XQDY0041", "%s cannot be the target of a processing instruction", xdm.Quote(q.Local))
		}
		if strings.EqualFold(q.Local, "xml") {
			return tag{}, xdm.Errorf("XQDY0064", "the target %s is reserved", xdm.Quote(q.Local))
		}
	case xdm.NamespaceKind:
		if q.Local != "" && !xdm.IsNCName(q.Local) {
			return tag{}, xdm.Errorf("XQDY0074", "%s is not a valid prefix", xdm.Quote(q.Local))
		}
	}
	return tag{xdm.Intern(q), xdm.Binding{Prefix: q.Prefix, URI: q.Space}}, nil
}
