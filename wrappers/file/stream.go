package file

import (
	"context"
	"path/filepath"
	"sync"
	"time"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Stream sends each of the source's free-form documents to w, and builds none.
func (s *session) Stream(ctx context.Context, w xdm.Writer) error {
	for _, path := range s.paths {
		if err := s.document(path).Produce(ctx, w); err != nil {
			return err
		}
	}
	return nil
}

// progressPause is the time between two reports of progress.
const progressPause = 200 * time.Millisecond

// Send reads one file or stream once, and sends its document to w, which must copy what it keeps.
// It reports the stored bytes that it has read as progress.
func Send(ctx context.Context, options Options, run *wrappers.Run, w xdm.Writer) error {
	source := New(options)
	source.readOnce = true
	in, err := source.open(ctx, options.Path, run)
	if err != nil {
		return err
	}
	defer in.Close()
	f, err := source.format(in)
	if err != nil {
		return err
	}
	var reporter sync.WaitGroup
	defer reporter.Wait()
	sent := make(chan struct{})
	defer close(sent)
	reporter.Go(func() {
		for ticks := time.Tick(progressPause); ; {
			run.Progress("bytes of "+filepath.Base(in.Name), in.Position(), in.Size)
			select {
			case <-ticks:
			case <-sent:
				return
			}
		}
	})
	return f.events(ctx, in, w)
}

// Paths lists the files that a source with this path would read.
func Paths(path string, warn func(message string)) ([]string, error) {
	return New(Options{Path: path}).paths(warn)
}
