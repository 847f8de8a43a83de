package eval_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"unsafe"
	"weak"

	"github.com/xylem-mediator/xylem/internal/eval"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

func TestSourcesAreReadNoMoreThanNeeded(t *testing.T) {
	const n = `local:fetch("n")`
	for _, c := range []struct {
		query, answer string
		calls, taken  int
	}{
		{`head(N)`, "1", 1, 1},
		{`exists(N)`, "true", 1, 1},
		{`N[3]`, "3", 1, 3},
		{`N[. mod 2 = 0][position() <= 2]`, "2 4", 1, 4},
		{`declare function local:f($k) { N[position() < $k] }; local:f(3)`, "1 2", 1, 2},
		{`subsequence(for $x in N return <a>{$x}</a>, 2, 1)`, "<a>2</a>", 1, 2},
		{`some $x in N satisfies $x > 4`, "true", 1, 5},
		{`every $x in N satisfies $x < 4`, "false", 1, 4},
		{`head(for-each(filter(N, function($x) { $x > 2 }), function($x) { -$x }))`, "-3", 1, 3},
		{`N = 7`, "true", 1, 7},
		{`let $all := N return $all[2]`, "2", 1, 2},
		{`for $x at $i in N where $i <= 2 return $x`, "1 2", 1, 2},
		{`for $x in N where $x > 5 count $i where $i <= 2 return $x`, "6 7", 1, 7},
		{`head(for tumbling window $w in N start $s when $s mod 3 = 1 return sum($w))`, "6", 1, 5},
		{`let $all := N return if (count(1 to 2) = 3) then ($all, $all) else 0`, "0", 0, 0},
		{`for $i in () return N`, "", 0, 0},
		{`for $i in 1 to 3 return count(N[. <= $i])`, "1 2 3", 1, 100},
		{`declare function local:f($i) { N[. = $i] }; (3, 4) ! local:f(.)`, "3 4", 1, 100},
	} {
		source := integers(100)
		got := sources{"n": source.fetch}.answer(t, strings.ReplaceAll(c.query, "N", n), false)
		if got != c.answer || source.calls != c.calls || source.taken != c.taken {
			t.Errorf("%s\ngot  %q by %d calls and %d items\nwant %q by %d calls and %d items",
				c.query, got, source.calls, source.taken, c.answer, c.calls, c.taken)
		}
	}
}

func TestUsedPiecesBecomeGarbage(t *testing.T) {
	const pieces = 2000
	for query, mayKeep := range map[string]int{
		`<all>{ for $p in P, $a in $p/r/a return <b>{ $a/v/text() }</b> }</all>`: 5,
		`count(P//a/v)`:                         5,
		`sum(P ! r/a/v)`:                        5,
		`max(P ! r/a/string(@k))`:               5,
		`count(distinct-values(P ! r/a/v))`:     5,
		`P[last()]/r/a/v`:                       5,
		`string-length(string-join(P ! r/a/v))`: 300,
		`declare function local:f() { for $p in P return <b>{ $p//v }</b> }; <a>{ local:f() }</a>`: 5,
		`for $p in P let $v := number($p/r/a/v) order by $v return $v`:                             5,
		`(for $p in P, $a in $p/r/a order by number($a/v) return $a)[1]`:                           300,
		`for $p in P, $a in $p/r/a group by $k := string($a/v) return (count($a), sum($a/v))`:      5,
		`for $p in P, $a in $p//a group by $k := $a/@k return count($a/v)`:                         5,
		`for $a in P ! r/a group by $k := $a/@k return string-join($a/v, ",")`:                     5,
		`for $p in P, $a in $p/r/a let $v := string($a/v) order by string($a/@k) return $v`:        5,
	} {
		// The text of a piece stands for all that it holds.
		var texts []weak.Pointer[byte]
		kept := 0
		source := &counter{size: pieces, item: func(i int) xdm.Item {
			if i == pieces-1 {
				runtime.GC()
				for _, text := range texts {
					if text.Value() != nil {
						kept++
					}
				}
			}
			piece, err := xmlread.ParseString(fmt.Sprintf(`<r><a k="k%d"><v>%d</v></a><pad>%0200d</pad></r>`, i%50, i, 0), xmlread.Options{})
			if err != nil {
				t.Fatal(err)
			}
			texts = append(texts, weak.Make(unsafe.StringData(piece.FirstChild().FirstChild().StringValue())))
			return piece
		}}
		program := sources{"p": source.fetch}.compile(t, strings.ReplaceAll(query, "P", `local:fetch("p")`), false)
		if err := program.Run(t.Context(), eval.Env{}, discard{}); err != nil || source.taken != pieces || kept > mayKeep {
			t.Errorf("%s\nkept %d of %d pieces (error: %v)", query, kept, source.taken, err)
		}
	}
}

