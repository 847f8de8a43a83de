package numfmt_test

import (
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/numfmt"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// The answers for pictures of every kind are in ../fn/testdata/cases/formatting.txt.

func parse(picture string) (*numfmt.Picture, error) {
	symbols, _ := numfmt.NewSymbols(nil)
	return symbols.ParsePicture(picture)
}

// A fraction of a power of two is exact as a float64, so strconv rounds it half to even as we must.
func TestRoundingAgreesWithStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		value := big.NewRat(random.Int64N(1<<random.IntN(30)+1), 1<<random.IntN(12))
		exact, _ := value.Float64()
		places := 1 + random.IntN(8)
		picture, err := parse("0." + strings.Repeat("0", places))
		if err != nil {
			t.Fatal(err)
		}
		if got, want := picture.Format(xdm.ParseNumber(value.FloatString(12))), strconv.FormatFloat(exact, 'f', places, 64); got != want {
			t.Fatalf("%s to %d places: got %s, want %s", value, places, got, want)
		}
	}
}

func FuzzPictures(f *testing.F) {
	for _, picture := range []string{"#,##0.00;(#)", "0.0e00", "#%", "Ww;o", "i", "0'000", "一"} {
		f.Add(picture, int64(-1234), 0.05)
	}
	f.Fuzz(func(t *testing.T, text string, integer int64, double float64) {
		if got, err := numfmt.Integer(strconv.FormatInt(integer, 10), text); err == nil && got == "" {
			t.Errorf("%d gave nothing", integer)
		}
		if picture, err := parse(text); err == nil && (picture.Format(xdm.Double(double)) == "" || picture.Format(xdm.Integer(integer)) == "") {
			t.Errorf("%d or %g gave nothing", integer, double)
		}
	})
}
