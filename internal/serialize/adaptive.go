package serialize

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// adaptiveWriter is the adaptive method, which writes any item much as a query would.
type adaptiveWriter struct {
	sink
	separator      string
	lines, started bool
	// forNodes are the parameters with which a node is written.
	forNodes Parameters
}

func newAdaptiveWriter(w io.Writer, p Parameters) *adaptiveWriter {
	a := &adaptiveWriter{sink: newSink(w, p), separator: "\n", lines: p.Lines, forNodes: p}
	a.forNodes.Method, a.forNodes.Lines, a.forNodes.ItemSeparator = "xml", false, nil
	if p.ItemSeparator != nil {
		a.separator = *p.ItemSeparator
	}
	return a
}

func (w *adaptiveWriter) Item(item xdm.Item) error {
	if w.started && !w.lines {
		w.verbatim(w.separator)
	}
	w.started = true
	if w.value(item); w.lines {
		w.verbatim("\n")
	}
	return w.err
}

func (w *adaptiveWriter) Element(write func(xdm.Writer) error) error {
	return xdm.Items(w.Item).Element(write)
}

func (w *adaptiveWriter) value(item xdm.Item) {
	switch item := item.(type) {
	case xdm.Atomic:
		w.atomic(item)
	case *xdm.Node:
		w.node(item)
	case *xdm.Map:
		w.entries(item)
	case *xdm.Array:
		w.verbatim("[")
		for i, member := range item.Members() {
			w.comma(i > 0)
			w.sequence(member)
		}
		w.verbatim("]")
	case xdm.Function:
		w.verbatim(fmt.Sprintf("%s#%d", functionName(item.Name()), len(item.Signature().Params)))
	}
	w.flushIfFull()
}

func (w *adaptiveWriter) comma(needed bool) {
	if needed {
		w.verbatim(",")
	}
}

func (w *adaptiveWriter) entries(m *xdm.Map) {
	w.verbatim("map{")
	started := false
	for key, value := range m.All {
		w.comma(started)
		started = true
		w.atomic(key)
		w.verbatim(":")
		w.sequence(value)
	}
	w.verbatim("}")
}

func (w *adaptiveWriter) sequence(items xdm.Sequence) {
	if len(items) == 1 {
		w.value(items[0])
		return
	}
	w.verbatim("(")
	for i, item := range items {
		w.comma(i > 0)
		w.value(item)
	}
	w.verbatim(")")
}

func functionName(name xdm.QName) string {
	if name.Local == "" {
		return "(anonymous-function)"
	}
	prefixes := map[string]string{
		xdm.FnSpace: "fn:", xdm.MathSpace: "math:", xdm.MapSpace: "map:", xdm.ArraySpace: "array:", xdm.XSSpace: "xs:",
	}
	return cmp.Or(prefixes[name.Space], "Q{"+name.Space+"}") + name.Local
}

func (w *adaptiveWriter) atomic(value xdm.Atomic) {
	switch kind := value.Type().Primitive(); kind {
	case xdm.TypeString, xdm.TypeUntypedAtomic, xdm.TypeAnyURI:
		w.verbatim(`"`)
		w.mapped(value.String(), func(run string) { w.verbatim(strings.ReplaceAll(run, `"`, `""`)) })
		w.verbatim(`"`)
	case xdm.TypeBoolean:
		w.verbatim(value.String() + "()")
	case xdm.TypeDecimal:
		w.verbatim(value.String())
	case xdm.TypeDouble:
		w.verbatim(doubleLiteral(xdm.Float64(value)))
	case xdm.TypeQName:
		name := value.(xdm.QName)
		w.verbatim("Q{" + name.Space + "}" + name.Local)
	default:
		w.verbatim(kind.String() + `("` + value.String() + `")`)
	}
}

func doubleLiteral(f float64) string {
	if math.IsInf(f, 0) || math.IsNaN(f) {
		return xdm.Double(f).String()
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'e', -1, 64), "e")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	power, _ := strconv.Atoi(exponent)
	return mantissa + "e" + strconv.Itoa(power)
}

func (w *adaptiveWriter) node(n *xdm.Node) {
	name := n.QName().String()
	switch n.Kind() {
	case xdm.NamespaceKind:
		name = strings.TrimSuffix("xmlns:"+name, ":")
	case xdm.AttributeKind:
	default:
		text, err := String(xdm.Sequence{n}, w.forNodes)
		w.fail(err)
		w.verbatim(text)
		return
	}
	value := NewXMLWriter(&characters{}, Parameters{Encoding: w.forNodes.Encoding, CharacterMap: w.characterMap})
	value.mapped(n.StringValue(), func(run string) { value.escape(run, inAttribute) })
	w.fail(value.err)
	w.verbatim(name + `="` + string(value.buffer) + `"`)
}
