package tabular

import (
	"errors"
	"io"
	"strings"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

const blockSize = 64 << 10

// errCut says that a record goes on past the text that has been read.
var errCut = errors.New("the record is cut off")

// scanner cuts delimited text into records. encoding/csv cannot serve: it knows no bare CR as a line ending, cannot
// turn quoting off, and either refuses a quotation mark inside a cell or swallows the rest of the file after one.
type scanner struct {
	in *Input
	// source is nil once it has ended.
	source    io.Reader
	delimiter byte
	quotes    bool
	// skip is the number of lines to pass over unread, since a title may hold a lone quotation mark.
	skip int
	// spaced says that a space follows every delimiter, as in "P01, Kang", and is no part of the value.
	spaced bool
	// quotesAll makes "" an empty cell like any other. Elsewhere it is the empty string, as databases write it.
	quotesAll bool
	// watchQuotes asks for a warning where quoting may have swallowed rows.
	watchQuotes bool

	// text is what has been read and not yet returned; it starts after so many lines.
	text  string
	lines int
	cells []xdm.Cell
	// quoted counts the quoted cells of the last record.
	quoted int
	// spacedCells and tightCells count the values so far that follow their delimiter with a space, and without.
	spacedCells, tightCells int
}

func (s *scanner) next() (record, error) {
	for {
		if s.source == nil && (s.text == "" || s.text == "\x1a") {
			return record{}, io.EOF
		}
		passOver := s.lines < s.skip || s.in.Comment != "" && strings.HasPrefix(s.text, s.in.Comment)
		length, err := s.scan(passOver)
		if err == errCut {
			if err = s.fill(); err == nil {
				continue
			}
		}
		if err != nil {
			return record{}, err
		}
		r := record{cells: s.cells, line: s.lines + 1}
		if s.lines++; s.quoted > 0 {
			s.lines += countBreaks(strings.TrimRight(s.text[:length], "\r\n"))
		}
		if s.text = s.text[length:]; !passOver {
			s.doubtQuotes(r)
			return r, nil
		}
	}
}

// fill at least doubles the text, so that a long record is scanned a few times only.
func (s *scanner) fill() error {
	if most := s.in.Limits.RowBytes; int64(len(s.text)) > most {
		what := s.in.fault(s.lines+1, "this row does not end; a quotation mark may be left open").Error()
		return &limits.Exceeded{Setting: "row-bytes", What: what, Limit: most}
	}
	var grown strings.Builder
	more := max(blockSize, len(s.text))
	grown.Grow(len(s.text) + more)
	grown.WriteString(s.text)
	_, err := io.CopyN(&grown, s.source, int64(more))
	if s.text = grown.String(); err == io.EOF {
		s.source, err = nil, nil
	}
	return err
}

// scan reads the record at the start of the text into cells, and returns its length with the line ending.
func (s *scanner) scan(plain bool) (length int, err error) {
	s.cells, s.quoted = s.cells[:0], 0
	for at := 0; ; at++ {
		start := at
		for start < len(s.text) && s.text[start] == ' ' && s.delimiter != ' ' {
			start++
		}
		if at > 0 && start > at {
			if s.spacedCells++; s.spaced {
				at++
			}
		} else if at > 0 && at < len(s.text) && !s.endsCell(s.text[at]) && s.text[at] != '"' {
			s.tightCells++
		}
		if s.quotes && !plain && start < len(s.text) && s.text[start] == '"' {
			if at, err = s.quotedCell(at, start+1); err != nil {
				return 0, err
			}
		} else {
			at = s.plainCell(at)
		}
		rest := s.text[at:]
		switch {
		case s.source != nil && (rest == "" || rest == "\r"):
			return 0, errCut
		case rest == "":
			return at, nil
		case strings.HasPrefix(rest, "\r\n"):
			return at + 2, nil
		case rest[0] != s.delimiter:
			return at + 1, nil
		}
	}
}

func (s *scanner) endsCell(c byte) bool { return c == s.delimiter || c == '\n' || c == '\r' }

func (s *scanner) plainCell(start int) (end int) {
	for end = start; end < len(s.text) && !s.endsCell(s.text[end]); {
		end++
	}
	s.cells = append(s.cells, xdm.Cell{Text: s.text[start:end], Null: end == start})
	return end
}

// quotedCell reads the cell at start, whose content begins after its quotation mark.
func (s *scanner) quotedCell(start, content int) (end int, err error) {
	closing := closingQuote(s.text, content)
	if closing < 0 && s.source != nil {
		return 0, errCut
	}
	if closing >= 0 {
		for end = closing + 1; end < len(s.text) && s.text[end] == ' ' && s.delimiter != ' '; {
			end++
		}
		if end == len(s.text) || s.endsCell(s.text[end]) {
			s.quoted++
			s.cells = append(s.cells, xdm.Cell{Text: unquote(s.text[content:closing]), Null: s.quotesAll && closing == content})
			return end, nil
		}
	}
	// Much TSV is written with no quoting, so there `"Big" data` is a value.
	if s.delimiter == '\t' {
		return s.plainCell(start), nil
	}
	message := "a quotation mark is never closed"
	if closing >= 0 {
		message = "a quoted value goes on after its closing quotation mark"
	}
	return 0, s.in.fault(s.lines+1+countBreaks(s.text[:start]), "%s", message).
		WithHint(`write a quotation mark inside a value as "", or give the source quotes: false`)
}

func closingQuote(text string, from int) int {
	for {
		next := strings.IndexByte(text[from:], '"')
		if next < 0 {
			return -1
		}
		if from += next; !strings.HasPrefix(text[from:], `""`) {
			return from
		}
		from += 2
	}
}

// unquote also makes each line ending a line feed, as an XML reader does.
func unquote(content string) string {
	if strings.Contains(content, "\r") {
		content = strings.ReplaceAll(strings.ReplaceAll(content, "\r\n", "\n"), "\r", "\n")
	}
	return strings.ReplaceAll(content, `""`, `"`)
}

func countBreaks(text string) int {
	breaks := strings.Count(text, "\n")
	if returns := strings.Count(text, "\r"); returns > 0 {
		breaks += returns - strings.Count(text, "\r\n")
	}
	return breaks
}
