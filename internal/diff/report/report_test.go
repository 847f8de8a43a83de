package report

import (
	"bytes"
	"encoding/json"
	"flag"
	"io"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func compare(before, after string, keys ...string) *diff.Comparison {
	return must(diff.Compare(
		must(xmlread.ParseString(before, xmlread.Options{})), must(xmlread.ParseString(after, xmlread.Options{})),
		diff.Options{Keys: keys}, limits.Default()))
}

func papers() *diff.Comparison {
	return compare(string(must(os.ReadFile("testdata/old.xml"))), string(must(os.ReadFile("testdata/new.xml"))), "Paper=@id")
}

func written(write func(io.Writer) error) string {
	var text bytes.Buffer
	must(0, write(&text))
	return text.String()
}

func TestGoldenReports(t *testing.T) {
	for file, write := range map[string]func(io.Writer) error{
		"testdata/report.txt":  func(w io.Writer) error { return WriteText(w, papers(), false) },
		"testdata/report.json": func(w io.Writer) error { return WriteJSON(w, papers()) },
		"testdata/rows.txt":    func(w io.Writer) error { return writeRows(w, must(SideBySide(papers()))) },
	} {
		got := written(write)
		if *update {
			must(0, os.WriteFile(file, []byte(got), 0o644))
		}
		if got != string(must(os.ReadFile(file))) {
			t.Errorf("%s differs; got\n%s", file, got)
		}
	}
}

func writeRows(w io.Writer, rows []Row) error {
	line := func(spans []Span) (text string) {
		for _, span := range spans {
			if span.Changed && span.Text != "" {
				span.Text = "«" + span.Text + "»"
			}
			text += span.Text
		}
		return printable(text)
	}
	for _, row := range rows {
		fields := []string{strings.Repeat("  ", row.Depth) + string(row.State), line(row.Left), line(row.Right), row.Note}
		if _, err := io.WriteString(w, strings.TrimRight(strings.Join(fields, " | "), " |")+"\n"); err != nil {
			return err
		}
	}
	return nil
}

func TestDataIsNeverMarkup(t *testing.T) {
	c := compare(`<r><e k="&quot;&gt;&lt;img&gt;"/><e k="2"/></r>`,
		`<r><e k="2" v="&lt;img&gt;">&lt;img&gt;&#x9b;</e><e k="&lt;img&gt;"/><e k="&lt;img&gt;"/><!--<img>--></r>`, "e=@k")
	page := written(func(w io.Writer) error { return WriteHTML(w, c, "<img>", "<img>") })
	if strings.Contains(page, "<img") || strings.Count(page, "&lt;img&gt;") < 10 {
		t.Errorf("the page does not show data as text:\n%s", page)
	}
	if text := written(func(w io.Writer) error { return WriteText(w, c, false) }); strings.ContainsAny(text, "\x1b\u009b") {
		t.Errorf("the text holds control characters: %q", text)
	}
}

func TestColour(t *testing.T) {
	text := written(func(w io.Writer) error { return WriteText(w, compare("<r>a</r>", "<r>b</r>"), true) })
	if !strings.Contains(text, "\x1b[31m\"a\"\x1b[0m -> \x1b[32m\"b\"\x1b[0m") {
		t.Errorf("got %q", text)
	}
}

func TestLargeUnchangedPartsAreLeftOut(t *testing.T) {
	records := strings.Repeat("<e><v>1</v></e>", 20_000)
	page := written(func(w io.Writer) error {
		return WriteHTML(w, compare("<r>"+records+"<n>1</n></r>", "<r>"+records+"<n>2</n></r>"), "old", "new")
	})
	if len(page) > 20_000 || !strings.Contains(page, "unchanged: 20000 × e") || !strings.Contains(page, `href="#n`) {
		t.Errorf("the page has %d bytes:\n%.9000s", len(page), page)
	}
}

func TestHunksSpellBothTexts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	text := func() string {
		pieces := []string{"heme", "iron", " ", " ", ", ", "é", "血", strings.Repeat("ACGT", 11)}
		var joined string
		for range random.IntN(12) {
			joined += pieces[random.IntN(len(pieces))]
		}
		return joined
	}
	for range 3000 {
		before, after := text(), text()
		var left, right string
		for _, h := range compareWords(before, after, limits.Default().Meter("")) {
			left, right = left+h.same+h.removed, right+h.same+h.added
		}
		if left != before || right != after {
			t.Fatalf("%q and %q come out as %q and %q", before, after, left, right)
		}
	}
}

func TestAChangeInAHugeTextIsMarkedAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, tokens := range [][]string{{"A", "C", "G", "T"}, {"heme ", "iron ", "zinc "}, {"血", "鉄"}} {
		var parts [3]strings.Builder
		for i := range 300_000 {
			parts[i%3].WriteString(tokens[random.IntN(len(tokens))])
		}
		first, second, third := parts[0].String(), parts[1].String(), parts[2].String()
		var left, marked string
		for _, h := range compareWords(first+second+"?"+third, first+"!"+second+third, limits.Default().Meter("")) {
			left, marked = left+h.same+h.removed, marked+h.removed+h.added
		}
		if left != first+second+"?"+third || marked != "!?" {
			t.Errorf("among %q, %.40q is marked", tokens, marked)
		}
	}
}

func TestJSONIsTheReport(t *testing.T) {
	for _, c := range []*diff.Comparison{papers(), compare("<r/>", "<r/>"), compare("<r><e/></r>", "<r><e/></r>", "e=@k")} {
		var got Report
		must(0, json.Unmarshal([]byte(written(func(w io.Writer) error { return WriteJSON(w, c) })), &got))
		if want := must(New(c)); !reflect.DeepEqual(&got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}
