package xylem

import (
	"cmp"
	"context"
	"io"
	"time"

	"github.com/xylem-mediator/xylem/internal/output"
	"github.com/xylem-mediator/xylem/internal/serialize"
)

// Query is a parsed query. It may be run many times, also at once. Each run sees the views and data of that moment.
type Query struct {
	m *Mediator
	*parsed
	parsing time.Duration
}

// Prepare parses the text of a query. The variables, if any, may be used without a declaration.
func (m *Mediator) Prepare(text string, variables ...string) (_ *Query, err error) {
	defer m.guard(&err)
	began := time.Now()
	p, err := m.parseText(text, variableNames(variables))
	if err != nil {
		return nil, err
	}
	return &Query{m: m, parsed: p, parsing: time.Since(began)}, nil
}

// PrepareReader is Prepare for a text in UTF-8 or UTF-16 that is still to be read.
func (m *Mediator) PrepareReader(r io.Reader, variables ...string) (_ *Query, err error) {
	defer m.guard(&err)
	var warnings []string
	text, err := m.decodeText(r, "query", func(warning string) { warnings = append(warnings, warning) })
	if err != nil {
		return nil, err
	}
	q, err := m.Prepare(text, variables...)
	if err == nil {
		q.warnings = append(warnings, q.warnings...)
	}
	return q, err
}

// PrepareFile is Prepare for a file. The query's relative paths start from that file's folder.
func (m *Mediator) PrepareFile(path string, variables ...string) (_ *Query, err error) {
	defer m.guard(&err)
	began := time.Now()
	p, err := m.parseFile(path, variableNames(variables))
	if err != nil {
		return nil, err
	}
	return &Query{m: m, parsed: p, parsing: time.Since(began)}, nil
}

// PrepareView returns the query that is a view's present text.
func (m *Mediator) PrepareView(name string) (_ *Query, err error) {
	defer m.guard(&err)
	began := time.Now()
	file, err := m.views.find(name)
	if err != nil {
		return nil, err
	}
	v, err := m.views.load(file)
	if err != nil {
		return nil, err
	}
	return &Query{m: m, parsed: v, parsing: time.Since(began)}, nil
}

// Variables lists the query's own external variables. The views that it uses may have more.
func (q *Query) Variables() []Variable { return externalVariables(q.module) }

// Format is a way of writing a result.
type Format string

// The formats. XML, Text and JSON write each top-level item on a line of its own.
const (
	XML  Format = "xml"
	Text Format = "text"
	JSON Format = "json"
	CSV  Format = "csv"
	TSV  Format = "tsv"
)

// Indent says whether XML and JSON are indented. Mixed content never is.
type Indent int

// The choices of indentation. "Declared" refers to the query's option output:indent.
const (
	IndentIfDeclared Indent = iota
	IndentUnlessDeclared
	IndentAlways
	IndentNever
)

// Output says how a result is written. The zero value follows the query's output declarations, or else is plain XML.
type Output struct {
	Format Format
	Indent Indent
	// Verbatim makes CSV and TSV fit for programs only: there is always a header, and a cell that a spreadsheet would
	// take for a formula is left as it is.
	Verbatim bool
}

// Write runs the query and writes the result as it goes. After an error, what was written is not a whole answer.
func (q *Query) Write(ctx context.Context, w io.Writer, how Output, options Options) (_ Stats, err error) {
	defer q.m.guard(&err)
	parameters := serialize.Parameters{Indent: how.Indent == IndentUnlessDeclared}
	if err := parameters.Declare(q.module.Options, q.module.Static, q.m.parameterDocument); err != nil {
		return Stats{}, err
	}
	if how.Indent == IndentAlways || how.Indent == IndentNever {
		parameters.Indent = how.Indent == IndentAlways
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	destination := &stoppingWriter{w: w, stop: stop}
	out, err := output.New(destination, output.Settings{Format: string(how.Format), Parameters: parameters, Verbatim: how.Verbatim})
	if err != nil {
		return Stats{}, err
	}
	defer out.Release()
	stats, err := q.run(ctx, options, out)
	if err != nil {
		return stats, cmp.Or(destination.err, err)
	}
	began := time.Now()
	err = out.Finish()
	stats.Tagging += time.Since(began)
	return stats, err
}

// stoppingWriter ends a run when its result cannot be written, which it would otherwise learn only after an item.
type stoppingWriter struct {
	w    io.Writer
	stop func()
	err  error
}

func (s *stoppingWriter) Write(p []byte) (n int, err error) {
	if n, err = s.w.Write(p); err != nil {
		s.err = err
		s.stop()
	}
	return n, err
}
