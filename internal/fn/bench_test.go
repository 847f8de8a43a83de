package fn_test

import (
	"testing"

	"github.com/xylem-mediator/xylem/internal/eval"
)

// BenchmarkFunctions evaluates each expression 10,000 times, on values that differ from call to call.
func BenchmarkFunctions(b *testing.B) {
	for _, c := range []struct{ name, expression string }{
		{"baseline", `$s`},
		{"contains", `contains($s, "kinase")`},
		{"lower-case", `lower-case($s)`},
		{"lower-case-unicode", `lower-case($s || "É")`},
		{"substring", `substring($s, 5, 20)`},
		{"translate", `translate($s, "abcdefghijklmnopqrstuvwxyz", "ABCDEFGHIJKLMNOPQRSTUVWXYZ")`},
		{"normalize-space", `normalize-space($s)`},
		{"matches", `matches($s, "\d{4}$")`},
		{"matches-words", `matches($s, "cancer|tumou?r", "i")`},
		{"replace", `replace($s, "[aeiou]", "")`},
		{"tokenize", `tokenize($s, "\W+")`},
		{"decimal", `round($i * 1.05 div 12, 2)`},
		{"round", `round($i div 7e0, 2)`},
		{"date", `string(xs:date("2020-01-01") + xs:dayTimeDuration("P1D") * $i)`},
		{"map", `map { "id": $i, "title": $s, "year": 2020 }?title`},
		{"map-put", `map:put($index, $s, 0)`},
		{"map-merge", `map:merge((1 to 10) ! map:entry(. + $i, $s))`},
	} {
		query := `let $texts := (1 to 10000) ! ("The role of protein kinase C in the growth of a human tumour, part " || .)
			let $index := map:merge($texts ! map:entry(., 1))
			return count(for $s at $i in $texts return ` + c.expression + `)`
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := run(query, eval.Env{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
