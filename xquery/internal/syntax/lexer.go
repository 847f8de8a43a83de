package syntax

import (
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// expectation is what may come next in an expression. It tells "<" the tag from "<" the operator, and "div" the
// element from "div" the operator.
type expectation uint8

const (
	wantOperand expectation = iota
	wantOperator
	// wantName takes any word as a name.
	wantName
	// wantNodeTest follows "@" or "::".
	wantNodeTest
	// wantKey follows the "?" of a lookup.
	wantKey
	wantType
	wantOccurrence
	// wantCastType and wantOptional read the type of a cast, which "*" and "+" do not continue.
	wantCastType
	wantOptional
)

// construct is something that the text has opened and not yet closed.
type construct uint8

const (
	inQuery construct = iota
	inBrackets
	// inKeywords is an if, FLWOR or quantified expression, up to the keyword before its last operand.
	inKeywords
	inSwitch
	inTypeswitch
	inInterpolation
	inBarePath
	inStartTag
	inAttribute
	inContent
	inStringConstructor
)

// frame is an open construct.
type frame struct {
	construct construct
	// opener is the text that opened it, and closer the text that will close it.
	opener, closer string
	offset         int
	// resume is what is expected once it is closed.
	resume expectation
	// alternative is what follows "|" in the list of a catch or case clause.
	alternative expectation
	// depth is its level of nesting, and tail the levels that last operands and signs have added since.
	depth, tail int
}

// scanner is the lexer. It reads the whole text before parsing starts, and stops at the first fault.
type scanner struct {
	source   *xdm.Source
	text     string
	at       int
	want     expectation
	frames   []frame
	maxDepth int
	tokens   []Token
	err      error
	// exceeded says that err is about a limit, so the tokens are not worth parsing.
	exceeded bool

	// dialect turns on the syntax of 2001; sawDialect records an upper-case FOR or LET clause.
	dialect, sawDialect bool
}

func scan(source *xdm.Source, maxDepth int, dialect bool) *scanner {
	s := &scanner{source: source, text: source.Text, frames: []frame{{}}, maxDepth: maxDepth, dialect: dialect}
	for s.err == nil && s.step() {
		if len(s.tokens) > limits.QueryTokens {
			s.exceeded = true
			s.failWith("", s.at, "the query has more than %d words and signs", limits.QueryTokens).
				WithHint("keep long lists of values in a file or a variable")
		}
	}
	if s.err != nil {
		s.emit(Invalid, "", s.at)
	}
	s.emit(lexer.EOF, "", len(strings.TrimRight(s.text, whitespace)))
	return s
}

// step reads a token or a few, and reports whether there may be more.
func (s *scanner) step() bool {
	switch s.top().construct {
	case inStartTag:
		s.startTag()
	case inAttribute:
		s.attributeValue()
	case inContent:
		s.content()
	case inStringConstructor:
		s.stringContent()
	case inBarePath:
		s.barePath()
	default:
		if s.skipIgnorable(); s.err != nil || s.at == len(s.text) {
			return false
		}
		s.expressionToken()
	}
	return true
}

func (s *scanner) rest() string { return s.text[s.at:] }

func (s *scanner) sees(prefix string) bool { return strings.HasPrefix(s.rest(), prefix) }

func (s *scanner) top() *frame { return &s.frames[len(s.frames)-1] }

func (s *scanner) emit(kind lexer.TokenType, value string, offset int) {
	s.tokens = append(s.tokens, Token{Type: kind, Value: value, Pos: lexer.Position{Offset: offset}})
}

// take emits the next length bytes as a token.
func (s *scanner) take(kind lexer.TokenType, length int) {
	s.emit(kind, s.text[s.at:s.at+length], s.at)
	s.at += length
}

// previous returns the text of the token before the last one.
func (s *scanner) previous() string {
	if len(s.tokens) < 2 {
		return ""
	}
	return s.tokens[len(s.tokens)-2].Value
}

// open starts a construct at the last token.
func (s *scanner) open(c construct, closer string, resume expectation) {
	opener, outer := s.tokens[len(s.tokens)-1], s.top()
	s.frames = append(s.frames, frame{
		construct: c, opener: opener.Value, closer: closer, offset: opener.Pos.Offset,
		resume: resume, depth: outer.depth + outer.tail + 1,
	})
	s.want = wantOperand
	s.checkDepth()
}

func (s *scanner) close() {
	s.want = s.top().resume
	s.frames = s.frames[:len(s.frames)-1]
}

// deepen counts a level of nesting that no bracket will close.
func (s *scanner) deepen(levels int) {
	s.top().tail += levels
	s.checkDepth()
}

func (s *scanner) checkDepth() {
	if top := s.top(); top.depth+top.tail > s.maxDepth && s.err == nil {
		s.err, s.exceeded = TooDeep(xdm.Pos{Source: s.source, Offset: s.at}, s.maxDepth), true
	}
}

// TooDeep is the refusal of a query that is nested beyond the limit.
func TooDeep(pos xdm.Pos, limit int) *xdm.Error {
	exceeded := &limits.Exceeded{Setting: "query-depth", What: "the query is nested too deeply", Limit: limit}
	return xdm.Errorf("", "%w", exceeded).At(pos)
}

// fail records a syntax error, unless there is an earlier one.
func (s *scanner) fail(offset int, format string, args ...any) Recorded {
	return s.failWith("XPST0003", offset, format, args...)
}

func (s *scanner) failWith(code string, offset int, format string, args ...any) Recorded {
	return Record(&s.err, xdm.Errorf(code, format, args...), xdm.Pos{Source: s.source, Offset: offset})
}

const whitespace = " \t\n\r"

// skipSpace reports whether there was white space to skip.
func (s *scanner) skipSpace() bool {
	start := s.at
	s.at = len(s.text) - len(strings.TrimLeft(s.rest(), whitespace))
	return s.at > start
}

func (s *scanner) skipIgnorable() {
	if s.at = len(s.text) - len(afterIgnorable(s.rest())); s.sees("(:") {
		s.fail(s.at, `this comment is never closed by ":)"`)
	}
}

// afterIgnorable skips white space and comments, up to any comment that is not closed.
func afterIgnorable(text string) string {
	for {
		text = strings.TrimLeft(text, whitespace)
		length := commentLength(text)
		if length == 0 {
			return text
		}
		text = text[length:]
	}
}

func commentLength(text string) int {
	if !strings.HasPrefix(text, "(:") {
		return 0
	}
	depth := 0
	for i := 0; i+1 < len(text); i++ {
		switch text[i : i+2] {
		case "(:":
			depth++
			i++
		case ":)":
			i++
			if depth--; depth == 0 {
				return i + 1
			}
		}
	}
	return 0
}
