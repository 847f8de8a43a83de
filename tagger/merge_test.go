package tagger

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval"
	"github.com/xylem-mediator/xylem/internal/output"
	"github.com/xylem-mediator/xylem/internal/plan"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

type heldRows []xdm.Row

func (h *heldRows) Next() (xdm.Item, error) {
	if len(*h) == 0 {
		return nil, nil
	}
	row := &(*h)[0]
	*h = (*h)[1:]
	return row, nil
}

func (*heldRows) Close() error { return nil }

// statement returns rows that are given as "key value".
func statement(texts ...string) *wrappers.Statement {
	rows := make(heldRows, len(texts))
	for i, text := range texts {
		key, value, _ := strings.Cut(text, " ")
		rows[i].Cells = []xdm.Cell{{Text: key}, {Text: value}}
	}
	return &wrappers.Statement{Open: func(context.Context, []xdm.Sequence) (wrappers.Cursor, error) {
		cursor := rows
		return &cursor, nil
	}}
}

// nested plans: for $outer in parents return <p>{ its value, and that of each of its children }</p>
func nested(parents, children []string) *plan.Plan {
	at, outer, inner := ast.At{Static: &xdm.Static{}}, &ast.Var{}, &ast.Var{}
	access := &plan.Access{Statement: statement(parents...), Nested: []*plan.Access{{Statement: statement(children...), ParentKeys: 1}}}
	each := func(v *ast.Var, in, body ast.Expr) ast.Expr {
		return &ast.FLWOR{At: at, Clauses: []ast.Clause{&ast.For{Var: v, In: in}}, Return: body}
	}
	body := each(outer, &ast.Fetch{At: at, From: access}, &ast.Element{At: at, Name: xdm.QName{Local: "p"}, Content: []ast.Expr{
		&ast.Cell{At: at, Row: outer, Column: 1, Form: ast.CellText},
		each(inner, &ast.NestedRows{At: at, Row: outer}, &ast.Cell{At: at, Row: inner, Column: 1, Name: xdm.QName{Local: "c"}}),
	}})
	return &plan.Plan{Module: &ast.Module{Body: body, Static: at.Static}}
}

func write(w io.Writer, p *plan.Plan) error {
	out, err := output.New(w, output.Settings{})
	if err == nil {
		err = Run(context.Background(), p, eval.Env{}, out)
	}
	if err == nil {
		err = out.Finish()
	}
	return err
}

func TestMergeGivesEachParentItsRows(t *testing.T) {
	var out strings.Builder
	err := write(&out, nested([]string{"9 a", "3 b", "5 c"}, []string{"9 x", "9 y", "5 z"}))
	if want := "<p>a<c>x</c><c>y</c></p>\n<p>b</p>\n<p>c<c>z</c></p>\n"; err != nil || out.String() != want {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

func TestRowsWithoutAParentAreAnError(t *testing.T) {
	if err := write(io.Discard, nested([]string{"1 a", "2 b"}, []string{"2 x", "1 y"})); err == nil || !strings.Contains(err.Error(), "do not line up") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkMergeAndTag(b *testing.B) {
	var parents, children []string
	for i := range 100_000 {
		if children = append(children, fmt.Sprint(i/10, " ", i)); i%10 == 0 {
			parents = append(parents, strconv.Itoa(i/10)+" a & b")
		}
	}
	p := nested(parents, children)
	b.ReportAllocs()
	for b.Loop() {
		if err := write(io.Discard, p); err != nil {
			b.Fatal(err)
		}
	}
}
