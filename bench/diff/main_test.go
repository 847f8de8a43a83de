package main

import (
	"testing"

	"github.com/xylem-mediator/xylem/internal/testenv"
)

func TestScriptsAreAboutAsLongAsTheEdits(t *testing.T) {
	path := testenv.Shared(t, "data/entrez/pubmed.xml")
	for _, e := range []experiment{{trials: 20, records: 10, edits: 20}, {trials: 2, records: 100, edits: 300}} {
		scores, err := e.run(t.Context(), path)
		if err != nil {
			t.Fatal(err)
		}
		// Far under one would mean that the edits are not what they claim.
		if ours := e.perEdit(scores[0]); ours > 1.1 || ours < 0.9 || ours >= e.perEdit(scores[1]) {
			t.Errorf("%+v: %.2f operations for each edit, and plain X-tree Diff %.2f", e, ours, e.perEdit(scores[1]))
		}
	}
}
