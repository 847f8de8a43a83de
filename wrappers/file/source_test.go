package file

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// readPieces returns the warnings, the pieces and the error of one run, a line each.
func readPieces(t *testing.T, source *Source) string {
	var lines []string
	err := func() error {
		run := &wrappers.Run{Limits: limits.Default(), Warn: func(message string) { lines = append(lines, message) }}
		session, err := source.Begin(t.Context(), run)
		if err != nil {
			return err
		}
		defer session.Close()
		statement, err := session.Translate(t.Context(), &wrappers.Request{})
		if err != nil {
			return err
		}
		cursor, err := statement.Open(t.Context(), nil)
		if err != nil {
			return err
		}
		defer cursor.Close()
		for {
			piece, err := cursor.Next()
			if piece == nil {
				return err
			}
			text, _ := serialize.String(xdm.Sequence{piece}, serialize.Parameters{})
			lines = append(lines, text)
		}
	}()
	if err != nil {
		lines = append(lines, err.Error())
	}
	return strings.Join(lines, "\n")
}

func TestFilesAndCollections(t *testing.T) {
	t.Chdir(t.TempDir())
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	fmt.Fprint(w, "<b/>")
	w.Close()
	for path, content := range map[string]string{"1.xml": "<a/>", "2.xml.gz": packed.String(), "3.bak": "<c>\n</d>"} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for path, want := range map[string]string{
		"2.xml.gz": "<b/>",
		"*.xml*":   "<a/>\n<b/>",
		".":        "the folder's files of no known format are left out: 3.bak\n<a/>\n<b/>",
		"*":        "<a/>\n<b/>\n3.bak:2:1: FODC0002: the end tag </d> does not match the start tag <c>",
		"*.none":   "*.none: FODC0002: no file matches (check the folder and the pattern)",
	} {
		if got := readPieces(t, New(Options{Path: path})); got != want {
			t.Errorf("%s: got\n%s\nwant\n%s", path, got, want)
		}
	}
	if got := readPieces(t, New(Options{Path: "1.xml", Format: "xmll"})); !strings.Contains(got, `did you mean "xml"?`) {
		t.Errorf("an unknown format gave %s", got)
	}
}

func TestTheFormatIsToldByTheContent(t *testing.T) {
	long := strings.Repeat("x", 20_000)
	for _, c := range []struct{ name, text, want string }{
		{"-", long + ",b\n1,2\n", "csv"},
		{"-", `{"a": "` + long + `"}` + "\r" + `{"a": 1}`, "jsonl"},
		{"renamed.csv", zipMagic, "xlsx"},
	} {
		in, err := New(Options{Path: c.name, Reader: strings.NewReader(c.text)}).open(t.Context(), c.name, &wrappers.Run{Limits: limits.Default()})
		if err != nil {
			t.Fatal(err)
		}
		if f, err := detect(in); err != nil || f.name != c.want {
			t.Errorf("%.20q: got %s, %v; want %s", c.text, f.name, err, c.want)
		}
		in.Close()
	}
}

func TestAStreamThatOneRunReadsOnceIsNotKept(t *testing.T) {
	text := "<a>" + strings.Repeat("x", 6<<20) + "</a>"
	source := New(Options{Path: "-", Reader: strings.NewReader(text), OneRun: true})
	defer source.Close()
	if first, second := readPieces(t, source), readPieces(t, source); first != text || !strings.Contains(second, "needed twice") {
		t.Errorf("got %.100s, then %.100s", first, second)
	}
}

func TestAStreamCanBeReadTwice(t *testing.T) {
	text := "<a>" + strings.Repeat("<b>x</b>", 100_000) + "</a>"
	source := New(Options{Path: "-", Reader: strings.NewReader(text)})
	defer source.Close()
	for range 2 {
		if got := readPieces(t, source); got != text {
			t.Errorf("got %.200s", got)
		}
	}
}
