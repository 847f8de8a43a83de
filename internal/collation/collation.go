// Package collation compares and searches strings under the collations of the standard.
package collation

import (
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// The URIs of the collations. UCA takes parameters, as in "?lang=de;strength=primary".
const (
	Codepoint = xdm.FnSpace + "/collation/codepoint"
	HTMLASCII = xdm.FnSpace + "/collation/html-ascii-case-insensitive"
	UCA       = "http://www.w3.org/2013/collation/UCA"
)

// Collation orders strings by their keys. The nil Collation is code-point order. It is safe for concurrent use.
type Collation struct {
	key func(string) string
	// numeric collations read runs of digits as numbers, and so cannot match parts of strings.
	numeric bool
}

// Lookup finds the collation of a URI, which may be relative to base. The URI "" is code-point order.
// The error has the code FOCH0002.
func Lookup(uri, base string) (*Collation, error) {
	if uri == "" || uri == Codepoint {
		return nil, nil
	}
	switch name, parameters, _ := strings.Cut(resolve(uri, base), "?"); name {
	case Codepoint:
		return nil, nil
	case HTMLASCII:
		return &Collation{key: lowerASCII}, nil
	case UCA:
		return lookupUCA(parameters)
	}
	return nil, xdm.Errorf("FOCH0002", "the collation %q is unknown", uri).
		WithHint("to ignore case, use " + UCA + "?strength=secondary")
}

func resolve(uri, base string) string {
	if strings.Contains(uri, ":") {
		return uri
	}
	if parsed, err := url.Parse(base); err == nil {
		if resolved, err := parsed.Parse(uri); err == nil {
			return resolved.String()
		}
	}
	return uri
}

func lowerASCII(s string) string {
	return strings.Map(func(r rune) rune {
		if r >= 'A' && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, s)
}

// Key returns bytes that compare as s does under the collation.
func (c *Collation) Key(s string) string {
	if c == nil {
		return s
	}
	return c.key(s)
}

// Compare returns -1, 0 or 1 as a sorts before, with or after b.
func (c *Collation) Compare(a, b string) int { return strings.Compare(c.Key(a), c.Key(b)) }

// CanSearch reports whether Find, HasPrefix and HasSuffix make sense under the collation.
func (c *Collation) CanSearch() bool { return c == nil || !c.numeric }

// Find returns the byte offsets of the first, shortest part of s that equals part, or -1 twice.
func (c *Collation) Find(s, part string) (start, end int) {
	if c == nil {
		if start = strings.Index(s, part); start < 0 {
			return -1, -1
		}
		return start, start + len(part)
	}
	want, ignorable := c.key(part), c.key("")
	if want == ignorable {
		return 0, 0
	}
	for start, r := range s {
		if c.key(string(r)) == ignorable {
			continue
		}
		if length := c.prefixLength(s[start:], want); length >= 0 {
			return start, start + length
		}
	}
	return -1, -1
}

// HasPrefix reports whether s starts with something that equals part.
func (c *Collation) HasPrefix(s, part string) bool {
	if c == nil {
		return strings.HasPrefix(s, part)
	}
	return c.prefixLength(s, c.key(part)) >= 0
}

// HasSuffix reports whether s ends with something that equals part.
func (c *Collation) HasSuffix(s, part string) bool {
	if c == nil {
		return strings.HasSuffix(s, part)
	}
	want := c.key(part)
	for start := len(s); ; {
		if key := c.key(s[start:]); key == want || start == 0 || len(key) > len(want)+contractionSlack {
			return key == want
		}
		_, size := utf8.DecodeLastRuneInString(s[:start])
		start -= size
	}
}

// contractionSlack is how many bytes a key may shrink when one more character completes a contraction.
const contractionSlack = 8

// prefixLength is the length of the shortest prefix of s that has the wanted key, or -1.
func (c *Collation) prefixLength(s, want string) int {
	for end := 0; ; {
		switch key := c.key(s[:end]); {
		case key == want:
			return end
		case end == len(s) || len(key) > len(want)+contractionSlack:
			return -1
		}
		_, size := utf8.DecodeRuneInString(s[end:])
		end += size
	}
}
