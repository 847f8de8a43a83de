package serialize

import (
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"

	"github.com/xylem-mediator/xylem/internal/charset"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// flushSize is how much output is gathered for one write.
const flushSize = 64 << 10

// sink is what all methods share: the buffer, the first error, the encoding, character maps and normalization.
type sink struct {
	buffer []byte
	out    io.Writer
	err    error

	// encoder is nil for UTF-8.
	encoder *transform.Writer
	// encodable is nil if the encoding has every character.
	encodable    func(rune) bool
	characterMap map[rune]string
	normalize    func(string) string
}

func newSink(w io.Writer, p Parameters) sink {
	s := sink{out: w, characterMap: p.CharacterMap}
	s.setNormalization(p.NormalizationForm)
	_, decoded := w.(*characters)
	mark := p.ByteOrderMark
	if p.Encoding != "" && !charset.IsUTF8(p.Encoding) {
		target := s.setEncoding(p.Encoding)
		mark = mark && s.encodable == nil || strings.EqualFold(p.Encoding, "UTF-16")
		if target != nil && !decoded {
			s.encoder = transform.NewWriter(w, target.NewEncoder())
			s.out = s.encoder
		}
	}
	if mark && !decoded {
		s.buffer = append(s.buffer, "\uFEFF"...)
	}
	return s
}

func (s *sink) setNormalization(name string) {
	switch name {
	case "", "none":
	case "NFC":
		s.normalize = norm.NFC.String
	case "NFD":
		s.normalize = norm.NFD.String
	case "NFKC":
		s.normalize = norm.NFKC.String
	case "NFKD":
		s.normalize = norm.NFKD.String
	default:
		s.fail(xdm.Errorf("SESU0011", "the normalization form %q is not supported", name))
	}
}

func (s *sink) setEncoding(name string) encoding.Encoding {
	switch strings.ToUpper(name) {
	case "UTF-16", "UTF-16BE":
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case "UTF-16LE":
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	target, err := charset.Lookup(name)
	if err != nil {
		s.fail(xdm.Errorf("SESU0007", "%w", err))
		return nil
	}
	probe, known := target.NewEncoder(), map[rune]bool{}
	s.encodable = func(r rune) bool {
		ok, seen := known[r]
		if !seen {
			_, err := probe.String(string(r))
			ok = err == nil
			known[r] = ok
		}
		return ok
	}
	return target
}

func (s *sink) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// Err returns the first error. After one, nothing more is written.
func (s *sink) Err() error { return s.err }

func (s *sink) canEncode(r rune) bool {
	return s.encodable == nil || r < utf8.RuneSelf || s.encodable(r)
}

// verbatim writes text where no character reference can stand.
func (s *sink) verbatim(text string) {
	if s.encodable != nil {
		for _, r := range text {
			if !s.canEncode(r) {
				s.fail(xdm.Errorf("SERE0008", "the output encoding lacks the character %#U, and it cannot be escaped here", r))
			}
		}
	}
	s.buffer = append(s.buffer, text...)
}

// mapped applies the character map, and passes the stretches of text that it leaves, normalized, to write.
func (s *sink) mapped(text string, write func(string)) {
	start := 0
	if len(s.characterMap) > 0 {
		for i, r := range text {
			if replacement, ok := s.characterMap[r]; ok {
				write(s.normalized(text[start:i]))
				s.verbatim(replacement)
				_, size := utf8.DecodeRuneInString(text[i:])
				start = i + size
			}
		}
	}
	write(s.normalized(text[start:]))
}

func (s *sink) normalized(text string) string {
	if s.normalize == nil {
		return text
	}
	return s.normalize(text)
}

func (s *sink) flushIfFull() {
	if len(s.buffer) >= flushSize {
		s.flush()
	}
}

func (s *sink) flush() {
	if s.err == nil && len(s.buffer) > 0 {
		_, s.err = s.out.Write(s.buffer)
	}
	s.buffer = s.buffer[:0]
}

// Close writes what is buffered and returns the first error.
func (s *sink) Close() error {
	if s.flush(); s.encoder != nil && s.err == nil {
		s.err = s.encoder.Close()
	}
	return s.err
}
