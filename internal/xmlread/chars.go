package xmlread

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

const (
	letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	digits  = "0123456789"

	// lanes has a 1 in each byte of a word, for tests on eight bytes at once.
	lanes    = 0x0101010101010101
	highBits = 0x80 * lanes
)

// view returns the bytes as a string without copying them.
func view(data []byte) string { return unsafe.String(unsafe.SliceData(data), len(data)) }

func word(data []byte, at int) uint64 { return binary.LittleEndian.Uint64(data[at : at+8]) }

func isSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\n' || c == '\t' || c == '\r') }

// tokenLength returns the length of the run of name characters that text starts with.
func tokenLength(text string) int {
	for i, r := range text {
		if !xdm.IsNameChar(r) && r != ':' {
			return i
		}
	}
	return len(text)
}

// nameLength returns the length of the name that text starts with, or 0.
func nameLength(text string) int {
	if r, _ := utf8.DecodeRuneInString(text); !xdm.IsNameStart(r) && r != ':' {
		return 0
	}
	return tokenLength(text)
}

// plainBytes sets the high bit of each byte that is printable ASCII, a tab or a line feed.
// It may be wrong about the bytes that follow one that is not ASCII.
func plainBytes(w uint64) uint64 {
	return ((w + (0x80-' ')*lanes) | (w+(0x80-'\t')*lanes)&^(w+(0x80-'\n'-1)*lanes)) &^ w
}

// checkCharacters returns the offset of the first character that XML forbids, or -1, and the number of characters.
func checkCharacters(data []byte) (bad, count int) {
	count = len(data)
	for i := 0; i < len(data); {
		rest := data[i:]
		for len(rest) >= 32 && plainBytes(word(rest, 0))&plainBytes(word(rest, 8))&
			plainBytes(word(rest, 16))&plainBytes(word(rest, 24))&highBits == highBits {
			rest = rest[32:]
		}
		i = len(data) - len(rest)
		for end := min(i+32, len(data)); i < end; {
			if data[i]-' ' < utf8.RuneSelf-' ' {
				i++
				continue
			}
			r, size := utf8.DecodeRune(data[i:])
			if !xdm.IsChar(r) || r == utf8.RuneError && size == 1 {
				return i, count
			}
			i, count = i+size, count-size+1
		}
	}
	return -1, count
}

// normalizeLineEnds turns CR LF and CR into LF, in place.
func normalizeLineEnds(data []byte) []byte {
	read := bytes.IndexByte(data, '\r')
	if read < 0 {
		return data
	}
	written := read
	for read < len(data) {
		if read++; read == len(data) || data[read] != '\n' {
			data[written] = '\n'
			written++
		}
		run := bytes.IndexByte(data[read:], '\r')
		if run < 0 {
			run = len(data) - read
		}
		written += copy(data[written:], data[read:read+run])
		read += run
	}
	return data[:written]
}

// reference is a reference to a character, which includes the five predefined entities, or else to an entity.
type reference struct {
	char   rune
	entity string
	length int
}

// readReference reads the reference that text starts with. The place of a fault is left to the caller.
func readReference(text string) (reference, *fault) {
	if strings.HasPrefix(text, "&#") {
		return readCharacterReference(text)
	}
	end := 1 + nameLength(text[1:])
	if end == 1 || !strings.HasPrefix(text[end:], ";") {
		return reference{}, &fault{message: "'&' starts no reference", hint: "write &amp; for the character itself"}
	}
	ref := reference{length: end + 1}
	switch name := text[1:end]; name {
	case "lt":
		ref.char = '<'
	case "gt":
		ref.char = '>'
	case "amp":
		ref.char = '&'
	case "apos":
		ref.char = '\''
	case "quot":
		ref.char = '"'
	default:
		ref.entity = name
	}
	return ref, nil
}

// digitValue returns 16 for a byte that is no hexadecimal digit.
func digitValue(c byte) int {
	switch {
	case c >= '0' && c <= '9':
		return int(c - '0')
	case c|0x20 >= 'a' && c|0x20 <= 'f':
		return int(c|0x20-'a') + 10
	}
	return 16
}

func readCharacterReference(text string) (reference, *fault) {
	start, base := 2, 10
	if strings.HasPrefix(text, "&#x") {
		start, base = 3, 16
	}
	end, code := start, 0
	for ; end < len(text) && digitValue(text[end]) < base; end++ {
		code = min(code*base+digitValue(text[end]), utf8.MaxRune+1)
	}
	if end == start || !strings.HasPrefix(text[end:], ";") {
		return reference{}, &fault{message: "malformed character reference", hint: "write it as &#233; or &#xE9;"}
	}
	if !xdm.IsChar(rune(code)) {
		return reference{}, &fault{message: fmt.Sprintf("%s refers to a character that XML forbids", text[:end+1])}
	}
	return reference{char: rune(code), length: end + 1}, nil
}
