package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// element is a node that can be edited. One without child elements, or with mixed content, is a leaf.
type element struct {
	source   *xdm.Node
	children []*element
	// text replaces a leaf's content, and attribute the value of the first attribute, unless they are empty.
	text, attribute string
	// edited is set where an edit lies at or below, and spent where another edit would undo or hide one.
	edited, spent bool
}

func editable(source *xdm.Node) *element {
	e := &element{source: source}
	for child := range source.Children {
		if child.Kind() == xdm.ElementKind {
			e.children = append(e.children, editable(child))
		} else if strings.TrimSpace(child.StringValue()) != "" {
			return &element{source: source}
		}
	}
	return e
}

// document writes the tree indented, as PubMed's files are.
func (e *element) document() *xdm.Node {
	var b xdm.Builder
	b.StartDocument()
	e.write(&b, "\n")
	return b.Finish()
}

func (e *element) write(b *xdm.Builder, indent string) {
	b.StartElement(e.source.Name())
	for _, binding := range e.source.Declarations() {
		b.Namespace(binding)
	}
	attributes := e.source.Attributes()
	for i := range attributes {
		if i == 0 && e.attribute != "" {
			b.Attribute(attributes[i].Name(), e.attribute)
		} else {
			b.Attribute(attributes[i].Name(), attributes[i].StringValue())
		}
	}
	switch {
	case e.text != "":
		b.Text(e.text)
	case len(e.children) == 0:
		for child := range e.source.Children {
			child.Send(b)
		}
	default:
		for _, child := range e.children {
			b.Text(indent + "  ")
			child.write(b, indent+"  ")
		}
		b.Text(indent)
	}
	b.EndElement()
}

// editor makes edits that each take one operation, and that do not overlap.
type editor struct {
	*rand.Rand
	root *element
	// spare holds records that are not in the document.
	spare []*xdm.Node
}

func (ed *editor) edit() {
	for {
		path := ed.walk()
		if len(path) > 1 && ed.try(path[len(path)-2], path[len(path)-1]) {
			for _, e := range path {
				e.edited = true
			}
			return
		}
	}
}

// walk goes down from the root, and stops at a record once in ten times.
func (ed *editor) walk() []*element {
	path := []*element{ed.root}
	for at := ed.root; len(at.children) > 0 && (at == ed.root || ed.IntN(10) > 0); {
		if at = at.children[ed.IntN(len(at.children))]; at.spent {
			return nil
		}
		path = append(path, at)
	}
	return path
}

func (ed *editor) try(parent, e *element) bool {
	i := slices.Index(parent.children, e)
	others := len(parent.children) - 1
	kind := ed.IntN(8)
	switch first := e.source.FirstChild(); {
	case e.edited:
		return false
	case kind <= 2 && len(e.children) == 0 && first != nil && first.NextSibling() == nil && first.Kind() == xdm.TextKind:
		words := strings.Fields(first.StringValue() + " ")
		e.text = strings.Join(slices.Replace(words, len(words)/2, min(len(words), len(words)/2+1), ed.word()), " ")
	case kind == 3 && len(e.source.Attributes()) > 0:
		e.attribute = ed.word()
	case kind == 4 && others > 0:
		parent.children = slices.Delete(parent.children, i, i+1)
	case kind == 5:
		parent.children = slices.Insert(parent.children, i, ed.newcomer(parent, e))
	case kind == 6 && others > 0:
		to := (i + 1 + ed.IntN(others)) % (others + 1)
		parent.children = slices.Insert(slices.Delete(parent.children, i, i+1), to, e)
	case kind == 7 && len(e.children) > 0:
		parent.children = slices.Insert(parent.children, ed.IntN(others+2), e)
	default:
		return false
	}
	e.spent = true
	return true
}

// newcomer is another real record for the root, and elsewhere an element of the same name from one, if it has any.
func (ed *editor) newcomer(parent, like *element) *element {
	donor := ed.spare[0]
	ed.spare = append(ed.spare[1:], donor)
	fresh := &element{source: like.source, text: ed.word()}
	nodes := donor.Tree().Nodes
	for i := donor.Index(); i < donor.End(); i++ {
		if nodes[i].NameID() == like.source.NameID() && nodes[i].Parent().NameID() == parent.source.NameID() {
			fresh = editable(&nodes[i])
			break
		}
	}
	fresh.spent = true
	return fresh
}

func (ed *editor) word() string { return fmt.Sprint(3000 + ed.IntN(1e6)) }
