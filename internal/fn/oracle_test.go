package fn_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/testenv"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

var update = flag.Bool("update", false, "write the oracle's answers into testdata/cases")

// A case is a line of testdata/cases with an expression, then an indented line with its answer. The answer comes
// from the oracle, unless a line that starts with # says why the standard differs from it.
type testCase struct{ remark, expression, want string }

func readCases(t *testing.T) map[string][]testCase {
	t.Helper()
	files, err := filepath.Glob("testdata/cases/*.txt")
	if err != nil || len(files) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	all := map[string][]testCase{}
	for _, file := range files {
		remark := ""
		for line := range strings.Lines(readFile(t, file)) {
			switch text := strings.TrimSpace(line); line[0] {
			case '#':
				remark = line
			case ' ':
				all[file][len(all[file])-1].want = text
			default:
				all[file], remark = append(all[file], testCase{remark: remark, expression: text}), ""
			}
		}
	}
	return all
}

func readFile(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func shown(t testing.TB, expression string) string {
	return readFile(t, "testdata/show.xq") + "local:show((" + expression + "))"
}

func TestCases(t *testing.T) {
	for file, cases := range readCases(t) {
		for _, c := range cases {
			if got := answer(shown(t, c.expression), &host{}); got != c.want {
				t.Errorf("%s: %s\n got %s\nwant %s", file, c.expression, got, c.want)
			}
		}
	}
}

// askOracle returns the lines that testdata/Oracle.java prints for the queries.
func askOracle(t *testing.T, queries []string, args ...string) []string {
	t.Helper()
	jars := testenv.SaxonJar(t) + ":" + testenv.BaseXJar(t)
	testenv.Program(t, "javac")
	var input strings.Builder
	for _, query := range queries {
		input.WriteString(strings.ReplaceAll(query, "\n", " ") + "\n")
	}
	command := testenv.Command(t, "java", "-XX:TieredStopAtLevel=1", "-Duser.timezone=UTC", "-cp", jars, "testdata/Oracle.java")
	command.Args = append(command.Args, args...)
	command.Stdin = strings.NewReader(input.String())
	var diagnostics strings.Builder
	command.Stderr = &diagnostics
	output, err := command.Output()
	if err != nil {
		t.Fatal(err, "\n", diagnostics.String())
	}
	return strings.Split(strings.TrimSuffix(string(output), "\n"), "\n")
}

func TestCasesAreTheOraclesAnswers(t *testing.T) {
	all := readCases(t)
	var queries []string
	var asked []*testCase
	for _, cases := range all {
		for i, c := range cases {
			if c.remark == "" {
				queries, asked = append(queries, shown(t, c.expression)), append(asked, &cases[i])
			}
		}
	}
	answers := askOracle(t, queries)
	if len(answers) != len(asked) {
		t.Fatalf("%d answers to %d queries", len(answers), len(asked))
	}
	for i, c := range asked {
		if answers[i] != c.want && !*update {
			t.Errorf("%s\noracle %s\n  want %s", c.expression, answers[i], c.want)
		}
		c.want = answers[i]
	}
	if *update {
		writeCases(t, all)
	}
}

func writeCases(t *testing.T, all map[string][]testCase) {
	for file, cases := range all {
		var text []byte
		for _, c := range cases {
			text = fmt.Appendf(text, "%s%s\n    %s\n", c.remark, c.expression, c.want)
		}
		if err := os.WriteFile(file, text, 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// TestEveryPairOfTypes casts each sample to each type, and applies each operator to each pair of samples.
// Both peers have slips, so an answer must be that of one of them.
func TestEveryPairOfTypes(t *testing.T) {
	const attempt = `"%[1]s, with " || %[2]s || ": " || (try { local:show(%[1]s) } catch * { "error " || $err:code })`
	prolog := readFile(t, "testdata/show.xq") + readFile(t, "testdata/samples.xq")
	var queries []string
	for target := range xdm.TypeAny {
		if target.IsCastTarget() && target != xdm.TypeError && target != xdm.TypeDateTimeStamp { // The peers lack these.
			queries = append(queries, prolog+"for $a in ($values, $texts) return "+
				fmt.Sprintf(attempt, "$a cast as "+target.String(), "local:show($a)"))
		}
	}
	for op := range strings.FieldsSeq("eq lt = >= + - * div idiv mod") {
		queries = append(queries, prolog+"for $a in $values, $b in $values return "+
			fmt.Sprintf(attempt, "$a "+op+" $b", "local:show(($a, $b))"))
	}
	var got []string
	for _, query := range queries {
		got = append(got, strings.Split(answer(query, &host{}), "\n")...)
	}
	saxon, basex := askOracle(t, queries), askOracle(t, queries, "basex")
	if len(got) != len(saxon) || len(got) != len(basex) {
		t.Fatalf("%d answers, %d from Saxon and %d from BaseX", len(got), len(saxon), len(basex))
	}
	for i := range got {
		if got[i] != saxon[i] && got[i] != basex[i] {
			t.Errorf("\n  got %s\nSaxon %s\nBaseX %s", got[i], saxon[i], basex[i])
		}
	}
}
