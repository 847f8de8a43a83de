package output

import (
	"bytes"
	"fmt"
	"io"
	"os"
)

// spoolInMemory is how much of a spool is held before it goes to a temporary file.
const spoolInMemory = 4 << 20

// spool holds bytes that cannot be written yet, in bounded memory. The zero value is ready.
type spool struct {
	buffer []byte
	file   *os.File
	err    error
}

func (s *spool) Write(p []byte) (int, error) {
	s.buffer = append(s.buffer, p...)
	s.spillIfFull()
	return len(p), s.err
}

func (s *spool) spillIfFull() {
	if len(s.buffer) < spoolInMemory {
		return
	}
	defer func() { s.buffer = s.buffer[:0] }()
	if s.err != nil {
		return
	}
	var err error
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "xylem-result-*"); err == nil {
			// Where an open file can lose its name, nothing is left behind even if the process is killed.
			_ = os.Remove(s.file.Name())
		}
	}
	if err == nil {
		_, err = s.file.Write(s.buffer)
	}
	if err != nil {
		s.err = fmt.Errorf("cannot hold the result in a temporary file (TMPDIR names its folder): %w", err)
	}
}

// reader gives all that was written.
func (s *spool) reader() (io.Reader, error) {
	if s.file == nil || s.err != nil {
		return bytes.NewReader(s.buffer), s.err
	}
	_, err := s.file.Seek(0, io.SeekStart)
	return io.MultiReader(s.file, bytes.NewReader(s.buffer)), err
}

func (s *spool) discard() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
		s.file = nil
	}
}
