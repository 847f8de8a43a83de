package xmlread

import (
	"fmt"
	"slices"
	"strings"
)

type tokenKind uint8

const (
	startToken tokenKind = iota
	// endToken closes an element that began in the same block; outerEndToken, one that began before.
	endToken
	outerEndToken
	attributeToken
	textToken
	cdataToken
	commentToken
	piToken
	doctypeToken
)

// token is a piece of markup or text in a block.
type token struct {
	kind tokenKind
	// special marks a start tag with a prefixed attribute or a declaration, and a text or value that needs decoding.
	special bool
	// name is an index into the block's names.
	name uint32
	// start and end locate the content. For a tag, start is its '<'; the end of a start tag is the index of the token
	// that closes it, if nothing up to there is left to check, and otherwise 0.
	start, end uint32
}

// openTag is an element that began in the block.
type openTag struct {
	entry *nameEntry
	token int
}

// scanner makes the tokens of a block, which it takes to start outside any markup.
type scanner struct {
	table nameTable
	tags  uint64

	block *block
	// data is the block's text, then '<' and zeros, at which every loop stops.
	data   []byte
	text   string
	tokens []token
	open   []openTag
	// unchecked is the index of the last token that the parser must see to finish the checks.
	unchecked int
	// ampersand and bracket are the offsets of the next "&" and "]]>" as last searched for.
	ampersand, bracket int
}

func (s *scanner) scan(b *block) {
	s.table.init()
	b.data = slices.Grow(b.data, padding)
	s.block, s.text, s.data = b, b.text(), b.data[:len(b.data)+padding]
	clear(s.data[len(s.text):])
	s.data[len(s.text)] = '<'
	s.tokens, s.open = slices.Grow(b.tokens[:0], len(s.text)/16), s.open[:0]
	s.unchecked, s.ampersand, s.bracket = -1, -1, -1
	s.content()
	b.tokens, b.names = s.tokens, s.table.names
}

// failed is what the methods that return the next offset return after a fault.
const failed = -1

func (s *scanner) fail(f *fault) int {
	s.block.fault = f
	return failed
}

func (s *scanner) found(at int) string {
	if at == len(s.text) && !s.block.last {
		return "'<'"
	}
	return describe(s.text[at:])
}

func (s *scanner) expected(at int, what string) int {
	return s.fail(faultf(at, "expected %s, found %s", what, s.found(at)))
}

func (s *scanner) emit(kind tokenKind, special bool, name uint32, start, end int) {
	// Filling the token in place is much faster than copying a literal, whose narrow fields stall the wide load.
	s.tokens = append(s.tokens, token{})
	t := &s.tokens[len(s.tokens)-1]
	t.kind, t.special, t.name, t.start, t.end = kind, special, name, uint32(start), uint32(end)
}

func (s *scanner) content() {
	data, size := s.data, len(s.text)
	for at := 0; uint(at) < uint(size); {
		if data[at] != '<' {
			end := at + strings.IndexByte(view(data[at:]), '<')
			if end <= s.ampersand && end <= s.bracket {
				s.emit(textToken, false, 0, at, end)
			} else if s.checkText(at, end) == failed {
				return
			}
			if at = end; at == size {
				return
			}
		}
		switch data[at+1] {
		case '/':
			at = s.endTag(at)
		case '!', '?':
			at = s.otherMarkup(at)
		default:
			at = s.startTag(at)
		}
	}
}

// search returns the offset of the next occurrence of what, or the end of the text.
func (s *scanner) search(from int, what string) int {
	if found := strings.Index(s.text[from:], what); found >= 0 {
		return from + found
	}
	return len(s.text)
}

// checkText emits a text that may hold references or "]]>".
func (s *scanner) checkText(start, end int) int {
	if s.bracket < start {
		s.bracket = s.search(start, "]]>")
	}
	if s.bracket < end {
		return s.fail(faultf(s.bracket, `"]]>" is not allowed in text`).withHint("write ]]&gt;"))
	}
	if s.ampersand < start {
		s.ampersand = s.search(start, "&")
	}
	special := s.ampersand < end
	for s.ampersand < end {
		after := s.reference(s.ampersand)
		if after == failed {
			return failed
		}
		s.ampersand = s.search(after, "&")
	}
	s.emit(textToken, special, 0, start, end)
	return end
}

