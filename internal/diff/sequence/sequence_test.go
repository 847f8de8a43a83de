package sequence

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func checkLinks(t *testing.T, a, b []int, links []Link) {
	t.Helper()
	last := Link{-1, -1}
	for _, link := range links {
		if link.A <= last.A || link.B <= last.B || a[link.A] != b[link.B] {
			t.Fatalf("link %v after %v does not rise or joins unequal tokens", link, last)
		}
		last = link
	}
}

// longestCommon is the textbook table.
func longestCommon(a, b []int) int {
	row := make([]int, len(b)+1)
	for _, token := range a {
		above := slices.Clone(row)
		for j := range b {
			row[j+1] = max(row[j], above[j+1])
			if token == b[j] {
				row[j+1] = above[j] + 1
			}
		}
	}
	return row[len(b)]
}

func randomTokens(random *rand.Rand, length, distinct int) []int {
	tokens := make([]int, length)
	for i := range tokens {
		tokens[i] = random.IntN(distinct)
	}
	return tokens
}

func TestPermutationsKeepALongestCommonSubsequence(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		a := randomTokens(random, random.IntN(20), 1+random.IntN(60))
		b := slices.Clone(a)
		random.Shuffle(len(b), func(i, j int) { b[i], b[j] = b[j], b[i] })
		b = b[:len(b)-random.IntN(len(b)/4+1)]
		links := Align(a, b)
		checkLinks(t, a, b, links)
		if want := longestCommon(a, b); len(links) != want {
			t.Fatalf("%v and %v: %d links, want %d", a, b, len(links), want)
		}
	}
}

func TestMoreEditsThanTheWindow(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, distinct := range []int{1, 2, 50, 1 << 20} {
		a := randomTokens(random, 50_000, distinct)
		b := slices.Clone(a)
		const edits = 4 * window
		for _, i := range random.Perm(len(b))[:edits] {
			b[i] = -1
		}
		links := Align(a, b)
		checkLinks(t, a, b, links)
		if want := len(a) - edits; len(links) != want {
			t.Errorf("%d distinct tokens: %d links, want %d", distinct, len(links), want)
		}
	}
}

func TestUnrelatedSequences(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 100 {
		a, b := randomTokens(random, random.IntN(900), 300), randomTokens(random, random.IntN(900), 300)
		checkLinks(t, a, b, Align(a, b))
	}
}
