package watch

import (
	"bytes"
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/xylem-mediator/xylem/internal/diff/report"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// ErrUndelivered is the cause of the error for an alert that could not be delivered, and is kept for another try.
var ErrUndelivered = errors.New("could not be delivered")

// Alert is what a channel receives.
type Alert struct {
	// ID is the same on every delivery of one alert.
	ID string `json:"id"`
	// Event is "change" or "failure".
	Event string    `json:"event"`
	Watch string    `json:"watch"`
	Time  time.Time `json:"time"`
	// Version is the new version, for a change.
	Version int `json:"version,omitempty"`
	// Text says it all for people.
	Text string `json:"text"`
	*report.Report
}

func newAlert(event, watch string, now time.Time) Alert {
	return Alert{ID: rand.Text(), Event: event, Watch: watch, Time: now.UTC().Truncate(time.Second)}
}

func changeAlert(watch string, r *run) (a Alert, err error) {
	defer limits.Catch(&err)
	a = newAlert("change", watch, r.time)
	a.Version = r.newest + 1
	if a.Report, err = report.New(r.comparison); err != nil {
		return a, err
	}
	r.comparison.Meter.Take(alertCopies * spelledBytes(a.Report))
	var text strings.Builder
	fmt.Fprintf(&text, "%s: version %d\n", watch, a.Version)
	if err := report.WriteText(&text, r.comparison, false); err != nil {
		return a, err
	}
	a.Text = text.String()
	return a, nil
}

// alertCopies is how many times the words of a report are held while they become an alert's text and JSON.
const alertCopies = 4

func spelledBytes(r *report.Report) (bytes int) {
	const fieldNames = 64
	for _, op := range r.Operations {
		bytes += fieldNames + len(op.Path) + len(op.From)
		for _, value := range []*string{op.Old, op.New} {
			if value != nil {
				bytes += len(*value)
			}
		}
	}
	return bytes
}

func failureAlert(watch string, now time.Time, failures int, cause error) Alert {
	a := newAlert("failure", watch, now)
	a.Text = fmt.Sprintf("%s: failed runs in a row: %d\n%v\n", watch, failures, cause)
	return a
}

// JSON is the alert as one line.
func (a Alert) JSON() ([]byte, error) {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(a)
	return line.Bytes(), err
}

// queue returns the statements that save an alert for each channel.
func (w *Watch) queue(a Alert) ([]statement, error) {
	content, err := a.JSON()
	if err == nil {
		content, err = compress(bytes.NewReader(content), int64(len(content)))
	}
	var statements []statement
	for _, channel := range w.Channels {
		statements = append(statements, statement{
			`INSERT INTO alerts(watch, channel, content) VALUES(?, ?, ?)`, []any{w.Name, channel.Kind, content},
		})
	}
	return statements, err
}

// deliver sends each channel its alerts. A channel that fails or hangs does not hold back another.
func (w *Watch) deliver(ctx context.Context, h *History) error {
	faults := make([]error, len(w.Channels))
	var group sync.WaitGroup
	for i, channel := range w.Channels {
		group.Go(func() {
			defer w.recoverInto(&faults[i])
			faults[i] = h.deliverTo(ctx, channel)
		})
	}
	group.Wait()
	return errors.Join(faults...)
}

// deliverTo stops at the first fault, so that alerts arrive in order.
func (h *History) deliverTo(ctx context.Context, channel Channel) error {
	for {
		id, a, err := h.oldestAlert(ctx, channel.Kind)
		if err != nil || id == 0 {
			return err
		}
		if err := channel.Send(ctx, a); err != nil {
			return xdm.Errorf("", "an alert of %q %w: %v", h.name, ErrUndelivered, err).
				WithHint("the alert is saved, and is sent again on the next run")
		}
		if err := h.execute(context.WithoutCancel(ctx), statement{`DELETE FROM alerts WHERE id = ?`, []any{id}}); err != nil {
			return err
		}
	}
}

// oldestAlert returns the id 0 if there is none.
func (h *History) oldestAlert(ctx context.Context, channel string) (id int64, a Alert, err error) {
	err = h.query(ctx, func(rows *sql.Rows) error {
		var content []byte
		if err := rows.Scan(&id, &content); err != nil {
			return err
		}
		text, _, err := decompress(content)
		if err != nil {
			return err
		}
		defer text.Close()
		return json.NewDecoder(text).Decode(&a)
	}, `SELECT id, content FROM alerts WHERE watch = ? AND channel = ? ORDER BY id LIMIT 1`, channel)
	return id, a, err
}
