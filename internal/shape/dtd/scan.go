package dtd

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// errUnknownEntity abandons a declaration that uses an entity from a missing module.
var errUnknownEntity = errors.New("unknown entity")

// entity is a parameter entity: a text, or the system identifier of one and the file that declared it.
type entity struct {
	text, system, base string
	external           bool
}

// input is a text that is being read: a file, or the value of an entity.
type input struct {
	xdm.Pos
	entity string
	isFile bool
}

// scanner reads tokens, and expands the parameter entities between them. It keeps its first error, and then
// finds only the end.
type scanner struct {
	shape.Reading
	readFile func(path string) (string, error)
	inputs   []*input
	entities map[string]entity
	expanded int64
	// incomplete is set once a module is missing, which makes unknown entities no fault.
	incomplete bool
	err        error
}

func (s *scanner) top() *input { return s.inputs[len(s.inputs)-1] }

func (s *scanner) rest() string {
	if s.err != nil {
		return ""
	}
	return s.top().Source.Text[s.top().Offset:]
}

// position is the place in the innermost file.
func (s *scanner) position() xdm.Pos {
	for _, in := range slices.Backward(s.inputs) {
		if in.isFile {
			return in.Pos
		}
	}
	return xdm.Pos{}
}

func (s *scanner) stop(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *scanner) fail(format string, args ...any) {
	s.stop(xdm.Errorf("", format, args...).At(s.position()))
}

// accept consumes a token if it comes next, without skipping anything.
func (s *scanner) accept(token string) bool {
	found := strings.HasPrefix(s.rest(), token)
	if found {
		s.top().Offset += len(token)
	}
	return found
}

// next skips space and consumes a token if it follows.
func (s *scanner) next(token string) bool {
	s.skip()
	return s.accept(token)
}

func (s *scanner) expect(token string) {
	if !s.next(token) {
		s.fail("expected %q in the DTD", token)
	}
}

// skip passes space and the ends of entities, and enters the entities that it meets.
func (s *scanner) skip() {
	for s.err == nil {
		rest := s.rest()
		trimmed := strings.TrimLeft(rest, " \t\r\n")
		s.top().Offset += len(rest) - len(trimmed)
		if trimmed == "" && len(s.inputs) > 1 {
			s.inputs = s.inputs[:len(s.inputs)-1]
		} else if name, ok := reference(trimmed, '%'); ok {
			s.enter(name, len(name)+2)
		} else {
			return
		}
	}
}

// reference returns the name in a leading "%name;" or "&name;".
func reference(text string, sign byte) (string, bool) {
	if text == "" || text[0] != sign {
		return "", false
	}
	name := leadingToken(text[1:])
	return name, name != "" && strings.HasPrefix(text[1+len(name):], ";")
}

func leadingToken(text string) string {
	if end := strings.IndexFunc(text, func(r rune) bool { return !xdm.IsNameChar(r) && r != ':' }); end >= 0 {
		return text[:end]
	}
	return text
}

// enter goes on reading in an entity, whose reference has that length.
func (s *scanner) enter(name string, length int) {
	if slices.ContainsFunc(s.inputs, func(in *input) bool { return in.entity == name }) {
		s.fail("the entity %%%s; refers to itself", name)
	}
	source, isFile := s.resolve(name)
	s.top().Offset += length
	s.inputs = append(s.inputs, &input{Pos: xdm.Pos{Source: source}, entity: name, isFile: isFile})
}

