package pushtest

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
)

// generator writes random views and queries. All documents have rows named tuple with the children id, a, b and c,
// so any query fits any of them; a view's rows may also have an attribute k and a list of further tuples in sub.
type generator struct {
	*rand.Rand
	documents []string
	variables int
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) maybe(percent int, text func() string) string {
	if g.IntN(100) < percent {
		return text()
	}
	return ""
}

// fill replaces each «kind» in a template with a new text of that kind. rows are the variables in scope.
func (g *generator) fill(template string, rows []string, depth int) string {
	var out strings.Builder
	for {
		before, rest, found := strings.Cut(template, "«")
		out.WriteString(before)
		if !found {
			return out.String()
		}
		var kind string
		kind, template, _ = strings.Cut(rest, "»")
		out.WriteString(g.part(kind, rows, depth))
	}
}

func (g *generator) part(kind string, rows []string, depth int) string {
	switch kind {
	case "row":
		return g.pick(append([]string{rows[len(rows)-1]}, rows...)...)
	case "own":
		return rows[len(rows)-1]
	case "outer":
		return g.pick(rows[:max(1, len(rows)-1)]...)
	case "column":
		return g.pick("id", "a", "a", "b", "b", "c")
	case "count":
		return g.pick("id", "b", "b", "b", "c")
	case "text":
		return `"` + g.pick(append([]string{"1", "2", "05", "2.5", "10", "zz"}, words...)...) + `"`
	case "number":
		return g.pick("0", "1", "2", "3", "5", "2.5", "-1", "1e1")
	case "small":
		return g.pick("1", "2", "3")
	case "op":
		return g.pick("=", "=", "=", "!=", "<", "<=", ">", ">=")
	case "document":
		return `doc("` + g.pick(g.documents...) + `")`
	case "rows":
		return g.rows(rows)
	case "loop":
		return g.loop(rows, depth+1, "«item»")
	case "tuples":
		return g.loop(rows, depth+1, "«own»")
	case "numbers":
		return g.loop(rows, depth+1, g.pick("«own»/«count»", "«own»/«count»", "xs:integer(«own»/«count»)", "number(«own»/«count»)"))
	case "values":
		return g.loop(rows, depth+1, "«value»")
	case "keyed":
		rows = []string{g.variable(), g.variable()}
		return g.fill("for "+rows[0]+" in "+g.rows(nil)+", "+rows[1]+" in "+g.rows(nil)+" where "+g.pick("«own»/b = «outer»/id", "«own»/id = «outer»/b")+
			" group by $k := «row»/"+g.pick("id", "id", "a")+" stable order by $k return <g k='{$k}'>{«grouped»}<i/>{«grouped»}</g>", rows, depth)
	case "view-rows":
		return g.loop(rows, depth+1, "«view-row»")
	}
	choices := templates[kind]
	if depth < 2 && g.IntN(100) < 25 && templates["deep-"+kind] != nil {
		choices = templates["deep-"+kind]
	}
	return g.fill(g.pick(choices...), rows, depth)
}

