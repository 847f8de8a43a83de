package output

import (
	"io"
	"math"
	"strings"

	"github.com/xylem-mediator/xylem/internal/jsonio"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// flushSize is how much output is gathered for one write.
const flushSize = 64 << 10

// JSON returns one item as the format json writes it.
func JSON(item xdm.Item) (string, error) {
	var text strings.Builder
	w := &jsonWriter{out: &text}
	w.value(item)
	err := w.Finish()
	return text.String(), err
}

// jsonWriter writes each item as one JSON value. An element is {"name": CONTENT}, where CONTENT is its text, or an
// object with a member for each attribute ("@name") and child name, and "#text".
type jsonWriter struct {
	out    io.Writer
	layout jsonio.Layout
	buffer []byte
	err    error
}

func (w *jsonWriter) Item(item xdm.Item) error {
	w.value(item)
	return w.endItem()
}

func (w *jsonWriter) endItem() error {
	w.buffer = append(w.buffer, '\n')
	w.flushIfFull()
	return w.err
}

func (w *jsonWriter) Finish() error {
	if w.err == nil {
		_, w.err = w.out.Write(w.buffer)
	}
	w.buffer = w.buffer[:0]
	return w.err
}

func (w *jsonWriter) Release() {}

func (w *jsonWriter) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

func (w *jsonWriter) value(item xdm.Item) {
	switch item := item.(type) {
	case xdm.Atomic:
		w.atomic(item)
	case *xdm.Node:
		w.node(item)
	case *xdm.Map:
		w.object(item)
	case *xdm.Array:
		w.open('[')
		for _, member := range item.Members() {
			w.next()
			w.sequence(member)
		}
		w.close(']')
	default:
		w.fail(xdm.Errorf("SERE0021", "a function cannot be written as JSON"))
	}
}

func (w *jsonWriter) sequence(items xdm.Sequence) {
	switch len(items) {
	case 0:
		w.buffer = append(w.buffer, "null"...)
	case 1:
		w.value(items[0])
	default:
		w.open('[')
		for _, item := range items {
			w.next()
			w.value(item)
		}
		w.close(']')
	}
}

func (w *jsonWriter) atomic(value xdm.Atomic) {
	bare := value.Type() == xdm.TypeBoolean || xdm.IsNumeric(value)
	if kind := value.Type(); kind == xdm.TypeDouble || kind == xdm.TypeFloat {
		bare = !xdm.IsNaN(value) && !math.IsInf(xdm.Float64(value), 0)
	}
	if bare {
		w.buffer = append(w.buffer, value.String()...)
	} else {
		w.text(value.String())
	}
}

func (w *jsonWriter) object(m *xdm.Map) {
	seen := map[string]bool{}
	w.open('{')
	for key, value := range m.All {
		if seen[key.String()] {
			w.fail(xdm.Errorf("SERE0022", "two keys of a map are both written %q in JSON", key.String()))
		}
		seen[key.String()] = true
		w.key(key.String())
		w.sequence(value)
	}
	w.close('}')
}

func (w *jsonWriter) node(n *xdm.Node) {
	switch n.Kind() {
	case xdm.DocumentKind:
		w.content(n)
	case xdm.ElementKind:
		w.open('{')
		w.key(n.QName().String())
		w.content(n)
		w.close('}')
	default:
		w.text(n.StringValue())
	}
}

func (w *jsonWriter) content(element *xdm.Node) {
	groups, hasText := childrenByName(element)
	attributes := element.Attributes()
	if hasText {
		// Markup inside a sentence is dropped, so that the sentence stays whole.
		groups = nil
	}
	if len(attributes) == 0 && len(groups) == 0 {
		w.text(element.StringValue())
		return
	}
	w.open('{')
	for i := range attributes {
		w.key("@" + attributes[i].QName().String())
		w.text(attributes[i].StringValue())
	}
	for _, group := range groups {
		w.key(group[0].QName().String())
		w.group(group)
	}
	if len(groups) == 0 && element.StringValue() != "" {
		w.key("#text")
		w.text(element.StringValue())
	}
	w.close('}')
}

func (w *jsonWriter) group(elements []*xdm.Node) {
	if len(elements) == 1 {
		w.content(elements[0])
		return
	}
	w.open('[')
	for _, element := range elements {
		w.next()
		w.content(element)
	}
	w.close(']')
}

func childrenByName(parent *xdm.Node) (groups [][]*xdm.Node, hasText bool) {
	index := map[string]int{}
	for child := range parent.Children {
		switch child.Kind() {
		case xdm.TextKind:
			hasText = hasText || !isBlank(child.StringValue())
		case xdm.ElementKind:
			name := child.QName().String()
			at, seen := index[name]
			if !seen {
				at, index[name] = len(groups), len(groups)
				groups = append(groups, nil)
			}
			groups[at] = append(groups[at], child)
		}
	}
	return groups, hasText
}

func (w *jsonWriter) open(bracket byte) { w.buffer = w.layout.Open(w.buffer, bracket) }

func (w *jsonWriter) close(bracket byte) { w.buffer = w.layout.Close(w.buffer, bracket) }

func (w *jsonWriter) next() {
	w.buffer = w.layout.Next(w.buffer)
	w.flushIfFull()
}

func (w *jsonWriter) key(name string) {
	w.next()
	w.text(name)
	w.buffer = w.layout.Colon(w.buffer)
}

func (w *jsonWriter) text(text string) {
	w.buffer = append(appendEscaped(append(w.buffer, '"'), text), '"')
}

func appendEscaped(buffer []byte, text string) []byte {
	const hex = "0123456789abcdef"
	for _, c := range []byte(text) {
		switch {
		case c == '"' || c == '\\':
			buffer = append(buffer, '\\', c)
		case c == '\n':
			buffer = append(buffer, `\n`...)
		case c == '\t':
			buffer = append(buffer, `\t`...)
		case c < ' ':
			buffer = append(buffer, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		default:
			buffer = append(buffer, c)
		}
	}
	return buffer
}

func (w *jsonWriter) flushIfFull() {
	if len(w.buffer) >= flushSize {
		w.fail(w.Finish())
	}
}
