package flatfile

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// lines gives a file's lines, whatever ends them, without their trailing blanks. It keeps its first error.
type lines struct {
	scanner *bufio.Scanner
	file    string
	number  int
	text    string
	again   bool
	err     error
}

func newLines(text io.Reader, file string) *lines {
	scanner := bufio.NewScanner(text)
	scanner.Buffer(make([]byte, 32<<10), math.MaxInt32)
	scanner.Split(splitLine)
	return &lines{scanner: scanner, file: file}
}

func splitLine(data []byte, atEOF bool) (int, []byte, error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0, data[end] == '\r' && end+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

// next moves to the next line, and reports whether there is one.
func (l *lines) next() bool {
	if l.again {
		l.again = false
		return true
	}
	if l.err != nil {
		return false
	}
	if !l.scanner.Scan() {
		l.err = l.scanner.Err()
		return false
	}
	l.number++
	// Files that were joined with cat may have a byte-order mark on any line, and DOS ends a file with ^Z.
	// Text that was copied from a web page may have no-break spaces.
	l.text = strings.TrimPrefix(strings.ReplaceAll(l.scanner.Text(), "\u00a0", " "), "\ufeff")
	l.text = strings.TrimRight(l.text, " \t\x1a")
	l.err = l.checkCharacters()
	return l.err == nil
}

func (l *lines) checkCharacters() error {
	for i, r := range l.text {
		switch {
		case r >= ' ' && r < utf8.RuneSelf:
		case r == utf8.RuneError && !strings.HasPrefix(l.text[i:], "\ufffd"):
			return l.errorf("the byte 0x%02X is not UTF-8", l.text[i]).WithHint(`save the file as UTF-8, or give the source an "encoding"`)
		case r == '\x01': // NCBI joins the titles of identical sequences with it.
			l.text = l.text[:i] + " " + l.text[i+1:]
		case !xdm.IsChar(r):
			return l.errorf("the character U+%04X cannot be part of an XML document", r)
		}
	}
	return nil
}

// back makes next give the same line once more.
func (l *lines) back() { l.again = true }

func (l *lines) errorf(format string, args ...any) *xdm.Error {
	err := xdm.Errorf("", format, args...)
	err.Place = xdm.Place{File: l.file, Line: l.number}
	return err
}

// columns returns the trimmed text between two columns, which count from 1 and are both included.
func columns(line string, from, to int) string {
	head := line[:min(to, len(line))]
	if utf8.RuneCountInString(head) < len(head) || (len(head) > 0 && head[len(head)-1] >= utf8.RuneSelf) {
		characters := []rune(line)
		return strings.TrimSpace(string(characters[min(from-1, len(characters)):min(to, len(characters))]))
	}
	return strings.TrimSpace(head[min(from-1, len(head)):])
}

// split cuts text at each separator, and drops blanks around and between the parts.
func split(text, separator string) []string {
	var parts []string
	for part := range strings.SplitSeq(text, separator) {
		if part = strings.TrimSpace(part); part != "" {
			parts = append(parts, part)
		}
	}
	return parts
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
