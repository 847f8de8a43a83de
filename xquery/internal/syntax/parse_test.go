package syntax

import "testing"

// BenchmarkBuildParser measures what the first query of a process pays.
func BenchmarkBuildParser(b *testing.B) {
	for b.Loop() {
		buildParser()
	}
}
