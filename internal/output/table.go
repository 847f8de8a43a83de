package output

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"regexp"
	"slices"
	"strconv"
	"sync"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// valueName heads the column of the items that are plain values.
const valueName = "value"

// table writes CSV or TSV. A column may first occur in the last row, so nothing is written before the result ends.
type table struct {
	out       *bufio.Writer
	delimiter byte
	verbatim  bool
	survey    *survey
	items     int
	// named is set by an element or a map. Plain values and arrays alone have no header.
	named bool
}

func newTable(w io.Writer, delimiter byte, verbatim bool) *table {
	return &table{out: bufio.NewWriterSize(w, flushSize), delimiter: delimiter, verbatim: verbatim, survey: newSurvey()}
}

func (t *table) Element(write func(xdm.Writer) error) error {
	t.items++
	t.named = true
	if err := write(t.survey); err != nil {
		return err
	}
	return t.survey.tape.Err()
}

func (t *table) Item(item xdm.Item) error {
	if rows, ok := rowsOf(item); ok {
		for _, row := range rows {
			if err := t.Item(row); err != nil {
				return err
			}
		}
		return nil
	}
	t.items++
	if node, ok := item.(*xdm.Node); ok && node.Kind() == xdm.ElementKind {
		t.named = true
		node.Send(t.survey)
	} else if err := t.record("", item); err != nil {
		return err
	}
	return t.survey.tape.Err()
}

// rowsOf opens up an item that holds rows: a document, or an array of maps or arrays.
func rowsOf(item xdm.Item) (rows xdm.Sequence, ok bool) {
	switch item := item.(type) {
	case *xdm.Node:
		if item.Kind() != xdm.DocumentKind {
			return nil, false
		}
		for child := range item.Children {
			if child.Kind() == xdm.ElementKind || child.Kind() == xdm.TextKind && !isBlank(child.StringValue()) {
				rows = append(rows, child)
			}
		}
		return rows, true
	case *xdm.Array:
		rows = slices.Concat(item.Members()...)
		return rows, len(rows) == item.Len() && !slices.ContainsFunc(rows, func(row xdm.Item) bool {
			_, isFunction := row.(xdm.Function)
			return !isFunction
		})
	}
	return nil, false
}

// record enters an item as a field. A map's keys and a row array's positions name the fields below it.
func (t *table) record(name string, item xdm.Item) error {
	switch item := item.(type) {
	case *xdm.Map:
		t.named = true
		t.survey.open(name)
		defer t.survey.EndElement()
		for key, value := range item.All {
			if err := t.recordAll(key.String(), value); err != nil {
				return err
			}
		}
	case *xdm.Array:
		if name != "" {
			return t.recordAll(name, slices.Concat(item.Members()...))
		}
		t.survey.open(name)
		defer t.survey.EndElement()
		for i, member := range item.Members() {
			if err := t.recordAll(strconv.Itoa(i+1), member); err != nil {
				return err
			}
		}
	default:
		text, err := xdm.StringValue(item)
		if err != nil {
			return xdm.Errorf("SENR0001", "a function cannot be written in a table")
		}
		t.survey.leaf(cmp.Or(name, valueName), text)
	}
	return nil
}

func (t *table) recordAll(name string, items xdm.Sequence) error {
	if len(items) == 0 {
		t.survey.leaf(name, "")
	}
	for _, item := range items {
		if err := t.record(name, item); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) Finish() error {
	layout := newLayout(t.survey.fields, t.items)
	if (t.named || t.verbatim) && len(layout.header) > 0 {
		header := make([][]byte, len(layout.header))
		for i, label := range layout.header {
			header[i] = []byte(label)
		}
		if err := t.writeRow(header); err != nil {
			return err
		}
	}
	if err := t.survey.tape.play(layout.filler(t.writeRow)); err != nil {
		return err
	}
	return t.out.Flush()
}

func (t *table) Release() { _ = t.survey.tape.Reset() }

func (t *table) writeRow(cells [][]byte) error {
	line := t.out.AvailableBuffer()
	for i, cell := range cells {
		if i > 0 {
			line = append(line, t.delimiter)
		}
		if !t.verbatim && isFormula(cell) {
			cell = slices.Concat([]byte("'"), cell)
		}
		// Readers pass over an empty line, so a row of one empty cell is quoted too.
		if t.needsQuotes(cell) || len(cells) == 1 && len(cell) == 0 {
			line = append(append(append(line, '"'), bytes.ReplaceAll(cell, []byte(`"`), []byte(`""`))...), '"')
		} else {
			line = append(line, cell...)
		}
	}
	_, err := t.out.Write(append(line, '\n'))
	return err
}

// needsQuotes leaves a quotation mark inside a TSV cell alone, since only a leading one starts a quoted cell.
func (t *table) needsQuotes(cell []byte) bool {
	for i, c := range cell {
		if c == t.delimiter || c == '\n' || c == '\r' || c == '"' && (i == 0 || t.delimiter != '\t') {
			return true
		}
	}
	return false
}

var signedNumbers = sync.OnceValue(func() *regexp.Regexp {
	const number = `(?:[-+]?(?:(?:\d[\d.,]*|\.\d+)(?:[eE][-+]?\d+)?%?|INF))`
	return regexp.MustCompile(`^(?:[-+]|` + number + `(?:` + repeatSeparator + number + `?)*) *$`)
})

// isFormula reports whether a spreadsheet would evaluate the cell. Numbers and a bare sign are harmless.
func isFormula(cell []byte) bool {
	if cell = bytes.TrimLeft(cell, " \t\r\n"); len(cell) == 0 {
		return false
	}
	return cell[0] == '=' || cell[0] == '@' || (cell[0] == '-' || cell[0] == '+') && !signedNumbers().Match(cell)
}
