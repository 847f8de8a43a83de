//go:build unix

package relational_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/pushtest"
	"github.com/xylem-mediator/xylem/internal/testenv/dbserver"
)

// dialect is what the one suite needs to know about a kind of server.
type dialect struct {
	*dbserver.Server
	// create makes a table, given its columns and its key, which may be "".
	create func(t *testing.T, name, columns, key string)
	// The types that random tables choose from.
	ids, texts, integers, others []string
	// blind is a text type that ignores case or trailing spaces, if there is one.
	blind string
	// forms lists a type, a literal and the text that it must give.
	forms [][3]string
	// slow is a view of one column v that takes very long; running counts the statements on it that the server runs.
	slow, running string
	quote         func(string) string
}

func (d *dialect) open(t *testing.T) *xylem.Mediator {
	return open(t, xylem.Config{Sources: map[string]string{"db": d.URL}})
}

func createPlainly(s *dbserver.Server) func(t *testing.T, name, columns, key string) {
	return func(t *testing.T, name, columns, key string) {
		if key != "" {
			columns += ", PRIMARY KEY(" + key + ")"
		}
		s.Exec(t, "DROP TABLE IF EXISTS "+name+" CASCADE", "CREATE TABLE "+name+"("+columns+")")
	}
}

func backticks(name string) string { return "`" + name + "`" }

func postgres(t *testing.T) *dialect {
	s := dbserver.PostgreSQL(t)
	s.Exec(t, "CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false)", "CREATE EXTENSION citext",
		"CREATE TYPE mood AS ENUM ('sad', 'ok')", "CREATE DOMAIN positive AS integer CHECK (VALUE > 0)", "CREATE TYPE pair AS (a int, b int)")
	return &dialect{
		Server: s, create: createPlainly(s), quote: func(name string) string { return `"` + name + `"` }, blind: "text COLLATE blind",
		ids: []string{"integer", "bigint", "text"}, texts: []string{"text", "varchar(9)", "char(4)", "citext", "text COLLATE blind", `text COLLATE "C"`},
		integers: []string{"integer", "bigint", "numeric", "float8"}, others: []string{"float8", "float4", "numeric(5, 2)", "numeric", "text"},
		forms: [][3]string{
			{"numeric(6, 2)", "1.5", "1.50"}, {"numeric", "12345678901234567890.123", "12345678901234567890.123"}, {"float4", "0.1", "0.1"},
			{"float8", "1e-50", "1e-50"}, {"float8", "'-Infinity'", "-INF"}, {"boolean", "true", "true"}, {"date", "'2020-01-02'", "2020-01-02"},
			{"timestamp", "'2020-03-08 02:30:00.25'", "2020-03-08T02:30:00.25"}, {"timestamptz", "'2020-01-01 00:00-05'", "2020-01-01T05:00:00Z"},
			{"time", "'12:30'", "12:30:00"}, {"interval", "'1 day 2 hours'", "P1DT2H"}, {"char(3)", "'a'", "a  "}, {"inet", "'127.0.0.1'", "127.0.0.1"},
			{"uuid", "'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"}, {"json", `'{"a":  1}'`, `{"a":  1}`},
			{"jsonb", `'{"a":  1}'`, `{"a": 1}`}, {"integer[]", "'{1,NULL}'", "{1,NULL}"}, {"mood", "'ok'", "ok"}, {"positive", "7", "7"},
			{"bytea", "decode(repeat('414243', 30), 'hex')", strings.Repeat("QUJD", 30)}, {"money", "12.5", "12.50"}, {"pair", "'(1,)'", "(1,)"},
		},
		slow:    "SELECT 1 AS v FROM pg_sleep(600)",
		running: "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'",
	}
}

