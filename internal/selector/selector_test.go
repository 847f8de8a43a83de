package selector

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/xylem-mediator/xylem/internal/testenv"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

const groups = `<r id="r"><g id="g1"><a id="a1" k="x"/><a id="a2" k="y"/><a id="a3" k="x"/><b id="b1"/></g>` +
	`<g id="g2">one<a id="a4" k="x"/><!--c--><g id="g3"><a id="a5" k="y">two</a></g><?a b?><a id="a6" k="x"/></g>` +
	`<e id="e1">1e-50</e><e id="e2">0.5</e><이름 id="n1"> a  b </이름></r>`

func parseDocument(t testing.TB, text string) *xdm.Node {
	t.Helper()
	document, err := xmlread.ParseString(text, xmlread.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return document
}

func selected(t *testing.T, document, text string, namespaces map[string]string) string {
	t.Helper()
	s, err := Compile(text, namespaces)
	if err != nil {
		t.Fatal(err)
	}
	values, err := s.Strings(parseDocument(t, document))
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(values, " ")
}

func TestOrderDuplicatesPositionsAndValues(t *testing.T) {
	for text, want := range map[string]string{
		"count(//a/..)":                 "3",
		"count(//g//a)":                 "6",
		"//g/a/@id":                     "a1 a2 a3 a4 a5 a6",
		"(//b | //a)[1]/@id":            "a1",
		"//g/a[@k='x'][2]/@id":          "a3 a6",
		"//g/a[@k='x'][last()]/@id":     "a3 a6",
		"(//a)[position()>4]/@id":       "a5 a6",
		"(//a)[last()-1]/@id":           "a5",
		"//a[1]/@id":                    "a1 a4 a5",
		"0.5 < 1e-5":                    "false",
		"//e[. < 1e-5]/@id":             "e1",
		"not(0) and not('')":            "true",
		"1=1 or 2=2":                    "true",
		"contains(//e, //e)":            "true",
		"normalize-space(/r/이름)":        "a b",
		"substring-after(//e, 'e')":     "-50",
		"substring-before(//e, 'none')": "",
		"concat(local-name(/*), '!')":   "r!",
		"count(/)":                      "1",
		"//a[@id='a3']/preceding-sibling::a[last()]/@id": "a1",
	} {
		if got := selected(t, groups, text, nil); got != want {
			t.Errorf("%s gives %q, want %q", text, got, want)
		}
	}
}

func TestNamespaces(t *testing.T) {
	const document = `<r xmlns="urn:d" xmlns:m="urn:m"><a>1</a><m:a>2</m:a></r>`
	for text, want := range map[string]string{"/r/a": "1 2", "//*:a": "1 2", "//m:a": "2", "//d:a": "1", "/r/m:*": "2", "//z:a": ""} {
		if got := selected(t, document, text, map[string]string{"d": "urn:d"}); got != want {
			t.Errorf("%s gives %q, want %q", text, got, want)
		}
	}
}

func TestPatternStartsAtAnyDepth(t *testing.T) {
	s, err := CompilePattern("g[a/@k='y']/@id | @k[.='y'] | /g", nil)
	if err != nil {
		t.Fatal(err)
	}
	got, err := s.Strings(parseDocument(t, groups))
	if want := "g1 y g3 y"; err != nil || strings.Join(got, " ") != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
	if _, err := CompilePattern("count(a)", nil); err == nil {
		t.Error("a number was accepted as a pattern")
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"":                       ":1:1: XPST0003: expected a name",
		"//a garbage":            `:1:5: XPST0003: unexpected "garbage"`,
		"//a]":                   `unexpected "]"`,
		"//a, //b":               `unexpected ", //b"`,
		"'2' < '10'":             "compares numbers",
		"$x":                     "expected a name",
		"a['x]":                  "not closed",
		"a/following::b":         "no axis",
		"sum(a)":                 "no function sum()",
		"count(1)":               "a path is needed",
		"contains(a)":            "does not take 1 arguments",
		"1.2.3":                  "no number",
		strings.Repeat("(", 1e6): "more than 1000 parts",
	} {
		if _, err := Compile(text, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q gives %.200v, want %q", text, err, want)
		}
	}
}

func randomPath(random *rand.Rand) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	var path strings.Builder
	for range 1 + random.IntN(3) {
		path.WriteString(pick("/", "//", "//"))
		if random.IntN(8) == 0 {
			path.WriteString(pick("..", ".", "@k", "@*"))
			continue
		}
		path.WriteString(pick("", "", "", "ancestor::", "ancestor-or-self::", "descendant::", "descendant-or-self::",
			"following-sibling::", "preceding-sibling::", "parent::", "self::"))
		path.WriteString(pick("a", "g", "*", "*", "node()", "text()", "comment()"))
		for range random.IntN(3) {
			path.WriteString(pick("[1]", "[2]", "[last()]", "[@k='x']", "[a]", "[not(@k)]", "[position()>1]", "[@k!='x' or g]"))
		}
	}
	return path.String()
}

func TestRandomPathsAgreeWithXmllint(t *testing.T) {
	xmllint := testenv.Program(t, "xmllint")
	random := rand.New(rand.NewPCG(1, 2))
	for range 10 {
		var probes []string
		for range 60 {
			probes = append(probes, fmt.Sprintf("concat(count(%[1]s), '/', (%[1]s)[1]/@id, '/', (%[1]s)[last()]/@id)", randomPath(random)))
		}
		oracle := exec.CommandContext(t.Context(), xmllint, "--xpath", "concat("+strings.Join(probes, ", ' ', ")+")", "-")
		oracle.Stdin = strings.NewReader(groups)
		answers, err := oracle.Output()
		if err != nil {
			t.Fatal(err)
		}
		wants := strings.Fields(string(answers))
		for i, probe := range probes {
			if got := selected(t, groups, probe, nil); got != wants[i] {
				t.Errorf("%s gives %s, xmllint %s", probe, got, wants[i])
			}
		}
	}
}

func TestSharedBetweenGoroutines(t *testing.T) {
	document := parseDocument(t, groups)
	s, err := Compile("//g/a[@k='x']", nil)
	if err != nil {
		t.Fatal(err)
	}
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			for range 100 {
				if nodes, err := s.Nodes(document); err != nil || len(nodes) != 4 {
					t.Errorf("got %d nodes, %v; want 4", len(nodes), err)
				}
			}
		})
	}
	group.Wait()
}

func FuzzSelector(f *testing.F) {
	for _, seed := range []string{"//g/a[@k='x'][last()]/@id", "count(//a/..) > 1e-5", "(a|b)[1]/preceding-sibling::m:*"} {
		f.Add(seed)
	}
	document := parseDocument(f, `<r><g><a k="x">1</a><!--c--></g></r>`)
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := Compile(text, nil); err == nil && len(text) < 80 {
			if _, err := s.Strings(document); err != nil {
				t.Error(err)
			}
		}
	})
}
