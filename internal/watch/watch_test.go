package watch

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// rig is a watch whose results the test supplies, and whose alerts it keeps.
type rig struct {
	*Watch
	t       *testing.T
	result  string
	failure error
	alerts  []Alert
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t}
	r.Watch = &Watch{
		Name: "Samples", State: filepath.Join(t.TempDir(), "a #b?", "history.db"), AlertAfter: 3, Limits: limits.Default(),
		Run: func(_ context.Context, w io.Writer) (diff.Options, error) {
			_, err := io.WriteString(w, r.result)
			return diff.Options{Keys: []string{"s=@id"}, Ignore: []string{"@seen"}}, errors.Join(err, r.failure)
		},
		Channels: []Channel{{Kind: "test", Send: func(_ context.Context, a Alert) error {
			r.alerts = append(r.alerts, a)
			return nil
		}}},
	}
	return r
}

func (r *rig) run(result string) (Outcome, error) {
	r.result = result
	return r.Once(r.t.Context())
}

func (r *rig) history() *History {
	h := must(Open(r.t.Context(), r.State, r.Name, r.Limits))
	r.t.Cleanup(func() { h.Close() })
	return h
}

func (r *rig) events() string {
	var events []string
	for _, a := range r.alerts {
		events = append(events, fmt.Sprint(a.Event, a.Version))
	}
	return strings.Join(events, " ")
}

func spelled(document *xdm.Node) string {
	return must(serialize.String(xdm.Sequence{document}, serialize.Parameters{}))
}

// samples is a result in which the first step records have been edited.
func samples(count, step int) string {
	var text strings.Builder
	for i := range count {
		mass := i * 7919 % 1000
		if i < step {
			mass += 1000
		}
		fmt.Fprintf(&text, `<s id="%d"><name>sample %x</name><mass>%d</mass></s>`, i, uint32(i)*2654435761, mass)
	}
	return "<r>" + text.String() + "</r>"
}

func TestOnlyAChangeIsAVersion(t *testing.T) {
	r := newRig(t)
	for i, step := range []struct {
		result  string
		version int
	}{
		{`<r><s id="1"/><s id="2"/></r>`, 1},
		{`<r><s id="2" seen="now"/><s id="1"/></r>`, 1},
		{`<r><s id="2"/></r>`, 2},
		{`<r/>`, 3},
	} {
		if got := must(r.run(step.result)).Version; got != step.version {
			t.Errorf("run %d leaves version %d, want %d", i+1, got, step.version)
		}
	}
	if r.events() != "change2 change3" || r.alerts[0].Operations[0].Path != "/r/s[@id='1']" {
		t.Errorf("alerts: %+v", r.alerts)
	}
}

func TestAFailedRunIsNoVersionAndNoChange(t *testing.T) {
	r := newRig(t)
	const result = `<r><s id="1"/></r>`
	must(r.run(result))
	r.failure = errors.New("HTTP 429")
	for failures, want := range []string{"", "", "failure0", "failure0"} {
		if _, err := r.run("<r/>"); !errors.Is(err, r.failure) || r.events() != want {
			t.Fatalf("failure %d gives %v and the alerts %q", failures+1, err, r.events())
		}
	}
	r.failure = nil
	if _, err := r.run(`<r><s id="1">`); err == nil {
		t.Error("a result that was cut short passed")
	}
	if status := must(r.history().Status(t.Context())); status.Failures != 5 || status.Failure == "" {
		t.Errorf("status: %+v", status)
	}
	if outcome := must(r.run(result)); outcome.Version != 1 || r.events() != "failure0" || !strings.Contains(r.alerts[0].Text, "HTTP 429") {
		t.Errorf("after the failures there is version %d, and the alerts %+v", outcome.Version, r.alerts)
	}
	if status := must(r.history().Status(t.Context())); status.Failures != 0 {
		t.Errorf("status: %+v", status)
	}
}

func TestAlertsOutliveFailedDeliveries(t *testing.T) {
	var status atomic.Int32
	received := make(chan Alert, 10)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		var a Alert
		if status.Load() == http.StatusOK && json.NewDecoder(request.Body).Decode(&a) == nil {
			received <- a
		}
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(int(status.Load()))
	}))
	defer server.Close()
	r := newRig(t)
	r.Channels = slices.Insert(r.Channels, 0, must(Webhook(server.URL+"/hook/s3cret")))
	must(r.run(samples(5, 0)))
	for step, refusal := range []int32{http.StatusServiceUnavailable, http.StatusFound} {
		status.Store(refusal)
		outcome, err := r.run(samples(5, step+1))
		if outcome.Version != step+2 || !errors.Is(err, ErrUndelivered) || strings.Contains(err.Error(), "s3cret") {
			t.Fatalf("HTTP %d gives version %d and %v", refusal, outcome.Version, err)
		}
	}
	if r.events() != "change2 change3" {
		t.Errorf("the working channel got %q", r.events())
	}
	if bytes.Contains(must(os.ReadFile(r.State)), []byte("s3cret")) {
		t.Error("the history holds the webhook's URL")
	}
	status.Store(http.StatusOK)
	must(r.run(samples(5, 2)))
	must(r.run(samples(5, 2)))
	if len(received) != 2 || (<-received).ID != r.alerts[0].ID || (<-received).Text != r.alerts[1].Text {
		t.Error("the webhook did not get the two alerts once each and in order")
	}
}

