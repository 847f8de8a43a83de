package viewtree

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/flow"
	"github.com/xylem-mediator/xylem/viewtree/internal/pushdown"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

const rowElement = "tuple"

// baseView returns the tree of a table, as in figure 5 of the mediator paper:
//
//	document { <Table>{ for $row in the table return <tuple>its cells</tuple> }</Table> }
//
// It leaves out the columns that are not needed.
func baseView(target *Target, needs *projection.Needs) ast.Expr {
	at := ast.At{Static: &xdm.Static{}}
	table := target.Document
	row := tree.NewVar(table.Root)
	tuple := &ast.Element{At: at, Name: xdm.QName{Local: rowElement}}
	for i, column := range table.Columns {
		if name := (xdm.QName{Local: column.Element}); needs.Includes(xdm.QName{Local: table.Root}, tuple.Name, name) {
			tuple.Content = append(tuple.Content, &ast.Cell{At: at, Row: row, Column: i, Name: name})
		}
	}
	rows := tree.Each(row, &ast.Fetch{At: at, From: scanOf(target)}, tuple)
	return &ast.Document{At: at, Content: &ast.Element{At: at, Name: xdm.QName{Local: table.Root}, Content: []ast.Expr{rows}}}
}

func scanOf(target *Target) *pushdown.Scan {
	return &pushdown.Scan{Source: target.Source, Session: target.Session, Document: target.Document}
}

// describeRows tells the analysis what a table's columns promise.
func describeRows(origin *flow.Origin, table *wrappers.Document) {
	if table.Root == rowElement || slices.ContainsFunc(table.Columns, func(c wrappers.Column) bool { return c.Element == rowElement }) {
		return
	}
	origin.Row = rowElement
	for i, column := range table.Columns {
		if column.Type == xdm.TypeInteger {
			origin.Integers = append(origin.Integers, column.Element)
		}
		if table.IsIdentifiedBy(i) {
			origin.Key, origin.InKeyOrder = column.Element, table.InKeyOrder
		}
	}
}
