package xylem

import (
	"errors"
	"fmt"
	"strings"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Error is a fault or a warning. Only Message is always set.
type Error struct {
	// Code is the standard's code, such as "XPST0003", or the name that the query gave to fn:error.
	Code    string `json:"code,omitempty"`
	Message string `json:"message"`
	// File is a path, or "query" for the text given to Prepare. Line and Column count from 1, in characters.
	File   string `json:"file,omitempty"`
	Line   int    `json:"line,omitempty"`
	Column int    `json:"column,omitempty"`
	// Excerpt is the text of that line.
	Excerpt string `json:"excerpt,omitempty"`
	// Hint says what to do.
	Hint string `json:"hint,omitempty"`
	// Limit names the limit that was passed, if that is the cause.
	Limit string `json:"limit,omitempty"`

	cause error
}

// Error gives the place, code, message and hint on one line.
func (e *Error) Error() string {
	place := xdm.Place{File: e.File, Line: e.Line, Column: e.Column}
	return (&xdm.Error{Code: xdm.QName{Local: e.Code}, Message: e.Message, Place: place, Hint: e.Hint}).Error()
}

// Unwrap lets errors.Is find causes such as context.Canceled and fs.ErrNotExist.
func (e *Error) Unwrap() error { return e.cause }

// AsError returns any error as an *Error, with the details of the one that it wraps. It returns nil for nil.
func AsError(err error) *Error {
	if err == nil {
		return nil
	}
	if same, ok := err.(*Error); ok { //nolint:errorlint // a wrapped one is handled below
		return same
	}
	converted := &Error{Message: err.Error()}
	if public, ok := errors.AsType[*Error](err); ok {
		converted = withDetails(err, public, *public)
	} else if inner, ok := errors.AsType[*xdm.Error](err); ok {
		converted = withDetails(err, inner, Error{
			Code: codeName(inner.Code), Message: inner.Message, Hint: inner.Hint,
			File: inner.Place.File, Line: inner.Place.Line, Column: inner.Place.Column, Excerpt: inner.Place.Excerpt,
		})
	}
	if exceeded, ok := errors.AsType[*limits.Exceeded](err); ok {
		converted.Limit = exceeded.Setting
	}
	converted.cause = err
	return converted
}

// withDetails keeps the words that outer put around inner's text.
func withDetails(outer, inner error, details Error) *Error {
	before, after, found := strings.Cut(outer.Error(), inner.Error())
	if !found {
		return &Error{Code: details.Code, Message: outer.Error()}
	}
	details.Message = before + details.Message + after
	return &details
}

func codeName(code xdm.QName) string {
	if code.Space == xdm.ErrSpace {
		return code.Local
	}
	return code.String()
}

// public converts an error on its way out of the package.
func (m *Mediator) public(err error) *Error {
	if err == nil {
		return nil
	}
	e := *AsError(err)
	e.Message, e.Hint, e.Excerpt = m.redact(e.Message), m.redact(e.Hint), m.redact(e.Excerpt)
	return &e
}

// guard is deferred by each exported method. It makes its error, or a panic, an *Error.
func (m *Mediator) guard(err *error) {
	if fault := recover(); fault != nil {
		*err = internalFault(fault)
	}
	if *err != nil {
		*err = m.public(*err)
	}
}

func internalFault(fault any) error {
	return fmt.Errorf("internal fault, which is a bug in xylem: %v", fault)
}
