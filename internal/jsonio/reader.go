// Package jsonio reads and writes JSON text. Unlike encoding/json it keeps what XQuery's functions must see:
// duplicate keys, escapes as they are written, and unpaired surrogates.
package jsonio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Kind is the kind of a value, named as its element in fn:json-to-xml.
type Kind string

// The kinds of values.
const (
	Object  Kind = "map"
	Array   Kind = "array"
	String  Kind = "string"
	Number  Kind = "number"
	Boolean Kind = "boolean"
	Null    Kind = "null"
)

// Token is a whole value, or the start of an object or array.
type Token struct {
	Kind Kind
	// Text is as written. A string has no quotes, and still has its escapes.
	Text string
}

// Reader reads a JSON text from the top down, and holds only the token that it is at.
// Call Value; for an object or array, then Members; and End after the outermost value.
type Reader struct {
	in              *bufio.Reader
	name            string
	depth, maxDepth int
	// next is the byte at line and column, or end.
	next         int
	line, column int
	text         []byte
	readErr      error
}

const end = -1

// NewReader reads UTF-8 from in, with or without a byte order mark. Name stands for the text in errors.
func NewReader(in io.Reader, name string, maxDepth int) *Reader {
	size := 32 << 10
	if known, ok := in.(interface{ Len() int }); ok {
		size = min(size, known.Len())
	}
	r := &Reader{in: bufio.NewReaderSize(in, size), name: name, maxDepth: maxDepth, line: 1}
	if mark, _ := r.in.Peek(3); string(mark) == "\uFEFF" {
		_, _ = r.in.Discard(len(mark))
	}
	r.advance()
	return r
}

func (r *Reader) advance() {
	if r.next == '\n' {
		r.line, r.column = r.line+1, 0
	}
	c, err := r.in.ReadByte()
	if r.next = int(c); err != nil {
		r.next, r.readErr = end, err
	}
	if utf8.RuneStart(c) {
		r.column++
	}
}

// keep adds the next byte to the token's text.
func (r *Reader) keep() {
	r.text = append(r.text, byte(r.next))
	r.advance()
}

// keepOne keeps the next byte if it is one of the given ones.
func (r *Reader) keepOne(of string) bool {
	found := r.next != end && strings.IndexByte(of, byte(r.next)) >= 0
	if found {
		r.keep()
	}
	return found
}

// skip consumes white space, and then c if it is next.
func (r *Reader) skip(c int) bool {
	for r.next == ' ' || r.next == '\n' || r.next == '\t' || r.next == '\r' {
		r.advance()
	}
	found := r.next == c
	if found && c != end {
		r.advance()
	}
	return found
}

// Errorf returns an error at the place that the reader has reached.
func (r *Reader) Errorf(code, format string, args ...any) error {
	err := xdm.Errorf(code, format, args...)
	err.Place = xdm.Place{File: r.name, Line: r.line, Column: r.column}
	return err
}

func (r *Reader) expected(what string) error {
	found := "the end"
	switch {
	case r.readErr != nil && !errors.Is(r.readErr, io.EOF):
		return r.readErr
	case r.next >= utf8.RuneSelf:
		found = "a character outside ASCII"
	case r.next != end:
		found = fmt.Sprintf("%q", rune(r.next))
	}
	return r.Errorf("FOJS0001", "this is not JSON: expected %s, found %s", what, found)
}

// Value reads a value up to its members.
func (r *Reader) Value() (t Token, err error) {
	r.text = r.text[:0]
	switch {
	case r.skip('"'):
		t.Kind, err = String, r.stringBody()
	case r.skip('{'):
		t.Kind = Object
	case r.skip('['):
		t.Kind = Array
	case r.next == 't':
		t.Kind, err = Boolean, r.word("true")
	case r.next == 'f':
		t.Kind, err = Boolean, r.word("false")
	case r.next == 'n':
		t.Kind, err = Null, r.word("null")
	default:
		t.Kind, err = Number, r.number()
	}
	t.Text = string(r.text)
	return t, err
}

// Members calls read for each member of the object or array that Value has just started; read must consume the
// member's value. The key is as written, and "" in an array.
func (r *Reader) Members(of Kind, read func(key string) error) error {
	if r.depth++; r.depth > r.maxDepth {
		return r.Errorf("", "%w", &limits.Exceeded{Setting: "document-depth", What: "the JSON is nested too deeply", Limit: r.maxDepth})
	}
	defer func() { r.depth-- }()
	closer := ']'
	if of == Object {
		closer = '}'
	}
	for first := true; !r.skip(int(closer)); first = false {
		if !first && !r.skip(',') {
			return r.expected(fmt.Sprintf("',' or %q", closer))
		}
		key, err := r.key(of)
		if err == nil {
			err = read(key)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *Reader) key(of Kind) (string, error) {
	if of == Array {
		return "", nil
	}
	if r.text = r.text[:0]; !r.skip('"') {
		return "", r.expected("a key in double quotes")
	}
	if err := r.stringBody(); err != nil {
		return "", err
	}
	if !r.skip(':') {
		return "", r.expected("':'")
	}
	return string(r.text), nil
}

// Skip reads a whole value and drops it.
func (r *Reader) Skip() error {
	t, err := r.Value()
	if err != nil || t.Kind != Object && t.Kind != Array {
		return err
	}
	return r.Members(t.Kind, func(string) error { return r.Skip() })
}

// End checks that only white space is left.
func (r *Reader) End() error {
	if r.skip(end) && errors.Is(r.readErr, io.EOF) {
		return nil
	}
	return r.expected("nothing more")
}

func (r *Reader) word(word string) error {
	for i := range len(word) {
		if !r.keepOne(word[i : i+1]) {
			return r.expected(word)
		}
	}
	return nil
}

func (r *Reader) digits() (found bool) {
	for ; '0' <= r.next && r.next <= '9'; found = true {
		r.keep()
	}
	return found
}

func (r *Reader) number() error {
	if r.keepOne("-"); !r.keepOne("0") && !r.digits() {
		return r.expected("a value")
	}
	if r.keepOne(".") && !r.digits() {
		return r.expected("a digit")
	}
	if r.keepOne("eE") {
		if r.keepOne("+-"); !r.digits() {
			return r.expected("a digit")
		}
	}
	return nil
}

func (r *Reader) stringBody() error {
	for r.next != '"' {
		escape := r.next == '\\'
		if r.next < ' ' {
			return r.expected("the rest of a string")
		}
		if r.keep(); escape && !r.escape() {
			return r.expected(`an escape such as \n or \u00E9`)
		}
	}
	if !utf8.Valid(r.text) {
		return r.Errorf("FOJS0001", "this JSON string is not valid UTF-8")
	}
	r.advance()
	return nil
}

func (r *Reader) escape() bool {
	if !r.keepOne("u") {
		return r.keepOne(escapeLetters)
	}
	const hex = "0123456789abcdefABCDEF"
	for range 4 {
		if !r.keepOne(hex) {
			return false
		}
	}
	return true
}
