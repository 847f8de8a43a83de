package relational_test

import (
	"encoding/xml"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/testenv"
)

func readShared(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(testenv.Shared(t, path))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func decodeShared(t *testing.T, path string, into any) {
	t.Helper()
	decoder := xml.NewDecoder(strings.NewReader(readShared(t, path)))
	decoder.CharsetReader = func(_ string, ascii io.Reader) (io.Reader, error) { return ascii, nil }
	if err := decoder.Decode(into); err != nil {
		t.Fatal(err)
	}
}

func TestTheMediatorPapersExample(t *testing.T) {
	path, _ := createSQLite(t, readShared(t, "cases/paper/lab.sql"))
	mediator := open(t, xylem.Config{
		Sources: map[string]string{"lab": path},
		Views:   map[string]string{"PatientGel": testenv.Shared(t, "cases/paper/PatientGel.xq")},
	})
	expectInEveryPlan(t, mediator, readShared(t, "cases/paper/park.xq"), strings.TrimSpace(readShared(t, "cases/paper/park.xml")))
}

// TestW3CUseCaseROverTables runs the relational use cases with their three documents loaded into tables.
func TestW3CUseCaseROverTables(t *testing.T) {
	path, db := createSQLite(t, `
		CREATE TABLE users(userid TEXT PRIMARY KEY, name TEXT, rating TEXT);
		CREATE TABLE items(itemno INTEGER PRIMARY KEY, description TEXT, offered_by TEXT, start_date DATE, end_date DATE, reserve_price INTEGER);
		CREATE TABLE bids(userid TEXT, itemno INTEGER, bid INTEGER, bid_date DATE)`)
	for _, table := range []string{"users", "items", "bids"} {
		var document struct {
			Rows []struct {
				Cells []string `xml:",any"`
			} `xml:",any"`
		}
		decodeShared(t, "qt3/docs/"+table+".xml", &document)
		for _, row := range document.Rows {
			var cells []any
			for _, cell := range row.Cells {
				cells = append(cells, cell)
			}
			mustExec(t, db, "INSERT INTO "+table+" VALUES(?"+strings.Repeat(", ?", len(cells)-1)+")", cells...)
		}
	}
	var set struct {
		Cases []struct {
			Name   string `xml:"name,attr"`
			Query  string `xml:"test"`
			Answer string `xml:"result>assert-xml"`
		} `xml:"test-case"`
	}
	decodeShared(t, "qt3/app/UseCaseR.xml", &set)
	if len(set.Cases) != 18 {
		t.Fatalf("found %d cases", len(set.Cases))
	}
	mediator := open(t, xylem.Config{Sources: map[string]string{"auction": path}})
	documents, rows := regexp.MustCompile(`\$(users|items|bids)\b`), regexp.MustCompile(`//\w+_tuple`)
	indentation := regexp.MustCompile(`>\s+<`)
	for _, c := range set.Cases {
		t.Run(c.Name, func(t *testing.T) {
			// One answer copies whole rows, which have no indentation in a table and are named tuple.
			want := indentation.ReplaceAllString(strings.TrimSpace(c.Answer), "><")
			want = strings.NewReplacer("bid_tuple>", "tuple>", " >", ">").Replace(want)
			query := documents.ReplaceAllString(rows.ReplaceAllString(c.Query, "//tuple"), `doc("$1")`)
			expectInEveryPlan(t, mediator, query, want)
		})
	}
}
