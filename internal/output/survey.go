package output

import (
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// field is what all the elements or attributes at one path of a result have in common.
type field struct {
	id int
	// name starts with @ for an attribute. It is empty for an item that has none.
	name     string
	children []*field
	byName   map[string]*field
	// follows lists the siblings that were seen directly before this one.
	follows []*field
	// hasText is set by text other than indentation; repeats, if one parent held two.
	hasText, repeats bool
	// lastParent is the serial number of the element that last held one.
	lastParent int
}

func (f *field) isAttribute() bool { return strings.HasPrefix(f.name, "@") }

// isValue reports whether the field is one cell, whatever markup it holds.
func (f *field) isValue() bool {
	return f.hasText || !slices.ContainsFunc(f.children, func(child *field) bool { return !child.isAttribute() })
}

// survey is the first pass over a table: an xdm.Writer that learns the fields and records the result on a tape.
type survey struct {
	tape tape
	// fields[0] is the parent of the top-level items.
	fields []*field
	stack  []opened
	serial int
}

type opened struct {
	field, lastChild *field
	serial           int
}

func newSurvey() *survey {
	root := &field{}
	return &survey{fields: []*field{root}, stack: []opened{{field: root, serial: 1}}, serial: 1}
}

func (s *survey) open(name string) {
	parent := &s.stack[len(s.stack)-1]
	f := parent.field.byName[name]
	if f == nil {
		f = &field{id: len(s.fields), name: strings.Clone(name)}
		s.fields = append(s.fields, f)
		if parent.field.byName == nil {
			parent.field.byName = map[string]*field{}
		}
		parent.field.byName[f.name] = f
		parent.field.children = append(parent.field.children, f)
	}
	if f.lastParent == parent.serial {
		f.repeats = true
	} else if parent.lastChild != nil && !slices.Contains(f.follows, parent.lastChild) {
		f.follows = append(f.follows, parent.lastChild)
	}
	f.lastParent, parent.lastChild = parent.serial, f
	s.serial++
	s.stack = append(s.stack, opened{field: f, serial: s.serial})
	s.tape.open(f.id)
}

func (s *survey) leaf(name, text string) {
	s.open(name)
	s.Text(text)
	s.EndElement()
}

func (s *survey) StartElement(name xdm.Name) { s.open(name.QName().String()) }

func (s *survey) Attribute(name xdm.Name, value string) {
	if q := name.QName(); q.Space != xdm.XSISpace {
		s.leaf("@"+q.String(), value)
	}
}

func (s *survey) EndElement() {
	s.stack = s.stack[:len(s.stack)-1]
	s.tape.close()
}

func (s *survey) Text(text string) {
	if text == "" || len(s.stack) == 1 {
		return
	}
	parent := &s.stack[len(s.stack)-1]
	if !isBlank(text) {
		parent.field.hasText = true
	}
	s.tape.text(text)
}

func (*survey) Namespace(xdm.Binding) {}
func (*survey) Comment(string)        {}
func (*survey) PI(_, _ string)        {}

func isBlank(text string) bool { return xdm.TrimSpace(text) == "" }

// ordered returns the children of f in an order that agrees with every element seen, if there is one.
func (f *field) ordered() []*field {
	var order []*field
	placed := map[*field]bool{}
	var place func(*field)
	place = func(child *field) {
		if !placed[child] {
			placed[child] = true
			for _, earlier := range child.follows {
				if earlier.id > child.id && slices.Contains(earlier.follows, child) {
					continue // They come in either order, so the first one seen stands.
				}
				place(earlier)
			}
			order = append(order, child)
		}
	}
	for _, attributes := range []bool{true, false} {
		for _, child := range f.children {
			if child.isAttribute() == attributes {
				place(child)
			}
		}
	}
	return order
}
