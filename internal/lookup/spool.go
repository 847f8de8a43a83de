package lookup

import (
	"fmt"
	"os"

	"github.com/klauspost/compress/snappy"
	"github.com/zeebo/xxh3"
)

// spoolMemory is how many compressed bytes a spool holds before it writes them out.
const spoolMemory = 1 << 20

// spool maps keys to values that live in a temporary file once they outgrow spoolMemory. What stays in memory for
// each is a hash and a place.
type spool struct {
	places map[xxh3.Uint128]place
	file   *os.File
	// written is the size of the file; tail holds what comes after it.
	written int64
	tail    []byte
}

type place struct{ offset, length int64 }

func (s *spool) has(key string) bool {
	_, ok := s.places[xxh3.HashString128(key)]
	return ok
}

// add keeps the first value of a key.
func (s *spool) add(key string, value []byte) error {
	if s.has(key) {
		return nil
	}
	if len(s.tail) >= spoolMemory {
		if err := s.flush(); err != nil {
			return fmt.Errorf("fetched records cannot be kept in the temporary folder: %w", err)
		}
	}
	if s.places == nil {
		s.places = map[xxh3.Uint128]place{}
	}
	packed := snappy.Encode(nil, value)
	s.places[xxh3.HashString128(key)] = place{s.written + int64(len(s.tail)), int64(len(packed))}
	s.tail = append(s.tail, packed...)
	return nil
}

func (s *spool) flush() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "xylem-records-*"); err != nil {
			return err
		}
		// Where an open file can be removed, nothing is left even if the process is killed. Elsewhere close removes it.
		_ = os.Remove(s.file.Name())
	}
	if _, err := s.file.WriteAt(s.tail, s.written); err != nil {
		return err
	}
	s.written, s.tail = s.written+int64(len(s.tail)), s.tail[:0]
	return nil
}

func (s *spool) get(key string) ([]byte, error) {
	at := s.places[xxh3.HashString128(key)]
	if at.offset >= s.written {
		return snappy.Decode(nil, s.tail[at.offset-s.written:][:at.length])
	}
	packed := make([]byte, at.length)
	if _, err := s.file.ReadAt(packed, at.offset); err != nil {
		return nil, err
	}
	return snappy.Decode(nil, packed)
}

func (s *spool) close() error {
	file := s.file
	*s = spool{}
	if file == nil {
		return nil
	}
	defer os.Remove(file.Name())
	return file.Close()
}
