package serialize

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// htmlWriter is the html and xhtml methods. What they write depends on what follows, so it builds each line of
// output as a tree, and prints that through an XMLWriter.
type htmlWriter struct {
	xdm.Builder
	out        *XMLWriter
	parameters Parameters
	xhtml      bool
	html5      bool
	rootSeen   bool
}

func newHTMLWriter(w io.Writer, p Parameters) *htmlWriter {
	h := &htmlWriter{parameters: p, xhtml: p.Method == "xhtml"}
	version := p.HTMLVersion
	if version == 0 && !h.xhtml && p.Version != "" {
		if version, _ = strconv.ParseFloat(p.Version, 64); version == 0 {
			version = -1
		}
	}
	h.html5 = version == 0 || version >= 5
	if p.Indent = false; !h.xhtml {
		p.Version, p.Declaration, p.Standalone, p.UndeclarePrefixes, p.DoctypeSystem = "", false, "", false, ""
		p.CDATASectionElements = slices.DeleteFunc(slices.Clone(p.CDATASectionElements), h.isHTML)
	}
	h.out = NewXMLWriter(w, p)
	if version < 0 || version > 5 {
		h.out.fail(xdm.Errorf("SESU0013", "this version of HTML is not supported").WithHint("the versions are 4.0 and 5.0"))
	}
	h.StartDocument()
	return h
}

func (h *htmlWriter) Err() error { return h.out.Err() }

func (h *htmlWriter) EndLine() {
	h.print()
	h.out.EndLine()
}

func (h *htmlWriter) Close() error {
	h.print()
	return h.out.Close()
}

func (h *htmlWriter) print() {
	for child := range h.Finish().Children {
		if child.Kind() == xdm.ElementKind && !h.rootSeen {
			h.rootSeen = true
			h.doctype(child)
		}
		h.node(child, htmlPlace{indents: h.parameters.Indent})
	}
	h.StartDocument()
}

// isHTML reports whether an element follows the rules of HTML, and is not embedded XML.
func (h *htmlWriter) isHTML(name xdm.QName) bool {
	if h.xhtml {
		return name.Space == xhtmlSpace || name.Space == "" && h.html5
	}
	return name.Space == "" || name.Space == xhtmlSpace && h.html5
}

// htmlName is the name of an HTML element in lower case, or "" for any other node.
func (h *htmlWriter) htmlName(n *xdm.Node) string {
	if n.Kind() != xdm.ElementKind || !h.isHTML(n.QName()) {
		return ""
	}
	return strings.ToLower(n.QName().Local)
}

func (h *htmlWriter) doctype(root *xdm.Node) {
	public, system := h.parameters.DoctypePublic, h.parameters.DoctypeSystem
	switch {
	case h.xhtml && system != "": // The XMLWriter has it.
	case !h.xhtml && public != "" && system != "":
		h.out.verbatim("<!DOCTYPE html PUBLIC " + quote(public) + " " + quote(system) + ">\n")
	case !h.xhtml && public != "":
		h.out.verbatim("<!DOCTYPE html PUBLIC " + quote(public) + ">\n")
	case system != "":
		h.out.verbatim("<!DOCTYPE html SYSTEM " + quote(system) + ">\n")
	case h.html5 && h.htmlName(root) == "html" && h.xhtml:
		h.out.verbatim("<!DOCTYPE " + root.QName().Local + ">\n")
	case h.html5 && h.htmlName(root) == "html":
		h.out.verbatim("<!DOCTYPE html>\n")
	}
}

// htmlPlace is what a node's ancestors decide about it.
type htmlPlace struct {
	depth   int
	indents bool
	// raw is set inside a script or style, where nothing is escaped.
	raw bool
}

func (h *htmlWriter) node(n *xdm.Node, place htmlPlace) {
	switch n.Kind() {
	case xdm.ElementKind:
		h.element(n, place)
	case xdm.CommentKind:
		h.out.Comment(n.StringValue())
	case xdm.PIKind:
		h.instruction(n.QName().Local, n.StringValue())
	default:
		if text := h.checked(n.StringValue()); place.raw {
			h.out.settle()
			h.out.mapped(text, h.out.verbatim)
		} else {
			h.out.Text(text)
		}
	}
}

func (h *htmlWriter) checked(text string) string {
	if !h.xhtml && !h.html5 && strings.ContainsFunc(text, func(r rune) bool { return 0x7F <= r && r <= 0x9F }) {
		h.out.fail(xdm.Errorf("SERE0014", "the text %.60q holds a control character that HTML 4 does not allow", text))
	}
	return text
}

func (h *htmlWriter) instruction(target, data string) {
	switch {
	case h.xhtml:
		h.out.PI(target, data)
	case strings.Contains(data, ">"):
		h.out.fail(xdm.Errorf("SERE0015", `a processing instruction in HTML cannot contain ">"`))
	default:
		h.out.leaf("<?", strings.TrimSuffix(target+" "+data, " "), ">")
	}
}

func (h *htmlWriter) element(n *xdm.Node, place htmlPlace) {
	name := h.htmlName(n)
	h.startTag(n)
	attributes := n.Attributes()
	for i := range attributes {
		h.attribute(&attributes[i], name, place.raw)
	}
	children := h.children(n, name)
	place.raw = place.raw || !h.xhtml && (name == "script" || name == "style")
	place.indents = place.indents && !h.keepsLayout(n, name)
	h.content(children, place)
	switch empty := len(children) == 0; {
	case name != "" && h.isVoid(name) && !h.xhtml:
		h.out.settle()
		h.out.pop("")
		return
	case name != "" && h.isVoid(name) && empty:
		h.out.declareOwnNamespace()
		h.out.verbatim(" ")
	case name != "" || n.QName().Space == "":
		h.out.settle()
	}
	h.out.EndElement()
}

