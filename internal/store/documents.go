package store

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

// ErrNotFound is the cause of the error for a name that no document has.
var ErrNotFound = errors.New("the store has no document of that name")

// Info describes a stored document.
type Info struct {
	Name string
	// Instances counts its rows in the table element_instances.
	Instances int64
	// Version counts from 1, and grows with each change.
	Version int64
	Changed time.Time
}

// document is a row of the table documents.
type document struct {
	Info
	id, dtd, first, last int64
	dtdOutdated          bool
	digest               script.Digest
}

func (d *document) extent() extent { return extent{d.first, d.last - d.first} }

// documents returns those that the clause selects, in the order of their names.
func (v *snapshot) documents(where string, args ...any) (found []*document, err error) {
	const columns = "SELECT id, name, dtd, dtd_outdated, first_key, last_key, instances, digest, version, changed FROM documents d "
	err = v.each(columns+where+" ORDER BY name", args, func(r record) (err error) {
		d := &document{
			Info: Info{Name: r.text(1), Instances: r.integer(6), Version: r.integer(8)},
			id:   r.integer(0), dtd: r.integer(2), dtdOutdated: r.integer(3) != 0, first: r.integer(4), last: r.integer(5),
		}
		digest, _ := r[7].([]byte)
		copy(d.digest[:], digest)
		d.Changed, err = time.Parse(time.RFC3339, r.text(9))
		found = append(found, d)
		return err
	})
	return found, err
}

func (v *snapshot) names() (names []string, err error) {
	err = v.each("SELECT name FROM documents ORDER BY name", nil, func(r record) error {
		names = append(names, r.text(0))
		return nil
	})
	return names, err
}

func (v *snapshot) document(name string) (*document, error) {
	found, err := v.documents("WHERE name = ?", name)
	if err != nil || len(found) > 0 {
		return append(found, nil)[0], err
	}
	names, _ := v.names()
	return nil, v.store.errorf("%q: %w", name, ErrNotFound).WithHint(cmp.Or(suggest.Hint(name, names), "xylem store list shows the names"))
}

// open finds a document and its DTD, and gets ready to read its rows.
func (v *snapshot) open(name string) (*document, dtd, error) {
	d, err := v.document(name)
	if err != nil {
		return nil, dtd{}, err
	}
	found, err := v.dtdOf(d)
	return d, found, errors.Join(err, v.loadPaths())
}

// save stores the next version of a document's row, with the paths that came with it.
func (t *change) save(d *document, under dtd) (err error) {
	if d.dtd, err = t.saveDTD(under); err != nil {
		return err
	}
	if _, err = t.exec("INSERT OR REPLACE INTO documents VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", d.id, d.Name, d.dtd, d.dtdOutdated,
		d.first, d.last, d.Instances, d.digest[:], d.Version+1, time.Now().UTC().Format(time.RFC3339)); err != nil {
		return err
	}
	return t.savePaths(d.dtd)
}

func (t *change) remove(ctx context.Context, d *document) error {
	if err := t.expectChurn(ctx, d.Instances); err != nil {
		return err
	}
	if _, err := t.deleteRows(d.first, d.last); err != nil {
		return err
	}
	_, err := t.exec("DELETE FROM documents WHERE id = ?", d.id)
	return err
}

// List describes the documents, in the order of their names.
func (s *Store) List(ctx context.Context) (list []Info, err error) {
	err = s.read(ctx, func(v *snapshot) error {
		all, err := v.documents("")
		for _, d := range all {
			list = append(list, d.Info)
		}
		return err
	})
	return list, err
}

// Remove removes all the named documents, or none.
func (s *Store) Remove(ctx context.Context, names ...string) error {
	return s.write(ctx, false, func(t *change) error {
		for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
			d, err := t.document(name)
			if err == nil {
				err = t.remove(ctx, d)
			}
			if err != nil {
				return err
			}
		}
		return t.dropUnusedDTDs()
	})
}

// Get writes a document in UTF-8, with its document type declaration.
func (s *Store) Get(ctx context.Context, name string, w io.Writer, indent bool) error {
	return s.read(ctx, func(v *snapshot) error {
		d, found, err := v.open(name)
		if err != nil {
			return err
		}
		if found.doctype.Name != "" {
			if _, err := io.WriteString(w, found.doctype.String()+"\n"); err != nil {
				return err
			}
		}
		ctx, stop := context.WithCancelCause(ctx)
		defer stop(nil)
		out := serialize.NewXMLWriter(stopOnFailure{w, stop}, serialize.Parameters{Indent: indent})
		if err = v.sendDocument(ctx, d, selectAll, out); err == nil {
			out.EndLine()
		}
		return cmp.Or(out.Close(), err)
	})
}

// Root returns the name of a document's root element, and the bindings that it declares.
func (s *Store) Root(ctx context.Context, name string) (root xdm.QName, bindings []xdm.Binding, err error) {
	err = s.read(ctx, func(v *snapshot) error {
		d, _, err := v.open(name)
		if err != nil {
			return err
		}
		top, err := v.topLevel(ctx, d)
		for _, r := range top {
			if r.path.kind == xdm.ElementKind {
				root, bindings = r.path.name.QName(), lineage{r}.scope()
			}
		}
		return err
	})
	return root, bindings, err
}

// topLevel returns the rows of the document node's children.
func (v *snapshot) topLevel(ctx context.Context, d *document) ([]row, error) {
	ids, err := v.integers(selectSiblings, d.first, d.last, d.Instances)
	rows := make([]row, len(ids))
	for i := 0; i < len(ids) && err == nil; i++ {
		rows[i], err = v.rowAt(ctx, ids[i])
	}
	return rows, err
}

// stopOnFailure ends the reading when the output fails.
type stopOnFailure struct {
	w    io.Writer
	stop func(error)
}

func (s stopOnFailure) Write(data []byte) (int, error) {
	n, err := s.w.Write(data)
	if err != nil {
		s.stop(err)
	}
	return n, err
}

// treeDoctype returns the declaration as a tree that was read from a file has it, or nil if there is none.
func (d dtd) treeDoctype() (*xdm.Doctype, error) {
	if d.doctype.Name == "" {
		return nil, nil
	}
	if d.doctype.InternalSubset == "" {
		return &d.doctype, nil
	}
	// Reading it again brings back the types of the attributes.
	root, err := xmlread.ParseString(d.doctype.String()+"<no-such-element/>", xmlread.Options{Name: "the stored DOCTYPE"})
	if err != nil {
		return nil, err
	}
	return root.Tree().Doctype, nil
}
