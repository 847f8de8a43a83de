package pushdown

import (
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/wrappers"
)

// pathFacts is what a document's description says about a place.
type pathFacts struct {
	// single and required say that there is at most, and at least, one node below the node that the place starts at.
	single, required bool
	// textOnly says that the nodes have no child elements.
	textOnly bool
	// searchable says that the source looks records up by a path that ends so.
	searchable bool
}

func factsOf(document *wrappers.Document, at place) pathFacts {
	facts := pathFacts{single: true, required: !at.tested}
	var elements []*shape.Element
	if document.Shape != nil {
		top := &shape.Element{}
		for _, root := range document.Shape.Roots {
			top.Content = shape.Or(append([]*shape.Particle{shape.One(root)}, top.Content)...)
		}
		elements = []*shape.Element{top}
	}
	var starts []*shape.Element
	for i, step := range at.path {
		if i == at.from {
			starts = elements
		}
		least, most := bounds(elements, step)
		if i >= at.from {
			facts.single, facts.required = facts.single && most <= 1, facts.required && least >= 1
		}
		elements = reach(elements, step)
	}
	facts.textOnly = len(elements) > 0 && !slices.ContainsFunc(elements, func(e *shape.Element) bool { return e.Content != nil || e.Partial })
	last := at.path[len(at.path)-1:]
	facts.searchable = slices.ContainsFunc(document.Searchable, func(path string) bool {
		return strings.HasSuffix(path, "/"+strings.TrimLeft(last.String(), "/"))
	})
	// A service's shape lists all the places of a name that it searches by.
	if facts.searchable && document.Records != nil && len(starts) > 0 && !facts.single {
		facts.single = !slices.ContainsFunc(starts, func(start *shape.Element) bool { return mostListed(start, at.path[at.from:]) > 1 })
	}
	return facts
}

// mostListed returns how many listed elements a path reaches from one element at most: 0, 1, or 2 for several.
func mostListed(from *shape.Element, path projection.Path) (most int) {
	if len(path) == 0 {
		return 1
	}
	if path[0].Attribute {
		return 2
	}
	for _, child := range from.Children() {
		below := 0
		if path[0].Name.Matches(child.Name) {
			below = mostListed(child, path[1:])
		}
		if path[0].Descendant {
			below += mostListed(child, path)
		}
		_, times := from.Content.Bounds(func(leaf *shape.Particle) bool { return leaf.Element == child })
		most = min(most+min(times, 2)*below, 2)
	}
	return most
}

// bounds returns how many nodes a step reaches from any one of the parents, at least and at most.
func bounds(parents []*shape.Element, step projection.Step) (least, most int) {
	exact := step.Name.HasLocal && !step.Descendant
	if step.Attribute && exact && step.Name.HasSpace {
		return 0, 1
	}
	if !exact || step.Attribute || len(parents) == 0 {
		return 0, shape.Unbounded
	}
	least = shape.Unbounded
	for _, parent := range parents {
		a, b := parent.Content.Bounds(func(leaf *shape.Particle) bool {
			return leaf.Kind == shape.Child && step.Name.Matches(leaf.Element.Name)
		})
		if b == 0 && parent.Open() {
			b = shape.Unbounded
		}
		least, most = min(least, a), max(most, b)
	}
	return least, most
}

// reach returns the listed elements that a step leads to.
func reach(parents []*shape.Element, step projection.Step) []*shape.Element {
	var candidates []*shape.Element
	for _, parent := range parents {
		candidates = append(candidates, parent.Children()...)
	}
	if step.Descendant {
		candidates = shape.Of(candidates...).Elements()
	}
	return slices.DeleteFunc(candidates, func(e *shape.Element) bool { return step.Attribute || !step.Name.Matches(e.Name) })
}
