package xylem

import (
	"io"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xslt"
)

// Mapping turns documents of one shape into documents of another.
type Mapping struct {
	// Warnings name each required target with no source, list mapped to a single value, and recursive part.
	Warnings []*Error
	mapping  *xslt.Mapping
	document string
}

// Map reads a map of leaves, each line of which is like "/a/b/c -> /x/y/@z", and checks it against two shapes.
// name is what messages call the map.
func (m *Mediator) Map(from, to *Shape, name string, rules io.Reader) (_ *Mapping, err error) {
	defer m.guard(&err)
	mapping := &Mapping{document: from.document}
	text, err := m.decodeText(rules, name, func(message string) { mapping.Warnings = append(mapping.Warnings, &Error{Message: message}) })
	if err != nil {
		return nil, err
	}
	compiled, err := xslt.Compile(from.shape, to.shape, &xdm.Source{Name: name, Text: text})
	if err != nil {
		return nil, err
	}
	mapping.mapping = compiled
	for _, warning := range compiled.Warnings {
		mapping.Warnings = append(mapping.Warnings, m.public(warning))
	}
	return mapping, nil
}

// XSLT returns the mapping as an XSLT 1.0 stylesheet.
func (m *Mapping) XSLT() string { return m.mapping.Stylesheet() }

// XQuery returns the mapping as a view of doc(document). If document is "", the view reads the document or sample
// that the source's shape was taken from or, if there is none, the context item.
func (m *Mapping) XQuery(document string) string {
	if document == "" {
		document = m.document
	}
	return m.mapping.View(document)
}

// DraftMap proposes a map from the names in two shapes. A target with no likely source gets a comment.
func DraftMap(from, to *Shape) string { return xslt.Draft(from.shape, to.shape) }
