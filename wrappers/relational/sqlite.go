package relational

import (
	"context"
	"database/sql/driver"
	"encoding/base64"
	"errors"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"github.com/xylem-mediator/xylem/internal/sqlite"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// SQLite returns the source for the tables and views of a database file, which it neither creates nor changes.
func SQLite(path string) wrappers.Source {
	return &source{connect: func(ctx context.Context) (connection, error) { return openSQLite(ctx, path) }}
}

type sqliteConnection struct {
	sqliteDialect
	path string
	// file is the file as it was opened. A used connection is not used again once that is changed: it may have been
	// copied over, which SQLite's cache would not notice.
	file fs.FileInfo
	used bool
	// mutex lets one statement step at a time, which the driver needs to interrupt the right one.
	mutex sync.Mutex
	conn  sqlite.Conn
}

func openSQLite(ctx context.Context, path string) (connection, error) {
	absolute, err := filepath.Abs(path)
	c := &sqliteConnection{path: path}
	if err == nil {
		c.file, err = os.Stat(absolute)
	}
	if errors.Is(err, fs.ErrNotExist) {
		neighbours, _ := filepath.Glob(filepath.Join(filepath.Dir(path), "*"))
		return nil, xdm.Errorf("FODC0002", "the database %s does not exist", path).WithHint(suggest.Hint(path, neighbours))
	}
	if err != nil {
		return nil, c.failure(ctx, err)
	}
	dsn := url.URL{Scheme: "file", Path: filepath.ToSlash(absolute), RawQuery: "mode=ro&_query_only=true&_busy_timeout=10000&_stmt_cache_size=32"}
	if c.conn, err = sqlite.Open(dsn.String()); err != nil {
		return nil, c.failure(ctx, err)
	}
	asText := func(value any) string { return sqliteCell(value).Text }
	if err := errors.Join(c.conn.RegisterFunc(textFunction, asText, true), sqlite.AddMathFunctions(c.conn)); err != nil {
		return nil, c.failure(ctx, errors.Join(err, c.close()))
	}
	return c, nil
}

func (c *sqliteConnection) begin(ctx context.Context) error {
	if now, err := os.Stat(c.path); err != nil || !os.SameFile(now, c.file) || !now.ModTime().Equal(c.file.ModTime()) && c.used {
		return c.failure(ctx, errors.New("the file has been replaced"))
	}
	c.used = true
	// Mapped pages spare a system call for each read; the bound keeps a scan's resident memory flat.
	if err := c.exec(ctx, "PRAGMA mmap_size = 50000000; BEGIN; SELECT count(*) FROM sqlite_schema"); err != nil {
		return c.failure(ctx, err)
	}
	encoding, err := queryAll(ctx, c, 1, "PRAGMA encoding")
	c.utf16 = err == nil && encoding[0][0].Text != "UTF-8"
	return err
}

func (c *sqliteConnection) end() bool { return c.exec(context.Background(), "ROLLBACK") == nil }

func (c *sqliteConnection) exec(ctx context.Context, sql string) error {
	_, err := c.conn.ExecContext(ctx, sql, nil)
	return err
}

func (c *sqliteConnection) failure(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	failure := xdm.Errorf("", "cannot read the database %s: %w", c.path, err)
	if strings.HasSuffix(err.Error(), "no such module: fts5") {
		failure.Hint = "full-text tables need a xylem that was built with -tags sqlite_fts5, as the packages are"
	}
	return failure
}

func (c *sqliteConnection) close() error { return c.conn.Close() }

func (c *sqliteConnection) query(ctx context.Context, sql string, args []any) (resultSet, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	rows, err := c.conn.QueryContext(ctx, sql, namedValues(args))
	if err != nil {
		return nil, c.failure(ctx, err)
	}
	return &sqliteRows{ctx: ctx, conn: c, rows: rows}, nil
}

type sqliteRows struct {
	ctx    context.Context
	conn   *sqliteConnection
	rows   driver.Rows
	values []driver.Value
}

func (r *sqliteRows) read(cells []xdm.Cell, width int) (int, error) {
	r.conn.mutex.Lock()
	defer r.conn.mutex.Unlock()
	if r.values == nil {
		r.values = make([]driver.Value, width)
	}
	count := len(cells) / width
	for n := range count {
		if err := r.rows.Next(r.values); errors.Is(err, io.EOF) {
			return n, nil
		} else if err != nil {
			return n, r.conn.failure(r.ctx, err)
		}
		for i, value := range r.values {
			cells[n*width+i] = sqliteCell(value)
		}
	}
	return count, nil
}

func (r *sqliteRows) close() error {
	r.conn.mutex.Lock()
	defer r.conn.mutex.Unlock()
	// Closing repeats the error of the last step, which read has reported.
	_ = r.rows.Close()
	return nil
}

func sqliteCell(value any) xdm.Cell {
	switch value := value.(type) {
	case string:
		return xdm.Cell{Text: value}
	case int64:
		return xdm.Cell{Text: strconv.FormatInt(value, 10)}
	case float64:
		return xdm.Cell{Text: formatFloat(value, 64)}
	case []byte:
		return xdm.Cell{Text: base64.StdEncoding.EncodeToString(value)}
	}
	return xdm.Cell{Null: true}
}
