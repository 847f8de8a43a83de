package xylem_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem"
)

// An expression matrix has a column for each gene. Ten times the columns should take about ten times as long.
func BenchmarkWideTable(b *testing.B) {
	for _, columns := range []int{2000, 20_000} {
		var row strings.Builder
		for i := range columns {
			fmt.Fprintf(&row, ",gene%d", i)
		}
		path := filepath.Join(b.TempDir(), "wide.csv")
		if err := os.WriteFile(path, []byte(strings.Repeat("sample"+row.String()+"\n", 4)), 0o600); err != nil {
			b.Fatal(err)
		}
		mediator, err := xylem.Open(xylem.Config{Sources: map[string]string{"wide": path}})
		if err != nil {
			b.Fatal(err)
		}
		b.Cleanup(func() { mediator.Close() })
		query, err := mediator.Prepare(`doc("wide")//tuple`)
		if err != nil {
			b.Fatal(err)
		}
		b.Run(fmt.Sprint(columns), func(b *testing.B) {
			for b.Loop() {
				if _, err := query.Write(b.Context(), io.Discard, xylem.Output{Format: xylem.CSV}, xylem.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
