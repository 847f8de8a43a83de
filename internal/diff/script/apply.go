package script

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// The refusals of Check.
var (
	ErrOtherDocument  = errors.New("the script was not made for this document")
	ErrAlreadyApplied = errors.New("the document is already what the script would make of it")
)

// ErrBrokenPromise is for a script whose result is not the document that its digest names.
var ErrBrokenPromise = errors.New("the script is damaged: its operations do not give the document that it promises")

// Check refuses a document, given by its digest, that the script was not made for.
func (s *Script) Check(document Digest) error {
	switch document {
	case s.Old:
		return nil
	case s.New:
		return ErrAlreadyApplied
	}
	return ErrOtherDocument
}

// Apply returns the new document. It checks both the document and the result against the script's digests.
func (s *Script) Apply(document *xdm.Node, bounds limits.Limits) (*xdm.Node, error) {
	p := NewPatcher(document, bounds)
	if err := p.Apply(s); err != nil {
		return nil, err
	}
	return p.Result()
}

// Patcher applies a series of scripts to a document. Each costs only the siblings on the way to its operations, since
// the document is written out once, at the end. After an error a Patcher is of no further use.
type Patcher struct {
	root *draft
	// digest and doctype are those that the last script promises.
	digest  Digest
	doctype *xdm.Doctype
	meter   *limits.Meter
}

// NewPatcher starts from a document, which it does not change.
func NewPatcher(document *xdm.Node, bounds limits.Limits) *Patcher {
	return &Patcher{
		root: newDraft(document), digest: DigestOf(document), doctype: document.Tree().Doctype,
		meter: bounds.Meter("the patched document is too large to hold in memory"),
	}
}

// Apply refuses a script that does not start where the last one ended.
func (p *Patcher) Apply(s *Script) (err error) {
	defer limits.Catch(&err)
	if err := s.Check(p.digest); err != nil {
		return err
	}
	e := edit{Patcher: p, bereft: map[*draft]bool{}}
	for i, op := range s.Operations {
		if err := e.note(op); err != nil {
			return damaged(i, op, err)
		}
	}
	for parent := range e.bereft {
		parent.children = slices.DeleteFunc(parent.children, func(child *draft) bool { return child.leaving })
	}
	if p.digest = s.New; s.Doctypes != nil {
		p.doctype = s.Doctypes[1]
	}
	return e.settle(p.root, &e.targets, nil)
}

// Result returns the document, if it is the one that the last script promises.
func (p *Patcher) Result() (_ *xdm.Node, err error) {
	defer limits.Catch(&err)
	result := p.root.document(p.meter)
	if DigestOf(result) != p.digest {
		return nil, ErrBrokenPromise
	}
	result.Tree().Doctype = p.doctype
	return result, nil
}

// target is a place in the new document at or below which something arrives or is updated.
type target struct {
	arrival *draft
	// tag is what the script spells out for the place. It brings its whole scope.
	tag   *xdm.Node
	below map[int]*target
}

// targetBytes is about what a target takes, with its entry in a map.
const targetBytes = 256

// edit first notes what every operation of one script does to the two documents' places, and then carries that out.
type edit struct {
	*Patcher
	// bereft holds the parents that lose a child.
	bereft  map[*draft]bool
	targets target
}

func (e *edit) note(op Operation) error {
	if op.Kind == Insert {
		for i, node := range op.New {
			e.target(op.To, i).tag = node
			if err := e.arrive(op.To, i, newDraft(node)); err != nil {
				return err
			}
		}
		return nil
	}
	parent, nodes, err := e.find(op.From, op.Count)
	for i := 0; i < len(nodes) && err == nil; i++ {
		switch node := nodes[i]; {
		case op.Kind == Copy:
			err = e.arrive(op.To, i, node.clone(e.meter))
		case op.Kind == Update && op.New[0].Kind() != node.tag.Kind():
			err = fmt.Errorf("the node at %s is of another kind", op.From)
		case op.Kind == Update:
			e.target(op.To, i).tag = op.New[0]
		case node.leaving:
			err = fmt.Errorf("the node at %s is taken twice", op.From)
		default:
			if node.leaving, e.bereft[parent] = true, true; op.Kind == Move {
				err = e.arrive(op.To, i, node)
			}
		}
	}
	return err
}