var templates = map[string][]string{
	"value": {
		"«own»/«column»", "«own»/«column»", "«row»/«column»", "«own»/«column»/text()", "string(«own»/«column»)", "data(«own»/«column»)", "«own»/@k",
	},
	"condition": {
		"«value» «op» «text»", "«value» «op» «text»", "«text» «op» «value»", "«value» = («text», «text»)", "«value» eq «text»",
		"«value» lt «row»/«column»", "«value» ne «text»", "number(«own»/«count») ge «number»",
		"«own»/«count» «op» «number»", "«own»/«count» «op» «number»", "number(«own»/«column») «op» «number»", "«own»/«count» = («number», «number»)",
		"xs:integer(«own»/«count») «op» «number»", "«own»/«count» «op» number(«row»/«count»)",
		"«value» «op» «row»/«column»", "contains(«value», «text»)", "starts-with(«value», «text»)", "ends-with(«value», «text»)",
		"contains(«value», «row»/«column»)", "«value»", "empty(«value»)", "exists(«own»/«column»)", "not(«condition»)",
		"(«condition» or «condition»)", "(«condition» and «condition»)", "upper-case(«value») = «text»", "string-length(«value») > «small»",
		"«own»/sub/tuple/«column» = «text»", "«own»/*[. = «text»]", "«own»/«column» = «outer»/«count» + 1",
	},
	"deep-condition": {
		"exists(«tuples»)", "empty(«tuples»)", "«value» = («values»)", "count(«tuples») > «small»",
		"(some $q in «rows» satisfies $q/«column» = «own»/«column»)", "(every $q in «rows» satisfies $q/«column» != «own»/«column»)",
	},
	"join": {
		"«own»/«column» = «outer»/«column»", "«own»/b = «outer»/id", "«own»/id = «outer»/b", "«own»/a = «outer»/a",
		"«own»/«column»/text() = «outer»/«column»/text()", "string(«own»/«column») eq string(«outer»/«column»)",
	},
	"key": {
		"«own»/«column»", "«row»/«column»", "string(«own»/«column»)", "number(«own»/«count»)", "xs:integer(«own»/«count»)", "string-length(«own»/a)",
	},
	"sort": {"«key»", "«key» descending", "«key» empty greatest", "«key» descending empty greatest", "«key», «sort»"},
	"item": {
		"«row»", "«value»", "<r>{«value»}</r>", "<r x='{«value»}'>{«row»/«column»}{«row»/«column»/text()}</r>", "<r>{«own»/*}</r>", "<r>{«own»//a}</r>",
		"<r>{«own»/sub}</r>", "<r>{count(«own»/sub/tuple)}</r>", "if («condition») then «own»/«column» else <none/>", "«own»/(c | a)", "«own»/a/../«column»",
		"«own»/a/following-sibling::*[1]", "count(«own»/preceding-sibling::*)", "«own» is «row»", "«own»/*[«small»]", "name(«own»/..)", "«own»/node()",
		"<r>{«own»//a[1], «own»//@k/string()}</r>",
	},
	"deep-item": {
		"<r>{«value»}<s>{«loop»}</s></r>", "<r>{«loop»}<s/>{«loop»}</r>", "<r n='{count(«tuples»)}'>{«summary»}</r>", "<r>{exists(«tuples»)}</r>",
		"<r>{(«loop»)[«small»]}</r>", "(«loop»)",
	},
	"summary": {
		"count(«tuples»)", "count(«values»)", "sum(«numbers»)", "avg(«numbers»)", "min(«numbers»)", "max(«numbers»)", "distinct-values(«values»)",
		"string-join(«values», ',')",
	},
	"grouped": {
		"count(«row»)", "count(«own»/«column»)", "sum(«own»/«count»)", "avg(«own»/«count»)", "min(«own»/«count»)", "max(«row»/«count»)",
		"count(«own»)", "«row»/a", "sum(«row»/b)", "count(«row»/a)", "string-join(«own»/a, ',')", "«own»[1]/id",
	},
	"field": {"«own»/«column»/text()", "«row»/«column»/text()", "string(«own»/«column»)", "data(«own»/«column»)"},
	"view-row": {
		"«own»", "<tuple k='{«value»}'>{«own»/id, «own»/a}<b>{«own»/b/text()}</b><c>{«field»}</c></tuple>",
		"<tuple>{«own»/id}<a>{«field»}</a>{«row»/b, «row»/c}</tuple>", "<tuple>{«own»/@k, «own»/*}</tuple>",
	},
	"deep-view-row": {"<tuple k='{«own»/id}'><id>{«own»/id/text()}</id>{«own»/a, «own»/b}<sub>{«view-rows»}</sub></tuple>"},
	"climb": {
		"..", "..", "../..", "parent::tuple", "ancestor::tuple", "ancestor::tuple[1]", "ancestor::sub", "ancestor::*[2]", "ancestor-or-self::tuple[b = 1]",
		"following-sibling::c/..", "preceding-sibling::*[1]", "following::tuple[1]", "preceding::a[2]/..", "following-sibling::node()[1]/..",
	},
	"query": {
		"«loop»", "«loop»", "«loop»", "«loop»", "<all>{«loop»}</all>", "«summary»", "(«loop»)[«small»]", "(«tuples»)[position() <= «small»]",
		"subsequence(«tuples», «small», 2)", "(«tuples»)/«column»", "«rows»/«column»", "«rows»[«small»]/a", "«rows»[last()]", "count(«rows»/«column»)",
		"let $all := «rows» return (count($all), $all[a = «text»]/id, $all[«small»])", "«rows»/string(«column»)", "exists(«tuples»)",
		"for $n in («text», «text», «text») return <r>{«rows»[«column» = $n]/id}</r>", "for $n in 0 to 3 return <r>{«rows»[«count» = $n]/id}</r>",
		"«rows»[a] except «rows»[b]", "«keyed»", "«keyed»", "(«tuples»)[position() le «small»]/«column»", "«rows»/(«column», «column»)",
		"(«tuples»)/string(«column»)", "(«tuples»)/(c, «column»)", "(«tuples»)/<r>{id}</r>",
		"«document»//«column»[. «op» «text»]/«climb»/«column»", "count(«document»//«column»[. «op» «text»]/«climb»)", "«rows»/«climb»/«column»",
		"«document»//sub/tuple[a «op» «text»]/«climb»/«climb»/@k/string()", "for $c in «document»//«column» return <r>{$c/«climb»/«column»}</r>",
		"(«document»//«column»[. = «text»]/«climb»)[last()]",
		"«rows»/«column»[. «op» «text»]/../id", "(if (current-date() instance of xs:date) then «rows» else <a/>)/«column»",
		"for $n in («text», «text», «text») return count(«rows»[«column» = $n])", "for $n in («text», «text») return empty(«rows»[«column» eq $n])",
		"for $n in («text», «text») for $r in «rows» return if ($n castable as xs:integer) then «rows»[a = $r/a][«count» = xs:integer($n)] else 0",
		"for $r in «rows», $s allowing empty at $i in «rows»[«column» = $r/«column»] return <r i='{$i}'>{$r/id, $s/a}</r>",
		"for tumbling window $w in «rows» start at $i when $i mod 2 = 1 return <w>{$w/«column»}</w>",
		"map { 1: «rows» }?1/«column»", "«rows»/(typeswitch (a) case $a as element() return $a default return b)",
	},
}

