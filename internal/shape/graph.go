package shape

import (
	"maps"
	"slices"
)

// orderingBudget bounds the work of putting one region in order: its symbols times its steps.
const orderingBudget = 50_000_000

// graph is the steps of a region between its knots: the largest sets of symbols that can all follow each other.
type graph struct {
	knots [][]int
	links []Step
}

// stage is a place in a sequence, where one of several sets of symbols stands.
type stage [][]int

func newGraph(steps []Step) graph {
	next := map[int][]int{}
	for _, step := range steps {
		if step.From != Edge {
			next[step.From] = append(next[step.From], step.To)
		}
	}
	g := graph{knots: findKnots(next)}
	if len(g.knots)*len(steps) > orderingBudget {
		return graph{knots: [][]int{slices.Sorted(maps.Keys(next))}}
	}
	knotOf := map[int]int{}
	for i, knot := range g.knots {
		for _, symbol := range knot {
			knotOf[symbol] = i
		}
	}
	for _, step := range steps {
		if step.From != Edge && step.To != Edge && knotOf[step.From] != knotOf[step.To] {
			g.links = append(g.links, Step{knotOf[step.From], knotOf[step.To]})
		}
	}
	return g
}

// findKnots is Tarjan's algorithm. The knots come sorted by their lowest symbols.
func findKnots(next map[int][]int) [][]int {
	const done = Unbounded
	var knots [][]int
	var stack []int
	depth := map[int]int{Edge: done}
	var visit func(symbol int) int
	visit = func(symbol int) int {
		if d, seen := depth[symbol]; seen {
			return d
		}
		own := len(stack)
		depth[symbol], stack = own, append(stack, symbol)
		lowest := own
		for _, follower := range next[symbol] {
			lowest = min(lowest, visit(follower))
		}
		if lowest == own {
			for _, member := range stack[own:] {
				depth[member] = done
			}
			knots, stack = append(knots, slices.Sorted(slices.Values(stack[own:]))), stack[:own]
		}
		return lowest
	}
	for symbol := range next {
		visit(symbol)
	}
	slices.SortFunc(knots, func(a, b []int) int { return a[0] - b[0] })
	return knots
}

// stages orders the knots: it takes away one that alone can come first, or else last, until the rest falls apart
// into alternatives.
func (g graph) stages() []stage {
	var front, back []stage
	left := make([]int, len(g.knots))
	for i := range left {
		left[i] = i
	}
	for len(left) > 0 {
		taken, lasts := g.ends(left)
		switch {
		case len(taken) == 1:
			front = append(front, stage{g.knots[taken[0]]})
		case len(lasts) == 1:
			back, taken = append(back, stage{g.knots[lasts[0]]}), lasts
		default:
			branches := g.islands(left)
			if len(branches) > 1 {
				taken = slices.Clone(left)
			} else {
				branches = graph{knots: g.knots}.islands(taken)
			}
			front = append(front, branches)
		}
		gone := func(knot int) bool { _, found := slices.BinarySearch(taken, knot); return found }
		left = slices.DeleteFunc(left, gone)
		g.links = slices.DeleteFunc(g.links, func(link Step) bool { return gone(link.From) || gone(link.To) })
	}
	slices.Reverse(back)
	return append(front, back...)
}

// ends returns those of the knots that no link leads to, and those that none leaves.
func (g graph) ends(knots []int) (firsts, lasts []int) {
	follows, precedes := make([]bool, len(g.knots)), make([]bool, len(g.knots))
	for _, link := range g.links {
		precedes[link.From], follows[link.To] = true, true
	}
	for _, knot := range knots {
		if !follows[knot] {
			firsts = append(firsts, knot)
		}
		if !precedes[knot] {
			lasts = append(lasts, knot)
		}
	}
	return firsts, lasts
}

// islands returns the symbols of each set of the knots that links connect.
func (g graph) islands(knots []int) stage {
	neighbours := map[int][]int{}
	for _, link := range g.links {
		neighbours[link.From] = append(neighbours[link.From], link.To)
		neighbours[link.To] = append(neighbours[link.To], link.From)
	}
	var islands stage
	seen := map[int]bool{}
	for _, start := range knots {
		var symbols []int
		for pending := []int{start}; len(pending) > 0; pending = pending[1:] {
			if knot := pending[0]; !seen[knot] {
				seen[knot] = true
				symbols, pending = append(symbols, g.knots[knot]...), append(pending, neighbours[knot]...)
			}
		}
		if len(symbols) > 0 {
			islands = append(islands, symbols)
		}
	}
	return islands
}
