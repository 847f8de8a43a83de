package eval

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// point is an item of a window clause's input, with its neighbours.
type point struct {
	position                int
	previous, current, next xdm.Item
}

// edge is a compiled start or end condition.
type edge struct {
	item, position, previous, next int
	when                           getter[bool]
}

func (c *compiler) edge(e *ast.WindowEdge) *edge {
	if e == nil {
		return nil
	}
	compiled := &edge{item: c.bind(e.Item), position: c.bind(e.Position), previous: c.bind(e.Previous), next: c.bind(e.Next)}
	compiled.when = c.test(e.When)
	return compiled
}

func (e *edge) bind(f *frame, p point) {
	if e == nil {
		return
	}
	f.set(e.item, value{one: p.current})
	f.set(e.position, value{one: xdm.Integer(p.position)})
	f.set(e.previous, value{one: p.previous})
	f.set(e.next, value{one: p.next})
}

func (e *edge) holds(f *frame, p point) (bool, error) {
	e.bind(f, p)
	return e.when(f)
}

// windowing is a compiled window clause.
type windowing struct {
	*ast.Window
	start, end *edge
	// send passes on the tuple of one window, whose edges are bound.
	send func(*frame, value) error
}

// windows is the state of a window clause. It holds only the items from the start of the first open window.
type windows struct {
	// at is the point before the item that came last, which is its next.
	at    point
	open  []openWindow
	items xdm.Sequence
}

// openWindow has not been sent yet. Its end has position 0 until it is found.
type openWindow struct{ start, end point }

func (c *compiler) window(clause *ast.Window, next stage) action {
	w := &windowing{Window: clause, start: c.edge(clause.Start)}
	w.end = c.edge(clause.End)
	at, state := c.bind(clause.Var), c.newSlot()
	check, rest := checkDeclared(clause.Var, clause.In.Origin().Pos), next()
	w.send = func(f *frame, v value) error {
		if _, err := check(f, v); err != nil {
			return err
		}
		f.set(at, v)
		return rest(f)
	}
	loop := c.push(clause.In, sink{item: func(f *frame, item xdm.Item) error {
		return w.advance(f, f.slots[state].one.(*windows), item)
	}})
	return func(f *frame) error {
		s := &windows{at: point{position: -1}}
		f.slots[state].one = s
		if err := loop(f); err != nil {
			return err
		}
		return w.advance(f, s, nil)
	}
}

// advance takes the next item, or nil after the last, and decides on the one before.
func (w *windowing) advance(f *frame, s *windows, next xdm.Item) error {
	before := s.at
	s.at = point{before.position + 1, before.current, before.next, next}
	if s.at.current == nil {
		return nil
	}
	if w.Sliding || w.end == nil || len(s.open) == 0 {
		starts, err := w.start.holds(f, s.at)
		if err != nil {
			return err
		}
		if starts && w.end == nil && len(s.open) > 0 {
			s.open[0].end = before
		}
		if starts {
			s.open = append(s.open, openWindow{start: s.at})
		}
	}
	if len(s.open) > 0 {
		s.items = append(s.items, s.at.current)
	}
	if err := w.findEnds(f, s); err != nil {
		return err
	}
	return w.sendEnded(f, s)
}

func (w *windowing) findEnds(f *frame, s *windows) error {
	for i := range s.open {
		window := &s.open[i]
		if window.end.position > 0 {
			continue
		}
		ends := s.at.next == nil && !w.OnlyEnd
		if !ends && w.end != nil {
			w.start.bind(f, window.start)
			var err error
			if ends, err = w.end.holds(f, s.at); err != nil {
				return err
			}
		}
		if ends {
			window.end = s.at
		}
	}
	return f.run.spend(len(s.open))
}

// sendEnded sends windows in the order of their starts. At the last item it drops those that have no end.
func (w *windowing) sendEnded(f *frame, s *windows) error {
	for len(s.open) > 0 && (s.open[0].end.position > 0 || s.at.next == nil) {
		window, items := s.open[0], s.items
		if s.open = s.open[1:]; len(s.open) > 0 {
			s.items = items[s.open[0].start.position-window.start.position:]
		} else {
			s.items = nil
		}
		if length := window.end.position - window.start.position + 1; window.end.position > 0 {
			w.start.bind(f, window.start)
			w.end.bind(f, window.end)
			if err := w.send(f, valueOf(items[:length:length])); err != nil {
				return err
			}
		}
	}
	return nil
}
