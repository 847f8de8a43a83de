// Package output writes a query's result in the formats that users ask for: xml, text, json, csv and tsv.
package output

import (
	"io"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/jsonio"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Writer receives the items of one result.
type Writer interface {
	xdm.Output
	// Finish writes what is left of a whole result.
	Finish() error
	// Release frees what is held, and writes nothing. It is called last, also after an error.
	Release()
}

// Formats lists the names that New accepts.
func Formats() []string { return []string{"xml", "text", "json", "csv", "tsv"} }

// Settings say how a result is written.
type Settings struct {
	// Format is one of Formats, or "" for the method that the parameters name.
	Format     string
	Parameters serialize.Parameters
	// Verbatim gives every table a header, and leaves formulas unguarded.
	Verbatim bool
}

// New returns the Writer for one result.
func New(w io.Writer, settings Settings) (Writer, error) {
	format, p := settings.Format, settings.Parameters
	switch format {
	case "":
	case "xml", "text":
		p.Method = format
	case "json":
		return &jsonWriter{out: w, layout: jsonio.Layout{Indent: p.Indent}}, nil
	case "csv":
		return newTable(w, ',', settings.Verbatim), nil
	case "tsv":
		return newTable(w, '\t', settings.Verbatim), nil
	default:
		hint := suggest.Hint(format, Formats())
		if hint == "" {
			hint = "the formats are " + strings.Join(Formats(), ", ")
		}
		return nil, xdm.Errorf("", "there is no output format %q", format).WithHint(hint)
	}
	return newMarkup(w, p)
}

// markup is the standard's serialization, made to accept what a person would want to see: attributes and maps.
type markup struct {
	serialize.Serializer
	gate     *gate
	method   string
	finished bool
}

// gate stops a failed result's last buffer from being written.
type gate struct{ io.Writer }

func newMarkup(w io.Writer, p serialize.Parameters) (Writer, error) {
	p.Lines = p.ItemSeparator == nil
	m := &markup{gate: &gate{w}, method: p.Method}
	var err error
	m.Serializer, err = serialize.New(m.gate, p)
	return m, err
}

func (m *markup) Item(item xdm.Item) error {
	if !slices.Contains([]string{"", "xml", "text"}, m.method) {
		return m.Serializer.Item(item)
	}
	switch value := item.(type) {
	case *xdm.Node:
		if kind := value.Kind(); kind == xdm.AttributeKind || kind == xdm.NamespaceKind {
			item = xdm.String(value.StringValue())
		}
	case *xdm.Map:
		text, err := JSON(value)
		if err != nil {
			return err
		}
		item = xdm.String(text)
	}
	return m.Serializer.Item(item)
}

func (m *markup) Finish() error {
	m.finished = true
	return m.Close()
}

func (m *markup) Release() {
	if !m.finished {
		m.gate.Writer = io.Discard
		_ = m.Close()
	}
}
