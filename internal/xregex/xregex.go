// Package xregex runs the regular expressions of XQuery. It translates them for Go's linear-time engine where
// that can serve, and else for a backtracking one under a time limit.
package xregex

import (
	"regexp"
	"strings"
	"time"

	"github.com/dlclark/regexp2"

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
		if rest, ok := strings.CutPrefix(t.out.String(), t.lastSet.String()); ok && (rest == "" || rest == "+") {
			return newOneClass(t.lastSet, rest == "+"), nil
		}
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
