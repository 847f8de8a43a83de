package ast

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Format prints a tree as indented XQuery, for people to read. Distinct variables of one name are told apart as
// $x, $x_2 and so on.
func Format(e Expr) string { return printed(e, false) }

// Inline is Format on one line.
func Inline(e Expr) string { return printed(e, true) }

func printed(e Expr, flat bool) string {
	p := &printer{names: map[*Var]string{}, uses: map[string]int{}}
	var out page
	out.write(group(p.expr(e)), 0, flat)
	return out.String()
}

// printer names variables in the order in which it meets them.
type printer struct {
	names map[*Var]string
	uses  map[string]int
}

func (p *printer) variable(v *Var) string {
	if p.names[v] == "" {
		base := "$" + formatName(v.Name)
		name := base
		for p.uses[name] > 0 {
			p.uses[base]++
			name = base + "_" + strconv.Itoa(p.uses[base])
		}
		p.uses[name], p.names[v] = 1, name
	}
	return p.names[v]
}

// declared prints a variable where it is bound.
func (p *printer) declared(v *Var) string { return p.variable(v) + formatType(v.Type) }

// optional prints a variable that may be absent, after its keyword.
func (p *printer) optional(keyword string, v *Var) string {
	if v == nil {
		return ""
	}
	return keyword + p.variable(v)
}

func formatType(t *xdm.SequenceType) string {
	if t == nil {
		return ""
	}
	return " as " + t.String()
}

func formatName(name xdm.QName) string {
	if name.Prefix == "" && name.Space != "" {
		return "Q{" + name.Space + "}" + name.Local
	}
	return name.String()
}

func functionName(name xdm.QName) string {
	if name.Space == xdm.FnSpace {
		return name.Local
	}
	return formatName(name)
}

// level is the precedence of an expression's outermost operator.
func level(e Expr) int {
	switch e := e.(type) {
	case *FLWOR, *If, *Quantified, *Switch, *Typeswitch, *Try:
		return levelSingle
	case *Binary:
		return e.Op.Precedence()
	case *InstanceOf, *Treat:
		return levelTyped
	case *Cast:
		if !isConstructorCall(e) {
			return levelTyped
		}
	case *Unary:
		return levelUnary
	case *SimpleMap:
		return levelMap
	case *Step, *Path, *Cell, *NestedRows:
		return levelPath
	}
	return levelPostfix
}

func isConstructorCall(e *Cast) bool { return e.Optional && !e.Castable }

// operand prints e, in parentheses if it binds less tightly than least.
func (p *printer) operand(e Expr, least int) block {
	if level(e) < least {
		return bracketed("(", p.expr(e), ")")
	}
	return p.expr(e)
}

func (p *printer) exprs(all []Expr) block { return commas(each(all, p.expr)) }

func each[T any](all []T, show func(T) block) []block {
	blocks := make([]block, len(all))
	for i, member := range all {
		blocks[i] = show(member)
	}
	return blocks
}

// within prints e inside brackets, where a comma list needs no parentheses.
func (p *printer) within(open string, e Expr, closer string) block {
	if sequence, ok := e.(*Sequence); ok {
		return bracketed(open, p.exprs(sequence.Items), closer)
	}
	return bracketed(open, p.expr(e), closer)
}

func (p *printer) expr(e Expr) block {
	switch e := e.(type) {
	case nil:
		return text("?")
	case *Literal:
		return text(formatLiteral(e.Value))
	case *VarRef:
		return text(p.variable(e.Var))
	case *ContextItem:
		return text(".")
	case *Sequence:
		return p.within("(", e, ")")
	case *Root, *Step, *Path, *SimpleMap, *Filter, *Lookup:
		return p.navigation(e)
	case *Binary, *Unary, *InstanceOf, *Treat, *Cast:
		return p.operation(e)
	case *Call, *FuncRef, *InlineFunc, *DynamicCall, *Map, *Array:
		return p.function(e)
	case *Element, *Document, *Leaf:
		return p.constructor(e)
	case *Fetch, *Cell, *NestedRows:
		return p.fetched(e)
	}
	return p.control(e)
}

func formatLiteral(value xdm.Atomic) string {
	switch s := value.String(); value.Type() {
	case xdm.TypeString:
		return quote(s)
	case xdm.TypeInteger:
		return s
	case xdm.TypeBoolean:
		return s + "()"
	case xdm.TypeDecimal:
		if strings.Contains(s, ".") {
			return s
		}
		return s + ".0"
	case xdm.TypeDouble:
		if f := xdm.Float64(value); !math.IsInf(f, 0) && !math.IsNaN(f) {
			mantissa, exponent, _ := strings.Cut(s, "E")
			return mantissa + "e" + cmp.Or(exponent, "0")
		}
	}
	return value.Type().String() + "(" + quote(value.String()) + ")"
}

func quote(s string) string {
	if strings.ContainsAny(s, "\"&\n\r\t") {
		s = strings.NewReplacer(`"`, `""`, "&", "&amp;", "\n", "&#10;", "\r", "&#13;", "\t", "&#9;").Replace(s)
	}
	return `"` + s + `"`
}

