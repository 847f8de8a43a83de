package store

import "github.com/xylem-mediator/xylem/internal/xdm"

// tee passes events to each of its writers.
type tee []xdm.Writer

func (t tee) StartElement(name xdm.Name) {
	for _, w := range t {
		w.StartElement(name)
	}
}

func (t tee) Namespace(binding xdm.Binding) {
	for _, w := range t {
		w.Namespace(binding)
	}
}

func (t tee) Attribute(name xdm.Name, value string) {
	for _, w := range t {
		w.Attribute(name, value)
	}
}

func (t tee) EndElement() {
	for _, w := range t {
		w.EndElement()
	}
}

func (t tee) Text(text string) {
	for _, w := range t {
		w.Text(text)
	}
}

func (t tee) Comment(text string) {
	for _, w := range t {
		w.Comment(text)
	}
}

func (t tee) PI(target, data string) {
	for _, w := range t {
		w.PI(target, data)
	}
}
