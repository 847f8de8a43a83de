package cast

import (
	"errors"
	"testing"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// FuzzLexicalForms requires that a text is refused with a code, or gives a value whose own text reads back the same.
func FuzzLexicalForms(f *testing.F) {
	for _, seed := range []string{
		" -1.50 ", "1e-7", "INF", "18446744073709551615", "true", "a:b", "0aFF", "SGk=", "-P1Y2M3DT4H5M6.7S", "PT0S",
		"-0001-12-31T24:00:00+14:00", "2020-02-29Z", "12:00:00.000000001", "--02-29", "---01", "en-GB",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for target := range xdm.TypeNumeric {
			value, err := To(xdm.Untyped(text), target, nil)
			if err != nil {
				if fault, ok := errors.AsType[*xdm.Error](err); !ok || fault.Code.Local == "" {
					t.Fatalf("%q as %s: %v has no code", text, target, err)
				}
				continue
			}
			again, err := To(xdm.Untyped(value.String()), target, nil)
			if err != nil || value.Type() != target || xdm.KeyOf(again) != xdm.KeyOf(value) {
				t.Fatalf("%q as %s is %q, which reads back as %v, %v", text, target, value, again, err)
			}
		}
	})
}

func TestReadingADoubleAllocatesNothing(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { _, _ = Double(" 12.5e3 ") }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
