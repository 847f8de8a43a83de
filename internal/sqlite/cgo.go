//go:build cgo

package sqlite

import (
	"errors"

	"github.com/mattn/go-sqlite3"
)

// Check fails in a build that has no SQLite.
func Check() error { return nil }

// Open connects to the database at a file: URI.
func Open(uri string) (Conn, error) {
	conn, err := (&sqlite3.SQLiteDriver{}).Open(uri)
	if err != nil {
		return nil, err
	}
	return conn.(*sqlite3.SQLiteConn), nil
}

// CodeOf returns 0 for an error that does not come from SQLite.
func CodeOf(err error) Code {
	cause, _ := errors.AsType[sqlite3.Error](err)
	return Code(cause.Code)
}