func mariaDB(t *testing.T) *dialect {
	s := dbserver.MariaDB(t)
	return &dialect{
		Server: s, create: createPlainly(s), quote: backticks, blind: "varchar(9)",
		ids: []string{"int", "bigint", "varchar(9)"}, texts: []string{"varchar(9)", "varchar(9) COLLATE utf8mb4_bin", "char(9)", "varchar(9) CHARACTER SET latin1", "varchar(300)"},
		integers: []string{"int", "bigint", "decimal(5)", "double"}, others: []string{"double", "float", "decimal(5, 2)", "text"},
		forms: [][3]string{
			{"decimal(6, 2)", "1.5", "1.50"}, {"float", "0.1", "0.1"}, {"double", "1e-50", "1e-50"}, {"boolean", "true", "1"}, {"bit(4)", "b'101'", "5"},
			{"bigint unsigned", "18446744073709551615", "18446744073709551615"}, {"int(3) zerofill", "7", "007"}, {"date", "'2020-01-02'", "2020-01-02"},
			{"datetime(2)", "'2020-03-08 02:30:00.25'", "2020-03-08T02:30:00.25"}, {"timestamp NULL", "'2020-01-01 10:30'", "2020-01-01T05:00:00Z"},
			{"time", "'12:30'", "12:30:00"}, {"year", "2020", "2020"}, {"json", `'{"a":  1}'`, `{"a":  1}`}, {"enum('sad', 'ok')", "'ok'", "ok"},
			{"set('a', 'b')", "'b,a'", "a,b"}, {"uuid", "'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"},
			{"blob", "repeat('ABC', 30)", strings.Repeat("QUJD", 30)}, {"text CHARACTER SET latin1", "'é'", "é"},
		},
		slow:    "SELECT benchmark(100000000000, md5('x')) AS v",
		running: "SELECT count(*) FROM information_schema.processlist WHERE info LIKE '%`slow`%' AND id <> connection_id()",
	}
}

// clickHouse spreads each table over both shards.
func clickHouse(shards [2]*dbserver.Server) *dialect {
	nullable := func(types ...string) []string {
		for i := range types {
			types[i] = "Nullable(" + types[i] + ")"
		}
		return types
	}
	return &dialect{
		Server: shards[0], quote: backticks,
		create: func(t *testing.T, name, columns, _ string) {
			part := fmt.Sprintf("part_%x", name)
			for _, shard := range shards {
				shard.Exec(t, "DROP TABLE IF EXISTS "+name, "DROP TABLE IF EXISTS "+part, "CREATE TABLE "+part+"("+columns+") ENGINE = MergeTree ORDER BY tuple()",
					"CREATE TABLE "+name+" AS "+part+" ENGINE = Distributed(pair, default, "+part+", rand())")
			}
		},
		ids: []string{"Int32", "UInt64"}, texts: nullable("String"), integers: nullable("Int32", "Int64", "Float64"), others: nullable("Float64", "Float32"),
		forms: [][3]string{
			{"Decimal(6, 2)", "1.25", "1.25"}, {"Float32", "0.1", "0.1"}, {"Float64", "1e21", "1e21"}, {"UInt64", "18446744073709551615", "18446744073709551615"},
			{"Date", "'2020-01-02'", "2020-01-02"}, {"DateTime", "'2020-01-01 10:30:00'", "2020-01-01T05:00:00Z"}, {"Array(Int32)", "[1, 2]", "[1,2]"},
			{"UUID", "'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"}, {"Enum8('sad' = 1, 'ok' = 2)", "'ok'", "ok"},
			{"String", `'a\tb\\N'`, "a\tb\\N"}, {"FixedString(3)", "'ab'", "ab"},
		},
		slow:    "SELECT count() AS v FROM system.numbers WHERE NOT sleep(0.1)",
		running: "SELECT count() FROM system.processes WHERE query LIKE '%`slow`%' AND query NOT LIKE '%system.processes%'",
	}
}

func TestPostgreSQL(t *testing.T) {
	d := postgres(t)
	d.suite(t)
	transactional(t, d)
	t.Run("a table without columns", func(t *testing.T) {
		d.Exec(t, "CREATE TABLE bare()")
		_, err := prepare(t, d.open(t), `doc("bare")`).Write(t.Context(), io.Discard, xylem.Output{}, xylem.Options{})
		if err == nil || !strings.Contains(err.Error(), "bare has no columns") {
			t.Errorf("got %v", err)
		}
	})
}

func TestMariaDB(t *testing.T) {
	d := mariaDB(t)
	d.suite(t)
	transactional(t, d)
}

func TestClickHouseCluster(t *testing.T) {
	shards := dbserver.ClickHouse(t)
	d := clickHouse(shards)
	d.suite(t)
	cluster(t, d, shards[1])
}

