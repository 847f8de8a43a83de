// Package probe looks at a source's data where its declarations do not settle the shape.
package probe

import (
	"context"

	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/shape/infer"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// streamer is a session that can send its documents without building them.
type streamer interface {
	Stream(ctx context.Context, w xdm.Writer) error
}

// fileTables is a session over tables in a file, which declare no types.
type fileTables interface {
	Rows(ctx context.Context, document *wrappers.Document, visit func([]xdm.Cell) bool) error
}

// Send writes the whole of a file or a free-form document, or of each one in a collection, to w.
func Send(ctx context.Context, session wrappers.Session, document *wrappers.Document, w xdm.Writer) error {
	if tables, ok := session.(fileTables); ok {
		return sendTable(ctx, tables, document, w)
	}
	if s, ok := session.(streamer); ok {
		return s.Stream(ctx, w)
	}
	return each(ctx, session, &wrappers.Request{From: []*wrappers.Binding{{Document: document, Name: "d"}}}, func(item xdm.Item) {
		item.(*xdm.Node).Send(w)
	})
}

func sendTable(ctx context.Context, tables fileTables, document *wrappers.Document, w xdm.Writer) error {
	tuple, names := xdm.LocalName("tuple"), make([]xdm.Name, len(document.Columns))
	for i, column := range document.Columns {
		names[i] = xdm.LocalName(column.Element)
	}
	w.StartElement(xdm.LocalName(document.Root))
	defer w.EndElement()
	return tables.Rows(ctx, document, func(cells []xdm.Cell) bool {
		xdm.WriteCells(w, tuple, names, cells)
		return true
	})
}

// Types gives the new shape of a table in a file the types of its first rows. It leaves any other table as it is.
func Types(ctx context.Context, session wrappers.Session, document *wrappers.Document, table *shape.Shape, rows int) error {
	tables, ok := session.(fileTables)
	if !ok {
		return nil
	}
	columns := make([]infer.Values, len(document.Columns))
	err := tables.Rows(ctx, document, func(cells []xdm.Cell) bool {
		for i, cell := range cells {
			if !cell.Null {
				columns[i].Add(cell.Text)
			}
		}
		rows--
		return rows > 0
	})
	for i, leaf := range table.Roots[0].Children()[0].Children() {
		*leaf.Text = columns[i].Summary()
		leaf.Text.Column = document.Columns[i].Name
	}
	return err
}

// doubtful reports whether a kind of source can hold, in a column of a type, a value that is not of that type:
// anything in SQLite; NaN, infinity or a date of zeros in PostgreSQL and MySQL.
func doubtful(kind string, t xdm.Type) bool {
	return kind == "sqlite" ||
		(kind == "postgres" || kind == "mysql") && (t == xdm.TypeDate || t == xdm.TypeDateTime) ||
		kind == "postgres" && t == xdm.TypeDecimal
}

// Cells widens the new shape of a table wherever a cell is not of its column's declared type.
// kind is the source's type in the catalog.
func Cells(
	ctx context.Context, kind string, session wrappers.Session, document *wrappers.Document, table *shape.Shape, warn func(*xdm.Error),
) error {
	leaves := table.Roots[0].Children()[0].Children()
	request := &wrappers.Request{From: []*wrappers.Binding{{Document: document, Name: "t"}}}
	var typed []int
	for i, leaf := range leaves {
		if !leaf.Text.AnyText() && doubtful(kind, document.Columns[i].Type) {
			typed, request.Select = append(typed, i), append(request.Select, wrappers.Field{Of: request.From[0], Column: i})
		}
	}
	if len(typed) == 0 {
		return nil
	}
	return each(ctx, session, request, func(item xdm.Item) {
		for i, cell := range item.(*xdm.Row).Cells {
			switch column, value := document.Columns[typed[i]], leaves[typed[i]].Text; {
			case cell.Null || value.AnyText() || fits(cell.Text, column.Type):
			case cell.Text == "":
				value.OrEmpty = true
			default:
				warn(xdm.Errorf("", "the column %q of %s is declared as %s but holds %s, so it is described as text",
					column.Name, document.Name, value.Type, xdm.Quote(cell.Text)))
				*value = shape.Value{Column: column.Name}
			}
		}
	})
}

// fits reports whether validators take a text for a type. They are stricter than a cast on long numbers and on space.
func fits(text string, t xdm.Type) bool {
	name := shape.ValueOfType(t).Type
	if found := shape.TypeOf(text); found != "" && shape.CommonType(found, name) == name {
		return true
	}
	_, err := cast.To(xdm.Untyped(text), t, nil)
	return err == nil && t != xdm.TypeDate && t != xdm.TypeDateTime && text != "+INF" && (len(text) <= 20 || !t.IsNumeric() || t == xdm.TypeDouble)
}

func each(ctx context.Context, session wrappers.Session, request *wrappers.Request, visit func(xdm.Item)) error {
	statement, err := session.Translate(ctx, request)
	if err != nil {
		return err
	}
	cursor, err := statement.Open(ctx, nil)
	if err != nil {
		return err
	}
	defer cursor.Close()
	for {
		item, err := cursor.Next()
		if item == nil || err != nil {
			return err
		}
		visit(item)
	}
}
