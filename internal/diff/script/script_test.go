package script

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

func parse(t testing.TB, text string) *xdm.Node {
	t.Helper()
	document, err := xmlread.ParseString(text, xmlread.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return document
}

func fixture(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/version1/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func apply(t testing.TB, text string, document *xdm.Node) (*xdm.Node, error) {
	t.Helper()
	s, err := Read(parse(t, text), limits.Default())
	if err != nil {
		return nil, err
	}
	return s.Apply(document, limits.Default())
}

// The files under testdata/version1 were written by the first release, and are never to be made again.
func TestVersion1StillApplies(t *testing.T) {
	before, after := parse(t, fixture(t, "old.xml")), parse(t, fixture(t, "new.xml"))
	s, err := Read(parse(t, fixture(t, "script.xml")), limits.Default())
	if err != nil {
		t.Fatal(err)
	}
	for _, run := range []struct {
		script   *Script
		from, to *xdm.Node
	}{{s, before, after}, {s.Reverse(), after, before}} {
		got, err := run.script.Apply(run.from, limits.Default())
		if err != nil {
			t.Fatal(err)
		}
		if DigestOf(got) != DigestOf(run.to) || got.Tree().Doctype.String() != run.to.Tree().Doctype.String() {
			t.Errorf("patching gives another document, of type %s", got.Tree().Doctype)
		}
	}
}

func TestOtherDocumentsAreRefused(t *testing.T) {
	for document, want := range map[string]error{
		fixture(t, "new.xml"): ErrAlreadyApplied,
		strings.Replace(fixture(t, "old.xml"), "Synthetic", "synthetic", 1): ErrOtherDocument,
	} {
		if _, err := apply(t, fixture(t, "script.xml"), parse(t, document)); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestDamagedScriptsAreRefused(t *testing.T) {
	for _, damage := range []struct{ from, to, want string }{
		{"xylem-script", "other", "no edit script"},
		{`version="1"`, `version="2"`, "format version 2"},
		{`version="1"`, ``, "states no version"},
		{` old="`, ` old="0`, "does not identify"},
		{"<copy ", "<clone ", "no such operation"},
		{`<move from="/`, `<move from="/9/`, "no node at /9/"},
		{`<move from="/`, `<move from="/0/`, "is no place"},
		{`nodes="2"`, `nodes="99"`, "fewer than 99 nodes"},
		{`nodes="2"`, `nodes="0"`, "covers no node"},
		{"<old>12</old>", "<old/>", "one old and one new node"},
		{"<new>15</new>", "<new><e/></new>", "another kind"},
		{"<new>15</new>", "<new>16</new>", "do not give the document"},
	} {
		text := strings.ReplaceAll(fixture(t, "script.xml"), damage.from, damage.to)
		if _, err := apply(t, text, parse(t, fixture(t, "old.xml"))); err == nil || !strings.Contains(err.Error(), damage.want) {
			t.Errorf("%s as %s gives %v, want %q", damage.from, damage.to, err, damage.want)
		}
	}
}

func TestDigestOverlooksOnlyOrderInATag(t *testing.T) {
	digest := func(text string) Digest { return DigestOf(parse(t, text)) }
	base := digest(`<r xmlns:a="u" xmlns:b="v" x="1" y="2">t<e/></r>`)
	if digest(`<r y='2' xmlns:b="v" x="1" xmlns:a="u"><![CDATA[t]]><e xmlns:a="u"></e></r>`) != base {
		t.Error("another spelling of the same document has another digest")
	}
	for _, other := range []string{
		`<r xmlns:a="u" x="1" y="2">t<e/></r>`, `<r xmlns:a="u" xmlns:b="v" x="2" y="1">t<e/></r>`,
		`<r xmlns:a="u" xmlns:b="v" x="1" y="2"><e>t</e></r>`, `<r xmlns:a="u" xmlns:b="v" x="1" y="2"><!--t--><e/></r>`,
	} {
		if digest(other) == base {
			t.Errorf("%s has the same digest", other)
		}
	}
}

func FuzzApply(f *testing.F) {
	f.Add(fixture(f, "script.xml"))
	before := parse(f, fixture(f, "old.xml"))
	f.Fuzz(func(t *testing.T, text string) {
		document, err := xmlread.ParseString(text, xmlread.Options{})
		if err != nil {
			return
		}
		if s, err := Read(document, limits.Default()); err == nil {
			for _, either := range []*Script{s, s.Reverse()} {
				either.Old = DigestOf(before)
				if got, err := either.Apply(before, limits.Default()); err == nil && DigestOf(got) != either.New {
					t.Error("a result that the script does not promise was accepted")
				}
			}
		}
	})
}
