package store

import (
	"context"
	"database/sql/driver"
	"io"
	"net/url"
	"path/filepath"
	"strings"
	"sync"

	"github.com/xylem-mediator/xylem/internal/sqlite"
)

// conn is a connection with its prepared statements. It talks to the driver directly, since database/sql would
// cost more for each row than SQLite does. Several goroutines may read through it at once.
type conn struct {
	raw   sqlite.Conn
	mutex sync.Mutex
	idle  map[string][]sqlite.Stmt
	// paths is the path table as it was last read. The file's tables only grow.
	paths *pathTable
}

// dial opens a database with the options of a SQLite URI.
func dial(path, options string) (*conn, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: options}
	raw, err := sqlite.Open(uri.String())
	if err != nil {
		return nil, err
	}
	return &conn{raw: raw, idle: map[string][]sqlite.Stmt{}}, nil
}

func (c *conn) close() error {
	for _, statements := range c.idle {
		for _, statement := range statements {
			statement.Close()
		}
	}
	return c.raw.Close()
}

func (c *conn) take(sql string) (sqlite.Stmt, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if idle := c.idle[sql]; len(idle) > 0 {
		c.idle[sql] = idle[:len(idle)-1]
		return idle[len(idle)-1], nil
	}
	statement, err := c.raw.Prepare(sql)
	if err != nil {
		return nil, err
	}
	return statement.(sqlite.Stmt), nil
}

func (c *conn) give(sql string, statement sqlite.Stmt) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.idle[sql] = append(c.idle[sql], statement)
}

func numbered(args []any) []driver.NamedValue {
	values := make([]driver.NamedValue, len(args))
	for i, arg := range args {
		if small, ok := arg.(int); ok {
			arg = int64(small)
		}
		values[i] = driver.NamedValue{Ordinal: i + 1, Value: arg}
	}
	return values
}

// script runs statements that take no arguments.
func (c *conn) script(ctx context.Context, sql string) error {
	_, err := c.raw.ExecContext(ctx, sql, nil)
	return err
}

// exec runs one statement and returns the number of rows that it changed.
func (c *conn) exec(sql string, args ...any) (int64, error) { return c.execValues(sql, numbered(args)) }

func (c *conn) execValues(sql string, values []driver.NamedValue) (int64, error) {
	statement, err := c.take(sql)
	if err != nil {
		return 0, err
	}
	defer c.give(sql, statement)
	result, err := statement.ExecContext(context.Background(), values)
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

// record is a row of a result. It is valid during the call that gets it.
type record []driver.Value

func (r record) integer(column int) int64 {
	value, _ := r[column].(int64)
	return value
}

func (r record) text(column int) string {
	value, _ := r[column].(string)
	return value
}

// each passes the rows of a query to visit.
func (c *conn) each(sql string, args []any, visit func(record) error) error {
	statement, err := c.take(sql)
	if err != nil {
		return err
	}
	defer c.give(sql, statement)
	rows, err := statement.QueryContext(context.Background(), numbered(args))
	if err != nil {
		return err
	}
	defer rows.Close()
	for row := make(record, len(rows.Columns())); ; {
		if err := rows.Next(row); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		if err := visit(row); err != nil {
			return err
		}
	}
}

// integers returns the first column of a query.
func (c *conn) integers(sql string, args ...any) (values []int64, err error) {
	err = c.each(sql, args, func(r record) error {
		values = append(values, r.integer(0))
		return nil
	})
	return values, err
}

// integer returns the first value of a query, and 0 for NULL or no row.
func (c *conn) integer(sql string, args ...any) (int64, error) {
	values, err := c.integers(sql, args...)
	return append(values, 0)[0], err
}
