//go:build !cgo

package sqlite

import "errors"

// Check fails in a build that has no SQLite.
func Check() error {
	return errors.New("this xylem was built without cgo, so it lacks SQLite, which SQLite sources, the store, " +
		"watch histories and the demo need; install a C compiler and build it with CGO_ENABLED=1")
}

// Open connects to the database at a file: URI.
func Open(string) (Conn, error) { return nil, Check() }

// CodeOf returns 0 for an error that does not come from SQLite.
func CodeOf(error) Code { return 0 }

// AddMathFunctions gives a connection sqrt, ln, pow and the rest, as SQLite defines them.
func AddMathFunctions(Conn) error { return Check() }
