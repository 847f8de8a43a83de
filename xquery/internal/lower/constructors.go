package lower

import (
	"maps"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

func (m *module) computed(e *syntax.Computed, at ast.At) ast.Expr {
	kind := kindNamed(e.Named + e.Unnamed)
	var name xdm.QName
	var nameExpr ast.Expr
	switch {
	case e.NameExpr != nil:
		if e.NameExpr.Expr == nil && kind != xdm.NamespaceKind {
			m.fail(e.NameExpr.Pos.Offset, "XPST0003", "expected an expression for the name of the %s", e.Named)
		}
		nameExpr = m.enclosed(e.NameExpr)
	case e.Name == nil:
	case kind == xdm.ElementKind || kind == xdm.AttributeKind:
		name = m.name(*e.Name, m.unprefixedSpace(kind))
	default:
		name.Local = m.ncName(*e.Name)
	}
	switch content := m.enclosed(e.Content); kind {
	case xdm.DocumentKind:
		return &ast.Document{At: at, Content: content}
	case xdm.ElementKind:
		return &ast.Element{At: at, Name: name, NameExpr: nameExpr, Namespaces: m.enclosing, Content: []ast.Expr{content}}
	default:
		return &ast.Leaf{At: at, Kind: kind, Name: name, NameExpr: nameExpr, Value: []ast.Expr{content}}
	}
}

func (m *module) direct(e *syntax.Direct) ast.Expr {
	if e.Leaf != nil {
		return m.directLeaf(*e.Leaf)
	}
	defer func(static *xdm.Static, enclosing []xdm.Binding) { m.static, m.enclosing = static, enclosing }(m.static, m.enclosing)
	m.declareNamespaces(e.Attributes)
	name := e.Start
	name.Value = name.Value[len("<"):]
	element := &ast.Element{At: m.at(name.Pos.Offset), Name: m.elementName(name), Namespaces: m.enclosing}
	element.Content = append(m.attributes(e.Attributes), m.content(e.Content)...)
	return element
}

func (m *module) directLeaf(t syntax.Token) ast.Expr {
	leaf := &ast.Leaf{At: m.at(t.Pos.Offset), Kind: xdm.CommentKind}
	var text string
	if t.Type == syntax.Comment {
		text = t.Value[len("<!--") : len(t.Value)-len("-->")]
	} else {
		body := t.Value[len("<?") : len(t.Value)-len("?>")]
		leaf.Kind, leaf.Name.Local = xdm.PIKind, xdm.Fields(body)[0]
		text = strings.TrimLeftFunc(body[len(leaf.Name.Local):], xdm.IsSpace)
	}
	leaf.Value = []ast.Expr{stringLiteral(leaf.At, text)}
	return leaf
}

// declaredPrefix returns the prefix that an xmlns attribute declares.
func declaredPrefix(a *syntax.Attribute) (prefix string, ok bool) {
	first, prefix, _ := strings.Cut(a.Name.Value, ":")
	return prefix, first == "xmlns"
}

// declareNamespaces applies the xmlns attributes of a start tag, which hold for the whole tag.
func (m *module) declareNamespaces(attributes []*syntax.Attribute) {
	var declared []xdm.Binding
	prefixes := map[string]bool{}
	isDeclared := func(b xdm.Binding) bool { return prefixes[b.Prefix] }
	for _, a := range attributes {
		if prefix, ok := declaredPrefix(a); ok {
			b := m.namespaceAttribute(a, prefix)
			if isDeclared(b) {
				m.fail(a.Name.Pos.Offset, "XQST0071", "this tag has %s twice", a.Name.Value)
			}
			declared, prefixes[prefix] = append(declared, b), true
		}
	}
	if len(declared) == 0 {
		return
	}
	static := *m.static
	static.Namespaces = maps.Clone(static.Namespaces)
	for _, b := range declared {
		static.Namespaces[b.Prefix] = b.URI
	}
	m.static = &static
	m.enclosing = append(slices.DeleteFunc(slices.Clone(m.enclosing), isDeclared), declared...)
}

func (m *module) namespaceAttribute(a *syntax.Attribute, prefix string) xdm.Binding {
	b, offset := xdm.Binding{Prefix: prefix}, a.Name.Pos.Offset
	if a.Unquoted != nil || slices.ContainsFunc(a.Value, func(part *syntax.Content) bool { return part.Text == nil }) {
		m.fail(offset, "XQST0022", "the value of %s cannot be computed", a.Name.Value).
			WithHint("use a namespace constructor, or an element constructor with QName()")
	} else if len(a.Value) > 0 {
		b.URI = xdm.CollapseSpace(a.Value[0].Text.Value)
	}
	switch {
	case prefix == "xmlns" || b.URI == xdm.XMLNSSpace || (prefix == "xml") != (b.URI == xdm.XMLSpace):
		m.fail(offset, "XQST0070", "the prefixes xml and xmlns and their namespaces cannot be redeclared")
	case prefix != "" && b.URI == "":
		m.fail(offset, "XQST0085", "a prefix cannot be undeclared: XML 1.1 is not supported")
	}
	return b
}

func (m *module) attributes(attributes []*syntax.Attribute) (leaves []ast.Expr) {
	seen := map[xdm.QName]bool{}
	for _, a := range attributes {
		if _, ok := declaredPrefix(a); ok {
			continue
		}
		leaf := &ast.Leaf{At: m.at(a.Name.Pos.Offset), Kind: xdm.AttributeKind, Name: m.name(a.Name, ""), Value: m.content(a.Value)}
		if a.Unquoted != nil {
			leaf.Value = []ast.Expr{m.enclosed(a.Unquoted)}
		}
		if seen[leaf.Name.Expanded()] {
			m.fail(a.Name.Pos.Offset, "XQST0040", "this tag has the attribute %s twice", a.Name.Value)
		}
		seen[leaf.Name.Expanded()] = true
		leaves = append(leaves, leaf)
	}
	return leaves
}

func (m *module) content(parts []*syntax.Content) (lowered []ast.Expr) {
	for _, part := range parts {
		switch {
		case part.Enclosed != nil:
			lowered = append(lowered, m.enclosed(part.Enclosed))
		case part.Direct != nil:
			nested := m.direct(part.Direct)
			if element, ok := nested.(*ast.Element); ok {
				element.Nested = true
			}
			lowered = append(lowered, nested)
		case part.Text.Type == syntax.Text || m.keepSpace:
			lowered = append(lowered, stringLiteral(m.at(part.Text.Pos.Offset), part.Text.Value))
		}
	}
	return lowered
}
