package store

import (
	"context"
	"errors"
	"slices"

	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Collection is the name under which a session serves all documents, in the order of their names.
const Collection = ""

// Source is the wrappers.Source of a store.
type Source struct {
	store *Store
	name  string
}

// NewSource returns the store at path as a source. The URI of a document is the source's name, a slash and its own.
func NewSource(name, path string) *Source { return &Source{New(path), name} }

// Documents lists the names of the stored documents.
func (s *Source) Documents(ctx context.Context) (names []string, err error) {
	err = s.store.read(ctx, func(v *snapshot) (err error) {
		names, err = v.names()
		return err
	})
	return names, err
}

// Begin opens a snapshot.
func (s *Source) Begin(ctx context.Context, run *wrappers.Run) (wrappers.Session, error) {
	v, err := s.store.beginReading(ctx)
	if err != nil {
		return nil, err
	}
	if err := v.loadPaths(); err != nil {
		return nil, s.store.explain(errors.Join(err, v.end()))
	}
	return &session{snapshot: v, source: s.name, run: run, targets: map[string][]*document{}}, nil
}

// Close frees the connection that is kept between runs.
func (s *Source) Close() error { return s.store.Close() }

type session struct {
	*snapshot
	source string
	run    *wrappers.Run
	// targets has the documents that each name stands for.
	targets map[string][]*document
}

func (s *session) Close() error { return s.end() }

func (s *session) Document(_ context.Context, name string) (*wrappers.Document, error) {
	var err error
	if name == Collection {
		s.targets[name], err = s.documents("")
	} else {
		s.targets[name] = make([]*document, 1)
		s.targets[name][0], err = s.document(name)
	}
	if err != nil {
		return nil, s.store.explain(err)
	}
	return &wrappers.Document{Name: name, Selective: true, Shape: s.paths.shape()}, nil
}

func (s *session) Translate(_ context.Context, request *wrappers.Request) (*wrappers.Statement, error) {
	if len(request.From) != 1 || request.Exact && len(request.Where) > 0 || request.Limit > 0 ||
		len(request.Select)+len(request.GroupBy)+len(request.OrderBy) > 0 {
		return nil, &wrappers.Refusal{Reason: "the store finds records, and leaves the rest to the engine"}
	}
	q := s.newFetch(s.targets[request.From[0].Document.Name], request)
	verdicts := make([]wrappers.Verdict, len(request.Where))
	for i, condition := range request.Where {
		verdicts[i].Reason = "the value index cannot find it from the records"
		if f := q.translate(condition); f != nil {
			q.filter = append(q.filter, f)
			verdicts[i] = wrappers.Verdict{Grade: wrappers.Superset, Reason: "the value index finds the records that may match"}
		}
	}
	return &wrappers.Statement{Text: q.explain(), Verdicts: verdicts, Open: q.open, Indexed: len(q.filter) > 0}, nil
}

// translate returns nil for a condition that rules out no record.
func (q *fetch) translate(condition wrappers.Condition) filter {
	switch c := condition.(type) {
	case wrappers.And:
		if members := slices.DeleteFunc(q.translateAll(c), func(f filter) bool { return f == nil }); len(members) > 0 {
			return allOf(members)
		}
	case wrappers.Or:
		if members := q.translateAll(c); !slices.Contains(members, nil) {
			return anyOf(members)
		}
	case wrappers.Present:
		if left, ok := c.Term.(wrappers.Path); ok && q.liesInRecords(left.Steps) {
			return q.newLookup(left, "", nil)
		}
	case wrappers.Compare:
		known := slices.Contains([]string{"=", "!=", "<", "<=", ">", ">=", "contains", "starts-with", "ends-with"}, c.Op)
		if left, ok := c.Left.(wrappers.Path); ok && known && q.liesInRecords(left.Steps) {
			return q.newLookup(left, c.Op, c.Right)
		}
	}
	return nil
}

func (q *fetch) translateAll(conditions []wrappers.Condition) []filter {
	members := make([]filter, len(conditions))
	for i, condition := range conditions {
		members[i] = q.translate(condition)
	}
	return members
}

// liesInRecords reports whether steps go by way of the records, and have an attribute at their end only.
func (q *fetch) liesInRecords(steps projection.Path) bool {
	records := q.options.Records
	return len(steps) >= max(len(records), 1) && slices.Equal(steps[:len(records)], records) &&
		!slices.ContainsFunc(steps[:len(steps)-1], func(s projection.Step) bool { return s.Attribute })
}
