// Package lookup is what the wrappers of web services and programs share: asking for many keys in few requests,
// remembering the answers, and reading the paths and values of the engine's conditions.
package lookup

import (
	"context"
	"fmt"
	"slices"
	"sync"
)

// Question is something to look up. Questions with equal keys are the same.
type Question interface{ Key() string }

// Table answers each question once, in batches, a few batches at a time. Answers are kept on disk once they are many.
//
// Batches are formed in the order in which questions are wanted, whatever the timing, so that a query that is run
// again sends the same requests and finds them in the cache.
type Table[Q Question] struct {
	fetch  func(context.Context, []Q) error
	size   int
	ctx    context.Context
	cancel context.CancelFunc
	// slots has an entry for each batch that is being fetched.
	slots   chan struct{}
	workers sync.WaitGroup

	mutex   sync.Mutex
	answers spool
	// open holds the batch of each question that is wanted and not answered, or that failed.
	open map[string]*batch[Q]
	// waiting holds the batches that have not started; only the last may have room.
	waiting []*batch[Q]
	started int
}

type batch[Q Question] struct {
	questions []Q
	done      chan struct{}
	err       error
}

// NewTable returns a table that passes at most size questions to each call of fetch, and makes at most parallel calls
// at once. Fetch gives its answers to Put; a question that it leaves out has the empty answer.
func NewTable[Q Question](ctx context.Context, size, parallel int, fetch func(context.Context, []Q) error) *Table[Q] {
	t := &Table[Q]{fetch: fetch, size: size, slots: make(chan struct{}, parallel), open: map[string]*batch[Q]{}}
	t.ctx, t.cancel = context.WithCancel(context.WithoutCancel(ctx))
	return t
}

// Want says that these questions will probably be asked, in this order. It sends nothing.
func (t *Table[Q]) Want(questions ...Q) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for _, question := range questions {
		t.enqueue(question)
	}
}

// enqueue returns the question's batch, or nil if it has an answer.
func (t *Table[Q]) enqueue(question Q) *batch[Q] {
	key := question.Key()
	if t.answers.has(key) {
		return nil
	}
	if t.open[key] == nil {
		if len(t.waiting) == 0 || len(t.waiting[len(t.waiting)-1].questions) == t.size {
			t.waiting = append(t.waiting, &batch[Q]{done: make(chan struct{})})
		}
		last := t.waiting[len(t.waiting)-1]
		last.questions, t.open[key] = append(last.questions, question), last
	}
	return t.open[key]
}

// Get returns the answer to a question, and starts the full batches that come next. The failure of a batch shows only
// when one of its questions is asked.
func (t *Table[Q]) Get(ctx context.Context, question Q) ([]byte, error) {
	if b := t.demand(question); b != nil {
		select {
		case <-b.done:
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
		if b.err != nil {
			return nil, b.err
		}
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.answers.get(question.Key())
}

func (t *Table[Q]) demand(question Q) *batch[Q] {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	b := t.enqueue(question)
	if at := slices.Index(t.waiting, b); at >= 0 {
		t.start(at)
	}
	// A table that works on one batch at a time does so only on demand.
	for cap(t.slots) > 1 && t.started < cap(t.slots) && len(t.waiting) > 0 && len(t.waiting[0].questions) == t.size {
		t.start(0)
	}
	return b
}

func (t *Table[Q]) start(at int) {
	b := t.waiting[at]
	t.waiting = slices.Delete(t.waiting, at, at+1)
	t.started++
	t.workers.Go(func() {
		t.slots <- struct{}{}
		t.finish(b, t.run(b))
		<-t.slots
	})
}

func (t *Table[Q]) run(b *batch[Q]) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error in a lookup: %v", cause)
		}
	}()
	return t.fetch(t.ctx, b.questions)
}

func (t *Table[Q]) finish(b *batch[Q], err error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	defer close(b.done)
	t.started--
	for _, question := range b.questions {
		if err != nil {
			break
		}
		if err = t.answers.add(question.Key(), nil); err == nil {
			delete(t.open, question.Key())
		}
	}
	b.questions, b.err = nil, err
}

// Put records an answer, unless the key has one. The key need not have been asked for.
func (t *Table[Q]) Put(key string, answer []byte) error {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.answers.add(key, answer)
}

// Close stops the batches that are under way and drops the answers.
func (t *Table[Q]) Close() error {
	t.cancel()
	t.workers.Wait()
	return t.answers.close()
}
