package viewtree

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/pushdown"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

const rowElement = "tuple"

// baseView returns the tree of a table, as in figure 5 of the mediator paper:
//
//	document { <Table>{ for $row in the table return <tuple>its cells</tuple> }</Table> }
func baseView(target *Target) ast.Expr {
	at := ast.At{Static: &xdm.Static{}}
	table := target.Document
	row := tree.NewVar(table.Root)
	tuple := &ast.Element{At: at, Name: xdm.QName{Local: rowElement}}
	for i, column := range table.Columns {
		tuple.Content = append(tuple.Content, &ast.Cell{At: at, Row: row, Column: i, Name: xdm.QName{Local: column.Element}})
	}
	rows := tree.Each(row, &ast.Fetch{At: at, From: scanOf(target)}, tuple)
	return &ast.Document{At: at, Content: &ast.Element{At: at, Name: xdm.QName{Local: table.Root}, Content: []ast.Expr{rows}}}
}

func scanOf(target *Target) *pushdown.Scan {
	return &pushdown.Scan{Source: target.Source, Session: target.Session, Document: target.Document}
}

// rowAndKey returns the name of a table's rows, if it is theirs alone, and that of a column whose text identifies them.
func rowAndKey(table *wrappers.Document) (row, key string) {
	if table.Root == rowElement || slices.ContainsFunc(table.Columns, func(c wrappers.Column) bool { return c.Element == rowElement }) {
		return "", ""
	}
	if len(table.Key) == 1 {
		if column := table.Columns[table.Key[0]]; column.Type == xdm.TypeString || column.Type == xdm.TypeInteger {
			key = column.Element
		}
	}
	return rowElement, key
}
