package xdm

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// EscapeName makes any text an NCName, as SQL/XML does: a character that XML forbids there is written _x0020_, and so
// is the underscore of a text that looks like such an escape. The empty text becomes "_".
func EscapeName(text string) string {
	if text == "" {
		return "_"
	}
	var name strings.Builder
	for i, r := range text {
		allowed := r != ':' && IsNameChar(r) && (i > 0 || IsNameStart(r))
		switch {
		case allowed && !startsWithEscape(text[i:]):
			name.WriteRune(r)
		case r > 0xFFFF:
			fmt.Fprintf(&name, "_x%06X_", r)
		default:
			fmt.Fprintf(&name, "_x%04X_", r)
		}
	}
	return name.String()
}

// UnescapeName returns the text that EscapeName made a name of.
func UnescapeName(name string) string {
	return regexp.MustCompile(`_x[0-9A-F]{4,6}_`).ReplaceAllStringFunc(name, func(escape string) string {
		code, _ := strconv.ParseInt(strings.Trim(escape, "_x"), 16, 32)
		return string(rune(code))
	})
}

func startsWithEscape(text string) bool {
	digits, ok := strings.CutPrefix(text, "_x")
	rest := strings.TrimLeft(digits, "0123456789ABCDEFabcdef")
	return ok && len(digits)-len(rest) >= 4 && strings.HasPrefix(rest, "_")
}
