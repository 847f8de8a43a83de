package numfmt

import (
	"slices"
	"strings"
	"unicode"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// DigitPattern says how to write a run of digits, as "#,##0" does.
type DigitPattern struct {
	// Zero is the zero of the script to write in.
	Zero rune
	// Mandatory is the least number of digits; Signs counts the optional ones too.
	Mandatory, Signs int
	// Separators holds each grouping separator by the number of digits after it.
	Separators map[int]rune
}

// HasDigit reports whether a format token is a digit pattern, and not a numbering such as "a" or "Ww".
func HasDigit(token string) bool { return strings.ContainsFunc(token, unicode.IsDigit) }

// ParseDigitPattern reads a token that has a digit. The error has the given code.
func ParseDigitPattern(token, code string) (DigitPattern, error) {
	var p DigitPattern
	invalid := func(problem string) (DigitPattern, error) {
		return p, xdm.Errorf(code, "the digit pattern %s %s", xdm.Quote(token), problem)
	}
	runes := []rune(token)
	for i := len(runes) - 1; i >= 0; i-- {
		switch r, value := runes[i], digitValue(runes[i]); {
		case r == '#':
			p.Signs++
		case value >= 0 && p.Signs > p.Mandatory:
			return invalid(`has a "#" on the wrong side of a digit`)
		case value >= 0 && p.Zero != 0 && p.Zero != r-rune(value):
			return invalid("mixes the digits of two scripts")
		case value >= 0:
			p.Zero, p.Mandatory, p.Signs = r-rune(value), p.Mandatory+1, p.Signs+1
		case unicode.IsLetter(r) || unicode.IsNumber(r):
			return invalid("mixes digits and letters")
		case i == 0 || p.Signs == 0 || p.Separators[p.Signs] != 0:
			return invalid("has a separator that is not between digits")
		default:
			p.separate(r)
		}
	}
	return p, nil
}

// separate adds a separator before the signs that are counted so far.
func (p *DigitPattern) separate(separator rune) {
	if p.Separators == nil {
		p.Separators = map[int]rune{}
	}
	p.Separators[p.Signs] = separator
}

// interval is the distance between separators if they are regular, and so repeat without end; otherwise 0.
func (p DigitPattern) interval() int {
	least := 0
	for position := range p.Separators {
		if least == 0 || position < least {
			least = position
		}
	}
	for position, separator := range p.Separators {
		if position%least != 0 || separator != p.Separators[least] {
			return 0
		}
	}
	for position := least; least > 0 && position < p.Signs; position += least {
		if p.Separators[position] == 0 {
			return 0
		}
	}
	return least
}

// Format pads and groups ASCII digits, and writes them in the pattern's script.
func (p DigitPattern) Format(digits string) string { return p.format(digits, p.interval()) }

func (p DigitPattern) format(digits string, interval int) string {
	digits = strings.Repeat("0", max(0, p.Mandatory-len(digits))) + digits
	var out strings.Builder
	for i := range len(digits) {
		position := len(digits) - i
		if interval > 0 && position%interval == 0 {
			position = interval
		}
		if separator := p.Separators[position]; i > 0 && separator != 0 {
			out.WriteRune(separator)
		}
		out.WriteRune(p.Zero + rune(digits[i]-'0'))
	}
	return out.String()
}

// FormatFraction is Format for the digits after a decimal point, with a pattern that was read backwards.
func (p DigitPattern) FormatFraction(digits string) string {
	return Reverse(p.format(Reverse(strings.TrimRight(digits, "0")), 0))
}

// Reverse turns a text around.
func Reverse(text string) string {
	runes := []rune(text)
	slices.Reverse(runes)
	return string(runes)
}
