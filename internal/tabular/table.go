// Package tabular reads tables as people save them: delimited text and xlsx sheets, with titles, empty rows and
// untidy headers. Values stay as they were typed, unless the options declare a spelling.
package tabular

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Options are the catalog's keys for a table in a file. The zero value detects all that can be detected.
type Options struct {
	// Delimiter is one character, or "tab".
	Delimiter string `yaml:"delimiter"`
	// Quotes, if false, makes the quotation mark a plain character.
	Quotes *bool `yaml:"quotes"`
	// Comment starts the lines that are passed over.
	Comment string `yaml:"comment"`
	// Skip is the number of lines above the header.
	Skip *int `yaml:"skip"`
	// Header, if false, makes the first row data. The columns are then column1, column2 and so on.
	Header *bool `yaml:"header"`
	// Pad takes the cells that a short row lacks for missing values.
	Pad bool `yaml:"pad"`
	// Trim drops the spaces around values.
	Trim bool `yaml:"trim"`
	// Missing lists the texts that stand for no value, beside the empty cell.
	Missing []string `yaml:"missing"`
	// Spelling applies to every cell that fits it; Columns gives the spelling that all cells of a column must have.
	Spelling `yaml:",inline"`
	Columns  map[string]Spelling `yaml:"columns"`
}

func (o Options) hasHeader() bool { return o.Header == nil || *o.Header }

// Input is what every table is read with.
type Input struct {
	Options
	// Name is the file's name in messages.
	Name   string
	Limits limits.Limits
	// Warn is told of each guess that changes the result.
	Warn func(message string)
}

func (in *Input) fault(line int, format string, args ...any) *xdm.Error {
	err := xdm.Errorf("", format, args...)
	err.Place = xdm.Place{File: in.Name, Line: line}
	return err
}

// record is a row as the file has it. An empty cell is Null.
type record struct {
	cells []xdm.Cell
	line  int
}

func (r record) filled() (count int) {
	for _, cell := range r.cells {
		if strings.TrimSpace(cell.Text) != "" {
			count++
		}
	}
	return count
}

func (r record) isBlank() bool {
	return !slices.ContainsFunc(r.cells, func(cell xdm.Cell) bool { return strings.TrimSpace(cell.Text) != "" })
}

// records returns io.EOF after the last record. A record's cells may be overwritten by the next call.
type records func() (record, error)

// Table is an open table.
type Table struct {
	// Columns holds the distinct names of the columns.
	Columns []string

	in    *Input
	next  records
	close func()
	// named counts the columns up to the last one that has a header.
	named      int
	converters []*converter
	// totalLine is the line of the latest row, if that looks like a total.
	totalLine int
	// header is kept until a row repeats it.
	header []xdm.Cell
}

// newTable reads up to the header, which is the first record that is not blank after so many lines.
func newTable(in *Input, next records, skip int) (*Table, error) {
	t := &Table{in: in, next: next}
	first, err := next()
	for err == nil && (first.line <= skip || first.isBlank()) {
		first, err = next()
	}
	if errors.Is(err, io.EOF) {
		return nil, in.fault(0, "the table is empty: it has not even a header")
	} else if err != nil {
		return nil, err
	}
	header := first.cells
	if !in.hasHeader() {
		header = make([]xdm.Cell, len(first.cells))
		t.named = len(header)
		t.next = func() (record, error) {
			t.next = next
			return first, nil
		}
	} else {
		t.header = slices.Clone(header)
	}
	t.nameColumns(header)
	t.converters, err = converters(in, t.Columns)
	return t, err
}

// nameColumns calls a column without a header column3, after its place, and the second "id" id_2.
func (t *Table) nameColumns(header []xdm.Cell) {
	written := map[string]bool{}
	for i, cell := range header {
		name := strings.Join(strings.Fields(strings.Trim(cell.Text, "\uFEFF\u200B")), " ")
		if t.Columns = append(t.Columns, name); name != "" {
			t.named = i + 1
			written[name] = true
		}
	}
	taken, copies := map[string]bool{}, map[string]int{}
	for i, own := range t.Columns {
		base := own
		if base == "" {
			base = fmt.Sprintf("column%d", i+1)
		}
		name := base
		for taken[name] || name != own && written[name] {
			copies[base]++
			name = fmt.Sprintf("%s_%d", base, copies[base]+1)
		}
		t.Columns[i], taken[name] = name, true
	}
}

// Next returns the chosen columns of the next row, or nil after the last one.
func (t *Table) Next(columns []int) ([]xdm.Cell, error) {
	r, err := t.next()
	for err == nil && r.isBlank() {
		r, err = t.next()
	}
	if errors.Is(err, io.EOF) {
		if t.totalLine > 0 {
			t.in.warnf(t.totalLine, "the last row looks like a total, and is read as data")
		}
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	if t.totalLine = 0; r.isTotal() {
		t.totalLine = r.line
	}
	t.doubtRepeat(r)
	if err := t.checkWidth(r); err != nil {
		return nil, err
	}
	cells := make([]xdm.Cell, len(columns))
	for i, column := range columns {
		if column >= len(r.cells) {
			cells[i].Null = true
		} else if cells[i], err = t.value(r, column); err != nil {
			return nil, err
		}
	}
	return cells, nil
}

func (t *Table) checkWidth(r record) error {
	width := len(t.Columns)
	message := "this row has %d cells, but the header has %d"
	if len(r.cells) == 1 {
		message = "this row has %d cell, but the header has %d"
	}
	switch {
	case len(r.cells) > width && !(record{cells: r.cells[width:]}).isBlank():
		return t.in.fault(r.line, message, len(r.cells), width).
			WithHint("quote a value that holds the delimiter; or give the source the right delimiter, or skip: N for the lines above the header")
	case len(r.cells) < t.named && !t.in.Pad:
		return t.in.fault(r.line, message, len(r.cells), width).
			WithHint("mend the row, or give the source pad: true to take the cells that it lacks for missing values")
	}
	return nil
}

func (t *Table) value(r record, column int) (xdm.Cell, error) {
	cell := r.cells[column]
	if t.in.Trim {
		cell.Text = strings.TrimSpace(cell.Text)
		cell.Null = cell.Text == ""
	}
	if cell.Null || slices.Contains(t.in.Missing, cell.Text) {
		return xdm.Cell{Null: true}, nil
	}
	if at := strings.IndexFunc(cell.Text, isForbidden); at >= 0 {
		forbidden, _ := utf8.DecodeRuneInString(cell.Text[at:])
		return cell, t.in.fault(r.line, "the column %q holds %U, which XML does not allow", t.Columns[column], forbidden)
	}
	if c := t.converters[column]; c != nil && cell.Text != "" {
		text, fits := c.convert(cell.Text)
		if !fits && c.required {
			return cell, t.in.fault(r.line, "%q in the column %q is not %s", cell.Text, t.Columns[column], c.description).
				WithHint("mend the value, or list it under missing")
		}
		cell.Text = text
	}
	return cell, nil
}

func isForbidden(r rune) bool { return (r < ' ' || r >= 0xFFFE) && !xdm.IsChar(r) }

// Close frees what the table holds. It leaves the file open.
func (t *Table) Close() {
	if t.close != nil {
		t.close()
	}
}
