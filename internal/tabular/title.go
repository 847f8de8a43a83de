package tabular

import (
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// sampleRows is how many rows the layout of a table is judged by.
const sampleRows = 200

// findHeader returns the index of the header in a sample of rows that are not blank. The rows before it are titles
// and notes. In doubt it is the first row, and a table that does not fit that header fails as ragged.
func findHeader(sample []record) int {
	width, fullest := usualWidth(sample), 0
	for _, r := range sample {
		fullest = max(fullest, r.filled())
	}
	for i, r := range sample {
		if len(r.cells) >= width && r.filled() > 1 && !isNote(sample, i, fullest) {
			if i > 0 && followsTitles(sample, i, width) {
				return i
			}
			break
		}
	}
	return 0
}

// isNote reports whether a row is of the kind "Exported, 2024-01-31" in a block that a gap sets off from the table.
func isNote(sample []record, at, fullest int) bool {
	const longestBlock = 30
	for i := at; i+1 < min(len(sample), longestBlock) && sample[i].filled() < fullest && sample[i].filled() <= 2; i++ {
		if next := sample[i+1]; afterGap(sample, i+1) && next.filled() == fullest && countNumbers(next) == 0 {
			return true
		}
	}
	return false
}

// followsTitles weighs a later row against the first one, which might be a header that is short or partly empty.
func followsTitles(sample []record, at, width int) bool {
	header, numbers := sample[at], countNumbers(sample[at])
	if numbers == header.filled() {
		return false
	}
	plainTitles := !slices.ContainsFunc(sample[:at], func(r record) bool {
		return len(r.cells) > 1 && !strings.HasPrefix(r.cells[0].Text, "#")
	})
	if plainTitles || afterGap(sample, at) && (numbers == 0 || sample[0].filled() == 1 && width > 2) {
		return true
	}
	paddedTitles := !slices.ContainsFunc(sample[:at], func(r record) bool { return r.filled() > 1 || r.cells[0].Null })
	numbersBelow := at+1 < len(sample) && countNumbers(sample[at+1]) > 0
	return numbers == 0 && (paddedTitles || numbersBelow)
}

func afterGap(sample []record, at int) bool { return sample[at].line > sample[at-1].line+1 }

// usualWidth is the most frequent number of cells among the rows that have several, and the larger one on a tie.
func usualWidth(sample []record) int {
	counts, usual := map[int]int{}, 1
	for _, r := range sample {
		if width := len(r.cells); width > 1 {
			if counts[width]++; counts[width] > counts[usual] || counts[width] == counts[usual] && width > usual {
				usual = width
			}
		}
	}
	return usual
}

// isNumber reports whether a cell holds a number or a date in any spelling.
func isNumber(cell xdm.Cell) bool {
	return strings.ContainsAny(cell.Text, "0123456789") && strings.Trim(cell.Text, "0123456789+-.,:/eE% ") == ""
}

func countNumbers(r record) (count int) {
	for _, cell := range r.cells {
		if isNumber(cell) {
			count++
		}
	}
	return count
}

// linesAboveHeader returns Options.Skip, or else what the sample suggests, which it announces.
func (in *Input) linesAboveHeader(sample []record) int {
	if in.Skip != nil {
		return *in.Skip
	}
	at := findHeader(sample)
	if !in.hasHeader() {
		return 0
	}
	if at == 0 {
		in.doubtHeader(sample)
		return 0
	}
	in.announceHeader(sample[at].line, sample[0].cells[0].Text)
	return sample[at].line - 1
}

func (in *Input) announceHeader(line int, title string) {
	in.warnf(line, "this line is taken for the header, and what stands above it (%s) for a title; to settle it, give the source skip: %d",
		xdm.Quote(title), line-1)
}

// takeSample returns up to sampleRows rows that are not blank, from after Options.Skip, and what ended them early.
func (in *Input) takeSample(next records) (sample []record, err error) {
	for len(sample) < sampleRows {
		r, err := next()
		if err != nil {
			return sample, err
		}
		if !r.isBlank() && (in.Skip == nil || r.line > *in.Skip) {
			sample = append(sample, record{cells: slices.Clone(r.cells), line: r.line})
		}
	}
	return sample, nil
}
