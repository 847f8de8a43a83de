// Package numfmt writes numbers after the pictures of fn:format-number and fn:format-integer.
package numfmt

import (
	"maps"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Symbols is a decimal format: the characters that a picture is read with and a number is written with.
type Symbols struct {
	decimal, grouping, exponent, minus, percent, perMille, zero, digit, separator rune
	infinity, nan                                                                 string
}

// NewSymbols applies the properties of a decimal format's declaration to the defaults, and checks them.
func NewSymbols(properties map[string]string) (*Symbols, *xdm.Error) {
	s := &Symbols{
		decimal: '.', grouping: ',', exponent: 'e', minus: '-', percent: '%', perMille: '‰', zero: '0', digit: '#',
		separator: ';', infinity: "Infinity", nan: "NaN",
	}
	if len(properties) == 0 {
		return s, nil
	}
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		if err := s.set(name, properties[name]); err != nil {
			return nil, err
		}
	}
	if digitValue(s.zero) != 0 {
		return nil, xdm.Errorf("XQST0097", "the zero-digit %q is not a digit zero", s.zero)
	}
	marks := []rune{s.decimal, s.grouping, s.exponent, s.percent, s.perMille, s.digit, s.separator}
	for i, mark := range marks {
		if s.isDigit(mark) || slices.Contains(marks[:i], mark) {
			return nil, xdm.Errorf("XQST0098", "the decimal format gives %q two meanings", mark)
		}
	}
	return s, nil
}

func (s *Symbols) set(name, value string) *xdm.Error {
	characters := map[string]*rune{
		"decimal-separator": &s.decimal, "grouping-separator": &s.grouping, "exponent-separator": &s.exponent,
		"minus-sign": &s.minus, "percent": &s.percent, "per-mille": &s.perMille, "zero-digit": &s.zero,
		"digit": &s.digit, "pattern-separator": &s.separator,
	}
	switch character := characters[name]; {
	case name == "infinity":
		s.infinity = value
	case name == "NaN":
		s.nan = value
	case character == nil:
		known := append(slices.Sorted(maps.Keys(characters)), "infinity", "NaN")
		return xdm.Errorf("XPST0003", "a decimal format has no property %q", name).WithHint(suggest.Hint(name, known))
	case utf8.RuneCountInString(value) != 1:
		return xdm.Errorf("XQST0097", "the %s must be one character, not %q", name, value)
	default:
		*character, _ = utf8.DecodeRuneInString(value)
	}
	return nil
}

func (s *Symbols) isDigit(r rune) bool { return s.zero <= r && r <= s.zero+9 }

// digitValue returns the value of a decimal digit of any script, or -1.
func digitValue(r rune) int {
	if !unicode.IsDigit(r) {
		return -1
	}
	// Digits come in runs of ten, from zero up, and runs may be adjacent.
	first := r
	for unicode.IsDigit(first - 1) {
		first--
	}
	return int(r-first) % 10
}
