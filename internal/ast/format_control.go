package ast

import (
	"fmt"
	"strings"
)

// control prints the expressions that are made of clauses.
func (p *printer) control(e Expr) block {
	switch e := e.(type) {
	case *FLWOR:
		clauses := each(e.Clauses, p.clause)
		return group(joined(append(clauses, hanging(text("return"), p.expr(e.Return))), mustBreak))
	case *If:
		return group(p.within("if (", e.Cond, ")"), spaceOrBreak, hanging(text("then"), p.expr(e.Then)),
			spaceOrBreak, hanging(text("else"), p.expr(e.Else)))
	case *Quantified:
		keyword := "some "
		if e.Every {
			keyword = "every "
		}
		return group(hanging(text(keyword+p.declared(e.Var)+" in"), p.expr(e.In)),
			spaceOrBreak, hanging(text("satisfies"), p.expr(e.Satisfies)))
	case *Switch:
		head, cases := p.within("switch (", e.Operand, ")"), each(e.Cases, p.switchCase)
		return hanging(head, joined(append(cases, hanging(text("default return"), p.expr(e.Default))), mustBreak))
	case *Typeswitch:
		return hanging(p.within("typeswitch (", e.Operand, ")"), joined(each(e.Cases, p.typeCase), mustBreak))
	case *Try:
		return group(p.within("try {", e.Body, "}"), spaceOrBreak, joined(each(e.Catches, p.catch), spaceOrBreak))
	}
	panic(fmt.Sprintf("ast: unknown expression %T", e))
}

func (p *printer) switchCase(c SwitchCase) block {
	values := joined(each(c.Values, p.expr), text(" case "))
	return hanging(list(text("case "), values, text(" return")), p.expr(c.Return))
}

func (p *printer) typeCase(c TypeCase) block {
	head := "default" + p.optional(" ", c.Var)
	if len(c.Types) > 0 {
		head = "case "
		if c.Var != nil {
			head += p.variable(c.Var) + " as "
		}
		head += alternatives(c.Types)
	}
	return hanging(text(head+" return"), p.expr(c.Return))
}

func (p *printer) catch(c Catch) block {
	for _, v := range c.Vars {
		p.names[v] = "$" + v.Name.String() // They are bound by their names alone.
	}
	return p.within("catch "+alternatives(c.Codes)+" {", c.Return, "}")
}

func alternatives[T fmt.Stringer](all []T) string {
	texts := make([]string, len(all))
	for i, member := range all {
		texts[i] = member.String()
	}
	return strings.Join(texts, " | ")
}

func when(condition bool, s string) string {
	if condition {
		return s
	}
	return ""
}

func (p *printer) clause(c Clause) block {
	switch c := c.(type) {
	case *For:
		head := "for " + p.declared(c.Var) + when(c.AllowingEmpty, " allowing empty") + p.optional(" at ", c.Position)
		return hanging(text(head+" in"), p.expr(c.In))
	case *Let:
		return list(text("let "), p.let(*c))
	case *Where:
		return list(text("where "), indent(p.expr(c.Cond)))
	case *Count:
		return text("count " + p.variable(c.Var))
	case *GroupBy:
		return p.groupBy(c)
	case *OrderBy:
		return hanging(text("order by"), commas(each(c.Keys, p.orderKey)))
	case *Window:
		return p.window(c)
	case *Lookahead:
		return hanging(text(fmt.Sprintf("look ahead %d announcing", c.Size)), p.expr(c.Announce))
	}
	panic(fmt.Sprintf("ast: unknown clause %T", c))
}

func (p *printer) let(l Let) block { return hanging(text(p.declared(l.Var)+" :="), p.expr(l.Value)) }

func (p *printer) groupBy(c *GroupBy) block {
	keys := hanging(text("group by"), commas(each(c.Keys, func(k GroupKey) block {
		return list(p.let(Let{k.Var, k.Value}), formatCollation(k.Collation))
	})))
	if len(c.Carried) == 0 {
		return keys
	}
	return hanging(keys, hanging(text("collecting"), commas(each(c.Carried, p.let))))
}

func (p *printer) orderKey(k OrderKey) block {
	modifiers := when(k.Descending, " descending") + when(k.EmptyGreatest, " empty greatest")
	return list(p.expr(k.Value), text(modifiers), formatCollation(k.Collation))
}

func formatCollation(uri string) block { return text(when(uri != "", " collation "+quote(uri))) }

func (p *printer) window(c *Window) block {
	kind := "tumbling"
	if c.Sliding {
		kind = "sliding"
	}
	head := hanging(text("for "+kind+" window "+p.declared(c.Var)+" in"), p.expr(c.In))
	edges := []block{p.windowEdge("start", c.Start)}
	if c.End != nil {
		edges = append(edges, p.windowEdge(when(c.OnlyEnd, "only ")+"end", c.End))
	}
	return hanging(head, joined(edges, spaceOrBreak))
}

func (p *printer) windowEdge(keyword string, e *WindowEdge) block {
	variables := p.optional(" ", e.Item) + p.optional(" at ", e.Position) +
		p.optional(" previous ", e.Previous) + p.optional(" next ", e.Next)
	return hanging(text(keyword+variables+" when"), p.expr(e.When))
}
