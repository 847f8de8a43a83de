package xslt

import (
	"cmp"
	"slices"

	"github.com/xylem-mediator/xylem/internal/shape"
)

// match is a list of the source that a list of the target may be written for.
type match struct {
	source *place
	// firm says that it passed the paper's test.
	firm bool
}

// link ties a source to a target leaf.
type link struct{ source, target *place }

// matchLists is the paper's figure 1. For each pair of leaves it climbs the lists above the source, and gives each the
// list above the target that shares the most leaves with it, keeping the order of ancestors.
// Where the paper drops a pair that fails its test, and so would lose the list, the pair is kept as not firm.
func matchLists(rules []*rule) map[*place][]match {
	var links []link
	for _, r := range rules {
		for _, anchor := range r.anchors() {
			links = append(links, link{anchor, r.target})
		}
	}
	matches := map[*place][]match{}
	for _, l := range links {
		targets := l.target.lists()
		if len(targets) > len(l.source.lists()) && isRow(links, l) {
			targets = targets[1:]
		}
		for _, source := range l.source.lists() {
			if len(targets) == 0 {
				break
			}
			// MaxFunc takes the first of equals, which is the deepest.
			target := slices.MaxFunc(targets, func(a, b *place) int { return shared(links, source, a) - shared(links, source, b) })
			if m := (match{source, corresponds(links, source, target)}); !slices.Contains(matches[target], m) {
				matches[target] = append(matches[target], m)
			}
			targets = targets[slices.Index(targets, target)+1:]
		}
	}
	return matches
}

// isRow reports whether a link's target repeats because several leaves of one item are mapped to it, as a table's cell
// does. The item then belongs to a list further out.
func isRow(links []link, l link) bool {
	lists := l.source.lists()
	return l.target.repeats && len(lists) > 0 && slices.ContainsFunc(links, func(other link) bool {
		return other != l && other.target == l.target && other.source.within(lists[0])
	})
}

func shared(links []link, source, target *place) int {
	count := 0
	for _, l := range links {
		if l.source.within(source) && l.target.within(target) {
			count++
		}
	}
	return count
}

// corresponds reports whether the leaves below two lists map to each other, but for some whose other ends repeat too.
func corresponds(links []link, source, target *place) bool {
	for _, l := range links {
		inSource, inTarget := l.source.within(source), l.target.within(target)
		if inSource && !inTarget && len(l.target.lists()) == 0 || inTarget && !inSource && len(l.source.lists()) == 0 {
			return false
		}
	}
	return true
}

// instance is a run of one target element: one for each item of a list or, without one, just one.
type instance struct {
	list  *place
	rules []*rule
}

// instances decides what a repeating target is written for. Each of several lists that feed one leaf gets a run.
func (c *compiler) instances(target *place, rules []*rule, s scope) []instance {
	var runs []instance
	own := slices.DeleteFunc(slices.Clone(rules), func(r *rule) bool { return r.target != target })
	switch {
	case len(c.pins[target]) > 0:
		for _, list := range c.pins[target] {
			runs = append(runs, instance{list: list})
		}
	case len(own) > 1:
		for _, r := range own {
			runs = append(runs, instance{list: s.innermostList(r), rules: []*rule{r}})
		}
		rules = slices.DeleteFunc(slices.Clone(rules), func(r *rule) bool { return r.target == target })
	default:
		for _, list := range c.choose(target, rules, s) {
			runs = append(runs, instance{list: list})
		}
	}
	for i, run := range runs {
		for _, r := range rules {
			isOthers := func(other instance) bool { return other.list != nil && r.from(other.list) }
			if isOthers(run) || !slices.ContainsFunc(runs, isOthers) {
				runs[i].rules = append(runs[i].rules, r)
			}
		}
	}
	if len(runs) == 0 {
		return []instance{{rules: rules}}
	}
	return runs
}

