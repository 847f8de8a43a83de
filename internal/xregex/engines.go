package xregex

import (
	"regexp"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/dlclark/regexp2"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// oneClass is a pattern that matches one character of a set, or, if repeated, a run of them, such as \s+.
type oneClass struct {
	set      charSet
	ascii    [utf8.RuneSelf]bool
	repeated bool
}

func newOneClass(set charSet, repeated bool) *oneClass {
	c := &oneClass{set: set, repeated: repeated}
	for r := range c.ascii {
		c.ascii[r] = set.contains(rune(r))
	}
	return c
}

func (c *oneClass) has(r rune) bool {
	if r < utf8.RuneSelf {
		return c.ascii[r]
	}
	return c.set.contains(r)
}

func (c *oneClass) Matches(text string) (bool, error) { return strings.ContainsFunc(text, c.has), nil }

func (c *oneClass) FindAll(text string) ([][]int, error) {
	offsets := make([]int, 0, 16)
	for at := 0; at < len(text); {
		r, size := utf8.DecodeRuneInString(text[at:])
		switch {
		case !c.has(r):
		case c.repeated && len(offsets) > 0 && offsets[len(offsets)-1] == at:
			offsets[len(offsets)-1] += size
		default:
			offsets = append(offsets, at, at+size)
		}
		at += size
	}
	matches := make([][]int, len(offsets)/2)
	for i := range matches {
		matches[i] = offsets[2*i : 2*i+2]
	}
	return matches, nil
}

// plainText is a pattern that matches one string.
type plainText string

func (p plainText) Matches(text string) (bool, error) { return strings.Contains(text, string(p)), nil }

func (p plainText) FindAll(text string) ([][]int, error) {
	matches := make([][]int, strings.Count(text, string(p)))
	offsets := make([]int, 0, 2*len(matches))
	at := 0
	for i := range matches {
		at += strings.Index(text[at:], string(p)) + len(p)
		offsets = append(offsets, at-len(p), at)
		matches[i] = offsets[2*i : 2*i+2]
	}
	return matches, nil
}

type linear struct{ re *regexp.Regexp }

func (l linear) Matches(text string) (bool, error) { return l.re.MatchString(text), nil }

func (l linear) FindAll(text string) ([][]int, error) {
	return l.re.FindAllStringSubmatchIndex(text, -1), nil
}

type backtracking struct {
	re      *regexp2.Regexp
	pattern string
}

// tooSlow stands for any error of the engine, since a timeout is its only one.
func (b backtracking) tooSlow() error {
	return &limits.Exceeded{
		Setting: "regex-time", Limit: b.re.MatchTimeout,
		What: "the regular expression " + xdm.Quote(b.pattern) + " takes too long",
	}
}

func (b backtracking) Matches(text string) (bool, error) {
	found, err := b.re.MatchString(text)
	if err != nil {
		return false, b.tooSlow()
	}
	return found, nil
}

func (b backtracking) FindAll(text string) ([][]int, error) {
	// The engine counts characters, not bytes.
	offsets := make([]int, 0, len(text)+1)
	for offset := range text {
		offsets = append(offsets, offset)
	}
	offsets = append(offsets, len(text))
	var matches [][]int
	started := time.Now()
	match, err := b.re.FindStringMatch(text)
	for ; match != nil && time.Since(started) < b.re.MatchTimeout; match, err = b.re.FindNextMatch(match) {
		var bounds []int
		for _, group := range match.Groups() {
			if len(group.Captures) == 0 {
				bounds = append(bounds, -1, -1)
			} else {
				bounds = append(bounds, offsets[group.Index], offsets[group.Index+group.Length])
			}
		}
		matches = append(matches, bounds)
	}
	if err != nil || match != nil {
		return nil, b.tooSlow()
	}
	return matches, nil
}
