package serialize

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

const xhtmlSpace = "http://www.w3.org/1999/xhtml"

// isBuiltIntoHTML5 reports whether an HTML5 parser knows the elements of a namespace by their names alone.
func isBuiltIntoHTML5(space string) bool {
	return space == xhtmlSpace || space == "http://www.w3.org/2000/svg" || space == "http://www.w3.org/1998/Math/MathML"
}

// isVoid reports whether an element has no end tag.
func (h *htmlWriter) isVoid(name string) bool {
	switch name {
	case "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "param":
		return true
	case "keygen", "source", "track", "wbr":
		return h.html5
	case "basefont", "frame", "isindex":
		return !h.html5
	}
	return false
}

// isInline reports whether white space beside an element would show. An element of another vocabulary may be inline.
func (h *htmlWriter) isInline(element *xdm.Node) bool {
	name := element.QName()
	if name.Space != "" && name.Space != xhtmlSpace {
		return true
	}
	switch strings.ToLower(name.Local) {
	case "a", "abbr", "acronym", "applet", "audio", "b", "basefont", "bdi", "bdo", "big", "br", "button", "canvas",
		"cite", "code", "data", "datalist", "del", "dfn", "em", "embed", "font", "i", "iframe", "img", "input", "ins",
		"kbd", "keygen", "label", "map", "mark", "math", "meter", "object", "output", "picture", "progress", "q", "ruby",
		"s", "samp", "select", "small", "span", "strike", "strong", "sub", "sup", "svg", "textarea", "time", "tt", "u",
		"var", "video", "wbr":
		return true
	}
	return false
}

func isFormatted(name string) bool {
	return name == "pre" || name == "script" || name == "style" || name == "title" || name == "textarea"
}

func isBooleanAttribute(name string) bool {
	switch name {
	case "allowfullscreen", "async", "autofocus", "autoplay", "checked", "compact", "controls", "declare", "default",
		"defer", "disabled", "formnovalidate", "hidden", "ismap", "itemscope", "loop", "multiple", "muted", "nohref",
		"noresize", "noshade", "novalidate", "nowrap", "open", "readonly", "required", "reversed", "selected":
		return true
	}
	return false
}

func isURIAttribute(element, name string) bool {
	switch name {
	case "action", "archive", "background", "cite", "classid", "codebase", "datasrc", "formaction", "href", "icon",
		"longdesc", "manifest", "poster", "profile", "src", "usemap":
		return true
	}
	return element == "a" && name == "name" || element == "object" && name == "data" || element == "script" && name == "for"
}
