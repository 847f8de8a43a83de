// Package example holds the synthetic lab that "xylem demo" shows and "xylem init" writes out.
package example

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"

	"github.com/xylem-mediator/xylem/internal/sqlite"
)

// The files that callers name.
const (
	Catalog  = "xylem.yaml"
	Database = "lab.db"
)

//go:embed files
var embedded embed.FS

// Write puts the example in a folder, and returns the paths below it. It writes nothing if one of them exists.
func Write(ctx context.Context, dir string) ([]string, error) {
	if err := sqlite.Check(); err != nil {
		return nil, err
	}
	files, err := fs.Sub(embedded, "files")
	if err != nil {
		return nil, err
	}
	paths := []string{Database}
	err = fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			paths = append(paths, filepath.FromSlash(path))
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, path := range paths {
		if _, err := os.Lstat(filepath.Join(dir, path)); err == nil {
			return nil, fmt.Errorf("%s exists already, so nothing was written; name another folder", filepath.Join(dir, path))
		}
	}
	if err := os.CopyFS(dir, files); err != nil {
		return nil, err
	}
	script, err := fs.ReadFile(files, "lab.sql")
	if err != nil {
		return nil, err
	}
	return paths, Exec(ctx, dir, string(script))
}

// Exec runs SQL on the example's database.
func Exec(ctx context.Context, dir, script string) error {
	path, err := filepath.Abs(filepath.Join(dir, Database))
	if err != nil {
		return err
	}
	db, err := sqlite.OpenDB((&url.URL{Scheme: "file", Path: filepath.ToSlash(path), RawQuery: "_sync=0"}).String())
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, script)
	return errors.Join(err, db.Close())
}
