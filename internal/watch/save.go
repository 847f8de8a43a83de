package watch

import (
	"context"
	"database/sql"
	"encoding/json"
	"time"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/diff/report"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// wholeEvery is how often a version is kept whole, which bounds the scripts between any version and its document.
const wholeEvery = 250

// run is a good run, and what it is compared with.
type run struct {
	time     time.Time
	options  diff.Options
	text     *spool
	document *xdm.Node
	// newest is the number of the last version, and previous its document. At first they are 0 and the new document.
	newest     int
	previous   *xdm.Node
	comparison *diff.Comparison
}

// statement is SQL with its parameters. All are made before a transaction begins, so that it is short.
type statement struct {
	text string
	args []any
}

func (h *History) execute(ctx context.Context, statements ...statement) error {
	return h.write(ctx, func(tx *sql.Tx) error {
		for _, s := range statements {
			if _, err := tx.ExecContext(ctx, s.text, s.args...); err != nil {
				return err
			}
		}
		return nil
	})
}

// save records a good run, with its version and alerts if it changed anything. It returns the newest version's number.
func (w *Watch) save(ctx context.Context, h *History, r *run) (int, error) {
	options, err := json.Marshal(r.options)
	if err != nil {
		return 0, err
	}
	status := statement{`REPLACE INTO watches VALUES(?, ?, ?, 0, '')`, []any{w.Name, string(options), r.time.Unix()}}
	if r.newest > 0 && len(r.comparison.Changes) == 0 {
		return r.newest, h.execute(ctx, status)
	}
	whole, err := compress(r.text.reader(), r.text.size)
	if err != nil {
		return 0, err
	}
	var statements []statement
	var changes report.Summary
	var undo []byte
	if r.newest > 0 {
		changes = report.Summarize(r.comparison)
		if statements, err = w.queueChange(r); err != nil {
			return 0, err
		}
		if undo, err = w.undoScript(r); err != nil {
			return 0, err
		}
	}
	if undo == nil || len(undo) >= len(whole) || r.newest%wholeEvery == 0 {
		undo = nil
	} else {
		statements = append(statements, statement{`DELETE FROM documents WHERE watch = ? AND number = ?`, []any{w.Name, r.newest}})
	}
	number := r.newest + 1
	return number, h.execute(ctx, append(statements, status,
		statement{`INSERT INTO documents VALUES(?, ?, ?)`, []any{w.Name, number, whole}},
		statement{`INSERT INTO versions VALUES(?, ?, ?, ?, ?, ?, ?, ?, ?)`, []any{
			w.Name, number, r.time.Unix(), changes.Insert, changes.Delete, changes.Update, changes.Move, changes.Copy, undo,
		}})...)
}

func (w *Watch) queueChange(r *run) ([]statement, error) {
	if len(w.Channels) == 0 {
		return nil, nil
	}
	a, err := changeAlert(w.Name, r)
	if err != nil {
		return nil, err
	}
	return w.queue(a)
}

// undoScript returns, compressed, the script from the new document to the previous one.
func (w *Watch) undoScript(r *run) ([]byte, error) {
	undo, err := diff.Script(r.document, r.previous, r.options, w.Limits)
	if err != nil {
		return nil, err
	}
	// The previous document is about to go, so the script must be seen to give it back.
	if _, err := undo.Apply(r.document, w.Limits); err != nil {
		return nil, err
	}
	text := &spool{meter: w.Limits.Meter(tooLarge)}
	if err := undo.WriteBare(text); err != nil {
		return nil, err
	}
	return compress(text.reader(), text.size)
}

// saveFailure counts a failed run, and queues an alert if it is the one too many.
func (w *Watch) saveFailure(ctx context.Context, h *History, cause error) error {
	status, err := h.Status(ctx)
	if err != nil {
		return err
	}
	now, failures := time.Now(), status.Failures+1
	var statements []statement
	if failures == w.AlertAfter {
		if statements, err = w.queue(failureAlert(w.Name, now, failures, cause)); err != nil {
			return err
		}
	}
	return h.execute(ctx, append(statements, statement{
		`INSERT INTO watches(name, checked, failures, failure) VALUES(?1, ?2, ?3, ?4)
		ON CONFLICT DO UPDATE SET checked = ?2, failures = ?3, failure = ?4`,
		[]any{w.Name, now.Unix(), failures, cause.Error()},
	})...)
}
