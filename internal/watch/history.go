package watch

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/diff/report"
	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

// ErrNoVersion is the cause of the error for a version that was never made or has been pruned.
var ErrNoVersion = errors.New("has no version")

// Version is a result that differed from the one before it.
type Version struct {
	Number int       `json:"version"`
	Time   time.Time `json:"time"`
	// Changes counts the changes from the version before. Version 1 has none.
	Changes report.Summary `json:"changes"`
}

// Status is how the last runs went.
type Status struct {
	// Checked is the time of the last run, whatever its outcome.
	Checked time.Time `json:"checked"`
	// Failures counts the failed runs since the last good one, and Failure is the latest error.
	Failures int    `json:"failures"`
	Failure  string `json:"failure,omitempty"`
	// PendingAlerts counts the deliveries that have not succeeded yet.
	PendingAlerts int `json:"pendingAlerts"`
}

// Status returns the zero Status for a watch that has not run.
func (h *History) Status(ctx context.Context) (Status, error) {
	var s Status
	err := h.query(ctx, func(rows *sql.Rows) error {
		var checked int64
		err := rows.Scan(&checked, &s.Failures, &s.Failure, &s.PendingAlerts)
		s.Checked = time.Unix(checked, 0).UTC()
		return err
	}, `SELECT checked, failures, failure, (SELECT count(*) FROM alerts WHERE watch = ?1) FROM watches WHERE name = ?1`)
	return s, err
}

// Options returns the keys and ignored paths of the last good run.
func (h *History) Options(ctx context.Context) (options diff.Options, err error) {
	err = h.query(ctx, func(rows *sql.Rows) error {
		var text []byte
		err := rows.Scan(&text)
		return errors.Join(err, json.Unmarshal(text, &options))
	}, `SELECT options FROM watches WHERE name = ?`)
	return options, err
}

// Versions lists the versions, oldest first.
func (h *History) Versions(ctx context.Context) ([]Version, error) {
	versions := []Version{}
	err := h.query(ctx, func(rows *sql.Rows) error {
		var v Version
		var seconds int64
		err := rows.Scan(&v.Number, &seconds, &v.Changes.Insert, &v.Changes.Delete, &v.Changes.Update, &v.Changes.Move, &v.Changes.Copy)
		v.Time = time.Unix(seconds, 0).UTC()
		versions = append(versions, v)
		return err
	}, `SELECT number, time, inserted, deleted, updated, moved, copied FROM versions WHERE watch = ? ORDER BY number`)
	return versions, err
}

// span returns the numbers of the oldest and the newest version, or zeros.
func (h *History) span(ctx context.Context) (oldest, newest int, err error) {
	err = h.query(ctx, func(rows *sql.Rows) error { return rows.Scan(&oldest, &newest) },
		`SELECT coalesce(min(number), 0), coalesce(max(number), 0) FROM versions WHERE watch = ?`)
	return oldest, newest, err
}

// Resolve checks a version's number. A negative one counts back: -1 is the newest version.
func (h *History) Resolve(ctx context.Context, number int) (int, error) {
	oldest, newest, err := h.span(ctx)
	resolved := number
	if number < 0 {
		resolved = newest + 1 + number
	}
	switch {
	case err != nil:
		return 0, err
	case newest == 0:
		return 0, xdm.Errorf("", "%q %w yet, since no run has succeeded", h.name, ErrNoVersion)
	case resolved < oldest || resolved > newest:
		return 0, xdm.Errorf("", "%q %w %d; it has versions %d to %d", h.name, ErrNoVersion, number, oldest, newest)
	}
	return resolved, nil
}

// Document rebuilds a version, which is numbered as for Resolve.
func (h *History) Document(ctx context.Context, number int) (*xdm.Node, error) {
	number, err := h.Resolve(ctx, number)
	if err != nil {
		return nil, err
	}
	// One statement sees one state of the file, whatever a watcher does meanwhile.
	var contents [][]byte
	reached := 0
	err = h.query(ctx, func(rows *sql.Rows) error {
		contents = append(contents, nil)
		return rows.Scan(&reached, &contents[len(contents)-1])
	}, `WITH start AS (SELECT number, content FROM documents WHERE watch = ?1 AND number >= ?2 ORDER BY number LIMIT 1)
		SELECT number, content FROM start UNION ALL
		SELECT number - 1, undo FROM versions WHERE watch = ?1 AND number > ?2 AND number <= (SELECT number FROM start)
			AND EXISTS (SELECT 1 FROM versions WHERE watch = ?1 AND number = ?2)
		ORDER BY 1 DESC`, number)
	if err != nil {
		return nil, err
	}
	if reached != number {
		return nil, xdm.Errorf("", "%q %w %d any more", h.name, ErrNoVersion, number)
	}
	document, err := h.rebuild(ctx, contents[0], contents[1:])
	if err != nil {
		return nil, h.fault(fmt.Sprintf("read version %d in", number), err)
	}
	return document, nil
}

// rebuild makes a version from a later one that is whole, and the scripts that lead back from that.
func (h *History) rebuild(ctx context.Context, whole []byte, undo [][]byte) (*xdm.Node, error) {
	document, err := h.parse(ctx, whole)
	if err != nil || len(undo) == 0 {
		return document, err
	}
	patcher := script.NewPatcher(document, h.limits)
	for _, content := range undo {
		parsed, err := h.parse(ctx, content)
		if err != nil {
			return nil, err
		}
		s, err := script.Read(parsed, h.limits)
		if err == nil {
			err = patcher.Apply(s)
		}
		if err != nil {
			return nil, err
		}
	}
	return patcher.Result()
}

func (h *History) parse(ctx context.Context, content []byte) (*xdm.Node, error) {
	text, size, err := decompress(content)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	return parse(ctx, text, xmlread.Options{Name: h.name, Limits: script.ReadLimits(h.limits), Size: size})
}

// parse first makes sure of some room, since the reader holds only its own tree to the limit on memory.
func parse(ctx context.Context, text io.Reader, options xmlread.Options) (_ *xdm.Node, err error) {
	defer limits.Catch(&err)
	options.Limits.Meter(tooLarge).Take(int(options.Size / 2))
	return xmlread.Parse(ctx, text, options)
}

// Prune removes the versions that are both older than before and not among the newest keep. The newest always stays.
func (h *History) Prune(ctx context.Context, keep int, before time.Time) (removed int64, err error) {
	err = h.write(ctx, func(tx *sql.Tx) error {
		// A version is made from the next, so only an unbroken run of the oldest may go, even if the clock has jumped.
		result, err := tx.ExecContext(ctx, `DELETE FROM versions WHERE watch = ?1 AND number < (
			SELECT min(number) FROM versions WHERE watch = ?1
			AND (time >= ?3 OR number > (SELECT max(number) FROM versions WHERE watch = ?1) - ?2))`,
			h.name, max(keep, 1), before.Unix())
		if err != nil {
			return err
		}
		if removed, err = result.RowsAffected(); err != nil {
			return err
		}
		_, err = tx.ExecContext(ctx, `DELETE FROM documents WHERE watch = ?1
			AND number < (SELECT min(number) FROM versions WHERE watch = ?1)`, h.name)
		return err
	})
	return removed, err
}
