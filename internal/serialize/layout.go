package serialize

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/xylem-mediator/xylem/internal/tempfile"
)

// Marks stand in a draft where white space may go. They are characters that XML forbids.
const (
	markStart = iota + 1
	markEnd
	markLeaf
	markSpace
	markSpaceEnd
)

// What is known of an element once it has ended.
const (
	// kept elements are written as they are, with all below them.
	kept = 1 << iota
	hasChildren
)

const (
	indentation = "  "
	// draftMemory is how much of a draft is held in memory; the rest goes to a temporary file.
	draftMemory = 8 << 20
)

// layout indents. Whether an element has mixed content is known only at its end, so each top-level element is first
// written as a draft with marks, and then copied with white space in place of the marks.
//
// In an element with children, white space that holds a line feed counts as layout, and is replaced.
// Any other text, a single space included, makes the content mixed.
type layout struct {
	sink *sink
	// out is the true destination while the sink writes to the draft.
	out   io.Writer
	draft draft
	// elements has the flags of each element of the draft, in order; open indexes it.
	elements []byte
	open     []int
	// afterNode says that the last thing at the top level was a node other than text.
	afterNode bool
}

func (l *layout) mark(mark byte) { l.sink.buffer = append(l.sink.buffer, mark) }

func (l *layout) flag(flag byte) { l.elements[l.open[len(l.open)-1]] |= flag }

// keep leaves the innermost open element as it is.
func (l *layout) keep() { l.flag(kept) }

func (l *layout) startTopLevelNode() {
	if l.afterNode {
		l.mark('\n')
	}
	l.afterNode = true
}

func (l *layout) startElement(keep bool) {
	if len(l.open) > 0 {
		l.flag(hasChildren)
	} else {
		l.startTopLevelNode()
		l.sink.flush()
		l.out, l.sink.out = l.sink.out, &l.draft
	}
	l.open, l.elements = append(l.open, len(l.elements)), append(l.elements, 0)
	if l.mark(markStart); keep {
		l.keep()
	}
}

func (l *layout) startLeaf() {
	if len(l.open) == 0 {
		l.startTopLevelNode()
		return
	}
	l.flag(hasChildren)
	l.mark(markLeaf)
}

// takes writes a text that may be layout, and reports whether it did.
func (l *layout) takes(text string) bool {
	switch {
	case len(l.open) == 0:
		l.afterNode = false
	case strings.Trim(text, " \t\n") == "" && strings.Contains(text, "\n"):
		l.mark(markSpace)
		l.sink.verbatim(text)
		l.mark(markSpaceEnd)
		return true
	default:
		l.keep()
	}
	return false
}

func (l *layout) endElement(endTag string) {
	l.mark(markEnd)
	l.sink.buffer = append(l.sink.buffer, endTag...)
	if l.open = l.open[:len(l.open)-1]; len(l.open) > 0 {
		return
	}
	l.sink.flush()
	l.sink.out = l.out
	if l.sink.err == nil {
		l.sink.fail(l.copyDraft())
	}
	l.sink.fail(l.draft.Reset())
	l.elements = l.elements[:0]
}

// abandon drops the draft of an element that never ended.
func (l *layout) abandon() {
	if len(l.open) > 0 {
		l.open, l.sink.out, l.sink.buffer = nil, l.out, l.sink.buffer[:0]
		l.sink.fail(l.draft.Reset())
	}
}

func (l *layout) copyDraft() error {
	r := l.draft.reader()
	var open []byte
	next, dropping := 0, false
	indented := func() bool { return len(open) > 0 && open[len(open)-1] == hasChildren }
	newLine := func(depth int) {
		if indented() {
			for l.mark('\n'); depth > 0; depth-- {
				l.sink.buffer = append(l.sink.buffer, indentation...)
			}
		}
	}
	for {
		c, err := r.ReadByte()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case c == markStart:
			newLine(len(open))
			flags := l.elements[next]
			if next++; len(open) > 0 {
				flags |= open[len(open)-1] & kept
			}
			open = append(open, flags)
		case c == markEnd:
			newLine(len(open) - 1)
			open = open[:len(open)-1]
			l.sink.flushIfFull()
		case c == markLeaf:
			newLine(len(open))
		case c == markSpace || c == markSpaceEnd:
			dropping = c == markSpace && indented()
		case !dropping:
			l.mark(c)
		}
	}
}

// draft holds the text of a top-level element, with its marks.
type draft struct{ tempfile.Spool }

func (d *draft) Write(data []byte) (int, error) {
	d.Tail = append(d.Tail, data...)
	return len(data), d.Spill(draftMemory)
}

func (d *draft) reader() io.ByteReader {
	if d.InMemory() {
		return bytes.NewReader(d.Tail)
	}
	return bufio.NewReaderSize(d.Reader(), flushSize)
}