func (s *scanner) reference(at int) int {
	ref, f := readReference(s.text[at:])
	if f != nil {
		return s.fail(f.placed(at))
	}
	if ref.entity != "" {
		s.unchecked = len(s.tokens)
	}
	return at + ref.length
}

func (s *scanner) skipSpace(at int) int {
	for isSpace(s.data[at]) {
		at++
	}
	return at
}

func (s *scanner) badName(start, end int, what string) int {
	valid := nameLength(s.text[start:end])
	switch {
	case valid == 0 && s.data[start-1] == '<':
		return s.fail(faultf(start, "expected %s after '<', found %s", what, s.found(start)).
			withHint("write &lt; for the character itself"))
	case valid == 0:
		return s.expected(start, what)
	case start+valid < end:
		return s.fail(faultf(start+valid, "%s is not allowed in a name", s.found(start+valid)))
	}
	return s.fail(faultf(start, "%q is not a valid name: a colon may stand only between a prefix and a local name", s.text[start:end]))
}

func (s *scanner) startTag(start int) int {
	entry, at := s.table.find(s.data, start+1)
	if entry == nil {
		return s.badName(start+1, at, "an element name")
	}
	index := len(s.tokens)
	s.emit(startToken, false, entry.index, start, 0)
	if entry.scoped {
		s.unchecked = index
	}
	s.block.depth = max(s.block.depth, len(s.open)+1)
	if s.data[at] != '>' {
		if at = s.attributes(index, at); at == failed {
			s.tokens = s.tokens[:index]
			return failed
		}
		if s.data[at] == '/' {
			s.closeElement(index, at)
			return at + 2
		}
	}
	s.open = append(s.open, openTag{entry, index})
	return at + 1
}

// attributes scans up to the '>' or "/>" of the start tag whose token is at index.
func (s *scanner) attributes(index, at int) int {
	data := s.data
	s.tags++
	for at != failed {
		start := s.skipSpace(at)
		if data[start] == '>' || data[start] == '/' && data[start+1] == '>' {
			return start
		}
		if start == at {
			return s.expected(at, "white space, '>' or '/>' in the tag")
		}
		entry, end := s.table.find(data, start)
		if entry == nil {
			return s.badName(start, end, "an attribute name, '>' or '/>'")
		}
		if entry.tag == s.tags {
			return s.fail(faultf(start, "the attribute %s is given twice", entry.text))
		}
		if entry.tag = s.tags; entry.scoped {
			s.tokens[index].special, s.unchecked = true, index
		}
		if at = s.skipSpace(end); data[at] != '=' {
			return s.expected(at, "'=' after the attribute name "+entry.text)
		}
		at = s.attributeValue(entry, s.skipSpace(at+1))
	}
	return failed
}

func (s *scanner) attributeValue(entry *nameEntry, start int) int {
	const notable = 1<<'"' | 1<<'\'' | 1<<'<' | 1<<'&' | 1<<'\t' | 1<<'\n' | 1<<'\r'
	data := s.data
	quote := data[start]
	if quote != '"' && quote != '\'' {
		return s.expected(start, "a value in quotes for the attribute "+entry.text)
	}
	special := false
	for at := start + 1; ; at++ {
		switch c := data[at]; {
		case uint64(notable)>>c&1 == 0:
		case c == quote:
			s.emit(attributeToken, special, entry.index, start+1, at)
			return at + 1
		case c == '<':
			return s.fail(faultf(at, "the value of the attribute %s runs into %s", entry.text, s.found(at)).
				withHint("close the quotes, or write &lt; for '<'"))
		case c == '&' && s.reference(at) == failed:
			return failed
		default:
			special = special || c != '"' && c != '\''
		}
	}
}

func (s *scanner) closeElement(index, at int) {
	if s.unchecked < index {
		s.tokens[index].end = uint32(len(s.tokens))
	}
	s.emit(endToken, false, 0, at, 0)
}

