package xregex

import (
	"strings"
	"unicode"

	"github.com/xylem-mediator/xylem/internal/limits"
)

// escape reads what follows a backslash. It also gives the character, if the escape stands for one, or else end.
func (t *translator) escape() (charSet, rune) {
	letter := t.next()
	if index := strings.IndexRune(`nrt\|.-^?*+{}()[]$`, letter); index >= 0 {
		if index < 3 {
			letter = rune("\n\r\t"[index])
		}
		return setOf(letter), letter
	}
	var set charSet
	if letter == 'p' || letter == 'P' {
		set = t.property()
	} else if letter < unicode.MaxASCII {
		set = multiCharEscape(unicode.ToLower(letter))
	}
	switch {
	case letter == end:
		t.fail("a backslash ends the pattern")
	case set == nil:
		t.fail(`XQuery has no escape \%c`, letter)
	case unicode.IsUpper(letter):
		set = set.complement()
	}
	return set, end
}

func (t *translator) property() charSet {
	t.expect('{')
	var name []rune
	for t.peek() != '}' && t.peek() != end {
		name = append(name, t.next())
	}
	t.expect('}')
	set := property(string(name))
	if set == nil {
		t.fail("%q is no Unicode category or block", string(name))
	}
	return set
}

// class reads from after an opening bracket to after the closing one.
func (t *translator) class() charSet {
	if t.classDepth++; t.classDepth > limits.RegexDepth {
		t.fail("classes are nested too deeply")
	}
	negated := t.skip('^')
	parts := []charSet{t.classPart()}
	for t.peek() != ']' && t.peek() != end && !t.atSubtraction(0) {
		parts = append(parts, t.classPart())
	}
	set := union(parts...)
	if negated {
		set = set.complement()
	}
	if t.atSubtraction(0) {
		t.at += 2
		set = set.minus(t.class())
	}
	t.expect(']')
	t.classDepth--
	return set
}

func (t *translator) atSubtraction(distance int) bool {
	return t.ahead(distance) == '-' && t.ahead(distance+1) == '['
}

func (t *translator) classPart() charSet {
	startsWithHyphen := t.peek() == '-'
	set, first := t.classChar()
	if first == end {
		return set
	}
	if t.peek() != '-' || t.ahead(1) == ']' || t.atSubtraction(0) || t.atSubtraction(1) {
		return t.chars(first, first)
	}
	t.next()
	endsWithHyphen := t.peek() == '-'
	_, last := t.classChar()
	if startsWithHyphen || endsWithHyphen || last < first {
		t.fail(`this is not a range of characters (write \- for a hyphen)`)
		return nil
	}
	return t.chars(first, last)
}

func (t *translator) classChar() (charSet, rune) {
	switch r := t.next(); r {
	case '\\':
		return t.escape()
	case '[', ']':
		t.fail(`%c is out of place (write \%[1]c for the character itself)`, r)
		return nil, end
	default:
		return nil, r
	}
}
