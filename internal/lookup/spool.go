package lookup

import (
	"fmt"

	"github.com/klauspost/compress/snappy"
	"github.com/zeebo/xxh3"

	"github.com/xylem-mediator/xylem/internal/tempfile"
)

// spoolMemory is how many compressed bytes a spool holds before it writes them out.
const spoolMemory = 1 << 20

// spool maps keys to values that live in a temporary file once they outgrow spoolMemory. What stays in memory for
// each is a hash and a place.
type spool struct {
	places map[xxh3.Uint128]place
	values tempfile.Spool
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
	if err := s.values.Spill(spoolMemory); err != nil {
		return fmt.Errorf("fetched records cannot be kept: %w", err)
	}
	if s.places == nil {
		s.places = map[xxh3.Uint128]place{}
	}
	packed := snappy.Encode(nil, value)
	s.places[xxh3.HashString128(key)] = place{s.values.Size(), int64(len(packed))}
	s.values.Tail = append(s.values.Tail, packed...)
	return nil
}

func (s *spool) get(key string) ([]byte, error) {
	at := s.places[xxh3.HashString128(key)]
	packed := make([]byte, at.length)
	if _, err := s.values.ReadAt(packed, at.offset); err != nil {
		return nil, err
	}
	return snappy.Decode(nil, packed)
}

func (s *spool) close() error {
	err := s.values.Reset()
	*s = spool{}
	return err
}
