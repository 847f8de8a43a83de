// Package files opens users' files: plain or gzipped, by path or pattern, or on standard input.
package files

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

const (
	// headSize is how much Head shows.
	headSize = 4 << 10
	// freeExpansion is how far any gzip stream may expand, whatever its ratio.
	freeExpansion = 16 << 20
)

// File is the content of a file, decompressed if it is gzipped. Its errors are *xdm.Error that name the file.
type File struct {
	// Name is the path, or "standard input".
	Name string
	// Size is the stored size, or 0 if it is unknown.
	Size int64

	ctx     context.Context
	stop    context.CancelFunc
	content *bufio.Reader
	stored  counter
	closer  io.Closer
}

// Open opens a path, or Stdin. Reading fails once ctx ends, even if it is waiting on a pipe.
func Open(ctx context.Context, path string, bounds limits.Limits) (*File, error) {
	if path == Stdin {
		return Wrap(ctx, os.Stdin, DisplayName(path), bounds)
	}
	stored, err := os.Open(path)
	if err != nil {
		return nil, openError(path, err)
	}
	f, err := Wrap(ctx, stored, path, bounds)
	if err != nil {
		return nil, errors.Join(err, stored.Close())
	}
	f.closer = stored
	return f, nil
}

// DisplayName is what messages call a path.
func DisplayName(path string) string {
	if path == Stdin {
		return "standard input"
	}
	return path
}

// Wrap is Open for a stream that is open already, and that Close leaves open.
func Wrap(ctx context.Context, r io.Reader, name string, bounds limits.Limits) (*File, error) {
	f := &File{Name: name}
	f.ctx, f.stop = context.WithCancel(ctx)
	if size, regular := regularSize(r); regular {
		f.Size = size
	} else {
		r = readAhead(f.ctx, r)
	}
	f.stored.r = r
	f.content = bufio.NewReaderSize(&f.stored, headSize)
	if err := f.decompress(bounds); err != nil {
		err = f.describe(err)
		f.stop()
		return nil, err
	}
	return f, nil
}

func regularSize(r io.Reader) (size int64, regular bool) {
	if section, ok := r.(*io.SectionReader); ok {
		return section.Size(), true
	}
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size(), true
		}
	}
	return 0, false
}

func (f *File) decompress(bounds limits.Limits) error {
	head, err := f.content.Peek(6)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	for magic, format := range map[string]string{"\xFD7zXZ\x00": "xz", "\x28\xB5\x2F\xFD": "zstd", "BZh91A": "bzip2"} {
		if strings.HasPrefix(string(head), magic) {
			return fmt.Errorf("it is compressed with %s, and only gzip is read directly: pipe it to standard input", format)
		}
	}
	if !strings.HasPrefix(string(head), "\x1F\x8B") {
		return nil
	}
	inflated, err := gzip.NewReader(bufio.NewReaderSize(f.content, chunkSize))
	if err != nil {
		return gzipError(err)
	}
	if bounds.Decompression == 0 {
		bounds = limits.Default()
	}
	bounded := &inflater{r: inflated, stored: &f.stored, ratio: bounds.Decompression}
	f.content = bufio.NewReaderSize(readAhead(f.ctx, bounded), headSize)
	return nil
}

// Head returns the start of what is yet to be read, without consuming it.
func (f *File) Head() ([]byte, error) {
	head, err := f.content.Peek(headSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, f.describe(err)
	}
	return head, nil
}

// HeadLines is Head, grown to hold a few whole lines where they are long, as in a wide table.
func (f *File) HeadLines() ([]byte, error) {
	const lines, most = 4, 4 << 20
	for size := headSize; ; size *= 4 {
		f.content = bufio.NewReaderSize(f.content, size)
		head, err := f.content.Peek(size)
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, f.describe(err)
		}
		if err != nil || size >= most || max(bytes.Count(head, []byte{'\n'}), bytes.Count(head, []byte{'\r'})) >= lines {
			return head, nil
		}
	}
}

func (f *File) Read(buffer []byte) (int, error) {
	if err := context.Cause(f.ctx); err != nil {
		return 0, err
	}
	n, err := f.content.Read(buffer)
	if err != nil && !errors.Is(err, io.EOF) {
		err = f.describe(err)
	}
	return n, err
}

// Position is how many of the stored bytes have been read. Any goroutine may ask.
func (f *File) Position() int64 { return f.stored.count.Load() }

// Close stops all work on the file.
func (f *File) Close() error {
	if f.stop(); f.closer != nil {
		return f.closer.Close()
	}
	return nil
}

func (f *File) describe(cause error) error {
	if f.ctx.Err() != nil {
		return context.Cause(f.ctx)
	}
	if limit := (*limits.Exceeded)(nil); errors.As(cause, &limit) {
		return &xdm.Error{Message: cause.Error(), Cause: cause, Place: xdm.Place{File: f.Name}}
	}
	return fileError(f.Name, cause)
}

func fileError(name string, cause error) *xdm.Error {
	if pathError := (*fs.PathError)(nil); errors.As(cause, &pathError) {
		cause = pathError.Err
	}
	err := xdm.Errorf("FODC0002", "cannot read the file: %w", cause)
	err.Place.File = name
	return err
}

func openError(path string, cause error) error {
	err := fileError(path, cause)
	if errors.Is(cause, fs.ErrNotExist) {
		entries, _ := os.ReadDir(filepath.Dir(path))
		names := make([]string, len(entries))
		for i, entry := range entries {
			names[i] = entry.Name()
		}
		err.Hint = suggest.Hint(filepath.Base(path), names)
	}
	return err
}

type counter struct {
	r     io.Reader
	count atomic.Int64
}

func (c *counter) Read(buffer []byte) (int, error) {
	n, err := c.r.Read(buffer)
	c.count.Add(int64(n))
	return n, err
}

// inflater bounds how far a gzip stream expands.
type inflater struct {
	r           io.Reader
	stored      *counter
	ratio, size int64
}

func (z *inflater) Read(buffer []byte) (int, error) {
	n, err := z.r.Read(buffer)
	if z.size += int64(n); z.size > freeExpansion && z.size/z.stored.count.Load() > z.ratio {
		return 0, &limits.Exceeded{Setting: "decompression", What: "the file expands to too many times its size", Limit: z.ratio}
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = gzipError(err)
	}
	return n, err
}

func gzipError(cause error) error {
	if errors.Is(cause, io.ErrUnexpectedEOF) || errors.Is(cause, io.EOF) {
		return errors.New("its gzip data is cut short")
	}
	return fmt.Errorf("its gzip data is damaged: %w", cause)
}
