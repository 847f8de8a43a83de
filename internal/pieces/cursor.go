package pieces

import (
	"context"
	"fmt"
	"runtime"
	"sync"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

const (
	// piecesAhead is how far the reading of a lone document may run ahead of its use.
	piecesAhead = 4
	// collectionAhead is the memory for pieces of the documents that wait their turn. Decompression is sequential,
	// so only reading several documents at once keeps all cores at work.
	collectionAhead = 16 << 20
)

// Cursor reads the pieces of some documents, in order, while later ones are being made. It is a wrappers.Cursor.
type Cursor struct {
	ctx     context.Context
	cancel  context.CancelFunc
	options Options
	waiting []Document
	running []*reading
	ahead   int
	workers sync.WaitGroup
	err     error
}

// reading is the work on one document. Its err is set before pieces is closed.
type reading struct {
	pieces chan *xdm.Node
	err    error
}

// Open returns a cursor over the pieces of the documents. Reading begins with the first call of Next.
func Open(ctx context.Context, options Options, documents ...Document) *Cursor {
	c := &Cursor{options: options, waiting: documents, ahead: piecesAhead}
	if len(documents) > 1 {
		c.ahead = max(piecesAhead, collectionAhead/pieceSize/runtime.GOMAXPROCS(0))
	}
	c.ctx, c.cancel = context.WithCancel(ctx)
	return c
}

// Next returns the document node of the next piece, or nil after the last.
func (c *Cursor) Next() (xdm.Item, error) {
	for c.err == nil {
		for len(c.waiting) > 0 && len(c.running) < runtime.GOMAXPROCS(0) {
			c.start(c.waiting[0])
			c.waiting = c.waiting[1:]
		}
		if len(c.running) == 0 {
			return nil, nil
		}
		select {
		case piece, more := <-c.running[0].pieces:
			if more {
				piece.Tree().OrderLast()
				return piece, nil
			}
			c.err, c.running = c.running[0].err, c.running[1:]
		case <-c.ctx.Done():
			c.err = context.Cause(c.ctx)
		}
	}
	return nil, c.err
}

func (c *Cursor) start(document Document) {
	r := &reading{pieces: make(chan *xdm.Node, c.ahead)}
	c.running = append(c.running, r)
	c.workers.Go(func() {
		defer close(r.pieces)
		defer func() {
			if cause := recover(); cause != nil {
				r.err = fmt.Errorf("internal error while reading %s: %v", document.URI, cause)
			}
		}()
		r.err = Cut(c.ctx, document, c.options, func(piece *xdm.Node) error {
			select {
			case r.pieces <- piece:
				return nil
			case <-c.ctx.Done():
				return context.Cause(c.ctx)
			}
		})
	})
}

// Close stops the reading and waits for the producers to end.
func (c *Cursor) Close() error {
	c.cancel()
	c.workers.Wait()
	return nil
}
