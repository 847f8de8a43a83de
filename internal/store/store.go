// Package store keeps XML documents of any shape in one SQLite file, by the model of Kim, Shin, Lee and Lim (2000):
// the same six relations for every DTD (schema.sql), with paths stored apart from instances.
//
// An instance's id is its order key, and the ids of a subtree are a range. So a subtree is read in one pass, and an
// edit takes its keys from the room between its neighbours (edit.go).
package store

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/sqlite"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

const (
	// ApplicationID marks a store in the header of the SQLite file. It reads "xyST".
	ApplicationID = 0x78795354
	// formatVersion is the format that is written, and the newest that is read.
	formatVersion = 1

	// keyStep is the distance between the keys of a new document.
	keyStep = 1 << 24
	// lockPoll is how long a writer waits for another before it looks whether it should still wait.
	lockPoll = 200 * time.Millisecond
)

//go:embed schema.sql
var schema string

// Store is a store's file. It is safe for concurrent use, also by several processes.
type Store struct {
	// Limits bounds the documents that are read.
	Limits limits.Limits
	// Waiting, if set, is called when a change has to wait for another writer.
	Waiting func()

	path    string
	keyStep int64

	mutex sync.Mutex
	// reader is a connection that is kept for the next reading.
	reader *conn
}

// New returns the store at path. It opens nothing; the first Add makes the file.
func New(path string) *Store { return &Store{Limits: limits.Default(), path: path, keyStep: keyStep} }

// Close frees the connection that is kept open.
func (s *Store) Close() error {
	if c := s.swapReader(nil); c != nil {
		return c.close()
	}
	return nil
}

func (s *Store) swapReader(c *conn) (old *conn) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	old, s.reader = s.reader, c
	return old
}

func (s *Store) errorf(format string, args ...any) *xdm.Error {
	err := xdm.Errorf("", format, args...)
	err.Place.File = s.path
	return err
}

// explain turns an error of SQLite into one that names the store and says what to do.
func (s *Store) explain(err error) error {
	code := sqlite.CodeOf(err)
	if placed := (*xdm.Error)(nil); errors.As(err, &placed) || code == 0 {
		return err
	}
	switch code {
	case sqlite.NotADB:
		return s.notAStore()
	case sqlite.Full, sqlite.IOError:
		return s.errorf("%w; the store is as it was", err).WithHint("check the room on its disk and in the temporary folder")
	case sqlite.Corrupt:
		return s.errorf("the store is damaged: %w", err).WithHint("restore it from a copy")
	}
	return s.errorf("%w", err)
}

func (s *Store) notAStore() error {
	return s.errorf("this file is not an XML store, and is left as it is").WithHint("name a new file to start a store")
}

// checkFormat reports whether the file is still empty, and refuses one that is not a store of a known version.
func (s *Store) checkFormat(c *conn) (empty bool, err error) {
	var header [3]int64
	for i, pragma := range []string{"application_id", "user_version", "schema_version"} {
		if header[i], err = c.integer("PRAGMA " + pragma); err != nil {
			return false, err
		}
	}
	switch {
	case header == [3]int64{}:
		return true, nil
	case header[0] != ApplicationID:
		return false, s.notAStore()
	case header[1] > formatVersion:
		return false, s.errorf("the store has format version %d, and this xylem reads up to version %d", header[1], formatVersion).
			WithHint("upgrade xylem")
	}
	return false, nil
}

const patience = "&_busy_timeout=30000"

// connect opens the file. Even a reader opens it for writing, so that the last to leave can tidy up SQLite's log.
func (s *Store) connect(create bool) (*conn, error) {
	mode := "mode=rw"
	switch info, err := os.Stat(s.path); {
	case err == nil && !info.Mode().IsRegular():
		return nil, s.notAStore()
	case create:
		mode = "mode=rwc"
	case errors.Is(err, fs.ErrNotExist):
		return nil, s.errorf("there is no such store").WithHint("xylem store add makes one")
	}
	if _, err := os.Stat(s.path + "-wal"); err == nil {
		// That tidying would change a file that has to be refused untouched.
		if err := s.peek(); err != nil {
			return nil, err
		}
	}
	return dial(s.path, mode+patience)
}

// Is reports whether the file is a store, of any version.
func Is(path string) bool {
	c, err := dial(path, "mode=ro"+patience)
	if err != nil {
		return false
	}
	defer c.close()
	id, err := c.integer("PRAGMA application_id")
	return err == nil && id == ApplicationID
}

func (s *Store) peek() error {
	c, err := dial(s.path, "mode=ro"+patience)
	if err != nil {
		return err
	}
	defer c.close()
	if err = c.script(context.Background(), "BEGIN"); err == nil {
		_, err = s.checkFormat(c)
	}
	return err
}

