// Package charset turns text in other encodings into UTF-8.
//
// Bytes that mean nothing in their encoding come out as invalid UTF-8, never as a substitute character,
// so that whoever checks the result can report the place.
package charset

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/transform"
)

// UTF8 is the name of the encoding that needs no decoding.
const UTF8 = "UTF-8"

const invalid = 0xFF

// Mark returns the encoding that a byte order mark at the start of head announces and the mark's length, or "" and 0.
func Mark(head []byte) (name string, length int) {
	for _, mark := range [...]struct{ bytes, name string }{
		{"\xEF\xBB\xBF", UTF8}, {"\xFF\xFE\x00\x00", "UTF-32LE"}, {"\x00\x00\xFE\xFF", "UTF-32BE"},
		{"\xFF\xFE", "UTF-16LE"}, {"\xFE\xFF", "UTF-16BE"},
	} {
		if bytes.HasPrefix(head, []byte(mark.bytes)) {
			return mark.name, len(mark.bytes)
		}
	}
	return "", 0
}

func fold(name string) string {
	return strings.ToLower(strings.ReplaceAll(strings.ReplaceAll(name, "-", ""), "_", ""))
}

// IsUTF8 reports whether name is a spelling of UTF-8.
func IsUTF8(name string) bool { return fold(name) == "utf8" }

// IsWide reports whether name is an encoding in which no character takes a single byte.
func IsWide(name string) bool { return wideDecoder(name).width > 0 }

// Lookup finds an encoding by its IANA name or by a label that browsers know.
func Lookup(name string) (encoding.Encoding, error) {
	switch fold(name) {
	case "ascii":
		name = "US-ASCII"
	case "latin1":
		name = "ISO-8859-1"
	case "cp949":
		name = "EUC-KR"
	case "cp932":
		name = "Shift_JIS"
	case "cp936":
		name = "GBK"
	}
	if found, err := ianaindex.IANA.Encoding(name); err == nil && found != nil {
		return found, nil
	}
	if found, err := htmlindex.Get(name); err == nil && found != encoding.Replacement {
		return found, nil
	}
	return nil, fmt.Errorf("the encoding %q is not known", name)
}

// NewReader decodes r, which holds no byte order mark, from the named encoding.
func NewReader(r io.Reader, name string) (io.Reader, error) {
	if IsUTF8(name) {
		return r, nil
	}
	if decoder := wideDecoder(name); decoder.width > 0 {
		return transform.NewReader(r, decoder), nil
	}
	found, err := Lookup(name)
	if err != nil {
		return nil, err
	}
	return transform.NewReader(r, strict{found.NewDecoder()}), nil
}

// strict spoils the U+FFFD that a decoder of x/text writes for bytes it does not know.
type strict struct{ transform.Transformer }

func (s strict) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	written, read, err = s.Transformer.Transform(dst, src, atEOF)
	for rest := dst[:written]; ; {
		at := bytes.Index(rest, []byte("\uFFFD"))
		if at < 0 {
			return written, read, err
		}
		rest[at] = invalid
		rest = rest[at:]
	}
}

// wide decodes UTF-16 and UTF-32, in which U+FFFD is a character like any other.
type wide struct {
	transform.NopResetter
	width  int
	little bool
}

func wideDecoder(name string) wide {
	switch fold(name) {
	case "utf16", "utf16be", "ucs2", "iso10646ucs2":
		return wide{width: 2}
	case "utf16le", "unicode":
		return wide{width: 2, little: true}
	case "utf32", "utf32be", "ucs4", "iso10646ucs4":
		return wide{width: 4}
	case "utf32le":
		return wide{width: 4, little: true}
	}
	return wide{}
}

func (w wide) unit(src []byte) (r rune) {
	for i := range w.width {
		if w.little {
			r |= rune(src[i]) << (8 * i)
		} else {
			r = r<<8 | rune(src[i])
		}
	}
	return r
}

// decode returns the first character of src, -1 if it is invalid, and a size of 0 if src ends within it.
func (w wide) decode(src []byte) (r rune, size int) {
	if len(src) < w.width {
		return -1, 0
	}
	r = w.unit(src)
	if w.width == 4 || !utf16.IsSurrogate(r) {
		return r, w.width
	}
	if len(src) < 4 {
		return -1, 0
	}
	if r = utf16.DecodeRune(r, w.unit(src[2:])); r == utf8.RuneError {
		return -1, 2
	}
	return r, 4
}

func (w wide) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		r, size := w.decode(src[read:])
		switch {
		case size == 0 && !atEOF:
			return written, read, transform.ErrShortSrc
		case len(dst)-written < utf8.UTFMax:
			return written, read, transform.ErrShortDst
		case utf8.ValidRune(r):
			written += utf8.EncodeRune(dst[written:], r)
		default:
			dst[written] = invalid
			written++
		}
		read += max(size, 1)
	}
	return written, read, nil
}
