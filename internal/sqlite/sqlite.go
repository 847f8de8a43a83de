// Package sqlite is the one way to the SQLite library, so that a build without cgo compiles and says what it lacks.
package sqlite

import (
	"database/sql"
	"database/sql/driver"
)

// Conn is a connection for those who do without database/sql.
type Conn interface {
	driver.Conn
	driver.ExecerContext
	driver.QueryerContext
	// RegisterFunc makes a Go function callable from SQL.
	RegisterFunc(name string, function any, pure bool) error
}

// Stmt is what Conn.Prepare returns.
type Stmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

// Code is a primary result code of SQLite.
type Code int

// The result codes that callers tell apart.
const (
	Busy     Code = 5
	ReadOnly Code = 8
	IOError  Code = 10
	Corrupt  Code = 11
	Full     Code = 13
	CantOpen Code = 14
	NotADB   Code = 26
)

// OpenDB opens the database at a file: URI for database/sql.
func OpenDB(uri string) (*sql.DB, error) {
	if err := Check(); err != nil {
		return nil, err
	}
	return sql.Open("sqlite3", uri)
}
