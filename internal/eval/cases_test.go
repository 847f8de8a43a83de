package eval_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/rewrite"
	"github.com/xylem-mediator/xylem/internal/testenv"
	"github.com/xylem-mediator/xylem/xquery"
)

// testCase is a paragraph of a file in testdata: "# name", a query, and "=> answer". Lines "+ text" and "- text" name
// what the rewritten query must and must not hold. A line "! reason" says why BaseX is no oracle for the case.
type testCase struct {
	name, query, answer string
	disputed            bool
	present, absent     []string
}

// sample is the variable $d, which the cases may use.
const sample = `declare variable $d := document { <r>
	<g id="g1"><a id="a1" k="x" n="1"/><a id="a2" k="y" n="2.0"/><a id="a3" k="x" n="3"/><b id="b1"/></g>
	<g id="g2"><a id="a4" k="x" n="NA"/><g id="g3"><a id="a5" k="y" n="5"/></g><a id="a6" k="x"/></g>
</r> };
`

func readCases(t *testing.T) (cases []testCase) {
	files, _ := filepath.Glob("testdata/*.txt")
	for _, file := range files {
		content, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for paragraph := range strings.SplitSeq(strings.TrimSpace(string(content)), "\n\n") {
			c := testCase{query: sample}
			for line := range strings.SplitSeq(paragraph, "\n") {
				switch mark, rest, _ := strings.Cut(line, " "); mark {
				case "#":
					c.name = strings.TrimSuffix(filepath.Base(file), ".txt") + "/" + rest
				case "=>":
					c.answer = rest
				case "+":
					c.present = append(c.present, rest)
				case "-":
					c.absent = append(c.absent, rest)
				case "!":
					c.disputed = true
				default:
					c.query += line + "\n"
				}
			}
			cases = append(cases, c)
		}
	}
	if len(cases) == 0 {
		t.Fatal("no cases")
	}
	return cases
}

func TestCases(t *testing.T) {
	for _, c := range readCases(t) {
		t.Run(c.name, func(t *testing.T) {
			for _, plain := range []bool{true, false} {
				if got := (sources{}).answer(t, c.query, plain); got != c.answer {
					t.Errorf("with plain=%v\ngot  %s\nwant %s", plain, got, c.answer)
				}
			}
			plan := rewritten(t, c.query)
			for _, text := range c.present {
				if !strings.Contains(plan, text) {
					t.Errorf("%q is not in\n%s", text, plan)
				}
			}
			for _, text := range c.absent {
				if strings.Contains(plan, text) {
					t.Errorf("%q is in\n%s", text, plan)
				}
			}
		})
	}
}

// rewritten prints the query's body and functions after the rewrites, and what was moved out of them.
func rewritten(t *testing.T, query string) string {
	m, err := xquery.Parse(query, xquery.Options{})
	if err != nil {
		t.Fatal(err)
	}
	rewriter := rewrite.New(m)
	bodies := []ast.Expr{rewriter.Body(m.Body, nil)}
	for _, f := range m.Funcs {
		bodies = append(bodies, rewriter.Body(f.Body, f))
	}
	var plan strings.Builder
	for i := 0; i < len(bodies); i++ {
		plan.WriteString(ast.Inline(bodies[i]) + "\n")
		ast.Inspect(bodies[i], func(e ast.Expr) bool {
			if ref, ok := e.(*ast.VarRef); ok && ref.Var.Name.Space == rewrite.Space {
				bodies = append(bodies, ref.Var.Global.Value)
			}
			return true
		})
	}
	return plan.String()
}

func TestBaseXGivesTheAnswersOfTheCases(t *testing.T) {
	jar := testenv.BaseXJar(t)
	cases := readCases(t)
	var queries []string
	for _, c := range cases {
		queries = append(queries, `"`+strings.NewReplacer(`"`, `""`, "&", "&amp;").Replace(c.query)+`"`)
	}
	dir := t.TempDir()
	script := filepath.Join(dir, "cases.xq")
	err := os.WriteFile(script, []byte(`for $query in (`+strings.Join(queries, ",")+`) return try {
		string-join(xquery:eval($query) ! (if (. instance of node()) then serialize(., map {"indent": false()}) else .), " ")
	} catch * { "error " || local-name-from-QName($err:code) }`), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	output, err := testenv.Command(t, "java", "-Dorg.basex.path="+dir, "-cp", jar, "org.basex.BaseX", script).Output()
	answers := strings.Split(string(output), "\n")
	if err != nil || len(answers) != len(cases) {
		t.Fatalf("%d answers for %d cases: %v", len(answers), len(cases), err)
	}
	for i, c := range cases {
		if answers[i] != c.answer && !c.disputed {
			t.Errorf("%s\nBaseX %s\nwant  %s", c.name, answers[i], c.answer)
		}
	}
}
