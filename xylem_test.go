package xylem

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem/internal/example"
	"github.com/xylem-mediator/xylem/wrappers"
)

// openExample opens the example lab in a new folder, with more files in it.
func openExample(t *testing.T, config Config, files map[string]string) (m *Mediator, dir string) {
	t.Helper()
	dir = t.TempDir()
	if _, err := example.Write(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	for name, text := range files {
		putFile(t, filepath.Join(dir, name), text)
	}
	config.Catalog = filepath.Join(dir, example.Catalog)
	m, err := Open(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = m.Close() })
	return m, dir
}

func putFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// textOf returns a result as text, with spaces between its items.
func textOf(ctx context.Context, m *Mediator, text string, vars map[string]any) (string, error) {
	q, err := m.Prepare(text, "v")
	if err != nil {
		return "", err
	}
	var out strings.Builder
	_, err = q.Write(ctx, &out, Output{Format: Text}, Options{Vars: vars})
	return strings.Join(strings.Fields(out.String()), " "), err
}

func TestConfinedQueriesReachOnlyTheCatalog(t *testing.T) {
	t.Setenv("XYLEM_TEST_VALUE", "private")
	m, dir := openExample(t, Config{Confined: true}, map[string]string{
		"private.xml":     "<a>private</a>",
		"private.json":    `"private"`,
		"shown.xml":       "<a><b>shown</b><c>private</c></a>",
		"m.xqm":           `module namespace m = "urn:m"; declare function m:f() { "module" };`,
		"views/Shown.xq":  `import module namespace m = "urn:m" at "../m.xqm"; <r>{doc("../shown.xml")//b/text(), " ", m:f()}</r>`,
		"views/ByName.xq": `declare variable $v external; <r>{doc($v)}</r>`,
	})
	t.Chdir(dir)
	private := filepath.Join(dir, "private.xml")
	vars := map[string]any{"v": private}
	const allowed = `doc("Shown"), count(doc("samples")//tuple), doc-available($v), count(environment-variable("XYLEM_TEST_VALUE"))`
	if got, err := textOf(t.Context(), m, allowed, vars); got != "shown module 4 false 0" {
		t.Errorf("got %q, %v", got, err)
	}
	for _, text := range []string{
		`doc($v)`, `doc("private.xml")`, `doc("file://" || $v)`, `doc("lab/../private.xml")`, `doc#1($v)`, `doc("ByName")`,
		`collection("*.xml")`, `uri-collection(".")`, `unparsed-text($v)`, `json-doc("private.json")`,
		`doc("Shown"), doc("../shown.xml")`,
		`declare base-uri "` + fileURI(dir) + `/views/Shown.xq"; doc("Shown"), doc("../shown.xml")`,
		`import module namespace m = "urn:m" at "m.xqm"; m:f()`,
	} {
		if got, err := textOf(t.Context(), m, text, vars); err == nil || strings.Contains(AsError(err).Hint, "private.") {
			t.Errorf("%s gave %q, %v", text, got, err)
		}
	}
}

func TestSaveView(t *testing.T) {
	m, dir := openExample(t, Config{Confined: true}, map[string]string{"private.xml": "<a/>", "Patients": "private"})
	const text = `<Names>{doc("lab/Patients")//name[. = "Kang"]}</Names>`
	if err := m.SaveView(t.Context(), "Names", text, false); err != nil {
		t.Fatal(err)
	}
	if got, err := textOf(t.Context(), m, `doc("Names")`, nil); got != "Kang" {
		t.Errorf("got %q, %v", got, err)
	}
	if err := m.SaveView(t.Context(), "names", "<a/>", false); !errors.Is(err, fs.ErrExist) {
		t.Errorf("saving over a view: %v", err)
	}
	for _, c := range [][2]string{
		{"../Out", "<a/>"}, {"", "<a/>"}, {"Names", "<a>"}, {"Names", `<a>{doc("../private.xml")}</a>`},
		{"Names", `<a>{unparsed-text("Patients")}</a>`}, {"Names", `declare base-uri "../"; <a/>`},
	} {
		if err := m.SaveView(t.Context(), c[0], c[1], true); err == nil {
			t.Errorf("%q was saved", c)
		}
	}
	if got, err := os.ReadFile(filepath.Join(dir, "views", "Names.xq")); string(got) != text+"\n" {
		t.Errorf("the view is now %q, %v", got, err)
	}
}

func TestAPreparedQuerySeesChangedViewsAndModules(t *testing.T) {
	m, dir := openExample(t, Config{}, map[string]string{"views/V.xq": `import module namespace m = "m" at "m.xqm"; <V>{$m:n}</V>`})
	q, err := m.Prepare(`string(doc("V"))`)
	if err != nil {
		t.Fatal(err)
	}
	for n := range 2 {
		putFile(t, filepath.Join(dir, "views", "m.xqm"), fmt.Sprintf(`module namespace m = "m"; declare variable $m:n := %d;`, n))
		var out strings.Builder
		if _, err := q.Write(t.Context(), &out, Output{}, Options{}); out.String() != fmt.Sprintln(n) {
			t.Errorf("got %q, %v", out.String(), err)
		}
	}
}

