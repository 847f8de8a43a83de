// Package infer works out a shape from sample documents.
//
// It describes each element name once. Every distinct sequence of children is partitioned and folded (fold.go), the
// results are merged (shape.Steps), and the texts give the types (value.go). The memory needed depends on the number
// of names and on the depth, and not on the size of the samples.
package infer

import (
	"encoding/binary"
	"slices"
	"strings"
	"unsafe"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// DefaultThreshold is the paper's.
const DefaultThreshold = 2

const (
	// heldRuns is how many runs of children an open element holds before it folds them.
	heldRuns = 256
	// heldSequences is how many runs the table of distinct sequences holds before they are folded.
	heldSequences = 1 << 17
)

// Options steer an Inferrer. The zero value is the default.
type Options struct {
	// Threshold is how many terms back a child must lie to repeat the whole model, rather than make a choice.
	Threshold int
	// Maxima makes limits of the largest numbers of occurrences.
	Maxima bool
}

// Inferrer is an xdm.Writer that takes any number of documents.
type Inferrer struct {
	options  Options
	byID     []*element
	elements []*element
	roots    []*element
	bindings []xdm.Binding
	// names counts the names seen, and longestList is the length of the longest list that is searched one by one.
	names, longestList int
	// declared holds the words of the samples' own DTDs, which may have supplied an attribute that a sample lacks.
	declared map[string]bool
	// open holds the open elements, and scope their namespace declarations.
	open  []frame
	top   *frame
	scope []xdm.Binding

	// distinct holds the sequences that wait to be folded, since most parents repeat one.
	distinct map[string]*sample
	waiting  []*sample
	held     int
	key      []byte
}

type frame struct {
	element *element
	runs    []run
	// long is set once the runs have outgrown the frame.
	long *sequence
	text []byte
	// cut says that text is not all of it.
	cut, hasText, hasMarkup, isNil bool
	scope                          int
}

// sample is a sequence of children that count parents had.
type sample struct {
	parent *element
	runs   []run
	count  int64
}

// New returns an Inferrer that has seen nothing.
func New(options Options) *Inferrer {
	if options.Threshold < 1 {
		options.Threshold = DefaultThreshold
	}
	return &Inferrer{options: options, distinct: map[string]*sample{}, declared: map[string]bool{}}
}

// Doctype implements xdm.DoctypeWriter.
func (in *Inferrer) Doctype(doctype *xdm.Doctype) {
	for word := range strings.FieldsSeq(doctype.InternalSubset) {
		in.declared[strings.Clone(word)] = true
	}
}

// Err reports samples whose names are data, so that their shape would grow without end.
func (in *Inferrer) Err() error {
	if in.names > limits.ShapeNames {
		return xdm.Errorf("", "the samples have more than %d different names, which is too many for a shape", limits.ShapeNames)
	}
	if in.longestList > limits.ShapeAttributes {
		return xdm.Errorf("", "the samples have more than %d different namespace bindings, or attributes or types of one element, "+
			"which is too many for a shape", limits.ShapeAttributes)
	}
	return nil
}

// StartElement implements xdm.Writer.
func (in *Inferrer) StartElement(name xdm.Name) {
	e := in.element(name)
	e.shape.Count++
	if in.top != nil {
		in.addChild(in.top, e)
	} else if !slices.Contains(in.roots, e) {
		in.roots = append(in.roots, e)
	}
	in.open = slices.Grow(in.open, 1)[:len(in.open)+1]
	f := &in.open[len(in.open)-1]
	f.element, f.runs, f.text, f.scope = e, f.runs[:0], f.text[:0], len(in.scope)
	f.cut, f.hasText, f.hasMarkup, f.isNil = false, false, false, false
	in.top = f
}

func (in *Inferrer) element(name xdm.Name) *element {
	if missing := int(name.ID) + 1 - len(in.byID); missing > 0 {
		in.byID = append(in.byID, make([]*element, missing)...)
	}
	e := in.byID[name.ID]
	if e == nil {
		e = &element{name: name, shape: &shape.Element{Name: name.QName()}}
		in.byID[name.ID], in.elements = e, append(in.elements, e)
		in.names++
	}
	if e.name != name {
		e.shape.Prefixes = including(e.shape.Prefixes, name.QName().Prefix)
	}
	return e
}

func (in *Inferrer) addChild(parent *frame, e *element) {
	if n := len(parent.runs); n > 0 && parent.runs[n-1].element == e {
		parent.runs[n-1].times++
		return
	}
	if len(parent.runs) == heldRuns {
		if parent.long == nil {
			parent.long = parent.element.content.begin(in.options.Threshold, 1)
		}
		parent.long.add(parent.runs)
		parent.runs = parent.runs[:0]
	}
	parent.runs = append(parent.runs, run{e, 1})
}

// Namespace implements xdm.Writer.
func (in *Inferrer) Namespace(binding xdm.Binding) {
	if in.longestList = max(in.longestList, len(in.bindings)); in.longestList > limits.ShapeAttributes {
		return
	}
	i := slices.Index(in.bindings, binding)
	if i < 0 {
		i = len(in.bindings)
		in.bindings = append(in.bindings, xdm.Binding{Prefix: strings.Clone(binding.Prefix), URI: strings.Clone(binding.URI)})
	}
	in.scope = append(in.scope, in.bindings[i])
	e := in.top.element.shape
	e.Declares = including(e.Declares, in.bindings[i].Prefix)
}

// Attribute implements xdm.Writer.
func (in *Inferrer) Attribute(name xdm.Name, value string) {
	e := in.top.element
	if in.longestList = max(in.longestList, len(e.attributes), len(e.shape.Types)); in.longestList > limits.ShapeAttributes {
		return
	}
	a := e.attribute(name)
	if a.shape.Count++; a.shape.Count == 1 {
		in.names++
	}
	a.values.Add(value)
	if a.shape.Name.Space != xdm.XSISpace {
		return
	}
	switch value = xdm.TrimSpace(value); a.shape.Name.Local {
	case "nil":
		e.shape.Nillable, in.top.isNil = true, value == "true" || value == "1"
	case "type":
		e.shape.Types = including(e.shape.Types, in.resolve(strings.Clone(value)))
	}
}

func (in *Inferrer) resolve(lexical string) xdm.QName {
	name := xdm.QName{Local: lexical}
	if prefix, local, ok := strings.Cut(lexical, ":"); ok {
		name = xdm.QName{Prefix: prefix, Local: local}
	}
	for _, binding := range in.scope {
		if binding.Prefix == name.Prefix {
			name.Space = binding.URI
		}
	}
	return name
}

// Text implements xdm.Writer.
func (in *Inferrer) Text(text string) {
	f := in.top
	if f == nil {
		return
	}
	f.hasMarkup = true
	if !f.hasText {
		rest := trimLeadingSpace(text)
		f.hasText = rest != ""
		// One leading space stands for all.
		text = text[max(0, len(text)-len(rest)-1):]
	}
	if !f.element.values.settled && (f.hasText || len(f.text) == 0) {
		room := keptText - len(f.text)
		f.text, f.cut = append(f.text, text[:min(len(text), room)]...), f.cut || len(text) > room
	}
}

// CDATA implements xdm.CDATAWriter. Validators take a section for text, even if it is blank or empty.
func (in *Inferrer) CDATA(text string) {
	in.Text(text)
	in.top.element.hasText = true
}

// Comment implements xdm.Writer.
func (in *Inferrer) Comment(string) {
	if in.top != nil {
		in.top.hasMarkup = true
	}
}

// PI implements xdm.Writer.
func (in *Inferrer) PI(_, _ string) { in.Comment("") }

// EndElement implements xdm.Writer.
func (in *Inferrer) EndElement() {
	f := in.top
	e := f.element
	e.hasText, e.hasMarkup = e.hasText || f.hasText, e.hasMarkup || f.hasMarkup
	if len(f.runs) > 0 {
		in.endChildren(f)
	} else if !f.isNil {
		e.childless = true
	}
	if !e.values.settled && !f.isNil && (len(f.runs) == 0 || f.hasText) {
		e.values.add(unsafe.String(unsafe.SliceData(f.text), len(f.text)), !f.cut)
	}
	in.scope, in.open, in.top = in.scope[:f.scope], in.open[:len(in.open)-1], nil
	if n := len(in.open); n > 0 {
		in.top = &in.open[n-1]
	}
}

func (in *Inferrer) endChildren(f *frame) {
	if f.long != nil {
		f.long.add(f.runs)
		f.long.end()
		f.long = nil
		return
	}
	if last := f.element.lastSample; last != nil && slices.Equal(last.runs, f.runs) {
		last.count++
		return
	}
	key := binary.AppendUvarint(in.key[:0], uint64(f.element.name.ID))
	for _, r := range f.runs {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(r.element.name.ID)), uint64(r.times))
	}
	in.key = key
	s := in.distinct[string(key)]
	if s == nil {
		if in.held += len(f.runs); in.held > heldSequences {
			in.foldWaiting()
		}
		s = &sample{parent: f.element, runs: slices.Clone(f.runs)}
		in.distinct[string(key)], in.waiting = s, append(in.waiting, s)
	}
	s.count++
	f.element.lastSample = s
}

func (in *Inferrer) foldWaiting() {
	for _, s := range in.waiting {
		folding := s.parent.content.begin(in.options.Threshold, s.count)
		folding.add(s.runs)
		folding.end()
		s.parent.lastSample = nil
	}
	clear(in.distinct)
	in.waiting, in.held = nil, 0
}

// Shape returns the shape of the documents seen, and ends the Inferrer's use.
func (in *Inferrer) Shape() *shape.Shape {
	in.foldWaiting()
	for _, e := range in.elements {
		e.finish(in.options.Maxima, in.declared)
	}
	s := &shape.Shape{Bindings: in.bindings}
	for _, root := range in.roots {
		s.Roots = append(s.Roots, root.shape)
	}
	return s
}

func including[T comparable](list []T, member T) []T {
	if slices.Contains(list, member) {
		return list
	}
	return append(list, member)
}
