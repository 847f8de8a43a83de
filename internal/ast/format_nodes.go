package ast

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

func (p *printer) constructor(e Expr) block {
	switch e := e.(type) {
	case *Document:
		return p.within("document {", e.Content, "}")
	case *Leaf:
		keyword := [...]string{
			xdm.AttributeKind: "attribute", xdm.TextKind: "text", xdm.CommentKind: "comment",
			xdm.PIKind: "processing-instruction", xdm.NamespaceKind: "namespace",
		}[e.Kind]
		return p.computed(keyword, e.Name, e.NameExpr, e.Value)
	}
	element := e.(*Element)
	if element.NameExpr != nil {
		return p.computed("element", element.Name, element.NameExpr, element.Content)
	}
	return p.element(element)
}

func (p *printer) computed(keyword string, name xdm.QName, nameExpr Expr, content []Expr) block {
	head := text(keyword + when(name.Local != "", " "+formatName(name)))
	if nameExpr != nil {
		head = p.within(keyword+" {", nameExpr, "}")
	}
	if len(content) == 1 {
		return list(head, p.within(" {", content[0], "}"))
	}
	return list(head, bracketed(" {", p.exprs(content), "}"))
}

// element prints a direct constructor. It breaks lines only where that adds no text.
func (p *printer) element(e *Element) block {
	tag, content := p.startTag(e)
	if len(content) == 0 {
		return list(tag, text("/>"))
	}
	gap, parts := mayBreak, make([]block, len(content))
	for i, part := range content {
		if literal, ok := literalText(part); ok && xdm.TrimSpace(literal) != "" {
			gap, parts[i] = text(""), text(literal)
		} else if child, ok := part.(*Element); ok && child.NameExpr == nil {
			parts[i] = p.element(child)
		} else {
			parts[i] = p.within("{", part, "}")
		}
	}
	if _, isElement := content[0].(*Element); len(content) == 1 && !isElement {
		gap = text("")
	}
	inside := list(gap, joined(parts, gap))
	if gap.kind == breakBlock {
		inside = indent(inside)
	}
	return group(tag, text(">"), inside, gap, text("</"+e.Name.String()+">"))
}

// startTag prints the name, the namespaces and the leading attributes, and returns the rest of the content.
func (p *printer) startTag(e *Element) (tag block, content []Expr) {
	parts := []block{text("<" + e.Name.String())}
	for _, b := range e.Namespaces {
		parts = append(parts, text(" xmlns"+when(b.Prefix != "", ":")+b.Prefix+"="+quote(b.URI)))
	}
	for content = e.Content; len(content) > 0; content = content[1:] {
		attribute, ok := content[0].(*Leaf)
		if !ok || attribute.Kind != xdm.AttributeKind || attribute.NameExpr != nil {
			break
		}
		parts = append(parts, text(" "+attribute.Name.String()+`="`))
		for _, part := range attribute.Value {
			if literal, ok := literalText(part); ok {
				parts = append(parts, text(strings.ReplaceAll(literal, `"`, "&quot;")))
			} else {
				parts = append(parts, p.within("{", part, "}"))
			}
		}
		parts = append(parts, text(`"`))
	}
	return list(parts...), content
}

// literalText returns a string literal as it is written in a direct constructor.
func literalText(e Expr) (string, bool) {
	literal, ok := e.(*Literal)
	if !ok || literal.Value.Type() != xdm.TypeString {
		return "", false
	}
	escape := strings.NewReplacer("&", "&amp;", "<", "&lt;", "{", "{{", "}", "}}", "\n", "&#10;", "\r", "&#13;", "\t", "&#9;")
	return escape.Replace(literal.Value.String()), true
}
