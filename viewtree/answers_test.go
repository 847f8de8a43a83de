package viewtree_test

import (
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/pushtest"
)

var everyPlan = []xylem.Options{{NoPushdown: true}, {}, {Nesting: xylem.Decorrelate}, {Nesting: xylem.HostVariables}}

func TestRewritesKeepTheAnswer(t *testing.T) {
	mediator := openLab(t)
	for _, c := range []struct{ name, query, want string }{
		{
			"a path over nodes of a view or others",
			`(if (doc("Donors")//tuple) then doc("Twice")/Twice/Paper else <none/>)/Year/string()`, "2022 2022 2021 2021 2019 2019",
		},
		{"a nested constructor inherits from the root", `doc("Spaced")//Sex/sort(in-scope-prefixes(.))`, "x xml"},
		{
			"an argument behind a guard",
			`for $n in ("1", "x") return count(for $d in doc("Donors")//tuple return
			   if ($n castable as xs:integer) then doc("Samples")//tuple[donor = $d/id][assay = xs:integer($n)] else ())`, "1 0",
		},
		{
			"an argument within try",
			`distinct-values(for $n in ("x", "y"), $d in doc("Donors")//tuple[position() < 3] return
			   try { doc("Samples")//tuple[donor = $d/id][assay = xs:integer($n)] } catch * { $n })`, "x y",
		},
		{"a subtype of string as content", `let $x as xs:string := xs:token("a") return doc("Donors")//tuple[1]/string(<a>{$x}</a>)`, "a"},
		{
			"a subtype of string as a key",
			`declare function local:f($id as xs:string) { doc("Donors")//tuple[id = $id]/sex/string() }; local:f(xs:token("D002"))`, "F",
		},
		{"a decimal that no double holds", `count(doc("Assays")//tuple[xs:integer(id) = 3.00000000000000000001])`, "0"},
		{
			"numbers in columns of booleans and dates",
			`for $f in doc("Flags")//tuple group by $done := number($f/done), $year := xs:integer($f/year) return ($done, $year, count($f))`,
			"1 2020 2 0 2021 1",
		},
		{"ends-with after a NUL", `doc("Notes")//tuple[ends-with(text, "y")]/id/string()`, "1"},
		{"no row is read past a position", `(for $n in doc("Notes")//tuple[id > 2] where xs:integer($n/text) > 0 return $n)[2]/id/string()`, "4"},
		{
			"the top rows come back in document order",
			`(for $a in doc("Assays")//tuple order by number($a/id) descending return $a)[position() <= 102][position() > 99]/id/string()`, "99 100 101",
		},
		{
			"a path to values keeps the order of its input",
			`(for $a in doc("Assays")//tuple[id < 4] order by $a/id descending return $a)/string(id)`, "3 2 1",
		},
		{
			"more keys than one statement takes",
			`sum(for $i in 1 to 2 return sum(for $k in 1 to 6000 return count(doc("Assays")//tuple[gene = "G" || $k])))`, "344",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, options := range everyPlan {
				got, _ := run(t, mediator, c.query, options)
				if got = strings.Join(strings.Fields(got), " "); got != c.want {
					t.Errorf("with %+v: got %q, want %q", options, got, c.want)
				}
			}
		})
	}
}

func TestRewritesKeepTheError(t *testing.T) {
	mediator := openLab(t)
	for text, want := range map[string]string{
		`doc("Notes")//tuple[id = 1]`:                 "SERE0006",
		`<a b="{doc("Notes")//tuple[id = 2]/text}"/>`: "SERE0006",
		`count(doc("Rootless")/Donor)`:                "must return one root element",
		`doc("Checked")/Checked/Note/@id/string()`:    "no number",
		`count(doc("Checked")//Note)`:                 "no number",
		`exists(doc("Checked")//Note[@id = "5"])`:     "no number",
	} {
		query, err := mediator.Prepare(text)
		must(t, err)
		for _, options := range everyPlan {
			if _, err := query.Write(t.Context(), io.Discard, xylem.Output{}, options); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s with %+v: got %v", text, options, err)
			}
		}
	}
}

// TestJoinsWithoutIndexesReadEachTableOnce counts statements and rows, which a quadratic plan would multiply.
func TestJoinsWithoutIndexesReadEachTableOnce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "big.db")
	createDatabase(t, path, `CREATE TABLE T(id INTEGER, name TEXT);
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 3000) INSERT INTO T SELECT i, 'n' || i FROM n`)
	mediator := pushtest.World{}.Open(t, path)
	const rows = `doc("T")//tuple`
	for query, want := range map[string]string{
		`count(for $a in T, $b in T where upper-case($a/name) = upper-case($b/name) and $a/id != $b/id return 1)`: "0",
		`sum(for $a in T return count(T[number(id) < number($a/id)]))`:                                            "4498500",
		`count(for $a in T where exists(T[number(id) > number($a/id)][number(id) < number($a/id) + 2]) return 1)`: "2999",
		`count(for $a in T where exists(T[number(id) > number($a/id)]) return 1)`:                                 "2999",
		`count(for $a in T, $b in T where $b/name = $a/name or $b/id = $a/name return 1)`:                         "3000",
		`sum(for $n in 1 to 3000 return count(T[name = "n" || $n]))`:                                              "3000",
		`sum(for $n in 1 to 3000 return try { count(T[name = "n" || $n]) } catch * { 0 })`:                        "3000",
		`count(for $n in 1 to 3000 return T[name = "n" || $n][1])`:                                                "3000",
	} {
		got, stats := run(t, mediator, strings.ReplaceAll(query, "T", rows), xylem.Options{})
		if read := stats.Sources[0]; got != want+"\n" || read.Statements > 2 || read.Rows < 3000 || read.Rows > 6000 {
			t.Errorf("%s: got %q from %d statements and %d rows", query, got, read.Statements, read.Rows)
		}
	}
}
