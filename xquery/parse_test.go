package xquery_test

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery"
)

var update = flag.Bool("update", false, "rewrite the golden files")

// A golden file holds cases with a line "====" between them: a query, a line "----", and its tree or its error.
const caseSeparator, answerSeparator = "\n====\n", "\n----\n"

func goldenFiles(t testing.TB) map[string][]string {
	paths, _ := filepath.Glob("testdata/*.txt")
	files := map[string][]string{}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[path] = strings.Split(strings.TrimSuffix(string(content), "\n"), caseSeparator)
	}
	if len(files) == 0 {
		t.Fatal("no golden files")
	}
	return files
}

func loadFromTestdata(_ string, hints []string, _ string) (found []xquery.Library, _ error) {
	for _, hint := range hints {
		text, err := os.ReadFile("testdata/modules/" + filepath.Base(hint))
		if err != nil {
			return nil, err
		}
		found = append(found, xquery.Library{File: hint, Text: string(text)})
	}
	return found, nil
}

func describe(query string) string {
	module, err := xquery.Parse(query, xquery.Options{File: "q", Variables: []xdm.QName{{Local: "given"}}, Load: loadFromTestdata})
	if err != nil {
		return err.Error()
	}
	var out strings.Builder
	for _, v := range module.Vars {
		if fmt.Fprintf(&out, "variable $%s", v.Name); v.Global.External {
			out.WriteString(" external")
		}
		if v.Global.Value != nil {
			out.WriteString(" := " + ast.Inline(v.Global.Value))
		}
		out.WriteString("\n")
	}
	for _, f := range module.Funcs {
		fmt.Fprintf(&out, "%s := %s\n", f.Name, ast.Inline(&ast.InlineFunc{Func: f}))
	}
	return out.String() + ast.Format(module.Body)
}

