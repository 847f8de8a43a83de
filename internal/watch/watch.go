// Package watch runs a view again and again, keeps its versions in a SQLite file, and sends alerts of changes.
//
// A version and its alerts are saved in one transaction, and an alert is removed only after it was delivered.
// So whenever the process dies, no version and no alert is lost; an alert may be delivered twice.
package watch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

const (
	// lockPause spaces the tries for a file that another watcher is using.
	lockPause = 20 * time.Millisecond
	// redeliveryPause spaces the tries to deliver alerts between the runs of a schedule.
	redeliveryPause = time.Minute
)

const tooLarge = "the versions are too large to hold in memory"

// Watch is a view to run, a file for its history, and where to send alerts.
type Watch struct {
	Name, State string
	// Run writes the view's result as an XML document, and returns the keys and ignored paths to compare it by.
	Run      func(ctx context.Context, result io.Writer) (diff.Options, error)
	Channels []Channel
	// AlertAfter is the number of failed runs in a row that raises an alert.
	AlertAfter int
	Limits     limits.Limits
}

// Outcome is what a run found and saved.
type Outcome struct {
	// Version is the number of the newest version; it is 0 if the run failed.
	Version int
	// Saved is set if this run made that version.
	Saved bool
	// Comparison is against the version that was the newest before the run. A first run is compared with itself.
	Comparison *diff.Comparison
}

// Once runs the view, saves a version if it changed, and delivers the alerts that are due, earlier ones too.
// If only a delivery failed, it returns both the Outcome and the error.
func (w *Watch) Once(ctx context.Context) (outcome Outcome, err error) {
	err = w.withHistory(ctx, func(h *History) (err error) {
		outcome, err = w.check(ctx, h)
		if err != nil && ctx.Err() == nil {
			err = errors.Join(err, w.saveFailure(ctx, h, err))
		}
		if ctx.Err() != nil {
			return err
		}
		return errors.Join(err, w.deliver(ctx, h))
	})
	return outcome, err
}

// Every runs the view now and then at each interval, until ctx ends. It gives done the outcome of each run, and goes
// on after a failure. Between runs it tries again to deliver alerts.
func (w *Watch) Every(ctx context.Context, interval time.Duration, done func(Outcome, error)) {
	runs := time.NewTicker(interval)
	defer runs.Stop()
	for ctx.Err() == nil {
		outcome, err := w.Once(ctx)
		if ctx.Err() != nil && outcome.Version == 0 {
			return
		}
		done(outcome, err)
		for waiting := true; waiting; {
			var retry <-chan time.Time
			if errors.Is(err, ErrUndelivered) {
				retry = time.After(redeliveryPause)
			}
			select {
			case <-retry:
				// The fault was told once, and the next run tells it again if it lasts.
				err = w.withHistory(ctx, func(h *History) error { return w.deliver(ctx, h) })
			case <-runs.C:
				waiting = false
			case <-ctx.Done():
				waiting = false
			}
		}
	}
}

// withHistory makes the watchers of one file take turns, from before the view runs until the alerts are out.
// Otherwise a slow run could save an older result over a newer one. The system frees the lock of a process that dies.
func (w *Watch) withHistory(ctx context.Context, use func(*History) error) (err error) {
	defer w.recoverInto(&err)
	path := w.State
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return fmt.Errorf("cannot make the folder of the history %s: %w", w.State, err)
	}
	lock := flock.New(path+"-lock", flock.SetPermissions(0o666))
	if _, err := lock.TryLockContext(ctx, lockPause); err != nil {
		return fmt.Errorf("cannot lock the history %s: %w", w.State, err)
	}
	defer lock.Close()
	h, err := openOrCreate(ctx, w.State, w.Name, w.Limits)
	if err != nil {
		return err
	}
	defer h.Close()
	return use(h)
}

// recoverInto makes a panic an error. It must be deferred directly.
func (w *Watch) recoverInto(err *error) {
	if fault := recover(); fault != nil {
		*err = fmt.Errorf("internal fault in the watch %q, which is a bug in xylem: %v", w.Name, fault)
	}
}

// check runs the view and saves what it finds.
func (w *Watch) check(ctx context.Context, h *History) (Outcome, error) {
	text := &spool{meter: w.Limits.Meter(tooLarge)}
	options, err := w.Run(ctx, text)
	if err != nil {
		return Outcome{}, err
	}
	r := run{time: time.Now(), options: options, text: text}
	r.document, err = parse(ctx, text.reader(), xmlread.Options{Name: "the result of " + w.Name, Limits: w.Limits, Size: text.size})
	if err != nil {
		return Outcome{}, err
	}
	if _, r.newest, err = h.span(ctx); err != nil {
		return Outcome{}, err
	}
	if r.previous = r.document; r.newest > 0 {
		if r.previous, err = h.Document(ctx, r.newest); err != nil {
			return Outcome{}, err
		}
	}
	if r.comparison, err = diff.Compare(r.previous, r.document, options, w.Limits); err != nil {
		return Outcome{}, err
	}
	version, err := w.save(ctx, h, &r)
	if err != nil {
		return Outcome{}, err
	}
	return Outcome{Version: version, Saved: version > r.newest, Comparison: r.comparison}, nil
}
