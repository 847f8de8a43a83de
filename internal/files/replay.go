package files

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/xylem-mediator/xylem/internal/tempfile"
)

// replayMemory is how much of a stream a Replay keeps in memory; the rest goes to a temporary file.
const replayMemory = 4 << 20

// Replay lets a stream that can be read only once, such as a pipe, be read again. It keeps what passes, up to a limit.
// Past the limit, or if the disk is full, the foremost reader goes on and any other fails.
type Replay struct {
	limit int64
	// section is set if the stream is a regular file after all, of which nothing need be kept.
	section *io.SectionReader

	// pulling guards source, and is held while waiting on it.
	pulling sync.Mutex
	source  io.Reader

	// mutex guards the fields below.
	mutex  sync.Mutex
	size   int64
	end    error
	memory []byte
	file   *tempfile.File
	// lost says why nothing past memory is kept.
	lost      error
	startOnly bool
}

// NewReplay returns a Replay of r that keeps at most limit bytes.
func NewReplay(r io.Reader, limit int64) *Replay {
	if file, ok := r.(*os.File); ok {
		size, regular := regularSize(file)
		if at, err := file.Seek(0, io.SeekCurrent); regular && err == nil && at < size {
			return &Replay{section: io.NewSectionReader(file, at, size-at)}
		}
	}
	return &Replay{source: r, limit: limit}
}

// Reader returns a reader from the start of the stream.
func (p *Replay) Reader() io.Reader {
	if p.section != nil {
		return io.NewSectionReader(p.section, 0, p.section.Size())
	}
	return &replayReader{replay: p}
}

// StopKeeping says that no more than the start of the stream will be read twice.
func (p *Replay) StopKeeping() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.startOnly = true
}

// Close drops what is kept.
func (p *Replay) Close() error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.lose(os.ErrClosed)
}

func (p *Replay) lose(why error) (err error) {
	if p.lost = why; p.file != nil {
		err = p.file.Close()
		p.file = nil
	}
	return err
}

type replayReader struct {
	replay *Replay
	at     int64
}

func (r *replayReader) Read(buffer []byte) (int, error) {
	n, err := r.replay.readKept(buffer, r.at)
	if n == 0 && err == nil {
		n, err = r.replay.pull(buffer, r.at)
	}
	r.at += int64(n)
	return n, err
}

// readKept returns 0 and nil if the stream has not yet been read past the offset.
func (p *Replay) readKept(buffer []byte, at int64) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	switch inMemory := int64(len(p.memory)); {
	case at == p.size:
		return 0, p.end
	case at < inMemory:
		return copy(buffer, p.memory[at:]), nil
	case p.lost != nil:
		return 0, fmt.Errorf("it is needed twice and could not be kept, so save it to a file first: %w", p.lost)
	default:
		return p.file.ReadAt(buffer[:min(int64(len(buffer)), p.size-at)], at-inMemory)
	}
}

func (p *Replay) pull(buffer []byte, at int64) (int, error) {
	p.pulling.Lock()
	defer p.pulling.Unlock()
	if n, err := p.readKept(buffer, at); n > 0 || err != nil {
		return n, err
	}
	n, err := p.source.Read(buffer)
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.size, p.end = p.size+int64(n), err; p.lost == nil {
		if failure := p.keep(buffer[:n]); failure != nil {
			_ = p.lose(failure)
		}
	}
	return n, err
}

func (p *Replay) keep(data []byte) (err error) {
	switch {
	case p.size > p.limit:
		return errors.New("it is larger than the limit memory-bytes")
	case p.size <= replayMemory:
		p.memory = append(p.memory, data...)
		return nil
	case p.file == nil && p.startOnly:
		return errors.New("the query was planned to read it once")
	case p.file == nil:
		if p.file, err = tempfile.New(); err != nil {
			return err
		}
	}
	_, err = p.file.Write(data)
	return err
}
