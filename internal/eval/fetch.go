package eval

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func (c *compiler) fetch(e *ast.Fetch, to sink) action {
	var fetcher Fetcher
	if c.options.Fetcher != nil {
		fetcher = c.options.Fetcher(e.From)
	}
	if fetcher == nil {
		c.fail(failure(e.Pos, "", "no source answers %s", e.From))
	}
	args := compileAll(e.Args, func(arg ast.Expr) getter[xdm.Sequence] {
		return mapped(c.collect(c.atomized(arg)), func(f *frame, v value) (xdm.Sequence, error) { return v.sequence(f.run) })
	})
	return func(f *frame) error {
		values, err := evaluateAll(f, args)
		if err != nil {
			return err
		}
		var downstream error
		err = fetcher(f.run.Ctx, values, func(item xdm.Item) error {
			if downstream = to.item(f, item); downstream == nil {
				downstream = f.run.spend(fuelFor(item))
			}
			return downstream
		})
		if downstream != nil {
			return downstream
		}
		return xdm.Placed(err, e.Pos)
	}
}

// fuelFor weighs a fetched item, so that memory is checked in time when the items are large and are kept.
func fuelFor(item xdm.Item) int {
	if n, ok := item.(*xdm.Node); ok {
		return 1 + (n.End()-n.Index())/4
	}
	return 1
}

// row compiles the reading of a variable that is bound to a row.
func (c *compiler) row(v *ast.Var) getter[*xdm.Row] {
	if local := c.vars[v]; local.oneItem {
		return func(f *frame) (*xdm.Row, error) { return f.slots[local.at].one.(*xdm.Row), nil }
	}
	return mapped(c.read(v), func(_ *frame, v value) (*xdm.Row, error) {
		row, _ := v.one.(*xdm.Row)
		return row, nil
	})
}

func (c *compiler) nestedRows(e *ast.NestedRows) getter[value] {
	return mapped(c.row(e.Row), func(_ *frame, row *xdm.Row) (value, error) {
		if row == nil {
			return value{}, nil
		}
		return valueOf(slices.Clip(row.Nested[e.Index])), nil
	})
}

func (c *compiler) cell(e *ast.Cell, to sink) action {
	get, send := c.row(e.Row), cellSender(e, to)
	column, always, skipBlank := e.Column, e.Form == ast.CellString, e.Form == ast.CellText || e.Form == ast.CellTextValue
	return func(f *frame) error {
		row, err := get(f)
		if row == nil {
			return err
		}
		switch cell := &row.Cells[column]; {
		case cell.Null && always:
			return send(f, "")
		case cell.Null, skipBlank && cell.Text == "":
			return nil
		default:
			return send(f, cell.Text)
		}
	}
}

// cellSender makes a node of a cell's text only if the sink needs one.
func cellSender(e *ast.Cell, to sink) func(*frame, string) error {
	name := xdm.Intern(e.Name)
	switch {
	case to.atomizes, e.Form != ast.CellElement && e.Form != ast.CellText:
		return to.untypedSender()
	case to.target == toContent && e.Form == ast.CellText:
		return writeText
	case to.target == toContent:
		return func(f *frame, text string) error {
			f.run.content.textElement(name, text)
			return nil
		}
	}
	return func(f *frame, text string) error {
		var b xdm.Builder
		b.StartElement(name)
		b.Text(text)
		element := b.Finish()
		if e.Form == ast.CellText {
			return to.item(f, element.FirstChild())
		}
		return to.item(f, element)
	}
}
