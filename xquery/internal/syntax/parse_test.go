package syntax

import (
	"testing"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// BenchmarkFirstQuery measures what the first query of a process pays for building the grammar.
func BenchmarkFirstQuery(b *testing.B) {
	source := &xdm.Source{Text: `for $p in doc("Patients")//tuple where $p/sex = "F" return <name>{$p/name/text()}</name>`}
	for b.Loop() {
		parsers.Clear()
		if _, err := Parse(source, 100); err != nil {
			b.Fatal(err)
		}
	}
}
