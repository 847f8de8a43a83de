// Package rig runs queries in tests against the stand-ins. Every built-in source is pointed at them, so a test that
// uses a Rig cannot reach a real service.
package rig

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/standin"
)

// Quick are the catalog keys that spare a test all waits.
const Quick = "rate: 100000, retry_wait: 1ms, max_wait: 5ms"

// Rig is a stand-in and a catalog.
type Rig struct {
	*standin.Server
	// Dir is the catalog's folder.
	Dir string
	// Sources has each catalog entry's keys, as they stand between braces.
	Sources map[string]string
	Config  xylem.Config
	Options xylem.Options
	// Warnings are those of the last query, a line each.
	Warnings string

	t testing.TB
}

// New starts an empty stand-in.
func New(t testing.TB) *Rig {
	t.Helper()
	server, err := standin.Start()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Close() })
	r := &Rig{Server: server, Dir: t.TempDir(), t: t, Sources: map[string]string{
		"PDB":     fmt.Sprintf("type: rcsb, url: %q, %s", server.URL, Quick),
		"UniProt": fmt.Sprintf("type: uniprot, url: %q, %s", server.URL, Quick),
	}}
	for _, name := range []string{"PubMed", "Nucleotide", "Protein", "Gene", "Taxonomy"} {
		r.Sources[name] = r.Entrez(name) + ", " + Quick
	}
	return r
}

// Entrez returns the keys of one of the stand-in's Entrez databases.
func (r *Rig) Entrez(db string) string {
	return fmt.Sprintf(`type: entrez, db: %s, url: "%s/entrez/eutils"`, db, r.URL)
}

// Serve gives the stand-in a file of records.
func (r *Rig) Serve(name, content string) {
	r.t.Helper()
	if err := r.Add(name, []byte(content)); err != nil {
		r.t.Fatal(err)
	}
}

// Write puts a file beside the catalog, and returns its path.
func (r *Rig) Write(name, content string) string {
	r.t.Helper()
	path := filepath.Join(r.Dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		r.t.Fatal(err)
	}
	return path
}

// Use opens the catalog and passes the prepared query to work.
func (r *Rig) Use(text string, work func(*xylem.Query, xylem.Options) error) error {
	r.t.Helper()
	catalog := "sources:\n"
	for _, name := range slices.Sorted(maps.Keys(r.Sources)) {
		catalog += fmt.Sprintf("  %s: {%s}\n", name, r.Sources[name])
	}
	config, options := r.Config, r.Options
	config.Catalog, r.Warnings = r.Write("xylem.yaml", catalog), ""
	options.Warn = func(warning *xylem.Error) { r.Warnings += warning.Error() + "\n" }
	mediator, err := xylem.Open(config)
	if err != nil {
		return err
	}
	defer mediator.Close()
	query, err := mediator.Prepare(text)
	if err != nil {
		return err
	}
	return work(query, options)
}

// Try returns a query's items with a space between them.
func (r *Rig) Try(text string) (string, error) {
	r.t.Helper()
	var answer strings.Builder
	err := r.Use(text, func(query *xylem.Query, options xylem.Options) error {
		_, err := query.Write(r.t.Context(), &answer, xylem.Output{}, options)
		return err
	})
	return strings.ReplaceAll(strings.TrimSuffix(answer.String(), "\n"), "\n", " "), err
}

// Query is Try for a query that must succeed.
func (r *Rig) Query(text string) string {
	r.t.Helper()
	answer, err := r.Try(text)
	if err != nil {
		r.t.Fatalf("%s\nfailed: %v", text, err)
	}
	return answer
}

// Expect checks a query's answer.
func (r *Rig) Expect(text, want string) {
	r.t.Helper()
	if got, err := r.Try(text); got != want || err != nil {
		r.t.Errorf("%s\n got %.500s (%v)\nwant %.500s", text, got, err, want)
	}
}

// Fails checks that a query fails with a message that has all these parts.
func (r *Rig) Fails(text string, parts ...string) {
	r.t.Helper()
	if answer, err := r.Try(text); err == nil {
		r.t.Errorf("%s\ngave %.300q, and no error", text, answer)
	} else {
		r.Has(err.Error(), parts...)
	}
}

// Has checks that a text has all these parts.
func (r *Rig) Has(text string, parts ...string) {
	r.t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			r.t.Errorf("%q is missing from:\n%.3000s", part, text)
		}
	}
}

// Sent checks how many requests so far had a text in their path.
func (r *Rig) Sent(path string, want int) {
	r.t.Helper()
	if got := len(r.Requests(path)); got != want {
		r.t.Errorf("%d requests went to %q, want %d", got, path, want)
	}
}

// Explain returns a query's plan, and checks that making it sends nothing.
func (r *Rig) Explain(text string) (plan string) {
	r.t.Helper()
	before := len(r.Requests(""))
	err := r.Use(text, func(query *xylem.Query, options xylem.Options) error {
		explained, err := query.Explain(r.t.Context(), options)
		if err == nil {
			plan = explained.Text
		}
		return err
	})
	if err != nil {
		r.t.Errorf("%s\ncannot be explained: %v", text, err)
	}
	r.Sent("", before)
	return plan
}

// Read returns the content of a file.
func Read(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}
