package serialize

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// XMLWriter is the xdm.Writer of the xml method. It buffers, and keeps its first error for Err and Close.
type XMLWriter struct {
	sink
	parameters Parameters
	// plain says that no parameter has a say in how a text is written.
	plain bool
	// tags caches by xdm.Name.Spelling.
	tags []*tag
	open []*tag
	// scope holds the namespace bindings that the open elements declare.
	scope []declared
	owed  closer
	// brackets counts the ']' that the open CDATA section ends with.
	brackets int
	rootSeen bool
	// layout is nil unless the output is indented.
	layout *layout
}

// closer is markup that is held back until the next event shows whether it is needed.
type closer uint8

const (
	nothing closer = iota
	tagEnd
	cdataEnd
)

// tag holds the ways in which a name is written.
type tag struct {
	start, end, attribute string
	needs                 xdm.Binding
	cdata, unindented     bool
}

type declared struct {
	xdm.Binding
	depth int
}

// NewXMLWriter returns a writer to w. Faulty parameters show in Err.
func NewXMLWriter(w io.Writer, p Parameters) *XMLWriter {
	x := &XMLWriter{sink: newSink(w, p), parameters: p}
	x.plain = !p.Indent && len(p.CDATASectionElements) == 0 && len(p.CharacterMap) == 0 && x.normalize == nil
	version := cmp.Or(p.Version, "1.0")
	switch {
	case version != "1.0" && version != "1.1":
		x.fail(xdm.Errorf("SESU0013", "XML version %q is not supported", version))
	case !p.Declaration && (p.Standalone != "" || version != "1.0" && p.DoctypeSystem != ""):
		x.fail(xdm.Errorf("SEPM0009", "these serialization parameters need the XML declaration, which is omitted"))
	case p.UndeclarePrefixes && version == "1.0":
		x.fail(xdm.Errorf("SEPM0010", "XML 1.0 cannot undeclare a prefix"))
	case p.Declaration:
		x.declaration(version)
	}
	if p.Indent {
		x.layout = &layout{sink: &x.sink}
	}
	return x
}

func (w *XMLWriter) declaration(version string) {
	w.verbatim(`<?xml version="` + version + `" encoding="` + cmp.Or(w.parameters.Encoding, "UTF-8") + `"`)
	if w.parameters.Standalone != "" {
		w.verbatim(` standalone="` + w.parameters.Standalone + `"`)
	}
	if w.verbatim("?>"); w.parameters.Indent || w.parameters.Lines {
		w.verbatim("\n")
	}
}

func (w *XMLWriter) tag(name xdm.Name) *tag {
	if at := name.Spelling(); at < len(w.tags) && w.tags[at] != nil {
		return w.tags[at]
	}
	return w.newTag(name)
}

func (w *XMLWriter) newTag(name xdm.Name) *tag {
	q := name.QName()
	text := q.String()
	for _, r := range text {
		if !w.canEncode(r) {
			w.fail(xdm.Errorf("SERE0008", "the output encoding cannot write the name %s", text))
		}
	}
	same := func(other xdm.QName) bool { return other.Expanded() == q.Expanded() }
	all := "<" + text + "</" + text + "> " + text + `="`
	t := &tag{
		start: all[:len(text)+1], end: all[len(text)+1 : 2*len(text)+4], attribute: all[2*len(text)+4:],
		needs:      xdm.Binding{Prefix: q.Prefix, URI: q.Space},
		cdata:      slices.ContainsFunc(w.parameters.CDATASectionElements, same),
		unindented: slices.ContainsFunc(w.parameters.SuppressIndentation, same),
	}
	if missing := name.Spelling() + 1 - len(w.tags); missing > 0 {
		w.tags = append(w.tags, make([]*tag, missing)...)
	}
	w.tags[name.Spelling()] = t
	return t
}

// settle writes the markup that is owed.
func (w *XMLWriter) settle() {
	switch w.owed {
	case tagEnd:
		w.declareOwnNamespace()
		w.buffer = append(w.buffer, '>')
	case cdataEnd:
		w.buffer = append(w.buffer, "]]>"...)
	}
	w.owed = nothing
}

// declareOwnNamespace sees to it that the element whose start tag is being written is read back with its name.
func (w *XMLWriter) declareOwnNamespace() {
	if needs := &w.open[len(w.open)-1].needs; len(w.scope) > 0 || needs.URI != "" {
		w.Namespace(*needs)
	}
}

func (w *XMLWriter) StartElement(name xdm.Name) {
	w.settle()
	t := w.tag(name)
	if len(w.open) == 0 {
		w.startRoot(t)
	}
	if w.layout != nil {
		w.layout.startElement(t.unindented)
	}
	w.open, w.owed = append(w.open, t), tagEnd
	w.buffer = append(w.buffer, t.start...)
}

func (w *XMLWriter) startRoot(t *tag) {
	if w.rootSeen {
		w.requireNoDocument("more than one element")
	}
	if w.rootSeen = true; w.parameters.DoctypeSystem == "" {
		return
	}
	keyword := " SYSTEM "
	if public := w.parameters.DoctypePublic; public != "" {
		keyword = " PUBLIC " + quote(public) + " "
	}
	w.verbatim("<!DOCTYPE " + t.start[1:] + keyword + quote(w.parameters.DoctypeSystem) + ">\n")
}

