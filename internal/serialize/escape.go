package serialize

import (
	"fmt"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// escapes is a set of the characters below 64 that need a closer look. So do all from 127 on.
type escapes uint64

const (
	controls    escapes = 1<<32 - 1
	inAttribute         = controls | 1<<'<' | 1<<'>' | 1<<'&' | 1<<'"'
	inText              = inAttribute &^ (1<<'\t' | 1<<'\n' | 1<<'"')
)

// plainWord reports whether the first eight bytes of text are surely written as they are.
func plainWord(text string) bool {
	const lanes = 0x0101010101010101
	_ = text[7]
	w := uint64(text[0]) | uint64(text[1])<<8 | uint64(text[2])<<16 | uint64(text[3])<<24 |
		uint64(text[4])<<32 | uint64(text[5])<<40 | uint64(text[6])<<48 | uint64(text[7])<<56
	angle, quoteOrAmpersand := (w|2*lanes)^'>'*lanes, (w|4*lanes)^'&'*lanes
	return (w|(w+lanes)|(w-' '*lanes)|(angle-lanes)|(quoteOrAmpersand-lanes))&(0x80*lanes) == 0
}

// escape writes text, with references for the characters in the set and for those that would not be read back.
func (w *XMLWriter) escape(text string, set escapes) {
	start := 0
	for i := 0; i < len(text); {
		if len(text)-i >= 8 && plainWord(text[i:]) {
			i += 8
			continue
		}
		for end := min(i+8, len(text)); i < end; {
			if c := text[i]; c < 0x7F && set>>c&1 == 0 {
				i++
				continue
			}
			r, size := utf8.DecodeRuneInString(text[i:])
			if !w.literal(r, size) {
				w.buffer = append(w.buffer, text[start:i]...)
				w.reference(r, size, text)
				start = i + size
			}
			i += size
		}
	}
	w.buffer = append(w.buffer, text[start:]...)
}

// literal reports whether a character beyond ASCII can be written as it is.
func (w *XMLWriter) literal(r rune, size int) bool {
	return r > 0x9F && r != 0x2028 && allowed(r, size) && w.canEncode(r)
}

// allowed reports whether a decoded character may occur in XML 1.0.
func allowed(r rune, size int) bool {
	if r < ' ' {
		return r == '\t' || r == '\n' || r == '\r'
	}
	return r != 0xFFFE && r != 0xFFFF && (r != utf8.RuneError || size > 1)
}

func (w *XMLWriter) reference(r rune, size int, text string) {
	switch {
	case r == '<':
		w.buffer = append(w.buffer, "&lt;"...)
	case r == '>':
		w.buffer = append(w.buffer, "&gt;"...)
	case r == '&':
		w.buffer = append(w.buffer, "&amp;"...)
	case r == '"':
		w.buffer = append(w.buffer, "&quot;"...)
	case allowed(r, size) || w.parameters.Version == "1.1" && r > 0 && r < ' ':
		w.buffer = fmt.Appendf(w.buffer, "&#x%X;", r)
	default:
		w.forbid(r, text)
	}
}

func (w *XMLWriter) forbid(r rune, text string) {
	what := fmt.Sprintf("the character %U", r)
	if r == utf8.RuneError {
		what = "bytes that are not UTF-8"
	}
	w.fail(xdm.Errorf("SERE0006", "the text %.60q holds %s, which XML does not allow", text, what).
		WithHint("correct it at its source, or write the result in another format"))
}

// unescaped writes the text of a comment or processing instruction.
func (w *XMLWriter) unescaped(text string) {
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRuneInString(text[i:])
		if i += size; !allowed(r, size) {
			w.forbid(r, text)
			return
		}
	}
	w.verbatim(w.normalized(text))
}

// cdata writes text as CDATA sections, with references between them for what they cannot hold.
// The last stays open for the text that may follow.
func (w *XMLWriter) cdata(text string) {
	text = w.normalized(text)
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRuneInString(text[i:])
		fits := r < 0x7F && r != '\r' && allowed(r, size) || w.literal(r, size)
		if !fits || r == '>' && w.brackets >= 2 {
			w.settle()
		}
		if fits {
			w.cdataCharacter(text[i : i+size])
		} else {
			w.reference(r, size, text)
		}
		i += size
	}
}

func (w *XMLWriter) cdataCharacter(character string) {
	if w.owed != cdataEnd {
		w.settle()
		w.buffer, w.owed, w.brackets = append(w.buffer, "<![CDATA["...), cdataEnd, 0
	}
	if w.brackets++; character != "]" {
		w.brackets = 0
	}
	w.buffer = append(w.buffer, character...)
}
