package relational_test

import (
	"database/sql"
	"encoding/base64"
	"fmt"
	"html"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/pushtest"
	"github.com/xylem-mediator/xylem/internal/testenv"
)

// TestAnswersEqualSaxons holds the one rule against a standard processor, over tables that are exported without xylem.
func TestAnswersEqualSaxons(t *testing.T) {
	java, saxon := testenv.Program(t, "java"), testenv.File(t, "/usr/share/java/Saxon-HE.jar")
	var script []string
	var asked, answers []string
	for seed := range 6 {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		path := randomSQLite(t, random)
		world := pushtest.NewWorld(random, 50)
		mediator := world.Open(t, path)
		prolog := exportTables(t, path)
		for i, view := range world.Views {
			prolog += fmt.Sprintf("let $%s := document { %s }\n", pushtest.ViewName(i), view)
		}
		for _, query := range world.Queries {
			if _, _, err := pushtest.Answer(t, mediator, query, xylem.Options{NoPushdown: true}); err != nil || hasUnsortedGroups(query) {
				continue
			}
			answer, _, err := pushtest.Answer(t, mediator, query, xylem.Options{})
			if err != nil {
				answer = err.Error()
			}
			asked, answers = append(asked, world.Describe(query)), append(answers, answer)
			script = append(script, fmt.Sprintf("try { %s return %s } catch * { <error/> }, '&#10;'", prolog, pushtest.Wrap(query)))
		}
	}
	file := filepath.Join(t.TempDir(), "all.xq")
	text := regexp.MustCompile(`doc\("(\w+)"\)`).ReplaceAllString(strings.Join(script, ",\n"), "$$$1")
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.CommandContext(t.Context(), java, "-XX:TieredStopAtLevel=1", "-cp", saxon, "net.sf.saxon.Query", "-opt:0", "-q:"+file, "!omit-xml-declaration=yes").Output()
	expected := strings.Split(strings.TrimSpace(string(out)), "\n")
	if err != nil || len(expected) != len(answers) {
		t.Fatalf("Saxon gave %d answers to %d queries: %v", len(expected), len(answers), err)
	}
	compared := 0
	for i, want := range expected {
		// Saxon may meet an error in a part of a view that we do not evaluate.
		if want != "<error/>" {
			if compared++; answers[i] != want {
				t.Errorf("%s\n got %s\nwant %s", asked[i], answers[i], want)
			}
		}
	}
	if compared < 150 {
		t.Errorf("only %d answers were compared", compared)
	}
}

// hasUnsortedGroups reports whether the standard leaves the order of the answer open.
func hasUnsortedGroups(query string) bool {
	return regexp.MustCompile(`group by \$\w+ := \S+ return`).MatchString(query)
}

// exportTables returns a let clause with the document of each table.
func exportTables(t *testing.T, path string) string {
	db, err := sql.Open("sqlite3", path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	var lets string
	for _, table := range pushtest.Tables {
		var order string
		err := db.QueryRowContext(t.Context(), `SELECT coalesce(' ORDER BY ' || (SELECT group_concat(name, ', ' ORDER BY pk) FROM pragma_table_info(?1) WHERE pk), '')
			|| iif(wr OR type = 'view', '', iif((SELECT max(pk) FROM pragma_table_info(?1)), ', rowid', ' ORDER BY rowid')) FROM pragma_table_list(?1)`, table).Scan(&order)
		if err != nil {
			t.Fatal(err)
		}
		lets += fmt.Sprintf("let $%s := parse-xml(``[<%[1]s>%s</%[1]s>]``)\n", table, exportRows(t, db, "SELECT +id, +a, +b, +c FROM "+table+order))
	}
	return lets
}

func exportRows(t *testing.T, db *sql.DB, query string) (xml string) {
	rows, err := db.QueryContext(t.Context(), query)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = rows.Close() }()
	exponent := strings.NewReplacer("e+", "e", "e-0", "e-")
	for rows.Next() {
		cells := make([]any, 4)
		if err := rows.Scan(&cells[0], &cells[1], &cells[2], &cells[3]); err != nil {
			t.Fatal(err)
		}
		xml += "<tuple>"
		for i, name := range []string{"id", "a", "b", "c"} {
			text := fmt.Sprint(cells[i])
			switch cell := cells[i].(type) {
			case nil:
				continue
			case []byte:
				text = base64.StdEncoding.EncodeToString(cell)
			case float64:
				if text = exponent.Replace(text); cell > 1e15 && cell < 1e21 {
					text = fmt.Sprintf("%.0f", cell)
				}
			}
			xml += "<" + name + ">" + html.EscapeString(text) + "</" + name + ">"
		}
		xml += "</tuple>"
	}
	if err := rows.Err(); err != nil {
		t.Fatal(err)
	}
	return xml
}
