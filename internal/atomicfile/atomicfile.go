// Package atomicfile replaces a file only once its new content is whole.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write gives write a temporary file, and moves that to path if write succeeds. The file keeps its permissions, and
// a symbolic link keeps pointing at it. A device or pipe is written directly. An error of write is returned unchanged.
func Write(path string, write func(io.Writer) error) error {
	old, err := os.Stat(path)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		return writeDirectly(path, write)
	}
	target := path
	if linked, err := filepath.EvalSymlinks(path); err == nil {
		target = linked
	}
	partial := filepath.Join(filepath.Dir(target), ".xylem-"+rand.Text()[:10]+".partial")
	file, err := os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return failure(path, err)
	}
	defer os.Remove(partial)
	defer file.Close()
	if exists {
		if err := file.Chmod(old.Mode().Perm()); err != nil {
			return failure(path, err)
		}
	}
	if err := write(file); err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return failure(path, err)
	}
	return failure(path, os.Rename(partial, target))
}

func writeDirectly(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return failure(path, err)
	}
	defer file.Close()
	return write(file)
}

// failure names the user's file, and not the temporary one.
func failure(path string, err error) error {
	if err == nil {
		return nil
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
