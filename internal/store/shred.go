package store

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

const (
	// A batch ends at so many rows or bytes of text.
	batchRows = 64 * rowsPerInsert
	batchText = 1 << 20
	// rootRoom is how many steps are left free at the end of a root element, where documents tend to grow.
	rootRoom = 256
)

// batch is the rows that a shredder has made since the last batch.
type batch struct {
	rows []row
	// ended holds elements of earlier batches whose span is now known.
	ended     []extent
	landmarks []landmark
}

// shredder is the xdm.Writer that makes rows. It keeps the strings that it is given.
type shredder struct {
	paths *pathTable
	// key is the last key given out.
	key, step int64
	// flush, if set, takes each full batch.
	flush func(batch)

	batch      batch
	batchSize  int
	attributes []attributeValue
	open       []openElement
	// scope holds the bindings in force, so that none is stored twice.
	scope []xdm.Binding
	// text holds the parts of a text that may yet prove to be all the content of its element.
	text []string
}

type openElement struct {
	id       int64
	path     *path
	children int
	// index is that of the row in the batch, or -1 once it is flushed.
	index, scope int
}

// newShredder makes the rows for children of the node with the given key and path, with keys from there on.
func newShredder(paths *pathTable, parent int64, at *path, step int64) *shredder {
	return &shredder{paths: paths, key: parent, step: step, open: []openElement{{id: parent, path: at, index: -1}}}
}

func (s *shredder) top() *openElement { return &s.open[len(s.open)-1] }

// add appends a row for a child of the innermost open element.
func (s *shredder) add(kind xdm.Kind, name xdm.Name, value string) *row {
	parent := s.top()
	if parent.index >= 0 {
		s.batch.rows[parent.index].nested = true
	}
	if s.flush != nil && (len(s.batch.rows) >= batchRows || s.batchSize >= batchText) {
		s.flush(s.batch)
		s.batch, s.batchSize = batch{rows: make([]row, 0, batchRows)}, 0
		s.attributes = make([]attributeValue, 0, len(s.attributes))
		for i := range s.open {
			s.open[i].index = -1
		}
	}
	s.key += s.step
	s.batchSize += len(value)
	if parent.children++; parent.children%landmarkSpacing == 0 {
		s.batch.landmarks = append(s.batch.landmarks, landmark{s.key, parent.id, parent.children})
	}
	s.batch.rows = append(s.batch.rows, row{extent: extent{id: s.key}, parent: parent.id, path: s.paths.child(parent.path, kind, name), value: value})
	return &s.batch.rows[len(s.batch.rows)-1]
}

func (s *shredder) takeText() string {
	text := strings.Join(s.text, "")
	s.text = s.text[:0]
	return text
}

// endText makes a row of the text so far.
func (s *shredder) endText() {
	if len(s.text) > 0 {
		s.add(xdm.TextKind, xdm.Name{}, s.takeText())
	}
}

func (s *shredder) StartElement(name xdm.Name) {
	s.endText()
	r := s.add(xdm.ElementKind, name, "")
	s.open = append(s.open, openElement{id: r.id, path: r.path, index: len(s.batch.rows) - 1, scope: len(s.scope)})
}

func (s *shredder) Namespace(binding xdm.Binding) {
	if binding.Prefix != "xml" && script.InForce(s.scope, binding.Prefix) != binding.URI {
		s.scope = append(s.scope, binding)
		s.Attribute(declarationName(binding.Prefix), binding.URI)
	}
}

func (s *shredder) Attribute(name xdm.Name, value string) {
	r := &s.batch.rows[s.top().index]
	s.attributes = append(s.attributes, attributeValue{s.paths.attribute(r.path, name), value})
	r.attributes = s.attributes[len(s.attributes)-len(r.attributes)-1:]
	s.batchSize += len(value)
}

func (s *shredder) EndElement() {
	if element := s.top(); element.children == 0 {
		s.batch.rows[element.index].value = s.takeText()
		s.batchSize += len(s.batch.rows[element.index].value)
	}
	s.endText()
	element := s.top()
	if s.key += s.step; element.path.level == 1 {
		s.key += rootRoom * s.step
	}
	if element.index >= 0 {
		s.batch.rows[element.index].span = s.key - element.id
	} else {
		s.batch.ended = append(s.batch.ended, extent{element.id, s.key - element.id})
	}
	s.scope, s.open = s.scope[:element.scope], s.open[:len(s.open)-1]
}

func (s *shredder) Text(text string) {
	if text != "" {
		s.text = append(s.text, text)
	}
}

func (s *shredder) Comment(text string) {
	s.endText()
	s.add(xdm.CommentKind, xdm.Name{}, text)
}

func (s *shredder) PI(target, data string) {
	s.endText()
	s.add(xdm.PIKind, xdm.LocalName(target), data)
}