func (p *printer) navigation(e Expr) block {
	switch e := e.(type) {
	case *Root:
		if _, ok := e.Input.(*ContextItem); ok {
			return text("(/)")
		}
		return p.within("root(", e.Input, ")")
	case *Step:
		return p.step(e)
	case *Path:
		return list(p.beforeSlash(e.Left), text("/"), p.operand(e.Right, levelPostfix))
	case *SimpleMap:
		return list(p.operand(e.Left, levelMap), text(" ! "), p.operand(e.Right, levelPath))
	case *Filter:
		return list(p.operand(e.Input, levelPostfix), p.within("[", e.Predicate, "]"))
	}
	lookup := e.(*Lookup)
	if lookup.Key == nil {
		return list(p.operand(lookup.Input, levelPostfix), text("?*"))
	}
	return list(p.operand(lookup.Input, levelPostfix), p.within("?(", lookup.Key, ")"))
}

func (p *printer) beforeSlash(e Expr) block {
	if root, ok := e.(*Root); ok {
		if _, ok := root.Input.(*ContextItem); ok {
			return text("")
		}
	}
	return p.operand(e, levelPath)
}

func (p *printer) step(e *Step) block {
	axis, test := e.Axis.String()+"::", e.Test.String()
	principal := xdm.ElementKind
	if e.Axis == AttributeAxis {
		principal = xdm.AttributeKind
	}
	if e.Test.Kind == principal && e.Test.Annotation == nil {
		test = e.Test.Name.String()
	}
	_, relative := e.Input.(*ContextItem)
	switch {
	case e.Axis == Child && e.Test.Kind != xdm.AttributeKind && e.Test.Kind != xdm.NamespaceKind:
		axis = ""
	case e.Axis == AttributeAxis:
		axis = "@"
	case e.Axis == Parent && e.Test.Kind == xdm.AnyKind:
		axis, test = "", ".."
	case e.Axis == Descendant && e.Test.Kind == principal && len(e.Predicates) == 0 && !relative:
		axis = "/"
	}
	parts := []block{text(axis + test)}
	if !relative {
		parts = []block{p.beforeSlash(e.Input), text("/" + axis + test)}
	}
	for _, predicate := range e.Predicates {
		parts = append(parts, p.within("[", predicate, "]"))
	}
	return list(parts...)
}

func (p *printer) operation(e Expr) block {
	switch e := e.(type) {
	case *Binary:
		return group(p.binary(e))
	case *Unary:
		if e.Negate {
			return list(text("-"), p.operand(e.Operand, levelMap))
		}
		return list(text("+"), p.operand(e.Operand, levelMap))
	case *InstanceOf:
		return list(p.operand(e.Operand, levelUnary), text(" instance of "+e.Type.String()))
	case *Treat:
		return list(p.operand(e.Operand, levelUnary), text(" treat as "+e.Type.String()))
	}
	cast := e.(*Cast)
	suffix := " cast as " + cast.Type.String()
	switch {
	case isConstructorCall(cast):
		return bracketed(cast.Type.String()+"(", p.expr(cast.Operand), ")")
	case cast.Castable && cast.Optional:
		suffix = " castable as " + cast.Type.String() + "?"
	case cast.Castable:
		suffix = " castable as " + cast.Type.String()
	}
	return list(p.operand(cast.Operand, levelUnary), text(suffix))
}

// binary lays out a chain of operators of one level as one group.
func (p *printer) binary(e *Binary) block {
	operand := func(e Expr, least int) block {
		if level(e) == levelTyped {
			least = levelUnary // A "*" or "+" after a type would be read as a part of it.
		}
		return p.operand(e, least)
	}
	var left block
	if inner, ok := e.Left.(*Binary); ok && e.Op.Chains() && level(inner) == level(e) {
		left = p.binary(inner)
	} else {
		left = operand(e.Left, level(e)+1)
	}
	gap := spaceOrBreak
	if !e.Op.Chains() {
		gap = text(" ")
	}
	return list(left, gap, text(string(e.Op)+" "), operand(e.Right, level(e)+1))
}

func (p *printer) function(e Expr) block {
	switch e := e.(type) {
	case *Call:
		return bracketed(functionName(e.Name)+"(", p.exprs(e.Args), ")")
	case *FuncRef:
		return text(fmt.Sprintf("%s#%d", functionName(e.Name), e.Arity))
	case *DynamicCall:
		return list(p.operand(e.Callee, levelPostfix), bracketed("(", p.exprs(e.Args), ")"))
	case *InlineFunc:
		params := commas(each(e.Func.Params, func(v *Var) block { return text(p.declared(v)) }))
		return list(bracketed("function(", params, ")"+formatType(e.Func.Result)), p.within(" {", e.Func.Body, "}"))
	case *Map:
		entries := make([]block, len(e.Keys))
		for i, key := range e.Keys {
			entries[i] = list(p.expr(key), text(": "), p.expr(e.Values[i]))
		}
		return bracketed("map {", commas(entries), "}")
	}
	array := e.(*Array)
	if array.Curly {
		return p.within("array {", array.Members[0], "}")
	}
	return bracketed("[", p.exprs(array.Members), "]")
}

func (p *printer) fetched(e Expr) block {
	switch e := e.(type) {
	case *Fetch:
		if len(e.Args) == 0 {
			return text(e.From.String())
		}
		return bracketed(e.From.String()+"(", p.exprs(e.Args), ")")
	case *NestedRows:
		return text(fmt.Sprintf("%s/nested-rows(%d)", p.variable(e.Row), e.Index+1))
	}
	cell := e.(*Cell)
	form := [...]string{
		CellElement: "%s", CellText: "%s/text()", CellValue: "data(%s)", CellTextValue: "data(%s/text())",
		CellString: "string(%s)",
	}[cell.Form]
	return text(fmt.Sprintf(form, p.variable(cell.Row)+"/"+formatName(cell.Name)))
}
