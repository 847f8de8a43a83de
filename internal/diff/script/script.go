// Package script is the edit script: its operations, its XML form, and applying it in either direction.
//
// The operations are not a sequence of steps. Each From is a place in the old document as it was, and each To a place
// in the new document as it will be. A node that no operation names stays with its parent and keeps its order among
// the others that stay. So the operations may come in any order, and reversing a script is swapping its sides.
package script

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Kind is the name of an operation.
type Kind string

// The operations.
const (
	// Insert puts the nodes New at To. Other operations may put more nodes inside them.
	Insert Kind = "insert"
	// Delete removes the nodes Old at From, with all that no other operation takes out of them.
	Delete Kind = "delete"
	// Update replaces the one node Old at From by the one node New. For an element these are its tag alone, with
	// name, namespaces and attributes, and its content stays.
	Update Kind = "update"
	// Move takes Count siblings from From to To. Other operations may change what is inside them.
	Move Kind = "move"
	// Copy puts at To a copy of the Count siblings at From, as they were in the old document.
	Copy Kind = "copy"
)

// Script turns one document into another.
type Script struct {
	// Old and New identify the two documents.
	Old, New Digest
	// Doctypes holds the old and the new document type declaration, either of which may be nil, if they differ.
	Doctypes   *[2]*xdm.Doctype
	Operations []Operation
	// Unaltered is set for a script that was read with the checksum that Write gave it.
	Unaltered bool
}

// Operation is one edit. An element in Old or New stands with all the namespaces in its scope.
type Operation struct {
	Kind Kind
	// From is the place in the old document. An Insert has none.
	From Place
	// To is the place in the new document. A Delete has none, unless it undoes a Copy: then it has the place of
	// the original instead of Old.
	To Place
	// Count is the number of siblings, from the place on, that the operation covers.
	Count    int
	Old, New []*xdm.Node
}

// Reverse returns the script that turns the new document into the old one.
func (s *Script) Reverse() *Script {
	reversed := &Script{Old: s.New, New: s.Old, Operations: make([]Operation, len(s.Operations)), Unaltered: s.Unaltered}
	if s.Doctypes != nil {
		reversed.Doctypes = &[2]*xdm.Doctype{s.Doctypes[1], s.Doctypes[0]}
	}
	for i, op := range s.Operations {
		kind := op.Kind
		switch {
		case kind == Insert || kind == Copy:
			kind = Delete
		case kind == Delete && op.To != nil:
			kind = Copy
		case kind == Delete:
			kind = Insert
		}
		reversed.Operations[i] = Operation{Kind: kind, From: op.To, To: op.From, Count: op.Count, Old: op.New, New: op.Old}
	}
	return reversed
}

// Place leads from the document node to a node, by positions among all children, counted from 1.
// The place /1/4 is what XPath calls /node()[1]/node()[4].
type Place []int

func (p Place) String() string {
	var text []byte
	for _, position := range p {
		text = strconv.AppendInt(append(text, '/'), int64(position), 10)
	}
	return string(text)
}

func parsePlace(text string) (Place, error) {
	var place Place
	steps, rooted := strings.CutPrefix(text, "/")
	for step := range strings.SplitSeq(steps, "/") {
		position, err := strconv.ParseInt(step, 10, 32)
		if !rooted || err != nil || position < 1 {
			return nil, fmt.Errorf("%q is no place such as /1/4", text)
		}
		place = append(place, int(position))
	}
	return place, nil
}
