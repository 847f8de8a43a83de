package store

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/files"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/testenv"
	"github.com/xylem-mediator/xylem/internal/testenv/randomxml"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

var seed = flag.Uint64("seed", 1, "the seed of the random documents")

func newStore(t testing.TB) *Store {
	s := New(filepath.Join(t.TempDir(), "archive #1?.db"))
	t.Cleanup(func() { s.Close() })
	return s
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func input(name, text string) Input {
	return Input{Name: name, Produce: func(ctx context.Context, w xdm.Writer) error {
		return xmlread.Events(ctx, strings.NewReader(text), w, xmlread.Options{Name: name})
	}}
}

func parse(t testing.TB, text string) *xdm.Node {
	t.Helper()
	root, err := xmlread.ParseString(text, xmlread.Options{})
	must(t, err)
	return root
}

func get(t testing.TB, s *Store, name string) string {
	t.Helper()
	var out strings.Builder
	must(t, s.Get(t.Context(), name, &out, false))
	return strings.TrimSuffix(out.String(), "\n")
}

// query returns the rows of a statement, as text.
func query(t testing.TB, s *Store, sql string) (rows []string) {
	t.Helper()
	must(t, s.read(t.Context(), func(v *snapshot) error {
		return v.each(sql, nil, func(r record) error {
			rows = append(rows, fmt.Sprint(r))
			return nil
		})
	}))
	return rows
}

// list returns a document of so many synthetic records, a line each.
func list(count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "\n<item id=\"i%d\"><n>%d</n><t>title %d</t></item>", i, i, i%10)
	}
	return "<list>" + text.String() + "\n</list>"
}

// checkInvariants asks SQLite whether the rows agree with each other.
func checkInvariants(t *testing.T, s *Store) {
	t.Helper()
	for fault, sql := range map[string]string{
		"is outside its parent": `SELECT e.id FROM element_instances e JOIN paths ep ON ep.id = e.path LEFT JOIN element_instances p ON p.id = e.parent
			WHERE ep.parent IS NOT p.path OR e.id + e.span >= p.id + p.span OR e.id <= p.id OR p.value IS NOT NULL`,
		"is miscounted":       "SELECT name FROM documents d WHERE instances != (SELECT count(*) FROM element_instances WHERE id BETWEEN first_key AND last_key)",
		"refers to no row":    "SELECT * FROM pragma_foreign_key_check",
		"is corrupt":          "SELECT * FROM pragma_integrity_check WHERE integrity_check != 'ok'",
		"is a false landmark": "SELECT child FROM landmarks l WHERE position != (SELECT count(*) FROM element_instances WHERE parent = l.parent AND id BETWEEN l.parent AND l.child)",
		"is a missing index":  "SELECT 'element_values' EXCEPT SELECT name FROM sqlite_schema",
	} {
		if rows := query(t, s, sql); len(rows) > 0 {
			t.Fatalf("%s %s", rows[0], fault)
		}
	}
}

func roundTrip(t *testing.T, documents []string) {
	s := newStore(t)
	var inputs []Input
	for i, document := range documents {
		inputs = append(inputs, input(fmt.Sprint(i), document))
	}
	must(t, s.Add(t.Context(), false, inputs[:1]...))
	tables := query(t, s, "SELECT sql FROM sqlite_schema ORDER BY name")
	must(t, s.Add(t.Context(), false, inputs[1:]...))
	if !slices.Equal(tables, query(t, s, "SELECT sql FROM sqlite_schema ORDER BY name")) {
		t.Error("other DTDs changed the tables")
	}
	var restored []string
	for _, in := range inputs {
		restored = append(restored, get(t, s, in.Name))
	}
	want, got := randomxml.Canonical(t, documents), randomxml.Canonical(t, restored)
	for i := range want {
		if got[i] != want[i] || want[i] == "" {
			t.Errorf("%.300q came back as %.300q", documents[i], restored[i])
		}
	}
	checkInvariants(t, s)
}

func TestRandomDocumentsRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(*seed, 0))
	documents := []string{"<T>Role of <i>TP53</i> <i>in vivo</i>.</T>", list(8000), strings.Repeat("<a>", 3000) + strings.Repeat("x</a>", 3000)}
	for range 200 {
		documents = append(documents, randomxml.Document(random))
	}
	roundTrip(t, documents)
}

func TestRealFilesRoundTrip(t *testing.T) {
	var documents []string
	must(t, filepath.WalkDir(testenv.Shared(t, "data"), func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(strings.TrimSuffix(path, ".gz"), ".xml") {
			return err
		}
		f, err := files.Open(t.Context(), path, limits.Default())
		if err != nil {
			return err
		}
		defer f.Close()
		text, err := io.ReadAll(f)
		documents = append(documents, string(text))
		return err
	}))
	roundTrip(t, documents)
}

func TestNamesVersionsAndDTDs(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	const declared = "<!DOCTYPE b [<!ELEMENT b ANY>]>\n<b/>"
	must(t, s.Add(ctx, false, input("a.xml", "<a><x>1</x><x>2</x></a>"), input("b.xml", declared)))
	if err := s.Add(ctx, false, input("c.xml", "<c/>"), input("a.xml", "<z/>")); !errors.Is(err, ErrExists) {
		t.Errorf("a name that is taken gave %v", err)
	}
	if err := s.Remove(ctx, "a.xml", "b.xm"); !errors.Is(err, ErrNotFound) || !strings.Contains(err.Error(), `did you mean "b.xml"?`) {
		t.Errorf("an unknown name gave %v", err)
	}
	for name, want := range map[string]string{"a.xml": "<!ELEMENT x (#PCDATA)>", "b.xml": "<!ELEMENT b ANY>"} {
		if got, err := s.DTD(ctx, name); !strings.Contains(got, want) {
			t.Errorf("the DTD of %s is %q, %v", name, got, err)
		}
	}
	must(t, s.Add(ctx, true, input("a.xml", "<z/>")))
	all, err := s.List(ctx)
	if err != nil || len(all) != 2 || all[0].Version != 2 || get(t, s, "a.xml") != "<z/>" || get(t, s, "b.xml") != declared {
		t.Errorf("got %+v, %v", all, err)
	}
	must(t, s.Remove(ctx, "a.xml", "b.xml"))
	if rows := query(t, s, "SELECT id FROM element_instances"); len(rows) > 0 {
		t.Errorf("%v are left", rows)
	}
}

func BenchmarkAdd(b *testing.B) {
	text := list(50_000)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		must(b, newStore(b).Add(b.Context(), false, input("list", text)))
	}
}
