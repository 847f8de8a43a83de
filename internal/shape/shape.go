// Package shape is the one model of what a document looks like.
//
// Samples, DTDs, XSDs, tables and queries are all turned into it; the schema printers, the path warnings and the XSLT
// generator read it. A shape is a graph, which has a cycle where an element can contain itself. Once built it does
// not change, so it may be shared.
package shape

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// AnySpace is the namespace of a name whose real one is not known, as where a DTD leaves a prefix unbound.
const AnySpace = "*"

// Shape describes a set of documents.
type Shape struct {
	// Roots are the elements that a document may start with.
	Roots []*Element
	// Bindings are the namespace declarations that documents may have beyond those that the names imply.
	Bindings []xdm.Binding
	// Vocabulary, if set, says more of what the Partial elements may hold.
	Vocabulary *Vocabulary
}

// Of returns the shape with these roots.
func Of(roots ...*Element) *Shape { return &Shape{Roots: roots} }

// Element describes the elements of one name at one or more places.
type Element struct {
	// Name has the prefix that reads best, which takes no part in matching.
	Name xdm.QName
	// Prefixes are the other prefixes that the name is written with, and Declares those that the element may bind.
	// Only a DTD cares.
	Prefixes, Declares []string
	Attributes         []*Attribute
	// AnyAttribute allows attributes beyond those listed.
	AnyAttribute bool
	// Content is the model of the child elements, or nil if there are none.
	Content *Particle
	// Text is nil if the element has no text. Together with Content it makes mixed content.
	Text *Value
	// Partial says that the description is incomplete: the element may hold anything, and what is listed is only
	// known to be among it.
	Partial bool
	// Nillable allows xsi:nil.
	Nillable bool
	// Types lists the values of xsi:type that the element may have.
	Types []xdm.QName
	// Count is the number of occurrences in the samples, or 0 if the shape has none.
	Count int64
}

// Attribute describes an attribute of an element.
type Attribute struct {
	Name xdm.QName
	// Prefixes are the other prefixes that the name is written with.
	Prefixes []string
	Required bool
	Value    Value
	// Count is the number of occurrences in the samples, or 0 if the shape has none.
	Count int64
}

// Leaf returns an element in no namespace that holds only text of a built-in type.
func Leaf(local, valueType string) *Element {
	return &Element{Name: xdm.QName{Local: local}, Text: &Value{Type: valueType}}
}

// Parent returns an element in no namespace that holds these parts in order, and no text.
func Parent(local string, parts ...*Particle) *Element {
	return &Element{Name: xdm.QName{Local: local}, Content: Seq(parts...)}
}

// Unknown returns an element that may hold anything.
func Unknown(name xdm.QName) *Element { return &Element{Name: name, Partial: true} }

// Attribute returns the attribute of that name, or nil.
func (e *Element) Attribute(name xdm.QName) *Attribute {
	for _, a := range e.Attributes {
		if a.Name.Expanded() == name.Expanded() {
			return a
		}
	}
	return nil
}

// Children returns the descriptions of the child elements, each once, in the order of the content model.
func (e *Element) Children() []*Element { return e.Content.Elements() }

// Child returns the first description of a child of that name, or nil.
func (e *Element) Child(name xdm.QName) *Element {
	for _, child := range e.Children() {
		if child.Name.Expanded() == name.Expanded() {
			return child
		}
	}
	return nil
}

// Open reports whether the element may have child elements that it does not list.
func (e *Element) Open() bool { return e.Partial || e.Content.HasWildcard() }

// Elements returns every element of the shape once, parents before the children that they introduce.
func (s *Shape) Elements() []*Element {
	var all []*Element
	seen := map[*Element]bool{}
	pending := slices.Clone(s.Roots)
	slices.Reverse(pending)
	for len(pending) > 0 {
		e := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if seen[e] {
			continue
		}
		seen[e] = true
		all = append(all, e)
		for _, child := range slices.Backward(e.Children()) {
			pending = append(pending, child)
		}
	}
	return all
}

// Rooted returns the shape of the documents whose root has this local name, or nil if no element has.
func (s *Shape) Rooted(local string) *Shape {
	for _, e := range slices.Concat(s.Roots, s.Elements()) {
		if e.Name.Local == local {
			return &Shape{Roots: []*Element{e}, Bindings: s.Bindings}
		}
	}
	return nil
}

// Recursive reports whether e can contain itself.
func (e *Element) Recursive() bool { return slices.Contains(Of(e.Children()...).Elements(), e) }

// Tops returns the likely roots among a schema's declarations: those that no other contains, and the first of each
// cycle that is left.
func Tops(declared []*Element) []*Element {
	contained := map[*Element]bool{}
	for _, e := range Of(declared...).Elements() {
		for _, child := range e.Children() {
			contained[child] = contained[child] || child != e
		}
	}
	tops := slices.DeleteFunc(slices.Clone(declared), func(e *Element) bool { return contained[e] })
	reached := map[*Element]bool{}
	reach := func(from ...*Element) {
		for _, e := range Of(from...).Elements() {
			reached[e] = true
		}
	}
	reach(tops...)
	for _, e := range declared {
		if !reached[e] {
			tops = append(tops, e)
			reach(e)
		}
	}
	return tops
}
