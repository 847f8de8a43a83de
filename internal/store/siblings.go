package store

import (
	"context"
	"errors"

	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// landmarkSpacing is about the most siblings that are passed to find a child by its position.
const landmarkSpacing = 256

// landmark is a row of the table landmarks.
type landmark struct {
	child, parent int64
	position      int
}

var errNoSuchPlace = errors.New("the document has no node there")

func (c *conn) insertLandmarks(landmarks []landmark) error {
	for _, l := range landmarks {
		if _, err := c.exec("INSERT OR IGNORE INTO landmarks VALUES (?, ?, ?)", l.child, l.parent, l.position); err != nil {
			return err
		}
	}
	return nil
}

// shiftLandmarks notes that the children from a position on have moved by so many places.
func (c *conn) shiftLandmarks(parent int64, from, by int) error {
	_, err := c.exec("UPDATE landmarks SET position = position + ? WHERE parent = ? AND position >= ?", by, parent, from)
	return err
}

// selectSiblings hops from each child over its descendants to the next.
const selectSiblings = `WITH RECURSIVE sibling(id, span) AS (
  SELECT ?1, 0
  UNION ALL
  SELECT e.id, e.span FROM sibling s, element_instances e
  WHERE e.id = (SELECT min(id) FROM element_instances WHERE id > s.id + s.span) AND e.id <= ?2
  LIMIT ?3 + 1)
SELECT id, span FROM sibling WHERE id > ?1`

// children returns count children from a position on, or fewer at the end. It sets landmarks where it finds none.
func (t *change) children(parent extent, from, count int) (found []extent, err error) {
	after, position := parent.id, 0
	err = t.each("SELECT child, position FROM landmarks WHERE parent = ? AND position <= ? ORDER BY position DESC LIMIT 1",
		[]any{parent.id, from}, func(r record) error {
			after, position = r.integer(0)-1, int(r.integer(1))-1
			return nil
		})
	if err != nil {
		return nil, err
	}
	var passed []landmark
	start := position + 1
	err = t.each(selectSiblings, []any{after, parent.end(), from + count - start}, func(r record) error {
		if position++; position >= from {
			found = append(found, extent{r.integer(0), r.integer(1)})
		} else if position > start && (position-start)%landmarkSpacing == 0 {
			passed = append(passed, landmark{r.integer(0), parent.id, position})
		}
		return nil
	})
	return found, errors.Join(err, t.insertLandmarks(passed))
}

// lineage is the rows from the document node down to a node.
type lineage []row

func (l lineage) node() *row { return &l[len(l)-1] }

// scope returns the namespace bindings that the rows make, the innermost last.
func (l lineage) scope() (bindings []xdm.Binding) {
	for i := range l {
		for _, a := range l[i].attributes {
			if a.declares {
				bindings = append(bindings, xdm.Binding{Prefix: a.prefix, URI: a.value})
			}
		}
	}
	return bindings
}

// locate finds the node at a place. A text that is the value of its element has no row, and is not found.
func (t *change) locate(ctx context.Context, d *document, place script.Place) (lineage, error) {
	found := lineage{{extent: d.extent(), path: t.paths.root(), nested: true}}
	for _, position := range place {
		child, err := t.children(found.node().extent, position, 1)
		if err != nil {
			return nil, err
		}
		if len(child) == 0 {
			return nil, errNoSuchPlace
		}
		next, err := t.rowAt(ctx, child[0].id)
		if err != nil {
			return nil, err
		}
		found = append(found, next)
	}
	return found, nil
}
