package xylem

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/files"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree"
	"github.com/xylem-mediator/xylem/wrappers/file"
)

// Document is a whole file or result in memory, for Diff and Patch. It is immutable.
type Document struct {
	m    *Mediator
	name string
	root *xdm.Node
	// options are the keys and ignored paths that its view declares, or gets from what it reads.
	options diff.Options
}

// tableRoot replaces the root name that a table would take from its file, so that a file's name is no change.
const tableRoot = "table"

// ReadDocument reads a file in any format that doc reads. The path "-" is Options.Stdin.
// The root element of a table or of JSON is called table.
func (m *Mediator) ReadDocument(ctx context.Context, path string, options Options) (_ *Document, err error) {
	defer m.guard(&err)
	return m.readDocument(ctx, path, tableRoot, options)
}

// readDocument gives the root element a name, in a format that has none of its own.
func (m *Mediator) readDocument(ctx context.Context, path, root string, options Options) (_ *Document, err error) {
	described, key := file.Options{Name: root, Path: path}, m.absolute(path)
	switch {
	case path == files.Stdin:
		described.Reader, key = options.Stdin, path
	case !exists(key):
		return nil, &Error{Message: "there is no file " + path, Hint: nearestFile(path, key), cause: fs.ErrNotExist}
	case files.IsCollection(key):
		return nil, &Error{Message: path + " stands for several files, not one document"}
	}
	options.Context, options.NoPushdown = path, true
	static := &xdm.Static{}
	module := &ast.Module{Body: &ast.ContextItem{At: ast.At{Static: static}}, Static: static}
	whole := &Query{m: m, parsed: &parsed{module: module}}
	d := &Document{m: m, name: files.DisplayName(path)}
	_, err = m.withRun(ctx, options, func(r *run) (err error) {
		r.files[key] = &source{name: d.name, kind: "file", wrapper: file.New(described)}
		d.root, err = r.build(whole)
		return err
	})
	if err != nil {
		return nil, err
	}
	return d, nil
}

// Document runs the query and keeps its result, with the keys and ignored paths that the query declares in the options
// xy:key and xy:ignore, and the keys that follow from the views and the primary keys that it reads.
func (q *Query) Document(ctx context.Context, options Options) (_ *Document, err error) {
	defer q.m.guard(&err)
	d := &Document{m: q.m, name: "result", options: declaredOptions(q.module)}
	if err := d.options.Check(); err != nil {
		return nil, err
	}
	_, err = q.m.withRun(ctx, options, func(r *run) error {
		vars, err := convertVars(options.Vars)
		if err != nil {
			return err
		}
		if d.root, err = r.build(q); err != nil {
			return err
		}
		certain, likely, err := viewtree.Keys(ctx, q.module, r, viewtree.Options{Vars: vars})
		if err != nil {
			return err
		}
		d.options.Namespaces = r.keyNamespaces(d.options.Namespaces)
		inherited, err := diff.Identifying(d.root, likely, d.options.Namespaces, q.m.limits)
		d.options.Keys = slices.Concat(inherited, certain, d.options.Keys)
		return err
	})
	if err != nil {
		return nil, err
	}
	return d, nil
}

// keyNamespaces adds to a query's own prefixes those under which the run's views declare their keys.
func (r *run) keyNamespaces(own map[string]string) map[string]string {
	all := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(r.targets)) {
		if view := r.targets[name].View; view != nil {
			maps.Copy(all, declaredOptions(view).Namespaces)
		}
	}
	maps.Copy(all, own)
	return all
}

func declaredOptions(module *ast.Module) diff.Options {
	lines := func(option string) (values []string) {
		for line := range strings.Lines(module.Options[xdm.QName{Space: xdm.XylemSpace, Local: option}]) {
			if line = strings.TrimSpace(line); line != "" {
				values = append(values, line)
			}
		}
		return values
	}
	options := diff.Options{Keys: lines("key"), Ignore: lines("ignore")}
	if options.Keys != nil || options.Ignore != nil {
		options.Namespaces = module.Static.Namespaces
	}
	return options
}

// build returns a query's result under one document node. Atomic values become lines of text.
func (r *run) build(q *Query) (*xdm.Node, error) {
	p, vars, err := r.compose(q)
	if err != nil {
		return nil, err
	}
	var items xdm.Sequence
	err = r.tag(p, vars, xdm.Items(func(item xdm.Item) error {
		items = append(items, item)
		return nil
	}))
	if err != nil {
		return nil, err
	}
	var b xdm.Builder
	b.StartDocument()
	for _, item := range items {
		node, _ := item.(*xdm.Node)
		switch value, isAtomic := item.(xdm.Atomic); {
		case isAtomic:
			b.Text(value.String() + "\n")
		case node == nil || node.Kind() == xdm.AttributeKind || node.Kind() == xdm.NamespaceKind:
			return nil, fmt.Errorf("a result that holds an item of the type %s is no document", Item{item}.Type())
		case node.Kind() == xdm.DocumentKind && len(items) == 1:
			return node, nil
		default:
			node.Send(&b)
		}
	}
	return b.Finish(), nil
}

// Write writes the document as XML in UTF-8, with its document type declaration and a final line feed.
func (d *Document) Write(w io.Writer, indent bool) (err error) {
	defer d.m.guard(&err)
	if doctype := d.root.Tree().Doctype; doctype != nil {
		if _, err := fmt.Fprintln(w, doctype); err != nil {
			return err
		}
	}
	out := serialize.NewXMLWriter(w, serialize.Parameters{Indent: indent})
	d.root.Send(out)
	out.EndLine()
	return out.Close()
}
