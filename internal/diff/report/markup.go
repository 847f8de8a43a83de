package report

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// proseNodes is how many nodes mixed content may have and still be read as one passage.
const proseNodes = 400

// isProse reports whether an element has words of its own, and is small enough to be shown as one passage.
func isProse(element *xdm.Node) bool {
	if element.Kind() != xdm.ElementKind || element.End()-element.Index() > proseNodes {
		return false
	}
	for child := range element.Children {
		if child.Kind() == xdm.TextKind && (!isSpace(child) || element.FirstChild() == child && child.NextSibling() == nil) {
			return true
		}
	}
	return false
}

func isSpace(node *xdm.Node) bool {
	return node.Kind() == xdm.TextKind && xdm.TrimSpace(node.StringValue()) == ""
}

// isLine reports whether a node is shown whole on one line, and not as a start tag, children and an end tag.
func isLine(node *xdm.Node) bool { return node.FirstChild() == nil || isProse(node) }

// The markup below is for reading, not parsing: it declares no namespaces and escapes nothing.

// startTag returns an element's start tag. Changed holds the names of the attributes to mark, and 0 for its own name.
func startTag(element *xdm.Node, changed map[xdm.NameID]bool) []Span {
	spans := []Span{{Text: "<" + element.QName().String(), Markup: true, Changed: changed[0]}}
	attributes := element.Attributes()
	for i := range attributes {
		marked := changed[attributes[i].NameID()]
		spans = append(spans,
			Span{Text: " " + attributes[i].QName().String() + `="`, Markup: true},
			Span{Text: attributes[i].StringValue(), Changed: marked}, Span{Text: `"`, Markup: true})
	}
	if element.FirstChild() == nil {
		return append(spans, Span{Text: "/>", Markup: true})
	}
	return append(spans, Span{Text: ">", Markup: true})
}

func endTag(element *xdm.Node) []Span {
	if element.FirstChild() == nil {
		return nil
	}
	return []Span{{Text: "</" + element.QName().String() + ">", Markup: true}}
}

// enclose puts content between the tags or delimiters of node.
func enclose(node *xdm.Node, changed map[xdm.NameID]bool, content []Span) []Span {
	delimited := func(start, end string) []Span {
		return append(append([]Span{{Text: start, Markup: true}}, content...), Span{Text: end, Markup: true})
	}
	switch node.Kind() {
	case xdm.ElementKind:
		return append(append(startTag(node, changed), content...), endTag(node)...)
	case xdm.CommentKind:
		return delimited("<!--", "-->")
	case xdm.PIKind:
		return delimited("<?"+node.QName().Local+" ", "?>")
	}
	return content
}

// content is the value of a leaf, or the text and inline markup in an element.
func content(node *xdm.Node) string {
	if node.Kind() != xdm.ElementKind {
		return node.StringValue()
	}
	if child := node.FirstChild(); child != nil && child.Kind() == xdm.TextKind && child.NextSibling() == nil {
		return child.StringValue()
	}
	var text strings.Builder
	for child := range node.Children {
		for _, span := range wholeLine(child) {
			text.WriteString(span.Text)
		}
	}
	return text.String()
}

func wholeLine(node *xdm.Node) []Span { return enclose(node, nil, []Span{{Text: content(node)}}) }

// markedWords returns two texts with their differences marked.
func markedWords(before, after string, meter *limits.Meter) (left, right []Span) {
	hunks := compareWords(before, after, meter)
	if !mostlyShared(hunks) {
		hunks = []hunk{{removed: before, added: after}}
	}
	for _, h := range hunks {
		left = append(left, Span{Text: h.same}, Span{Text: h.removed, Changed: true})
		right = append(right, Span{Text: h.same}, Span{Text: h.added, Changed: true})
	}
	return left, right
}
