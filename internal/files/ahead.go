package files

import (
	"context"
	"fmt"
	"io"
)

const (
	chunkSize   = 64 << 10
	chunksAhead = 16
)

type chunk struct {
	data []byte
	err  error
}

// aheadReader reads on a goroutine of its own, so that decompression overlaps with parsing and a wait on a pipe can
// be given up. The goroutine ends with the input, or with the context once its current read returns.
type aheadReader struct {
	ctx     context.Context
	full    chan chunk
	free    chan []byte
	current chunk
	at      int
}

func readAhead(ctx context.Context, r io.Reader) *aheadReader {
	a := &aheadReader{ctx: ctx, full: make(chan chunk, chunksAhead), free: make(chan []byte, chunksAhead+2)}
	go func() {
		for ctx.Err() == nil {
			next := a.fill(r)
			select {
			case a.full <- next:
			case <-ctx.Done():
			}
			if next.err != nil {
				return
			}
		}
	}()
	return a
}

func (a *aheadReader) fill(r io.Reader) (next chunk) {
	defer func() {
		if cause := recover(); cause != nil {
			next = chunk{err: fmt.Errorf("internal error: %v", cause)}
		}
	}()
	var buffer []byte
	select {
	case buffer = <-a.free:
	default:
		buffer = make([]byte, chunkSize)
	}
	n, err := r.Read(buffer[:chunkSize])
	return chunk{buffer[:n], err}
}

func (a *aheadReader) Read(buffer []byte) (int, error) {
	for a.at == len(a.current.data) {
		if a.current.err != nil {
			return 0, a.current.err
		}
		if a.current.data != nil {
			a.free <- a.current.data
		}
		select {
		case a.current = <-a.full:
		case <-a.ctx.Done():
			a.current = chunk{err: context.Cause(a.ctx)}
		}
		a.at = 0
	}
	n := copy(buffer, a.current.data[a.at:])
	a.at += n
	return n, nil
}
