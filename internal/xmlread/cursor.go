package xmlread

import "strings"

// cursor reads the text of declarations. It keeps its first fault, after which it is at the end.
type cursor struct {
	text  string
	at    int
	fault *fault
}

func (c *cursor) done() bool { return c.fault != nil || c.at == len(c.text) }

func (c *cursor) rest() string {
	if c.fault != nil {
		return ""
	}
	return c.text[c.at:]
}

func (c *cursor) found() string { return describe(c.rest()) }

func (c *cursor) failWith(f *fault) {
	if c.fault == nil {
		c.fault = f
	}
}

func (c *cursor) fail(format string, args ...any) { c.failWith(faultf(c.at, format, args...)) }

func (c *cursor) expected(what string) { c.fail("expected %s, found %s", what, c.found()) }

func (c *cursor) take(literal string) bool {
	ok := strings.HasPrefix(c.rest(), literal)
	if ok {
		c.at += len(literal)
	}
	return ok
}

func (c *cursor) need(literal string) {
	if !c.take(literal) {
		c.expected("'" + literal + "'")
	}
}

// space skips white space, and reports whether there was any.
func (c *cursor) space() bool {
	start := c.at
	for !c.done() && isSpace(c.text[c.at]) {
		c.at++
	}
	return c.at > start
}

func (c *cursor) needSpace() {
	if !c.space() {
		c.expected("white space")
	}
}

func (c *cursor) run(length int, what string) string {
	if length == 0 {
		c.expected(what)
	}
	c.at += length
	return c.text[c.at-length : c.at]
}

func (c *cursor) name() string { return c.run(nameLength(c.rest()), "a name") }

func (c *cursor) nameToken() string { return c.run(tokenLength(c.rest()), "a name token") }

func (c *cursor) nameWithoutColon() string {
	name := c.name()
	if strings.Contains(name, ":") {
		c.fail("the name %s must not hold a colon", name)
	}
	return name
}

// until returns the text up to the closer, and goes past that.
func (c *cursor) until(closer string) string {
	text, _, ok := strings.Cut(c.rest(), closer)
	if !ok {
		c.fail("the closing %s is missing", closer)
		return ""
	}
	c.at += len(text) + len(closer)
	return text
}

func (c *cursor) atQuote() bool { return !c.done() && (c.text[c.at] == '"' || c.text[c.at] == '\'') }

func (c *cursor) quoted() string {
	if !c.atQuote() {
		c.expected("a text in quotes")
		return ""
	}
	c.at++
	return c.until(c.text[c.at-1 : c.at])
}

// assignedValue reads '=' and a text in quotes.
func (c *cursor) assignedValue() string {
	c.space()
	c.need("=")
	c.space()
	return c.quoted()
}
