package jsonio

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// A backslash and a letter of escapeLetters stands for the character at the same place in escapedCharacters.
const escapeLetters, escapedCharacters = `"\/bfnrt`, "\"\\/\b\f\n\r\t"

// NextCharacter decodes the start of the text of a string. The character may be an unpaired surrogate.
// The size is 0 if the text starts with an invalid escape.
func NextCharacter(text string) (r rune, size int) {
	if text[0] != '\\' {
		return utf8.DecodeRuneInString(text)
	}
	if unit, ok := codeUnit(text); ok {
		low, _ := codeUnit(text[6:])
		if pair := utf16.DecodeRune(unit, low); pair != utf8.RuneError {
			return pair, 12
		}
		return unit, 6
	}
	if len(text) > 1 {
		if i := strings.IndexByte(escapeLetters, text[1]); i >= 0 {
			return rune(escapedCharacters[i]), 2
		}
	}
	return 0, 0
}

func codeUnit(text string) (rune, bool) {
	if len(text) < 6 || !strings.HasPrefix(text, `\u`) {
		return 0, false
	}
	unit, err := strconv.ParseUint(text[2:6], 16, 16)
	return rune(unit), err == nil
}

// IsControl reports whether r is a control character, which is always written as an escape.
func IsControl(r rune) bool { return r < ' ' || 0x7F <= r && r <= 0x9F }

// AppendEscape writes the shortest escape of a character.
func AppendEscape(out []byte, r rune) []byte {
	if i := strings.IndexRune(escapedCharacters, r); i >= 0 {
		return append(out, '\\', escapeLetters[i])
	}
	if high, low := utf16.EncodeRune(r); high != utf8.RuneError {
		return fmt.Appendf(out, `\u%04X\u%04X`, high, low)
	}
	return fmt.Appendf(out, `\u%04X`, r)
}

// AppendCharacter writes a character of a string, escaped where the standard's serialization asks for that.
func AppendCharacter(out []byte, r rune) []byte {
	if r == '"' || r == '\\' || r == '/' || IsControl(r) {
		return AppendEscape(out, r)
	}
	return utf8.AppendRune(out, r)
}
