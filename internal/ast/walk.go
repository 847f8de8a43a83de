package ast

import "fmt"

// Mapper gives the replacements that Rebuild makes.
type Mapper struct {
	// Expr replaces a child that has the same focus as its parent.
	Expr func(Expr) Expr
	// Focused replaces a child that has a focus of its own, or none. If nil, Expr is used.
	Focused func(Expr) Expr
	// Bind replaces a variable where it is bound, before any child that sees it. If nil, variables stay.
	Bind func(*Var) *Var
}

// MapChildren returns a copy of e with each child replaced.
func MapChildren(e Expr, replace func(Expr) Expr) Expr { return Mapper{Expr: replace}.Rebuild(e) }

// EachChild calls visit for each child of e. The bodies of declared functions and variables are no children.
func EachChild(e Expr, visit func(Expr)) {
	MapChildren(e, func(child Expr) Expr { visit(child); return child })
}

// Inspect visits e and, wherever visit returns true, the nodes below.
func Inspect(e Expr, visit func(Expr) bool) {
	if visit(e) {
		EachChild(e, func(child Expr) { Inspect(child, visit) })
	}
}

// Rebuild returns a copy of e with its children and bound variables replaced. A node without either is returned as is.
func (m Mapper) Rebuild(e Expr) Expr {
	switch e := e.(type) {
	case *Literal, *VarRef, *ContextItem, *FuncRef, *Cell, *NestedRows:
		return e
	case *Root:
		return &Root{e.At, m.one(e.Input)}
	case *Sequence:
		return &Sequence{e.At, mapAll(e.Items, m.one)}
	case *Step:
		return &Step{e.At, m.one(e.Input), e.Axis, e.Test, mapAll(e.Predicates, m.focused)}
	case *Path:
		return &Path{e.At, m.one(e.Left), m.focused(e.Right)}
	case *SimpleMap:
		return &SimpleMap{e.At, m.one(e.Left), m.focused(e.Right)}
	case *Filter:
		return &Filter{e.At, m.one(e.Input), m.focused(e.Predicate)}
	case *Binary:
		return &Binary{e.At, e.Op, m.one(e.Left), m.one(e.Right)}
	case *Unary:
		return &Unary{e.At, e.Negate, m.one(e.Operand)}
	case *If:
		return &If{e.At, m.one(e.Cond), m.one(e.Then), m.one(e.Else)}
	case *Quantified:
		in := m.one(e.In)
		bound := m.bind(e.Var)
		return &Quantified{e.At, e.Every, bound, in, m.one(e.Satisfies)}
	case *Switch:
		return &Switch{e.At, m.one(e.Operand), mapAll(e.Cases, func(c SwitchCase) SwitchCase {
			return SwitchCase{mapAll(c.Values, m.one), m.one(c.Return)}
		}), m.one(e.Default)}
	case *Typeswitch:
		return &Typeswitch{e.At, m.one(e.Operand), mapAll(e.Cases, func(c TypeCase) TypeCase {
			return TypeCase{m.bind(c.Var), c.Types, m.one(c.Return)}
		})}
	case *Try:
		return &Try{e.At, m.one(e.Body), mapAll(e.Catches, func(c Catch) Catch {
			return Catch{c.Codes, mapAll(c.Vars, m.bind), m.one(c.Return)}
		})}
	case *InstanceOf:
		return &InstanceOf{e.At, m.one(e.Operand), e.Type}
	case *Treat:
		return &Treat{e.At, m.one(e.Operand), e.Type}
	case *Cast:
		return &Cast{e.At, m.one(e.Operand), e.Type, e.Optional, e.Castable}
	case *Call:
		return &Call{e.At, e.Name, e.Func, mapAll(e.Args, m.one)}
	case *InlineFunc:
		f := *e.Func
		f.Params = mapAll(f.Params, m.bind)
		f.Body = m.focused(f.Body)
		return &InlineFunc{e.At, &f}
	case *DynamicCall:
		return &DynamicCall{e.At, m.one(e.Callee), mapAll(e.Args, m.one)}
	case *Map:
		return &Map{e.At, mapAll(e.Keys, m.one), mapAll(e.Values, m.one)}
	case *Array:
		return &Array{e.At, mapAll(e.Members, m.one), e.Curly}
	case *Lookup:
		return &Lookup{e.At, m.one(e.Input), m.one(e.Key)}
	case *Element:
		return &Element{e.At, e.Name, m.one(e.NameExpr), e.Namespaces, mapAll(e.Content, m.one), e.Nested}
	case *Document:
		return &Document{e.At, m.one(e.Content)}
	case *Leaf:
		return &Leaf{e.At, e.Kind, e.Name, m.one(e.NameExpr), mapAll(e.Value, m.one)}
	case *FLWOR:
		return &FLWOR{e.At, mapAll(e.Clauses, m.Clause), m.one(e.Return)}
	case *Fetch:
		return &Fetch{e.At, e.From, mapAll(e.Args, m.one)}
	}
	panic(fmt.Sprintf("ast: unknown expression %T", e))
}

// Clause is Rebuild for one clause.
func (m Mapper) Clause(c Clause) Clause {
	switch c := c.(type) {
	case *For:
		in := m.one(c.In)
		return &For{m.bind(c.Var), m.bind(c.Position), c.AllowingEmpty, in}
	case *Let:
		let := m.let(*c)
		return &let
	case *Where:
		return &Where{m.one(c.Cond)}
	case *Count:
		return &Count{m.bind(c.Var)}
	case *GroupBy:
		return &GroupBy{mapAll(c.Keys, func(k GroupKey) GroupKey {
			value := m.one(k.Value)
			return GroupKey{m.bind(k.Var), value, k.Collation}
		}), mapAll(c.Carried, m.let)}
	case *OrderBy:
		return &OrderBy{mapAll(c.Keys, func(k OrderKey) OrderKey {
			k.Value = m.one(k.Value)
			return k
		})}
	case *Window:
		in, start, end := m.one(c.In), m.edge(c.Start), m.edge(c.End)
		return &Window{c.Sliding, c.OnlyEnd, m.bind(c.Var), in, start, end}
	case *Lookahead:
		return &Lookahead{c.Size, m.one(c.Announce)}
	}
	panic(fmt.Sprintf("ast: unknown clause %T", c))
}

func (m Mapper) let(l Let) Let {
	value := m.one(l.Value)
	return Let{m.bind(l.Var), value}
}

func (m Mapper) edge(w *WindowEdge) *WindowEdge {
	if w == nil {
		return nil
	}
	return &WindowEdge{m.bind(w.Item), m.bind(w.Position), m.bind(w.Previous), m.bind(w.Next), m.one(w.When)}
}

func (m Mapper) one(e Expr) Expr {
	if e == nil {
		return nil
	}
	return m.Expr(e)
}

func (m Mapper) focused(e Expr) Expr {
	if m.Focused == nil {
		return m.one(e)
	}
	return m.Focused(e)
}

func (m Mapper) bind(v *Var) *Var {
	if v == nil || m.Bind == nil {
		return v
	}
	return m.Bind(v)
}

func mapAll[T any](list []T, replace func(T) T) []T {
	if len(list) == 0 {
		return nil
	}
	mapped := make([]T, len(list))
	for i, member := range list {
		mapped[i] = replace(member)
	}
	return mapped
}
