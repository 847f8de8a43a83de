package fn

import (
	"slices"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// TestEverySignatureReadsBack prints each parsed signature again, so that a slip in a table cannot hide.
func TestEverySignatureReadsBack(t *testing.T) {
	standard := strings.NewReplacer("xs:", "", " as ", " ", "Q{"+xdm.FnSpace+"}", "fn:")
	notation := strings.NewReplacer("[", "", "]", "", ", ...", "")
	for _, e := range slices.Concat(chapters()...) {
		d := parseSignature(e.signature)
		got := standard.Replace(strings.TrimPrefix((&xdm.FunctionTest{Signature: &d.Signature}).String(), "function"))
		if want := notation.Replace(e.signature[strings.IndexByte(e.signature, '('):]); got != want {
			t.Errorf("%s reads as %s", e.signature, got)
		}
	}
}

func TestLookupKnowsArities(t *testing.T) {
	for name, want := range map[string][]int{"substring": {2, 3}, "concat": {2, 3, 4}, "sum": {1, 2}, "map:get": nil, "nothing": nil} {
		var got []int
		for arity := -1; arity < 5; arity++ {
			if f := Lookup(xdm.QName{Space: xdm.FnSpace, Local: name}, arity); f != nil {
				got = append(got, len(f.Signature.Params))
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s has the arities %v, want %v", name, got, want)
		}
	}
}
