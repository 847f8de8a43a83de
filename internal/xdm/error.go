package xdm

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// Source is a text that positions point into: a query, a view or a module.
type Source struct{ Name, Text string }

// Pos is a byte offset in a Source. The zero value is no position.
type Pos struct {
	Source *Source
	Offset int
}

// Place is a position as a user reads it. Line and Column count from 1, in characters; 0 is unknown.
type Place struct {
	File         string
	Line, Column int
	// Excerpt is the text of the line, if it is known.
	Excerpt string
}

// Place works out the line and column.
func (p Pos) Place() Place {
	if p.Source == nil {
		return Place{}
	}
	before := p.Source.Text[:min(p.Offset, len(p.Source.Text))]
	start := strings.LastIndexByte(before, '\n') + 1
	line, _, _ := strings.Cut(p.Source.Text[start:], "\n")
	return Place{
		File: p.Source.Name, Line: strings.Count(before, "\n") + 1,
		Column: utf8.RuneCountInString(before[start:]) + 1, Excerpt: line,
	}
}

func (p Place) String() string {
	switch {
	case p.Line == 0:
		return p.File
	case p.Column == 0:
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Error is a fault, or a warning, that a user can act on. Only an Error with a Code can be caught by try/catch.
type Error struct {
	Code    QName
	Message string
	Place   Place
	// Hint says what to do.
	Hint string
	// Value is the error object given to fn:error.
	Value Sequence
	Cause error
}

// Errorf returns an error with one of the standard's codes, such as "XPTY0004", or with none if code is "".
func Errorf(code, format string, args ...any) *Error {
	wrapped := fmt.Errorf(format, args...)
	err := &Error{Message: wrapped.Error(), Cause: errors.Unwrap(wrapped)}
	if code != "" {
		err.Code = QName{Space: ErrSpace, Prefix: "err", Local: code}
	}
	return err
}

// At places the error, unless it has a place already.
func (e *Error) At(pos Pos) *Error {
	if e.Place == (Place{}) {
		e.Place = pos.Place()
	}
	return e
}

// Placed is At for an error of any type. One that holds no Error is returned as it is.
func Placed(err error, pos Pos) error {
	if err != nil { // apart, so that the usual case is inlined
		place(err, pos)
	}
	return err
}

func place(err error, pos Pos) {
	if placeable, ok := errors.AsType[*Error](err); ok {
		_ = placeable.At(pos)
	}
}

// Blame makes sure that an error names the source that it comes from.
func Blame(source string, err error) error {
	if err == nil || strings.Contains(err.Error(), "source "+source) || strings.Contains(err.Error(), `"`+source+`"`) {
		return err
	}
	// The query's place is added to an Error later, so that stays the outermost one.
	if fault, ok := err.(*Error); ok { //nolint:errorlint // a wrapped one would lose the words around it
		named := *fault
		named.Message = fmt.Sprintf("source %q: %s", source, fault.Message)
		return &named
	}
	return fmt.Errorf("source %q: %w", source, err)
}

// WithHint adds advice.
func (e *Error) WithHint(hint string) *Error {
	e.Hint = hint
	return e
}

func (e *Error) Error() string {
	var parts []string
	for _, part := range []string{e.Place.String(), e.Code.Local, e.Message} {
		if part != "" {
			parts = append(parts, part)
		}
	}
	if e.Hint != "" {
		return strings.Join(parts, ": ") + " (" + e.Hint + ")"
	}
	return strings.Join(parts, ": ")
}

func (e *Error) Unwrap() error { return e.Cause }
