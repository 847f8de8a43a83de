package xslt

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/shape"
)

// View returns the mapping as XQuery. It reads doc(document) or, if that is "", the context item.
func (m *Mapping) View(document string) string {
	w := &viewWriter{}
	w.printer = printer{literal: xqueryLiteral, bareName: w.bareName, start: func(from *place) string {
		switch {
		case from.parent != nil:
			return "$" + w.variable(from)
		case document != "":
			return "doc(" + xqueryLiteral(document) + ")"
		}
		return ""
	}}
	w.declare(m.root)
	declarations := ""
	for _, binding := range w.prefixes.Bindings {
		declarations += fmt.Sprintf(` xmlns:%s="%s"`, binding.Prefix, escapeBraces(binding.URI))
	}
	body := w.element(m.root, "", declarations)
	var prolog []string
	for _, binding := range w.prefixes.Bindings[w.targetPrefixes:] {
		prolog = append(prolog, fmt.Sprintf("declare namespace %s = %s;", binding.Prefix, xqueryLiteral(binding.URI)))
	}
	return strings.Join(append(prolog, body...), "\n") + "\n"
}

type viewWriter struct{ printer }

// bareName keeps the result's default namespace from applying to a name of the source.
func (w *viewWriter) bareName(name string) string {
	if w.hasDefault {
		return "Q{}" + name
	}
	return name
}

func xqueryLiteral(text string) string {
	return `"` + strings.NewReplacer(`"`, `""`, "&", "&amp;", "\r", "&#13;", "\n", "&#10;").Replace(text) + `"`
}

func escapeBraces(text string) string {
	return strings.NewReplacer("{", "{{", "}", "}}").Replace(shape.Escape(text))
}

// enclosed puts lines between an opening and a closing. One short line stays with them.
func enclosed(opening string, body []string, closing string) []string {
	if len(body) == 1 && len(opening)+len(body[0]) < 100 {
		return []string{opening + body[0] + closing}
	}
	return slices.Concat([]string{opening}, indent(body), []string{closing})
}

func (w *viewWriter) element(e *element, space, declarations string) []string {
	tag, start, inner := w.startTag(e.name, space, escapeBraces)
	if len(e.body) == 0 {
		return []string{"<" + start + declarations + "/>"}
	}
	return enclosed("<"+start+declarations+">{", w.parts(e.body, inner), "}</"+tag+">")
}

// parts writes a comma list that stands where space is the default namespace.
func (w *viewWriter) parts(parts []part, space string) []string {
	var lines []string
	for i, part := range parts {
		if i > 0 {
			lines[len(lines)-1] += ","
		}
		switch part := part.(type) {
		case *element:
			lines = append(lines, w.element(part, space, "")...)
		case *attribute:
			lines = append(lines, enclosed("attribute "+w.prefixes.Spell(part.name)+" {", w.parts(part.body, space), "}")...)
		case *loop:
			lines = append(lines, fmt.Sprintf("for $%s in %s", w.variable(part.over.to), w.path(part.over)))
			lines = append(lines, w.after("return", part.body, space)...)
		case *choice:
			lines = append(lines, w.choice(part, space)...)
		case *value:
			lines = append(lines, w.value(part))
		}
	}
	return lines
}

// after writes a keyword, and parts as one expression.
func (w *viewWriter) after(keyword string, parts []part, space string) []string {
	body := w.parts(parts, space)
	switch {
	case len(parts) == 0:
		return []string{keyword + " ()"}
	case len(parts) > 1:
		return enclosed(keyword+" (", body, ")")
	case len(body) == 1:
		return []string{keyword + " " + body[0]}
	}
	return append([]string{keyword}, indent(body)...)
}

func (w *viewWriter) choice(c *choice, space string) []string {
	var lines []string
	keyword := "if"
	for _, b := range c.branches {
		if b.tests == nil {
			return append(lines, w.after("else", b.body, space)...)
		}
		lines = append(lines, fmt.Sprintf("%s (%s)", keyword, w.condition(b.tests, w.text)))
		lines, keyword = append(lines, w.after("then", b.body, space)...), "else if"
	}
	return append(lines, "else ()")
}

// text is the string of the first node on a route, as XPath 1.0 takes it.
func (w *viewWriter) text(r route) string {
	if slices.ContainsFunc(r.steps(), func(p *place) bool { return p.element != nil || p.name.Space == shape.AnySpace }) {
		return "string((" + w.path(r) + ")[1])"
	}
	return "string(" + w.path(r) + ")"
}

func (w *viewWriter) value(v *value) string {
	var terms []string
	switch routes := v.routes; v.operation {
	case split:
		return w.piece(v.rule, w.text(routes[0]))
	case join:
		for _, r := range routes {
			terms = append(terms, w.path(r))
		}
		return fmt.Sprintf("string-join((%s), %s)", strings.Join(terms, ", "), xqueryLiteral(v.separator))
	default:
		for i, source := range v.sources {
			if source == nil {
				terms = append(terms, xqueryLiteral(v.operands[i].constant))
			} else {
				terms, routes = append(terms, w.text(routes[0])), routes[1:]
			}
		}
	}
	return strings.Join(terms, " || ")
}
