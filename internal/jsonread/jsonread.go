// Package jsonread streams JSON as XML events, in the shape of a table where the JSON is one.
//
// A member of an object is an element named after its key, and an array repeats that element. The members of an array
// that has no key are named "tuple" at the top, and "item" below. null is absent. Numbers stay as they are written.
package jsonread

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Options says how to read.
type Options struct {
	// Name is the file's name in errors.
	Name string
	// Lines reads any number of values, and makes each one a tuple.
	Lines  bool
	Limits limits.Limits
}

// Content sends the content of the root element for a text in UTF-8.
func Content(text io.Reader, w xdm.Writer, options Options) error {
	r := &reader{Options: options, w: w, input: lineCounter{Reader: text}, names: map[string]xdm.Name{}}
	r.decoder = jsontext.NewDecoder(&r.input)
	err := r.document()
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		if r.decoder.StackDepth() >= limits.JSONDepth {
			return r.tooDeep()
		}
		return r.faultAt(syntax.ByteOffset, "ill-formed JSON: %w", syntax.Err).WithHint(slip(r.ahead(syntax.ByteOffset)))
	}
	if r.input.err != nil {
		return r.input.err
	}
	return err
}

type reader struct {
	Options
	w       xdm.Writer
	input   lineCounter
	decoder *jsontext.Decoder
	names   map[string]xdm.Name
}

func (r *reader) document() error {
	tuple := xdm.LocalName("tuple")
	for count := 0; ; count++ {
		token, err := r.decoder.ReadToken()
		switch {
		case errors.Is(err, io.EOF) && (count > 0 || r.Lines):
			return nil
		case errors.Is(err, io.EOF):
			return r.faultAt(0, "the file is empty")
		case err != nil:
		case r.Lines:
			err = r.element(tuple, token)
		case count > 0:
			return r.faultAt(r.decoder.InputOffset(), "there is a second JSON value").
				WithHint("if each line is a value, name the file .jsonl or give the source format: jsonl")
		default:
			err = r.content(token, tuple)
		}
		if err != nil {
			return err
		}
	}
}

// element sends the value that starts with token.
func (r *reader) element(name xdm.Name, token jsontext.Token) error {
	if token.Kind() == 'n' {
		return nil
	}
	if r.decoder.StackDepth() > r.Limits.DocumentDepth {
		return r.tooDeep()
	}
	r.w.StartElement(name)
	if err := r.content(token, xdm.Name{}); err != nil {
		return err
	}
	r.w.EndElement()
	return nil
}

func (r *reader) tooDeep() error {
	if r.Limits.DocumentDepth > limits.JSONDepth {
		return fmt.Errorf("%s is nested more than %d deep, which is the most for JSON", r.Name, limits.JSONDepth)
	}
	return &limits.Exceeded{Setting: "document-depth", What: r.Name + " is nested too deeply", Limit: r.Limits.DocumentDepth}
}

// content names the members of an array "item" if member is the zero Name.
func (r *reader) content(token jsontext.Token, member xdm.Name) error {
	switch token.Kind() {
	case '{':
		return r.object()
	case '[':
		if member == (xdm.Name{}) {
			member = r.name("item")
		}
		return r.array(member)
	case 'n':
		return nil
	}
	text := token.String()
	if at := strings.IndexFunc(text, func(c rune) bool { return !xdm.IsChar(c) }); at >= 0 {
		return r.faultAt(r.decoder.InputOffset(), "a string holds %U, which XML does not allow", []rune(text[at:])[0])
	}
	r.w.Text(text)
	return nil
}

func (r *reader) object() error {
	for {
		token, err := r.decoder.ReadToken()
		if err != nil || token.Kind() == '}' {
			return err
		}
		name := r.name(token.String())
		switch token, err = r.decoder.ReadToken(); {
		case err != nil:
		case token.Kind() == '[':
			err = r.array(name)
		default:
			err = r.element(name, token)
		}
		if err != nil {
			return err
		}
	}
}

func (r *reader) array(member xdm.Name) error {
	for {
		token, err := r.decoder.ReadToken()
		if err != nil || token.Kind() == ']' {
			return err
		}
		if token.Kind() == 'n' {
			// An empty element keeps the positions of the members that follow.
			token = jsontext.String("")
		}
		if err := r.element(member, token); err != nil {
			return err
		}
	}
}

func (r *reader) name(key string) xdm.Name {
	name, known := r.names[key]
	if !known {
		name = xdm.LocalName(xdm.EscapeName(key))
		r.names[key] = name
	}
	return name
}

// ahead returns what has been read from an offset on.
func (r *reader) ahead(offset int64) []byte {
	unread := r.decoder.UnreadBuffer()
	return unread[len(unread)-int(min(max(r.input.bytes-offset, 0), int64(len(unread)))):]
}

// slip names the common mistake that a text starts with, or returns "".
func slip(text []byte) string {
	starts := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return bytes.HasPrefix(text, []byte(prefix)) })
	}
	switch after := bytes.TrimSpace(bytes.TrimPrefix(text, []byte(","))); {
	case starts("NaN", "Infinity"):
		return "JSON has no NaN or Infinity: write null, or put the word in quotes"
	case starts("//", "/*", "#"):
		return "JSON has no comments"
	case starts("'"):
		return "JSON has only double quotes"
	case starts(",") && bytes.IndexAny(after, "]}") == 0:
		return "JSON allows no comma after the last member"
	}
	return ""
}

// faultAt finds the line of an offset by counting back from the end of what has been read.
func (r *reader) faultAt(offset int64, format string, args ...any) *xdm.Error {
	fault := xdm.Errorf("FODC0002", "%w", fmt.Errorf(format, args...))
	fault.Place = xdm.Place{File: r.Name, Line: r.input.lines - bytes.Count(r.ahead(offset), []byte{'\n'}) + 1}
	return fault
}

type lineCounter struct {
	io.Reader
	bytes int64
	lines int
	err   error
}

func (c *lineCounter) Read(buffer []byte) (int, error) {
	n, err := c.Reader.Read(buffer)
	c.bytes += int64(n)
	c.lines += bytes.Count(buffer[:n], []byte{'\n'})
	if err != io.EOF {
		c.err = err
	}
	return n, err
}
