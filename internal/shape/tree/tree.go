// Package tree unfolds a shape into the tree that people read.
package tree

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/shape"
)

// repeatedLines is the size up to which an element is unfolded again wherever it stands.
const repeatedLines = 12

// Node is an element or an attribute at one path.
type Node struct {
	Name, Namespace string
	Attribute       bool
	// Min and Max say how often it occurs in its parent.
	Min, Max int
	// Value is nil if it has no text.
	Value *shape.Value
	// Model is what the list of children does not tell of the content model.
	Model string
	// Count is how often the samples had it in a parent of this name.
	Count int64
	// Open says that it may hold more than is listed.
	Open                 bool
	Searchable, Required bool
	// SameAs is the path at which the children are listed, if not here.
	SameAs   string
	Children []*Node
}

// Marks are the paths of a source that can be searched, and those that a query must supply.
type Marks struct{ Searchable, Required []string }

// Unfold returns the tree of each root.
func Unfold(s *shape.Shape, marks Marks) []*Node {
	u := unfolder{Marks: marks, first: map[*shape.Element]string{}, small: map[*shape.Element]bool{}}
	var roots []*Node
	for _, root := range s.Unified(nil).Roots {
		node := u.element(root, "")
		node.Min, node.Max, node.Count = 1, 1, root.Count
		roots = append(roots, node)
	}
	return roots
}

type unfolder struct {
	Marks
	first map[*shape.Element]string
	// small holds the elements that have been unfolded to the end, in few lines.
	small map[*shape.Element]bool
}

func (u unfolder) mark(node *Node, path string) *Node {
	node.Searchable, node.Required = slices.Contains(u.Searchable, path), slices.Contains(u.Required, path)
	return node
}

func (u unfolder) element(e *shape.Element, above string) *Node {
	path := above + "/" + e.Name.Local
	node := u.mark(&Node{Name: e.Name.String(), Namespace: e.Name.Space, Value: e.Text, Open: e.Open() || len(e.Types) > 0}, path)
	for _, a := range e.Attributes {
		child := &Node{Name: a.Name.String(), Namespace: a.Name.Space, Attribute: true, Max: 1, Value: &a.Value, Count: a.Count}
		if a.Required {
			child.Min = 1
		}
		node.Children = append(node.Children, u.mark(child, path+"/@"+a.Name.Local))
	}
	first, seen := u.first[e]
	isBelow := func(marked string) bool { return strings.HasPrefix(marked, path+"/") }
	if seen && e.Content != nil && !u.small[e] && !slices.ContainsFunc(slices.Concat(u.Searchable, u.Required), isBelow) {
		node.SameAs = first
		return node
	}
	if !seen {
		u.first[e] = path
	}
	if e.Text == nil {
		node.Model = groups(e.Content)
	}
	occurrences := e.Content.Occurrences()
	for _, child := range e.Children() {
		below, o := u.element(child, path), occurrences[child]
		below.Min, below.Max, below.Count = o.Min, o.Max, o.Count
		node.Children = append(node.Children, below)
	}
	u.small[e] = node.weight() <= repeatedLines
	return node
}

// weight is the number of lines, or more than repeatedLines if any of them refers elsewhere.
func (n *Node) weight() int {
	weight := 1
	if n.SameAs != "" {
		weight += repeatedLines
	}
	for _, child := range n.Children {
		if weight += child.weight(); weight > repeatedLines {
			break
		}
	}
	return weight
}

// groups returns the choices and groups in a model: all that its children, in order and with their numbers, do not show.
func groups(p *shape.Particle) string {
	if p == nil || len(p.Parts) == 0 {
		return ""
	}
	leaves := 0
	p.Leaves(func(*shape.Particle) { leaves++ })
	if p.Kind != shape.Sequence || p.Min != 1 || p.Max != 1 || leaves != len(p.Elements()) {
		return p.String()
	}
	var texts []string
	for _, part := range p.Parts {
		if len(part.Parts) > 0 {
			texts = append(texts, part.String())
		}
	}
	return strings.Join(texts, " ")
}

// Format prints trees with a line for each node: its name and number, its type, its count, and remarks.
func Format(roots []*Node) string {
	var rows [][4]string
	var add func(n *Node, indent, space string)
	add = func(n *Node, indent, space string) {
		row := [4]string{indent + label(n), typeLabel(n), "", strings.Join(remarks(n, space), "  ")}
		if n.Count > 0 {
			row[2] = strconv.FormatInt(n.Count, 10)
		}
		rows = append(rows, row)
		for _, child := range n.Children {
			add(child, indent+"  ", n.Namespace)
		}
	}
	for _, root := range roots {
		add(root, "", "")
	}
	var widths [3]int
	for _, row := range rows {
		for i := range widths {
			widths[i] = max(widths[i], utf8.RuneCountInString(row[i]))
		}
	}
	var b strings.Builder
	for _, row := range rows {
		line := fmt.Sprintf("%-*s  %-*s  ", widths[0], row[0], widths[1], row[1])
		if widths[2] > 0 {
			line += fmt.Sprintf("%*s  ", widths[2], row[2])
		}
		b.WriteString(strings.TrimRight(line+row[3], " ") + "\n")
	}
	return b.String()
}

func label(n *Node) string {
	name := n.Name
	if n.Attribute {
		name = "@" + name
	}
	if n.Max > 1 && n.Max != shape.Unbounded {
		return fmt.Sprintf("%s{%d,%d}", name, n.Min, n.Max)
	}
	return name + shape.Indicator(n.Min, n.Max)
}

func typeLabel(n *Node) string {
	isElement := func(child *Node) bool { return !child.Attribute }
	hasChildren := n.Open || n.SameAs != "" || slices.ContainsFunc(n.Children, isElement)
	switch {
	case n.Open:
		return "any"
	case n.Value == nil && hasChildren:
		return ""
	case n.Value == nil:
		return "empty"
	case hasChildren:
		return "mixed"
	case n.Value.OrEmpty && !n.Value.AnyText():
		return n.Value.TypeName() + " or empty"
	}
	return n.Value.TypeName()
}

func remarks(n *Node, parentSpace string) []string {
	var remarks []string
	add := func(applies bool, remark string) {
		if applies {
			remarks = append(remarks, remark)
		}
	}
	add(n.Required, "[required input]")
	add(n.Searchable, "[searchable]")
	if n.Value != nil {
		add(n.Value.Example != "", strconv.Quote(n.Value.Example))
		add(len(n.Value.Choices) > 0, "one of "+shape.List(n.Value.Choices))
	}
	add(!n.Attribute && n.Namespace != parentSpace && n.Namespace != shape.AnySpace, "xmlns="+strconv.Quote(n.Namespace))
	add(n.Model != "", n.Model)
	add(n.SameAs != "", "as at "+n.SameAs)
	return remarks
}