func (d *dialect) suite(t *testing.T) {
	t.Run("random queries", func(t *testing.T) { pushtest.Check(t, 3, d.randomTables) })
	t.Run("text forms", d.textForms)
	t.Run("odd names and hostile text", d.oddNames)
	t.Run("cancelling stops the server", d.cancelling)
	t.Run("errors name the source and not the password", d.wrongPassword)
}

func (d *dialect) randomTables(t *testing.T, random *rand.Rand) string {
	for _, name := range pushtest.Tables {
		name = d.quote(name)
		d.create(t, name, fmt.Sprintf("id %s, a %s, b %s, c %s", pick(random, d.ids...), pick(random, d.texts...), pick(random, d.integers...), pick(random, d.others...)),
			pick(random, "id", "id", ""))
		if d.DB != nil && random.IntN(2) == 0 {
			d.Exec(t, "CREATE INDEX "+d.quote("i"+name[1:3])+" ON "+name+"("+pick(random, "a", "b")+")")
		}
		var rows []string
		for _, id := range random.Perm(12)[:pick(random, 3, 8, 10)] {
			cells := []string{"'" + strings.ReplaceAll(pushtest.Word(random), "'", "''") + "'", pick(random, "0", "1", "2", "2", "3", "10", "-1"), pick(random, "1", "2.5", "0.125", "10")}
			for i := range cells {
				cells[i] = pick(random, cells[i], cells[i], cells[i], cells[i], cells[i], "NULL")
			}
			rows = append(rows, fmt.Sprintf("(%d, %s)", id, strings.Join(cells, ", ")))
		}
		d.Exec(t, "INSERT INTO "+name+" VALUES "+strings.Join(rows, ", "))
	}
	return d.URL
}

func (d *dialect) textForms(t *testing.T) {
	var columns, values []string
	for i, form := range d.forms {
		columns, values = append(columns, fmt.Sprintf("c%d %s", i, form[0])), append(values, form[1])
	}
	d.create(t, "forms", strings.Join(columns, ", "), "")
	d.Exec(t, "INSERT INTO forms VALUES ("+strings.Join(values, ", ")+")")
	mediator := d.open(t)
	for i, form := range d.forms {
		query := fmt.Sprintf(`let $t := doc("forms")/forms/tuple return (string($t/c%d), count($t[c%[1]d = '%s']), count($t[c%[1]d = 'zz']), count($t[c%[1]d]))`, i, form[2])
		expectInEveryPlan(t, mediator, query, form[2]+"|1|0|1")
	}
}

func (d *dialect) oddNames(t *testing.T) {
	table := d.quote("Odd name?")
	d.create(t, table, d.quote("select")+" "+d.ids[0]+", "+d.quote("a 'b'?")+" "+d.texts[0], d.quote("select"))
	d.Exec(t, "INSERT INTO "+table+" VALUES (2, 'x'' OR 1'), (1, 'y')")
	mediator := d.open(t)
	expectInEveryPlan(t, mediator, `doc("db/Odd name?")/*/tuple[1]`, "<tuple><select>1</select><a_x0020__x0027_b_x0027__x003F_>y</a_x0020__x0027_b_x0027__x003F_></tuple>")
	expectInEveryPlan(t, mediator, `doc("db/Odd name?")/*/tuple[a_x0020__x0027_b_x0027__x003F_ = ("x' OR 1", "\' OR 1 = 1 --", "😀?")]/string(select)`, "2")
}

func (d *dialect) cancelling(t *testing.T) {
	d.Exec(t, "CREATE VIEW slow AS "+d.slow)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	query, ended := prepare(t, d.open(t), `doc("db/slow")`), make(chan error, 1)
	go func() {
		_, err := query.Write(ctx, io.Discard, xylem.Output{}, xylem.Options{})
		ended <- err
	}()
	d.awaitRunning(t, "1")
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	d.awaitRunning(t, "0")
}

func (d *dialect) awaitRunning(t *testing.T, count string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); d.Value(t, d.running) != count; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("the server never came to run %s slow statements", count)
		}
	}
}

func (d *dialect) wrongPassword(t *testing.T) {
	wrong := strings.Replace(d.URL, "s3cret", "wr0ng-s3cret", 1)
	for _, dsn := range []string{wrong, strings.Replace(wrong, "127.0.0.1:", "127.0.0.1:x", 1)} {
		mediator, err := xylem.Open(xylem.Config{Sources: map[string]string{"clinic": dsn}})
		if err == nil {
			_, err = prepare(t, mediator, `doc("clinic/forms")`).Write(t.Context(), io.Discard, xylem.Output{}, xylem.Options{})
		}
		if err == nil || !strings.Contains(err.Error(), "clinic") || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("got %v", err)
		}
	}
}

