// Package sequence aligns two sequences of tokens, siblings or words, in close to linear time.
package sequence

import "sort"

// Link joins an index of the first sequence to an index of the second.
type Link struct{ A, B int }

// BytesPerToken is about the memory that Align needs for each token of its first sequence.
const BytesPerToken = 128

// LongestRising returns a longest subsequence of links in which B rises.
func LongestRising(links []Link) []Link {
	// ends[k] is the link with the least B that ends a rising subsequence of length k+1.
	var ends []int
	previous := make([]int, len(links))
	for i, link := range links {
		k := len(ends)
		if k > 0 && links[ends[k-1]].B >= link.B {
			k = sort.Search(k, func(k int) bool { return links[ends[k]].B >= link.B })
			ends[k] = i
		} else {
			ends = append(ends, i)
		}
		if k > 0 {
			previous[i] = ends[k-1]
		}
	}
	rising := make([]Link, len(ends))
	for k := len(ends) - 1; k >= 0; k-- {
		rising[k] = links[ends[k]]
		if k > 0 {
			ends[k-1] = previous[ends[k]]
		}
	}
	return rising
}

// Align returns links between equal tokens that rise on both sides and leave few edits. They are the fewest
// where no token repeats or at most window edits are needed. Where each side has tokens to spare, replacing
// one counts as one edit.
func Align[T comparable](a, b []T) []Link {
	var links []Link
	start := 0
	for ; start < min(len(a), len(b)) && a[start] == b[start]; start++ {
		links = append(links, Link{start, start})
	}
	endA, endB := len(a), len(b)
	for endA > start && endB > start && a[endA-1] == b[endB-1] {
		endA, endB = endA-1, endB-1
	}
	if endA > start && endB > start {
		links = alignMiddle(links, a[:endA], b[:endB], Link{start, start})
	}
	for ; endA < len(a); endA, endB = endA+1, endB+1 {
		links = append(links, Link{endA, endB})
	}
	return links
}

// alignMiddle appends the links of a and b from the indexes in start on.
func alignMiddle[T comparable](links []Link, a, b []T, start Link) []Link {
	unique, repeats, substitute := survey(a, b, start)
	anchors := LongestRising(unique)
	if !repeats {
		return append(links, anchors...)
	}
	if whole, reached := advance(links, a, b, start, substitute); reached == (Link{len(a), len(b)}) {
		return whole
	}
	for _, anchor := range append(anchors, Link{len(a), len(b)}) {
		for start.A < anchor.A && start.B < anchor.B {
			links, start = advance(links, a[:anchor.A], b[:anchor.B], start, substitute)
		}
		if anchor.A < len(a) {
			links = append(links, anchor)
		}
		start = Link{anchor.A + 1, anchor.B + 1}
	}
	return links
}

// survey links the tokens that each side has once. It also reports whether a token that both sides have repeats,
// and whether each side has more of some token than the other.
func survey[T comparable](a, b []T, start Link) (unique []Link, repeats, bothSpare bool) {
	type tally struct{ inA, inB, lastInB int }
	tallies := make(map[T]tally, len(a)-start.A)
	for _, token := range a[start.A:] {
		tallies[token] = tally{inA: tallies[token].inA + 1}
	}
	shared := 0
	for j := start.B; j < len(b); j++ {
		t, inA := tallies[b[j]]
		if !inA {
			continue
		}
		t.inB, t.lastInB = t.inB+1, j
		tallies[b[j]] = t
		repeats = repeats || t.inA > 1 || t.inB > 1
		if t.inB <= t.inA {
			shared++
		}
	}
	for i := start.A; i < len(a); i++ {
		if t := tallies[a[i]]; t.inA == 1 && t.inB == 1 {
			unique = append(unique, Link{i, t.lastInB})
		}
	}
	return unique, repeats, shared < len(a)-start.A && shared < len(b)-start.B
}
