package xylem

import (
	"errors"
	"regexp"
	"slices"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// adviseOnSpelling tells how to declare a number's or a date's spelling, where a cast failed on one that looks local
// and that may have come from a file.
func (r *run) adviseOnSpelling(err error) {
	fault, ok := errors.AsType[*xdm.Error](err)
	if !ok || fault.Code.Local != "FORG0001" || !slices.ContainsFunc(r.uses, func(u *use) bool { return u.source.kind == "file" }) {
		return
	}
	const number, date = ` is not a valid xs:(double|decimal|float|int|long)`, ` is not a valid xs:date`
	for _, advice := range [][2]string{
		{`^"[-+]?\d[\d.,' \x{A0}]*[.,' \x{A0}]\d+"` + number, `a decimal comma is never guessed: declare it for the file in the catalog, as in decimal: "," and thousands: "."`},
		{`^"\d{1,4}[-./ ]+\w{1,9}[-./ ]+\d{1,4}[^"]*"` + date, "a date's spelling is never guessed: declare it for the file in the catalog, as in date: DD.MM.YYYY"},
		{`(?i)^"(n/?a|null|none|nan|#n/a|[-.?])" is not a valid`, "if that stands for no value, declare it for the file in the catalog, as in missing: [NA]"},
	} {
		if regexp.MustCompile(advice[0]).MatchString(fault.Message) {
			fault.Hint = advice[1]
			return
		}
	}
}
