package infer

import (
	"strings"
	"testing"
)

// folded returns the terms that folding makes of a word, as in "a (bc)+ (d|e)+".
func folded(word string, threshold int) string {
	f := newFolder(threshold, func(int, int, move) {})
	for word != "" {
		rest := strings.TrimLeft(word, word[:1])
		f.add(int(word[0]), len(word)-len(rest))
		word = rest
	}
	f.flush()
	var terms []string
	for _, t := range f.terms {
		var symbols []string
		for _, symbol := range t.symbols {
			symbols = append(symbols, string(rune(symbol)))
		}
		text := "(" + strings.Join(symbols, map[bool]string{true: "|"}[t.choice]) + ")"
		terms = append(terms, text+map[bool]string{true: "+"}[t.repeated])
	}
	return strings.Join(terms, "") + map[bool]string{true: " again"}[f.repeats]
}

// The first cases are the lines of the paper's worked example.
func TestFoldAndTransformationRules(t *testing.T) {
	for _, c := range []struct {
		rules, word string
		threshold   int
		want        string
	}{
		{"R1", "abc", 2, "(abc)"},
		{"R4 F3 F4", "abcbc", 2, "(a)(bc)+"},
		{"R1", "abcbcdd", 2, "(a)(bc)+(d)+"},
		{"R1", "abcbcddef", 2, "(a)(bc)+(d)+(ef)"},
		{"R4 F4", "abcbcddefef", 2, "(a)(bc)+(d)+(ef)+"},
		{"R2 F2", "abcbcddefefdd", 2, "(a)(bc)+(d|e|f)+"},
		{"R1", "abcbcddefefddggg", 2, "(a)(bc)+(d|e|f)+(g)+"},
		{"R3", "abcbcddefefddgggabc", 2, "(a)(bc)+(d|e|f)+(g)+ again"},
		{"R4 F4", "abcbcddefefddgggabcbc", 2, "(a)(bc)+(d|e|f)+(g)+ again"},
		{"F5", "abcacb", 2, "(a|b|c)+"},
		{"R2 within the threshold", "abbcca", 3, "(a|b|c)+"},
		{"R3 at the threshold", "abbcca", 2, "(a)(b)+(c)+ again"},
	} {
		if got := folded(c.word, c.threshold); got != c.want {
			t.Errorf("%s (%s): got %s, want %s", c.word, c.rules, got, c.want)
		}
	}
}
