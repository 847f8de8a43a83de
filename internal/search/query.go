package search

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Query is a search: one term in a service's language, or the "and" or the "or" of other queries.
type Query struct {
	term  string
	or    bool
	parts []*Query
	// origin is the comparison that the query stands for, if it is one.
	origin *comparison
	// span is set if the query is a range, which another on the same scale can narrow.
	span *span
}

// Term returns the query of one term.
func Term(text string) *Query { return &Query{term: text} }

// Any returns the "or" of queries, or nil if there are none.
func Any(parts ...*Query) *Query { return group(true, parts) }

func group(or bool, parts []*Query) *Query {
	switch len(parts) {
	case 0:
		return nil
	case 1:
		return parts[0]
	}
	return &Query{or: or, parts: parts}
}

// Text writes a query in the service's language.
func (l *Language) Text(q *Query) string {
	texts := l.operands(q, q.or, nil, map[string]bool{})
	if len(texts) == 1 {
		return texts[0]
	}
	return l.Join(q.or, texts)
}

// operands adds the distinct operands of a chain of one operator.
func (l *Language) operands(q *Query, or bool, texts []string, seen map[string]bool) []string {
	if q.parts != nil && (q.or == or || len(q.parts) == 1) {
		for _, part := range q.parts {
			texts = l.operands(part, or, texts, seen)
		}
		return texts
	}
	text := q.term
	if q.parts != nil {
		text = l.Text(q)
	}
	if seen[text] {
		return texts
	}
	seen[text] = true
	return append(texts, text)
}

func (q *Query) terms() int {
	count := 0
	for _, part := range q.parts {
		count += part.terms()
	}
	return max(count, 1)
}

// Split returns queries that together find what q finds, each within the service's bound on terms.
func (l *Language) Split(q *Query) []*Query { return split(q, l.MostTerms) }

func split(q *Query, most int) []*Query {
	if q.terms() <= most {
		return []*Query{q}
	}
	if !q.or {
		return splitAnd(q, most)
	}
	var all, run []*Query
	size := 0
	for _, part := range q.parts {
		for _, piece := range split(part, most) {
			if size += piece.terms(); size > most {
				all, run, size = append(all, Any(run...)), nil, piece.terms()
			}
			run = append(run, piece)
		}
	}
	return append(all, Any(run...))
}

// splitAnd splits the largest part. If the others leave no room for that, it drops the part, which only finds more.
func splitAnd(q *Query, most int) []*Query {
	largest := slices.MaxFunc(q.parts, func(a, b *Query) int { return a.terms() - b.terms() })
	others := slices.DeleteFunc(slices.Clone(q.parts), func(part *Query) bool { return part == largest })
	room := most - (q.terms() - largest.terms())
	if len(others) > 0 && room < most/2 {
		return split(group(false, others), most)
	}
	var all []*Query
	for _, piece := range split(largest, room) {
		all = append(all, group(false, append([]*Query{piece}, others...)))
	}
	return all
}

// Accepts reports whether the record in a document can meet the conditions that q was made from. It tells apart the
// results of searches that were sent as one.
func (q *Query) Accepts(record *Record) bool {
	switch {
	case q.origin != nil:
		return q.origin.accepts(record)
	case q.or:
		return slices.ContainsFunc(q.parts, func(part *Query) bool { return part.Accepts(record) })
	}
	return !slices.ContainsFunc(q.parts, func(part *Query) bool { return !part.Accepts(record) })
}

// Signature is the same for two queries only if they find and accept the same.
func (q *Query) Signature() string {
	var text strings.Builder
	if c := q.origin; c != nil {
		fmt.Fprintf(&text, "%s %s %q %t %t", c.path, c.op, c.value.Text, c.value.Number != nil, c.folded)
	}
	fmt.Fprintf(&text, "(%t %q", q.or, q.term)
	for _, part := range q.parts {
		text.WriteString(part.Signature())
	}
	return text.String() + ")"
}

// comparison compares the values of some fields with one value.
type comparison struct {
	path   string
	fields []*Field
	op     string
	value  lookup.Value
	// folded says that the values are compared after some change of case or spacing.
	folded bool
}

func (c *comparison) accepts(record *Record) bool {
	return slices.ContainsFunc(c.fields, func(field *Field) bool {
		return slices.ContainsFunc(record.values(field.Path), c.holds)
	})
}

// holds may err towards true.
func (c *comparison) holds(text string) bool {
	switch {
	case c.value.Date || c.fields[0].Range != nil && c.op != "=":
		return true
	case c.folded:
		fold := func(s string) string { return strings.ToLower(strings.ToUpper(xdm.CollapseSpace(s))) }
		return strings.Contains(fold(text), fold(c.value.Text))
	case c.op == "=" && c.value.Number != nil:
		number, ok := cast.ParseDouble(text)
		return !ok || number == *c.value.Number || strings.HasPrefix(text, c.value.Text)
	case c.op == "=" && c.fields[0].Range == nil:
		return text == c.value.Text
	case c.op == "=" || isSubstringTest(c.op):
		return strings.Contains(text, c.value.Text)
	}
	return true
}

// Record is a document with one record, and the values that were read from it.
type Record struct {
	Document *xdm.Node
	read     map[string][]string
}

func (r *Record) values(path string) []string {
	values, ok := r.read[path]
	if !ok {
		if r.read == nil {
			r.read = map[string][]string{}
		}
		values = lookup.Texts(r.Document, path[1:])
		r.read[path] = values
	}
	return values
}
