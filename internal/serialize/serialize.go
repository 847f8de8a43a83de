// Package serialize writes trees and sequences as text, by the methods of "XSLT and XQuery Serialization 3.1".
package serialize

import (
	"io"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Serializer writes the items of one sequence.
type Serializer interface {
	xdm.Output
	// Close writes what is buffered and frees what is held. It does not close the io.Writer.
	Close() error
}

// New returns the Serializer for the method that the parameters name.
func New(w io.Writer, p Parameters) (Serializer, error) {
	var events eventWriter
	switch p.Method {
	case "", "xml":
		events = NewXMLWriter(w, p)
	case "text":
		events = &textWriter{newSink(w, p)}
	case "html", "xhtml":
		events = newHTMLWriter(w, p)
	case "json":
		s := newJSONWriter(w, p)
		return s, s.Err()
	case "adaptive":
		s := newAdaptiveWriter(w, p)
		return s, s.Err()
	default:
		return nil, invalid("method", p.Method, "xml, xhtml, html, text, json or adaptive")
	}
	if err := events.Err(); err != nil {
		return nil, err
	}
	return &normalizer{w: events, separator: p.ItemSeparator, lines: p.Lines}, nil
}

// String serializes a sequence. The encoding only decides which characters are escaped.
func String(items xdm.Sequence, p Parameters) (string, error) {
	var text characters
	s, err := New(&text, p)
	if err != nil {
		return "", err
	}
	for _, item := range items {
		if err := s.Item(item); err != nil {
			_ = s.Close()
			return "", err
		}
	}
	err = s.Close()
	return text.String(), err
}

// characters is a destination that takes UTF-8 whatever the encoding is.
type characters struct{ strings.Builder }

// eventWriter is a method that writes a document.
type eventWriter interface {
	xdm.Writer
	// EndLine writes a line feed that is no part of the document.
	EndLine()
	Err() error
	Close() error
}

// normalizer turns a sequence into the events of one document.
type normalizer struct {
	w                    eventWriter
	separator            *string
	lines                bool
	started, afterAtomic bool
}

func (n *normalizer) begin(atomic bool) {
	switch {
	case n.lines:
	case n.separator != nil && n.started:
		n.w.Text(*n.separator)
	case atomic && n.afterAtomic:
		n.w.Text(" ")
	}
	n.started, n.afterAtomic = true, atomic
}

func (n *normalizer) end() error {
	if n.lines {
		n.w.EndLine()
	}
	return n.w.Err()
}

func (n *normalizer) Item(item xdm.Item) error {
	switch item := item.(type) {
	case xdm.Atomic:
		n.begin(true)
		n.w.Text(item.String())
	case *xdm.Node:
		if kind := item.Kind(); kind == xdm.AttributeKind || kind == xdm.NamespaceKind {
			return xdm.Errorf("SENR0001", "the attribute or namespace node %s cannot be written outside an element", item.QName()).
				WithHint("take its value with string() or data(), or put it in an element")
		}
		n.begin(false)
		item.Send(n.w)
	case *xdm.Array:
		return n.items(xdm.AppendFlattened(nil, xdm.Sequence{item}))
	default:
		return xdm.Errorf("SENR0001", "a map or function cannot be written as XML or text").WithHint("write the result as JSON")
	}
	return n.end()
}

func (n *normalizer) items(items xdm.Sequence) error {
	for _, item := range items {
		if err := n.Item(item); err != nil {
			return err
		}
	}
	return nil
}

func (n *normalizer) Element(write func(xdm.Writer) error) error {
	n.begin(false)
	if err := write(n.w); err != nil {
		return err
	}
	return n.end()
}

func (n *normalizer) Close() error { return n.w.Close() }

// textWriter is the text method: all text and no markup.
type textWriter struct{ sink }

func (*textWriter) StartElement(xdm.Name)      {}
func (*textWriter) Namespace(xdm.Binding)      {}
func (*textWriter) Attribute(xdm.Name, string) {}
func (*textWriter) EndElement()                {}
func (*textWriter) Comment(string)             {}
func (*textWriter) PI(string, string)          {}

func (w *textWriter) Text(text string) {
	w.mapped(text, w.verbatim)
	w.flushIfFull()
}

func (w *textWriter) EndLine() { w.buffer = append(w.buffer, '\n') }
