package xslt

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/suggest"
)

// leastLikeness is how alike the names of two leaves must be for a draft to pair them.
const leastLikeness = 0.4

// Draft proposes a map from the names in two shapes. A target without a likely source gets a comment.
func Draft(from, to *shape.Shape) string {
	sources, targets := leaves(newDocument(from)), leaves(newDocument(to))
	var pairs []pair
	for _, target := range targets {
		for _, source := range sources {
			if score := source.score(target); score > 0 && source.hasText() && target.hasText() {
				pairs = append(pairs, pair{source, target, score})
			}
		}
	}
	// Leaves tend to come from one kind of record, so a first choice steers the second.
	share := map[*place]float64{}
	first := assign(pairs)
	for _, p := range first {
		share[p.source.record()] += 1 / float64(len(first))
	}
	for i, p := range pairs {
		pairs[i].score += share[p.source.record()]
	}
	chosen := assign(pairs)
	var b strings.Builder
	for _, target := range targets {
		if i := slices.IndexFunc(chosen, func(p pair) bool { return p.target == target }); i >= 0 {
			fmt.Fprintf(&b, "%s -> %s\n", chosen[i].source, target)
		} else if len(chosen) == 0 || chosen[0].target.root() == target.root() {
			note := ""
			if !target.hasText() {
				note = "/... (recursive: map the levels that you need)"
			}
			fmt.Fprintf(&b, "# ? -> %s%s\n", target, note)
		}
	}
	return b.String()
}

type pair struct {
	source, target *leaf
	score          float64
}

// assign takes the best pairs first, and each leaf once.
func assign(pairs []pair) []pair {
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(b.score, a.score) })
	var chosen []pair
	taken := map[*leaf]bool{}
	for _, p := range pairs {
		// A map has one root on each side.
		if !taken[p.source] && !taken[p.target] && p.source.root() == pairs[0].source.root() && p.target.root() == pairs[0].target.root() {
			taken[p.source], taken[p.target], chosen = true, true, append(chosen, p)
		}
	}
	return chosen
}

// leaf is a place that holds a value, with the words of its name and of the names above it.
type leaf struct {
	*place
	own, above []string
	depth      int
}

// leaves returns the places that hold values, and those where a recursion is cut off, in document order.
// Inline markup counts as part of its text.
func leaves(document *place) []*leaf {
	for _, p := range document.unfold() {
		p.parent.children = append(p.parent.children, p)
	}
	var all []*leaf
	var visit func(p *place, above []string, depth int)
	visit = func(p *place, above []string, depth int) {
		own := words(p.name.Local)
		if p.hasText() || p.isRepeat() {
			all = append(all, &leaf{p, own, above, depth})
		}
		for _, child := range p.children {
			if child.element == nil || p.element.Text == nil || isTextless(child.element) {
				visit(child, slices.Concat(above, own), depth+1)
			}
		}
	}
	visit(document, nil, 0)
	return all
}

// isTextless reports whether an element adds nothing to the text around it, so that its attributes need lines of their own.
func isTextless(e *shape.Element) bool {
	return !slices.ContainsFunc(shape.Of(e).Elements(), func(e *shape.Element) bool { return e.Text != nil || e.Partial })
}

func (p *place) root() *place {
	for p.parent.parent != nil {
		p = p.parent
	}
	return p
}

// record returns the outermost list around a place, or nil.
func (p *place) record() *place {
	if lists := p.lists(); len(lists) > 0 {
		return lists[len(lists)-1]
	}
	return nil
}

// score says how likely a source is to feed a target: by their names, then their surroundings, lists and depth.
func (l *leaf) score(target *leaf) float64 {
	likeness := 0.7*overlap(target.own, l.own) + 0.3*overlap(l.own, target.own)
	if strings.Join(l.own, "") == strings.Join(target.own, "") {
		likeness = 1
	}
	if likeness < leastLikeness {
		return 0
	}
	lists := len(l.lists()) - len(target.lists())
	return 10 + likeness + 0.5*overlap(target.above, slices.Concat(l.above, l.own)) - 0.3*float64(max(lists, -lists)) - 0.02*float64(l.depth)
}

// overlap is the share of the words that are among the others. A word that is nearly there counts for less.
func overlap(words, others []string) float64 {
	found := 0.0
	for _, word := range words {
		isShortFor := func(other string) bool {
			return min(len(word), len(other)) >= 3 && (strings.HasPrefix(other, word) || strings.HasPrefix(word, other))
		}
		switch {
		case slices.Contains(others, word):
			found++
		case slices.ContainsFunc(others, isShortFor) || len(word) > 5 && suggest.Nearest(word, others) != "":
			found += 0.7
		}
	}
	return found / float64(max(len(words), 1))
}

// words cuts a name such as GBSeq_update-date into gb, seq, update and date, without a plural s.
func words(name string) []string {
	var spaced []rune
	letters := []rune(name)
	for i, r := range letters {
		startsWord := i > 0 && unicode.IsUpper(r) && (!unicode.IsUpper(letters[i-1]) || i+1 < len(letters) && unicode.IsLower(letters[i+1]))
		if startsWord {
			spaced = append(spaced, ' ')
		}
		spaced = append(spaced, unicode.ToLower(r))
	}
	words := strings.FieldsFunc(string(spaced), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	for i, word := range words {
		if len(word) > 3 && !strings.HasSuffix(word, "ss") {
			words[i] = strings.TrimSuffix(word, "s")
		}
	}
	return words
}