func (s *scanner) endTag(start int) int {
	if depth := len(s.open) - 1; depth >= 0 {
		top := s.open[depth]
		if top.entry.startsAt(s.data, start+2) {
			if at := s.skipSpace(start + 2 + len(top.entry.text)); s.data[at] == '>' {
				s.open = s.open[:depth]
				s.closeElement(top.token, start)
				return at + 1
			}
		}
	}
	entry, at := s.table.find(s.data, start+2)
	if entry == nil {
		return s.badName(start+2, at, "an element name")
	}
	if at = s.skipSpace(at); s.data[at] != '>' {
		return s.expected(at, "'>' to close the end tag")
	}
	if len(s.open) > 0 {
		return s.fail(mismatch(start, entry.text, s.open[len(s.open)-1].entry.text))
	}
	s.emit(outerEndToken, false, entry.index, start, 0)
	return at + 1
}

func mismatch(at int, end, open string) *fault {
	return faultf(at, "the end tag </%s> does not match the start tag <%s>", end, open)
}

func (s *scanner) otherMarkup(start int) int {
	switch rest := s.text[start:]; {
	case strings.HasPrefix(rest, "<?"):
		return s.instruction(start)
	case strings.HasPrefix(rest, "<!--"):
		end := s.search(start+4, "--")
		if end+2 >= len(s.text) && (end == len(s.text) || s.block.last) {
			return s.unfinished(start, "comment")
		}
		if s.data[end+2] != '>' {
			return s.fail(faultf(end, `"--" is not allowed within a comment`))
		}
		s.emit(commentToken, false, 0, start+4, end)
		return end + 3
	case strings.HasPrefix(rest, cdataStart):
		end := s.search(start, "]]>")
		if end == len(s.text) {
			return s.unfinished(start, "CDATA section")
		}
		s.emit(cdataToken, false, 0, start+len(cdataStart), end)
		return end + 3
	case strings.HasPrefix(rest, doctypeStart):
		length := doctypeLength(rest)
		if length < 0 {
			return s.unfinished(start, "document type declaration")
		}
		s.unchecked = len(s.tokens)
		s.emit(doctypeToken, false, 0, start, start+length)
		return start + length
	}
	return s.fail(faultf(start, `"<!" starts no comment, CDATA section or document type declaration`))
}

const (
	cdataStart   = "<![CDATA["
	doctypeStart = "<!DOCTYPE"
)

func (s *scanner) unfinished(start int, what string) int {
	s.block.unfinished = true
	return s.fail(faultf(start, "the %s that starts here never ends", what))
}

func (s *scanner) instruction(start int) int {
	end := s.search(start+2, "?>")
	if end == len(s.text) {
		return s.unfinished(start, "processing instruction")
	}
	target, _, problem := splitInstruction(s.text[start+2 : end])
	if problem != "" {
		return s.fail(faultf(start, "%s", problem))
	}
	if target == "xml" {
		s.unchecked = len(s.tokens)
	}
	s.emit(piToken, false, 0, start+2, end)
	return end + 2
}

// splitInstruction takes the text between "<?" and "?>". It lets the target xml pass.
func splitInstruction(text string) (target, data, problem string) {
	target = text[:nameLength(text)]
	rest := text[len(target):]
	switch {
	case target == "" || strings.Contains(target, ":") || rest != "" && !isSpace(rest[0]):
		problem = "a processing instruction must start with a name without a colon, then white space"
	case target != "xml" && strings.EqualFold(target, "xml"):
		problem = fmt.Sprintf("the name %s is reserved; the XML declaration starts with <?xml", target)
	}
	return target, strings.TrimLeft(rest, " \t\r\n"), problem
}

// doctypeLength finds the end of the document type declaration that text starts with, or returns -1.
func doctypeLength(text string) int {
	inSubset := false
	for at := len(doctypeStart); at < len(text); at++ {
		opener, closer := 1, ""
		switch c := text[at]; {
		case c == '"' || c == '\'':
			closer = text[at : at+1]
		case strings.HasPrefix(text[at:], "<!--"):
			opener, closer = 4, "-->"
		case strings.HasPrefix(text[at:], "<?"):
			opener, closer = 2, "?>"
		case c == '[' || c == ']':
			inSubset = c == '['
		case c == '>' && !inSubset:
			return at + 1
		}
		length := strings.Index(text[at+opener:], closer)
		if length < 0 {
			return -1
		}
		at += opener + length + len(closer) - 1
	}
	return -1
}