// transactional tests the servers that have snapshots, collations and schemas.
func transactional(t *testing.T, d *dialect) {
	d.create(t, "genes", "id integer, v "+d.blind, "id")
	d.Exec(t, "CREATE INDEX genes_v ON genes(v)", "INSERT INTO genes VALUES (1, 'TP53'), (2, 'Tp53'), (3, 'TP53 '), (4, 'b'), (5, NULL)")
	mediator := d.open(t)
	t.Run("collations", func(t *testing.T) {
		expectInEveryPlan(t, mediator, `doc("genes")//tuple[v = "TP53"]/string(id)`, "1")
		expectInEveryPlan(t, mediator, `doc("genes")//tuple[not(v = "TP53")]/string(id)`, "2|3|4|5")
		expectInEveryPlan(t, mediator, `for $g in doc("genes")//tuple order by $g/v return string($g/id)`, "5|1|3|2|4")
	})
	t.Run("schemas, views and tables without a key", func(t *testing.T) {
		d.Exec(t, "CREATE SCHEMA other", "CREATE TABLE other.genes(v integer)", "INSERT INTO other.genes VALUES (3), (1), (3), (2)",
			"CREATE VIEW sorted AS SELECT id FROM genes ORDER BY id DESC")
		expectInEveryPlan(t, mediator, `doc("db/other.genes")/genes/tuple/string()`, "3|1|3|2")
		expectInEveryPlan(t, mediator, `doc("sorted")//tuple[id != "2"]/string()`, "5|4|3|1")
		expectInEveryPlan(t, mediator, `for $o in doc("other.genes")//tuple return <o>{doc("genes")//tuple[id = $o/v]/v/text()}</o>`, "<o>TP53 </o>|<o>TP53</o>|<o>TP53 </o>|<o>Tp53</o>")
	})
	t.Run("one snapshot", func(t *testing.T) {
		var out strings.Builder
		write := func(string) { d.Exec(t, "INSERT INTO other.genes VALUES (9)") }
		query := prepare(t, mediator, `trace(count(doc("genes")//tuple), "between"), count(doc("other.genes")//tuple)`)
		if _, err := query.Write(t.Context(), &out, xylem.Output{}, xylem.Options{Trace: write}); err != nil || out.String() != "5\n4\n" || d.Value(t, "SELECT max(v) FROM other.genes") != "9" {
			t.Errorf("got %q, %v", out.String(), err)
		}
	})
	t.Run("a statement that fails names the source", func(t *testing.T) {
		d.Exec(t, "CREATE VIEW failing AS SELECT (SELECT id FROM genes) AS id FROM genes")
		_, err := prepare(t, mediator, `doc("failing")`).Write(t.Context(), io.Discard, xylem.Output{}, xylem.Options{})
		if err == nil || !strings.Contains(err.Error(), `source "db"`) || !strings.Contains(err.Error(), "more than") {
			t.Errorf("got %v", err)
		}
	})
	t.Run("large results", func(t *testing.T) { large(t, d, mediator) })
}

