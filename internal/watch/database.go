package watch

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/sqlite"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

const (
	// applicationID, "xylH", marks a SQLite file as a history.
	applicationID = 0x78796c48
	formatVersion = 1
)

// The newest version is kept whole in documents, and so are a few others. Each of the rest is made from the next one,
// by the script in that one's column undo. So a run reads one document, and pruning the oldest rewrites nothing.
const schema = `
CREATE TABLE watches(
	name TEXT PRIMARY KEY, options TEXT NOT NULL DEFAULT '{}',
	checked INTEGER NOT NULL, failures INTEGER NOT NULL, failure TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE versions(
	watch TEXT NOT NULL, number INTEGER NOT NULL, time INTEGER NOT NULL,
	inserted INTEGER NOT NULL, deleted INTEGER NOT NULL, updated INTEGER NOT NULL,
	moved INTEGER NOT NULL, copied INTEGER NOT NULL, undo BLOB, PRIMARY KEY(watch, number));
CREATE TABLE documents(watch TEXT NOT NULL, number INTEGER NOT NULL, content BLOB NOT NULL, PRIMARY KEY(watch, number));
CREATE TABLE alerts(id INTEGER PRIMARY KEY, watch TEXT NOT NULL, channel TEXT NOT NULL, content BLOB NOT NULL);
PRAGMA application_id = %d;
PRAGMA user_version = %d;`

// ErrNoHistory is the cause of the error for a watch that has never run.
var ErrNoHistory = errors.New("has no history")

// History is what a history file holds of one watch.
type History struct {
	db         *sql.DB
	path, name string
	limits     limits.Limits
}

// Open opens the history of the watch called name. It creates nothing.
func Open(ctx context.Context, path, name string, bounds limits.Limits) (*History, error) {
	missing := xdm.Errorf("", "%q %w in %s", name, ErrNoHistory, path).WithHint("start one with xylem watch")
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, missing
	}
	h, empty, err := connect(ctx, path, name, "rw", bounds)
	if err != nil {
		return nil, err
	}
	if !empty {
		// As with views, a name matches exactly first, and then ignoring case.
		err = h.db.QueryRowContext(ctx, `SELECT name FROM watches WHERE name = ?1 COLLATE NOCASE ORDER BY name <> ?1`, name).Scan(&h.name)
	}
	switch {
	case empty || errors.Is(err, sql.ErrNoRows):
		return nil, errors.Join(missing, h.Close())
	case err != nil:
		return nil, errors.Join(h.fault("read", err), h.Close())
	}
	return h, nil
}

// openOrCreate is for the holder of the file's lock.
func openOrCreate(ctx context.Context, path, name string, bounds limits.Limits) (*History, error) {
	h, empty, err := connect(ctx, path, name, "rwc", bounds)
	if err != nil || !empty {
		return h, err
	}
	// Replacing the newest document frees its pages, which auto_vacuum gives back.
	if _, err = h.db.ExecContext(ctx, `PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL`); err != nil {
		err = h.fault("create", err)
	} else {
		err = h.write(ctx, func(tx *sql.Tx) error {
			_, err := tx.ExecContext(ctx, fmt.Sprintf(schema, applicationID, formatVersion))
			return err
		})
	}
	if err != nil {
		return nil, errors.Join(err, h.Close())
	}
	return h, nil
}

// connect refuses, untouched, a file that is neither empty nor a history that it can read.
func connect(ctx context.Context, path, name, mode string, bounds limits.Limits) (h *History, empty bool, err error) {
	h = &History{path: path, name: name, limits: bounds}
	location := &url.URL{Path: filepath.ToSlash(filepath.Clean(path))}
	h.db, err = sqlite.OpenDB("file:" + location.EscapedPath() + "?mode=" + mode + "&_txlock=immediate&_busy_timeout=30000&_sync=FULL")
	if err != nil {
		return nil, false, h.fault("open", err)
	}
	h.db.SetMaxOpenConns(1)
	var application, version, objects int
	err = h.db.QueryRowContext(ctx, `SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`).Scan(&application, &version, &objects)
	switch {
	case err != nil:
		err = h.fault("open", err)
	case application == 0 && objects == 0:
		return h, true, nil
	case application != applicationID:
		err = xdm.Errorf("", "%s is a database, but not the history of a watch", path).WithHint("name another file with --state")
	case version > formatVersion:
		err = xdm.Errorf("", "the history %s has format version %d, and this xylem reads up to version %d", path, version, formatVersion).
			WithHint("install a newer xylem")
	default:
		return h, false, nil
	}
	return nil, false, errors.Join(err, h.Close())
}

// Close closes the file.
func (h *History) Close() error { return h.db.Close() }

func (h *History) fault(action string, cause error) error {
	return fmt.Errorf("cannot %s the history %s: %w", action, h.path, cause)
}

// write makes all of its changes or none.
func (h *History) write(ctx context.Context, change func(*sql.Tx) error) error {
	tx, err := h.db.BeginTx(ctx, nil)
	if err == nil {
		if err = change(tx); err == nil {
			err = tx.Commit()
		} else {
			_ = tx.Rollback() // After some faults SQLite has rolled back already.
		}
	}
	if err != nil {
		return h.fault("write to", err)
	}
	return nil
}

// query calls scan for each row of one statement, whose first parameter is the watch's name.
func (h *History) query(ctx context.Context, scan func(*sql.Rows) error, statement string, args ...any) error {
	rows, err := h.db.QueryContext(ctx, statement, append([]any{h.name}, args...)...)
	if err != nil {
		return h.fault("read", err)
	}
	defer rows.Close()
	for err == nil && rows.Next() {
		err = scan(rows)
	}
	if err = errors.Join(err, rows.Err()); err != nil {
		return h.fault("read", err)
	}
	return nil
}
