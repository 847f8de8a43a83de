package store

import (
	"context"
	"errors"
	"slices"
	"unsafe"

	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// The distances between keys that an edit gives out. An element needs a free key inside it, for its text.
const (
	leastStep      = 2
	lastResortStep = 8
	spreadStep     = 256
	pasteStep      = 4096
)

// editor changes one document. It changes only the children of the node that it located last, and what lies below them.
type editor struct {
	*change
	ctx   context.Context
	doc   *document
	meter *limits.Meter

	// place is the last that was located, and lineage its rows. Trail holds what is known of their children, by key.
	place   script.Place
	lineage lineage
	trail   map[int64]*siblings
	// shifts counts, by parent, the insertions and deletions among its children.
	shifts map[int64]int
}

func (t *change) newEditor(ctx context.Context, d *document) *editor {
	e := &editor{change: t, ctx: ctx, doc: d, meter: t.store.Limits.Meter("the update must hold too much in memory"), shifts: map[int64]int{}}
	e.forgetPlaces()
	return e
}

// forgetPlaces is for when keys have changed.
func (e *editor) forgetPlaces() {
	e.place, e.lineage = nil, lineage{{extent: e.doc.extent(), path: e.paths.root(), nested: true}}
	e.trail = map[int64]*siblings{}
}

// within runs work on the children of the node at a place, while even a lone text among them has a row.
func (e *editor) within(place script.Place, work func(above lineage) error) error {
	above, err := e.locate(place)
	if err != nil {
		return err
	}
	parent := above.node()
	if kind := parent.path.kind; kind != xdm.ElementKind && kind != xdm.DocumentKind {
		return errNoSuchPlace
	}
	if parent.value != "" {
		text := row{extent: extent{id: parent.id + parent.span/2}, parent: parent.id, path: e.paths.child(parent.path, xdm.TextKind, xdm.Name{}), value: parent.value}
		if err := e.insert([]row{text}); err != nil {
			return err
		}
		delete(e.trail, parent.id)
	}
	if err := work(above); err != nil || len(above) == 1 {
		return err
	}
	return e.fold(parent)
}

// fold makes a lone text the value of its element again, and notes whether the element has rows below it.
func (e *editor) fold(parent *row) error {
	var below []row
	err := e.scan(e.ctx, selectRows+inRange+inKeyOrder+" LIMIT 2", parent.id+1, parent.end(), func(r *row) error {
		below = append(below, *r)
		return nil
	})
	switch {
	case err != nil:
		return err
	case len(below) == 0:
		return e.setValue(parent, "")
	case len(below) == 1 && below[0].path.kind == xdm.TextKind:
		return errors.Join(e.delete(below[0].id, below[0].id), e.setValue(parent, below[0].value))
	case !parent.nested:
		parent.value, parent.nested = "", true
		_, err = e.exec("UPDATE element_instances SET value = NULL, number = NULL WHERE id = ?", parent.id)
	}
	return err
}

func (e *editor) setValue(element *row, value string) error {
	element.value, element.nested = value, false
	delete(e.trail, element.id)
	var key any
	if n, ok := number(value); ok {
		key = n
	}
	_, err := e.exec("UPDATE element_instances SET value = ?, number = ? WHERE id = ?", value, key, element.id)
	return err
}

func (e *editor) insert(rows []row) error {
	e.doc.Instances += int64(len(rows))
	return e.insertRows(e.doc.id, rows)
}

func (e *editor) delete(first, last int64) error {
	count, err := e.deleteRows(first, last)
	e.doc.Instances -= count
	return err
}

// hold reads the rows of a range into memory.
func (e *editor) hold(first, last int64) (rows []row, err error) {
	err = e.scan(e.ctx, selectAll, first, last, func(r *row) error {
		bytes := 2*int(unsafe.Sizeof(*r)) + len(r.value)
		for _, a := range r.attributes {
			bytes += int(unsafe.Sizeof(a)) + len(a.value)
		}
		e.meter.Take(bytes)
		rows = append(rows, *r)
		rows[len(rows)-1].attributes = slices.Clone(r.attributes)
		return nil
	})
	return rows, err
}

// take returns the rows of count siblings if keep is set, and removes them if remove is.
func (e *editor) take(place script.Place, count int, keep, remove bool) (rows []row, err error) {
	position := place[len(place)-1]
	err = e.within(place[:len(place)-1], func(above lineage) error {
		run, err := e.children(above.node().extent, position, count)
		if err != nil {
			return err
		}
		if len(run) < count {
			return errNoSuchPlace
		}
		first, last := run[0].id, run[count-1].end()
		if keep {
			rows, err = e.hold(first, last)
		}
		if err != nil || !remove {
			return err
		}
		return errors.Join(e.delete(first, last), e.shift(above.node().id, position, -count))
	})
	return rows, err
}

// gap is the free keys strictly between two that are taken.
type gap struct {
	after, before int64
	// atStart and atEnd say that the keys are the parent's own.
	atStart, atEnd bool
}

// gapAround returns the keys between the child before from and the child at to.
func (e *editor) gapAround(parent extent, from, to int) (gap, error) {
	g := gap{after: parent.id, before: parent.end(), atStart: from <= 1, atEnd: true}
	if !g.atStart {
		previous, err := e.children(parent, from-1, 1)
		if err != nil || len(previous) == 0 {
			return g, errors.Join(err, errNoSuchPlace)
		}
		g.after = previous[0].end()
	}
	next, err := e.children(parent, to, 1)
	if len(next) > 0 {
		g.before, g.atEnd = next[0].id, false
	}
	return g, err
}

// put inserts count siblings at a place. Their rows, which build returns, may have any keys that are in order.
func (e *editor) put(place script.Place, count int, build func(above lineage) []row) error {
	position := place[len(place)-1]
	for {
		var crowded lineage
		var g gap
		var keys []int64
		err := e.within(place[:len(place)-1], func(above lineage) (err error) {
			if g, err = e.gapAround(above.node().extent, position, position); err != nil {
				return err
			}
			rows := build(above)
			keys = keysOf(rows)
			start, step := g.fit(int64(len(keys)))
			if step < leastStep {
				crowded = above
				return nil
			}
			e.rekey(rows, above.node(), func(old int64) int64 { return start + step*rank(keys, old) })
			return errors.Join(e.shift(above.node().id, position, count), e.insert(rows))
		})
		if err != nil || crowded == nil {
			return err
		}
		if err := e.makeRoom(crowded, place, g, int64(len(keys))); err != nil {
			return err
		}
	}
}

// fit places count keys in a gap, so that room is left where more are likely to come.
func (g gap) fit(count int64) (start, step int64) {
	room := g.before - g.after
	step = min(room/(count+1), pasteStep)
	switch spare := room - step*(count+1); {
	case g.atEnd && !g.atStart:
		return g.after, step
	case g.atStart && !g.atEnd:
		return g.after + spare, step
	default:
		return g.after + spare/2, step
	}
}

// keysOf lists, in order, the keys at which the rows start and end.
func keysOf(rows []row) []int64 {
	keys := make([]int64, 0, 2*len(rows))
	for i := range rows {
		keys = append(keys, rows[i].id, rows[i].end())
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// rank counts from 1.
func rank(keys []int64, key int64) int64 {
	index, _ := slices.BinarySearch(keys, key)
	return int64(index) + 1
}

// rekey makes rows the children and descendants of parent: it sets their keys, parents and paths.
func (e *editor) rekey(rows []row, parent *row, newKey func(old int64) int64) {
	open := []*row{parent}
	for i := range rows {
		r := &rows[i]
		r.id, r.span = newKey(r.id), newKey(r.end())-newKey(r.id)
		for len(open) > 1 && open[len(open)-1].end() < r.id {
			open = open[:len(open)-1]
		}
		above := open[len(open)-1]
		r.parent, r.path = above.id, e.paths.child(above.path, r.path.kind, r.path.name)
		for j := range r.attributes {
			r.attributes[j].attribute = e.paths.attribute(r.path, r.attributes[j].name)
		}
		open = append(open, r)
	}
}

// makeRoom widens a gap for count keys. It spreads out the fewest neighbours that will do: ever more siblings, and
// then those of each ancestor in turn. Half of the keys that they span go to the gap, so that this is seldom needed.
func (e *editor) makeRoom(above lineage, place script.Place, crowded gap, count int64) error {
	for level := len(above) - 1; level >= 0; level-- {
		parent := &above[level]
		for width, whole := 1, false; !whole; width *= 4 {
			window, err := e.gapAround(parent.extent, place[level]-width, place[level]+width)
			if err != nil {
				return err
			}
			inside, err := e.integer("SELECT count(*) FROM element_instances WHERE id > ? AND id < ?", window.after, window.before)
			if err != nil {
				return err
			}
			whole = window.atStart && window.atEnd
			step := (window.before - window.after) / 2 / (max(2*inside, count) + 1)
			if step >= spreadStep || step >= lastResortStep && whole && level == 0 {
				return e.spread(parent, window, crowded, step)
			}
		}
	}
	return e.store.errorf("%q has outgrown its keys", e.doc.Name).WithHint("store the new version with add --replace")
}

func (e *editor) spread(parent *row, window, crowded gap, step int64) error {
	rows, err := e.hold(window.after+1, window.before-1)
	if err != nil {
		return err
	}
	defer e.forgetPlaces()
	keys := keysOf(rows)
	e.rekey(rows, parent, func(old int64) int64 {
		if old <= crowded.after {
			return window.after + step*rank(keys, old)
		}
		return window.before - step*(int64(len(keys))+1-rank(keys, old))
	})
	return errors.Join(e.delete(window.after+1, window.before-1), e.insert(rows))
}
