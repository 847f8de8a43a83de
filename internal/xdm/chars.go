package xdm

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// IsChar reports whether XML 1.0 allows r in a document.
func IsChar(r rune) bool {
	return r >= 0x20 && r <= 0xD7FF || r == '\t' || r == '\n' || r == '\r' ||
		r >= 0xE000 && r <= 0xFFFD || r >= 0x10000 && r <= unicode.MaxRune
}

// IsSpace reports whether r is XML white space.
func IsSpace(r rune) bool { return r == ' ' || r == '\n' || r == '\t' || r == '\r' }

// NameStartChars are the characters that can begin an NCName.
var NameStartChars = &unicode.RangeTable{
	R16: []unicode.Range16{
		{Lo: 'A', Hi: 'Z', Stride: 1},
		{Lo: '_', Hi: '_', Stride: 1},
		{Lo: 'a', Hi: 'z', Stride: 1},
		{Lo: 0xC0, Hi: 0xD6, Stride: 1},
		{Lo: 0xD8, Hi: 0xF6, Stride: 1},
		{Lo: 0xF8, Hi: 0x2FF, Stride: 1},
		{Lo: 0x370, Hi: 0x37D, Stride: 1},
		{Lo: 0x37F, Hi: 0x1FFF, Stride: 1},
		{Lo: 0x200C, Hi: 0x200D, Stride: 1},
		{Lo: 0x2070, Hi: 0x218F, Stride: 1},
		{Lo: 0x2C00, Hi: 0x2FEF, Stride: 1},
		{Lo: 0x3001, Hi: 0xD7FF, Stride: 1},
		{Lo: 0xF900, Hi: 0xFDCF, Stride: 1},
		{Lo: 0xFDF0, Hi: 0xFFFD, Stride: 1},
	},
	R32:         []unicode.Range32{{Lo: 0x10000, Hi: 0xEFFFF, Stride: 1}},
	LatinOffset: 5,
}

// NameTailChars are the further characters that an NCName can have after its first.
var NameTailChars = &unicode.RangeTable{
	R16: []unicode.Range16{
		{Lo: '-', Hi: '.', Stride: 1},
		{Lo: '0', Hi: '9', Stride: 1},
		{Lo: 0xB7, Hi: 0xB7, Stride: 1},
		{Lo: 0x300, Hi: 0x36F, Stride: 1},
		{Lo: 0x203F, Hi: 0x2040, Stride: 1},
	},
	LatinOffset: 3,
}

// IsNameStart reports whether r can begin an NCName. The colon cannot.
func IsNameStart(r rune) bool {
	if r < utf8.RuneSelf {
		return r|0x20 >= 'a' && r|0x20 <= 'z' || r == '_'
	}
	return unicode.Is(NameStartChars, r)
}

// IsNameChar reports whether r can occur in an NCName. The colon cannot.
func IsNameChar(r rune) bool { return IsNameStart(r) || unicode.Is(NameTailChars, r) }

// IsNCName reports whether s is a name without a colon.
func IsNCName(s string) bool { return IsName(s) && !strings.Contains(s, ":") }

// IsName reports whether s is an XML name, in which colons may stand anywhere.
func IsName(s string) bool {
	first, _ := utf8.DecodeRuneInString(s)
	return (first == ':' || IsNameStart(first)) && IsNmtoken(s)
}

// IsNmtoken reports whether s is one or more name characters or colons.
func IsNmtoken(s string) bool {
	for _, r := range s {
		if r != ':' && !IsNameChar(r) {
			return false
		}
	}
	return s != "" && utf8.ValidString(s)
}

// SplitQName splits a lexical QName, and reports whether it is well-formed.
func SplitQName(s string) (prefix, local string, ok bool) {
	prefix, local, prefixed := strings.Cut(s, ":")
	if !prefixed {
		return "", s, IsNCName(s)
	}
	return prefix, local, IsNCName(prefix) && IsNCName(local)
}

// TrimSpace removes XML white space from both ends of s.
func TrimSpace(s string) string {
	for s != "" && IsSpace(rune(s[0])) {
		s = s[1:]
	}
	for s != "" && IsSpace(rune(s[len(s)-1])) {
		s = s[:len(s)-1]
	}
	return s
}

// Fields splits s at runs of XML white space.
func Fields(s string) []string { return strings.FieldsFunc(s, IsSpace) }

// CollapseSpace trims s and turns each run of XML white space into one space.
func CollapseSpace(s string) string {
	s = TrimSpace(s)
	for i := range len(s) {
		if s[i] <= ' ' && IsSpace(rune(s[i])) && (s[i] != ' ' || s[i+1] == ' ') {
			return strings.Join(Fields(s), " ")
		}
	}
	return s
}
