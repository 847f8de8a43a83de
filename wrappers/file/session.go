package file

import (
	"context"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/xylem-mediator/xylem/internal/files"
	"github.com/xylem-mediator/xylem/internal/pieces"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// session serves files that are free-form documents.
type session struct {
	source *Source
	run    *wrappers.Run
	paths  []string
	// format is that of the first file; each of the others is detected by itself.
	format string
	// statements counts those translated. The engine opens each once, and keeps a document that it needs again.
	statements int
}

func (s *session) Document(_ context.Context, name string) (*wrappers.Document, error) {
	return &wrappers.Document{Name: name}, nil
}

func (s *session) Translate(_ context.Context, request *wrappers.Request) (*wrappers.Statement, error) {
	if len(request.From) > 1 || request.Exact && len(request.Where) > 0 || request.Limit > 0 ||
		len(request.Select)+len(request.GroupBy)+len(request.OrderBy) > 0 {
		return nil, &wrappers.Refusal{Reason: noIndex}
	}
	verdicts := make([]wrappers.Verdict, len(request.Where))
	for i := range verdicts {
		verdicts[i] = wrappers.Verdict{Grade: wrappers.Refused, Reason: noIndex}
	}
	s.statements++
	options := pieces.Options{Records: request.Records, Needs: request.Needs, Limits: s.run.Limits, Count: &s.run.Rows}
	return &wrappers.Statement{
		Text: s.describe(request), Verdicts: verdicts,
		Open: func(ctx context.Context, _ []xdm.Sequence) (wrappers.Cursor, error) {
			if s.source.options.OneRun && s.statements == 1 {
				s.source.stopKeeping()
			}
			documents := make([]pieces.Document, len(s.paths))
			for i, path := range s.paths {
				documents[i] = s.document(path)
			}
			return pieces.Open(ctx, options, documents...), nil
		},
	}, nil
}

func (s *session) describe(request *wrappers.Request) string {
	text := fmt.Sprintf("read %s as %s", files.DisplayName(s.source.options.Path), s.format)
	if len(s.paths) > 1 {
		text += fmt.Sprintf(" (%d files)", len(s.paths))
	}
	if len(request.Records) > 0 {
		return text + ", record by record at " + request.Records.String()
	}
	return text
}

func (s *session) document(path string) pieces.Document {
	return pieces.Document{URI: s.uri(path), Produce: func(ctx context.Context, w xdm.Writer) error {
		s.run.Statements.Add(1)
		in, err := s.source.open(ctx, path, s.run)
		if err != nil {
			return err
		}
		defer in.Close()
		f, err := s.source.format(in)
		if err != nil {
			return err
		}
		return f.events(ctx, in, w)
	}}
}

func (s *session) uri(path string) string {
	absolute, err := filepath.Abs(path)
	if err != nil || s.source.options.Reader != nil {
		return ""
	}
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}).String()
}

func (*session) Close() error { return nil }

// abbreviate lists the first few names.
func abbreviate(names []string) string {
	const shown = 3
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
}
