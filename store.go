package xylem

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"time"

	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/files"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/store"
	"github.com/xylem-mediator/xylem/internal/tempfile"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
	"github.com/xylem-mediator/xylem/sources"
	"github.com/xylem-mediator/xylem/wrappers"
	"github.com/xylem-mediator/xylem/wrappers/file"
)

// Store is an XML store: a SQLite file that keeps documents of any shape. Each call is one transaction. It is safe
// for concurrent use, also by several processes. To query it, give its path in Config.Sources.
type Store struct {
	m    *Mediator
	path string
}

// The causes that errors.Is finds in the errors of a Store.
var (
	// ErrStored is for a name that is taken.
	ErrStored = store.ErrExists
	// ErrNotStored is for a name that no document has.
	ErrNotStored = store.ErrNotFound
)

// Store returns the store in a file, under the Mediator's limits. It opens nothing; the first Add makes the file.
func (m *Mediator) Store(path string) *Store { return &Store{m, path} }

func newStoreSource(entry *sources.Entry) (wrappers.Source, error) {
	var keys struct {
		Path sources.Path `yaml:"path,required"`
	}
	if err := entry.Decode(&keys); err != nil {
		return nil, err
	}
	return store.NewSource(entry.Name, string(keys.Path)), nil
}

func (s *Store) use(options Options, work func(*store.Store) error) (err error) {
	defer s.m.guard(&err)
	inner := store.New(s.path)
	defer inner.Close()
	if inner.Limits = s.m.limits; options.Warn != nil {
		inner.Waiting = func() { options.Warn(&Error{File: s.path, Message: "waiting for another writer to finish"}) }
	}
	return work(inner)
}

// AddOptions says how documents are added.
type AddOptions struct {
	// Name names a lone document. Otherwise each has the name of its file, without the folder.
	Name string
	// Replace allows a name that is taken.
	Replace bool
}

// Add stores files in any format that doc reads: all of them, or none. A path may be a pattern, a folder, or "-" for
// Options.Stdin. Memory does not grow with their size.
func (s *Store) Add(ctx context.Context, paths []string, how AddOptions, options Options) error {
	return s.use(options, func(inner *store.Store) error {
		r := &run{m: s.m, options: options, warned: map[string]bool{}}
		run := &wrappers.Run{Limits: s.m.limits, Progress: r.progress, Warn: func(message string) { r.warn(&Error{Message: message}) }}
		var inputs []store.Input
		for _, pattern := range paths {
			listed, err := file.Paths(pattern, run.Warn)
			if err != nil {
				return err
			}
			for _, path := range listed {
				described, err := describeInput(path, how, options)
				if err != nil {
					return err
				}
				inputs = append(inputs, store.Input{Name: cmp.Or(how.Name, filepath.Base(path)), Produce: func(ctx context.Context, w xdm.Writer) error {
					return file.Send(ctx, described, run, w)
				}})
			}
		}
		if how.Name != "" && len(inputs) != 1 {
			return fmt.Errorf("a name is for one document, but there are %d to add", len(inputs))
		}
		return inner.Add(ctx, how.Replace, inputs...)
	})
}

func describeInput(path string, how AddOptions, options Options) (file.Options, error) {
	switch {
	case path != files.Stdin && !exists(path):
		return file.Options{}, &Error{Message: "there is no file " + path, Hint: nearestFile(path, path), cause: fs.ErrNotExist}
	case path != files.Stdin:
		return file.Options{Path: path}, nil
	case how.Name == "":
		return file.Options{}, &Error{Message: "a document from standard input needs a name", Hint: "give one with --name"}
	case options.Stdin == nil:
		return file.Options{}, errors.New("the document is standard input, but Options.Stdin is not set")
	}
	return file.Options{Name: how.Name, Path: path, Reader: options.Stdin}, nil
}

// AddResult stores the result of a query or view, which must be one element or document, under AddOptions.Name.
func (s *Store) AddResult(ctx context.Context, q *Query, how AddOptions, options Options) error {
	return s.use(options, func(inner *store.Store) error {
		if how.Name == "" {
			return &Error{Message: "the result of a query needs a name", Hint: "give one with --name"}
		}
		// The result goes to a file first, so that no other writer waits while the sources answer.
		spool, err := tempfile.New()
		if err != nil {
			return err
		}
		defer spool.Close()
		if err := q.writeDocument(ctx, spool, options); err != nil {
			return err
		}
		if _, err := spool.Seek(0, io.SeekStart); err != nil {
			return err
		}
		return inner.Add(ctx, how.Replace, store.Input{Name: how.Name, Produce: func(ctx context.Context, w xdm.Writer) error {
			return xmlread.Events(ctx, spool, w, xmlread.Options{Name: "the result", Limits: s.m.limits, Borrow: true})
		}})
	})
}

// oneDocument passes on a result that is one element or document.
type oneDocument struct {
	xdm.Output
	seen bool
}

func notOneDocument() error {
	return &Error{Message: "the result is not one element or document", Hint: "put it in an element, as in <results>{ ... }</results>"}
}

func (o *oneDocument) Item(item xdm.Item) error {
	node, _ := item.(*xdm.Node)
	if node == nil || node.Kind() != xdm.ElementKind && node.Kind() != xdm.DocumentKind {
		return notOneDocument()
	}
	return o.Element(func(w xdm.Writer) error {
		node.Send(w)
		return nil
	})
}

func (o *oneDocument) Element(write func(xdm.Writer) error) error {
	if o.seen {
		return notOneDocument()
	}
	o.seen = true
	return o.Output.Element(write)
}

