package relational_test

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem"
)

func open(t testing.TB, config xylem.Config) *xylem.Mediator {
	t.Helper()
	mediator, err := xylem.Open(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = mediator.Close() })
	return mediator
}

func openScript(t testing.TB, script string) *xylem.Mediator {
	t.Helper()
	path, _ := createSQLite(t, script)
	return open(t, xylem.Config{Sources: map[string]string{"db": path}})
}

func prepare(t testing.TB, mediator *xylem.Mediator, text string) *xylem.Query {
	t.Helper()
	query, err := mediator.Prepare(text)
	if err != nil {
		t.Fatal(err)
	}
	return query
}

// expectInEveryPlan takes the items joined by "|", or "error" and a part of the message.
func expectInEveryPlan(t *testing.T, mediator *xylem.Mediator, text, want string) {
	t.Helper()
	for _, options := range []xylem.Options{{}, {NoPushdown: true}, {Nesting: xylem.Decorrelate}, {Nesting: xylem.HostVariables}} {
		var out strings.Builder
		_, err := prepare(t, mediator, text).Write(t.Context(), &out, xylem.Output{}, options)
		got := strings.ReplaceAll(strings.TrimSuffix(out.String(), "\n"), "\n", "|")
		if message, fails := strings.CutPrefix(want, "error "); fails && (err == nil || !strings.Contains(err.Error(), message)) || !fails && (err != nil || got != want) {
			t.Errorf("%s\nwith %+v\n got %s, %v\nwant %s", text, options, got, err, want)
		}
	}
}

func TestWhereSQLiteDiffersFromXQuery(t *testing.T) {
	const thousand = `CREATE TABLE t(v INTEGER PRIMARY KEY); WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000) INSERT INTO t SELECT i FROM n`
	for _, c := range []struct {
		name, script string
		// cases alternate a query over $t, the tuples of t, and its answer.
		cases []string
	}{
		{"case-blind collation", `CREATE TABLE t(v TEXT COLLATE NOCASE); CREATE INDEX i ON t(v); INSERT INTO t VALUES ('TP53'), ('Tp53')`, []string{
			`$t[v = 'TP53']/string()`, "TP53", `$t[v != 'TP53']/string()`, "Tp53", `$t[contains(v, 'p5')]/string()`, "Tp53",
			`$t[starts-with(v, 'TP')]/string()`, "TP53", `count(for $a in $t, $b in $t where $a/v = $b/v return 1)`, "2", `count(distinct-values($t/v))`, "2",
		}},
		{"sorting by code points", `CREATE TABLE t(v TEXT COLLATE NOCASE); INSERT INTO t VALUES ('a'), ('A'), ('b'), ('B')`, []string{
			`for $r in $t order by $r/v return string($r)`, "A|B|a|b",
		}},
		{"sorting in a UTF-16 database", `PRAGMA encoding = 'UTF-16le'; CREATE TABLE t(v TEXT); INSERT INTO t VALUES ('Ā'), ('b')`, []string{
			`for $r in $t order by $r/v return string($r)`, "b|Ā", `$t[v > 'c']/string()`, "Ā", `$t[v = 'b']/string()`, "b",
		}},
		{"trailing spaces", `CREATE TABLE t(v TEXT COLLATE RTRIM); INSERT INTO t VALUES ('ABC'), ('ABC ')`, []string{`count($t[v = 'ABC'])`, "1"}},
		{"NULL", `CREATE TABLE t(v TEXT); INSERT INTO t VALUES ('x'), ('y'), (NULL), ('')`, []string{
			`$t[position() > 2]`, "<tuple/>|<tuple><v/></tuple>", `count($t[not(v = 'x')])`, "3", `count($t[v != 'x'])`, "2",
			`for $r in $t order by $r/v empty greatest return count($r/v)`, "1|1|1|0", `for $r in $t order by $r/v descending return count($r/v)`, "1|1|1|0",
		}},
		{"time zones", `CREATE TABLE t(v TIMESTAMP); INSERT INTO t VALUES ('2020-01-01T00:00:00-05:00'), ('2020-01-01 12:00:00')`, []string{
			`$t/string()`, "2020-01-01T00:00:00-05:00|2020-01-01 12:00:00", `count($t[1][v = xs:dateTime('2020-01-01T05:00:00Z')])`, "1",
		}},
		{"a limit after a local filter", thousand, []string{
			`count(($t[v + 0 > 990])[position() <= 10])`, "10", `count($t[position() <= 5]), count($t)`, "5|1000",
		}},
		{"numbers as text", `CREATE TABLE t(v TEXT); INSERT INTO t VALUES ('2'), ('10')`, []string{`$t[v > 5]/string()`, "10"}},
		{"text among numbers", `CREATE TABLE t(v INTEGER); INSERT INTO t VALUES (7), ('NA'), (5)`, []string{
			`$t/string()`, "7|NA|5", `$t[v > 5]`, "error FORG0001", `count($t[v < 5])`, "error FORG0001", `sum($t/v)`, "error FORG0001",
			`$t[number(v) > 5]/string()`, "7", `$t[v != 'NA'][v > 5]/string()`, "7", `$t[v = '05']`, "", `$t[v = '5']/string()`, "5",
		}},
		{"dates and booleans as stored", `CREATE TABLE t(a DATE, b DATE, c BOOLEAN); INSERT INTO t VALUES ('2020-01', 2020, -1)`, []string{
			`$t/*/string()`, "2020-01|2020|-1", `distinct-values($t/a)`, "2020-01",
		}},
		{"floats and blobs", `CREATE TABLE t(v); INSERT INTO t VALUES (0.1 + 0.2), (100.0), (1e-50), (1e21), (x'414243'), (9e999)`, []string{
			`$t/string()`, "0.30000000000000004|100|1e-50|1e21|QUJD|INF", `$t[v = ('QUJD', '100', '1e-50')]/string()`, "100|1e-50|QUJD",
		}},
		{"sums beyond a double's digits", `CREATE TABLE t(v INTEGER); INSERT INTO t VALUES (9007199254740991), (1), (1), (1), (-9007199254740991)`, []string{
			`sum($t/v)`, "1", `sum($t/xs:integer(v))`, "3",
		}},
		{"odd names", `CREATE TABLE t("a b" TEXT, "x""y", rowid, "1st"); INSERT INTO t VALUES ('''; DROP TABLE t; --', 1, 9, 2), ('b', 2, 3, 4)`, []string{
			`$t[a_x0020_b = "'; DROP TABLE t; --"]/*/name()`, "a_x0020_b|x_x0022_y|rowid|_x0031_st", `$t/rowid/string()`, "9|3",
		}},
		{"generated columns", `CREATE TABLE t(v INTEGER, twice INTEGER AS (v * 2)) STRICT; INSERT INTO t VALUES (2)`, []string{`$t[twice = 4]/string()`, "24"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			mediator := openScript(t, c.script)
			for i := 0; i < len(c.cases); i += 2 {
				expectInEveryPlan(t, mediator, `let $t := doc("t")/t/tuple return (`+c.cases[i]+")", c.cases[i+1])
			}
		})
	}
}

