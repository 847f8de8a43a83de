package relational_test

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/xylem-mediator/xylem/internal/pushtest"
)

func TestSQLitePushdownChangesNoAnswer(t *testing.T) {
	pushtest.Check(t, 12, randomSQLite)
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// createSQLite returns the path of a new database, and a connection to it.
func createSQLite(t testing.TB, script string) (string, *sql.DB) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "test.db")
	db, err := sql.Open("sqlite3", path+"?_sync=off")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	mustExec(t, db, script)
	return path, db
}

func mustExec(t testing.TB, db *sql.DB, statement string, args ...any) {
	t.Helper()
	if _, err := db.ExecContext(t.Context(), statement, args...); err != nil {
		t.Fatalf("%v: %s", err, statement)
	}
}

// randomSQLite makes tables with every kind of key, collation and affinity; some hold off-type cells, and the last
// may be an SQL view.
func randomSQLite(t *testing.T, random *rand.Rand) string {
	path, db := createSQLite(t, "SELECT 1")
	for i, name := range pushtest.Tables {
		if i == len(pushtest.Tables)-1 && random.IntN(2) == 0 {
			mustExec(t, db, "CREATE VIEW "+name+" AS "+pick(random,
				"SELECT * FROM T1 ORDER BY a DESC, id", "SELECT b AS id, a, id + 1 AS b, c FROM T2", "SELECT * FROM T1 UNION ALL SELECT * FROM T2"))
			continue
		}
		text := func() string { return pick(random, "TEXT", "TEXT", "TEXT COLLATE NOCASE", "TEXT COLLATE RTRIM", "") }
		key := pick(random, [2]string{"INTEGER PRIMARY KEY", ")"}, [2]string{"INTEGER PRIMARY KEY", ")"}, [2]string{"TEXT PRIMARY KEY", ")"},
			[2]string{"INT NOT NULL PRIMARY KEY", ")"}, [2]string{"INTEGER", ")"}, [2]string{"INTEGER", ", PRIMARY KEY(a, id))"},
			[2]string{"INTEGER", ", PRIMARY KEY(a, id DESC)) WITHOUT ROWID"})
		mustExec(t, db, fmt.Sprintf("CREATE TABLE %s(id %s, a %s, b %s, c %s%s", name, key[0], text(),
			pick(random, "INTEGER", "INTEGER", "INTEGER NOT NULL", "REAL", ""), pick(random, text(), "REAL", "NUMERIC", "DATE", "BOOLEAN"), key[1]))
		for _, column := range []string{"a", "b", "c"} {
			if random.IntN(3) == 0 {
				mustExec(t, db, fmt.Sprintf("CREATE INDEX %s_%s ON %[1]s(%[2]s)", name, column))
			}
		}
		fillSQLite(t, db, name, random)
	}
	return path
}

func fillSQLite(t *testing.T, db *sql.DB, table string, random *rand.Rand) {
	dirty := random.IntN(3) == 0
	cell := func(clean ...any) any {
		switch {
		case random.IntN(7) == 0:
			return nil
		case dirty && random.IntN(5) == 0:
			return pick[any](random, "NA", "", "05", " 2", "INF", "NaN", 2.5, 1e21, 1e-7, int64(1)<<53+1, int64(1)<<53, []byte("xyz"), 3)
		}
		return pick(random, clean...)
	}
	for _, n := range random.Perm(12)[:pick(random, 0, 3, 8, 8, 10, 12)] {
		var id any = n
		if dirty && n > 9 {
			id = nil
		}
		mustExec(t, db, "INSERT OR IGNORE INTO "+table+" VALUES(?, ?, ?, ?)",
			id, cell(pushtest.Word(random)), cell(0, 1, 2, 2, 3, 5, 10, -1), cell(1, 2, 2.5, 0.1, 10, "3"))
	}
}
