package syntax

import (
	"strings"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"
)

// expressionToken reads one token outside the constructors' own syntax.
func (s *scanner) expressionToken() {
	rest := s.rest()
	switch c := rest[0]; {
	case c == '"' || c == '\'':
		s.stringLiteral()
	case isDigit(c) || c == '.' && len(rest) > 1 && isDigit(rest[1]):
		s.number()
	case ncNameLength(rest) > 0:
		s.word()
	case c == '*':
		s.star()
	case c == '<' && s.want == wantOperand && !s.sees("<<") && !s.sees("<="):
		s.directConstructor()
	case s.sees("``["):
		s.take(Symbol, 3)
		s.open(inStringConstructor, "]``", wantOperator)
	case s.sees("(#"):
		s.pragma()
	case c == '(' || c == '[' || c == '{':
		s.openBracket()
	case c == ')' || c == ']' || c == '}':
		s.closeBracket()
	default:
		s.punctuation()
	}
}

func (s *scanner) openBracket() {
	resume := wantOperator
	if s.want == wantType || s.want == wantOccurrence {
		resume = wantOccurrence
	}
	if s.sees("{") {
		s.top().alternative = wantOperand
	}
	kind := strings.IndexByte("([{", s.text[s.at])
	s.take(Symbol, 1)
	s.open(inBrackets, ")]}"[kind:kind+1], resume)
}

// closeBracket leaves a bracket that matches nothing for the grammar to refuse.
func (s *scanner) closeBracket() {
	if top := s.top(); top.closer != "" && s.sees(top.closer) {
		s.take(Symbol, len(top.closer))
		s.close()
		return
	}
	s.take(Symbol, 1)
	s.want = wantOperator
}

func (s *scanner) star() {
	rest := s.rest()
	switch {
	case s.want == wantOccurrence:
		s.take(Symbol, 1)
	case s.want == wantOperator || s.want == wantOptional:
		s.take(Operator, 1)
		s.want = wantOperand
		return
	case s.want != wantKey && s.sees("*:") && ncNameLength(rest[2:]) > 0:
		s.take(Wildcard, 2+ncNameLength(rest[2:]))
	default:
		s.take(Symbol, 1)
	}
	s.want = wantOperator
}

// mark is a piece of punctuation, and what follows it.
type mark struct {
	text string
	kind lexer.TokenType
	next expectation
}

// marks lists each mark before its prefixes.
var marks = [...]mark{
	{"$", Symbol, wantName}, {"//", Symbol, wantOperand}, {"/", Symbol, wantOperand}, {",", Symbol, wantOperand},
	{"@", Symbol, wantNodeTest}, {"::", Symbol, wantNodeTest}, {":=", Symbol, wantOperand}, {":", Symbol, wantOperand},
	{"..", Symbol, wantOperator}, {".", Symbol, wantOperator}, {"=>", Symbol, wantName}, {"=", Operator, wantOperand},
	{"!=", Operator, wantOperand}, {"!", Symbol, wantOperand}, {"<<", Operator, wantOperand},
	{"<=", Operator, wantOperand}, {"<", Operator, wantOperand}, {">>", Operator, wantOperand},
	{">=", Operator, wantOperand}, {">", Operator, wantOperand}, {"||", Operator, wantOperand},
	{"|", Operator, wantOperand}, {"+", Operator, wantOperand}, {"-", Operator, wantOperand},
	{"?", Symbol, wantKey}, {";", Symbol, wantOperand}, {"#", Symbol, wantOperand}, {"%", Symbol, wantName},
}

func (s *scanner) punctuation() {
	for _, m := range marks {
		if s.sees(m.text) {
			m = s.inContext(m)
			s.take(m.kind, len(m.text))
			s.want = m.next
			return
		}
	}
	r, _ := utf8.DecodeRuneInString(s.rest())
	s.fail(s.at, "unexpected character %q", r).WithHint(characterHint(r))
}

// inContext adjusts the marks whose meaning depends on where they stand.
func (s *scanner) inContext(m mark) mark {
	switch {
	case m.text == "," || m.text == ";":
		s.top().tail = 0
	case s.want == wantOccurrence && (m.text == "?" || m.text == "+"), s.want == wantOptional && m.text == "?":
		return mark{m.text, Symbol, wantOperator}
	case m.text == "?" && startsWithAny(afterIgnorable(s.rest()[1:]), ",)"):
		return mark{m.text, Placeholder, wantOperator}
	case (m.text == "-" || m.text == "+") && s.want == wantOperand && startsWithAny(afterIgnorable(s.rest()[1:]), "+-"):
		s.deepen(1)
	case m.text == "|":
		m.next = s.top().alternative
	case m.text == "%" && (s.want == wantType || s.want == wantOccurrence):
		m.next = wantType
	}
	return m
}

func startsWithAny(text, bytes string) bool {
	return text != "" && strings.IndexByte(bytes, text[0]) >= 0
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func digitsLength(text string) int { return len(text) - len(strings.TrimLeft(text, "0123456789")) }

func (s *scanner) number() {
	rest := s.rest()
	kind, length := Integer, digitsLength(rest)
	if startsWithAny(rest[length:], ".") {
		kind, length = Decimal, length+1+digitsLength(rest[length+1:])
	}
	if startsWithAny(rest[length:], "eE") {
		exponent := length + 1
		if startsWithAny(rest[exponent:], "+-") {
			exponent++
		}
		if digits := digitsLength(rest[exponent:]); digits > 0 {
			kind, length = Double, exponent+digits
		}
	}
	if ncNameLength(rest[length:]) > 0 {
		s.fail(s.at+length, "a space must separate the number %s from the word after it", rest[:length])
		return
	}
	s.take(kind, length)
	s.want = wantOperator
}

func (s *scanner) stringLiteral() {
	start, quote := s.at, s.rest()[:1]
	var value strings.Builder
	value.WriteString(quote)
	for s.at++; s.err == nil; {
		value.WriteString(s.until(quote + "&"))
		switch {
		case s.sees("&"):
			value.WriteRune(s.reference())
		case s.sees(quote + quote):
			value.WriteString(quote)
			s.at += 2
		case s.sees(quote):
			s.at++
			s.emit(String, value.String(), start)
			s.want = wantOperator
			return
		default:
			s.fail(start, "this string is never closed by %s", quote)
		}
	}
}

// until consumes the text before the first of the given bytes, or all of it.
func (s *scanner) until(stops string) string {
	run := s.rest()
	if i := strings.IndexAny(run, stops); i >= 0 {
		run = run[:i]
	}
	s.at += len(run)
	return run
}

// through consumes the text up to and including closer, and returns what came before closer.
func (s *scanner) through(closer, what string, start int) string {
	body, _, closed := strings.Cut(s.rest(), closer)
	if !closed {
		s.fail(start, "this %s is never closed by %q", what, closer)
		return ""
	}
	s.at += len(body) + len(closer)
	return body
}

func (s *scanner) pragma() {
	start := s.at
	s.at += len("(#")
	s.skipSpace()
	name, kind := s.name()
	if name == "" || kind != Name || !s.skipSpace() && !s.sees("#)") {
		s.fail(s.at, "a pragma starts with a name and a space")
	}
	if s.through("#)", "pragma", start); s.err == nil {
		s.emit(Pragma, "(#"+name, start)
	}
}
