package syntax

import (
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// directConstructor reads what starts with "<": a start tag's name, a comment or a processing instruction.
func (s *scanner) directConstructor() {
	switch length := qNameLength(s.rest()[1:]); {
	case length > 0:
		s.take(StartTag, 1+length)
		s.open(inStartTag, "", wantOperator)
		return
	case s.sees("<!--"):
		s.comment()
	case s.sees("<?"):
		s.processingInstruction()
	case s.top().construct == inContent:
		s.fail(s.at, `"<" starts no tag here`).WithHint(`write &lt; for the character itself`)
	default:
		s.fail(s.at, `expected an expression, found a "<" that starts no tag`)
	}
	s.want = wantOperator
}

func (s *scanner) comment() {
	start := s.at
	s.at += len("<!--")
	if body := s.through("-->", "comment", start); strings.Contains(body+"-", "--") {
		s.fail(start, `a comment can neither contain "--" nor end with "-"`)
	}
	if s.err == nil {
		s.emit(Comment, s.text[start:s.at], start)
	}
}

func (s *scanner) processingInstruction() {
	start := s.at
	s.at += len("<?")
	body := s.through("?>", "processing instruction", start)
	switch length := ncNameLength(body); {
	case s.err != nil:
	case strings.EqualFold(body[:length], "xml"):
		s.fail(start, "a query cannot hold an XML declaration").WithHint("remove it; XQueryX is not supported")
	case length == 0 || length < len(body) && !startsWithAny(body[length:], whitespace):
		s.fail(start, "a processing instruction starts with a name and a space")
	default:
		s.emit(PI, s.text[start:s.at], start)
	}
}

// startTag reads the end of a start tag, or an attribute up to the start of its value.
func (s *scanner) startTag() {
	spaced := s.skipSpace()
	switch length := qNameLength(s.rest()); {
	case s.sees("/>"):
		s.take(Symbol, 2)
		s.close()
	case s.sees(">"):
		s.take(Symbol, 1)
		s.top().construct = inContent
	case length == 0:
		s.fail(s.at, `expected an attribute, ">" or "/>" in the tag %s>`, s.top().opener)
	case !spaced:
		s.fail(s.at, "a space must come before an attribute")
	default:
		s.take(Name, length)
		s.attributeStart()
	}
}

func (s *scanner) attributeStart() {
	if s.skipSpace(); !s.sees("=") {
		s.fail(s.at, `expected "=" after the attribute's name`)
		return
	}
	s.take(Symbol, 1)
	switch s.skipSpace(); {
	case startsWithAny(s.rest(), `"'`):
		quote := s.rest()[:1]
		s.emit(Symbol, "quote", s.at)
		s.at++
		s.open(inAttribute, quote, wantOperator)
	case s.dialect && s.sees("{"):
		s.openBracket()
	case s.seesBarePath():
		s.openBarePath()
	default:
		s.fail(s.at, "an attribute's value must be in quotes").WithHint(`write name="text" or name="{expression}"`)
	}
}

func (s *scanner) attributeValue() {
	start, quote := s.at, s.top().closer
	var value strings.Builder
	for more := true; more && s.err == nil; {
		value.WriteString(strings.Map(spaceForWhitespace, s.until(quote+"{}<&")))
		if more = s.escape(&value); !more && s.sees(quote+quote) {
			value.WriteString(quote)
			s.at += 2
			more = true
		}
	}
	if value.Len() > 0 {
		s.emit(Text, value.String(), start)
	}
	switch {
	case s.err != nil:
	case s.sees(quote):
		s.emit(Symbol, "quote", s.at)
		s.at++
		s.close()
	case s.sees("{"):
		s.openBracket()
	case s.sees("}"):
		s.strayBrace()
	case s.sees("<"):
		s.fail(s.at, `an attribute's value cannot contain "<"`).WithHint("close the value, or write &lt;")
	default:
		s.fail(s.top().offset, "this attribute value is never closed by %s", quote)
	}
}

func spaceForWhitespace(r rune) rune {
	if r == '\t' || r == '\n' {
		return ' '
	}
	return r
}

func (s *scanner) strayBrace() {
	s.fail(s.at, `this "}" closes nothing`).WithHint(`write "}}" for the character itself`)
}

// escape consumes a doubled brace or a reference, if one is next.
func (s *scanner) escape(value *strings.Builder) bool {
	switch {
	case s.sees("{{") || s.sees("}}"):
		value.WriteByte(s.text[s.at])
		s.at += 2
	case s.sees("&"):
		value.WriteRune(s.reference())
	default:
		return false
	}
	return true
}

// content reads a run of an element's text and the markup after it.
func (s *scanner) content() {
	s.contentText()
	switch {
	case s.err != nil:
	case s.sees("</"):
		s.endTag()
	case s.sees("<"):
		s.directConstructor()
	case s.sees("{"):
		s.openBracket()
	case s.sees("}"):
		s.strayBrace()
	case s.sees("$"):
		s.openBarePath()
	default:
		name := s.top().opener[1:]
		s.fail(s.top().offset, "the element <%s> is never closed by </%s>", name, name)
	}
}

func (s *scanner) contentText() {
	start := s.at
	var value strings.Builder
	for more := true; more && s.err == nil; {
		value.WriteString(s.until("{}<&$"))
		switch section := s.at; {
		case s.sees("<![CDATA["):
			s.at += len("<![CDATA[")
			value.WriteString(s.through("]]>", "CDATA section", section))
		case s.sees("$") && !s.seesBarePath():
			value.WriteByte('$')
			s.at++
		default:
			more = s.escape(&value)
		}
	}
	switch {
	case value.Len() == 0:
	case strings.TrimLeft(s.text[start:s.at], whitespace) == "":
		s.emit(Space, value.String(), start)
	default:
		s.emit(Text, value.String(), start)
	}
}

func (s *scanner) endTag() {
	start, open := s.at, s.top()
	s.at += len("</")
	name := s.rest()[:qNameLength(s.rest())]
	s.at += len(name)
	switch s.skipSpace(); {
	case name == "" || !s.sees(">"):
		s.fail(start, "expected the end tag </%s>", open.opener[1:])
	case name != open.opener[1:]:
		s.failWith("XQST0118", start, "the end tag </%s> does not match the start tag %s> on line %d",
			name, open.opener, s.line(open.offset))
	default:
		s.at++
		s.emit(EndTag, s.text[start:s.at], start)
		s.close()
	}
}

func (s *scanner) line(offset int) int { return strings.Count(s.text[:offset], "\n") + 1 }

// reference consumes an entity or character reference.
func (s *scanner) reference() rune {
	start := s.at
	body, _, closed := strings.Cut(s.rest()[1:], ";")
	digits, base, allowed := strings.TrimPrefix(body, "#"), 10, "0123456789"
	if hex, ok := strings.CutPrefix(body, "#x"); ok {
		digits, base, allowed = hex, 16, "0123456789abcdefABCDEF"
	}
	r := predefinedEntity(body)
	if closed && digits != body && digits != "" && strings.Trim(digits, allowed) == "" {
		code, err := strconv.ParseInt(digits, base, 32)
		if r = rune(code); err != nil || !xdm.IsChar(r) {
			s.failWith("XQST0090", start, "&%s; is no character that XML allows", body)
		}
	}
	if !closed || r == 0 {
		s.fail(start, `"&" starts no known reference`).WithHint("write &amp; for the character itself")
		return 0
	}
	s.at += len(body) + 2
	return r
}

func predefinedEntity(name string) rune {
	switch name {
	case "lt":
		return '<'
	case "gt":
		return '>'
	case "amp":
		return '&'
	case "quot":
		return '"'
	case "apos":
		return '\''
	}
	return 0
}

// stringContent reads a run of a string constructor's text and the delimiter after it.
func (s *scanner) stringContent() {
	start := s.at
	for s.until("`]"); s.at < len(s.text) && !s.sees("`{") && !s.sees("]``"); s.until("`]") {
		s.at++
	}
	if s.at > start {
		s.emit(Text, s.text[start:s.at], start)
	}
	switch {
	case s.sees("`{"):
		s.take(Symbol, 2)
		s.open(inInterpolation, "}`", wantOperator)
	case s.sees("]``"):
		s.take(Symbol, 3)
		s.close()
	default:
		s.fail(s.top().offset, "this string constructor is never closed by ]``")
	}
}
