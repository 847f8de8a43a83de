// Package report shows a diff.Comparison: as text for people, as JSON for programs, and side by side, as rows or HTML.
package report

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"unsafe"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/limits"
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
func New(c *diff.Comparison) (_ *Report, err error) {
	defer limits.Catch(&err)
	c.Meter.Take(len(c.Changes) * int(unsafe.Sizeof(Operation{})))
	r := &Report{Operations: make([]Operation, len(c.Changes)), Summary: Summarize(c), Warnings: c.Warnings}
	for i, change := range c.Changes {
		if r.Operations[i], err = operationOf(c, change); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func operationOf(c *diff.Comparison, change diff.Change) (op Operation, err error) {
	node := subject(change)
	op = Operation{Op: string(change.Kind), Node: kindName(node), Path: c.Path(node)}
	if record := c.Record(node); record != nil {
		op.Record = c.Step(record)
	}
	if change.Kind == script.Move || change.Kind == script.Copy {
		op.From = c.Path(change.Old)
	} else if op.Old, err = valueOf(c, change.Kind, change.Old); err == nil {
		op.New, err = valueOf(c, change.Kind, change.New)
	}
	c.Meter.Take(len(op.Path) + len(op.Record) + len(op.From))
	return op, err
}

// WriteJSON writes the Report of c, and holds only one operation at a time.
func WriteJSON(w io.Writer, c *diff.Comparison) (err error) {
	defer limits.Catch(&err)
	out := bufio.NewWriter(w)
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	write := func(lead, indent string, value any) {
		text.Reset()
		encoder.SetIndent(indent, "  ")
		err = cmp.Or(err, encoder.Encode(value))
		fmt.Fprintf(out, "%s%s", lead, bytes.TrimSpace(text.Bytes()))
	}
	fmt.Fprint(out, "{\n  \"operations\": [")
	separator, end := "", "]"
	for _, change := range c.Changes {
		op, err := operationOf(c, change)
		if err != nil {
			return err
		}
		write(separator+"\n    ", "    ", op)
		separator, end = ",", "\n  ]"
	}
	write(end+",\n  \"summary\": ", "  ", Summarize(c))
	if len(c.Warnings) > 0 {
		write(",\n  \"warnings\": ", "  ", c.Warnings)
	}
	fmt.Fprint(out, "\n}\n")
	return cmp.Or(err, out.Flush())
}

// subject is the node that a change is told by.
func subject(change diff.Change) *xdm.Node {
	if change.New != nil {
		return change.New
	}
	return change.Old
}

func valueOf(c *diff.Comparison, kind script.Kind, node *xdm.Node) (*string, error) {
	switch {
	case node == nil:
		return nil, nil
	case node.Kind() != xdm.ElementKind:
		c.Meter.Take(spellingCost * len(c.Value(node)))
		return new(c.Value(node)), nil
	case kind == script.Update:
		return new(fullName(node)), nil
	}
	c.Meter.Take(spellingCost * markupBytes(node))
	text, err := serialize.String(xdm.Sequence{node}, serialize.Parameters{})
	return &text, err
}

// spellingCost is how many times a text is held while it is escaped and written out.
const spellingCost = 3

// markupBytes is about the length of a subtree as XML.
func markupBytes(root *xdm.Node) (bytes int) {
	const tagBytes = 16
	nodes := root.Tree().Nodes[root.Index():root.End()]
	for i := range nodes {
		if bytes += tagBytes; nodes[i].Kind() != xdm.ElementKind {
			bytes += len(nodes[i].StringValue())
		}
	}
	return bytes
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
