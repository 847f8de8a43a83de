package main

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"golang.org/x/term"
	"golang.org/x/text/width"

	"github.com/xylem-mediator/xylem"
)

const (
	// progressDelay keeps quick work quiet, and progressPause spaces the updates.
	progressDelay = 500 * time.Millisecond
	progressPause = 100 * time.Millisecond
	// excerptReach is how many characters of a long line are shown on each side of the caret.
	excerptReach = 60
)

// reporter is standard error. It is safe for concurrent use, and clears the progress line before it writes.
type reporter struct {
	mu           sync.Mutex
	w            io.Writer
	terminal     bool
	nextProgress time.Time
	showing      bool
}

func newReporter(w io.Writer) *reporter {
	return &reporter{w: w, terminal: isTerminal(w), nextProgress: time.Now().Add(progressDelay)}
}

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func (r *reporter) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.clearProgress()
	return r.w.Write(p)
}

func (r *reporter) clearProgress() {
	if r.showing {
		fmt.Fprint(r.w, "\r\x1b[K")
		r.showing = false
	}
}

func (r *reporter) endProgress() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.clearProgress()
}

// progress shows how far a task is, on a terminal only. The total is 0 if it is unknown.
func (r *reporter) progress(task string, done, total int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.terminal || time.Now().Before(r.nextProgress) {
		return
	}
	r.nextProgress, r.showing = time.Now().Add(progressPause), true
	if total > 0 {
		fmt.Fprintf(r.w, "\r\x1b[K%.50s: %d of %d (%d%%)", task, done, total, 100*done/total)
	} else {
		fmt.Fprintf(r.w, "\r\x1b[K%.60s: %d", task, done)
	}
}

func (r *reporter) failure(err error) { fmt.Fprint(r, describe("error", xylem.AsError(err))) }

func (r *reporter) warning(warning *xylem.Error) { fmt.Fprint(r, describe("warning", warning)) }

// describe lays out a fault: its place, code and message, the line with a caret, and what to do.
func describe(severity string, e *xylem.Error) string {
	headline := *e
	headline.Hint = ""
	text := severity + ": " + strings.TrimSpace(headline.Error()) + "\n"
	if e.Excerpt != "" && e.Line > 0 {
		number := strconv.Itoa(e.Line)
		line, indent := excerpt(e.Excerpt, e.Column)
		text += fmt.Sprintf("  %s | %s\n", number, line)
		if e.Column > 0 {
			text += fmt.Sprintf("  %*s | %*s^\n", len(number), "", indent, "")
		}
	}
	if e.Hint != "" {
		text += "  hint: " + e.Hint + "\n"
	}
	return text
}

// excerpt returns the part of a line around a column, and how far from the left a terminal shows that column.
func excerpt(line string, column int) (shown string, indent int) {
	characters := []rune(strings.Map(printable, strings.TrimRight(line, "\r")))
	at := min(max(column-1, 0), len(characters))
	before, after := string(characters[:at]), string(characters[at:])
	if len(characters) > 2*excerptReach {
		if at > excerptReach {
			before = "..." + string(characters[at-excerptReach:at])
		}
		if len(characters)-at > excerptReach {
			after = string(characters[at:at+excerptReach]) + "..."
		}
	}
	for _, r := range before {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			indent += 2
		case !unicode.Is(unicode.Mn, r):
			indent++
		}
	}
	return before + after, indent
}

func printable(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}

// resultWriter keeps the progress line out of a result that goes to the same terminal.
type resultWriter struct {
	io.Writer
	report *reporter
}

func (w resultWriter) Write(p []byte) (int, error) {
	w.report.mu.Lock()
	defer w.report.mu.Unlock()
	w.report.clearProgress()
	w.report.nextProgress = time.Now().Add(progressDelay)
	return w.Writer.Write(p)
}
