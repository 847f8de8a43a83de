package eval

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// variable is where a local variable lives.
type variable struct {
	at      int
	oneItem bool
	// force is set for a lazy variable, whose slot has n == 0 until its value is known.
	force action
}

// bind gives a variable its slot. It returns -1 for nil.
func (c *compiler) bind(v *ast.Var) int {
	if v == nil {
		return -1
	}
	at := c.newSlot()
	c.vars[v] = variable{at: at}
	return at
}

// set stores a value in the slot that bind returned.
func (f *frame) set(at int, v value) {
	if at >= 0 {
		f.slots[at].value = v
	}
}

// bindLazily gives v a slot. Once that is emptied, the next read of v calls get.
func (c *compiler) bindLazily(v *ast.Var, get getter[value]) int {
	at := c.newSlot()
	c.vars[v] = variable{at: at, force: func(f *frame) error {
		if failed, ok := f.slots[at].one.(failedValue); ok {
			return failed.err
		}
		result, err := get(f)
		if err == nil {
			f.slots[at] = slot{value: result, n: 1}
		}
		return err
	}}
	return at
}

func (c *compiler) local(v *ast.Var) variable {
	local, bound := c.vars[v]
	if !bound {
		c.fail(xdm.Errorf("XPST0008", "the variable $%s is not in scope", v.Name))
	}
	return local
}

// read compiles a reference to a variable.
func (c *compiler) read(v *ast.Var) getter[value] {
	if v.Global != nil {
		index := c.global(v)
		return func(f *frame) (value, error) { return f.run.global(index) }
	}
	local := c.local(v)
	at, force := local.at, local.force
	if force == nil {
		return func(f *frame) (value, error) { return f.slots[at].value, nil }
	}
	return func(f *frame) (value, error) {
		if f.slots[at].n == 0 {
			if err := force(f); err != nil {
				return value{}, err
			}
		}
		return f.slots[at].value, nil
	}
}

// failedValue stands for a lazy variable that was saved and could not be evaluated. Reading it raises the error.
type failedValue struct{ err error }

// slot is the state of a lazy variable that has been saved as v.
func (v *value) slot() slot {
	if _, failed := v.one.(failedValue); failed {
		return slot{value: *v}
	}
	return slot{value: *v, n: 1}
}

// snapshot saves the values of some variables, and puts them back later.
type snapshot struct {
	reads []getter[value]
	slots []int
}

func (c *compiler) snapshot(vars []*ast.Var) snapshot {
	var s snapshot
	for _, v := range vars {
		if !analysis.IsFocus(v) {
			s.reads, s.slots = append(s.reads, c.read(v)), append(s.slots, c.local(v).at)
		}
	}
	return s
}

func (s *snapshot) save(f *frame, saved []value) ([]value, error) {
	for _, read := range s.reads {
		v, err := read(f)
		if _, catchable := asCatchable(err); catchable {
			v = value{one: failedValue{err}}
		} else if err != nil {
			return saved, err
		}
		saved = append(saved, v)
	}
	return saved, nil
}

func (s *snapshot) restore(f *frame, saved []value) {
	for i, at := range s.slots {
		f.slots[at] = saved[i].slot()
	}
}

// focus is where the context item lives: in a slot, whose n is the position. The size is the n of the next slot.
type focus int

const (
	noFocus      focus = -1
	initialFocus focus = -2
)

// focused runs compile with a new focus, and returns that.
func (c *compiler) focused(compile func()) focus {
	outer, inner := c.focus, focus(c.newSlot())
	c.newSlot()
	c.focus = inner
	compile()
	c.focus = outer
	return inner
}

func absentFocus(pos xdm.Pos) error {
	return xdm.Errorf("XPDY0002", "there is no context item here").At(pos).
		WithHint("start the path from a variable or doc(); only outside functions can --context supply one")
}

func (c *compiler) contextItem(pos xdm.Pos) getter[xdm.Item] {
	switch at := c.focus; at {
	case noFocus:
		return func(*frame) (xdm.Item, error) { return nil, absentFocus(pos) }
	case initialFocus:
		index := c.contextGlobal()
		return func(f *frame) (xdm.Item, error) {
			v, err := f.run.global(index)
			if err == nil && v.one == nil {
				return nil, absentFocus(pos)
			}
			return v.one, err
		}
	default:
		return func(f *frame) (xdm.Item, error) { return f.slots[at].one, nil }
	}
}

// contextNumber compiles position(), or last() if part is analysis.ContextSize.
func (c *compiler) contextNumber(part *ast.Var, pos xdm.Pos) getter[int] {
	at := c.focus
	if at < 0 {
		return mapped(c.contextItem(pos), func(*frame, xdm.Item) (int, error) { return 1, nil })
	}
	if part == analysis.ContextSize {
		at++
	}
	return func(f *frame) (int, error) { return f.slots[at].n, nil }
}

// overFocus runs body for each item of input as the focus. Input is gathered first only if the size is needed.
func (c *compiler) overFocus(input stream, at focus, needsSize bool, body action) action {
	each := sink{item: func(f *frame, item xdm.Item) error {
		s := &f.slots[at]
		s.one = item
		s.n++
		return body(f)
	}}
	if needsSize {
		return then(c.collect(input), func(f *frame, v value) error {
			f.slots[at].n, f.slots[at+1].n = 0, v.len()
			return each.all(f, v)
		})
	}
	loop := input(each)
	return func(f *frame) error {
		f.slots[at].n = 0
		return loop(f)
	}
}

// reference compiles $v. A variable that holds one item, as in a for clause, is read more directly.
func (c *compiler) reference(v *ast.Var) form {
	if local := c.vars[v]; local.oneItem {
		return itemIn(local.at)
	}
	read := c.read(v)
	if local, bound := c.vars[v]; bound && local.force == nil {
		return form{value: read, stream: func(to sink) action {
			return func(f *frame) error {
				if item := f.slots[local.at].one; item != nil {
					return to.item(f, item)
				}
				return to.all(f, f.slots[local.at].value)
			}
		}}
	}
	return form{value: read}
}

// slotOf gives the slot of a local variable or of the context item, if e is one.
func (c *compiler) slotOf(e ast.Expr) (at int, ok bool) {
	if ref, isRef := e.(*ast.VarRef); isRef {
		local, bound := c.vars[ref.Var]
		return local.at, bound
	}
	_, isFocus := e.(*ast.ContextItem)
	return int(c.focus), isFocus && c.focus >= 0
}

// itemIn reads a slot that holds one item.
func itemIn(at int) form {
	return form{
		item:  func(f *frame) (xdm.Item, error) { return f.slots[at].one, nil },
		value: func(f *frame) (value, error) { return value{one: f.slots[at].one}, nil },
		stream: func(to sink) action {
			return func(f *frame) error { return to.item(f, f.slots[at].one) }
		},
	}
}

// bindItem gives a slot to a variable that always holds one item.
func (c *compiler) bindItem(v *ast.Var) int {
	at := c.newSlot()
	c.vars[v] = variable{at: at, oneItem: true}
	return at
}
