package output

import (
	"io"

	"github.com/xylem-mediator/xylem/internal/jsonio"
	"github.com/xylem-mediator/xylem/internal/tempfile"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Element gives the same JSON as Item, but builds only one child of the element at a time.
func (w *jsonWriter) Element(write func(xdm.Writer) error) error {
	e := &jsonElement{indent: w.layout.Indent, byName: map[string]*jsonGroup{}}
	defer e.discard()
	if err := write(e); err != nil {
		return err
	}
	w.open('{')
	w.key(e.name)
	e.writeContent(w)
	w.close('}')
	return w.endItem()
}

// jsonElement is the xdm.Writer for a top-level element. Children of one name are one member in JSON, and text makes
// the element a string, so all must wait for its end.
type jsonElement struct {
	indent     bool
	name       string
	attributes [][2]string
	groups     []*jsonGroup
	byName     map[string]*jsonGroup
	// text is the element's string value, escaped for JSON.
	text                tempfile.Spool
	hasText, hasContent bool

	depth int
	child xdm.Builder
}

// jsonGroup is the children of one name. The first stays a tree until it is known whether they are an array.
type jsonGroup struct {
	first *xdm.Node
	// array writes to members; it is nil while there is only the first.
	array   *jsonWriter
	members tempfile.Spool
}

func (e *jsonElement) StartElement(name xdm.Name) {
	if e.depth++; e.depth == 1 {
		e.name = name.QName().String()
	} else {
		e.child.StartElement(name)
	}
}

func (e *jsonElement) Attribute(name xdm.Name, value string) {
	if e.depth == 1 {
		e.attributes = append(e.attributes, [2]string{"@" + name.QName().String(), value})
	} else {
		e.child.Attribute(name, value)
	}
}

func (e *jsonElement) Text(text string) {
	e.text.Tail = appendEscaped(e.text.Tail, text)
	_ = e.text.Spill(tempfile.SpoolMemory) // reading reports it
	if e.depth == 1 {
		e.hasText, e.hasContent = e.hasText || !isBlank(text), e.hasContent || text != ""
	} else {
		e.child.Text(text)
	}
}

func (e *jsonElement) EndElement() {
	if e.depth--; e.depth > 1 {
		e.child.EndElement()
	} else if e.depth == 1 {
		e.add(e.child.Finish())
	}
}

func (*jsonElement) Namespace(xdm.Binding) {}
func (*jsonElement) Comment(string)        {}
func (*jsonElement) PI(_, _ string)        {}

func (e *jsonElement) add(child *xdm.Node) {
	name := child.QName().String()
	g := e.byName[name]
	if g == nil {
		e.byName[name] = &jsonGroup{first: child}
		e.groups = append(e.groups, e.byName[name])
		return
	}
	if g.array == nil {
		// The array stands within the item's object and the element's object.
		g.array = &jsonWriter{out: &g.members, layout: jsonio.Layout{Indent: e.indent, Depth: 2}}
		g.array.open('[')
		g.array.next()
		g.array.content(g.first)
	}
	g.array.next()
	g.array.content(child)
}

func (e *jsonElement) writeContent(w *jsonWriter) {
	groups := e.groups
	if e.hasText {
		groups = nil
	}
	if len(e.attributes) == 0 && len(groups) == 0 {
		e.writeText(w)
		return
	}
	w.open('{')
	for _, attribute := range e.attributes {
		w.key(attribute[0])
		w.text(attribute[1])
	}
	for _, g := range groups {
		if w.key(g.first.QName().String()); g.array == nil {
			w.content(g.first)
			continue
		}
		g.array.close(']')
		w.fail(g.array.Finish())
		w.insert(&g.members)
	}
	if len(groups) == 0 && e.hasContent {
		w.key("#text")
		e.writeText(w)
	}
	w.close('}')
}

func (e *jsonElement) writeText(w *jsonWriter) {
	w.buffer = append(w.buffer, '"')
	w.insert(&e.text)
	w.buffer = append(w.buffer, '"')
}

func (w *jsonWriter) insert(s *tempfile.Spool) {
	if s.InMemory() {
		w.buffer = append(w.buffer, s.Tail...)
	} else if w.fail(s.Err()); w.Finish() == nil {
		_, w.err = io.Copy(w.out, s.Reader())
	}
}

func (e *jsonElement) discard() {
	_ = e.text.Reset()
	for _, g := range e.groups {
		_ = g.members.Reset()
	}
}
