package xregex

import (
	"fmt"
	"strconv"
	"strings"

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

// idleSteps is how many steps a part of a pattern must take to match the empty string, or 0 if it cannot.
// Backtracking keeps each step in memory, and the length of the text is no bound on these.
type idleSteps = int64

func (t *translator) alternatives(group int) idleSteps {
	idle := t.branch(group)
	for t.skip('|') {
		t.out.WriteByte('|')
		idle = max(idle, t.branch(group))
	}
	return idle
}

func (t *translator) branch(group int) idleSteps {
	total, consumes := idleSteps(1), false
	for t.peek() != end && t.peek() != ')' && t.peek() != '|' {
		idle := t.atom(group)
		if least := t.quantifier(); least == 0 {
			idle = 1
		} else if idle *= least; idle > limits.RegexIdleSteps {
			t.fail("a part that can be empty is repeated too often")
			return 0
		}
		total, consumes = total+idle, consumes || idle == 0
	}
	if consumes {
		return 0
	}
	return min(total, limits.RegexIdleSteps)
}

func (t *translator) atom(group int) (idle idleSteps) {
	switch r := t.next(); {
	case r == '(':
		idle = t.group(group)
	case r == '[':
		t.write(t.class())
	case r == '.' && t.dotAll:
		t.write(charSet{}.complement())
	case r == '.':
		t.out.WriteString(`[^\n\r]`)
	case r == '^':
		t.anchor(`(?:\A)`, `(?:\A|(?<=\n)(?!\z))`)
		idle = 1
	case r == '$':
		t.anchor(`(?:\z)`, `(?:(?=\n)|(?<!\n)\z)`)
		idle = 1
	case r == '\\' && t.peek() >= '1' && t.peek() <= '9':
		t.backReference()
		idle = 1
	case r == '\\':
		set, _ := t.escape()
		t.write(set)
	case strings.ContainsRune("?*+{}]", r):
		t.fail(`%c is out of place (write \%[1]c for the character itself)`, r)
	default:
		t.write(t.chars(r, r))
	}
	return idle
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

func (t *translator) group(parent int) (idle idleSteps) {
	if t.depth++; t.depth > limits.RegexDepth {
		t.fail("groups are nested too deeply")
	}
	if t.skip('?') {
		if !t.skip(':') {
			t.fail("only (?: is allowed; XQuery has no look-around, named groups or inline flags")
		}
		t.out.WriteString("(?:")
		idle = t.alternatives(parent)
	} else {
		number := len(t.parents)
		t.parents, t.closed = append(t.parents, parent), append(t.closed, false)
		t.out.WriteByte('(')
		idle = t.alternatives(number)
		t.closed[number] = true
	}
	t.expect(')')
	t.out.WriteByte(')')
	t.depth--
	return idle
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

// quantifier returns the least number of repetitions.
func (t *translator) quantifier() (least int64) {
	switch t.peek() {
	case '?', '*':
		t.out.WriteRune(t.next())
	case '+':
		t.out.WriteRune(t.next())
		least = 1
	case '{':
		t.next()
		least = t.bounds()
		t.expect('}')
	default:
		return 1
	}
	if t.skip('?') {
		t.out.WriteByte('?')
	}
	return least
}

func (t *translator) bounds() (least int64) {
	least = t.count()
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
	return least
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
