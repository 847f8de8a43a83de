package sequence

import "slices"

// window is how many edits one search looks ahead. It is the constant factor that keeps the whole linear.
const window = 256

// reach is the furthest point on one diagonal that some number of edits leads to.
type reach struct {
	// slid and end are the indexes in the first sequence after the last edit, and after the equal tokens that follow.
	// They are -1 if the edits do not lead to this diagonal.
	slid, end int32
	// from is the previous diagonal, less this one.
	from int8
}

// advance is the greedy search of Ukkonen and Myers. It appends the links of the cheapest way from start to the ends
// of a and b or, if that takes more than window edits, of the way that gets furthest, and returns where it stopped.
func advance[T comparable](links []Link, a, b []T, start Link, substitute bool) ([]Link, Link) {
	a, b = a[start.A:], b[start.B:]
	// On diagonal k, index x in a faces x-k in b. Round d holds diagonals -d to d.
	var rounds [][]reach
	best, bestDistance := 0, -1
	for d := 0; d <= window && bestDistance < len(a)+len(b); d++ {
		round := make([]reach, 2*d+1)
		bestDistance = -1
		for k := -d; k <= d; k++ {
			var r reach
			if d > 0 {
				r = step(rounds[d-1], k, len(a), len(b), substitute)
			}
			x := int(r.slid)
			for x >= 0 && x < len(a) && x-k < len(b) && a[x] == b[x-k] {
				x++
			}
			r.end = int32(x)
			round[k+d] = r
			if x >= 0 && 2*x-k > bestDistance {
				best, bestDistance = k, 2*x-k
			}
		}
		rounds = append(rounds, round)
	}
	first, last := len(links), len(rounds)-1
	stop := int(rounds[last][best+last].end)
	for d, k := last, best; d >= 0; d-- {
		r := rounds[d][k+d]
		for x := int(r.end) - 1; x >= int(r.slid); x-- {
			links = append(links, Link{start.A + x, start.B + x - k})
		}
		k += int(r.from)
	}
	slices.Reverse(links[first:])
	return links, Link{start.A + stop, start.B + stop - best}
}

// step picks the edit that gets furthest onto diagonal k from the round before.
func step(before []reach, k, lenA, lenB int, substitute bool) reach {
	best := reach{slid: -1}
	try := func(from int8, consumed int32) {
		i := k + int(from) + len(before)/2
		if i < 0 || i >= len(before) || before[i].end < 0 {
			return
		}
		if x := before[i].end + consumed; x > best.slid && int(x) <= lenA && int(x)-k <= lenB {
			best = reach{slid: x, from: from}
		}
	}
	try(-1, 1)
	try(+1, 0)
	if substitute {
		try(0, 1)
	}
	return best
}
