package files

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/charset"
)

const (
	westernCodePage = "windows-1252"
	// guessWindow is how much text the guess rests on, from the first byte that is not ASCII.
	guessWindow = 64 << 10
)

// GuessText is Text for files that people save from spreadsheets and editors. Where no encoding is marked or named,
// and the text is not UTF-8 but looks Western European, it is read as windows-1252, and warn is told so.
func GuessText(r io.Reader, name, encoding string, warn func(message string)) (io.Reader, error) {
	buffered := bufio.NewReaderSize(r, guessWindow)
	head, err := buffered.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if marked, _ := charset.Mark(head); marked != "" || encoding != "" || unmarkedUTF16(head) != "" {
		return Text(buffered, name, encoding)
	}
	return Text(&guesser{in: buffered, name: name, warn: warn}, name, charset.UTF8)
}

// guesser passes ASCII through, and chooses an encoding at the first byte that is not.
type guesser struct {
	in     *bufio.Reader
	name   string
	warn   func(string)
	lines  int
	chosen io.Reader
}

func (g *guesser) Read(buffer []byte) (int, error) {
	if g.chosen != nil {
		return g.chosen.Read(buffer)
	}
	if _, err := g.in.Peek(1); err != nil || len(buffer) == 0 {
		return 0, err
	}
	ready, _ := g.in.Peek(min(g.in.Buffered(), len(buffer)))
	if end := slices.IndexFunc(ready, isHigh); end != 0 {
		if end > 0 {
			ready = ready[:end]
		}
		g.lines += bytes.Count(ready, []byte{'\n'})
		return g.in.Discard(copy(buffer, ready))
	}
	if err := g.choose(); err != nil {
		return 0, err
	}
	return g.chosen.Read(buffer)
}

func (g *guesser) choose() (err error) {
	window, err := g.in.Peek(guessWindow)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if !looksWestern(window) {
		g.chosen = g.in
		return nil
	}
	g.warn(fmt.Sprintf("%s:%d: the text is not UTF-8, so it is read as %s; if that is wrong, give the source an encoding, or save it as UTF-8",
		g.name, g.lines+1, westernCodePage))
	g.chosen, err = charset.NewReader(g.in, westernCodePage)
	return err
}

// looksWestern reports whether the high bytes are accents among ASCII letters. Whole words of them are another
// script, and a text that holds some UTF-8 is damaged or mixed: neither is guessed at.
func looksWestern(text []byte) bool {
	if r, size := utf8.DecodeRune(text); r != utf8.RuneError || size > 1 {
		return false
	}
	var alone, inRuns, valid int
	for len(text) > 0 {
		end := slices.IndexFunc(text, func(c byte) bool { return !isHigh(c) })
		if end < 0 {
			end = len(text)
		}
		switch {
		case end == 0:
		case utf8.Valid(text[:end]):
			valid++
		case end <= 2:
			alone++
		default:
			inRuns++
		}
		text = text[max(end, 1):]
	}
	return alone > 10*valid && alone > 4*inRuns
}

func isHigh(c byte) bool { return c >= utf8.RuneSelf }