// find returns count siblings of the old document, from place on.
func (e *edit) find(place Place, count int) (parent *draft, found []*draft, err error) {
	found = []*draft{e.root}
	for _, position := range place {
		parent = found[0]
		if parent.open(e.meter); position > len(parent.children) {
			return nil, nil, fmt.Errorf("the document has no node at %s", place)
		}
		found = parent.children[position-1:]
	}
	if count > len(found) {
		return nil, nil, fmt.Errorf("the document has fewer than %d nodes from %s on", count, place)
	}
	return parent, found[:count], nil
}

// target returns that of the sibling which is offset from a place.
func (e *edit) target(place Place, offset int) *target {
	t := &e.targets
	for i, position := range place {
		if i == len(place)-1 {
			position += offset
		}
		if t.below == nil {
			t.below = map[int]*target{}
		}
		if t.below[position] == nil {
			e.meter.Take(targetBytes)
			t.below[position] = &target{}
		}
		t = t.below[position]
	}
	return t
}

func (e *edit) arrive(place Place, offset int, node *draft) error {
	t := e.target(place, offset)
	if t.arrival != nil {
		return fmt.Errorf("two nodes arrive at %s", place)
	}
	t.arrival = node
	return nil
}

// settle makes a node what its target says. Scope holds the bindings of its ancestors, the innermost last.
func (e *edit) settle(node *draft, t *target, scope []xdm.Binding) error {
	if node.leaving = false; t.tag != nil {
		node.retag(t.tag, scope)
	}
	if t.below == nil {
		return nil
	}
	node.open(e.meter)
	positions := slices.Sorted(maps.Keys(t.below))
	arriving := slices.DeleteFunc(slices.Clone(positions), func(position int) bool { return t.below[position].arrival == nil })
	staying := len(node.children)
	if positions[len(positions)-1] > staying+len(arriving) {
		return ErrBrokenPromise
	}
	// From the end backwards, each run of children that stay shifts past the arrivals before it.
	node.children = append(node.children, make([]*draft, len(arriving))...)
	for earlier, position := range slices.Backward(arriving) {
		first := position - 1 - earlier
		copy(node.children[position:], node.children[first:staying])
		node.children[position-1], staying = t.below[position].arrival, first
	}
	scope = append(scope, node.declared...)
	for _, position := range positions {
		if err := e.settle(node.children[position-1], t.below[position], scope); err != nil {
			return err
		}
	}
	return nil
}

// StartTag sends an element's name, namespaces and attributes. With wholeScope these are all the namespaces in its
// scope, so that it means the same under any parent; otherwise they are those that it declares itself.
func StartTag(w xdm.Writer, element *xdm.Node, wholeScope bool) {
	bindings := element.Declarations()
	if wholeScope {
		bindings = scopeOf(element)
	}
	startTag(w, element, bindings)
}

// scopeOf includes the default namespace also where there is none.
func scopeOf(element *xdm.Node) []xdm.Binding {
	bindings := element.InScope()
	if !slices.ContainsFunc(bindings, func(b xdm.Binding) bool { return b.Prefix == "" }) {
		bindings = append(bindings, xdm.Binding{})
	}
	return bindings
}

func startTag(w xdm.Writer, element *xdm.Node, bindings []xdm.Binding) {
	w.StartElement(element.Name())
	for _, binding := range bindings {
		w.Namespace(binding)
	}
	attributes := element.Attributes()
	for i := range attributes {
		w.Attribute(attributes[i].Name(), attributes[i].StringValue())
	}
}

// InForce returns the namespace that the last binding of a prefix gives it.
func InForce(scope []xdm.Binding, prefix string) string {
	for _, binding := range slices.Backward(scope) {
		if binding.Prefix == prefix {
			return binding.URI
		}
	}
	return ""
}