// large merges statements that outgrow every buffer, and checks that a lookup under a blind collation uses its index.
func large(t *testing.T, d *dialect, mediator *xylem.Mediator) {
	d.create(t, "many", "id integer, v "+d.blind+", filler text", "id")
	d.Exec(t, "CREATE INDEX many_v ON many(v)", "INSERT INTO many VALUES (1, 'g1', repeat('x', 100))")
	for size := 1; size < 1<<15; size *= 2 {
		d.Exec(t, fmt.Sprintf("INSERT INTO many SELECT id + %d, concat('g', id + %[1]d), filler FROM many", size))
	}
	var out strings.Builder
	stats, err := prepare(t, mediator, `sum(for $a in doc("many")//tuple return string-length(<a>{$a/filler, doc("many")//tuple[id = $a/id]/filler}</a>))`).
		Write(t.Context(), &out, xylem.Output{}, xylem.Options{})
	if err != nil || out.String() != fmt.Sprintln(200<<15) || stats.Sources[0].Statements != 2 {
		t.Errorf("got %q, %v, %+v", out.String(), err, stats.Sources)
	}
	plan, err := prepare(t, mediator, `doc("many")//tuple[v = "g7"]/id`).Explain(t.Context(), xylem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	_, statement, _ := strings.Cut(plan.Text, "SELECT")
	statement, _, _ = strings.Cut(statement, "--")
	explain := "EXPLAIN (FORMAT JSON) SELECT"
	if strings.HasPrefix(d.URL, "mysql") {
		explain = "EXPLAIN FORMAT=JSON SELECT"
	}
	if chosen := d.Value(t, explain+strings.NewReplacer("$1", "'g7'", "$2", "'g7'", "?", "'g7'").Replace(statement)); !strings.Contains(chosen, `"key": "many_v"`) && !strings.Contains(chosen, `"Index Name": "many_v"`) {
		t.Errorf("the index is not used:\n%s", chosen)
	}
}

func cluster(t *testing.T, d *dialect, second *dbserver.Server) {
	d.create(t, "reads", "id UInt64, gene String, depth UInt32", "")
	d.Exec(t, "INSERT INTO reads SELECT number, concat('G', toString(number % 5)), toUInt32(number % 100) FROM system.numbers LIMIT 10000000")
	mediator := d.open(t)
	const grouped = `for $r in doc("reads")//tuple where $r/depth >= 50 group by $gene := $r/gene order by $gene return $gene || " " || count($r)`
	t.Run("only the groups move", func(t *testing.T) {
		var out strings.Builder
		stats, err := prepare(t, mediator, grouped).Write(t.Context(), &out, xylem.Output{}, xylem.Options{})
		if err != nil || out.String() != "G0 1000000\nG1 1000000\nG2 1000000\nG3 1000000\nG4 1000000\n" || stats.Sources[0].Rows != 5 {
			t.Errorf("got %q, %v, %+v", out.String(), err, stats.Sources)
		}
	})
	t.Run("a read-only user", func(t *testing.T) {
		address, _ := url.Parse(d.URL)
		address.User = url.UserPassword("reader", dbserver.Password)
		expectInEveryPlan(t, open(t, xylem.Config{Sources: map[string]string{"db": address.String()}}), `count(doc("forms")//tuple)`, "1")
	})
	t.Run("a shard that is down", func(t *testing.T) {
		second.Stop()
		if _, err := prepare(t, mediator, grouped).Write(t.Context(), io.Discard, xylem.Output{}, xylem.Options{}); err == nil || !strings.Contains(err.Error(), "ClickHouse") {
			t.Errorf("got %v", err)
		}
	})
}

func TestOneQueryJoinsEveryKindOfTable(t *testing.T) {
	pg, maria := dbserver.PostgreSQL(t), dbserver.MariaDB(t)
	pg.Exec(t, "CREATE TABLE donors(id text PRIMARY KEY, name text)", "INSERT INTO donors VALUES ('D2', 'Second'), ('D1', 'First'), ('D3', 'Third')")
	maria.Exec(t, "CREATE TABLE samples(id int PRIMARY KEY, donor varchar(9))", "INSERT INTO samples VALUES (1, 'D2'), (2, 'D1'), (3, 'd1'), (4, 'D2')")
	assays, _ := createSQLite(t, "CREATE TABLE assays(sample INTEGER, gene TEXT); INSERT INTO assays VALUES (1, 'G1'), (2, 'G2'), (3, 'G1'), (4, 'G3'), (4, 'G2')")
	genes := filepath.Join(t.TempDir(), "genes.csv")
	if err := os.WriteFile(genes, []byte("gene,band\nG1,1p\nG2,007\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	mediator := open(t, xylem.Config{Sources: map[string]string{"pg": pg.URL, "maria": maria.URL, "lite": assays, "bands": genes}})
	expectInEveryPlan(t, mediator, `
		for $d in doc("donors")//tuple, $s in doc("samples")//tuple, $a in doc("assays")//tuple, $g in doc("bands")//tuple
		where $s/donor = $d/id and $a/sample = $s/id and $g/gene = $a/gene
		return string-join(($d/name, $s/id, $g/band), " ")`, "First 2 007|Second 1 1p|Second 4 007")
}
