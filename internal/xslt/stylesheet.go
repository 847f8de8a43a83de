package xslt

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

const xslSpace = "http://www.w3.org/1999/XSL/Transform"

// Stylesheet returns the mapping as XSLT 1.0, in one template.
func (m *Mapping) Stylesheet() string {
	w := &stylesheetWriter{used: map[*place]bool{}}
	w.printer = printer{literal: xpathLiteral, bareName: func(name string) string { return name }, start: w.start}
	w.prefixes.Spell(xdm.QName{Space: xslSpace, Prefix: "xsl"})
	w.declare(m.root)
	body := slices.Concat(w.checkRoot(m.source), w.parts([]part{m.root}, ""))

	opening := `xsl:stylesheet version="1.0"`
	var excluded []string
	for i, binding := range w.prefixes.Bindings {
		opening += fmt.Sprintf(` xmlns:%s="%s"`, binding.Prefix, shape.Escape(binding.URI))
		if i >= w.reserved+w.targetPrefixes {
			excluded = append(excluded, binding.Prefix)
		}
	}
	if len(excluded) > 0 {
		opening += fmt.Sprintf(` exclude-result-prefixes="%s"`, strings.Join(excluded, " "))
	}
	body = append([]string{`<xsl:output method="xml" encoding="UTF-8"/>`}, tagged(`xsl:template match="/"`, body)...)
	return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n" + strings.Join(tagged(opening, body), "\n") + "\n"
}

type stylesheetWriter struct {
	printer
	// current is the list whose item is the context node, and used holds those that need a variable.
	current *place
	used    map[*place]bool
	// found is the route to the leaf that is the context node, if one is.
	found route
}

func (w *stylesheetWriter) start(from *place) string {
	switch {
	case from.parent == nil:
		return ""
	case from == w.current:
		return "."
	}
	w.used[from] = true
	return "$" + w.variable(from)
}

func xpathLiteral(text string) string {
	switch {
	case !strings.Contains(text, "'"):
		return "'" + text + "'"
	case !strings.Contains(text, `"`):
		return `"` + text + `"`
	}
	return "concat('" + strings.ReplaceAll(text, "'", `', "'", '`) + "')"
}

// tagged returns an element, given its start tag without brackets. Short content stays on its line.
func tagged(start string, body []string) []string {
	tag, _, _ := strings.Cut(start, " ")
	switch {
	case len(body) == 0:
		return []string{"<" + start + "/>"}
	case len(body) == 1 && !strings.HasPrefix(tag, "xsl:if") && !strings.HasPrefix(tag, "xsl:for-each") && len(start)+len(body[0]) < 100:
		return []string{"<" + start + ">" + body[0] + "</" + tag + ">"}
	}
	return slices.Concat([]string{"<" + start + ">"}, indent(body), []string{"</" + tag + ">"})
}

func instruction(name, attribute, expression string, body ...string) []string {
	return tagged(fmt.Sprintf(`xsl:%s %s="%s"`, name, attribute, shape.Escape(expression)), body)
}

func constant(text string) string { return "<xsl:text>" + shape.Escape(text) + "</xsl:text>" }

// checkRoot stops on a document of another kind, which would otherwise give an empty result.
func (w *stylesheetWriter) checkRoot(root *place) []string {
	if root == nil {
		return nil
	}
	message := "the root element of the input is not " + root.name.Local
	if root.name.Space != "" && root.name.Space != shape.AnySpace {
		message += " in the namespace " + root.name.Space
	}
	plain := &place{parent: root.parent, name: root.name, element: &shape.Element{}}
	return instruction("if", "test", "not("+w.path(route{root.parent, plain})+")",
		`<xsl:message terminate="yes">`+shape.Escape(message)+"</xsl:message>")
}

// parts writes parts that stand where space is the default namespace.
func (w *stylesheetWriter) parts(parts []part, space string) []string {
	var lines []string
	for _, part := range parts {
		switch part := part.(type) {
		case *element:
			_, start, inner := w.startTag(part.name, space, shape.Escape)
			lines = append(lines, tagged(start, w.parts(part.body, inner))...)
		case *attribute:
			lines = append(lines, instruction("attribute", "name", w.prefixes.Spell(part.name), w.parts(part.body, space)...)...)
		case *loop:
			lines = append(lines, w.loop(part, space)...)
		case *choice:
			lines = append(lines, w.choice(part, space)...)
		case *value:
			lines = append(lines, w.value(part)...)
		}
	}
	return lines
}

func (w *stylesheetWriter) loop(l *loop, space string) []string {
	over, outer, list := w.path(l.over), w.current, l.over.to
	w.current, w.used[list] = list, false
	body := w.parts(l.body, space)
	if w.current = outer; w.used[list] {
		body = append([]string{fmt.Sprintf(`<xsl:variable name="%s" select="."/>`, w.variable(list))}, body...)
	}
	return instruction("for-each", "select", over, body...)
}

func (w *stylesheetWriter) choice(c *choice, space string) []string {
	if only := c.branches[0]; len(c.branches) == 1 && isCopy(only) {
		// One search both tests for the leaf and finds it.
		r := only.tests[0].route
		first := "(" + w.path(r) + ")[1]"
		if len(r.steps()) == 1 && r.from.parent != nil {
			first = w.path(r) + "[1]"
		}
		w.found = r
		defer func() { w.found = route{} }()
		return instruction("for-each", "select", first, w.parts(only.body, space)...)
	} else if len(c.branches) == 1 {
		return instruction("if", "test", w.condition(only.tests, w.path), w.parts(only.body, space)...)
	}
	var lines []string
	for _, b := range c.branches {
		if body := w.parts(b.body, space); b.tests == nil {
			lines = append(lines, tagged("xsl:otherwise", body)...)
		} else {
			lines = append(lines, instruction("when", "test", w.condition(b.tests, w.path), body...)...)
		}
	}
	return tagged("xsl:choose", lines)
}

// isCopy reports whether a branch only writes the one leaf that it tests for.
func isCopy(b branch) bool {
	for body := b.body; len(b.tests) == 1 && len(body) == 1; {
		switch part := body[0].(type) {
		case *element:
			body = part.body
		case *attribute:
			body = part.body
		case *value:
			return part.operation == concatenate && slices.Equal(part.routes, []route{b.tests[0].route}) && len(part.routes[0].steps()) > 0
		default:
			return false
		}
	}
	return false
}

func (w *stylesheetWriter) value(v *value) []string {
	var lines []string
	switch routes := v.routes; v.operation {
	case split:
		return instruction("value-of", "select", w.piece(v.rule, w.path(routes[0])))
	case join:
		return w.join(v)
	default:
		for i, source := range v.sources {
			if source == nil {
				lines = append(lines, constant(v.operands[i].constant))
				continue
			}
			path := "."
			if routes[0] != w.found {
				path = w.path(routes[0])
			}
			lines, routes = append(lines, instruction("value-of", "select", path)...), routes[1:]
		}
	}
	return lines
}

// join writes a separator before each value but the very first.
func (w *stylesheetWriter) join(v *value) []string {
	var lines, earlier []string
	for _, r := range v.routes {
		path := w.path(r)
		if len(earlier) > 0 {
			lines = append(lines, instruction("if", "test", fmt.Sprintf("%s and (%s)", path, strings.Join(earlier, " or ")), constant(v.separator))...)
		}
		each := append(instruction("if", "test", "position() != 1", constant(v.separator)), `<xsl:value-of select="."/>`)
		lines, earlier = append(lines, instruction("for-each", "select", path, each...)...), append(earlier, path)
	}
	return lines
}
