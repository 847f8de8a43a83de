package tabular

import (
	"context"
	"errors"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// mostColumns is the width of a sheet.
const mostColumns = 16384

var errEnough = errors.New("no more rows are wanted")

// Open reads the header of one of the sheets. The table starts at the first column that is in use.
func (b *Workbook) Open(ctx context.Context, sheet string) (*Table, error) {
	if err := b.load(ctx); err != nil {
		return nil, err
	}
	in := b.in
	in.Name, in.Pad = in.Name+"/"+sheet, true
	pull, stop := iter.Pull2(b.rows(ctx, &in, b.parts[sheet]))
	next := func() (record, error) {
		r, err, ok := pull()
		if !ok {
			err = io.EOF
		}
		return r, err
	}
	sample, err := in.takeSample(next)
	if err != nil && !errors.Is(err, io.EOF) {
		stop()
		return nil, err
	}
	margin := square(sample)
	t, err := newTable(&in, func() (record, error) {
		if len(sample) > 0 {
			r := sample[0]
			sample = sample[1:]
			return r, nil
		}
		r, err := next()
		if left := min(margin, len(r.cells)); err == nil && !(record{cells: r.cells[:left]}).isBlank() {
			err = in.fault(r.line, "this row has a value to the left of the table")
		} else {
			r.cells = r.cells[left:]
		}
		return r, err
	}, in.linesAboveHeader(sample))
	if err != nil {
		stop()
		return nil, err
	}
	t.close = stop
	return t, nil
}

// square gives the rows one width, as saving them as CSV would, and cuts off and counts the empty columns on the left.
func square(sample []record) (margin int) {
	margin, width := mostColumns, 0
	for _, r := range sample {
		margin = min(margin, slices.IndexFunc(r.cells, func(cell xdm.Cell) bool { return !cell.Null }))
		width = max(width, len(r.cells))
	}
	for i, r := range sample {
		sample[i].cells = append(r.cells, slices.Repeat([]xdm.Cell{{Null: true}}, width-len(r.cells))...)[margin:]
	}
	return margin
}

// sheetCell is the cell being read.
type sheetCell struct {
	column, style int
	kind          string
	isFormula     bool
}

func (b *Workbook) rows(ctx context.Context, in *Input, part string) iter.Seq2[record, error] {
	return func(yield func(record, error) bool) {
		var row record
		var cell sheetCell
		w := &walker{}
		w.start = func(name string, attribute func(string) string) {
			switch name {
			case "row":
				number, _ := strconv.Atoi(attribute("r"))
				row, cell.column = record{cells: row.cells[:0], line: max(number, row.line+1)}, -1
			case "c":
				style, _ := strconv.Atoi(attribute("s"))
				cell = sheetCell{column: max(columnIndex(attribute("r")), cell.column+1), style: style, kind: attribute("t")}
				w.takeText()
			case "f":
				cell.isFormula = true
			}
		}
		w.end = func(name string) {
			switch name {
			case "c":
				w.err = b.addCell(in, &row, cell, w.takeText())
			case "row":
				if !yield(row, nil) {
					w.err = errEnough
				}
			}
		}
		if err := b.walk(ctx, part, w); w.err != errEnough {
			if w.err != nil {
				err = w.err
			}
			if err != nil {
				yield(record{}, err)
			}
		}
	}
}

// columnIndex reads the letters of a reference such as AB12. It returns -1 if there are none.
func columnIndex(reference string) int {
	index := 0
	for _, letter := range []byte(strings.TrimRight(reference, "0123456789")) {
		index = min(index*26+int(letter-'A')+1, mostColumns+1)
	}
	return index - 1
}

func (b *Workbook) addCell(in *Input, row *record, cell sheetCell, stored string) error {
	text := stored
	switch {
	case cell.column >= mostColumns:
		return in.fault(row.line, "a cell lies beyond the last column of a sheet")
	case stored == "" && cell.isFormula && cell.kind != "str":
		return in.fault(row.line, "the formula in column %d has no saved result", cell.column+1).
			WithHint("open the workbook in a spreadsheet program and save it")
	case stored == "":
	case cell.kind == "s":
		index, err := strconv.Atoi(strings.TrimSpace(stored))
		if err != nil || index < 0 || index >= len(b.strings) {
			return in.fault(row.line, "column %d points at a text that the workbook lacks", cell.column+1)
		}
		text = b.strings[index]
	case cell.kind == "b":
		text = strings.ToUpper(strconv.FormatBool(stored == "1" || stored == "true"))
	case cell.kind == "" || cell.kind == "n":
		var style numberStyle
		if cell.style >= 0 && cell.style < len(b.styles) {
			style = b.styles[cell.style]
		}
		text = style.format(stored, b.from1904)
	default:
		text = unescape(stored)
	}
	if text != "" {
		for len(row.cells) < cell.column {
			row.cells = append(row.cells, xdm.Cell{Null: true})
		}
		row.cells = append(row.cells, xdm.Cell{Text: text})
	}
	return nil
}

// unescape undoes the _x000D_ with which a workbook writes characters that XML would lose.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	var plain strings.Builder
	for i := 0; i < len(text); i++ {
		if escape := text[i:min(i+7, len(text))]; len(escape) == 7 && escape[:2] == "_x" && escape[6] == '_' {
			if code, err := strconv.ParseUint(escape[2:6], 16, 16); err == nil {
				plain.WriteRune(rune(code))
				i += 6
				continue
			}
		}
		plain.WriteByte(text[i])
	}
	return strings.ReplaceAll(plain.String(), "\r\n", "\n")
}
