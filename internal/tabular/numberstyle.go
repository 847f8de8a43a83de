package tabular

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
)

// numberStyle is as much of a cell's format as changes what its number means. Rounding, percent and currency signs
// are for the eye, and are not applied.
type numberStyle struct {
	date, clock bool
	// digits is the width of a format such as 00000, which is how a spreadsheet keeps the zeros of a code.
	digits int
}

// decoration matches what is literal in a format, and its colours, conditions and locale.
var decoration = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|general`) })

// styleOf reads a format by its code or, if it has none, by its built-in number.
func styleOf(id, code string) numberStyle {
	if code == "" {
		n, _ := strconv.Atoi(id)
		return numberStyle{
			date:  14 <= n && n <= 17 || n == 22 || 27 <= n && n <= 31 || 34 <= n && n <= 36 || 50 <= n && n <= 58,
			clock: 18 <= n && n <= 22 || n == 32 || n == 33 || 45 <= n && n <= 47,
		}
	}
	if strings.Trim(code, "0") == "" {
		return numberStyle{digits: len(code)}
	}
	code = strings.ToLower(code)
	letters := decoration().ReplaceAllString(code, "")
	clock := strings.ContainsAny(letters, "hs") || strings.Contains(code, "[h")
	return numberStyle{date: strings.ContainsAny(letters, "dy") || !clock && strings.Contains(letters, "m"), clock: clock}
}

func (s numberStyle) format(stored string, from1904 bool) string {
	const lastDay = 2958465 // 31 December 9999
	number, err := strconv.ParseFloat(strings.TrimSpace(stored), 64)
	switch {
	case err != nil:
		return stored
	case (s.date || s.clock) && number >= 0 && number <= lastDay:
		return s.moment(number, from1904)
	case number == math.Trunc(number) && math.Abs(number) < 1e21:
		return fmt.Sprintf("%0*.0f", s.digits, number)
	}
	// A spreadsheet keeps 15 digits, and stores 0.3 as 0.30000000000000004 if that is what a sum gave.
	return strconv.FormatFloat(number, 'G', 15, 64)
}

// moment writes a number of days as an xs:date, xs:time or xs:dateTime.
func (s numberStyle) moment(days float64, from1904 bool) string {
	const day = 24 * time.Hour
	whole := math.Floor(days)
	sinceMidnight := time.Duration((days - whole) * float64(day)).Round(time.Millisecond)
	if !s.date {
		// A length of time may pass 24 hours.
		at := time.Time{}.Add(sinceMidnight)
		return fmt.Sprintf("%02d:%s", int(whole)*24+int(sinceMidnight/time.Hour), at.Format("04:05.999"))
	}
	start := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		start = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 61 {
		start = start.Add(day) // The format counts a 29 February 1900 that never was.
	}
	at := start.AddDate(0, 0, int(whole)).Add(sinceMidnight)
	if s.clock || sinceMidnight != 0 {
		return at.Format("2006-01-02T15:04:05.999")
	}
	return at.Format(time.DateOnly)
}