func TestGolden(t *testing.T) {
	for path, cases := range goldenFiles(t) {
		for i, c := range cases {
			query, want, _ := strings.Cut(c, answerSeparator)
			got := describe(query)
			if cases[i] = query + answerSeparator + got; got != want && !*update {
				t.Errorf("%s:\n%s\n--- got:\n%s\n--- want:\n%s", path, query, got, want)
			}
		}
		if *update {
			if err := os.WriteFile(path, []byte(strings.Join(cases, caseSeparator)+"\n"), 0o644); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func TestDialectYieldsTheStandardTree(t *testing.T) {
	for dialect, standard := range map[string]string{
		`FOR $p IN document("P")/tuple LET $n := $p/name WHERE $p/a = 1 AND $p/b OR $p/c RETURN <R ID={$p/id}> $n/text() </R>`: `
		 for $p in doc("P")/*/tuple let $n := $p/name where $p/a = 1 and $p/b or $p/c return <R ID="{$p/id}">{$n/text()}</R>`,
		`FOR $p IN a RETURN $p/b SORTBY ($p/c DESCENDING, $p/d)`: `for $p in a order by $p/c descending, $p/d return $p/b`,
		`FOR $p IN a WHERE $p/x SORTBY ($p/c) RETURN $p/b`:       `for $p in a where $p/x order by $p/c return $p/b`,
	} {
		if got, want := describe(dialect), describe(standard); got != want || strings.Contains(want, "XPST") {
			t.Errorf("%s\n--- got:\n%s\n--- want:\n%s", dialect, got, want)
		}
	}
}

func TestByteOrderMarkAndLineEnds(t *testing.T) {
	if got, want := describe("\uFEFF'a\r\nb\rc'"), `"a&#10;b&#10;c"`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := describe("\uFEFF1,\r\n  $x"); !strings.HasPrefix(got, "q:2:3: XPST0008") {
		t.Errorf("got %s", got)
	}
	if got := describe("'caf\xe9'"); !strings.HasPrefix(got, "q:1:5: XPST0003: the query is not valid UTF-8") {
		t.Errorf("got %s", got)
	}
}

// nestings are the ways to nest an expression: what comes before it, and after.
var nestings = [][2]string{
	{"(", ")"}, {"<a>{", "}</a>"}, {"<a b='{", "}'/>"}, {"[", "]"}, {"a[", "]"}, {"count(", ")"}, {"map{1:", "}"},
	{"-", ""}, {"if (1) then 2 else ", ""}, {"if (1) then ", " else 2"}, {"for $a in 1, $b in 2 return ", ""},
	{"let $a := ", " return 1"}, {"some $a in 1 satisfies ", ""}, {"``[`{", "}`]``"}, {"function(){", "}"},
	{"switch (1) case 1 return 1 default return ", ""}, {"typeswitch (1) case a:b return ", " default return 1"},
}

// A grammar that backtracks would take years over these.
func TestNestingDoesNotBacktrack(t *testing.T) {
	opts := xquery.Options{Namespaces: map[string]string{"a": xdm.XSSpace}}
	for _, n := range nestings {
		before, after := strings.Repeat(strings.ReplaceAll(n[0], "a:b", "a:int"), 100), strings.Repeat(n[1], 100)
		if _, err := xquery.Parse(before+"1"+after, opts); err != nil {
			t.Errorf("%s: %v", n[0], err)
		}
		if _, err := xquery.Parse(before, opts); err == nil || !strings.Contains(err.Error(), "XPST0003") {
			t.Errorf("%s unbalanced: %v", n[0], err)
		}
	}
}

func TestDeepNestingIsRefused(t *testing.T) {
	const deep = 300_000
	queries := []string{
		"1 instance of " + strings.Repeat("function() as ", deep) + "item()", strings.Repeat("<a>", deep),
		"1" + strings.Repeat("+1", deep/10), "a" + strings.Repeat("/a", deep/10), "1" + strings.Repeat("[1]", deep/10),
	}
	for _, n := range nestings {
		queries = append(queries, strings.Repeat(n[0], deep)+"1"+strings.Repeat(n[1], deep))
	}
	opts := xquery.Options{Limits: limits.Default()}
	opts.Limits.QueryBytes = 1 << 30
	for _, query := range queries {
		_, err := xquery.Parse(query, opts)
		if exceeded := new(limits.Exceeded); !errors.As(err, &exceeded) || !strings.Contains(err.Error(), "nested too deeply") {
			t.Errorf("%.40s: %v", query, err)
		}
	}
}

func TestLongFlatQueriesAreNotDeep(t *testing.T) {
	const long = 3000
	for _, query := range []string{
		"1" + strings.Repeat(" or 1", long),
		"0" + strings.Repeat(", if (1) then 2 else -3", long),
		strings.Repeat("let $a := if (1) then 2 else 3 ", long) + "return $a",
		"switch (1)" + strings.Repeat(" case 1 return let $a := 1 return $a", long) + " default return 1",
	} {
		if _, err := xquery.Parse(query, xquery.Options{}); err != nil {
			t.Errorf("%.40s: %v", query, err)
		}
	}
}

func TestLongTextIsRefused(t *testing.T) {
	opts := xquery.Options{Limits: limits.Default()}
	opts.Limits.QueryBytes = 4
	if _, err := xquery.Parse("1 + 1", opts); err == nil || !strings.Contains(err.Error(), "query-bytes") {
		t.Errorf("got %v", err)
	}
	if _, err := xquery.Parse(strings.Repeat("1,", limits.QueryTokens), xquery.Options{}); err == nil || !strings.Contains(err.Error(), "words and signs") {
		t.Errorf("got %v", err)
	}
}

func FuzzParse(f *testing.F) {
	for _, cases := range goldenFiles(f) {
		for _, c := range cases {
			query, _, _ := strings.Cut(c, answerSeparator)
			f.Add(query)
		}
	}
	f.Fuzz(func(t *testing.T, query string) {
		module, err := xquery.Parse(query, xquery.Options{})
		if placed := new(xdm.Error); err != nil && (!errors.As(err, &placed) || placed.Place.Line == 0) {
			t.Fatalf("an error without a place: %v", err)
		}
		if err == nil && ast.Format(module.Body) == "" {
			t.Fatal("an empty tree")
		}
	})
}

func BenchmarkParse(b *testing.B) {
	const query = `<Results>{
		for $p in doc("PatientGel")/PatientGel/Patient
		where $p/@ID = "P0054321" and contains($p/Name, "Park")
		return <Result>{$p/Name, $p/Spots}</Result>
	}</Results>`
	for b.Loop() {
		if _, err := xquery.Parse(query, xquery.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
