package file

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/files"
	"github.com/xylem-mediator/xylem/internal/tabular"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// noIndex is why a file takes no condition.
const noIndex = "a file has no index, so it is read from start to end"

// tableSession serves the tables of one file.
type tableSession struct {
	source *Source
	run    *wrappers.Run
	format string
	// open starts a pass over one of the documents. Its release closes the file, if that is not kept.
	open func(ctx context.Context, document string) (table *tabular.Table, release func(), err error)
	// root names a document's root element.
	root  func(document string) string
	close func() error
}

func (s *tableSession) Document(ctx context.Context, name string) (*wrappers.Document, error) {
	table, release, err := s.open(ctx, name)
	if err != nil {
		return nil, err
	}
	defer release()
	document := &wrappers.Document{Name: name, Root: s.root(name)}
	for _, column := range table.Columns {
		document.Columns = append(document.Columns, wrappers.Column{
			Name: column, Element: xdm.EscapeName(column), Type: xdm.TypeString, Nullable: true,
		})
	}
	return document, nil
}

func (s *tableSession) Translate(_ context.Context, request *wrappers.Request) (*wrappers.Statement, error) {
	if len(request.From) != 1 || request.Exact && len(request.Where) > 0 || request.Limit > 0 ||
		len(request.GroupBy)+len(request.OrderBy) > 0 {
		return nil, &wrappers.Refusal{Reason: noIndex}
	}
	document := request.From[0].Document
	columns, names := make([]int, len(request.Select)), make([]string, len(request.Select))
	for i, term := range request.Select {
		field, ok := term.(wrappers.Field)
		if !ok || field.Numeric || field.Blank != wrappers.AsStored {
			return nil, &wrappers.Refusal{Reason: "a file gives its cells as they are, and computes nothing"}
		}
		columns[i], names[i] = field.Column, document.Columns[field.Column].Name
	}
	text := fmt.Sprintf("read %s as %s, row by row", files.DisplayName(s.source.options.Path), s.format)
	if len(names) > 0 {
		text += ", for " + strings.Join(names, ", ")
	}
	return &wrappers.Statement{
		Text:     text,
		Verdicts: slices.Repeat([]wrappers.Verdict{{Grade: wrappers.Refused, Reason: noIndex}}, len(request.Where)),
		Open: func(ctx context.Context, _ []xdm.Sequence) (wrappers.Cursor, error) {
			return s.scan(ctx, document, columns)
		},
	}, nil
}

func (s *tableSession) scan(ctx context.Context, document *wrappers.Document, columns []int) (wrappers.Cursor, error) {
	s.run.Statements.Add(1)
	table, release, err := s.reopen(ctx, document)
	if err != nil {
		return nil, err
	}
	return &tableCursor{table: table, columns: columns, release: release, run: s.run}, nil
}

func (s *tableSession) reopen(ctx context.Context, document *wrappers.Document) (*tabular.Table, func(), error) {
	table, release, err := s.open(ctx, document.Name)
	if err != nil {
		return nil, nil, err
	}
	if !slices.EqualFunc(table.Columns, document.Columns, func(name string, was wrappers.Column) bool { return name == was.Name }) {
		release()
		return nil, nil, xdm.Errorf("", "the header of %s changed while the query ran", s.source.options.Path)
	}
	return table, release, nil
}

// Rows shows a table's rows to visit until that returns false. It is no statement, and is not counted as one.
func (s *tableSession) Rows(ctx context.Context, document *wrappers.Document, visit func([]xdm.Cell) bool) error {
	table, release, err := s.reopen(ctx, document)
	if err != nil {
		return err
	}
	defer release()
	for all := allColumns(table); ; {
		if cells, err := table.Next(all); cells == nil || !visit(cells) {
			return err
		}
	}
}

func allColumns(table *tabular.Table) []int {
	all := make([]int, len(table.Columns))
	for i := range all {
		all[i] = i
	}
	return all
}

func (s *tableSession) Close() error {
	if s.close == nil {
		return nil
	}
	return s.close()
}

type tableCursor struct {
	table   *tabular.Table
	columns []int
	release func()
	run     *wrappers.Run
}

func (c *tableCursor) Next() (xdm.Item, error) {
	cells, err := c.table.Next(c.columns)
	if cells == nil {
		return nil, err
	}
	c.run.Rows.Add(1)
	return &xdm.Row{Cells: cells}, nil
}

func (c *tableCursor) Close() error {
	c.release()
	return nil
}

// sendTable sends a table as a document, which is how it takes part in a collection.
func sendTable(table *tabular.Table, root string, w xdm.Writer) error {
	defer table.Close()
	tuple := xdm.LocalName("tuple")
	all, names := allColumns(table), make([]xdm.Name, len(table.Columns))
	for i, column := range table.Columns {
		names[i] = xdm.LocalName(xdm.EscapeName(column))
	}
	w.StartElement(xdm.LocalName(root))
	for {
		cells, err := table.Next(all)
		if err != nil {
			return err
		}
		if cells == nil {
			w.EndElement()
			return nil
		}
		xdm.WriteCells(w, tuple, names, cells)
	}
}
