package ast_test

import (
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// The nodes that have a syntax are printed in the golden files of package xquery.

type statement string

func (s statement) String() string { return string(s) }

func TestFormatOfComposedTrees(t *testing.T) {
	outer, inner := &ast.Var{Name: xdm.QName{Local: "row"}}, &ast.Var{Name: xdm.QName{Local: "row"}}
	cell := func(row *ast.Var, form ast.CellForm) ast.Expr {
		return &ast.Cell{Row: row, Name: xdm.QName{Local: "id"}, Form: form}
	}
	tree := &ast.FLWOR{
		Clauses: []ast.Clause{
			&ast.For{Var: outer, In: &ast.Fetch{From: statement("sql1")}},
			&ast.Lookahead{Size: 50, Announce: &ast.Fetch{From: statement("url2"), Args: []ast.Expr{cell(outer, ast.CellValue)}}},
			&ast.For{Var: inner, In: &ast.NestedRows{Row: outer}},
		},
		Return: &ast.Sequence{Items: []ast.Expr{cell(outer, ast.CellElement), cell(inner, ast.CellText), cell(inner, ast.CellString)}},
	}
	const want = `for $row in sql1
look ahead 50 announcing url2(data($row/id))
for $row_2 in $row/nested-rows(1)
return ($row/id, $row_2/id/text(), string($row_2/id))`
	if got := ast.Format(tree); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if got := ast.Inline(tree); got != strings.ReplaceAll(want, "\n", " ") {
		t.Errorf("on one line: %s", got)
	}
}
