package eval_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery"
)

// The nodes that only composition makes are spelled in tests as calls of these functions.
const composed = `
	declare function local:fetch($source) { () };
	declare function local:fetch($source, $arg) { () };
	declare function local:cell($row, $column, $form) { () };
	declare function local:nested($row) { () };
	declare function local:lookahead($size, $announce) { () };
`

var cellForms = map[string]ast.CellForm{
	"element": ast.CellElement, "text": ast.CellText, "value": ast.CellValue, "text-value": ast.CellTextValue, "string": ast.CellString,
}

func compose(e ast.Expr) ast.Expr {
	e = ast.MapChildren(e, compose)
	if flwor, ok := e.(*ast.FLWOR); ok {
		for i, clause := range flwor.Clauses {
			if where, ok := clause.(*ast.Where); ok {
				if call, ok := where.Cond.(*ast.Call); ok && call.Name.Local == "lookahead" {
					flwor.Clauses[i] = &ast.Lookahead{Size: number(call.Args[0]), Announce: call.Args[1]}
				}
			}
		}
	}
	if call, ok := e.(*ast.Call); ok && call.Func != nil {
		switch args := call.Args; call.Name.Local {
		case "fetch":
			return &ast.Fetch{At: call.At, From: args[0].(*ast.Literal).Value, Args: args[1:]}
		case "cell":
			form := cellForms[args[2].(*ast.Literal).Value.String()]
			return &ast.Cell{At: call.At, Row: args[0].(*ast.VarRef).Var, Column: number(args[1]), Name: xdm.QName{Local: "c"}, Form: form}
		case "nested":
			return &ast.NestedRows{At: call.At, Row: args[0].(*ast.VarRef).Var}
		}
	}
	return e
}

func number(e ast.Expr) int { return int(e.(*ast.Literal).Value.(xdm.Integer)) }

// sources stands in for the tagger.
type sources map[string]eval.Fetcher

func (s sources) compile(t testing.TB, query string, plain bool) *eval.Program {
	t.Helper()
	if len(s) > 0 {
		query = composed + query
	}
	m, err := xquery.Parse(query, xquery.Options{File: "query"})
	if err != nil {
		t.Fatalf("%s\n%v", query, err)
	}
	m.Body = compose(m.Body)
	for _, f := range m.Funcs {
		f.Body = compose(f.Body)
	}
	program, err := eval.Compile(m, eval.Options{Plain: plain, Fetcher: func(r ast.Request) eval.Fetcher { return s[r.String()] }})
	if err != nil {
		t.Fatalf("%s\n%v", query, err)
	}
	return program
}

// printer writes items as XML or as strings, with spaces between.
type printer struct{ parts []string }

func (p *printer) Item(item xdm.Item) error {
	if atom, ok := item.(xdm.Atomic); ok {
		p.parts = append(p.parts, atom.String())
		return nil
	}
	text, err := serialize.String(xdm.Sequence{item}, serialize.Parameters{})
	p.parts = append(p.parts, text)
	return err
}

func (p *printer) Element(write func(xdm.Writer) error) error {
	return xdm.Items(p.Item).Element(write)
}

func run(ctx context.Context, program *eval.Program, env eval.Env) (string, error) {
	var out printer
	err := program.Run(ctx, env, &out)
	return strings.Join(out.parts, " "), err
}

// answer is the printed result, or the code of the error.
func (s sources) answer(t testing.TB, query string, plain bool) string {
	t.Helper()
	text, err := run(t.Context(), s.compile(t, query, plain), eval.Env{})
	if fault, ok := errors.AsType[*xdm.Error](err); ok && fault.Code.Local != "" {
		if fault.Place.Line == 0 {
			t.Errorf("%s\nhas an error without a place: %v", query, err)
		}
		return "error " + fault.Code.Local
	}
	if err != nil {
		t.Fatalf("%s\n%v", query, err)
	}
	return text
}

// counter is a source that notes how it is used.
type counter struct {
	size         int
	item         func(i int) xdm.Item
	calls, taken int
}

func integers(size int) *counter {
	return &counter{size: size, item: func(i int) xdm.Item { return xdm.Integer(i + 1) }}
}

func (c *counter) fetch(_ context.Context, _ []xdm.Sequence, yield func(xdm.Item) error) error {
	c.calls++
	for i := range c.size {
		c.taken++
		if err := yield(c.item(i)); err != nil {
			return err
		}
	}
	return nil
}

// discard is an Output and a Writer that drops everything.
type discard struct{}

func (discard) Item(xdm.Item) error                        { return nil }
func (discard) Element(write func(xdm.Writer) error) error { return write(discard{}) }
func (discard) StartElement(xdm.Name)                      {}
func (discard) Namespace(xdm.Binding)                      {}
func (discard) Attribute(xdm.Name, string)                 {}
func (discard) EndElement()                                {}
func (discard) Text(string)                                {}
func (discard) Comment(string)                             {}
func (discard) PI(_, _ string)                             {}
