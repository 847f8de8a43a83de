package report

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/diff/sequence"
	"github.com/xylem-mediator/xylem/internal/limits"
)

const (
	// longestWord is the length above which a run of letters, such as a protein sequence, is compared letter by letter.
	longestWord = 40
	// longText is the length above which texts are first compared by passages.
	longText = 64 << 10
	// longestRewrite is the length above which a stretch with no passage in common counts as replaced.
	longestRewrite = 256 << 10
)

// hunk is a stretch of two texts: what both say, and then what only the old and only the new one says.
type hunk struct{ same, removed, added string }

// compareWords splits two texts into hunks. It does not report a lone space or letter as common to two changed passages.
func compareWords(before, after string, meter *limits.Meter) []hunk {
	var hunks []hunk
	// The open hunk is before[start:split], before[split:end] and after[splitAfter:endAfter].
	var start, split, end, splitAfter, endAfter int
	closeHunk := func() {
		hunks = append(hunks, hunk{before[start:split], before[split:end], after[splitAfter:endAfter]})
	}
	for _, r := range sharedRuns(before, after, meter) {
		from, to := r.A, r.A+r.length
		atEdge := r.A == 0 && r.B == 0 || to == len(before) && r.B+r.length == len(after)
		if !atEdge && utf8.RuneCountInString(strings.TrimSpace(before[from:to])) <= 1 {
			continue
		}
		if end, endAfter = from, r.B; end > 0 || endAfter > 0 {
			closeHunk()
		}
		start, split, splitAfter = from, to, r.B+r.length
	}
	end, endAfter = len(before), len(after)
	closeHunk()
	return hunks
}

// run is so many bytes that two texts share, from an offset in each.
type run struct {
	sequence.Link
	length int
}

func (r run) end() sequence.Link { return sequence.Link{A: r.A + r.length, B: r.B + r.length} }

// extend adds a run, or lengthens the last one.
func extend(runs []run, next run) []run {
	switch last := len(runs) - 1; {
	case next.length == 0:
	case last >= 0 && runs[last].end() == next.Link:
		runs[last].length += next.length
	default:
		runs = append(runs, next)
	}
	return runs
}

// sharedRuns compares long texts passage by passage, and then only the passages that differ word by word.
func sharedRuns(before, after string, meter *limits.Meter) (runs []run) {
	var anchors []run
	if min(len(before), len(after)) > longText {
		anchors = align(nil, passages(before), passages(after), sequence.Link{})
	}
	var done sequence.Link
	for _, anchor := range append(anchors, run{Link: sequence.Link{A: len(before), B: len(after)}}) {
		if a, b := before[done.A:anchor.A], after[done.B:anchor.B]; a != "" && b != "" && max(len(a), len(b)) <= longestRewrite {
			meter.Take(max(len(a), len(b)) * sequence.BytesPerToken)
			runs = align(runs, words(a), words(b), done)
		}
		runs, done = extend(runs, anchor), anchor.end()
	}
	return runs
}

// align adds the runs of two texts that are cut into tokens, and that start at the given offsets.
func align(runs []run, a, b []string, start sequence.Link) []run {
	offsetsA, offsetsB := offsets(a, start.A), offsets(b, start.B)
	for _, link := range sequence.Align(a, b) {
		runs = extend(runs, run{sequence.Link{A: offsetsA[link.A], B: offsetsB[link.B]}, len(a[link.A])})
	}
	return runs
}

func offsets(tokens []string, start int) []int {
	at := make([]int, len(tokens))
	for i, token := range tokens {
		at[i], start = start, start+len(token)
	}
	return at
}

// passages cuts a text where its last 64 bytes say so, and not inside a word. Thus two texts are cut alike again soon
// after a change.
func passages(text string) (cut []string) {
	const shortest, longest = 2 * longestWord, 4 << 10
	start, lastSpace, recent := 0, 0, uint64(0)
	for i := range len(text) {
		if text[i] <= ' ' {
			lastSpace = i
		}
		parts := lastSpace == i || i-lastSpace > shortest && utf8.RuneStart(text[i])
		if parts && i-start >= shortest && (recent>>59 == 0 || i-start >= longest) {
			cut, start = append(cut, text[start:i]), i
		}
		// A byte counts until it is shifted out. The multiplier, 2^64 over the golden ratio, spreads it over all bits.
		recent = recent<<1 + uint64(text[i])*0x9e3779b97f4a7c15
	}
	return append(cut, text[start:])
}

// words cuts a text into runs of letters and digits, and single other characters.
func words(text string) []string {
	var tokens []string
	for text != "" {
		length := len(text) - len(strings.TrimLeftFunc(text, inWord))
		switch {
		case length == 0:
			_, length = utf8.DecodeRuneInString(text)
			tokens = append(tokens, text[:length])
		case utf8.RuneCountInString(text[:length]) > longestWord:
			tokens = append(tokens, strings.Split(text[:length], "")...)
		default:
			tokens = append(tokens, text[:length])
		}
		text = text[length:]
	}
	return tokens
}

// inWord is false for the scripts that put no spaces between words.
func inWord(r rune) bool {
	if r < utf8.RuneSelf {
		return unicode.IsLetter(r) || unicode.IsDigit(r)
	}
	return unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) && !unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana)
}

// mostlyShared reports whether marking the differences is easier to read than the two texts whole.
func mostlyShared(hunks []hunk) bool {
	same, removed, added := 0, 0, 0
	for _, h := range hunks {
		same, removed, added = same+len(h.same), removed+len(h.removed), added+len(h.added)
	}
	return same > 0 && same >= min(removed, added)/2
}
