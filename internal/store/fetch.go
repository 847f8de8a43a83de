package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/xylem-mediator/xylem/internal/pieces"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// indexedShare is the part of a document's instances below which the index finds the needed ones faster than a pass
// over all of them.
const indexedShare = 5

// fetch is a translated request.
type fetch struct {
	*session
	options pieces.Options
	filter  allOf
	// byName and byKey hold the documents in two orders; first and last enclose their keys.
	byName, byKey []*document
	first, last   int64

	// climb is selectRecords, or "" if there are no records.
	climb string
	// byRange and byIndex are two forms of selectRows for the needed paths, whose instances count counts.
	byRange, byIndex, count string
	// chosen has the better form for each document that was read whole.
	chosen sync.Map
}

func (s *session) newFetch(documents []*document, request *wrappers.Request) *fetch {
	q := &fetch{
		session: s, byName: documents, byRange: selectAll,
		options: pieces.Options{Records: request.Records, Needs: request.Needs, Limits: s.run.Limits, Count: &s.run.Rows},
	}
	q.byKey = slices.SortedFunc(slices.Values(documents), func(a, b *document) int { return cmp.Compare(a.first, b.first) })
	if len(documents) > 0 {
		q.first, q.last = q.byKey[0].first, q.byKey[len(documents)-1].last
	}
	if len(request.Records) > 0 {
		q.climb = fmt.Sprintf(selectRecords, idList(s.paths.outermost(request.Records)))
	}
	if needed := s.paths.needed(request.Needs, request.Records); len(needed) < len(s.paths.paths)-1 {
		indexed := "SELECT id FROM element_instances INDEXED BY element_values WHERE path IN (" + idList(needed) + ")"
		q.byRange = selectRows + inRange + " AND +e.path IN (" + idList(needed) + ")" + inKeyOrder
		q.byIndex = selectRows + "e.id IN (" + indexed + " AND +id BETWEEN ?1 AND ?2)" + inKeyOrder
		q.count = "SELECT count(*) FROM (" + indexed + " LIMIT ?)"
	}
	return q
}

func (q *fetch) documentAt(key int64) *document {
	index, _ := slices.BinarySearchFunc(q.byKey, key, func(d *document, key int64) int { return cmp.Compare(d.last, key) })
	return q.byKey[index]
}

func (q *fetch) explain() string {
	statements := q.filter.statements()
	if len(statements) > 0 && q.climb != "" {
		return strings.Join(append(statements, q.climb, "-- the needed paths of each record\n"+q.byRange), ";\n")
	}
	read := q.byRange
	if len(q.byName) > 0 {
		read, _ = q.formFor(q.byName[0])
	}
	return strings.Join(append(statements, "-- the needed paths of each document\n"+read), ";\n")
}

// formFor returns the statement that reads the needed paths of a whole document.
func (q *fetch) formFor(d *document) (string, error) {
	if q.byIndex == "" {
		return q.byRange, nil
	}
	if form, ok := q.chosen.Load(d); ok {
		return form.(string), nil
	}
	q.run.Probes.Add(1)
	form, most := q.byRange, d.Instances/indexedShare
	count, err := q.integer(q.count, most)
	if err == nil && count < most {
		form = q.byIndex
	}
	q.chosen.Store(d, form)
	return form, err
}

func (q *fetch) open(ctx context.Context, args []xdm.Sequence) (wrappers.Cursor, error) {
	q.run.Statements.Add(1)
	var records []int64
	if len(q.filter) > 0 {
		var err error
		if records, _, err = q.filter.find(&search{q, ctx, args}, noLimit); err != nil {
			return nil, q.store.explain(err)
		}
	}
	var documents []pieces.Document
	for _, d := range q.byName {
		start, _ := slices.BinarySearch(records, d.first)
		end, _ := slices.BinarySearch(records, d.last)
		if len(q.filter) > 0 && start == end {
			continue
		}
		documents = append(documents, q.producer(d, q.source+"/"+d.Name, func(ctx context.Context, w xdm.Writer) error {
			if start < end && q.climb != "" {
				return q.sendRecords(ctx, d, records[start:end], w)
			}
			form, err := q.formFor(d)
			if err != nil {
				return err
			}
			return q.sendDocument(ctx, d, form, w)
		}))
	}
	return pieces.Open(ctx, q.options, documents...), nil
}

// producer returns the document whose declaration is that of d, and whose nodes come from send.
func (v *snapshot) producer(d *document, uri string, send func(context.Context, xdm.Writer) error) pieces.Document {
	return pieces.Document{URI: uri, Produce: func(ctx context.Context, w xdm.Writer) error {
		found, err := v.dtdOf(d)
		if err != nil {
			return v.store.explain(err)
		}
		doctype, err := found.treeDoctype()
		if err != nil {
			return err
		}
		if typed, ok := w.(xdm.DoctypeWriter); ok && doctype != nil {
			typed.Doctype(doctype)
		}
		return v.store.explain(send(ctx, w))
	}}
}

// sendRecords sends some records of a document, within their ancestors.
func (q *fetch) sendRecords(ctx context.Context, d *document, records []int64, w xdm.Writer) error {
	sender := &rowSender{w: w}
	for _, id := range records {
		sender.closeBefore(id)
		record, err := q.openAncestors(ctx, d, id, sender)
		if err == nil {
			err = q.scan(ctx, q.byRange, id, record.end(), sender.send)
		}
		if err = cmp.Or(err, context.Cause(ctx)); err != nil {
			return err
		}
	}
	sender.closeBefore(d.last + 1)
	return nil
}

// openAncestors starts those ancestors of an instance that are not open, and returns its extent.
func (q *fetch) openAncestors(ctx context.Context, d *document, id int64, sender *rowSender) (own extent, err error) {
	parent := int64(0)
	err = q.each("SELECT span, parent FROM element_instances WHERE id = ?", []any{id}, func(r record) error {
		own, parent = extent{id, r.integer(0)}, r.integer(1)
		return nil
	})
	switch {
	case err != nil:
		return own, err
	case parent < d.first || parent >= id:
		return own, errDamaged
	case parent == d.first || len(sender.open) > 0 && sender.open[len(sender.open)-1].id == parent:
		return own, nil
	}
	if _, err = q.openAncestors(ctx, d, parent, sender); err != nil {
		return own, err
	}
	return own, q.scan(ctx, selectAll, parent, parent, sender.send)
}
