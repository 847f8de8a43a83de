package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// pausing is a document so long that part of it is on disk when pause is called, just before its end.
func pausing(name string, pause func() error) Input {
	return Input{Name: name, Produce: func(_ context.Context, w xdm.Writer) error {
		long := strings.Repeat("x", 100_000)
		w.StartElement(xdm.LocalName("big"))
		for i := range 30_000 {
			w.StartElement(xdm.LocalName("part"))
			if i%40 == 0 {
				w.Text(long)
			}
			w.EndElement()
		}
		err := pause()
		w.EndElement()
		return err
	}}
}

func storeWithOneDocument(t *testing.T) *Store {
	s := newStore(t)
	must(t, s.Add(t.Context(), false, input("kept", "<a>1</a>")))
	return s
}

func checkUnchanged(t *testing.T, s *Store) {
	t.Helper()
	if all, err := s.List(t.Context()); err != nil || len(all) != 1 || get(t, s, "kept") != "<a>1</a>" {
		t.Fatalf("the store now has %v, %v", all, err)
	}
	checkInvariants(t, s)
}

func TestAnIllFormedFileUndoesTheWholeCommand(t *testing.T) {
	s := storeWithOneDocument(t)
	err := s.Add(t.Context(), true, input("kept", list(9000)), input("bad.xml", "<a>\n<b></a>"))
	if !strings.HasPrefix(fmt.Sprint(err), "bad.xml:2:4") {
		t.Errorf("got %v", err)
	}
	checkUnchanged(t, s)
}

func TestAnInterruptionUndoesTheWholeCommand(t *testing.T) {
	s := storeWithOneDocument(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if err := s.Add(ctx, false, pausing("big", func() error { cancel(); return nil })); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	checkUnchanged(t, s)
}

const childStore = "XYLEM_TEST_STORE"

func TestAKilledWriterLeavesTheStoreAsItWas(t *testing.T) {
	if path := os.Getenv(childStore); path != "" {
		t.Fatal(New(path).Add(t.Context(), true, pausing("kept", func() error {
			fmt.Print("!")
			_, err := os.Stdin.Read(make([]byte, 1))
			return err
		})))
	}
	s := storeWithOneDocument(t)
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), childStore+"="+s.path)
	in, err := child.StdinPipe()
	must(t, err)
	defer in.Close()
	out, err := child.StdoutPipe()
	must(t, errors.Join(err, child.Start()))
	_, err = out.Read(make([]byte, 1))
	must(t, err)
	if log, err := os.Stat(s.path + "-wal"); err != nil || log.Size() < 1<<20 {
		t.Errorf("the writer has put nothing on disk yet: %v", err)
	}
	checkUnchanged(t, s) // readers go on during the write
	must(t, child.Process.Kill())
	_ = child.Wait()
	checkUnchanged(t, s)
	must(t, s.Add(t.Context(), false, input("next", "<a/>")))
}

func TestAFullDiskLeavesTheStoreAsItWas(t *testing.T) {
	s := storeWithOneDocument(t)
	err := s.write(t.Context(), false, func(c *change) error {
		must(t, c.script(t.Context(), "PRAGMA max_page_count = 40"))
		return c.add(t.Context(), input("big", list(20_000)), 0)
	})
	if !strings.Contains(fmt.Sprint(err), "disk is full; the store is as it was") {
		t.Errorf("got %v", err)
	}
	checkUnchanged(t, s)
}

func TestAWriterWaitsForAnotherAndNeverFindsTheDatabaseLocked(t *testing.T) {
	first := storeWithOneDocument(t)
	second, waiting := New(first.path), make(chan struct{})
	second.Waiting = func() { close(waiting) }
	result := make(chan error)
	must(t, first.Add(t.Context(), false, pausing("first", func() error {
		go func() { result <- second.Add(t.Context(), false, input("second", "<b/>")) }()
		<-waiting
		return nil
	})))
	must(t, <-result)
	if all, err := first.List(t.Context()); len(all) != 3 {
		t.Errorf("got %v, %v", all, err)
	}
}

func TestManyWritersCanStartAStoreAtOnce(t *testing.T) {
	s := newStore(t)
	var writers sync.WaitGroup
	for i := range 8 {
		writers.Go(func() {
			if err := New(s.path).Add(t.Context(), false, input(fmt.Sprint(i), fmt.Sprintf("<a%d/>", i))); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	if all, err := s.List(t.Context()); len(all) != 8 {
		t.Errorf("got %v, %v", all, err)
	}
	checkInvariants(t, s)
}

func TestOtherFilesAndNewerStoresAreRefusedUntouched(t *testing.T) {
	alter := func(s *Store, sql string) *Store {
		c, err := dial(s.path, "mode=rwc")
		must(t, err)
		must(t, errors.Join(c.script(t.Context(), sql), c.close()))
		return s
	}
	text := newStore(t)
	must(t, os.WriteFile(text.path, []byte(list(10)), 0o600))
	for s, want := range map[*Store]string{
		text:                                    "not an XML store",
		alter(newStore(t), "CREATE TABLE t(x)"): "not an XML store",
		alter(storeWithOneDocument(t), "PRAGMA user_version = 2"): "format version 2",
	} {
		before, _ := os.ReadFile(s.path)
		_, listed := s.List(t.Context())
		for _, err := range []error{listed, s.Add(t.Context(), true, input("a", "<a/>")), s.Remove(t.Context(), "kept")} {
			if !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("got %v, want %s", err, want)
			}
		}
		if after, _ := os.ReadFile(s.path); !bytes.Equal(before, after) {
			t.Errorf("the file that is %s was changed", want)
		}
	}
	missing := newStore(t)
	_, listed := missing.List(t.Context())
	removed := missing.Remove(t.Context(), "a")
	if _, err := os.Stat(missing.path); listed == nil || removed == nil || err == nil {
		t.Errorf("a missing store gave %v and %v, and its file %v", listed, removed, err)
	}
}
