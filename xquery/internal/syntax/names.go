package syntax

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// ncNameLength is the length in bytes of the name without a colon that text starts with.
func ncNameLength(text string) int {
	for i, r := range text {
		if !xdm.IsNameStart(r) && (i == 0 || !xdm.IsNameChar(r)) {
			return i
		}
	}
	return len(text)
}

// qNameLength is ncNameLength for a name that may have a prefix.
func qNameLength(text string) int {
	prefix := ncNameLength(text)
	if prefix > 0 && startsWithAny(text[prefix:], ":") {
		if local := ncNameLength(text[prefix+1:]); local > 0 {
			return prefix + 1 + local
		}
	}
	return prefix
}

// eqNameLength is qNameLength for a name that may be written Q{uri}local.
func eqNameLength(text string) int {
	if strings.HasPrefix(text, "Q{") {
		if end := strings.IndexByte(text, '}') + 1; end > 0 {
			return end + ncNameLength(text[end:])
		}
	}
	return qNameLength(text)
}
