// Package report shows a diff.Comparison: as text for people, as JSON for programs, and side by side, as rows or HTML.
package report

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Report is the JSON form of a comparison.
type Report struct {
	Operations []Operation `json:"operations"`
	Summary    Summary     `json:"summary"`
	Warnings   []string    `json:"warnings,omitempty"`
}

// Operation is one change.
type Operation struct {
	// Op is insert, delete, update, move or copy.
	Op string `json:"op"`
	// Node is element, attribute, text, comment or processing-instruction.
	Node string `json:"node"`
	// Path is in the new document or, for a deletion, in the old one.
	Path string `json:"path"`
	// Record is the last step of the path of the record concerned, if there is one.
	Record string `json:"record,omitempty"`
	// From is the path, in the old document, of what was moved or copied.
	From string `json:"from,omitempty"`
	// Old and New are the values: XML for an inserted or deleted element, the name for an updated one.
	Old *string `json:"old,omitempty"`
	New *string `json:"new,omitempty"`
}

// Summary counts the changes.
type Summary struct {
	Insert int `json:"insert"`
	Delete int `json:"delete"`
	Update int `json:"update"`
	Move   int `json:"move"`
	Copy   int `json:"copy"`
}

// Summarize counts the changes of c.
func Summarize(c *diff.Comparison) Summary {
	counts := map[script.Kind]int{}
	for _, change := range c.Changes {
		counts[change.Kind]++
	}
	return Summary{counts[script.Insert], counts[script.Delete], counts[script.Update], counts[script.Move], counts[script.Copy]}
}

// Total is the number of changes.
func (s Summary) Total() int { return s.Insert + s.Delete + s.Update + s.Move + s.Copy }

// String is the summary line, as in "3 changes: 1 added, 2 updated".
func (s Summary) String() string {
	if s.Total() == 0 {
		return "no changes"
	}
	var parts []string
	counts := []int{s.Insert, s.Delete, s.Update, s.Move, s.Copy}
	for i, kind := range []script.Kind{script.Insert, script.Delete, script.Update, script.Move, script.Copy} {
		if counts[i] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[i], verb(kind)))
		}
	}
	return plural(s.Total(), "change") + ": " + strings.Join(parts, ", ")
}

func verb(kind script.Kind) string {
	switch kind {
	case script.Insert:
		return "added"
	case script.Delete:
		return "removed"
	case script.Move:
		return "moved"
	case script.Copy:
		return "copied"
	}
	return "updated"
}

func plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}

// New spells out the changes of c.
func New(c *diff.Comparison) (*Report, error) {
	r := &Report{Operations: make([]Operation, len(c.Changes)), Summary: Summarize(c), Warnings: c.Warnings}
	for i, change := range c.Changes {
		node := subject(change)
		op := Operation{Op: string(change.Kind), Node: kindName(node), Path: c.Path(node)}
		if record := c.Record(node); record != nil {
			op.Record = c.Step(record)
		}
		var err error
		if change.Kind == script.Move || change.Kind == script.Copy {
			op.From = c.Path(change.Old)
		} else if op.Old, err = valueOf(change.Kind, change.Old); err == nil {
			op.New, err = valueOf(change.Kind, change.New)
		}
		if err != nil {
			return nil, err
		}
		r.Operations[i] = op
	}
	return r, nil
}

// WriteJSON writes the report of c.
func WriteJSON(w io.Writer, c *diff.Comparison) error {
	r, err := New(c)
	if err != nil {
		return err
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

// subject is the node that a change is told by.
func subject(change diff.Change) *xdm.Node {
	if change.New != nil {
		return change.New
	}
	return change.Old
}

func valueOf(kind script.Kind, node *xdm.Node) (*string, error) {
	switch {
	case node == nil:
		return nil, nil
	case node.Kind() != xdm.ElementKind:
		return new(node.StringValue()), nil
	case kind == script.Update:
		return new(fullName(node)), nil
	}
	text, err := serialize.String(xdm.Sequence{node}, serialize.Parameters{})
	return &text, err
}

func fullName(element *xdm.Node) string {
	name := element.QName()
	if name.Space == "" {
		return name.Local
	}
	return "Q{" + name.Space + "}" + name.Local
}

func kindName(node *xdm.Node) string {
	switch node.Kind() {
	case xdm.AttributeKind:
		return "attribute"
	case xdm.TextKind:
		return "text"
	case xdm.CommentKind:
		return "comment"
	case xdm.PIKind:
		return "processing-instruction"
	}
	return "element"
}
