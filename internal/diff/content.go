package diff

import (
	"cmp"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// These bounds keep the pairing by content linear.
const (
	// featureDepth is how far below a node its features are taken from; a deeper subtree is one feature.
	featureDepth = 8
	// featureWords is how many words of one value are features.
	featureWords = 48
	// common is how many siblings may have a feature that is still used to find candidates.
	common = 16
	// shortlist is how many candidates a node is compared with in full.
	shortlist = 4
)

// feature is a value, or a word of a value, under the name that holds it.
type feature struct {
	hash   uint64
	weight int32
	word   bool
}

// features is the set of what a subtree says, sorted by hash.
type features struct {
	list           []feature
	weight, values int
}

func (t *tree) features(i id) features {
	list := t.appendFeatures([]feature{}, i, 0)
	slices.SortFunc(list, func(a, b feature) int { return cmp.Compare(a.hash, b.hash) })
	set := features{list: slices.CompactFunc(list, func(a, b feature) bool { return a.hash == b.hash })}
	for _, f := range set.list {
		set.weight += int(f.weight)
		if !f.word {
			set.values++
		}
	}
	return set
}

func (t *tree) appendFeatures(list []feature, i id, depth int) []feature {
	t.meter.Take(entryBytes)
	this, source := &t.nodes[i], t.at(i)
	switch {
	case t.has(i, sealed):
		return append(list, feature{hash: this.class.Hi, weight: 4 * min(this.weight, 1<<20)})
	case depth == featureDepth || source.Kind() == xdm.ElementKind && this.weight == 1 && depth > 0:
		return append(list, feature{hash: this.class.Hi, weight: 4})
	case depth > 0 && isBlank(source):
		return list
	case source.Kind() != xdm.ElementKind:
		return appendValue(list, source.Parent(), t.value(source))
	}
	for attribute := range t.attributes(source) {
		list = appendValue(list, attribute, attribute.StringValue())
	}
	for child := range t.children(i) {
		list = t.appendFeatures(list, child, depth+1)
	}
	return list
}

// appendValue weighs longer words higher, as they are less likely to be shared by chance.
func appendValue(list []feature, holder *xdm.Node, value string) []feature {
	seed := uint64(holder.NameID()) << 1
	whole := len(list)
	list = append(list, feature{hash: xxh3.HashStringSeed(value, seed), weight: 2})
	for word := range strings.FieldsSeq(value) {
		if len(list)-whole > featureWords {
			break
		}
		list = append(list, feature{hash: xxh3.HashStringSeed(word, seed|1), weight: int32(min(len(word), 8)), word: true})
	}
	return list
}

// likeness is how two sets of features compare.
type likeness struct {
	shared, lighter, heavier int
	// differing counts the values that the side with more of them does not share.
	differing int
}

func compareFeatures(a, b features) likeness {
	if len(a.list) > len(b.list) {
		a, b = b, a
	}
	result := likeness{lighter: min(a.weight, b.weight), heavier: max(a.weight, b.weight), differing: max(a.values, b.values)}
	for _, f := range a.list {
		if _, found := slices.BinarySearchFunc(b.list, f.hash, func(g feature, hash uint64) int { return cmp.Compare(g.hash, hash) }); found {
			result.shared += int(f.weight)
			if !f.word {
				result.differing--
			}
		}
	}
	return result
}

// score is Dice's coefficient.
func (l likeness) score() float64 {
	return 2 * float64(l.shared) / float64(max(1, l.lighter+l.heavier))
}

// alike holds if half of the content is shared, or if one side is nearly all in the other and no small part of it.
func (l likeness) alike() bool {
	return l.score() >= 0.5 || 5*l.shared >= 4*l.lighter && l.score() >= 0.2
}

// candidate is a possible pair, by indexes in family.free.
type candidate struct {
	o, n  int
	score float64
}

// pairByContent pairs the children that are most alike, wherever they stand.
func (f *family) pairByContent() {
	candidates := f.candidates()
	distance := func(c candidate) int { return max(c.o-c.n, c.n-c.o) }
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(distance(a), distance(b)))
	})
	for _, c := range candidates {
		if o, n := f.free[oldSide][c.o].id, f.free[newSide][c.n].id; f.bothFree(o, n) {
			f.pair(o, n)
		}
	}
}

// candidates finds, through an index of rare features, the old children that each new one is alike.
func (f *family) candidates() []candidate {
	labels := census[uint64]{}
	for side, t := range f.sides() {
		for _, child := range f.free[side] {
			labels.add(side, t.nodes[child.id].label, child.id)
		}
	}
	holders := map[uint64][]int32{}
	for o, child := range f.free[oldSide] {
		if label := f.old.nodes[child.id].label; labels[label].count[newSide] > 0 {
			for _, feature := range f.featuresOf(oldSide, child).list {
				f.Meter.Take(entryBytes)
				if known := holders[feature.hash^label]; len(known) <= common {
					holders[feature.hash^label] = append(known, int32(o))
				}
			}
		}
	}
	var candidates []candidate
	for n, child := range f.free[newSide] {
		if labels[f.new.nodes[child.id].label].count[oldSide] == 0 {
			continue
		}
		for _, c := range f.shortlistFor(n, holders) {
			other := f.free[oldSide][c.o]
			if likeness := compareFeatures(other.features, child.features); likeness.alike() {
				candidates = append(candidates, candidate{c.o, n, likeness.score() + inPlaceBonus(other, child)})
			}
		}
	}
	return candidates
}

// inPlaceBonus favours a pair that needs no move over one that is as alike.
func inPlaceBonus(a, b *orphan) float64 {
	if a.gap == b.gap {
		return 0.1
	}
	return 0
}

// shortlistFor returns the old children that share the most weight in rare features with the new child n.
func (f *family) shortlistFor(n int, holders map[uint64][]int32) []candidate {
	child := f.free[newSide][n]
	weights := map[int32]int32{}
	for _, feature := range f.featuresOf(newSide, child).list {
		if known := holders[feature.hash^f.new.nodes[child.id].label]; len(known) <= common {
			for _, o := range known {
				weights[o] += feature.weight
			}
		}
	}
	found := make([]candidate, 0, len(weights))
	for o, weight := range weights {
		found = append(found, candidate{int(o), n, float64(weight) + inPlaceBonus(f.free[oldSide][o], child)})
	}
	slices.SortFunc(found, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(max(a.o-n, n-a.o), max(b.o-n, n-b.o)), cmp.Compare(a.o, b.o))
	})
	return found[:min(len(found), shortlist)]
}

// identifier returns the node whose value most likely names a record: its attribute "id", or else the first element
// near its start that holds text. It is nil for a node that is no record.
func (t *tree) identifier(record *xdm.Node) *xdm.Node {
	for attribute := range t.attributes(record) {
		if strings.EqualFold(attribute.QName().Local, "id") {
			return attribute
		}
	}
	nodes := t.document.Tree().Nodes
	for i := record.Index() + 1; i < min(record.End(), record.Index()+bulky); i++ {
		if t.marks[i]&hidden != 0 {
			i = nodes[i].End() - 1
		} else if text := &nodes[i]; text.Kind() == xdm.TextKind && !isBlank(text) {
			if holder := text.Parent(); holder != record && holder.FirstChild() == text && text.NextSibling() == nil {
				return holder
			}
			return nil
		}
	}
	return nil
}
