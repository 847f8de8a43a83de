package xylem

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/diff/report"
	"github.com/xylem-mediator/xylem/internal/diff/script"
)

// DiffOptions says what identifies a record and what is noise. It adds to what the documents' views say.
type DiffOptions struct {
	// Keys have the form RECORD=PATH, as in "PubmedArticle=MedlineCitation/PMID". Records with a key are paired by it,
	// and their order is irrelevant.
	Keys []string
	// Ignore holds paths whose changes are not reported, as in "DateRevised".
	Ignore []string
}

// More formats, for changes. Changes can also be written as Text, JSON and, for the edit script, XML.
const (
	// HTML is a page that shows the two documents side by side.
	HTML Format = "html"
	// ColorText is Text with the colours of a terminal.
	ColorText Format = "color"
)

type (
	// Report is what the format JSON prints.
	Report = report.Report
	// Operation is one change: Op is insert, delete, update, move or copy, and a whole subtree counts as one.
	Operation = report.Operation
	// Summary counts changes by operation.
	Summary = report.Summary
	// Row is one line of two documents side by side, or a fold of several.
	Row = report.Row
	// Span is a piece of a Row's line.
	Span = report.Span
)

// Changes is the difference between two documents. One goroutine uses it at a time.
type Changes struct {
	before, after *Document
	options       diff.Options
	// given holds the options of the caller, of which each is expected to select something.
	given DiffOptions
	// comparison is nil while it is only known that there are changes, which is all that writing a script needs.
	comparison *diff.Comparison
}

// Diff compares two documents. Encoding, attribute order, namespace prefixes and indentation are no change.
func Diff(before, after *Document, options DiffOptions) (_ *Changes, err error) {
	defer after.m.guard(&err)
	c := &Changes{before: before, after: after, given: options, options: after.options.With(options.Keys, options.Ignore)}
	if len(c.options.Keys)+len(c.options.Ignore) == 0 && diff.WordsDiffer(before.root, after.root) {
		return c, nil
	}
	if err := c.compare(); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *Changes) compare() (err error) {
	if c.comparison == nil {
		c.comparison, err = diff.Compare(c.before.root, c.after.root, c.options, c.after.m.limits)
	}
	return err
}

// Any reports whether there are changes.
func (c *Changes) Any() bool { return c.comparison == nil || len(c.comparison.Changes) > 0 }

// Report lists and counts the changes, in the order of the new document.
func (c *Changes) Report() (_ *Report, err error) {
	defer c.after.m.guard(&err)
	if err := c.compare(); err != nil {
		return nil, err
	}
	return report.New(c.comparison)
}

// Rows lays the documents out side by side, with the unchanged parts folded.
func (c *Changes) Rows() (_ []Row, err error) {
	defer c.after.m.guard(&err)
	if err := c.compare(); err != nil {
		return nil, err
	}
	return report.SideBySide(c.comparison)
}

// Warnings tell of duplicate and missing keys, and of options that select nothing.
func (c *Changes) Warnings() []string {
	if c.comparison == nil {
		return nil
	}
	warnings := slices.Clone(c.comparison.Warnings)
	for _, text := range c.comparison.Unused {
		if slices.Contains(c.given.Keys, text) {
			warnings = append(warnings, fmt.Sprintf("the key %q selects no record in either document", text))
		} else if slices.Contains(c.given.Ignore, text) {
			warnings = append(warnings, fmt.Sprintf("the ignored path %q selects nothing in either document", text))
		}
	}
	return warnings
}

// Write writes a report or, for XML, the script for Patch. The script has every difference, also those not reported.
func (c *Changes) Write(w io.Writer, format Format) (err error) {
	defer c.after.m.guard(&err)
	if format == XML {
		s, err := diff.Script(c.before.root, c.after.root, c.options, c.after.m.limits)
		if err != nil {
			return err
		}
		return s.Write(w)
	}
	if err := c.compare(); err != nil {
		return err
	}
	switch format {
	case "", Text, ColorText:
		return report.WriteText(w, c.comparison, format == ColorText)
	case JSON:
		return report.WriteJSON(w, c.comparison)
	case HTML:
		return report.WriteHTML(w, c.comparison, c.before.name, c.after.name)
	}
	return fmt.Errorf("the format %q is none of %s, %s, %s and %s", format, Text, XML, JSON, HTML)
}

// Patch applies an edit script, or undoes it. It refuses a document that the script was not made for.
func Patch(document, editScript *Document, reverse bool) (_ *Document, err error) {
	defer document.m.guard(&err)
	s, err := script.Read(editScript.root, document.m.limits)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", editScript.name, err)
	}
	if reverse {
		s = s.Reverse()
	}
	patched := *document
	patched.root, err = s.Apply(document.root, document.m.limits)
	switch {
	case errors.Is(err, script.ErrAlreadyApplied):
		return nil, &Error{File: document.name, Message: err.Error(), Hint: "to go the other way, add or drop --reverse"}
	case errors.Is(err, script.ErrOtherDocument):
		return nil, &Error{File: document.name, Message: err.Error(), Hint: "it applies only to the document that diff compared"}
	case err != nil:
		return nil, fmt.Errorf("%s: %w", editScript.name, err)
	}
	return &patched, nil
}
