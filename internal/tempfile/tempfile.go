// Package tempfile makes scratch files that leave nothing behind.
package tempfile

import (
	"fmt"
	"os"
)

// File is an open scratch file.
type File struct{ *os.File }

// New makes one in the system's temporary folder. Where an open file can lose its name, it has none, so that it goes
// even if the process is killed.
func New() (*File, error) {
	file, err := os.CreateTemp("", "xylem-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary file (TMPDIR names its folder): %w", err)
	}
	_ = os.Remove(file.Name()) // Close tries again
	return &File{file}, nil
}

// Close also removes the file.
func (f *File) Close() error {
	defer os.Remove(f.Name())
	return f.File.Close()
}
