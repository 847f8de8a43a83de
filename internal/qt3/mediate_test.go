package qt3

import (
	"context"
	"os"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval"
	"github.com/xylem-mediator/xylem/internal/pieces"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
	"github.com/xylem-mediator/xylem/tagger"
	"github.com/xylem-mediator/xylem/viewtree"
	"github.com/xylem-mediator/xylem/wrappers"
)

// mediate runs a case as the product runs a query, so that the suite checks composition, streaming and projection too.
func (h *host) mediate(ctx context.Context, module *ast.Module, env eval.Env, out xdm.Output) error {
	opts := viewtree.Options{NoPushdown: *plain, Vars: env.Vars}
	for _, source := range h.Env.Sources {
		if source.Role == "." {
			opts.Context = h.uriOf(source)
		}
	}
	plan, err := viewtree.Compose(ctx, module, h, opts)
	if err != nil {
		return err
	}
	return tagger.Run(ctx, plan, env, out)
}

// Resolve makes each document and collection of the environment a source.
func (h *host) Resolve(name, base string, isCollection bool) (*viewtree.Target, error) {
	s := &session{}
	key, _ := resolve(name, base)
	if isCollection {
		key = "collection " + key
		items, err := h.Collection(name, base)
		if s.whole = items; err != nil {
			return nil, err
		}
	} else {
		node, err := h.Doc(name, base)
		if s.whole = (xdm.Sequence{node}); err != nil {
			return nil, err
		}
	}
	for _, item := range s.whole {
		if node, ok := item.(*xdm.Node); ok {
			path, _ := h.locate(node.Tree().URI)
			s.files = append(s.files, readAgain(path, node.Tree().URI))
		}
	}
	return &viewtree.Target{Key: key, Source: key, Session: s, Document: &wrappers.Document{Name: key}}, nil
}

func readAgain(path, uri string) pieces.Document {
	return pieces.Document{URI: uri, Produce: func(ctx context.Context, w xdm.Writer) error {
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		defer f.Close()
		return xmlread.Events(ctx, f, w, xmlread.Options{Name: path})
	}}
}

// session is the file wrapper, but for the URIs and collections that the catalog gives.
type session struct {
	// whole serves a request for everything, with the nodes that the environment's variables hold too.
	whole xdm.Sequence
	files []pieces.Document
}

func (*session) Document(_ context.Context, name string) (*wrappers.Document, error) {
	return &wrappers.Document{Name: name}, nil
}

func (s *session) Translate(_ context.Context, r *wrappers.Request) (*wrappers.Statement, error) {
	if len(r.From) > 1 || r.Exact && len(r.Where) > 0 || r.Limit > 0 || len(r.Select)+len(r.GroupBy)+len(r.OrderBy) > 0 {
		return nil, &wrappers.Refusal{Reason: "a file has no index"}
	}
	open := func(ctx context.Context, _ []xdm.Sequence) (wrappers.Cursor, error) {
		if len(s.files) < len(s.whole) || len(r.Records) == 0 && r.Needs == nil {
			return &cursor{s.whole}, nil
		}
		return pieces.Open(ctx, pieces.Options{Records: r.Records, Needs: r.Needs}, s.files...), nil
	}
	return &wrappers.Statement{Verdicts: make([]wrappers.Verdict, len(r.Where)), Open: open}, nil
}

func (*session) Close() error { return nil }

type cursor struct{ rest xdm.Sequence }

func (c *cursor) Next() (item xdm.Item, _ error) {
	if len(c.rest) > 0 {
		item, c.rest = c.rest[0], c.rest[1:]
	}
	return item, nil
}

func (*cursor) Close() error { return nil }
