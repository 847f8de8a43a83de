package xregex

import (
	"cmp"
	_ "embed"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// charSet is a set of characters as ordered ranges that do not touch. Every class is spelled out as one,
// so the engines' own ideas of categories and of case play no part.
type charSet []charRange

type charRange struct{ first, last rune }

func setOf(chars ...rune) charSet {
	set := make(charSet, len(chars))
	for i, r := range chars {
		set[i] = charRange{r, r}
	}
	return union(set)
}

// union also takes lists of ranges that are in no order.
func union(sets ...charSet) charSet {
	all := slices.Concat(sets...)
	slices.SortFunc(all, func(a, b charRange) int { return cmp.Compare(a.first, b.first) })
	merged := all[:0]
	for _, r := range all {
		if n := len(merged) - 1; n >= 0 && r.first <= merged[n].last+1 {
			merged[n].last = max(merged[n].last, r.last)
		} else {
			merged = append(merged, r)
		}
	}
	return merged
}

func (s charSet) complement() charSet {
	var rest charSet
	next := rune(0)
	for _, r := range s {
		if r.first > next {
			rest = append(rest, charRange{next, r.first - 1})
		}
		next = r.last + 1
	}
	if next <= unicode.MaxRune {
		rest = append(rest, charRange{next, unicode.MaxRune})
	}
	return rest
}

func (s charSet) contains(c rune) bool {
	index, _ := slices.BinarySearchFunc(s, c, func(r charRange, c rune) int { return cmp.Compare(r.last, c) })
	return index < len(s) && s[index].first <= c
}

func (s charSet) minus(other charSet) charSet { return union(s.complement(), other).complement() }

// withCaseVariants returns the characters of a range together with their other cases.
func (r charRange) withCaseVariants() charSet {
	set := charSet{r}
	lastCased := rune(unicode.CaseRanges[len(unicode.CaseRanges)-1].Hi)
	for c := r.first; c <= min(r.last, lastCased); c++ {
		for variant := unicode.SimpleFold(c); variant != c; variant = unicode.SimpleFold(variant) {
			set = append(set, charRange{variant, variant})
		}
	}
	return union(set)
}

func fromTables(tables ...*unicode.RangeTable) charSet {
	var set charSet
	add := func(first, last, stride rune) {
		if stride == 1 {
			set = append(set, charRange{first, last})
			return
		}
		for c := first; c <= last; c += stride {
			set = append(set, charRange{c, c})
		}
	}
	for _, table := range tables {
		for _, r := range table.R16 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
		for _, r := range table.R32 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
	}
	return union(set)
}

// multiCharEscape is the set of \s, \d, \w, \i or \c, given the letter in lower case. It is nil for any other.
func multiCharEscape(letter rune) charSet {
	switch letter {
	case 's':
		return setOf(' ', '\t', '\n', '\r')
	case 'd':
		return fromTables(unicode.Nd)
	case 'w':
		return fromTables(unicode.L, unicode.M, unicode.N, unicode.S)
	case 'i':
		return union(fromTables(xdm.NameStartChars), setOf(':'))
	case 'c':
		return union(fromTables(xdm.NameStartChars, xdm.NameTailChars), setOf(':'))
	}
	return nil
}

// blocks has a line for each Unicode block: its name without spaces, then its first and last code point.
//
//go:embed blocks.txt
var blocks string

// property is the set of a category such as "Lu" or a block such as "IsGreek". It is nil for an unknown name.
func property(name string) charSet {
	block, isBlock := strings.CutPrefix(name, "Is")
	if !isBlock {
		if table := unicode.Categories[name]; table != nil && name != "Cs" && name != "LC" {
			return fromTables(table)
		}
		return nil
	}
	var set charSet
	for line := range strings.Lines(blocks) {
		if fields := strings.Fields(line); fields[0] == block {
			first, _ := strconv.ParseInt(fields[1], 16, 32)
			last, _ := strconv.ParseInt(fields[2], 16, 32)
			set = append(set, charRange{rune(first), rune(last)})
		}
	}
	return set
}

// String spells the set in the syntax that both engines share.
func (s charSet) String() string {
	if len(s) == 0 {
		return `[^\x{0}-\x{10FFFF}]`
	}
	if len(s) == 1 && s[0].first == s[0].last {
		return fmt.Sprintf(`\x{%X}`, s[0].first)
	}
	text := []byte{'['}
	for _, r := range s {
		text = fmt.Appendf(text, `\x{%X}-\x{%X}`, r.first, r.last)
	}
	return string(append(text, ']'))
}
