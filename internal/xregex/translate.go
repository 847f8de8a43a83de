package xregex

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// translator checks a pattern and rewrites it in the syntax of Go's engines. After a fault it sees only the end.
type translator struct {
	flags
	pattern []rune
	at      int
	fault   string
	out     strings.Builder
	// parents gives the enclosing group of each group; group 0 is the whole pattern.
	parents []int
	closed  []bool
	depth   int
	// classDepth is the number of open character classes, inside which the flag x keeps white space.
	classDepth int
	// backtracks is set if the result needs back-references or look-around.
	backtracks bool
	anchored   bool
	lastSet    charSet
}

const end = -1

func translate(pattern string, f flags) (*translator, error) {
	t := &translator{flags: f, pattern: []rune(pattern), parents: []int{0}, closed: []bool{false}}
	if f.literal {
		for _, r := range t.pattern {
			t.write(t.chars(r, r))
		}
		return t, nil
	}
	if t.alternatives(0); t.peek() != end {
		t.next()
		t.fail("this ) closes nothing")
	}
	if t.fault != "" {
		return nil, xdm.Errorf("FORX0002", "the regular expression %s is not valid: %s", xdm.Quote(pattern), t.fault)
	}
	return t, nil
}

func (t *translator) fail(format string, args ...any) {
	if t.fault == "" {
		t.fault = fmt.Sprintf("at character %d, ", t.at) + fmt.Sprintf(format, args...)
	}
	t.at = len(t.pattern)
}

func (t *translator) write(set charSet) {
	t.out.WriteString(set.String())
	t.lastSet = set
}

func (t *translator) peek() rune {
	for t.freeSpacing && t.classDepth == 0 && xdm.IsSpace(t.ahead(0)) {
		t.at++
	}
	return t.ahead(0)
}

func (t *translator) ahead(distance int) rune {
	if t.at+distance >= len(t.pattern) {
		return end
	}
	return t.pattern[t.at+distance]
}

func (t *translator) next() rune {
	r := t.peek()
	if r != end {
		t.at++
	}
	return r
}

func (t *translator) skip(r rune) bool { return t.peek() == r && t.next() == r }

func (t *translator) expect(r rune) {
	if !t.skip(r) {
		t.fail("a %c is missing", r)
	}
}

func (t *translator) alternatives(group int) {
	for t.peek() != end && t.peek() != ')' {
		if t.skip('|') {
			t.out.WriteByte('|')
			continue
		}
		t.atom(group)
		t.quantifier()
	}
}

func (t *translator) atom(group int) {
	switch r := t.next(); {
	case r == '(':
		t.group(group)
	case r == '[':
		t.write(t.class())
	case r == '.' && t.dotAll:
		t.write(charSet{}.complement())
	case r == '.':
		t.out.WriteString(`[^\n\r]`)
	case r == '^':
		t.anchor(`(?:\A)`, `(?:\A|(?<=\n)(?!\z))`)
	case r == '$':
		t.anchor(`(?:\z)`, `(?:(?=\n)|(?<!\n)\z)`)
	case r == '\\' && t.peek() >= '1' && t.peek() <= '9':
		t.backReference()
	case r == '\\':
		set, _ := t.escape()
		t.write(set)
	case strings.ContainsRune("?*+{}]", r):
		t.fail(`%c is out of place (write \%[1]c for the character itself)`, r)
	default:
		t.write(t.chars(r, r))
	}
}

// anchor writes ^ or $. With the flag m there is no line after a final newline, which RE2 cannot express.
func (t *translator) anchor(ofString, ofLine string) {
	if t.multiLine {
		t.backtracks, ofString = true, ofLine
	}
	t.anchored = true
	t.out.WriteString(ofString)
}

func (t *translator) chars(first, last rune) charSet {
	if t.ignoreCase {
		return charRange{first, last}.withCaseVariants()
	}
	return charSet{{first, last}}
}

func (t *translator) group(parent int) {
	if t.depth++; t.depth > limits.RegexDepth {
		t.fail("groups are nested too deeply")
	}
	if t.skip('?') {
		if !t.skip(':') {
			t.fail("only (?: is allowed; XQuery has no look-around, named groups or inline flags")
		}
		t.out.WriteString("(?:")
		t.alternatives(parent)
	} else {
		number := len(t.parents)
		t.parents, t.closed = append(t.parents, parent), append(t.closed, false)
		t.out.WriteByte('(')
		t.alternatives(number)
		t.closed[number] = true
	}
	t.expect(')')
	t.out.WriteByte(')')
	t.depth--
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

func (t *translator) backReference() {
	number := int(t.next() - '0')
	for isDigit(t.peek()) && number*10+int(t.peek()-'0') < len(t.parents) {
		number = number*10 + int(t.next()-'0')
	}
	if number >= len(t.closed) || !t.closed[number] {
		t.fail(`\%d refers to no group that has ended`, number)
	}
	mode := ""
	if t.ignoreCase {
		mode = "i"
	}
	// A reference to a group that took no part matches the empty string.
	fmt.Fprintf(&t.out, `(?(%d)(?%s:\k<%[1]d>)|)`, number, mode)
	t.backtracks = true
}

func (t *translator) quantifier() {
	switch t.peek() {
	case '?', '*', '+':
		t.out.WriteRune(t.next())
	case '{':
		t.next()
		t.bounds()
		t.expect('}')
	default:
		return
	}
	if t.skip('?') {
		t.out.WriteByte('?')
	}
}

func (t *translator) bounds() {
	least := t.count()
	switch {
	case !t.skip(','):
		fmt.Fprintf(&t.out, "{%d}", least)
	case t.peek() == '}':
		fmt.Fprintf(&t.out, "{%d,}", least)
	default:
		most := t.count()
		if most < least {
			t.fail("the bounds %d and %d are in the wrong order", least, most)
		}
		fmt.Fprintf(&t.out, "{%d,%d}", least, most)
	}
}

// count reads a bound. One too large for the engines is cut to what they take, which no text reaches.
func (t *translator) count() int64 {
	var digits []rune
	for isDigit(t.peek()) {
		digits = append(digits, t.next())
	}
	if digits == nil {
		t.fail(`a number must follow { (write \{ for the character itself)`)
	}
	n, _ := strconv.ParseInt(string(digits), 10, 31)
	return n
}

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
