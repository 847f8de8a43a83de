package qt3

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/collation"
	"github.com/xylem-mediator/xylem/internal/eval"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery"
)

// patience only keeps a case that hangs from stopping the others.
const patience = 5 * time.Minute

// outcome is what a query gave.
type outcome struct {
	module *ast.Module
	items  xdm.Sequence
	err    error
}

func (h *host) options() xquery.Options {
	opts := xquery.Options{File: h.Name, BaseURI: fileURI(h.path), Namespaces: map[string]string{}, Load: h.loadModules}
	if h.Test.File != "" {
		opts.BaseURI = fileURI(beside(h.path, h.Test.File))
	}
	if base := h.Env.BaseURI; base != nil {
		opts.BaseURI = strings.TrimPrefix(base.URI, "#UNDEFINED")
	}
	for _, n := range h.Env.Namespaces {
		opts.Namespaces[n.Prefix] = n.URI
	}
	return opts
}

// query returns the case's text, after declarations for what its environment sets in the static context.
func (h *host) query() (string, error) {
	text := h.Test.Text
	if h.Test.File != "" {
		content, err := os.ReadFile(beside(h.path, h.Test.File))
		if err != nil {
			return "", err
		}
		text = string(content)
	}
	// The guide lets a driver put its own URI in place of this one.
	caseBlind := strings.NewReplacer("http://www.w3.org/2010/09/qt-fots-catalog/collation/caseblind", collation.UCA+"?strength=secondary")
	return caseBlind.Replace(h.Env.prolog() + text), nil
}

func (e *environment) prolog() string {
	var prolog strings.Builder
	for _, c := range e.Collations {
		if c.Default {
			fmt.Fprintf(&prolog, "declare default collation '%s'; ", c.URI)
		}
	}
	for _, format := range e.DecimalFormats {
		head, properties := "default decimal-format", ""
		for _, a := range format.Attributes {
			switch {
			case a.Name.Space == "xmlns":
				fmt.Fprintf(&prolog, "declare namespace %s = '%s'; ", a.Name.Local, a.Value)
			case a.Name.Local == "name":
				head = "decimal-format " + a.Value
			default:
				properties += " " + a.Name.Local + " = " + ast.Inline(&ast.Literal{Value: xdm.String(a.Value)})
			}
		}
		fmt.Fprintf(&prolog, "declare %s%s; ", head, properties)
	}
	return prolog.String()
}

// dynamicContext evaluates the variables and the context item of the environment.
func (h *host) dynamicContext() (env eval.Env, err error) {
	e := h.Env
	env = eval.Env{Host: h, Vars: map[xdm.QName]xdm.Sequence{}}
	for _, param := range e.Params {
		if env.Vars[param.name()], err = h.evaluate(param.Select, nil); err != nil {
			return env, err
		}
	}
	for _, source := range e.Sources {
		if name, ok := strings.CutPrefix(source.Role, "$"); ok {
			node, err := h.source(source)
			if err != nil {
				return env, err
			}
			env.Vars[xdm.QName{Local: name}] = xdm.Sequence{node}
		}
	}
	if e.ContextItem != nil {
		items, err := h.evaluate(e.ContextItem.Select, nil)
		env.ContextItem = func() (xdm.Item, error) { return items[0], nil }
		return env, err
	}
	return env, nil
}

// evaluate runs an expression of the catalog.
func (h *host) evaluate(text string, vars map[xdm.QName]xdm.Sequence) (xdm.Sequence, error) {
	o := h.run(text, eval.Env{Host: h, Vars: vars}, evaluatePlainly)
	return o.items, o.err
}

// engine is a way to run a module.
type engine func(ctx context.Context, module *ast.Module, env eval.Env, out xdm.Output) error

func evaluatePlainly(ctx context.Context, module *ast.Module, env eval.Env, out xdm.Output) error {
	program, err := eval.Compile(module, eval.Options{Plain: true})
	if err != nil {
		return err
	}
	return program.Run(ctx, env, out)
}

func (h *host) run(text string, env eval.Env, run engine) (o outcome) {
	opts := h.options()
	for name := range env.Vars {
		opts.Variables = append(opts.Variables, name)
	}
	if o.module, o.err = xquery.Parse(text, opts); o.err != nil {
		return o
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	env.Now = time.Now().UTC()
	o.err = run(ctx, o.module, env, xdm.Items(func(item xdm.Item) error {
		o.items = append(o.items, item)
		return nil
	}))
	return o
}
