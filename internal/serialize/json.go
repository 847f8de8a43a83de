package serialize

import (
	"io"
	"math"

	"github.com/xylem-mediator/xylem/internal/jsonio"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// jsonWriter is the json method, which writes at most one item.
type jsonWriter struct {
	sink
	layout     jsonio.Layout
	parameters Parameters
	started    bool
}

func newJSONWriter(w io.Writer, p Parameters) *jsonWriter {
	return &jsonWriter{sink: newSink(w, p), layout: jsonio.Layout{Indent: p.Indent}, parameters: p}
}

func (w *jsonWriter) Item(item xdm.Item) error {
	if w.started {
		w.failSequence()
	}
	w.started = true
	w.value(item)
	return w.err
}

func (w *jsonWriter) Element(write func(xdm.Writer) error) error {
	return xdm.Items(w.Item).Element(write)
}

func (w *jsonWriter) Close() error {
	if !w.started {
		w.sequence(nil)
	}
	if w.parameters.Lines {
		w.verbatim("\n")
	}
	return w.sink.Close()
}

func (w *jsonWriter) failSequence() {
	w.fail(xdm.Errorf("SERE0023", "a sequence of several items cannot be written as JSON").WithHint("put it in array { }"))
}

func (w *jsonWriter) sequence(items xdm.Sequence) {
	switch len(items) {
	case 0:
		w.verbatim("null")
	case 1:
		w.value(items[0])
	default:
		w.failSequence()
	}
	w.flushIfFull()
}

func (w *jsonWriter) value(item xdm.Item) {
	switch item := item.(type) {
	case xdm.Atomic:
		w.atomic(item)
	case *xdm.Node:
		text, err := String(xdm.Sequence{item}, Parameters{Method: w.parameters.JSONNodeOutputMethod})
		w.fail(err)
		w.text(text)
	case *xdm.Map:
		w.object(item)
	case *xdm.Array:
		w.buffer = w.layout.Open(w.buffer, '[')
		for _, member := range item.Members() {
			w.buffer = w.layout.Next(w.buffer)
			w.sequence(member)
		}
		w.buffer = w.layout.Close(w.buffer, ']')
	default:
		w.fail(xdm.Errorf("SERE0021", "a function cannot be written as JSON"))
	}
}

func (w *jsonWriter) atomic(value xdm.Atomic) {
	floating := value.Type() == xdm.TypeDouble || value.Type() == xdm.TypeFloat
	switch {
	case floating && (xdm.IsNaN(value) || math.IsInf(xdm.Float64(value), 0)):
		w.fail(xdm.Errorf("SERE0020", "JSON has no number %s", value))
	case value.Type() == xdm.TypeBoolean || xdm.IsNumeric(value):
		w.verbatim(value.String())
	default:
		w.text(value.String())
	}
}

func (w *jsonWriter) object(m *xdm.Map) {
	seen := map[string]bool{}
	w.buffer = w.layout.Open(w.buffer, '{')
	for key, value := range m.All {
		if seen[key.String()] && !w.parameters.AllowDuplicateNames {
			w.fail(xdm.Errorf("SERE0022", "two keys of a map are both written %s in JSON", xdm.Quote(key.String())))
		}
		seen[key.String()] = true
		w.buffer = w.layout.Next(w.buffer)
		w.text(key.String())
		w.buffer = w.layout.Colon(w.buffer)
		w.sequence(value)
	}
	w.buffer = w.layout.Close(w.buffer, '}')
}

func (w *jsonWriter) text(text string) {
	w.verbatim(`"`)
	w.mapped(text, func(run string) {
		for _, r := range run {
			if w.canEncode(r) {
				w.buffer = jsonio.AppendCharacter(w.buffer, r)
			} else {
				w.buffer = jsonio.AppendEscape(w.buffer, r)
			}
		}
	})
	w.verbatim(`"`)
}
