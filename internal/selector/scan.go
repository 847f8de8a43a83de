package selector

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// scanner reads a selector's text. After the first fault it stands at the end, so that parsing winds down.
type scanner struct {
	text string
	at   int
	err  *xdm.Error
}

func (s *scanner) fail(format string, args ...any) {
	if s.err == nil {
		source := &xdm.Source{Name: "selector " + s.text, Text: s.text}
		s.err = xdm.Errorf("XPST0003", format, args...).At(xdm.Pos{Source: source, Offset: s.at})
	}
	s.at = len(s.text)
}

// rest skips white space and returns what is left.
func (s *scanner) rest() string {
	rest := strings.TrimLeftFunc(s.text[s.at:], xdm.IsSpace)
	s.at = len(s.text) - len(rest)
	return rest
}

func (s *scanner) sees(symbol string) bool { return strings.HasPrefix(s.rest(), symbol) }

func (s *scanner) take(symbol string) bool {
	if !s.sees(symbol) {
		return false
	}
	s.at += len(symbol)
	return true
}

func (s *scanner) expect(symbol string) {
	if !s.take(symbol) {
		s.fail("expected %q", symbol)
	}
}

// peekName returns the name, without a prefix, that comes next, and the text after it.
func (s *scanner) peekName() (name, after string) {
	rest := s.rest()
	if first, _ := utf8.DecodeRuneInString(rest); first != '_' && !unicode.IsLetter(first) {
		return "", rest
	}
	after = strings.TrimLeftFunc(rest, func(r rune) bool {
		return unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) || strings.ContainsRune("_-.·", r)
	})
	return rest[:len(rest)-len(after)], strings.TrimLeftFunc(after, xdm.IsSpace)
}

func (s *scanner) takeWord(word string) bool {
	name, _ := s.peekName()
	return name == word && s.take(word)
}

// takeString reads a quoted string, if one comes next.
func (s *scanner) takeString() (string, bool) {
	if !s.sees(`"`) && !s.sees(`'`) {
		return "", false
	}
	rest := s.rest()
	text, _, closed := strings.Cut(rest[1:], rest[:1])
	if !closed {
		s.fail("the string is not closed")
		return "", true
	}
	s.at += len(text) + 2
	return text, true
}

// takeNumber reads a number, if one comes next.
func (s *scanner) takeNumber() (string, bool) {
	const digits = "0123456789"
	rest := s.rest()
	unsigned := strings.TrimPrefix(rest, "-")
	if strings.IndexAny(strings.TrimPrefix(unsigned, "."), digits) != 0 {
		return "", false
	}
	after := strings.TrimLeft(unsigned, digits+".")
	if strings.IndexAny(after, "eE") == 0 {
		after = strings.TrimLeft(strings.TrimLeft(after[1:], "+-"), digits)
	}
	s.at += len(rest) - len(after)
	return rest[:len(rest)-len(after)], true
}
