// Package file is the wrapper for files: one file, standard input, or a collection given by a folder or a pattern.
package file

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/xylem-mediator/xylem/internal/charset"
	"github.com/xylem-mediator/xylem/internal/files"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/tabular"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Options describes a source.
type Options struct {
	// Name is the name of the source's document; it is Path if empty.
	Name string
	// Path is a file, a folder, a pattern, or "-" for standard input.
	Path string
	// Format and Encoding override what is detected.
	Format, Encoding string
	// Table says how to read CSV, TSV and xlsx.
	Table tabular.Options
	// Reader, if not nil, is read in place of Path, which then only names it.
	Reader io.Reader
	// OneRun promises that the source serves a single run, so that a stream which that passes over once is not kept.
	OneRun bool
}

// Check reports an option that no file could be read with.
func (o Options) Check() error {
	if o.Format != "" {
		if _, err := formatNamed(o.Format); err != nil {
			return err
		}
	}
	if o.Encoding != "" {
		if _, err := charset.Lookup(o.Encoding); err != nil {
			return err
		}
	}
	return o.Table.Check()
}

// Source is a wrappers.Source. A collection is one document, whose pieces come file by file in the order of the paths.
type Source struct {
	options Options
	// readOnce says that nothing need be kept of a stream.
	readOnce bool

	// mutex guards the fields below, which serve a stream that can be read only once.
	mutex  sync.Mutex
	replay *files.Replay
	pipe   io.Closer
}

// New returns a source. It opens nothing.
func New(options Options) *Source {
	if options.Name == "" {
		options.Name = options.Path
	}
	if options.Path == files.Stdin && options.Reader == nil {
		options.Reader = os.Stdin
	}
	return &Source{options: options}
}

// Documents lists the source's documents.
func (s *Source) Documents(ctx context.Context) ([]string, error) {
	f, ok := formatByExtension(s.options.Path)
	if s.options.Format != "" {
		var err error
		if f, err = formatNamed(s.options.Format); err != nil {
			return nil, err
		}
	} else if !ok {
		f = xmlFormat()
	}
	if f.documents != nil && !files.IsCollection(s.options.Path) {
		return f.documents(ctx, s)
	}
	return []string{s.options.Name}, nil
}

// Begin finds the files and their format.
func (s *Source) Begin(ctx context.Context, run *wrappers.Run) (wrappers.Session, error) {
	paths, err := s.paths(run.Warn)
	if err != nil {
		return nil, err
	}
	in, err := s.open(ctx, paths[0], run)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	f, err := s.format(in)
	if err != nil {
		return nil, err
	}
	if f.begin != nil && !files.IsCollection(s.options.Path) {
		return f.begin(ctx, s, run)
	}
	return &session{source: s, run: run, paths: paths, format: f.name}, nil
}

// paths lists at least one file. Of a folder it takes those with the extension of a format, unless none has one.
func (s *Source) paths(warn func(string)) ([]string, error) {
	if s.options.Reader != nil {
		return []string{s.options.Path}, nil
	}
	all, err := files.List(s.options.Path)
	if info, statErr := os.Stat(s.options.Path); err != nil || statErr != nil || !info.IsDir() {
		return all, err
	}
	var known, others []string
	for _, path := range all {
		if _, ok := formatByExtension(path); ok {
			known = append(known, path)
		} else {
			others = append(others, path)
		}
	}
	if len(known) == 0 {
		return all, nil
	}
	if len(others) > 0 {
		warn("the folder's files of no known format are left out: " + abbreviate(others))
	}
	return known, nil
}

func (s *Source) format(in input) (format, error) {
	if s.options.Format != "" {
		return formatNamed(s.options.Format)
	}
	return detect(in)
}

// open opens one of the source's paths, from its start.
func (s *Source) open(ctx context.Context, path string, run *wrappers.Run) (input, error) {
	bounds := run.Limits
	in := input{encoding: s.options.Encoding, table: s.options.Table, root: s.rootName(path), limits: bounds, warn: run.Warn}
	replay, err := s.stream(path, bounds)
	if err != nil {
		return in, err
	}
	switch {
	case replay != nil:
		in.File, err = files.Wrap(ctx, replay.Reader(), files.DisplayName(path), bounds)
	case s.options.Reader != nil:
		in.File, err = files.Wrap(ctx, s.options.Reader, files.DisplayName(path), bounds)
	default:
		in.File, err = files.Open(ctx, path, bounds)
	}
	return in, err
}

// rootName is the source's name or, for a file that has none, the file's name without its extensions.
func (s *Source) rootName(path string) string {
	switch {
	case s.options.Name != s.options.Path:
		return xdm.EscapeName(s.options.Name)
	case path == files.Stdin:
		return "stdin"
	}
	name := filepath.Base(path)
	if strings.EqualFold(filepath.Ext(name), ".gz") {
		name = name[:len(name)-len(".gz")]
	}
	return xdm.EscapeName(strings.TrimSuffix(name, filepath.Ext(name)))
}

// stream returns nil for a file that can be opened again, or that need not be.
func (s *Source) stream(path string, bounds limits.Limits) (*files.Replay, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.replay != nil || s.readOnce || path != s.options.Path {
		return s.replay, nil
	}
	r := s.options.Reader
	if r == nil {
		if !isPipe(path) {
			return nil, nil
		}
		pipe, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		r, s.pipe = pipe, pipe
	}
	s.replay = files.NewReplay(r, bounds.MemoryBytes)
	return s.replay, nil
}

func (s *Source) stopKeeping() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.replay != nil {
		s.replay.StopKeeping()
	}
}

func isPipe(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// Close drops what was kept of a stream.
func (s *Source) Close() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.pipe != nil {
		defer s.pipe.Close()
	}
	if s.replay != nil {
		return s.replay.Close()
	}
	return nil
}