// rows returns a path to tuples.
func (g *generator) rows(outer []string) string {
	if len(outer) > 0 && g.IntN(10) == 0 {
		return g.pick(outer...) + "/sub/tuple"
	}
	name := g.pick(g.documents...)
	path := fmt.Sprintf(g.pick(`doc("%s")/%[1]s/tuple`, `doc("%s")/*/tuple`, `doc("%s")/*/*`, `doc("%s")//tuple`), name)
	path += g.maybe(4, func() string { return g.pick("[1]", "[position() < 4]", "[last()]") })
	return path + g.maybe(15, func() string { return "[" + g.fill("«condition»", []string{"."}, 2) + "]" })
}

func (g *generator) variable() string {
	g.variables++
	return "$v" + strconv.Itoa(g.variables)
}

// loop returns a FLWOR with this template for its result.
func (g *generator) loop(outer []string, depth int, result string) string {
	rows := outer[:len(outer):len(outer)]
	fill := func(template string) func() string { return func() string { return g.fill(template, rows, depth) } }
	var text string
	for more := true; more; more = len(rows) < 3 && g.IntN(100) < 25 {
		row := g.variable()
		text += " for " + row + g.maybe(4, func() string { return " at " + g.variable() }) + " in " + g.rows(rows)
		if rows = append(rows, row); len(rows) > 1 {
			text += g.maybe(90, fill(" where «join»"))
		}
		text += g.maybe(45, fill(" where «condition»"))
	}
	text += g.maybe(25, fill(" stable order by «sort»")) + g.maybe(8, fill(" where «condition»"))
	text += g.maybe(8, func() string {
		position := g.variable()
		return " count " + position + " where " + position + fill(" «op» «small»")()
	})
	if result == "«item»" && g.IntN(100) < 20 {
		key := g.variable()
		text += " group by " + key + fill(" := «key»")() + g.maybe(40, func() string { return " stable order by " + key })
		result = "<g k='{" + key + "}'>{«grouped»}<i/>{«grouped»}</g>"
	}
	return "(" + text + " return " + fill(result)() + ")"
}

func (g *generator) view(name string) string {
	body := g.fill(g.pick("«view-rows»", "«view-rows»", "«view-rows», «view-rows»"), nil, 0)
	return "<" + name + ">{" + body + "}</" + name + ">"
}