func row(texts ...string) *xdm.Row {
	r := &xdm.Row{}
	for _, text := range texts {
		r.Cells = append(r.Cells, xdm.Cell{Text: strings.TrimPrefix(text, "NULL"), Null: text == "NULL"})
	}
	return r
}

func TestCellsInEachForm(t *testing.T) {
	rows := &counter{size: 3, item: func(i int) xdm.Item { return row([]string{"x", "", "NULL"}[i]) }}
	for form, want := range map[string]string{
		"element":    `<a v="x" n="1"><c>x</c></a> true <a v="" n="1"><c/></a> true <a v="" n="0"/>`,
		"text":       `<a v="x" n="1">x</a> true <a v="" n="0"/> <a v="" n="0"/>`,
		"value":      `<a v="x" n="1">x</a> false <a v="" n="1"/> false <a v="" n="0"/>`,
		"text-value": `<a v="x" n="1">x</a> false <a v="" n="0"/> <a v="" n="0"/>`,
		"string":     `<a v="x" n="1">x</a> false <a v="" n="1"/> false <a v="" n="1"/> false`,
	} {
		query := strings.ReplaceAll(`for $r in local:fetch("t") return (<a v="{C}" n="{count(C)}">{C}</a>, C ! (. instance of node()))`,
			"C", `local:cell($r, 0, '`+form+`')`)
		if got := (sources{"t": rows.fetch}).answer(t, query, false); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", form, got, want)
		}
	}
}

const publish = `<all>{
	for $p in local:fetch("t") where local:cell($p, 0, "value") != "none"
	return <p id="{local:cell($p, 0, 'element')}"><name>{local:cell($p, 1, "text")}</name>{
		for $s in local:nested($p) return <s>{local:cell($s, 0, "element")}<q>{text {local:cell($s, 1, "value")}}</q></s>
	}</p>
}</all>`

func patients(size int) sources {
	patient := row("P1", "Park")
	patient.Nested = []xdm.Sequence{{row("1", "10"), row("2", "20")}}
	return sources{"t": (&counter{size: size, item: func(int) xdm.Item { return patient }}).fetch}
}

func TestRowsAreTaggedWithoutAllocation(t *testing.T) {
	want := `<all><p id="P1"><name>Park</name><s><c>1</c><q>10</q></s><s><c>2</c><q>20</q></s></p></all>`
	if got := patients(1).answer(t, publish, false); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	program := patients(10_000).compile(t, publish, false)
	if allocations := testing.AllocsPerRun(1, func() { _ = program.Run(t.Context(), eval.Env{}, discard{}) }); allocations > 100 {
		t.Errorf("%v allocations for 10,000 rows", allocations)
	}
}

func TestLookaheadAnnouncesABatchBeforeItsTuples(t *testing.T) {
	var log []string
	logging := func(verb string) eval.Fetcher {
		return func(_ context.Context, args []xdm.Sequence, yield func(xdm.Item) error) error {
			log = append(log, fmt.Sprint(verb, args[0][0]))
			return yield(args[0][0])
		}
	}
	got := sources{"announce": logging("a"), "open": logging("o")}.answer(t, `
		for $x at $i in (1, 2, 0, 4, 5) let $y := 20 idiv $x
		where local:lookahead(2, local:fetch("announce", $y))
		return if ($x = 0) then "zero" else local:fetch("open", $y) + $i`, false)
	if order := strings.Join(log, " "); got != "21 12 zero 9 9" || order != "a20 a10 o20 o10 a5 o5 a4 o4" {
		t.Errorf("got %s after %s", got, order)
	}
}

type failingOutput struct {
	discard
	err error
}

func (o failingOutput) Item(xdm.Item) error { return o.err }

func TestFaultsOfSourcesAndOutputsAreNotCaught(t *testing.T) {
	fault := errors.New("the disk is gone")
	broken := sources{"n": func(context.Context, []xdm.Sequence, func(xdm.Item) error) error { return fault }}
	if _, err := run(t.Context(), broken.compile(t, `try { local:fetch("n") } catch * { 0 }`, false), eval.Env{}); err != fault {
		t.Errorf("from a source: %v", err)
	}
	program := sources{"n": integers(3).fetch}.compile(t, `try { local:fetch("n") } catch * { 0 }`, false)
	if err := program.Run(t.Context(), eval.Env{}, failingOutput{err: fault}); err != fault {
		t.Errorf("from the output: %v", err)
	}
}
