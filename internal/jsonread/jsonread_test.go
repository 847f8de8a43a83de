package jsonread

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

func asXML(text string, lines bool) (string, error) {
	var b xdm.Builder
	b.StartElement(xdm.LocalName("r"))
	if err := Content(strings.NewReader(text), &b, Options{Name: "t", Lines: lines, Limits: limits.Default()}); err != nil {
		return "", err
	}
	return serialize.String(xdm.Sequence{b.Finish()}, serialize.Parameters{})
}

func TestShapes(t *testing.T) {
	for text, want := range map[string]string{
		`[{"id":"007","n":1E10,"x":null,"e":""},{"n":1.50}]`: `<r><tuple><id>007</id><n>1E10</n><e/></tuple><tuple><n>1.50</n></tuple></r>`,
		`{"a b":[true,null,{"c":"\u00e9"}],"":[[1,2]],"z":[]}`: `<r><a_x0020_b>true</a_x0020_b><a_x0020_b/><a_x0020_b><c>é</c></a_x0020_b>` +
			`<_><item>1</item><item>2</item></_></r>`,
		`"text"`: `<r>text</r>`,
	} {
		if got, err := asXML(text, false); got != want {
			t.Errorf("%s: got %s, %v", text, got, err)
		}
	}
	if got, err := asXML("{\"a\":1}\r\n\n{\"a\":2}", true); got != "<r><tuple><a>1</a></tuple><tuple><a>2</a></tuple></r>" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestFaultsNameTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"[\n" + strings.Repeat("1,\n", 50_000) + "oops,\n2]": "t:50002: FODC0002: ill-formed JSON",
		"{\n\"a\":1,\n\"a\":2}":                              "t:3: FODC0002: ill-formed JSON: duplicate",
		"[1,\n2":                                             "t:2: FODC0002: ill-formed JSON: unexpected EOF",
		"{}\n{}\n":                                           "t:2: FODC0002: there is a second JSON value",
		"\n[\"\\u0000\"]\n":                                  "t:2: FODC0002: a string holds U+0000",
		"":                                                   "t:1: FODC0002: the file is empty",
	} {
		if _, err := asXML(text, false); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.30q: got %v, want %s", text, err, want)
		}
	}
}

func TestCommonSlipsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		`{"a": NaN}`: "no NaN", `[-Infinity]`: "no NaN", "// x\n1": "no comments", "{'a': 1}": "double quotes", "[1,\n]": "no comma",
	} {
		if _, err := asXML(text, false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzContent(f *testing.F) {
	f.Add(`{"a b":[1,null,{"_x0020_":"\u00e9"}],"":[[true]]}`)
	f.Fuzz(func(t *testing.T, text string) {
		xml, err := asXML(text, false)
		if err != nil {
			return
		}
		if _, err := xmlread.ParseString(xml, xmlread.Options{}); err != nil || !json.Valid([]byte(text)) {
			t.Errorf("%q gave %s, %v", text, xml, err)
		}
	})
}
