package cast

import (
	"math"
	"strconv"
	"time"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// scanner reads a lexical form from left to right, and remembers any mismatch.
type scanner struct {
	rest     string
	failed   bool
	overflow bool
}

func (s *scanner) skip(c byte) bool {
	found := s.rest != "" && s.rest[0] == c
	if found {
		s.rest = s.rest[1:]
	}
	return found
}

func (s *scanner) require(condition bool) { s.failed = s.failed || !condition }

// digits reads one or more digits.
func (s *scanner) digits() string {
	n := countDigits(s.rest)
	s.require(n > 0)
	digits := s.rest[:n]
	s.rest = s.rest[n:]
	return digits
}

// twoDigits reads a field of exactly two digits that lies in a range.
func (s *scanner) twoDigits(least, most int) int {
	digits := s.digits()
	n, _ := strconv.Atoi(digits)
	s.require(len(digits) == 2 && n >= least && n <= most)
	return n
}

// nanos reads an optional fraction of a second, and drops what is finer than a nanosecond.
func (s *scanner) nanos() int {
	if !s.skip('.') {
		return 0
	}
	n, _ := strconv.Atoi((s.digits() + "000000000")[:9])
	return n
}

func (s *scanner) year() int {
	negative := s.skip('-')
	digits := s.digits()
	s.require(len(digits) == 4 || len(digits) > 4 && digits[0] != '0')
	year, err := strconv.Atoi(digits)
	if err != nil || year > xdm.MaxYear {
		s.overflow, year = true, 0
	}
	if negative {
		return -year
	}
	return year
}

func (s *scanner) timeOfDay() time.Duration {
	elapsed := time.Duration(s.twoDigits(0, 24)) * time.Hour
	s.require(s.skip(':'))
	elapsed += time.Duration(s.twoDigits(0, 59)) * time.Minute
	s.require(s.skip(':'))
	elapsed += time.Duration(s.twoDigits(0, 59))*time.Second + time.Duration(s.nanos())
	s.require(elapsed <= 24*time.Hour)
	return elapsed
}

func (s *scanner) zone() (minutes int, present bool) {
	if s.rest == "" {
		return 0, false
	}
	if s.skip('Z') {
		return 0, true
	}
	negative := s.skip('-')
	s.require(negative || s.skip('+'))
	minutes = s.twoDigits(0, 14) * 60
	s.require(s.skip(':'))
	minutes += s.twoDigits(0, 59)
	s.require(minutes <= 14*60)
	if negative {
		return -minutes, true
	}
	return minutes, true
}

func parseDateTime(text string, target xdm.Type) (xdm.Atomic, error) {
	s := scanner{rest: text}
	year, month, day := 1972, 1, 1
	var elapsed time.Duration
	for _, field := range []byte(xdm.DateTimeLayout(target)) {
		switch field {
		case 'Y':
			year = s.year()
		case 'M':
			month = s.twoDigits(1, 12)
		case 'D':
			day = s.twoDigits(1, 31)
		case 't':
			elapsed = s.timeOfDay()
		default:
			s.require(s.skip(field))
		}
	}
	zone, hasZone := s.zone()
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if s.failed || s.rest != "" || midnight.Day() != day {
		return nil, invalid(text, target)
	}
	if s.overflow || midnight.Add(elapsed).Year() > xdm.MaxYear {
		return nil, xdm.Errorf("FODT0001", "the year of %s is too large", xdm.Quote(text))
	}
	return checkStamp(xdm.DateTime{Clock: midnight.Add(elapsed), Zone: zone, HasZone: hasZone}.As(target))
}

// component adds a number that ends in the given letter, if one comes next, to a total of smaller units.
func (s *scanner) component(letter byte, units int64, total *int64) {
	n := countDigits(s.rest)
	if n > 0 && n < len(s.rest) && s.rest[n] == letter {
		s.accumulate(s.digits(), units, total)
		s.skip(letter)
	}
}

func (s *scanner) accumulate(digits string, units int64, total *int64) {
	n, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || n > (math.MaxInt64-*total)/units {
		s.overflow = true
		return
	}
	*total += n * units
}

func parseDuration(text string, target xdm.Type) (xdm.Atomic, error) {
	s, d := scanner{rest: text}, xdm.Duration{Kind: target}
	negative := s.skip('-')
	s.require(s.skip('P') && s.rest != "")
	if target != xdm.TypeDayTimeDuration {
		s.component('Y', 12, &d.Months)
		s.component('M', 1, &d.Months)
	}
	if target != xdm.TypeYearMonthDuration {
		s.dayAndTime(&d)
	}
	switch {
	case s.failed || s.rest != "":
		return nil, invalid(text, target)
	case s.overflow:
		return nil, xdm.Errorf("FODT0002", "the duration %s is too long", xdm.Quote(text))
	case negative:
		return d.Negated(), nil
	}
	return d, nil
}

func (s *scanner) dayAndTime(d *xdm.Duration) {
	s.component('D', 86400, &d.Seconds)
	if !s.skip('T') {
		return
	}
	s.require(s.rest != "")
	s.component('H', 3600, &d.Seconds)
	s.component('M', 60, &d.Seconds)
	if s.rest != "" {
		s.accumulate(s.digits(), 1, &d.Seconds)
		d.Nanos = int32(s.nanos())
		s.require(s.skip('S'))
	}
}
