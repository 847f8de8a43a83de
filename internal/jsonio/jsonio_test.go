package jsonio_test

import (
	"encoding/json"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/jsonio"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func read(in io.Reader) (xdm.Sequence, error) {
	return jsonio.Item(jsonio.NewReader(in, "f.json", 100), jsonio.Options{Duplicates: "use-first"})
}

func TestErrorsNameThePlace(t *testing.T) {
	for text, want := range map[string]string{
		"{\"é\": 1,\n  \"b\" 2}": `f.json:2:7: FOJS0001: this is not JSON: expected ':', found '2'`,
		`["é", tru]`:             `f.json:1:10: FOJS0001: this is not JSON: expected true, found ']'`,
		"[1\r\n":                 `f.json:2:1: FOJS0001: this is not JSON: expected ',' or ']', found the end`,
		"\uFEFF{} x":             `f.json:1:4: FOJS0001: this is not JSON: expected nothing more, found 'x'`,
		"\"\xE9\"":               `f.json:1:3: FOJS0001: this JSON string is not valid UTF-8`,
	} {
		if _, err := read(iotest.OneByteReader(strings.NewReader(text))); err == nil || err.Error() != want {
			t.Errorf("%q\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestABrokenReadIsNotTakenForTheEnd(t *testing.T) {
	broken := errors.New("the disk failed")
	if _, err := read(io.MultiReader(strings.NewReader("1234"), iotest.ErrReader(broken))); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}

func TestDeepNestingIsRefused(t *testing.T) {
	_, err := read(strings.NewReader(strings.Repeat("[", 1_000_000)))
	if _, ok := errors.AsType[*limits.Exceeded](err); !ok {
		t.Errorf("got %v", err)
	}
}

// FuzzReader requires that we accept what encoding/json accepts, and that the way through XML keeps the value.
func FuzzReader(f *testing.F) {
	for _, seed := range []string{`{"a": [1, -2.5e3, true, null], "b": {}}`, `"\u00e9\ud83d\ude00\n\/\u0000"`, `[01]`, `"\ud800"`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var b xdm.Builder
		err := jsonio.Events(jsonio.NewReader(strings.NewReader(text), "", 20_000), jsonio.Options{Duplicates: "retain", Escape: true}, &b)
		text = strings.TrimPrefix(text, "\uFEFF")
		if valid := json.Valid([]byte(text)) && utf8.ValidString(text); valid != (err == nil) && len(text) < 10_000 {
			t.Fatalf("valid is %t, but the error is %v", valid, err)
		}
		var want, got any
		if err != nil || json.Unmarshal([]byte(text), &want) != nil {
			return
		}
		back, err := jsonio.FromXML(b.Finish(), true)
		if err != nil && strings.Contains(err.Error(), "occurs twice") {
			return
		}
		if err != nil || json.Unmarshal([]byte(back), &got) != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("came back as %s, %v", back, err)
		}
	})
}
