package xmlread

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// excerptLimit is the longest line that an error quotes.
const excerptLimit = 240

// fault is an error at an offset in a block, before its line and column are worked out.
type fault struct {
	at            int
	message, hint string
	limit         *limits.Exceeded
}

func faultf(at int, format string, args ...any) *fault {
	return &fault{at: at, message: fmt.Sprintf(format, args...)}
}

func exceeded(at int, setting, what string, limit any) *fault {
	cause := &limits.Exceeded{Setting: setting, What: what, Limit: limit}
	return &fault{at: at, message: cause.Error(), limit: cause}
}

func (f *fault) withHint(hint string) *fault {
	f.hint = hint
	return f
}

func (f *fault) placed(at int) *fault {
	f.at = at
	return f
}

// describe names the character that text starts with.
func describe(text string) string {
	if text == "" {
		return "the end of the text"
	}
	r, _ := utf8.DecodeRuneInString(text)
	return fmt.Sprintf("%q", r)
}

// position counts the lines before a place, and the characters before it in its line.
type position struct{ lines, column int }

func (p position) plus(more position) position {
	if more.lines == 0 {
		more.column += p.column
	}
	return position{p.lines + more.lines, more.column}
}

func measure(text string) position {
	return position{strings.Count(text, "\n"), utf8.RuneCountInString(text[strings.LastIndexByte(text, '\n')+1:])}
}

// report turns a fault in the current block into the error that the user sees.
func (p *parser) report(b *block, f *fault) error {
	text := b.text()
	at := p.position.plus(measure(text[:f.at]))
	err := &xdm.Error{Message: f.message}
	if f.limit != nil {
		err.Cause = f.limit
	} else {
		err = xdm.Errorf(p.options.Code, "%s", f.message).WithHint(f.hint)
	}
	err.Place = xdm.Place{File: p.options.Name, Line: at.lines + 1, Column: at.column + 1}
	start := strings.LastIndexByte(text[:f.at], '\n') + 1
	line, _, _ := strings.Cut(text[start:], "\n")
	if bad, _ := checkCharacters([]byte(line)); bad < 0 && len(line) <= excerptLimit && (start > 0 || p.position.column == 0) {
		err.Place.Excerpt = strings.Clone(line)
	}
	return err
}

func (p *parser) characterFault(b *block) *fault {
	r, size := utf8.DecodeRuneInString(b.text()[b.badCharacter:])
	if r != utf8.RuneError || size > 1 {
		return faultf(b.badCharacter, "the character %U is not allowed in XML", r)
	}
	return faultf(b.badCharacter, "these bytes are not valid %s", p.encoding).
		withHint(`declare the true encoding, as in <?xml version="1.0" encoding="ISO-8859-1"?>`)
}

// inputError adds the file's name to an error from below the parser.
func (p *parser) inputError(cause error) error {
	var placed *xdm.Error
	if errors.As(cause, &placed) || errors.Is(cause, context.Canceled) || errors.Is(cause, context.DeadlineExceeded) {
		return cause
	}
	code := p.options.Code
	if limit := (*limits.Exceeded)(nil); errors.As(cause, &limit) {
		code = ""
	}
	err := xdm.Errorf(code, "%w", cause)
	err.Place.File = p.options.Name
	return err
}
