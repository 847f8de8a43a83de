package store

import (
	"cmp"
	"errors"
	"slices"

	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

const (
	// landmarkSpacing is about the most siblings that are passed to find a child by its position.
	landmarkSpacing = 256
	// mostShifts is how often one script renumbers the landmarks of one parent.
	mostShifts = 64
)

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

// shift notes that the children of a parent, from a position on, have moved by so many places.
func (e *editor) shift(parent int64, from, by int) (err error) {
	if known := e.trail[parent]; known != nil {
		known.children = known.children[:min(len(known.children), max(from-known.first, 0))]
	}
	// After so many shifts, finding the later children anew costs less than keeping their landmarks right.
	if e.shifts[parent]++; e.shifts[parent] > mostShifts {
		_, err = e.exec("DELETE FROM landmarks WHERE parent = ? AND position >= ?", parent, from)
	} else {
		_, err = e.exec("UPDATE landmarks SET position = position + ? WHERE parent = ? AND position >= ?", by, parent, from)
	}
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

// siblings is a run of children whose positions are known, from first on.
type siblings struct {
	first    int
	children []extent
}

// next is the position after the run.
func (s *siblings) next() int { return s.first + len(s.children) }

// children returns count children from a position on, or fewer at the end. The operations of a script come in order,
// so it keeps what it has passed for the next call.
func (e *editor) children(parent extent, from, count int) ([]extent, error) {
	known := e.trail[parent.id]
	if known == nil || len(known.children) == 0 || from < known.first || from > known.next()+landmarkSpacing {
		nearer, err := e.nearestLandmark(parent.id, from)
		if err != nil {
			return nil, err
		}
		if known == nil || len(known.children) == 0 || from < known.first || nearer.first > known.next() {
			known, e.trail[parent.id] = nearer, nearer
		}
	}
	if from+count > known.next() {
		if err := e.walk(parent, known, from+count); err != nil {
			return nil, err
		}
	}
	return slices.Clone(known.children[min(from, known.next())-known.first : min(from+count, known.next())-known.first]), nil
}

// nearestLandmark returns the last one up to a position or, if there is none, an empty run at the first child.
func (e *editor) nearestLandmark(parent int64, position int) (*siblings, error) {
	found := &siblings{first: 1}
	return found, e.each(`SELECT position, id, span FROM landmarks JOIN element_instances ON id = child
		WHERE landmarks.parent = ? AND position <= ? ORDER BY position DESC LIMIT 1`, []any{parent, position}, func(r record) error {
		*found = siblings{int(r.integer(0)), []extent{{r.integer(1), r.integer(2)}}}
		return nil
	})
}

// walk lengthens a run until it ends before a position, or with the last child. It sets landmarks on its way.
func (e *editor) walk(parent extent, known *siblings, until int) error {
	after := parent.id
	if len(known.children) > 0 {
		after = known.children[len(known.children)-1].end()
	}
	var passed []landmark
	err := e.each(selectSiblings, []any{after, parent.end(), until - known.next()}, func(r record) error {
		if count := len(known.children); count > 0 && count%landmarkSpacing == 0 {
			passed = append(passed, landmark{r.integer(0), parent.id, known.next()})
		}
		known.children = append(known.children, extent{r.integer(0), r.integer(1)})
		return nil
	})
	return errors.Join(err, e.insertLandmarks(passed))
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
// It starts from what the place has in common with the last one, whose lineage it then overwrites.
func (e *editor) locate(place script.Place) (lineage, error) {
	shared := 0
	for shared < min(len(place), len(e.place)) && place[shared] == e.place[shared] {
		shared++
	}
	for _, left := range e.lineage[shared+1:] {
		delete(e.trail, left.id)
	}
	e.place, e.lineage = place[:shared], e.lineage[:shared+1]
	for _, position := range place[shared:] {
		child, err := e.children(e.lineage.node().extent, position, 1)
		if err != nil || len(child) == 0 {
			return nil, cmp.Or(err, errNoSuchPlace)
		}
		next, err := e.rowAt(e.ctx, child[0].id)
		if err != nil {
			return nil, err
		}
		e.place, e.lineage = place[:len(e.lineage)], append(e.lineage, next)
	}
	return slices.Clip(e.lineage), nil
}
