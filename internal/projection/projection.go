// Package projection describes the parts of a document that a query needs.
package projection

import "github.com/xylem-mediator/xylem/internal/xdm"

// Step is one downward step of a path.
type Step struct {
	// Descendant is // rather than /.
	Descendant bool
	// Attribute steps end a path, and occur in conditions only.
	Attribute bool
	Name      xdm.NameTest
}

// Path is a list of steps from the document node.
type Path []Step

// Needs is a tree of paths, rooted at the document node; nil needs everything.
//
// A reader keeps the root element, each element that a path reaches, the ancestors of those, and the attributes of
// all of them. It keeps text, comments and other elements only below a Whole node. To keep more is always allowed.
type Needs struct {
	Whole bool
	Edges []Edge
}

// Edge leads to what is needed of the elements that Step reaches.
type Edge struct {
	Step Step
	To   *Needs
}

// Add returns the node for step below n, making it if it is new.
func (n *Needs) Add(step Step) *Needs {
	for _, edge := range n.Edges {
		if edge.Step == step {
			return edge.To
		}
	}
	to := &Needs{}
	n.Edges = append(n.Edges, Edge{Step: step, To: to})
	return to
}

// Merge adds to n all that other needs.
func (n *Needs) Merge(other *Needs) {
	if other == nil {
		n.Whole = true
		return
	}
	n.Whole = n.Whole || other.Whole
	for _, edge := range other.Edges {
		n.Add(edge.Step).Merge(edge.To)
	}
}

// Includes reports whether the element at this path from the document node is needed for its own sake.
func (n *Needs) Includes(path ...xdm.QName) bool {
	if n == nil || n.Whole || len(path) == 0 {
		return true
	}
	for _, edge := range n.Edges {
		for i, name := range path {
			if (i == 0 || edge.Step.Descendant) && edge.Step.Name.Matches(name) && edge.To.Includes(path[i+1:]...) {
				return true
			}
		}
	}
	return false
}

// String writes the path as XPath, without namespaces.
func (p Path) String() string {
	text := ""
	for _, step := range p {
		text += "/"
		if step.Descendant {
			text += "/"
		}
		if step.Attribute {
			text += "@"
		}
		if step.Name.HasLocal {
			text += step.Name.Local
		} else {
			text += "*"
		}
	}
	return text
}
