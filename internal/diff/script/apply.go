package script

import (
	"errors"
	"fmt"
	"slices"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// The refusals of Check.
var (
	ErrOtherDocument  = errors.New("the script was not made for this document")
	ErrAlreadyApplied = errors.New("the document is already what the script would make of it")
)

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
	if err := s.Check(DigestOf(document)); err != nil {
		return nil, err
	}
	p := patcher{
		source: document, fates: make([]fate, document.End()),
		children: map[*xdm.Node][]*xdm.Node{}, updates: map[*xdm.Node]*xdm.Node{},
	}
	for i, op := range s.Operations {
		if err := p.note(op); err != nil {
			return nil, damaged(i, op, err)
		}
	}
	if p.arriving*bytesPerNode > bounds.MemoryBytes {
		return nil, &limits.Exceeded{Setting: "memory-bytes", What: "the script adds too many nodes", Limit: bounds.MemoryBytes}
	}
	p.out.Reserve(document.End()+int(p.arriving), 0)
	p.out.StartDocument()
	p.writeChildren(arrival{node: document, edited: true}, &p.arrivals)
	result := p.out.Finish()
	if DigestOf(result) != s.New {
		return nil, errors.New("the script is damaged: its operations do not give the document that it promises")
	}
	result.Tree().Doctype = document.Tree().Doctype
	if s.Doctypes != nil {
		result.Tree().Doctype = s.Doctypes[1]
	}
	return result, nil
}

// bytesPerNode is a row of a tree and its share of text.
const bytesPerNode = 48

// fate says what the operations do to a node of the old document.
type fate uint8

const (
	leaves fate = 1 << iota
	updated
)

// arrival is a node that an operation puts at a place.
type arrival struct {
	node *xdm.Node
	// edited is set for a node of the old document itself, to which the other operations apply.
	edited bool
	// literal is set for a node that the script spells out, and which brings its whole scope.
	literal bool
}

// target is a place in the new document at or below which something arrives.
type target struct {
	arrival
	below map[int]*target
}

func (t *target) at(position int) *target {
	if t == nil {
		return nil
	}
	return t.below[position]
}

func (t *target) open(position int) *target {
	if t.below == nil {
		t.below = map[int]*target{}
	}
	if t.below[position] == nil {
		t.below[position] = &target{}
	}
	return t.below[position]
}

// patcher first notes what every operation does to the two documents' places, then writes the new one in one pass.
type patcher struct {
	source   *xdm.Node
	children map[*xdm.Node][]*xdm.Node
	fates    []fate
	updates  map[*xdm.Node]*xdm.Node
	arrivals target
	arriving int64
	out      xdm.Builder
}

func (p *patcher) note(op Operation) error {
	if op.Kind == Insert {
		return p.arrive(op.To, op.New, arrival{literal: true})
	}
	nodes, err := p.find(op.From, op.Count)
	if err != nil {
		return err
	}
	switch op.Kind {
	case Copy:
		return p.arrive(op.To, nodes, arrival{})
	case Update:
		if op.New[0].Kind() != nodes[0].Kind() {
			return fmt.Errorf("the node at %s is of another kind", op.From)
		}
		p.fates[nodes[0].Index()] |= updated
		p.updates[nodes[0]] = op.New[0]
		return nil
	}
	for _, node := range nodes {
		if p.fates[node.Index()]&leaves != 0 {
			return fmt.Errorf("the node at %s is taken twice", op.From)
		}
		p.fates[node.Index()] |= leaves
	}
	if op.Kind == Move {
		return p.arrive(op.To, nodes, arrival{edited: true})
	}
	return nil
}

// find returns count siblings of the old document, from place on.
func (p *patcher) find(place Place, count int) ([]*xdm.Node, error) {
	found := []*xdm.Node{p.source}
	for _, position := range place {
		children, known := p.children[found[0]]
		if !known {
			children = slices.Collect(found[0].Children)
			p.children[found[0]] = children
		}
		if position > len(children) {
			return nil, fmt.Errorf("the document has no node at %s", place)
		}
		found = children[position-1:]
	}
	if count > len(found) {
		return nil, fmt.Errorf("the document has fewer than %d nodes from %s on", count, place)
	}
	return found[:count], nil
}

func (p *patcher) arrive(place Place, nodes []*xdm.Node, how arrival) error {
	parent := &p.arrivals
	for _, position := range place[:len(place)-1] {
		parent = parent.open(position)
	}
	for i, node := range nodes {
		slot := parent.open(place[len(place)-1] + i)
		if slot.node != nil {
			return fmt.Errorf("two nodes arrive at %s", place)
		}
		how.node = node
		slot.arrival = how
		if !how.edited {
			p.arriving += int64(node.End() - node.Index())
		}
	}
	return nil
}

// writeChildren fills each position with what arrives there, or else with the next child that stays.
func (p *patcher) writeChildren(parent arrival, targets *target) {
	next := parent.node.FirstChild()
	for position := 1; ; position++ {
		slot := targets.at(position)
		if slot != nil && slot.node != nil {
			p.write(slot.arrival, slot)
			continue
		}
		for next != nil && parent.edited && p.fates[next.Index()]&leaves != 0 {
			next = next.NextSibling()
		}
		if next == nil {
			return
		}
		p.write(arrival{node: next, edited: parent.edited}, slot)
		next = next.NextSibling()
	}
}

func (p *patcher) write(a arrival, targets *target) {
	own, literal := a.node, a.literal
	if a.edited && p.fates[own.Index()]&updated != 0 {
		own, literal = p.updates[own], true
	}
	if own.Kind() != xdm.ElementKind {
		own.Send(&p.out)
		return
	}
	StartTag(&p.out, own, literal)
	p.writeChildren(a, targets)
	p.out.EndElement()
}

// StartTag sends an element's name, namespaces and attributes. With wholeScope these are all the namespaces in its
// scope, so that it means the same under any parent; otherwise they are those that it declares itself.
func StartTag(w xdm.Writer, element *xdm.Node, wholeScope bool) {
	w.StartElement(element.Name())
	bindings := element.Declarations()
	if wholeScope {
		bindings = element.InScope()
		if !slices.ContainsFunc(bindings, func(b xdm.Binding) bool { return b.Prefix == "" }) {
			bindings = append(bindings, xdm.Binding{})
		}
	}
	for _, binding := range bindings {
		w.Namespace(binding)
	}
	attributes := element.Attributes()
	for i := range attributes {
		w.Attribute(attributes[i].Name(), attributes[i].StringValue())
	}
}
