package viewtree_test

import (
	"database/sql"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/pushtest"
)

var update = flag.Bool("update", false, "rewrite the plans in testdata")

func openLab(t *testing.T) *xylem.Mediator {
	t.Helper()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/lab")))
	script, err := os.ReadFile(filepath.Join(dir, "lab.sql"))
	must(t, err)
	createDatabase(t, filepath.Join(dir, "lab.db"), string(script))
	return open(t, xylem.Config{Catalog: filepath.Join(dir, "xylem.yaml")})
}

func createDatabase(t *testing.T, path, script string) {
	t.Helper()
	db, err := sql.Open("sqlite3", path+"?_sync=off")
	must(t, err)
	_, err = db.ExecContext(t.Context(), script)
	must(t, err)
	must(t, db.Close())
}

func open(t *testing.T, config xylem.Config) *xylem.Mediator {
	t.Helper()
	mediator, err := xylem.Open(config)
	must(t, err)
	t.Cleanup(func() { must(t, mediator.Close()) })
	return mediator
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func run(t *testing.T, mediator *xylem.Mediator, text string, options xylem.Options) (string, xylem.Stats) {
	t.Helper()
	query, err := mediator.Prepare(text)
	must(t, err)
	var out strings.Builder
	stats, err := query.Write(t.Context(), &out, xylem.Output{}, options)
	must(t, err)
	return out.String(), stats
}

// TestPlans pins, for each query, the composed tree, the statements, and what they fetch.
func TestPlans(t *testing.T) {
	mediator := openLab(t)
	files, _ := filepath.Glob("testdata/*.txtar")
	for _, file := range files {
		archive, err := txtar.ParseFile(file)
		must(t, err)
		for i, entry := range archive.Files {
			t.Run(entry.Name, func(t *testing.T) {
				text, want, _ := strings.Cut(string(entry.Data), "----\n")
				got := planOf(t, mediator, text)
				if *update {
					archive.Files[i].Data = []byte(text + "----\n" + got)
				} else if got != want {
					t.Errorf("got:\n%swant:\n%s", got, want)
				}
			})
		}
		if *update {
			must(t, os.WriteFile(file, txtar.Format(archive), 0o600))
		}
	}
}

func planOf(t *testing.T, mediator *xylem.Mediator, text string) string {
	answer, stats := run(t, mediator, text, xylem.Options{})
	if plain, _ := run(t, mediator, text, xylem.Options{NoPushdown: true}); answer != plain || answer == "" {
		t.Errorf("got %q, and without push-down %q", answer, plain)
	}
	query, err := mediator.Prepare(text)
	must(t, err)
	plan, err := query.Explain(t.Context(), xylem.Options{})
	must(t, err)
	printed := regexp.MustCompile(`\S*/papers.xml`).ReplaceAllString(plan.Text, "papers.xml") + "\n"
	for _, source := range stats.Sources {
		printed += fmt.Sprintf("%s: %d statements, %d rows\n", source.Name, source.Statements, source.Rows)
	}
	return printed + "\n"
}

func TestViewsToAnyDepth(t *testing.T) {
	dir := t.TempDir()
	createDatabase(t, filepath.Join(dir, "lab.db"), "CREATE TABLE V0(id INTEGER PRIMARY KEY); INSERT INTO V0 VALUES (1), (2), (3)")
	world := pushtest.World{}
	for i := range 60 {
		world.Views = append(world.Views, fmt.Sprintf(
			`<V>{for $t in doc("V%d")/*/tuple return <tuple><id>{$t/id/text()}</id><twice>{$t/id, $t/twice}</twice></tuple>}</V>`, i))
	}
	answer, stats := run(t, world.Open(t, filepath.Join(dir, "lab.db")), `doc("V60")/V/tuple[id = "2"]/id`, xylem.Options{})
	if answer != "<id>2</id>\n" || stats.Sources[0].Rows != 1 {
		t.Errorf("got %q from %d rows", answer, stats.Sources[0].Rows)
	}
}
