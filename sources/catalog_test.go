package sources

import (
	"errors"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

type testKeys struct {
	Path    Path              `yaml:"path,required"`
	Key     string            `yaml:"api_key"`
	Retries int               `yaml:"retries"`
	Wait    time.Duration     `yaml:"wait"`
	Args    []string          `yaml:"args"`
	Headers map[string]string `yaml:"headers"`
	Paging  *struct {
		Next string `yaml:"next"`
	} `yaml:"paging"`
}

func decodeAll(text string) ([]testKeys, error) {
	catalog, err := Parse("/lab/xylem.yaml", text)
	if err != nil {
		return nil, err
	}
	all := make([]testKeys, len(catalog.Sources))
	for i, entry := range catalog.Sources {
		if err := entry.Decode(&all[i]); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func TestDecode(t *testing.T) {
	t.Setenv("N", "3")
	t.Setenv("TRICKY", "${N}: {x")
	got, err := decodeAll(`
sources:
  a: &shared {type: t, path: data/a.db, retries: "${N}", wait: 90s, args: 007}
  b:
    <<: *shared
    path: /b.db
    args: ["${TRICKY}", "$${N}", "${NO_SUCH:-fallback}", $5]
`)
	want := []testKeys{
		{Path: Path(filepath.FromSlash("/lab/data/a.db")), Retries: 3, Wait: 90 * time.Second, Args: []string{"007"}},
		{Path: "/b.db", Retries: 3, Wait: 90 * time.Second, Args: []string{"${N}: {x", "${N}", "fallback", "$5"}},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestNullIsAWordInAListOfTexts(t *testing.T) {
	for list, want := range map[string][]string{"NULL": {"NULL"}, "[NA, null, ~]": {"NA", "null", "~"}, "null": nil, "": nil} {
		if got, err := decodeAll("sources:\n  a:\n    path: x\n    args: " + list); err != nil || !slices.Equal(got[0].Args, want) {
			t.Errorf("%q: got %+v, %v", list, got, err)
		}
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"source: {}":                                        `:1:1: unknown key "source" (did you mean "sources"?)`,
		"sources:\n  a:\n    pth: x":                        `:3:5: source "a": unknown key "pth" (did you mean "path"?)`,
		"sources:\n  a: {type: t}":                          `:2:3: source "a": the key "path" is missing`,
		"sources:\n  a: {path: x, paging: {nxt: y}}":        `:2:25: source "a": unknown key "nxt"`,
		"sources:\n  a: {path: x, retries: lots}":           `retries must be a whole number`,
		"sources:\n  a: {path: x, wait: 5}":                 `wait must be a time such as`,
		"sources:\n  a: {path: x, path: y}":                 `"path" is given twice`,
		"sources:\n  a: {path:x}":                           `no space after its colon`,
		"sources:\n  a: {path: x}\n  a: {path: y}":          `:3:3: there are two entries`,
		"sources:\n  a/b: {path: x}":                        `cannot hold "/"`,
		"sources:\n  a: x.db":                               `:2:3: source "a": expected keys`,
		"sources:\n  - a":                                   `:2:3: expected a source's name`,
		"sources:\n\ta: {path: x}":                          `indent with spaces`,
		"sources:\n  a: {path: ${X}}":                       `in quotes`,
		"sources:\n  a:\n    type:\u00A0t\n    path: x":     `no-break space`,
		"version: 2\nnovelty: 1":                            `has version 2`,
		"sources:\n  a: {path: '${NO_SUCH}'}":               `:2:13: source "a": the environment variable NO_SUCH is not set`,
		"sources:\n  a: {path: '${NO_SUCH}', retrys: 1}":    `unknown key "retrys"`,
		"sources: {a: {path: x}}\n---\nsources: {b: {}}\n":  `second YAML document`,
		"sources:\n  a: &a {path: x, paging: {next: *a}}\n": `next must be a single value`,
	} {
		_, err := decodeAll(text)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
		if unset := strings.Contains(want, "is not set"); errors.Is(err, ErrUnset) != unset {
			t.Errorf("%q: wraps ErrUnset: want %v", text, unset)
		}
	}
}

func TestFaultsShowNoSecret(t *testing.T) {
	for _, text := range []string{
		"sources:\n  a: {path: x, api_key: hunter2, bad: 1}",
		"sources:\n  a: {dsn: 'postgres://me:hunter2@db/x'}",
		"sources:\n  a: {api_key:hunter2}",
		"sources:\n  a: {path: x, api_key: hunter2 ]",
	} {
		_, err := decodeAll(text)
		if fault, ok := errors.AsType[*xdm.Error](err); !ok || strings.Contains(fault.Error()+fault.Place.Excerpt, "hunter2") {
			t.Errorf("%q: got %#v", text, err)
		}
	}
}

func TestSecrets(t *testing.T) {
	t.Setenv("CREDENTIAL", "hunter2")
	for keys, want := range map[string][]string{
		`{api_key: hunter2}`: {"hunter2"},
		`{headers: {Authorization: "Bearer ${CREDENTIAL}"}}`: {"hunter2"},
		`{dsn: "postgres://me:hunter%402@db:5432/x"}`:        {"hunter%402", "hunter@2"},
		`{dsn: "me:hunter2@tcp(db)/x"}`:                      {"hunter2"},
		`{dsn: "host=db password='hunter 2' user=me"}`:       {"hunter 2"},
		`{url: "http://db:80/x?api_key=hunter2&n=1"}`:        {"hunter2"},
		`{url: "http://db:8080/x", email: me@example.org}`:   nil,
	} {
		catalog, err := Parse("xylem.yaml", "sources:\n  a: "+keys)
		if err != nil {
			t.Fatal(err)
		}
		got := catalog.Sources[0].Secrets()
		if len(got) > 0 != (len(want) > 0) || slices.ContainsFunc(want, func(s string) bool { return !slices.Contains(got, s) }) {
			t.Errorf("%s: got %q, want %q", keys, got, want)
		}
	}
}

func FuzzCatalog(f *testing.F) {
	f.Add("sources:\n  a: &x {path: '${A:-b}', args: [1], headers: {a: b}}\n  b: {<<: *x}\nviews: v")
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := decodeAll(text); err != nil {
			if _, placed := errors.AsType[*xdm.Error](err); !placed {
				t.Errorf("%v has no place", err)
			}
		}
	})
}
