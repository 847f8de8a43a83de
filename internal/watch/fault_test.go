//go:build unix

package watch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/limits"
)

const faultRecords = 500

// TestMain turns the test binary into a watcher, in a process of its own, when a test asks for one.
func TestMain(m *testing.M) {
	folder := os.Getenv("WATCHER_FOLDER")
	if folder == "" {
		os.Exit(m.Run())
	}
	if room, err := strconv.ParseUint(os.Getenv("WATCHER_ROOM"), 10, 64); err == nil {
		must(0, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: room, Max: room}))
	}
	for range must(strconv.Atoi(os.Getenv("WATCHER_RUNS"))) {
		outcome, err := counter(folder).Once(context.Background())
		if outcome.Version > 0 {
			fmt.Println(outcome.Version)
		}
		if err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(2)
		}
	}
}

// counter is a watch whose result changes with every version, so that version n is known to be samples(_, n).
// Each alert becomes a file.
func counter(folder string) *Watch {
	w := &Watch{Name: "Samples", State: filepath.Join(folder, "history.db"), Limits: limits.Default()}
	w.Run = func(ctx context.Context, result io.Writer) (diff.Options, error) {
		newest := 0
		h, err := Open(ctx, w.State, w.Name, w.Limits)
		if err == nil {
			defer h.Close()
			_, newest, err = h.span(ctx)
		}
		if err != nil && !errors.Is(err, ErrNoHistory) {
			return diff.Options{}, err
		}
		_, err = io.WriteString(result, samples(faultRecords, newest+1))
		return diff.Options{}, err
	}
	w.Channels = []Channel{Command(`cat > "part-$$" && mv "part-$$" "alert-$XYLEM_VERSION-$$"`, folder, false)}
	return w
}

func watcher(t *testing.T, folder string, runs int, more ...string) (*exec.Cmd, *strings.Builder) {
	command, printed := exec.CommandContext(t.Context(), must(os.Executable())), &strings.Builder{}
	command.Env = append(os.Environ(), append(more, "WATCHER_FOLDER="+folder, "WATCHER_RUNS="+strconv.Itoa(runs))...)
	command.Stdout = printed
	return command, printed
}

// checkNothingLost runs the watch once more, and then requires every version that a watcher told of, and every alert.
// It returns the number of deliveries.
func checkNothingLost(t *testing.T, folder, told string) (deliveries int) {
	t.Helper()
	w := counter(folder)
	newest := must(w.Once(t.Context())).Version
	seen := map[string]bool{}
	for number := range strings.FieldsSeq(told) {
		if seen[number] || must(strconv.Atoi(number)) >= newest {
			t.Errorf("version %s was saved and then lost", number)
		}
		seen[number] = true
	}
	h := must(Open(t.Context(), w.State, w.Name, w.Limits))
	defer h.Close()
	if got := len(must(h.Versions(t.Context()))); got != newest || spelled(must(h.Document(t.Context(), 1))) != samples(faultRecords, 1) {
		t.Errorf("%d of %d versions are there, or the first does not come back", got, newest)
	}
	for version := 2; version <= newest; version++ {
		files := must(filepath.Glob(filepath.Join(folder, fmt.Sprintf("alert-%d-*", version))))
		whole := false
		for _, file := range files {
			var a Alert
			whole = whole || json.Unmarshal(must(os.ReadFile(file)), &a) == nil && a.Version == version && len(a.Operations) == 1
		}
		if deliveries += len(files); !whole {
			t.Errorf("the alert of version %d never arrived", version)
		}
	}
	return deliveries
}

func TestKillAtAnyMomentLosesNothing(t *testing.T) {
	t.Parallel()
	random, folder, told := rand.New(rand.NewPCG(1, 1)), t.TempDir(), ""
	for kills := 0; kills < 30 || strings.Count(told, "\n") < 10; kills++ {
		command, printed := watcher(t, folder, faultRecords)
		must(0, command.Start())
		time.Sleep(time.Duration(random.IntN(10_000+4_000*kills)) * time.Microsecond)
		must(0, command.Process.Kill())
		if err := command.Wait(); command.ProcessState.Exited() {
			t.Fatalf("a watcher failed by itself: %v", err)
		}
		told += printed.String()
	}
	checkNothingLost(t, folder, told)
}

// A bound on the size of the process's files fails its writes at every stage, as a disk that fills up does.
func TestFullDiskLosesNothing(t *testing.T) {
	t.Parallel()
	folder, told, refusals := t.TempDir(), "", 0
	for room := 0; room <= 100_000; room += 5000 {
		command, printed := watcher(t, folder, 2, "WATCHER_ROOM="+strconv.Itoa(room))
		var complaint strings.Builder
		command.Stderr = &complaint
		if command.Run() != nil {
			refusals++
			if !strings.Contains(complaint.String(), "history.db") {
				t.Errorf("with %d bytes of room the error does not name the file: %s", room, &complaint)
			}
		}
		told += printed.String()
	}
	if refusals < 5 || told == "" {
		t.Fatalf("%d runs were refused and the versions %q saved; the test needs both", refusals, told)
	}
	checkNothingLost(t, folder, told)
}

func TestTwoWatchersTakeTurns(t *testing.T) {
	t.Parallel()
	const runs = 15
	folder := t.TempDir()
	first, firstPrinted := watcher(t, folder, runs)
	second, secondPrinted := watcher(t, folder, runs)
	must(0, errors.Join(first.Start(), second.Start()))
	if err := errors.Join(first.Wait(), second.Wait()); err != nil {
		t.Fatal(err)
	}
	if deliveries := checkNothingLost(t, folder, firstPrinted.String()+secondPrinted.String()); deliveries != 2*runs {
		t.Errorf("%d deliveries, want each of %d alerts once", deliveries, 2*runs)
	}
}
