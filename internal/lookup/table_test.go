package lookup

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

type number int

func (n number) Key() string { return strconv.Itoa(int(n)) }

func numbers(count, distinct int) []number {
	all := make([]number, count)
	for i := range all {
		all[i] = number(i * 7 % distinct)
	}
	return all
}

// answerOf is large enough to spill, and does not compress.
func answerOf(n number) []byte {
	answer := make([]byte, 10_000)
	_, _ = rand.NewChaCha8([32]byte{byte(n), byte(n >> 8)}).Read(answer)
	return answer
}

func TestEachQuestionIsFetchedOnceInFewBatches(t *testing.T) {
	var table *Table[number]
	var mutex sync.Mutex
	var sizes []int
	running, most := 0, 0
	table = NewTable(t.Context(), 30, 3, func(_ context.Context, batch []number) (err error) {
		mutex.Lock()
		running++
		sizes, most = append(sizes, len(batch)), max(most, running)
		mutex.Unlock()
		time.Sleep(time.Millisecond)
		for _, n := range batch {
			err = errors.Join(err, table.Put(n.Key(), answerOf(n)))
		}
		mutex.Lock()
		running--
		mutex.Unlock()
		return err
	})
	defer table.Close()
	questions := numbers(1000, 400)
	table.Want(questions...)
	for _, n := range questions {
		if answer, err := table.Get(t.Context(), n); err != nil || !bytes.Equal(answer, answerOf(n)) {
			t.Fatalf("%d has a wrong answer, %v", n, err)
		}
	}
	if slices.Sort(sizes); len(sizes) != 14 || sizes[0] != 10 || sizes[1] != 30 || most > 3 {
		t.Errorf("the batches had %v questions, and %d ran at once", sizes, most)
	}
	if table.answers.values.InMemory() || len(table.answers.values.Tail) > 2*spoolMemory {
		t.Errorf("%d bytes of answers are in memory", len(table.answers.values.Tail))
	}
}

func TestFailureShowsOnlyWhenItsQuestionIsAsked(t *testing.T) {
	table := NewTable(t.Context(), 1, 4, func(_ context.Context, batch []number) error {
		if batch[0] == 2 {
			panic("a bug")
		}
		return map[number]error{1: errors.New("down")}[batch[0]]
	})
	defer table.Close()
	table.Want(0, 1, 2, 3)
	for n, want := range []string{"", "down", "a bug", ""} {
		if _, err := table.Get(t.Context(), number(n)); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%d: got %v, want %q", n, err, want)
		}
	}
}

func TestFirstAnswerCostsOneBatch(t *testing.T) {
	var batches atomic.Int64
	table := NewTable(t.Context(), 10, 3, func(context.Context, []number) error { batches.Add(1); return nil })
	_, _, err := table.Read(numbers(1000, 1000)).Next(t.Context())
	if err = errors.Join(err, table.Close()); err != nil || batches.Load() != 1 {
		t.Errorf("%d batches, %v", batches.Load(), err)
	}
}

func TestReaches(t *testing.T) {
	for path, want := range map[string]bool{
		"/a/b/@c": true, "//@c": true, "//b/@c": true, "/*/*/@*": true, "/a//b//@c": true,
		"/a/b/c": false, "/a/b": false, "/b/@c": false, "/a/@c": false, "//a/@c": false,
	} {
		var steps projection.Path
		for name := range strings.SplitSeq(strings.ReplaceAll(path, "//", "/~")[1:], "/") {
			var step projection.Step
			name, step.Descendant = strings.CutPrefix(name, "~")
			name, step.Attribute = strings.CutPrefix(name, "@")
			step.Name = xdm.NameTest{Local: name, HasLocal: name != "*"}
			steps = append(steps, step)
		}
		if got := Reaches(steps, "/a/b/@c"); got != want {
			t.Errorf("%s: got %t", path, got)
		}
	}
}
