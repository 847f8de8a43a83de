// Package xregex runs the regular expressions of XQuery. It translates them for Go's linear-time engine where
// that can serve, and else for a backtracking one under a time limit.
package xregex

import (
	"regexp"
	"strings"
	"time"

	"github.com/dlclark/regexp2"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/memo"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Regexp is a compiled pattern. It is safe for concurrent use.
type Regexp struct {
	// Literal is set by the flag q.
	Literal bool
	// MatchesEmpty is set if the pattern matches the empty string.
	MatchesEmpty bool
	// Parents has an entry for each group, which is the number of the group around it. Group 0 is the whole match.
	Parents []int

	engine
}

type engine interface {
	// Matches reports whether the pattern matches any part of text.
	Matches(text string) (bool, error)
	// FindAll returns the successive matches. Each has two byte offsets for each group, -1 if it took no part.
	FindAll(text string) ([][]int, error)
}

type flags struct{ dotAll, multiLine, ignoreCase, freeSpacing, literal bool }

type request struct {
	pattern, flags string
	timeLimit      time.Duration
}

var compiled memo.Cache[request, *Regexp]

// Compile compiles a pattern, or finds it among those compiled lately. The time limit is for one text.
func Compile(pattern, flags string, timeLimit time.Duration) (*Regexp, error) {
	r := request{pattern, flags, timeLimit}
	return compiled.Get(r, r.compile)
}

func (r request) translate() (*translator, error) {
	if strings.Trim(r.flags, "smixq") != "" {
		return nil, xdm.Errorf("FORX0001", "%q are not flags of a regular expression", r.flags).WithHint("use s, m, i, x or q")
	}
	has := func(flag string) bool { return strings.Contains(r.flags, flag) }
	return translate(r.pattern, flags{has("s"), has("m"), has("i"), has("x"), has("q")})
}

func (r request) compile() (*Regexp, error) {
	t, err := r.translate()
	if err != nil {
		return nil, err
	}
	result := &Regexp{Literal: t.literal, Parents: t.parents}
	if result.engine, err = r.engineFor(t); err != nil {
		return nil, xdm.Errorf("FORX0002", "the regular expression %s is too complex", xdm.Quote(r.pattern))
	}
	result.MatchesEmpty, err = result.Matches("")
	return result, err
}

func (r request) engineFor(t *translator) (engine, error) {
	if !t.backtracks {
		// This fails for a count above 1000.
		if re, err := regexp.Compile(t.out.String()); err == nil {
			if text, whole := re.LiteralPrefix(); whole && text != "" && len(t.parents) == 1 && !t.anchored {
				return plainText(text), nil
			}
			return linear{re}, nil
		}
	}
	re, err := regexp2.Compile(t.out.String(), regexp2.None)
	if err == nil && r.timeLimit > 0 {
		re.MatchTimeout = r.timeLimit
	}
	return backtracking{re, r.pattern}, err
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
