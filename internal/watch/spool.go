package watch

import (
	"bytes"
	"io"
	"net"
	"slices"

	"github.com/xylem-mediator/xylem/internal/limits"
)

// spool holds a result's text in the pieces that it came in. Unlike one buffer, it is not copied as it grows.
type spool struct {
	meter  *limits.Meter
	pieces [][]byte
	size   int64
}

func (s *spool) Write(data []byte) (n int, err error) {
	defer limits.Catch(&err)
	s.meter.Take(len(data))
	s.pieces, s.size = append(s.pieces, bytes.Clone(data)), s.size+int64(len(data))
	return len(data), nil
}

func (s *spool) reader() io.Reader { return new(net.Buffers(slices.Clone(s.pieces))) }
