package xmlread

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"

	"github.com/xylem-mediator/xylem/internal/limits"
)

const (
	// Blocks start small, for small documents, and grow to a size at which one and its tokens still fit a core's cache.
	firstBlockSize = 4 << 10
	fullBlockSize  = 256 << 10
	// maxBlockSize keeps offsets within 32 bits.
	maxBlockSize = 1 << 30
	// padding is the room after a block's data, so that the scanner can read whole words.
	padding = 32
	// maxScanners is as many as one parser can keep busy.
	maxScanners = 8
)

// block is a stretch of input that ends before a '<' or at the end, and what a scanner made of it.
type block struct {
	data []byte
	last bool
	// err is a failure to read.
	err error
	// scanned, if not nil, is closed when the fields below are set.
	scanned chan struct{}

	// extent is the lines and columns that data covers.
	extent position
	// badCharacter is the offset of a character that XML forbids, or -1.
	badCharacter int
	tokens       []token
	names        []*name
	// depth is how deeply the block's own elements nest.
	depth int
	// fault is what ended the scan early, if anything did.
	fault *fault
	// unfinished says that the fault is a comment or the like, which may yet end in a later block.
	// The scan of that block began in the wrong place, and is of no use.
	unfinished bool

	// found is the index of the token at which the parser's last search for a needed element stopped.
	found int
}

func (b *block) text() string { return view(b.data) }

// prepare checks the characters and makes the tokens.
func (b *block) prepare(s *scanner) {
	b.data = normalizeLineEnds(b.data)
	var count int
	if b.badCharacter, count = checkCharacters(b.data); b.badCharacter >= 0 {
		return
	}
	if b.extent = (position{column: count}); bytes.IndexByte(b.data, '\n') >= 0 {
		b.extent = measure(b.text())
	}
	s.scan(b)
}

// blockReader hands out scanned blocks in order. Once the input proves large, it scans ahead on other goroutines.
type blockReader struct {
	// reuse says that nothing points into a block's data once it is released.
	reuse   bool
	limit   int
	scanner scanner
	free    chan *block

	// input guards the fields below, and the order of sends on ahead.
	input          sync.Mutex
	r              io.Reader
	carry          []byte
	size, fullSize int
	ended          bool

	ahead   chan *block
	stop    chan struct{}
	workers sync.WaitGroup
}

func newBlockReader(r io.Reader, options Options, reuse bool) *blockReader {
	br := &blockReader{
		r: r, reuse: reuse, size: firstBlockSize, fullSize: fullBlockSize, free: make(chan *block, 4*maxScanners),
		limit: int(min(options.Limits.MemoryBytes, maxBlockSize)),
	}
	if options.blockSize > 0 {
		br.size, br.fullSize = options.blockSize, options.blockSize
	}
	return br
}

// next must not be called after the last block or an error.
func (br *blockReader) next() *block {
	if br.ahead != nil {
		b := <-br.ahead
		<-b.scanned
		return b
	}
	b := br.read()
	if br.size == br.fullSize && !br.ended && runtime.GOMAXPROCS(0) > 1 {
		br.startWorkers(min(runtime.GOMAXPROCS(0), maxScanners))
	}
	if b.err == nil {
		b.prepare(&br.scanner)
	}
	return b
}

// resume returns a block that starts with the unfinished end of b. It at least doubles that text, so that a long
// comment costs linear time.
func (br *blockReader) resume(b *block) *block {
	joined := &block{data: slices.Clone(b.data[b.fault.at:])}
	for goal := 2 * len(joined.data); len(joined.data) < goal && !joined.last; {
		more := br.next()
		joined.data, joined.last, joined.err = append(joined.data, more.data...), more.last, more.err
		if br.release(more); len(joined.data) > br.limit {
			joined.err = br.tooLong()
		}
		if joined.err != nil {
			return joined
		}
	}
	joined.prepare(&br.scanner)
	return joined
}

func (br *blockReader) tooLong() error {
	const what = "a single text, tag or comment is too long"
	if br.limit == maxBlockSize {
		return errors.New(what + ": it may take 1 GB at most")
	}
	return &limits.Exceeded{Setting: "memory-bytes", What: what, Limit: br.limit}
}

func (br *blockReader) release(b *block) {
	if cap(b.data) > 2*fullBlockSize {
		return
	}
	data := b.data[:0]
	if !br.reuse {
		data = nil
	}
	*b = block{data: data, tokens: b.tokens[:0]}
	select {
	case br.free <- b:
	default:
	}
}

// read takes the next block from the input.
func (br *blockReader) read() (b *block) {
	select {
	case b = <-br.free:
	default:
		b = &block{}
	}
	data := append(slices.Grow(b.data, max(br.size, len(br.carry))+padding), br.carry...)
	for size := br.size; ; size = 2 * len(data) {
		start := len(data)
		data = slices.Grow(data, max(size-start, 0)+padding)
		n, err := fill(br.r, data[start:max(size, start)])
		if data = data[:start+n]; err == nil && len(data) > br.limit {
			err = br.tooLong()
		}
		if err != nil {
			if b.data, b.last, br.ended = data, true, true; err != io.EOF {
				b.err = err
			}
			return b
		}
		if cut := bytes.LastIndexByte(data, '<'); cut > 0 {
			b.data, br.carry = data[:cut], append(br.carry[:0], data[cut:]...)
			br.size = min(4*br.size, br.fullSize)
			return b
		}
	}
}

func (br *blockReader) startWorkers(count int) {
	br.ahead, br.stop = make(chan *block, 3*count), make(chan struct{})
	for range count {
		br.workers.Go(func() {
			var s scanner
			for b := br.readAhead(); b != nil; b = br.readAhead() {
				if b.err == nil {
					guard(&b.err, func() { b.prepare(&s) })
				}
				close(b.scanned)
			}
		})
	}
}

// readAhead reads a block and gives it its place in the order. It returns nil when there is no more to do.
func (br *blockReader) readAhead() *block {
	br.input.Lock()
	defer br.input.Unlock()
	if br.ended {
		return nil
	}
	var b *block
	var failure error
	if guard(&failure, func() { b = br.read() }); failure != nil {
		b, br.ended = &block{err: failure}, true
	}
	b.scanned = make(chan struct{})
	select {
	case br.ahead <- b:
		return b
	case <-br.stop:
		br.ended = true
		return nil
	}
}

// guard turns a panic on a worker into an error.
func guard(err *error, work func()) {
	defer func() {
		if cause := recover(); cause != nil {
			*err = fmt.Errorf("internal error in the XML reader: %v", cause)
		}
	}()
	work()
}

// close returns once nothing reads the input any more.
func (br *blockReader) close() {
	if br.stop != nil {
		close(br.stop)
		br.workers.Wait()
	}
}