func TestHundredRunsTakeUnderTwiceTheRoomOfOne(t *testing.T) {
	for _, count := range []int{100, 1000} {
		r := newRig(t)
		size := func() int64 { return must(os.Stat(r.State)).Size() }
		must(r.run(samples(count, 0)))
		one := size()
		for step := 1; step < 100; step++ {
			must(r.run(samples(count, step)))
		}
		t.Logf("%d records: %d bytes after one run, %d after a hundred", count, one, size())
		if size() >= 2*one {
			t.Error("a hundred runs take twice the room of one, or more")
		}
		for _, version := range []int{1, 57, 100} {
			if spelled(must(r.history().Document(t.Context(), version))) != samples(count, version-1) {
				t.Errorf("%d records: version %d does not come back", count, version)
			}
		}
	}
}

func TestPruneKeepsTheRestReadable(t *testing.T) {
	r := newRig(t)
	for step := range 5 {
		must(r.run(samples(50, step)))
	}
	h, ctx := r.history(), t.Context()
	if removed := must(h.Prune(ctx, 0, time.Now().Add(-time.Hour))); removed != 0 {
		t.Errorf("pruning by age removed %d new versions", removed)
	}
	if removed := must(h.Prune(ctx, 2, time.Now().Add(time.Hour))); removed != 3 {
		t.Errorf("keeping 2 of 5 removed %d", removed)
	}
	if _, err := h.Document(ctx, 3); !errors.Is(err, ErrNoVersion) || !strings.Contains(err.Error(), "versions 4 to 5") {
		t.Errorf("a pruned version gives %v", err)
	}
	if spelled(must(h.Document(ctx, -2))) != samples(50, 3) || must(r.run(samples(50, 9))).Version != 6 {
		t.Error("the versions that stay lost their content or their numbers")
	}
}

func TestOtherFilesAreRefusedUntouched(t *testing.T) {
	database := func(statements string) func(string) {
		return func(path string) {
			db := must(sql.Open("sqlite3", path))
			defer db.Close()
			must(db.ExecContext(t.Context(), statements))
		}
	}
	for want, create := range map[string]func(path string){
		"not a database":     func(path string) { must(0, os.WriteFile(path, []byte(samples(9, 0)), 0o600)) },
		"not the history of": database("CREATE TABLE t(x)"),
		"format version 2":   database(fmt.Sprintf(schema, applicationID, 2)),
	} {
		r := newRig(t)
		r.State = filepath.Join(t.TempDir(), "other")
		create(r.State)
		before := must(os.ReadFile(r.State))
		if _, err := r.run("<r/>"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if !bytes.Equal(before, must(os.ReadFile(r.State))) {
			t.Errorf("%s: the file was changed", want)
		}
	}
}

func TestScheduleGoesOnAfterAFailure(t *testing.T) {
	r := newRig(t)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	results := []string{"<r/>", "<r", "<r>x</r>"}
	var versions []int
	r.result = results[0]
	r.Every(ctx, time.Millisecond, func(outcome Outcome, _ error) {
		if versions = append(versions, outcome.Version); len(versions) == len(results) {
			stop()
		} else {
			r.result = results[len(versions)]
		}
	})
	if !slices.Equal(versions, []int{1, 0, 2}) {
		t.Errorf("versions %v, want 1, a failure and 2", versions)
	}
}

// testdata/version1.db was written by the first release, and is never to be made again. It holds three versions,
// and the alert of the last for a channel that was down.
func TestVersion1StillOpens(t *testing.T) {
	r := newRig(t)
	r.State = filepath.Join(t.TempDir(), "history.db")
	must(0, os.WriteFile(r.State, must(os.ReadFile("testdata/version1.db")), 0o600))
	if outcome := must(r.run(samples(30, 3))); outcome.Version != 4 || r.events() != "change3 change4" {
		t.Errorf("the next run gives version %d and the alerts %q", outcome.Version, r.events())
	}
	for step := range 4 {
		if spelled(must(r.history().Document(t.Context(), step+1))) != samples(30, step) {
			t.Errorf("version %d does not come back", step+1)
		}
	}
}
