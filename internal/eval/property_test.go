package eval_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// generator makes random queries.
type generator struct {
	*rand.Rand
	names int
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// values is a list whose members are mostly of kinds that can be compared.
func (g *generator) values(kinds [][]string) string {
	var list []string
	for range g.IntN(7) {
		list = append(list, g.pick(kinds[g.IntN(len(kinds))]...))
	}
	return "(" + strings.Join(list, ", ") + ")"
}

var (
	untyped  = []string{"<v>1</v>", "<v>1.0</v>", "<v> 2</v>", "<v>10</v>", "<v>NaN</v>", "<v>-0</v>", "<v>0.1</v>"}
	words    = []string{`"1"`, `"10"`, `"a"`, `""`, `xs:token("1.0")`, "<v>a</v>", "<v/>"}
	numbers  = []string{"0", "1", "2e0", "0.1", "0.1e0", "xs:byte(10)", "-0e0", "number('x')", "1.00000000000000000001"}
	edges    = []string{"9007199254740992", "9007199254740993", "9007199254740992e0", "xs:float(0.1)", "xs:anyURI('a')", "true()"}
	dates    = []string{"xs:date('2020-01-01Z')", "xs:date('2020-01-01')", "xs:date('1900-01-02+14:00')", "xs:date('1900-01-01-10:00')"}
	mixtures = [][][]string{{untyped}, {words}, {numbers}, {untyped, words}, {untyped, numbers}, {numbers, edges}, {dates}, {untyped, words, numbers, edges, dates}}
)

func (g *generator) join() string {
	kinds := mixtures[g.IntN(len(mixtures))]
	keys := fmt.Sprintf("[%s], [%s], [%s[1]], [%s[1]]", g.values(kinds), g.values(kinds), g.values(kinds), g.values(kinds))
	if g.IntN(2) == 0 {
		keys = g.values(kinds) + " ! [.]"
	}
	search := fmt.Sprintf(g.pick(
		"for $row in $rows where $row?2 %s $probe?1 return $row?1", "$rows[?2 %s $probe?1]?1", "count($rows[?2 %s $probe?1])",
		"for $row in $rows where $row?1 > 1 and $probe?1 %s $row?2 return $row?1", "some $row in $rows satisfies $row?2 %s $probe?1",
	), g.pick("=", "=", "<", "<=", ">", ">=", "eq", "lt", "ge"))
	// The standard leaves open in which order the pairs of two lists are tried, and so whether one that fails is met.
	probes := g.pick("1", "true()")
	if len(kinds) > 1 {
		probes = "1"
	}
	return fmt.Sprintf(`declare function local:search($rows, $probe) { %s };
		let $rows := for $k at $i in (%s) return [$i, $k?1] for $probe in (%s ! [.], [%s[%s]]) return ("|", %s)`,
		search, keys, g.values(kinds), g.values(kinds), probes, g.pick(search, search, "local:search($rows, $probe)"))
}

// nodes is an expression for some elements, which may use the variables and, if it is "." there, the focus.
func (g *generator) nodes(vars []string, depth int) string {
	switch choice := g.IntN(8); {
	case depth == 0 || choice == 0:
		if slices.Contains(vars, ".") && g.IntN(4) == 0 {
			return g.pick("//a", "/r/g")
		}
		return g.pick(g.pick(vars...), g.pick(vars...), "$d//a", "$d//g", "$d/r/g", "$d/r/g/a")
	case choice <= 2:
		return g.nodes(vars, depth-1) + g.pick("/*", "//a", "/parent::*", "/following-sibling::*", "/a[1]", " ! *", "/(a, g)")
	case choice <= 4:
		return "(" + g.nodes(vars, depth-1) + ")[" + g.condition(append(vars[:len(vars):len(vars)], ".", "."), depth-1) + "]"
	case choice == 5:
		return fmt.Sprintf(g.pick("(%s, %s)", "(%s | %s)", "(<n>{%s ! <m/>}</n>, %s)", "subsequence((%s, %s), 1, 3)"), g.nodes(vars, depth-1), g.nodes(vars, depth-1))
	}
	return "(" + g.flwor(vars, depth-1, g.nodes) + ")"
}

func (g *generator) condition(vars []string, depth int) string {
	switch choice := g.IntN(8); {
	case choice == 0 && depth > 0:
		return g.condition(vars, depth-1) + g.pick(" and ", " or ") + g.condition(vars, depth-1)
	case choice == 1 && depth > 0:
		v := g.newName()
		return fmt.Sprintf("(%s %s in %s satisfies %s)", g.pick("some", "every"), v, g.nodes(vars, depth-1), g.condition(append(vars[:len(vars):len(vars)], v), depth-1))
	case choice == 2:
		return "count(" + g.nodes(vars, depth) + ") > 1"
	}
	if g.IntN(4) == 0 {
		return fmt.Sprintf(g.pick("%s/*[@k = %s/@k]", "exists(%s/*[*[@k >= %s/@k]])", "(%[1]s/@k = %[2]s/@k or %[1]s/*/@k = %[2]s/@k)"), vars[len(vars)-1], g.pick(vars...))
	}
	key := g.pick("/@k", "/@id", "/../@id", "/*/@k")
	return vars[len(vars)-1] + key + g.pick(" = ", " = ", " < ", " >= ") + g.pick(vars...) + key
}

func (g *generator) newName() string {
	g.names++
	return fmt.Sprint("$v", g.names)
}

func (g *generator) flwor(vars []string, depth int, result func([]string, int) string) string {
	vars = vars[:len(vars):len(vars)]
	var text string
	for i := range 1 + g.IntN(4) {
		switch choice := g.IntN(8); {
		case i == 0 && choice > 0, choice == 1, choice == 0:
			v := g.newName()
			text += fmt.Sprintf([]string{"let %s := %s ", "for %s in %s "}[min(choice, 1)], v, g.nodes(vars, depth))
			vars = append(vars, v)
		case choice == 2:
			text += "order by count(" + g.nodes(vars, depth) + ") descending "
		case choice == 3:
			text += "group by " + g.newName() + " := string((" + g.pick(vars...) + "/@k)[1]) "
		case choice == 4:
			v := g.newName()
			text += "count " + v + " where " + v + " <= 4 "
		default:
			text += "where " + g.condition(vars, depth) + " "
		}
	}
	return text + "return " + result(vars, depth)
}

func (g *generator) nested() string {
	return sample + g.flwor([]string{"$d/r"}, 2, func(vars []string, depth int) string {
		return fmt.Sprintf(g.pick("count(%s)", "count((%s)/.)", "string-join((%s)/@id)", "string((%s)[1]/@id)"), g.nodes(vars, depth))
	})
}

// A rewrite may skip an error, but where plain evaluation gives an answer, it must give the same.
func TestRewritesKeepTheAnswer(t *testing.T) {
	g := &generator{}
	for name, generate := range map[string]func() string{"joins": g.join, "nested": g.nested} {
		g.Rand = rand.New(rand.NewPCG(*seed, 0))
		compared, planned := 0, 0
		for range *rounds {
			query := generate()
			want := sources{}.answer(t, query, true)
			if got := (sources{}).answer(t, query, false); !strings.HasPrefix(want, "error") {
				if strings.Contains(rewritten(t, query), "plan:") {
					planned++
				}
				if compared++; got != want {
					t.Fatalf("%s\ngot  %s\nwant %s\nplan %s", query, got, want, rewritten(t, query))
				}
			}
		}
		if compared < *rounds/2 || planned < *rounds/20 {
			t.Errorf("%s: of %d queries, only %d had an answer and %d a join or a fold", name, *rounds, compared, planned)
		}
	}
}

var (
	seed   = flag.Uint64("seed", 1, "the seed of the random queries")
	rounds = flag.Int("rounds", 200, "how many random queries of each kind to try")
)
