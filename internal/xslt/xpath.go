package xslt

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// printer holds what the writers of both languages share: lines, prefixes, variables and XPath expressions.
type printer struct {
	prefixes shape.Prefixes
	// targetPrefixes is how many of the prefixes, after the reserved ones, the result uses.
	reserved, targetPrefixes int
	// hasDefault says that some element of the result is in a default namespace.
	hasDefault bool
	variables  map[*place]string
	// The language's way to write a text, a name in no namespace, and the start of a route.
	literal  func(string) string
	bareName func(string) string
	start    func(from *place) string
}

// declare gives the result's names their prefixes, before the source takes any.
func (p *printer) declare(root *element) {
	p.reserved, p.variables = len(p.prefixes.Bindings), map[*place]string{}
	var visit func(parts ...part)
	visit = func(parts ...part) {
		for _, part := range parts {
			switch part := part.(type) {
			case *element:
				_, space := p.elementName(part.name)
				p.hasDefault = p.hasDefault || space != nil && *space != ""
				visit(part.body...)
			case *attribute:
				p.prefixes.Spell(part.name)
			case *loop:
				visit(part.body...)
			case *choice:
				for _, b := range part.branches {
					visit(b.body...)
				}
			}
		}
	}
	visit(root)
	p.targetPrefixes = len(p.prefixes.Bindings) - p.reserved
}

// elementName returns the tag of a result element and, if it has no prefix, the default namespace that it needs.
func (p *printer) elementName(name xdm.QName) (tag string, space *string) {
	if name.Prefix != "" && name.Space != shape.AnySpace {
		return p.prefixes.Spell(name), nil
	}
	return name.Local, new(strings.TrimPrefix(name.Space, shape.AnySpace))
}

// startTag returns an element's tag, its start tag without brackets, and the default namespace within it.
func (p *printer) startTag(name xdm.QName, outer string, escape func(string) string) (tag, start, inner string) {
	tag, space := p.elementName(name)
	if space == nil || *space == outer {
		return tag, tag, outer
	}
	return tag, fmt.Sprintf(`%s xmlns="%s"`, tag, escape(*space)), *space
}

// variable returns the name of the variable that holds the current item of a list.
func (p *printer) variable(list *place) string {
	if p.variables[list] == "" {
		name := list.name.Local
		for n := 2; p.isTaken(name); n++ {
			name = fmt.Sprint(list.name.Local, n)
		}
		p.variables[list] = name
	}
	return p.variables[list]
}

func (p *printer) isTaken(name string) bool {
	for _, other := range p.variables {
		if other == name {
			return true
		}
	}
	return false
}

func (p *printer) path(r route) string {
	path := p.start(r.from)
	for _, step := range r.steps() {
		path += "/" + p.step(step)
	}
	return strings.TrimPrefix(path, "./")
}

func (p *printer) step(to *place) string {
	text := p.prefixes.Spell(to.name)
	switch {
	case to.name.Space == shape.AnySpace:
		text = fmt.Sprintf("*[local-name() = '%s']", to.name.Local)
	case to.name.Space == "" && to.element != nil:
		text = p.bareName(text)
	}
	if to.element == nil {
		return "@" + text
	}
	for _, f := range to.filters {
		if f.key == nil {
			text += fmt.Sprintf("[%d]", f.position)
		} else {
			text += fmt.Sprintf("[%s = %s]", p.step(f.key), p.literal(f.value))
		}
	}
	if to.element.Nillable {
		text += fmt.Sprintf("[not(@%s[. = 'true' or . = '1'])]", p.prefixes.Spell(xdm.QName{Space: xdm.XSISpace, Prefix: "xsi", Local: "nil"}))
	}
	return text
}

// piece returns the expression for a rule's piece of a text. The last piece is all that is left.
func (p *printer) piece(r *rule, text string) string {
	separator := p.literal(r.separator)
	for range r.piece {
		text = fmt.Sprintf("substring-after(%s, %s)", text, separator)
	}
	if r.piece == len(r.targets)-1 {
		return text
	}
	return fmt.Sprintf("substring-before(concat(%s, %s), %[2]s)", text, separator)
}

// condition returns the expression that holds if one of the tests does. text gives the string at a route.
func (p *printer) condition(tests []test, text func(route) string) string {
	terms := make([]string, len(tests))
	for i, t := range tests {
		if terms[i] = p.path(t.route); t.split != nil {
			terms[i] = p.piece(t.split, text(t.route)) + " != ''"
		}
	}
	return strings.Join(slices.Compact(terms), " or ")
}

// indent joins lines, each moved in by one level.
func indent(lines []string) []string {
	indented := make([]string, len(lines))
	for i, line := range lines {
		indented[i] = "  " + line
	}
	return indented
}