func quote(literal string) string {
	if strings.Contains(literal, `"`) {
		return "'" + literal + "'"
	}
	return `"` + literal + `"`
}

func (w *XMLWriter) requireNoDocument(what string) {
	if w.parameters.DoctypeSystem != "" || w.parameters.Standalone != "" {
		w.fail(xdm.Errorf("SEPM0004", "doctype-system and standalone need a document, and the result has %s at its top level", what))
	}
}

func (w *XMLWriter) Namespace(binding xdm.Binding) {
	if w.owed != tagEnd {
		w.fail(xdm.Errorf("SENR0001", "a namespace node cannot be written outside a start tag"))
		return
	}
	inForce := declared{}
	for i := len(w.scope) - 1; i >= 0; i-- {
		if w.scope[i].Prefix == binding.Prefix {
			inForce = w.scope[i]
			break
		}
	}
	if inForce.URI == binding.URI || binding.Prefix == "xml" ||
		binding.URI == "" && binding.Prefix != "" && !w.parameters.UndeclarePrefixes {
		return
	}
	if inForce.depth == len(w.open) {
		w.fail(xdm.Errorf("SERE0003", "one element binds the prefix %q to both %q and %q", binding.Prefix, inForce.URI, binding.URI))
	}
	w.scope = append(w.scope, declared{binding, len(w.open)})
	if w.verbatim(" xmlns"); binding.Prefix != "" {
		w.verbatim(":" + binding.Prefix)
	}
	w.verbatim(`="`)
	w.escape(binding.URI, inAttribute)
	w.verbatim(`"`)
}

func (w *XMLWriter) Attribute(name xdm.Name, value string) {
	if w.owed != tagEnd {
		w.fail(xdm.Errorf("SENR0001", "the attribute %s cannot be written outside a start tag", name.QName()))
		return
	}
	t := w.tag(name)
	if t.needs.Prefix != "" {
		w.Namespace(t.needs)
		if w.layout != nil && t.attribute == ` xml:space="` && value == "preserve" {
			w.layout.keep()
		}
	}
	if w.buffer = append(w.buffer, t.attribute...); w.plain {
		w.escape(value, inAttribute)
	} else {
		w.mapped(value, func(text string) { w.escape(text, inAttribute) })
	}
	w.buffer = append(w.buffer, '"')
}

func (w *XMLWriter) EndElement() {
	end := w.open[len(w.open)-1].end
	if w.owed == tagEnd {
		w.declareOwnNamespace()
		end, w.owed = "/>", nothing
	} else if w.owed != nothing {
		w.settle()
	}
	w.pop(end)
}

// pop ends the innermost element with the given markup.
func (w *XMLWriter) pop(end string) {
	depth := len(w.open)
	for len(w.scope) > 0 && w.scope[len(w.scope)-1].depth == depth {
		w.scope = w.scope[:len(w.scope)-1]
	}
	if w.open = w.open[:depth-1]; w.layout != nil {
		w.layout.endElement(end)
	} else {
		w.buffer = append(w.buffer, end...)
	}
	w.flushIfFull()
}

func (w *XMLWriter) Text(text string) {
	switch {
	case text == "":
	case w.plain && len(w.open) > 0:
		w.settle()
		w.escape(text, inText)
	default:
		w.styledText(text)
	}
	w.flushIfFull()
}

func (w *XMLWriter) styledText(text string) {
	if len(w.open) == 0 {
		w.requireNoDocument("text")
	} else if w.open[len(w.open)-1].cdata {
		if w.layout != nil {
			w.layout.keep()
		}
		if w.owed == tagEnd {
			w.settle()
		}
		w.cdata(text)
		return
	}
	if w.settle(); w.layout == nil || !w.layout.takes(text) {
		w.mapped(text, func(text string) { w.escape(text, inText) })
	}
}

func (w *XMLWriter) Comment(text string) { w.leaf("<!--", text, "-->") }

func (w *XMLWriter) PI(target, data string) {
	if data != "" {
		target += " " + data
	}
	w.leaf("<?", target, "?>")
}

func (w *XMLWriter) leaf(start, text, end string) {
	if w.settle(); w.layout != nil {
		w.layout.startLeaf()
	}
	w.buffer = append(w.buffer, start...)
	w.unescaped(text)
	w.buffer = append(w.buffer, end...)
	w.flushIfFull()
}

// EndLine writes a line feed between top-level nodes.
func (w *XMLWriter) EndLine() {
	if w.buffer = append(w.buffer, '\n'); w.layout != nil {
		w.layout.afterNode = false
	}
}

// Flush writes what is buffered, except for an indented element that has not ended.
func (w *XMLWriter) Flush() error {
	w.flush()
	return w.err
}

// Close writes what is buffered and returns the first error. It does not close the io.Writer.
func (w *XMLWriter) Close() error {
	if w.layout != nil {
		w.layout.abandon()
	}
	return w.sink.Close()
}
