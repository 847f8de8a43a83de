package infer

import "slices"

// move is how folding read a step from one child to the next.
type move uint8

const (
	// onward goes on, or moves within a choice.
	onward move = iota
	// again repeats a sequence term.
	again
	// newRound starts the whole model over.
	newRound
)

// term is a part of a content model: its symbols in order, or a choice among them.
type term struct {
	symbols          []int
	choice, repeated bool
}

// folder makes the content model of one sequence of children as they arrive, by the rules of Min's "Efficient
// Structural Information Extraction for XML Data". The model is a list of terms with no symbol twice, and may repeat
// as a whole. Which parts are optional is left to the merging of all sequences.
type folder struct {
	threshold int
	// moved is told of each run of a symbol, and how it was reached.
	moved func(symbol, times int, how move)

	terms  []*term
	termOf map[int]*term
	// at is the index of the term that the last symbol went into.
	at, last  int
	repeats   bool
	pending   []int
	isPending map[int]bool
}

func newFolder(threshold int, moved func(symbol, times int, how move)) *folder {
	return &folder{threshold: threshold, moved: moved, termOf: map[int]*term{}, isPending: map[int]bool{}, at: -1}
}

// add takes a whole run of one symbol, and partitions: a subsequence is one run, or has no symbol twice.
func (f *folder) add(symbol, times int) {
	if times > 1 || f.isPending[symbol] {
		f.flush()
	}
	if times > 1 {
		f.transform([]int{symbol}, times)
		return
	}
	f.pending, f.isPending[symbol] = append(f.pending, symbol), true
}

// flush ends the current subsequence.
func (f *folder) flush() {
	f.transform(f.pending, 1)
	for _, symbol := range f.pending {
		delete(f.isPending, symbol)
	}
	f.pending = f.pending[:0]
}

// transform applies R1 to R4 to each prefix of a subsequence that is new, or lies within one term.
func (f *folder) transform(symbols []int, times int) {
	for len(symbols) > 0 {
		home, length := f.termOf[symbols[0]], 1
		for length < len(symbols) && f.termOf[symbols[length]] == home {
			length++
		}
		prefix, how := symbols[:length], onward
		switch i := slices.Index(f.terms, home); {
		case home == nil: // R1
			f.replace(f.at+1, f.at+1, &term{symbols: slices.Clone(prefix), repeated: times > 1})
		case f.at-i >= f.threshold: // R3
			f.repeats, how = true, newRound
			f.fold(i, prefix)
		case f.at > i: // R2
			f.joinAsChoice(i)
			f.fold(i, prefix)
		default: // R4
			how = f.fold(i, prefix)
		}
		for _, symbol := range prefix {
			f.moved(symbol, times, how)
			f.last, how = symbol, onward
		}
		symbols = symbols[length:]
	}
}

// fold applies F2 to F5 to symbols that all lie in term i, as F1 demands.
func (f *folder) fold(i int, symbols []int) move {
	t, returns := f.terms[i], i == f.at
	f.at = i
	if t.choice { // F2
		return onward
	}
	positions := make([]int, len(symbols))
	for k, symbol := range symbols {
		positions[k] = slices.Index(t.symbols, symbol)
	}
	returns = returns && positions[0] <= slices.Index(t.symbols, f.last)
	if unused := slices.Min(positions); unused > 0 && !f.repeats && !t.repeated { // F3
		head := &term{symbols: t.symbols[:unused:unused]}
		t = &term{symbols: t.symbols[unused:]}
		f.replace(i, i+1, head, t)
	}
	if !slices.IsSorted(positions) { // F5
		t.choice, t.repeated = true, true
		return onward
	}
	if returns { // F4
		t.repeated = true
		return again
	}
	return onward
}

// joinAsChoice makes one choice of the terms from i to the current one.
func (f *folder) joinAsChoice(i int) {
	choice := &term{choice: true, repeated: true}
	for _, t := range f.terms[i : f.at+1] {
		choice.symbols = append(choice.symbols, t.symbols...)
	}
	f.replace(i, f.at+1, choice)
}

// replace puts terms in place of f.terms[from:to], and makes the last of them current.
func (f *folder) replace(from, to int, terms ...*term) {
	f.terms = slices.Replace(f.terms, from, to, terms...)
	f.at = from + len(terms) - 1
	for _, t := range terms {
		for _, symbol := range t.symbols {
			f.termOf[symbol] = t
		}
	}
}
