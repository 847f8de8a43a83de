package shapetest

import (
	"testing"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval"
	"github.com/xylem-mediator/xylem/internal/fn"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
	"github.com/xylem-mediator/xylem/xquery"
)

// Parse returns the tree of a query.
func Parse(t testing.TB, query string) *ast.Module {
	t.Helper()
	module, err := xquery.Parse(query, xquery.Options{File: "q"})
	if err != nil {
		t.Fatalf("%v in\n%s", err, query)
	}
	return module
}

// Documents is a host with the texts of some documents, by name.
type Documents struct {
	fn.Host
	Texts map[string]string
	trees map[string]*xdm.Node
}

// Doc implements fn.Host.
func (d *Documents) Doc(name, _ string) (tree *xdm.Node, err error) {
	if d.trees == nil {
		d.trees = map[string]*xdm.Node{}
	}
	if d.trees[name] == nil {
		d.trees[name], err = xmlread.ParseString(d.Texts[name], xmlread.Options{Name: name})
	}
	return d.trees[name], err
}

// Run evaluates a query and returns each item as XML.
func (d *Documents) Run(t testing.TB, module *ast.Module) (results []string, err error) {
	program, err := eval.Compile(module, eval.Options{})
	if err != nil {
		return nil, err
	}
	err = program.Run(t.Context(), eval.Env{Host: d}, xdm.Items(func(item xdm.Item) error {
		text, err := serialize.String(xdm.Sequence{item}, serialize.Parameters{})
		results = append(results, text)
		return err
	}))
	return results, err
}