func (q *Query) writeDocument(ctx context.Context, w io.Writer, options Options) error {
	serializer, err := serialize.New(w, serialize.Parameters{})
	if err != nil {
		return err
	}
	out := &oneDocument{Output: serializer}
	if _, err = q.run(ctx, options, out); err == nil && !out.seen {
		err = notOneDocument()
	}
	return cmp.Or(err, serializer.Close())
}

// GetOptions says what to get of a document.
type GetOptions struct {
	// Path is an XPath expression for the subtrees to write, as in /Set/Record[Id = "7"]. The namespaces that the
	// root element declares are in force in it, the default one too. It is an error if it selects nothing.
	Path   string
	Indent bool
}

// Get writes a document, which is equal under canonical XML to the one that was stored, or a part of it.
func (s *Store) Get(ctx context.Context, w io.Writer, name string, how GetOptions) error {
	return s.use(Options{}, func(inner *store.Store) error {
		if how.Path == "" {
			return inner.Get(ctx, name, w, how.Indent)
		}
		_, bindings, err := inner.Root(ctx, name)
		if err != nil {
			return err
		}
		if err = s.getPath(ctx, w, name, bindings, how); err != nil {
			if fault := *AsError(err); fault.Line > 1 {
				fault.File, fault.Line = "path", fault.Line-1
				return &fault
			}
		}
		return err
	})
}

// getPath runs the path as a query that can reach nothing but the store. Its first line declares the namespaces.
func (s *Store) getPath(ctx context.Context, w io.Writer, name string, bindings []xdm.Binding, how GetOptions) error {
	var text strings.Builder
	for _, b := range bindings {
		if b.Prefix == "" {
			fmt.Fprintf(&text, `declare default element namespace "%s"; `, shape.Escape(b.URI))
		} else {
			fmt.Fprintf(&text, `declare namespace %s = "%s"; `, b.Prefix, shape.Escape(b.URI))
		}
	}
	m := *s.m
	m.config.Confined, m.sources = true, []*source{{name: "store", kind: "store", wrapper: store.NewSource("store", s.path)}}
	defer m.sources[0].wrapper.Close()
	q, err := m.Prepare(text.String() + "\n" + how.Path)
	if err != nil {
		return err
	}
	output, out := Output{Format: XML, Indent: IndentNever}, &noticingWriter{Writer: w}
	if how.Indent {
		output.Indent = IndentAlways
	}
	nothing := &Error{Message: fmt.Sprintf("%s selects nothing in %q", how.Path, name)}
	warn := func(warning *Error) { nothing.Hint = cmp.Or(warning.Hint, warning.Message) }
	if _, err = q.Write(ctx, out, output, Options{Context: "store/" + name, Warn: warn}); err == nil && !out.written {
		return nothing
	}
	return err
}

type noticingWriter struct {
	io.Writer
	written bool
}

func (w *noticingWriter) Write(data []byte) (int, error) {
	w.written = w.written || len(data) > 0
	return w.Writer.Write(data)
}

// DTD returns a document's internal subset, if that declares its elements, and else the DTD that was inferred for it.
func (s *Store) DTD(ctx context.Context, name string) (text string, err error) {
	err = s.use(Options{}, func(inner *store.Store) (err error) {
		text, err = inner.DTD(ctx, name)
		return err
	})
	return text, err
}

// StoredDocument describes a document of a Store.
type StoredDocument struct {
	Name string `json:"name"`
	// Instances counts its elements, comments, processing instructions, and texts that have siblings.
	Instances int64 `json:"instances"`
	// Version counts from 1, and grows with each change.
	Version int64     `json:"version"`
	Changed time.Time `json:"changed"`
}

// List describes the documents, in the order of their names.
func (s *Store) List(ctx context.Context) (list []StoredDocument, err error) {
	err = s.use(Options{}, func(inner *store.Store) error {
		all, err := inner.List(ctx)
		for _, info := range all {
			list = append(list, StoredDocument(info))
		}
		return err
	})
	return list, err
}

// UpdateOptions says how a document is updated.
type UpdateOptions struct {
	// Keys help to pair the records of a new version with the stored ones, as in DiffOptions.
	Keys []string
	// Reverse undoes an edit script.
	Reverse bool
}

// Update changes a stored document, and rewrites only what differs. The change is the document's new version, or an
// edit script of Changes.Write, whose cost does not depend on the document's size. It returns the number of edits.
func (s *Store) Update(ctx context.Context, name string, change *Document, how UpdateOptions) (edits int, err error) {
	err = s.use(Options{}, func(inner *store.Store) (err error) {
		if !script.Is(change.root) && !how.Reverse {
			edits, err = inner.Update(ctx, name, change.root, change.options.With(how.Keys, nil))
			return err
		}
		read, err := script.Read(change.root, s.m.limits)
		if err != nil {
			return fmt.Errorf("%s: %w", change.name, err)
		}
		if edits = len(read.Operations); how.Reverse {
			read = read.Reverse()
		}
		return inner.Patch(ctx, name, read)
	})
	return edits, err
}

// UpdateFromFile is Update with a file, or "-" for Options.Stdin. A table or JSON keeps the stored name of its root.
func (s *Store) UpdateFromFile(ctx context.Context, name, path string, how UpdateOptions, options Options) (edits int, err error) {
	var change *Document
	err = s.use(options, func(inner *store.Store) error {
		root, _, err := inner.Root(ctx, name)
		if err == nil {
			change, err = s.m.readDocument(ctx, path, xdm.UnescapeName(root.Local), options)
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	return s.Update(ctx, name, change, how)
}

// Remove removes all the named documents, or none.
func (s *Store) Remove(ctx context.Context, names ...string) error {
	return s.use(Options{}, func(inner *store.Store) error { return inner.Remove(ctx, names...) })
}