// snapshot is a transaction's view of the store.
type snapshot struct {
	*conn
	store *Store
	// frozen says that the connection would not see a later change, and so is not used again.
	frozen bool
}

// beginReading opens a snapshot, which no writer disturbs and which holds up no writer.
func (s *Store) beginReading(ctx context.Context) (*snapshot, error) {
	c, err := s.swapReader(nil), error(nil)
	if c == nil {
		c, err = s.connect(false)
	}
	if err == nil {
		err = s.enter(ctx, c)
	}
	protected := s.isInProtectedFolder(err)
	if protected {
		if c, err = dial(s.path, "mode=ro&immutable=1"); err == nil {
			err = s.enter(ctx, c)
		}
	}
	if err != nil {
		return nil, s.explain(err)
	}
	return &snapshot{conn: c, store: s, frozen: protected}, nil
}

// enter starts a reading transaction, or closes the connection.
func (s *Store) enter(ctx context.Context, c *conn) error {
	empty, err := false, c.script(context.WithoutCancel(ctx), "BEGIN")
	if err == nil {
		empty, err = s.checkFormat(c)
	}
	if empty {
		err = s.errorf("the file is empty, and no store yet").WithHint("xylem store add makes one")
	}
	if err != nil {
		c.close()
	}
	return err
}

// isInProtectedFolder recognises the failure to make SQLite's log beside a store that has none, and so no writer.
func (s *Store) isInProtectedFolder(err error) bool {
	if code := sqlite.CodeOf(err); code != sqlite.ReadOnly && code != sqlite.CantOpen {
		return false
	}
	_, err = os.Stat(s.path + "-wal")
	return errors.Is(err, fs.ErrNotExist)
}

func (v *snapshot) end() error {
	if err := v.script(context.Background(), "ROLLBACK"); err != nil || v.frozen {
		return errors.Join(err, v.close())
	}
	if surplus := v.store.swapReader(v.conn); surplus != nil {
		return surplus.close()
	}
	return nil
}

func (s *Store) read(ctx context.Context, work func(*snapshot) error) (err error) {
	v, err := s.beginReading(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(s.explain(err), v.end()) }()
	return work(v)
}

// change is a writing transaction.
type change struct {
	snapshot
	// churn counts the instances added and removed; past churnLimit the indexes are dropped, to be built at the end.
	churn, churnLimit int64
	unindexed         bool
}

// write runs work as one transaction. Whatever fails, closing the connection undoes it.
func (s *Store) write(ctx context.Context, create bool, work func(*change) error) (err error) {
	defer func() {
		if err = s.explain(err); err != nil && ctx.Err() != nil {
			err = context.Cause(ctx)
		}
	}()
	c, err := s.connect(create)
	if err != nil {
		return err
	}
	defer c.close()
	if err := s.beginWriting(ctx, c); err != nil {
		return err
	}
	t := &change{snapshot: snapshot{conn: c, store: s}}
	if err := t.loadPaths(); err != nil {
		return err
	}
	if err := work(t); err != nil {
		return err
	}
	if t.unindexed {
		if err := c.script(ctx, createIndexes); err != nil {
			return err
		}
	}
	if err := context.Cause(ctx); err != nil {
		return err
	}
	return c.script(context.WithoutCancel(ctx), "COMMIT")
}

func (s *Store) beginWriting(ctx context.Context, c *conn) error {
	settings := fmt.Sprintf(`PRAGMA page_size = 16384; PRAGMA cache_size = -32768; PRAGMA threads = 2;
		PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216; PRAGMA busy_timeout = %d`, lockPoll.Milliseconds())
	for waited := false; ; {
		err := c.script(ctx, settings)
		if err == nil {
			err = s.tryWriting(ctx, c)
		}
		if sqlite.CodeOf(err) != sqlite.Busy {
			return err
		}
		_ = c.script(ctx, "ROLLBACK") // there may be nothing to undo
		if !waited && s.Waiting != nil {
			s.Waiting()
		}
		waited = true
		time.Sleep(lockPoll / 20) // SQLite does not wait by itself where that could be a deadlock
	}
}

// tryWriting makes the tables if the file is empty, and takes the write lock.
func (s *Store) tryWriting(ctx context.Context, c *conn) error {
	if err := c.script(ctx, "BEGIN IMMEDIATE"); err != nil {
		return err
	}
	empty, err := s.checkFormat(c)
	if err != nil {
		return err
	}
	if empty {
		// Before the switch to the log, so that the marks are in the file's own header.
		marks := fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d;", ApplicationID, formatVersion)
		if err := c.script(ctx, marks+schema+createIndexes); err != nil {
			return err
		}
	}
	if logged, err := c.integer("SELECT journal_mode = 'wal' FROM pragma_journal_mode"); logged == 1 || err != nil {
		return err
	}
	return c.script(ctx, "COMMIT; PRAGMA journal_mode = WAL; BEGIN IMMEDIATE")
}
