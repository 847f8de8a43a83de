package xslt

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// operation is what a rule makes of its operands.
type operation string

const (
	// concatenate puts the operands side by side. A plain path or a constant is its simplest case.
	concatenate operation = "concat"
	// join puts a separator between all the values that are present.
	join operation = "join"
	// split cuts one value at a separator, and gives each target a piece.
	split operation = "split"
)

// line is a line of a map as it is written.
type line struct {
	pos       xdm.Pos
	operation operation
	separator string
	operands  []operand
	targets   []path
}

// operand is a path or, without one, a constant.
type operand struct {
	path     path
	constant string
}

type path []step

type step struct {
	pos           xdm.Pos
	prefix, local string
	attribute     bool
	filters       []filter
}

// filter is [position], or [key = "value"].
type filter struct {
	position int
	key      step
	value    string
}

// parseMap reads the lines of a map.
func parseMap(source *xdm.Source) ([]line, error) {
	source = &xdm.Source{Name: source.Name, Text: strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(source.Text)}
	var lines []line
	offset := 0
	for text := range strings.Lines(source.Text) {
		p := &lineParser{source: source, at: offset, end: offset + len(text)}
		if offset += len(text); p.atEnd() {
			continue
		}
		if lines = append(lines, p.line()); p.err != nil {
			return nil, p.err
		}
	}
	if len(lines) == 0 {
		return nil, &xdm.Error{Message: "the map has no rule", Place: xdm.Place{File: source.Name}, Hint: lineHint}
	}
	return lines, nil
}

const lineHint = "each line reads /a/b/c -> /x/y/@z"

// lineParser keeps its first error, and then finds only the end.
type lineParser struct {
	source  *xdm.Source
	at, end int
	err     *xdm.Error
}

// rest skips space and returns what is left of the line.
func (p *lineParser) rest() string {
	if p.err != nil {
		return ""
	}
	rest := strings.TrimLeft(p.source.Text[p.at:p.end], " \t\n\u00a0")
	p.at = p.end - len(rest)
	return rest
}

func (p *lineParser) pos() xdm.Pos {
	p.rest()
	return xdm.Pos{Source: p.source, Offset: min(p.at, len(strings.TrimSuffix(p.source.Text[:p.end], "\n")))}
}

func (p *lineParser) atEnd() bool { return p.rest() == "" || p.rest()[0] == '#' }

func (p *lineParser) fail(message, hint string) {
	if p.err == nil {
		p.err = xdm.Errorf("", "%s", message).WithHint(hint).At(p.pos())
	}
}

func (p *lineParser) accept(token string) bool {
	found := strings.HasPrefix(p.rest(), token)
	if found {
		p.at += len(token)
	}
	return found
}

// touches is accept for a token that no space may precede.
func (p *lineParser) touches(token string) bool {
	return strings.HasPrefix(p.source.Text[p.at:p.end], token) && p.accept(token)
}

func (p *lineParser) expect(token, hint string) {
	if !p.accept(token) {
		p.fail("expected "+token, hint)
	}
}

func (p *lineParser) line() line {
	l := line{pos: p.pos(), operation: concatenate}
	switch {
	case p.accept("concat"):
		const hint = `write concat(/a/b, " ", /a/c)`
		p.expect("(", hint)
		l.operands = p.operands()
		p.expect(")", hint)
	case p.accept("join"):
		const hint = `write join(", ", /a/b, /a/c)`
		p.expect("(", hint)
		l.operation, l.separator = join, p.quoted(hint)
		for p.expect(",", hint); len(l.operands) == 0 || p.accept(","); {
			l.operands = append(l.operands, operand{path: p.path()})
		}
		p.expect(")", hint)
	case p.accept("split"):
		const hint = `write split(" ", /a/b) -> /x/y, /x/z`
		p.expect("(", hint)
		if l.operation, l.separator = split, p.quoted(hint); l.separator == "" {
			p.fail("the separator is empty", hint)
		}
		p.expect(",", hint)
		l.operands = []operand{{path: p.path()}}
		p.expect(")", hint)
	default:
		l.operands = []operand{p.operand()}
	}
	for p.expect("->", lineHint); len(l.targets) == 0 || p.accept(","); {
		l.targets = append(l.targets, p.path())
	}
	if l.operation == split && len(l.targets) < 2 {
		p.fail("split needs a target for each piece", "write them with commas between")
	}
	if !p.atEnd() {
		p.fail("expected the end of the line", lineHint)
	}
	return l
}

func (p *lineParser) operands() []operand {
	operands := []operand{p.operand()}
	for p.accept(",") {
		operands = append(operands, p.operand())
	}
	return operands
}

func (p *lineParser) operand() operand {
	if strings.HasPrefix(p.rest(), `"`) || strings.HasPrefix(p.rest(), "'") {
		return operand{constant: p.quoted("")}
	}
	return operand{path: p.path()}
}

// quoted reads a text in quotes, in which a doubled quote stands for one.
func (p *lineParser) quoted(hint string) string {
	quote := `"`
	if !p.accept(quote) {
		if quote = "'"; !p.accept(quote) {
			p.fail("expected a text in quotes", hint)
			return ""
		}
	}
	var parts []string
	for more := true; more; {
		part, rest, closed := strings.Cut(p.source.Text[p.at:p.end], quote)
		if !closed {
			p.fail("the closing quote is missing", "")
			return ""
		}
		if !utf8.ValidString(part) || strings.ContainsFunc(part, func(r rune) bool { return !xdm.IsChar(r) }) {
			p.fail("the text has a character that XML forbids", "")
		}
		rest, more = strings.CutPrefix(rest, quote)
		parts, p.at = append(parts, part), p.end-len(rest)
	}
	return strings.Join(parts, quote)
}

func (p *lineParser) path() path {
	if !strings.HasPrefix(p.rest(), "/") {
		p.fail("expected a path that starts with /", lineHint)
	}
	var steps path
	for p.touches("/") && (len(steps) == 0 || !p.touches("text()")) {
		s := p.step()
		for p.touches("[") {
			s.filters = append(s.filters, p.filter())
		}
		steps = append(steps, s)
	}
	return steps
}

func (p *lineParser) step() step {
	s := step{pos: p.pos(), attribute: p.accept("@")}
	word := p.word()
	if strings.HasPrefix(p.rest()[len(word):], ">") {
		word = strings.TrimSuffix(word, "-")
	}
	var ok bool
	if s.prefix, s.local, ok = xdm.SplitQName(word); !ok {
		p.fail("expected a name", "a path spells out each step from the root")
	}
	p.accept(word)
	return s
}

func (p *lineParser) word() string {
	rest := p.rest()
	if end := strings.IndexFunc(rest, func(r rune) bool { return !xdm.IsNameChar(r) && r != ':' }); end >= 0 {
		return rest[:end]
	}
	return rest
}

func (p *lineParser) filter() filter {
	const hint = `a filter is [1], [@name = "value"] or [name = "value"]`
	var f filter
	if position, err := strconv.Atoi(p.word()); err == nil && position > 0 {
		f.position = position
		p.accept(p.word())
	} else {
		f.key = p.step()
		p.expect("=", hint)
		f.value = p.quoted(hint)
	}
	p.expect("]", hint)
	return f
}