func TestOneQueryRunsConcurrently(t *testing.T) {
	m, _ := openExample(t, Config{}, nil)
	q, err := m.Prepare(`string(doc("PatientGel")//Patient[@ID = $id]/Name)`, "id")
	if err != nil {
		t.Fatal(err)
	}
	var wait sync.WaitGroup
	for range 8 {
		for id, want := range map[string]string{"P02": "Park", "P03": "Okafor"} {
			wait.Go(func() {
				cursor := q.Items(t.Context(), Options{Vars: map[string]any{"id": id}})
				defer cursor.Close()
				if !cursor.Next() || cursor.Item().String() != want {
					t.Errorf("%s: got %v, %v", id, cursor.Item(), cursor.Err())
				}
			})
		}
	}
	wait.Wait()
}

func TestGoValuesAsVariables(t *testing.T) {
	m, _ := openExample(t, Config{}, nil)
	for test, value := range map[string]any{
		`$v instance of xs:untypedAtomic and $v = 7`:               "007",
		`$v instance of xs:integer+ and sum($v) = 3`:               []uint8{1, 2},
		`$v instance of xs:decimal and $v = -0.1`:                  json.Number("-0.1"),
		`$v instance of xs:double`:                                 1.5,
		`empty($v)`:                                                nil,
		`year-from-dateTime($v) = 2024`:                            time.Date(2024, 1, 31, 0, 0, 0, 0, time.UTC),
		`$v?a[2](1) = true() and empty($v?b)`:                      map[string]any{"a": []any{1, []bool{true}}, "b": nil},
		`$v = -12345678901234567890 and $v castable as xs:integer`: json.Number("-12345678901234567890"),
	} {
		if got, err := textOf(t.Context(), m, test, map[string]any{"v": value}); got != "true" {
			t.Errorf("%s: got %q, %v", test, got, err)
		}
	}
	for _, value := range []any{struct{}{}, "\x00", "\xff", json.Number("x"), Item{}} {
		if _, err := textOf(t.Context(), m, "$v", map[string]any{"v": value}); err == nil {
			t.Errorf("%#v was accepted", value)
		}
	}
}

func TestAnalyzeCountsEachStep(t *testing.T) {
	m, _ := openExample(t, Config{}, nil)
	q, err := m.PrepareView("PatientGel")
	if err != nil {
		t.Fatal(err)
	}
	stats, err := q.Write(t.Context(), &strings.Builder{}, Output{}, Options{Analyze: true, Nesting: HostVariables})
	if err != nil {
		t.Fatal(err)
	}
	if steps := stats.Plan.Steps; len(steps) != 2 || steps[0].Runs != 1 || steps[0].Rows != 3 || steps[1].Runs != 3 || steps[1].Rows != 3 {
		t.Errorf("got %+v", steps)
	}
}

// faultySource is a source whose sessions cannot begin.
type faultySource struct{ begin func() error }

func (faultySource) Documents(context.Context) ([]string, error) { return []string{"T"}, nil }
func (faultySource) Close() error                                { return nil }
func (s faultySource) Begin(context.Context, *wrappers.Run) (wrappers.Session, error) {
	return nil, s.begin()
}

func TestFaultsOfASourceBecomeErrors(t *testing.T) {
	for want, begin := range map[string]func() error{
		`source "odd": login with *** refused`: func() error { return errors.New("login with hunter2 refused") },
		"a bug in xylem: ***":                  func() error { panic("hunter2") },
	} {
		m, _ := openExample(t, Config{}, nil)
		m.sources, m.secrets = append(m.sources, &source{name: "odd", wrapper: faultySource{begin}}), []string{"hunter2"}
		q, err := m.Prepare(`doc("odd/T")`)
		if err != nil {
			t.Fatal(err)
		}
		cursor := q.Items(t.Context(), Options{})
		if cursor.Next() || cursor.Err() == nil || !strings.Contains(cursor.Err().Error(), want) {
			t.Errorf("got %v, want %s", cursor.Err(), want)
		}
	}
}

func TestAnEndedContextIsTheCause(t *testing.T) {
	m, _ := openExample(t, Config{}, nil)
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err := textOf(ctx, m, `try { count((1 to 10000000000)[. mod 7 = 9]) } catch * { 0 }`, nil)
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

// The writer fails at its first bytes. By then, only the start of the table has been read.
func TestAWholeViewIsWrittenAsItIsRead(t *testing.T) {
	const rows = 2_000_000
	m, _ := openExample(t, Config{}, map[string]string{
		"samples.csv": "n\n" + strings.Repeat("1\n", rows), "views/V.xq": `<V>{doc("samples")/samples/tuple}</V>`,
	})
	for _, text := range []string{`doc("samples")`, `doc("V")`} {
		q, err := m.Prepare(text)
		if err != nil {
			t.Fatal(err)
		}
		reader, closed := io.Pipe()
		reader.Close()
		if stats, err := q.Write(t.Context(), closed, Output{}, Options{}); !errors.Is(err, io.ErrClosedPipe) || stats.Sources[0].Rows == rows {
			t.Errorf("%s: got %+v, %v", text, stats.Sources, err)
		}
	}
}
