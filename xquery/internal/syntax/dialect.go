package syntax

import (
	"strings"

	"github.com/alecthomas/participle/v2/lexer"
)

// The lexer turns the dialect of 2001 into the tokens of today's language. Only SORTBY and an attribute value
// without quotes reach the grammar.

// modernOperand lowers the case of a word that starts an expression.
func (s *scanner) modernOperand(word, next string) string {
	if !s.dialect {
		return word
	}
	switch word {
	case "FOR", "LET", "SOME", "EVERY":
		if startsWithAny(next, "$") {
			s.sawDialect = s.sawDialect || word == "FOR" || word == "LET"
			return strings.ToLower(word)
		}
	case "IF", "NOT":
		if startsWithAny(next, "(") {
			return strings.ToLower(word)
		}
	}
	return word
}

// modernOperator lowers the case of a word that continues an expression.
func (s *scanner) modernOperator(word string) (string, lexer.TokenType) {
	switch {
	case !s.dialect:
		return word, Name
	case word == "SORTBY" || word == "sortby":
		return "SORTBY", Keyword
	case word == strings.ToUpper(word):
		s.sawDialect = s.sawDialect || word == "FOR" || word == "LET"
		return strings.ToLower(word), Name
	}
	return word, Name
}

func (s *scanner) seesBarePath() bool {
	return s.dialect && s.sees("$") && ncNameLength(s.rest()[1:]) > 0
}

// openBarePath supplies the braces around a path that stands in a constructor without them.
func (s *scanner) openBarePath() {
	s.emit(Symbol, "{", s.at)
	s.open(inBarePath, "", wantOperator)
}

// barePath reads a token of such a path, which ends at a space or at whatever cannot continue it.
func (s *scanner) barePath() {
	rest := s.rest()
	step := strings.TrimLeft(rest, "/")
	switch last := s.tokens[len(s.tokens)-1]; {
	case rest == "":
	case s.want != wantOperator && (ncNameLength(rest) > 0 || startsWithAny(rest, "$@*.")),
		last.Type == KindName && s.sees("("), last.Type == AxisName && s.sees("::"), s.sees("["),
		step != rest && (ncNameLength(step) > 0 || startsWithAny(step, "@*.")):
		s.expressionToken()
		return
	}
	s.emit(Symbol, "}", s.at)
	s.close()
}