func TestAMissingDatabaseIsNotCreated(t *testing.T) {
	path, _ := createSQLite(t, "CREATE TABLE t(v)")
	dir := filepath.Dir(path)
	catalog := filepath.Join(dir, "xylem.yaml")
	if err := os.WriteFile(catalog, []byte("sources:\n  db: {type: sqlite, path: tset.db}\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	expectInEveryPlan(t, open(t, xylem.Config{Catalog: catalog}), `doc("db/t")`, "error test.db")
	if _, err := os.Stat(filepath.Join(dir, "tset.db")); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the file was created: %v", err)
	}
}

func TestCancellingStopsARunningStatement(t *testing.T) {
	mediator := openScript(t, "CREATE VIEW endless AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) AS v FROM n")
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if _, err := prepare(t, mediator, `doc("endless")`).Write(ctx, io.Discard, xylem.Output{}, xylem.Options{}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestAllStatementsSeeOneSnapshot(t *testing.T) {
	path, db := createSQLite(t, "PRAGMA journal_mode = WAL; CREATE TABLE t(v); INSERT INTO t VALUES (1)")
	mediator := open(t, xylem.Config{Sources: map[string]string{"db": path}})
	query := prepare(t, mediator, `trace(count(doc("t")/t/tuple), "between"), count(doc("t")/t/tuple/v)`)
	var out strings.Builder
	writes := 0
	write := func(string) { writes++; mustExec(t, db, "INSERT INTO t VALUES (2)") }
	if _, err := query.Write(t.Context(), &out, xylem.Output{}, xylem.Options{Trace: write}); err != nil || out.String() != "1\n1\n" || writes != 1 {
		t.Errorf("got %q, %v after %d writes", out.String(), err, writes)
	}
}

func TestLookupsFromOutsideAreBatched(t *testing.T) {
	mediator := openScript(t, `CREATE TABLE t(k TEXT, v INTEGER);
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000) INSERT INTO t SELECT 'k' || i, i FROM n`)
	for _, test := range []string{`k = "k" || $i mod 400 + 1`, `v = $i mod 400 + 1`} {
		var out strings.Builder
		query := prepare(t, mediator, `sum(for $i in 1 to 1000, $r in doc("t")/t/tuple[`+test+`] return xs:integer($r/v))`)
		stats, err := query.Write(t.Context(), &out, xylem.Output{}, xylem.Options{})
		if err != nil || out.String() != "180700\n" || stats.Sources[0].Statements != 1 || stats.Sources[0].Rows != 400 {
			t.Errorf("%s: got %q, %v with %+v", test, out.String(), err, stats.Sources)
		}
	}
}

func TestAReplacedFileIsReadAnew(t *testing.T) {
	path, _ := createSQLite(t, "CREATE TABLE t(v); INSERT INTO t VALUES ('old')")
	newer, _ := createSQLite(t, "CREATE TABLE t(v); INSERT INTO t VALUES ('new')")
	mediator := open(t, xylem.Config{Sources: map[string]string{"db": path}})
	expectInEveryPlan(t, mediator, `string(doc("t"))`, "old")
	if err := os.Rename(newer, path); err != nil {
		t.Fatal(err)
	}
	expectInEveryPlan(t, mediator, `string(doc("t"))`, "new")
}
