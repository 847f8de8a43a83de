package numfmt

import (
	"cmp"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Picture is an analyzed picture of fn:format-number. It is safe for concurrent use.
type Picture struct {
	symbols            *Symbols
	positive, negative subPicture
}

type subPicture struct {
	prefix, suffix string
	// whole and fraction are counted from the decimal point outwards.
	whole, fraction DigitPattern
	// exponent has no signs if the picture has no exponent.
	exponent DigitPattern
	// scaling is the number of digits before the point when there is an exponent.
	scaling int
	// shift is 2 for a percentage and 3 for per mille.
	shift int
}

// ParsePicture analyzes a picture.
func (s *Symbols) ParsePicture(picture string) (*Picture, error) {
	texts := strings.Split(picture, string(s.separator))
	p := &Picture{symbols: s}
	problem := s.analyze(&p.positive, []rune(texts[0]))
	switch {
	case problem != "":
	case len(texts) == 1:
		p.negative = p.positive
		p.negative.prefix = string(s.minus) + p.positive.prefix
	case len(texts) == 2:
		problem = s.analyze(&p.negative, []rune(texts[1]))
	default:
		problem = "has more than two parts"
	}
	if problem != "" {
		return nil, xdm.Errorf("FODF1310", "the picture %s %s", xdm.Quote(picture), problem)
	}
	return p, nil
}

func (s *Symbols) isActive(r rune) bool {
	return r == s.digit || r == s.decimal || r == s.grouping || s.isDigit(r)
}

// analyze fills in p, or returns what is wrong with the text.
func (s *Symbols) analyze(p *subPicture, text []rune) (problem string) {
	first, end := slices.IndexFunc(text, s.isActive), len(text)
	if first < 0 {
		return "has no digit"
	}
	for !s.isActive(text[end-1]) {
		end--
	}
	p.prefix, p.suffix = string(text[:first]), string(text[end:])
	percents, perMilles := strings.Count(p.prefix+p.suffix, string(s.percent)), strings.Count(p.prefix+p.suffix, string(s.perMille))
	p.shift = 2*percents + 3*perMilles
	mantissa, exponent, scientific := strings.Cut(string(text[first:end]), string(s.exponent))
	whole, fraction, _ := strings.Cut(mantissa, string(s.decimal))
	switch {
	case percents+perMilles > 1:
		return "has more than one percent or per-mille sign"
	case scientific && (p.shift > 0 || strings.TrimFunc(exponent, s.isDigit) != ""):
		return "must have only digits in its exponent, and no percent sign"
	}
	if problem = cmp.Or(s.readDigits(&p.whole, Reverse(whole)), s.readDigits(&p.fraction, fraction)); problem != "" {
		return problem
	}
	if p.whole.Signs+p.fraction.Signs == 0 {
		return "has no digit"
	}
	size := len([]rune(exponent))
	p.exponent, p.scaling = DigitPattern{Zero: s.zero, Mandatory: size, Signs: size}, p.whole.Mandatory
	p.ensureDigit(scientific)
	return ""
}

// readDigits reads one side of a mantissa, from the decimal point outwards.
func (s *Symbols) readDigits(p *DigitPattern, text string) (problem string) {
	p.Zero = s.zero
	for _, r := range text {
		switch {
		case r == s.digit:
			p.Signs++
		case s.isDigit(r) && p.Signs > p.Mandatory:
			return "has an optional digit nearer to the point than a mandatory one"
		case s.isDigit(r):
			p.Signs++
			p.Mandatory++
		case r != s.grouping:
			return "has " + xdm.Quote(string(r)) + " among its digits"
		case p.Signs == 0 || p.Separators[p.Signs] != 0:
			return "has a grouping separator that is not between digits"
		default:
			p.separate(r)
		}
	}
	return ""
}

// ensureDigit applies the standard's adjustments, by which every number has at least one digit.
func (p *subPicture) ensureDigit(scientific bool) {
	if p.whole.Mandatory == 0 && p.fraction.Signs == 0 {
		if scientific {
			p.fraction.Mandatory, p.fraction.Signs = 1, 1
		} else {
			p.whole.Mandatory = 1
		}
	}
	if scientific && p.whole.Mandatory == 0 && p.whole.Signs > 0 {
		p.whole.Mandatory = 1
	}
	if p.whole.Mandatory == 0 && p.fraction.Mandatory == 0 {
		p.fraction.Mandatory = 1
	}
}
