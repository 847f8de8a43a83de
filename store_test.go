package xylem_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/testenv"
	"github.com/xylem-mediator/xylem/internal/testenv/randomxml"
)

func ExampleStore() {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	mediator, err := xylem.Open(xylem.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer mediator.Close()

	ctx, store := context.Background(), mediator.Store(filepath.Join(folder, "archive.db"))
	genes := strings.NewReader(`<genes><gene id="1">TP53</gene><gene id="2">BRCA1</gene></genes>`)
	if err := store.Add(ctx, []string{"-"}, xylem.AddOptions{Name: "genes"}, xylem.Options{Stdin: genes}); err != nil {
		log.Fatal(err)
	}
	if err := store.Get(ctx, os.Stdout, "genes", xylem.GetOptions{Path: "//gene[@id = 2]"}); err != nil {
		log.Fatal(err)
	}
	// Output: <gene id="2">BRCA1</gene>
}

// archiveOf returns a mediator whose source "archive" is a store of the files.
func archiveOf(t *testing.T, paths ...string) *xylem.Mediator {
	t.Helper()
	plain, err := xylem.Open(xylem.Config{})
	if err != nil {
		t.Fatal(err)
	}
	defer plain.Close()
	db := filepath.Join(t.TempDir(), "archive.db")
	if err := plain.Store(db).Add(t.Context(), paths, xylem.AddOptions{}, xylem.Options{}); err != nil {
		t.Fatal(err)
	}
	mediator, err := xylem.Open(xylem.Config{Sources: map[string]string{"archive": db}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { mediator.Close() })
	return mediator
}

func storedAnswer(t *testing.T, m *xylem.Mediator, text string, options xylem.Options) (answer string, records int64, err error) {
	t.Helper()
	query, err := m.Prepare(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	var out strings.Builder
	stats, err := query.Write(t.Context(), &out, xylem.Output{}, options)
	for _, source := range stats.Sources {
		records += source.Rows
	}
	return out.String(), records, err
}

// storeQuery makes a random query, in which INPUT stands for a document or a collection.
func storeQuery(random *rand.Rand) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	name := func() string { return pick("a", "a", "b", "c", "*", "*:a") }
	path := func() string {
		return pick(".", name(), name(), ".//"+name(), name()+"/"+name(), "@k", "@*", "@*:k", ".//@k", name()+"/@j", name()+"/text()")
	}
	text := func() string {
		return pick(`"1"`, `"2"`, `"10"`, `"x"`, `""`, `"12"`, `" 2 "`, `"long"`, `("y", "1e1")`)
	}
	test := func() string {
		op := pick("=", "=", "=", "!=", "<", "<=", ">", ">=")
		return pick(
			path()+op+text(), path()+op+text(), path()+op+text(), path(), "not("+path()+op+text()+")",
			path()+"[number(.)"+op+pick("1", "2.0", "1e1")+"]", "@k[. castable as xs:double]"+op+"2",
			path()+"["+pick("contains", "starts-with", "ends-with")+"(., "+pick(`"1"`, `"x"`, `"lo"`, `""`)+")]",
			path()+"[substring(., 1, 1)"+op+text()+"]",
		)
	}
	records := pick("/r/", "//", "/r//", "//"+name()+"/") + name()
	condition := pick(test(), test(), test()+" and "+test(), test()+" or "+test())
	return pick(
		"INPUT"+records+"["+condition+"]",
		"count(INPUT"+records+"["+condition+"]//"+name()+")",
		"for $x in INPUT"+records+" where $x["+condition+"] return <x>{name($x), $x/@k/string(), $x/"+name()+"}</x>",
		"for $v in ('1', 'x', 'y') return <v>{INPUT"+records+"["+path()+" = $v]}</v>",
		"for $d in INPUT where $d/r["+condition+"] return count($d//node())",
	)
}

func TestTheStoreAnswersAsItsFilesDoWithPushdownOnAndOff(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	documents := make([]string, 8)
	for i := range documents {
		documents[i] = randomxml.Document(random)
	}
	paths := randomxml.Write(t, documents)
	m := archiveOf(t, paths...)
	answered := 0
	for i := range 600 {
		query, stored, files := storeQuery(random), `collection("archive")`, fmt.Sprintf("collection(%q)", filepath.Dir(paths[0]))
		if i%3 == 0 {
			stored, files = fmt.Sprintf(`doc("archive/%d.xml")`, i%8), fmt.Sprintf("doc(%q)", paths[i%8])
		}
		want, _, err := storedAnswer(t, m, strings.ReplaceAll(query, "INPUT", files), xylem.Options{NoPushdown: true})
		if err != nil {
			t.Fatalf("%s: %v", query, err)
		}
		for _, off := range []bool{false, true} {
			if got, _, err := storedAnswer(t, m, strings.ReplaceAll(query, "INPUT", stored), xylem.Options{NoPushdown: off}); got != want || err != nil {
				t.Errorf("%s in %s, push-down off: %v\n got %.300q, %v\nwant %.300q", query, stored, off, got, err, want)
			}
		}
		if len(want) > 20 {
			answered++
		}
	}
	if answered < 100 {
		t.Errorf("only %d queries found anything", answered)
	}
}

func TestTheStoreRebuildsOnlyMatchingRecords(t *testing.T) {
	var text strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&text, `<item id="i%d"><n>%d</n><kind>same</kind><url>%s%03d</url></item>`, i, i, strings.Repeat("é", 60), i)
	}
	m := archiveOf(t, randomxml.Write(t, []string{"<list>" + text.String() + "</list>"})...)
	for condition, want := range map[string]int64{
		`n = "7"`: 1, `n = 7.0`: 1, `n >= 990`: 10, `n = "7.0"`: 0, `@id = ("i1", "i2")`: 2, `n/text() = "7"`: 1,
		`kind = "same" and n = 5`: 1, `n = 1 or @id = "i2"`: 2, `starts-with(@id, "i99")`: 11, `n > "997"`: 2,
		`contains(@id, "999")`: 1, `url = "` + strings.Repeat("é", 60) + `123"`: 1,
	} {
		answer, records, err := storedAnswer(t, m, `count(doc("archive/0.xml")//item[`+condition+`])`, xylem.Options{})
		if answer != fmt.Sprintln(want) || records != want || err != nil {
			t.Errorf("%s: %q from %d records, %v; want %d", condition, answer, records, err, want)
		}
	}
	if _, _, err := storedAnswer(t, m, `doc("archive/0.xml")//item[kind > 5]`, xylem.Options{}); !strings.Contains(fmt.Sprint(err), "FORG0001") {
		t.Errorf("comparing a word with a number gave %v", err)
	}
}

func TestXMarkGivesTheSameAnswersOverTheStoreAsOverTheFile(t *testing.T) {
	suite, err := os.ReadFile(testenv.Shared(t, "qt3/app/XMark.xml"))
	if err != nil {
		t.Fatal(err)
	}
	file := testenv.Shared(t, "qt3/app/XMark/XMarkAuction.xml")
	m := archiveOf(t, file)
	queries := regexp.MustCompile(`(?s)name="(XMark-Q\d+)".*?<test><!\[CDATA\[(.*?)\]\]></test>`).FindAllStringSubmatch(string(suite), -1)
	if len(queries) != 20 {
		t.Fatalf("found %d queries", len(queries))
	}
	for _, query := range queries {
		t.Run(query[1], func(t *testing.T) {
			want, _, fileErr := storedAnswer(t, m, query[2], xylem.Options{Context: file})
			got, _, err := storedAnswer(t, m, query[2], xylem.Options{Context: "archive/XMarkAuction.xml"})
			if got != want || err != nil || fileErr != nil {
				t.Errorf("got %.200q, %v\nwant %.200q, %v", got, err, want, fileErr)
			}
		})
	}
}
