package eval

import (
	"context"
	"fmt"
	"runtime"
	"sync/atomic"

	"github.com/xylem-mediator/xylem/internal/fn"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// run is the state of one evaluation. One goroutine at a time uses it.
type run struct {
	fn.Run
	program *Program
	env     Env
	out     xdm.Output
	globals []globalState
	memos   []memo
	// content is the tree that is being written.
	content *content
	// args and argItems are stacks that hold the arguments of built-in functions.
	args     []xdm.Sequence
	argItems xdm.Sequence
	// texts is a stack of strings that wait to be joined.
	texts []string
	// zone is the implicit time zone, in minutes.
	zone int
	// call is lent to each built-in function.
	call fn.Context
	// spare holds the frames that are free, by unit.
	spare [][]*frame
	// depth counts the active calls; load estimates how much of this goroutine's stack they take.
	depth, load int
	// fuel is the work left until memory is checked.
	fuel      int
	cancelled atomic.Bool
}

// frame holds the variables and the working state of one call.
type frame struct {
	run   *run
	unit  *unit
	slots []slot
	// The result goes to the sink out, which works in the frame caller.
	caller *frame
	out    *sink
	// next is a tail call, which is made once this call has returned.
	next *frame
}

// slot is a variable, or the working state of one expression.
type slot struct {
	value
	n int
}

// Error lets an expression stop its input early, by returning the address of a slot of its own and catching it.
func (*slot) Error() string { return "evaluation was stopped early" }

// unless drops the error if it is s.
func (s *slot) unless(err error) error {
	if stop, ok := err.(*slot); ok && stop == s { //nolint:errorlint // a stop is never wrapped
		return nil
	}
	return err
}

// take returns the slot's value and lets go of it.
func (s *slot) take() value {
	v := s.value
	s.value = value{}
	return v
}

func (r *run) newFrame(u *unit) *frame {
	if spare := r.spare[u.index]; len(spare) > 0 {
		r.spare[u.index] = spare[:len(spare)-1]
		return spare[len(spare)-1]
	}
	return &frame{run: r, unit: u, slots: make([]slot, u.slots)}
}

func (r *run) release(f *frame) {
	clear(f.slots)
	f.caller, f.next = nil, nil
	r.spare[f.unit.index] = append(r.spare[f.unit.index], f)
}

// fuelPerCheck is a few milliseconds of work.
const fuelPerCheck = 1 << 16

// tick is called in every loop, so that cancellation and the memory limit are noticed.
func (r *run) tick() error { return r.spend(1) }

func (r *run) spend(work int) error {
	if r.fuel -= work; r.fuel < 0 || r.cancelled.Load() {
		return r.check()
	}
	return nil
}

func (r *run) check() error {
	r.fuel = fuelPerCheck
	if r.Ctx.Err() != nil {
		return context.Cause(r.Ctx)
	}
	if limits.MemoryInUse() > r.Limits.MemoryBytes {
		if runtime.GC(); limits.MemoryInUse() > r.Limits.MemoryBytes {
			return r.outOfMemory()
		}
	}
	return nil
}

func (r *run) outOfMemory() error {
	return &limits.Exceeded{Setting: "memory-bytes", What: "the query must hold too much in memory", Limit: r.Limits.MemoryBytes}
}

// recoverInto turns a panic into an error. It must be deferred directly.
func recoverInto(err *error) {
	if fault := recover(); fault == any(xdm.ErrTreeTooLarge) {
		*err = xdm.Errorf("", "%v", fault)
	} else if fault != nil {
		*err = xdm.Errorf("", "internal error in the evaluator: %v", fault).WithHint("please report this query")
	}
}

func failure(pos xdm.Pos, code, format string, args ...any) error {
	return xdm.Errorf(code, format, args...).At(pos)
}

func describeCount(count int) string {
	if count == 0 {
		return "an empty sequence"
	}
	return fmt.Sprintf("a sequence of %d items", count)
}
