package report

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/diff/sequence"
)

// longestWord is the length above which a run of letters, such as a protein sequence, is compared letter by letter.
const longestWord = 40

// hunk is a stretch of two texts: what both say, and then what only the old and only the new one says.
type hunk struct{ same, removed, added string }

// compareWords splits two texts into hunks. It does not report a lone space or letter as common to two changed passages.
func compareWords(before, after string) []hunk {
	a, b := words(before), words(after)
	var hunks []hunk
	// The open hunk is before[start:split], before[split:end] and after[splitAfter:endAfter].
	var start, split, end, splitAfter, endAfter int
	closeHunk := func() {
		hunks = append(hunks, hunk{before[start:split], before[split:end], after[splitAfter:endAfter]})
	}
	offsetsA, offsetsB := offsets(a), offsets(b)
	for _, r := range runs(sequence.Align(a, b)) {
		from, to := offsetsA[r.A], offsetsA[r.A+r.length]
		atEdge := r.A == 0 && r.B == 0 || to == len(before) && r.B+r.length == len(b)
		if !atEdge && utf8.RuneCountInString(strings.TrimSpace(before[from:to])) <= 1 {
			continue
		}
		if end, endAfter = from, offsetsB[r.B]; end > 0 || endAfter > 0 {
			closeHunk()
		}
		start, split, splitAfter = from, to, offsetsB[r.B+r.length]
	}
	end, endAfter = len(before), len(after)
	closeHunk()
	return hunks
}

// run is a stretch of links that follow each other on both sides.
type run struct {
	sequence.Link
	length int
}

func runs(links []sequence.Link) []run {
	var found []run
	for _, link := range links {
		if last := len(found) - 1; last >= 0 && link == (sequence.Link{A: found[last].A + found[last].length, B: found[last].B + found[last].length}) {
			found[last].length++
		} else {
			found = append(found, run{link, 1})
		}
	}
	return found
}

func offsets(tokens []string) []int {
	at := make([]int, len(tokens)+1)
	for i, token := range tokens {
		at[i+1] = at[i] + len(token)
	}
	return at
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