// resolve returns the text of an entity, which is empty for a missing module.
func (s *scanner) resolve(name string) (source *xdm.Source, isFile bool) {
	e, declared := s.entities[name]
	source = &xdm.Source{Text: e.text}
	switch {
	case !declared && s.incomplete:
		s.Warn(xdm.Errorf("", "the entity %%%s; is not declared, so what uses it is left open", name).At(s.position()))
		s.stop(errUnknownEntity)
	case !declared:
		s.fail("the entity %%%s; is not declared", name)
	case e.external:
		path, err := shape.Locate(e.base, e.system)
		if err != nil {
			s.incomplete = true
			s.Warn(xdm.Errorf("", "the module %%%s; is left out: %v", name, err).At(s.position()))
			break
		}
		text, err := s.readFile(path)
		s.stop(err)
		source, isFile = &xdm.Source{Name: path, Text: text}, true
	}
	s.spend(len(source.Text) + len(name))
	return source, isFile
}

func (s *scanner) spend(bytes int) {
	if s.expanded += int64(bytes); s.expanded > s.Limits.EntityBytes {
		s.fail("%w", &limits.Exceeded{Setting: "entity-bytes", What: "the entities of the DTD expand too far", Limit: s.Limits.EntityBytes})
	}
}

// token reads a name or a name token.
func (s *scanner) token(what string) string {
	s.skip()
	token := leadingToken(s.rest())
	if token == "" {
		s.fail("expected %s in the DTD", what)
	}
	s.accept(token)
	return token
}

// name reads a name that namespaces allow.
func (s *scanner) name(what string) string {
	name := s.token(what)
	if _, _, ok := xdm.SplitQName(name); !ok {
		s.fail("%q is not a valid name", name)
	}
	return name
}

func (s *scanner) atLiteral() bool {
	s.skip()
	return strings.HasPrefix(s.rest(), `"`) || strings.HasPrefix(s.rest(), "'")
}

func (s *scanner) literal() string {
	if !s.atLiteral() {
		s.fail("expected a quoted text in the DTD")
		return ""
	}
	quote := s.rest()[:1]
	s.accept(quote)
	text, _, _ := strings.Cut(s.rest(), quote)
	if at := strings.IndexFunc(text, func(r rune) bool { return !xdm.IsChar(r) }); at >= 0 {
		s.top().Offset += at
		s.fail("the text has a character that XML forbids")
	}
	return s.through(quote)
}

// through returns the text up to a closing token, and consumes both.
func (s *scanner) through(closing string) string {
	text, _, found := strings.Cut(s.rest(), closing)
	if !found {
		s.fail("the closing %s is missing", closing)
		return ""
	}
	s.top().Offset += len(text) + len(closing)
	return text
}

// skipDeclaration passes the rest of a declaration, whose entities need not be known.
func (s *scanner) skipDeclaration() {
	for s.err == nil {
		i := strings.IndexAny(s.rest(), `>"'`)
		switch {
		case i < 0 && len(s.inputs) > 1:
			s.inputs = s.inputs[:len(s.inputs)-1]
		case i < 0:
			s.fail("the closing > is missing")
		default:
			if s.top().Offset += i; s.accept(">") {
				return
			}
			s.literal()
		}
	}
}

// expand replaces the character references in a literal, and the references that start with sign.
func (s *scanner) expand(text string, sign byte, value func(name string) string) string {
	var b strings.Builder
	for text != "" && s.err == nil {
		if name, ok := reference(text, sign); ok {
			b.WriteString(value(name))
			text = text[len(name)+2:]
		} else if r, length := characterReference(text); length > 0 {
			b.WriteRune(r)
			text = text[length:]
		} else {
			b.WriteByte(text[0])
			text = text[1:]
		}
	}
	return b.String()
}

func characterReference(text string) (r rune, length int) {
	if !strings.HasPrefix(text, "&#") {
		return 0, 0
	}
	digits := leadingToken(text[2:])
	number, base := digits, 10
	if hex, ok := strings.CutPrefix(digits, "x"); ok {
		number, base = hex, 16
	}
	code, err := strconv.ParseInt(number, base, 32)
	if err != nil || code > utf8.MaxRune || !xdm.IsChar(rune(code)) || !strings.HasPrefix(text[2+len(digits):], ";") {
		return 0, 0
	}
	return rune(code), len(digits) + 3
}
