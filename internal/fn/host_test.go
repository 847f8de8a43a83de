package fn_test

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem/internal/eval"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
	"github.com/xylem-mediator/xylem/xquery"
)

// host serves files from memory. The name "offline" fails in a way that no query can catch.
type host struct {
	files  map[string]string
	traces []string
}

var errOffline = errors.New("the network is down")

func (h *host) file(name, code string) (string, error) {
	content, ok := h.files[name]
	switch {
	case name == "offline":
		return "", errOffline
	case !ok:
		return "", xdm.Errorf(code, "no file %s", name)
	}
	return content, nil
}

func (h *host) Doc(name, _ string) (*xdm.Node, error) {
	content, err := h.file(name, "FODC0002")
	if err != nil {
		return nil, err
	}
	return xmlread.ParseString(content, xmlread.Options{Name: name})
}

func (h *host) Collection(name, base string) (xdm.Sequence, error) {
	document, err := h.Doc(name+"a.xml", base)
	return xdm.Sequence{document}, err
}

func (h *host) URICollection(name, _ string) ([]string, error) { return []string{name + "a.xml"}, nil }

func (h *host) Resource(name, _ string) ([]byte, string, error) {
	content, err := h.file(name, "FOUT1170")
	return []byte(content), "", err
}

func (h *host) Environment() map[string]string { return map[string]string{"B": "2", "A": ""} }

func (h *host) Trace(message string) { h.traces = append(h.traces, message) }

func run(query string, env eval.Env) ([]string, error) {
	module, err := xquery.Parse(query, xquery.Options{})
	if err != nil {
		return nil, err
	}
	program, err := eval.Compile(module, eval.Options{})
	if err != nil {
		return nil, err
	}
	var lines []string
	err = program.Run(context.Background(), env, xdm.Items(func(item xdm.Item) error {
		line, err := xdm.StringValue(item)
		lines = append(lines, line)
		return err
	}))
	return lines, err
}

// answer gives a line for each item of the result, or the code of the error.
func answer(query string, h *host) string {
	lines, err := run(query, eval.Env{Host: h, Now: time.Date(2024, 5, 6, 7, 8, 9, 0, time.UTC)})
	if fault, ok := errors.AsType[*xdm.Error](err); ok && fault.Code.Local != "" {
		return "error " + fault.Code.Local
	} else if err != nil {
		return "failure: " + err.Error()
	}
	return strings.Join(lines, "\n")
}

func TestResources(t *testing.T) {
	h := &host{files: map[string]string{
		"a.xml": "<a>1</a>", "bad.xml": "<a>", "lines": "a\r\n\rb\n", "empty": "", "marked": "\xEF\xBB\xBFé",
		"utf16": "\xFF\xFE\xE9\x00", "latin1": "\xE9", "control": "\x01",
	}}
	for expression, want := range map[string]string{
		`doc("a.xml"), doc(()), document-uri(doc("a.xml"))`:        `(<a>1</a>, anyURI a.xml)`,
		`("a.xml", "bad.xml", "none") ! doc-available(.)`:          `(true, false, false)`,
		`collection(), collection(()), uri-collection("")`:         `(<a>1</a>, <a>1</a>, anyURI a.xml)`,
		`unparsed-text("lines"), unparsed-text-lines("lines")`:     `("a␍␊␍b␊", "a", "", "b")`,
		`unparsed-text("empty"), unparsed-text-lines("empty")`:     `""`,
		`unparsed-text("marked"), unparsed-text("utf16", "ascii")`: `("é", "é")`,
		`unparsed-text("latin1", "ISO-8859-1")`:                    `"é"`,
		`unparsed-text("latin1")`:                                  `error FOUT1190`,
		`unparsed-text("control")`:                                 `error FOUT1190`,
		`unparsed-text("lines", "morse")`:                          `error FOUT1190`,
		`unparsed-text("none")`:                                    `error FOUT1170`,
		`("empty", "latin1", "none") ! unparsed-text-available(.)`: `(true, false, false)`,
		`unparsed-text-available("offline")`:                       `failure: the network is down`,
		`doc-available("offline")`:                                 `failure: the network is down`,
		`("A", "B", "C") ! environment-variable(.)`:                `("", "2")`,
		`available-environment-variables()`:                        `("A", "B")`,
		`transform(map {})`:                                        `error FOXT0004`,
		`load-xquery-module("m")`:                                  `error FOQM0006`,
	} {
		if got := answer(shown(t, expression), h); got != want {
			t.Errorf("%s\n got %s\nwant %s", expression, got, want)
		}
	}
}

func TestTraceShowsValuesAndPassesThemOn(t *testing.T) {
	h := &host{}
	got := answer(`trace((1, "a", <b c="d">e</b>), "seen: "), trace([2])?1, trace(())`, h)
	if want := []string{`seen: (1, "a", <b c="d">e</b>)`, `[2]`, `()`}; got != "1\na\ne\n2" || !slices.Equal(h.traces, want) {
		t.Errorf("got %q with the traces %q, want %q", got, h.traces, want)
	}
}

// TestNestingTakesNoStack would end the process if these functions recursed into arrays and maps.
func TestNestingTakesNoStack(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(4 << 20))
	const query = `let $arrays := fold-left(1 to 100000, 7, function($inner, $i) { [$inner] })
		let $maps := fold-left(1 to 100000, map { "k": 8 }, function($inner, $i) { map { 1: $inner } })
		return (data($arrays), array:flatten($arrays), map:find($maps, "k")?*, deep-equal(($arrays, $maps), ($arrays, $maps)))`
	if got := answer(query, &host{}); got != "7\n7\n8\ntrue" {
		t.Errorf("got %q", got)
	}
}
