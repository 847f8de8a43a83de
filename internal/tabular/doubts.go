package tabular

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// A doubt is a warning about a row that is read as it stands, but may not be what the user takes it for.

func (in *Input) warnf(line int, format string, args ...any) {
	in.Warn(fmt.Sprintf("%s:%d: ", in.Name, line) + fmt.Sprintf(format, args...))
}

// doubtHeader looks at a sample that starts with the header.
func (in *Input) doubtHeader(sample []record) {
	switch {
	case len(sample) > 2 && sample[0].filled() < sample[1].filled() && countNumbers(sample[1]) == 0 && countNumbers(sample[2]) > 0:
		// Merged cells over groups of columns leave gaps in the first row.
		in.warnf(sample[1].line, "this line is read as data, but looks like a header; if it is one, give the source skip: %d", sample[1].line-1)
	case len(sample) > 1 && in.Header == nil && looksLikeData(sample[0], sample[1]):
		in.warnf(sample[0].line, "this line is taken for the header, but looks like data; to settle it, give the source header: false or true")
	case len(sample) > 3 && in.looksLikeUnits(sample[1], sample[2:]):
		in.warnf(sample[1].line, "this line is read as data, but looks like a row of units; tuple[position() > 1] leaves it out")
	}
}

// looksLikeData reports whether the first row has numbers just where the second has. Rising numbers beside a name
// are headers, such as years or doses.
func looksLikeData(first, second record) bool {
	if countNumbers(first) == 0 || !slices.EqualFunc(first.cells, second.cells, func(a, b xdm.Cell) bool { return isNumber(a) == isNumber(b) }) {
		return false
	}
	var numbers []float64
	for _, cell := range first.cells {
		if number, err := strconv.ParseFloat(strings.TrimSpace(cell.Text), 64); err == nil && isNumber(cell) {
			numbers = append(numbers, number)
		}
	}
	return isNumber(first.cells[0]) || countNumbers(first) == 1 || !slices.IsSorted(numbers)
}

// looksLikeUnits reports whether a row has only words, and each stands above nothing but numbers.
func (in *Input) looksLikeUnits(row record, below []record) bool {
	words := 0
	for i, cell := range row.cells {
		if strings.TrimSpace(cell.Text) == "" || slices.Contains(in.Missing, cell.Text) {
			continue
		}
		if words++; isNumber(cell) || slices.ContainsFunc(below, func(r record) bool { return i >= len(r.cells) || !isNumber(r.cells[i]) }) {
			return false
		}
	}
	return words > 0
}

// isTotal reports whether a row calls itself a total.
func (r record) isTotal() bool {
	label := strings.Trim(r.cells[0].Text, " :")
	return strings.EqualFold(label, "total") || strings.EqualFold(label, "totals") || strings.EqualFold(label, "grand total")
}

// doubtRepeat warns of the first row that repeats the header, as files that were put end to end have.
func (t *Table) doubtRepeat(r record) {
	if len(t.header) > 1 && slices.EqualFunc(r.cells, t.header, func(a, b xdm.Cell) bool { return strings.TrimPrefix(a.Text, "\uFEFF") == b.Text }) {
		t.header = nil
		t.in.warnf(r.line, "this line repeats the header, and is read as data; collection() reads several files, each with its own header")
	}
}

// doubtQuotes warns of the first value that seems to hold whole rows. In TSV, which is often written with no quoting,
// two stray quotation marks do that.
func (s *scanner) doubtQuotes(r record) {
	swallows := func(cell xdm.Cell) bool {
		return strings.Contains(cell.Text, "\n") && strings.Count(cell.Text, "\t") >= max(len(r.cells)-1, 1)
	}
	if s.watchQuotes && s.quoted > 0 && slices.ContainsFunc(r.cells, swallows) {
		s.watchQuotes = false
		s.in.warnf(r.line, "a quoted value runs over several lines and holds tabs; to settle it, give the source quotes: false or true")
	}
}
