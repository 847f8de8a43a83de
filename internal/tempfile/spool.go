package tempfile

import (
	"bytes"
	"fmt"
	"io"
)

// SpoolMemory is how much Write holds before it goes to a file.
const SpoolMemory = 4 << 20

// Spool holds bytes in bounded memory: all but the latest go to a scratch file. The zero value is ready.
// After a failure it drops what it is given, and keeps returning the error.
type Spool struct {
	// Tail is what has not gone to the file. A caller may append to it, and then calls Spill.
	Tail []byte

	file    *File
	spilled int64
	err     error
}

func (s *Spool) Write(data []byte) (int, error) {
	s.Tail = append(s.Tail, data...)
	return len(data), s.Spill(SpoolMemory)
}

// Spill moves Tail to the file if it has at least so many bytes.
func (s *Spool) Spill(atLeast int) error {
	if len(s.Tail) < atLeast {
		return s.err
	}
	if s.err == nil && s.file == nil {
		s.file, s.err = New()
	}
	if s.err == nil {
		if _, err := s.file.WriteAt(s.Tail, s.spilled); err != nil {
			s.err = fmt.Errorf("cannot write a temporary file (TMPDIR names its folder): %w", err)
		}
	}
	s.spilled, s.Tail = s.Size(), s.Tail[:0]
	return s.err
}

// Err returns the first failure.
func (s *Spool) Err() error { return s.err }

// Size is the number of bytes written.
func (s *Spool) Size() int64 { return s.spilled + int64(len(s.Tail)) }

// InMemory reports whether Tail is all that was written.
func (s *Spool) InMemory() bool { return s.spilled == 0 }

// Reader gives all that was written. It is valid until the next write.
func (s *Spool) Reader() io.Reader { return io.NewSectionReader(s, 0, s.Size()) }

// ReadAt implements io.ReaderAt.
func (s *Spool) ReadAt(buffer []byte, at int64) (n int, err error) {
	if s.err != nil {
		return 0, s.err
	}
	if at < s.spilled {
		if n, err = s.file.ReadAt(buffer[:min(int64(len(buffer)), s.spilled-at)], at); err != nil || n == len(buffer) {
			return n, err
		}
	}
	more, err := bytes.NewReader(s.Tail).ReadAt(buffer[n:], at+int64(n)-s.spilled)
	return n + more, err
}

// Reset empties the spool and removes its file. It keeps the memory for further use.
func (s *Spool) Reset() (err error) {
	if s.file != nil {
		err = s.file.Close()
	}
	*s = Spool{Tail: s.Tail[:0]}
	return err
}
