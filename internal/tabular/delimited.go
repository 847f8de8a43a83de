package tabular

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
)

// candidates are the delimiters that are detected.
const candidates = "\t,;|"

// OpenDelimited reads the header of a text in UTF-8. The usual delimiter, that of the file's extension, stands where
// the text shows no other.
func OpenDelimited(text io.Reader, usual byte, in Input) (*Table, error) {
	s := &scanner{in: &in, source: text, quotes: in.Quotes == nil || *in.Quotes}
	if err := s.fillBlock(); err != nil {
		return nil, err
	}
	if strings.Contains(s.text, "\x00") {
		return nil, in.fault(0, "this is not a table in text: it holds zero bytes").
			WithHint("save it as CSV or xlsx; if it is UTF-16, give the source encoding: UTF-16LE")
	}
	declared, err := in.delimiter()
	if err != nil {
		return nil, err
	}
	if announced, ok := announcedDelimiter(s.text); ok {
		declared, s.skip = cmp.Or(declared, announced), 1
	}
	if in.Skip != nil {
		s.skip = max(s.skip, *in.Skip)
	}
	metadata, err := s.passOverMetadata()
	if err != nil {
		return nil, err
	}
	best := s.try(cmp.Or(declared, usual))
	if declared == 0 {
		if best, err = s.sniff(best); err != nil {
			return nil, err
		}
	}
	s.delimiter, s.spaced = best.delimiter, best.spaced
	if best.fitting > 0 || in.Skip != nil {
		s.skip = max(s.skip, in.linesAboveHeader(best.sample))
	}
	if metadata != "" && best.header == 0 && len(best.sample) > 0 && in.hasHeader() {
		in.announceHeader(best.sample[0].line, metadata)
	}
	s.watchQuotes = s.delimiter == '\t' && in.Quotes == nil
	t, err := newTable(&in, s.next, s.skip)
	if err == nil {
		s.quotesAll = s.quoted >= t.named
	}
	return t, err
}

// fillBlock reads enough to judge the layout by.
func (s *scanner) fillBlock() (err error) {
	for err == nil && s.source != nil && len(s.text) <= blockSize {
		err = s.fill()
	}
	return err
}

// passOverMetadata drops the lines that start with ##, as those of VCF and GFF do, and returns the first. There may
// be thousands, whose commas would mislead the search for the delimiter.
func (s *scanner) passOverMetadata() (first string, err error) {
	for err == nil && s.in.Skip == nil && s.in.Comment == "" && strings.HasPrefix(s.text, "##") {
		end := strings.IndexAny(s.text, "\r\n")
		if end < 0 {
			break
		}
		first = cmp.Or(first, s.text[:end])
		if strings.HasPrefix(s.text[end:], "\r\n") {
			end++
		}
		s.text, s.lines = s.text[end+1:], s.lines+1
		err = s.fillBlock()
	}
	return first, err
}

func (o Options) delimiter() (byte, error) {
	switch d := o.Delimiter; {
	case d == "":
		return 0, nil
	case strings.EqualFold(d, "tab") || d == `\t`:
		return '\t', nil
	case len(d) == 1 && !strings.ContainsAny(d, "\"\r\n"):
		return d[0], nil
	}
	return 0, fmt.Errorf(`the delimiter %q is not one ASCII character, or "tab"`, o.Delimiter)
}

// announcedDelimiter reads Excel's first line, "sep=;".
func announcedDelimiter(text string) (byte, bool) {
	line := text
	if end := strings.IndexAny(text, "\r\n"); end >= 0 {
		line = text[:end]
	}
	line = strings.TrimPrefix(line, `"`)
	if len(line) < 5 || !strings.EqualFold(line[:4], "sep=") || strings.Trim(line[5:], `" `+line[4:5]) != "" {
		return 0, false
	}
	return line[4], line[4] != '"' && line[4] < 0x80
}

// reading is the start of a file as one delimiter cuts it.
type reading struct {
	delimiter byte
	sample    []record
	header    int
	// fitting counts the rows that are as wide as the header; it is 0 if the reading gives no table of several columns.
	fitting int
	spaced  bool
}

func (s *scanner) try(delimiter byte) reading {
	trial := *s
	trial.delimiter, trial.cells = delimiter, nil
	if trial.source != nil {
		trial.source, trial.text = nil, trial.text[:strings.LastIndexAny(trial.text, "\r\n")+1]
	}
	r := reading{delimiter: delimiter}
	// A fault ends the sample, which counts against this reading. The real pass reports it.
	r.sample, _ = s.in.takeSample(trial.lenientNext)
	if len(r.sample) == 0 {
		return r
	}
	r.spaced = trial.spacedCells > 0 && trial.tightCells == 0
	if s.in.Skip == nil {
		r.header = findHeader(r.sample)
	}
	rows := r.sample[r.header:]
	for _, row := range rows {
		if len(row.cells) > 1 && len(row.cells) == len(rows[0].cells) {
			r.fitting++
		}
	}
	if r.header > 0 && (r.fitting < 2 || 2*r.fitting <= len(rows)) {
		r.header, r.fitting = 0, 0 // More likely one column, in which a value holds this character.
	}
	return r
}

// lenientNext takes a first line with stray quotation marks for a title.
func (s *scanner) lenientNext() (record, error) {
	r, err := s.next()
	if err != nil && !errors.Is(err, io.EOF) && s.lines == 0 && s.quotes {
		s.quotes = false
		r, err = s.next()
		s.quotes = true
		if err == nil {
			r.cells = r.cells[:1]
		}
	}
	return r, err
}

// sniff returns the reading under which the most rows fit the header.
func (s *scanner) sniff(usual reading) (reading, error) {
	best, rival := usual, byte(0)
	for _, delimiter := range []byte(candidates) {
		if delimiter == usual.delimiter || !strings.Contains(s.text, string(delimiter)) {
			continue
		}
		switch other := s.try(delimiter); {
		case other.fitting == 0:
		case other.fitting > best.fitting || other.fitting == best.fitting && delimiter == '\t':
			best, rival = other, 0
		case other.fitting == best.fitting && best.delimiter != '\t' && delimiter != '|':
			rival = delimiter
		}
	}
	if rival != 0 {
		return best, s.in.fault(best.sample[best.header].line, "both %q and %q cut this file into a table", best.delimiter, rival).
			WithHint(fmt.Sprintf(`give the source delimiter: "%c", or make sep=%[1]c the file's first line`, rival))
	}
	return best, nil
}