// startTag drops the prefixes that an HTML5 parser would not understand.
func (h *htmlWriter) startTag(n *xdm.Node) {
	name := n.QName()
	if h.html5 && isBuiltIntoHTML5(name.Space) {
		name.Prefix = ""
	}
	h.out.StartElement(xdm.Intern(name))
	for _, b := range n.Declarations() {
		if !h.html5 || !isBuiltIntoHTML5(b.URI) && (b.Prefix != "" || name.Prefix != "") {
			h.out.Namespace(b)
		}
	}
	h.out.declareOwnNamespace()
}

func (h *htmlWriter) attribute(a *xdm.Node, element string, raw bool) {
	name, value := a.QName(), h.checked(a.StringValue())
	lower := strings.ToLower(name.String())
	if element != "" && !h.parameters.KeepURIAttributes && isURIAttribute(element, lower) {
		value = escapeURI(value)
	}
	switch {
	case h.xhtml || element == "" || name.Space != "":
		h.out.Attribute(a.Name(), value)
	case isBooleanAttribute(lower) && strings.EqualFold(value, lower):
		h.out.verbatim(" " + name.Local)
	case raw:
		h.out.verbatim(" " + name.Local + "=" + quote(value))
	default:
		h.out.verbatim(" " + name.Local + `="`)
		h.out.mapped(value, h.attributeText)
		h.out.verbatim(`"`)
	}
}

// attributeText leaves "<" and "&{" as they are.
func (h *htmlWriter) attributeText(text string) {
	for i, part := range strings.Split(text, "&{") {
		if i > 0 {
			h.out.verbatim("&{")
		}
		for j, piece := range strings.Split(part, "<") {
			if j > 0 {
				h.out.verbatim("<")
			}
			h.out.escape(piece, inAttribute)
		}
	}
}

func escapeURI(uri string) string {
	var out []byte
	for _, c := range []byte(norm.NFC.String(uri)) {
		if c < ' ' || c > '~' {
			out = fmt.Appendf(out, "%%%02X", c)
		} else {
			out = append(out, c)
		}
	}
	return string(out)
}

// children puts a meta element for the content type first in a head, in place of any that is there.
func (h *htmlWriter) children(n *xdm.Node, name string) []*xdm.Node {
	children := slices.Collect(n.Children)
	if name != "head" || h.parameters.OmitContentType {
		return children
	}
	var meta xdm.Builder
	meta.StartElement(xdm.Intern(xdm.QName{Space: n.QName().Space, Prefix: n.QName().Prefix, Local: "meta"}))
	meta.Attribute(xdm.LocalName("http-equiv"), "Content-Type")
	meta.Attribute(xdm.LocalName("content"), cmp.Or(h.parameters.MediaType, "text/html")+"; charset="+cmp.Or(h.parameters.Encoding, "UTF-8"))
	return append([]*xdm.Node{meta.Finish()}, slices.DeleteFunc(children, h.declaresContentType)...)
}

func (h *htmlWriter) declaresContentType(n *xdm.Node) bool {
	attributes := n.Attributes()
	for i := range attributes {
		name, value := strings.ToLower(attributes[i].QName().String()), xdm.TrimSpace(attributes[i].StringValue())
		if name == "http-equiv" && strings.EqualFold(value, "content-type") || name == "charset" {
			return h.htmlName(n) == "meta"
		}
	}
	return false
}

// keepsLayout reports whether white space must not be added anywhere inside an element.
func (h *htmlWriter) keepsLayout(n *xdm.Node, name string) bool {
	own := n.QName()
	return isFormatted(name) || slices.ContainsFunc(h.parameters.SuppressIndentation, func(listed xdm.QName) bool {
		return strings.EqualFold(listed.Local, own.Local) && (listed.Space == own.Space || h.isHTML(listed) && h.isHTML(own))
	})
}

// content indents children only where a browser would show no difference.
func (h *htmlWriter) content(children []*xdm.Node, place htmlPlace) {
	isLayout := func(n *xdm.Node) bool { return n.Kind() == xdm.TextKind && xdm.TrimSpace(n.StringValue()) == "" }
	isBlock := func(n *xdm.Node) bool { return n.Kind() == xdm.ElementKind && !h.isInline(n) }
	isRunning := func(n *xdm.Node) bool {
		return n.Kind() == xdm.TextKind && !isLayout(n) || n.Kind() == xdm.ElementKind && h.isInline(n)
	}
	indents := place.indents && slices.ContainsFunc(children, isBlock) && !slices.ContainsFunc(children, isRunning)
	if indents {
		children = slices.DeleteFunc(children, isLayout)
	}
	inner := htmlPlace{depth: place.depth + 1, indents: indents, raw: place.raw}
	for _, child := range children {
		h.newLine(indents, inner.depth)
		h.node(child, inner)
	}
	h.newLine(indents, place.depth)
}

func (h *htmlWriter) newLine(wanted bool, depth int) {
	if wanted {
		h.out.settle()
		h.out.verbatim("\n" + strings.Repeat(indentation, depth))
	}
}