// choose picks among the matches of a target: the best one, and any beside it that feed the same leaves or
// another of its alternatives.
func (c *compiler) choose(target *place, rules []*rule, s scope) []*place {
	direct := slices.DeleteFunc(slices.Clone(rules), func(r *rule) bool { return r.target.lists()[0] != target })
	votes := map[*place]int{}
	for _, r := range direct {
		votes[s.innermostList(r)]++
	}
	options := c.options(target, rules, direct, s)
	if len(options) == 0 && len(direct) > 0 {
		return unseenList(rules, s)
	}
	slices.SortStableFunc(options, func(a, b match) int {
		return cmp.Or(
			prefer(!c.neededBelow(a.source, target), !c.neededBelow(b.source, target)),
			prefer(alike(a.source, target), alike(b.source, target)),
			votes[b.source]-votes[a.source],
			prefer(a.firm, b.firm),
			len(a.source.lists())-len(b.source.lists()))
	})
	content := target.element.Content
	isChoice := content != nil && content.Kind == shape.Choice && content.Max == 1
	var chosen []*place
	for _, m := range options {
		related := func(list *place) bool { return list.within(m.source) || m.source.within(list) }
		if len(chosen) == 0 || !slices.ContainsFunc(chosen, related) && (isChoice || feedSameLeaf(rules, chosen[0], m.source)) {
			chosen = append(chosen, m.source)
		}
	}
	for _, m := range options {
		if best := chosen[0]; best != m.source && best.within(m.source) && votes[m.source] > 0 && !alike(best, target) {
			c.warn(direct[0].pos, "to settle it, add the line "+best.String()+" -> "+target.String()+", or the same for the other list",
				"%s is written for each %s, which repeats the values of %s", target, best, m.source)
		}
	}
	return chosen
}

// options returns the target's matches that can serve here. To these it adds the innermost list of each of its
// direct leaves, which another target may have drawn away, and any outer list with a like name.
func (c *compiler) options(target *place, rules, direct []*rule, s scope) []match {
	options := slices.DeleteFunc(slices.Clone(c.matches[target]), func(m match) bool {
		return s.holds(m.source) || !slices.ContainsFunc(rules, func(r *rule) bool { return r.from(m.source) })
	})
	for _, r := range direct {
		for _, anchor := range r.anchors() {
			for i, list := range s.open(anchor) {
				if (i == 0 || alike(list, target)) && !slices.ContainsFunc(options, func(m match) bool { return m.source == list }) {
					options = append(options, match{source: list})
				}
			}
		}
	}
	return options
}

// unseenList returns the element that holds all the rules' sources, if only a sample says that it does not repeat.
func unseenList(rules []*rule, s scope) []*place {
	var anchors []*place
	for _, r := range rules {
		anchors = append(anchors, r.anchors()...)
	}
	if len(anchors) == 0 {
		return nil
	}
	common := commonAncestor(anchors)
	if common.element == nil {
		common = common.parent
	}
	if !common.isSample() || common.parent.parent == nil || slices.ContainsFunc(s.loops, func(list *place) bool { return list.within(common) }) {
		return nil
	}
	return []*place{common}
}

// repeatSampled saves each list that was cut, if its leaves alone fill an element that the target's sample shows once.
// One occurrence does not show that the element is single.
func (c *compiler) repeatSampled() {
	for _, list := range c.cut {
		var targets []*place
		own := slices.DeleteFunc(slices.Clone(c.rules), func(r *rule) bool { return !r.from(list) })
		for _, r := range own {
			targets = append(targets, r.target)
		}
		item := commonAncestor(targets)
		if item.element == nil {
			item = item.parent
		}
		isForeign := func(r *rule) bool { return len(r.places()) > 0 && !r.from(list) }
		if item.element.Count != 1 || item.repeats || item.position() > 0 || item.parent == c.target ||
			slices.ContainsFunc(below(c.rules, item), isForeign) {
			continue
		}
		item.repeats, c.pins[item] = true, []*place{list}
		c.warn(own[0].pos, "to confirm it, add the line "+list.String()+" -> "+item.String()+"; to keep only the first, write [1] after the list",
			"the list %s is mapped to %s, which is single in the sample, and is now written for each item", list, item)
	}
}

func prefer(a, b bool) int {
	switch {
	case a && !b:
		return -1
	case b && !a:
		return 1
	}
	return 0
}

// neededBelow reports whether a list within target is matched with source, or with a list around it.
func (c *compiler) neededBelow(source, target *place) bool {
	for inner, matches := range c.matches {
		if inner != target && inner.within(target) &&
			slices.ContainsFunc(matches, func(m match) bool { return source.within(m.source) }) {
			return true
		}
	}
	return false
}

// alike reports whether the names of two lists end in the same word, as GBFeature and feature do.
func alike(a, b *place) bool {
	first, second := words(a.name.Local), words(b.name.Local)
	return len(first) > 0 && len(second) > 0 && first[len(first)-1] == second[len(second)-1]
}

func feedSameLeaf(rules []*rule, a, b *place) bool {
	return slices.ContainsFunc(rules, func(r *rule) bool {
		return r.from(a) && slices.ContainsFunc(rules, func(other *rule) bool { return other != r && other.target == r.target && other.from(b) })
	})
}
