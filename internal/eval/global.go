package eval

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/rewrite"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// global is a variable of the prolog, or the initial context item.
type global struct {
	unit  *unit
	value getter[value]
	label string
	pos   xdm.Pos
	// hoisted marks a value that a rewrite moved out of a function, where its errors can be caught as before.
	hoisted bool
}

type globalState struct {
	value       value
	known, busy bool
}

// uncatchable hides the error of a global variable from a try that happens to read it first.
type uncatchable struct{ error }

// global returns the index of a prolog variable, and has it compiled.
func (c *compiler) global(v *ast.Var) int {
	g := &global{label: "$" + v.Name.String(), pos: v.Global.Pos, hoisted: v.Name.Space == rewrite.Space}
	return c.addGlobal(v.Global, g, func(c *compiler) getter[value] {
		if g.hoisted {
			c.facts.Learn(v.Global.Value)
			return c.value(v.Global.Value)
		}
		initial := c.initializer(v.Global, g.label)
		check := checkDeclared(v, g.pos)
		if !v.Global.External {
			return mapped(initial, check)
		}
		return func(f *frame) (value, error) {
			if given, ok := f.run.env.Vars[v.Name.Expanded()]; ok {
				return external(f, v, valueOf(slices.Clip(given)))
			}
			return mapped(initial, check)(f)
		}
	})
}

func external(f *frame, v *ast.Var, given value) (value, error) {
	if v.Type == nil {
		return given, nil
	}
	return (&conversion{to: *v.Type, what: "$" + v.Name.String(), pos: v.Global.Pos}).apply(f.run, given)
}

func (c *compiler) initializer(decl *ast.Global, label string) getter[value] {
	if decl.Value != nil {
		return c.value(c.prepare(decl.Value, nil))
	}
	return func(*frame) (value, error) {
		return value{}, xdm.Errorf("XPDY0002", "the external variable %s has no value", label).At(decl.Pos).
			WithHint("give it one with --var " + label[1:] + "=VALUE")
	}
}

// contextGlobal returns the index of the global that holds the initial context item, or nothing.
func (c *compiler) contextGlobal() int {
	decl := c.context
	return c.addGlobal(decl, &global{label: "the context item", pos: decl.Pos}, func(c *compiler) getter[value] {
		declared := constant(value{})
		if decl.Value != nil {
			declared = mapped(c.initializer(decl, ""), func(_ *frame, v value) (value, error) {
				if v.one == nil {
					return v, failure(decl.Pos, "XPTY0004", "the context item must be one item, not %s", v.describe())
				}
				return v, nil
			})
		}
		return mapped(func(f *frame) (value, error) {
			if supply := f.run.env.ContextItem; supply != nil && decl.External {
				if item, err := supply(); err != nil || item != nil {
					return value{one: item}, err
				}
			}
			return declared(f)
		}, func(_ *frame, v value) (value, error) {
			for _, required := range decl.Types {
				if v.one != nil && !required.MatchesItem(v.one) {
					return v, failure(decl.Pos, "XPTY0004", "the context item must be %s, not %s", required, v.describe())
				}
			}
			return v, nil
		})
	})
}

func (c *compiler) addGlobal(decl *ast.Global, g *global, compile func(*compiler) getter[value]) int {
	index, known := c.globalIndex[decl]
	if !known {
		index = len(c.program.globals)
		c.globalIndex[decl] = index
		c.program.globals = append(c.program.globals, g)
		g.unit = c.later(initialFocus, func(c *compiler) { g.value = compile(c) })
	}
	return index
}

// global returns the value of a global, which is worked out once.
func (r *run) global(index int) (value, error) {
	state := &r.globals[index]
	if state.known {
		return state.value, nil
	}
	g := r.program.globals[index]
	if state.busy && !g.hoisted {
		return value{}, uncatchable{failure(g.pos, "XQDY0054", "%s depends on itself", g.label)}
	}
	state.busy = true
	v, err := g.value(r.newFrame(g.unit))
	*state = globalState{value: v, known: err == nil}
	if _, catchable := asCatchable(err); catchable && !g.hoisted {
		return v, uncatchable{err}
	}
	return v, err
}
