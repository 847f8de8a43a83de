package shape

import (
	"cmp"
	"maps"
	"slices"
)

// Edge stands for the start or the end of the children in a Step.
const Edge = -1

// Step says that one symbol directly follows another.
type Step struct{ From, To int }

// Steps sums up any number of sequences of children, in room that depends only on the number of symbols. A step is
// true if it goes back to repeat a group in order, and false if it goes on, or moves among symbols of no fixed order.
type Steps map[Step]bool

// Model merges the sequences into one content model that allows every step. Symbol i becomes leaves[i], which occurs
// in the model once, so the model is deterministic. Where the steps leave the order open, lower symbols come first.
func (s Steps) Model(leaves []*Particle) *Particle {
	steps := slices.SortedFunc(maps.Keys(s), func(a, b Step) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
	steps = slices.DeleteFunc(steps, func(step Step) bool { return step == Step{Edge, Edge} })
	if len(steps) == 0 {
		return nil
	}
	model := merger{s, leaves}.chain(steps)
	if _, empty := s[Step{Edge, Edge}]; empty {
		return optional(model)
	}
	return model
}

func optional(p *Particle) *Particle {
	if p.Nullable() {
		return p
	}
	return p.Times(0, 1)
}

// merger builds the model of a region: a set of symbols, given by its steps, in which Edge is all that lies outside.
type merger struct {
	repeats Steps
	leaves  []*Particle
}

// chain puts the common prefix and suffix in order, with a choice between them. What a step can skip is optional.
func (m merger) chain(steps []Step) *Particle {
	stages := newGraph(steps).stages()
	if len(stages) == 1 && len(stages[0]) == 1 {
		return m.term(stages[0][0], steps)
	}
	type place struct{ stage, branch int }
	places := map[int]place{}
	for i, stage := range stages {
		for j, branch := range stage {
			for _, symbol := range branch {
				places[symbol] = place{i, j}
			}
		}
	}
	inside := map[place][]Step{}
	skips := make([]int, len(stages)+1) // how many more steps skip a stage than the one before it
	for _, step := range steps {
		from, to := place{stage: -1}, place{stage: len(stages)}
		if step.From != Edge {
			from = places[step.From]
		}
		if step.To != Edge {
			to = places[step.To]
		}
		if from == to {
			inside[from] = append(inside[from], step)
			continue
		}
		inside[from] = append(inside[from], Step{step.From, Edge})
		inside[to] = append(inside[to], Step{Edge, step.To})
		skips[from.stage+1]++
		skips[to.stage]--
	}
	parts := make([]*Particle, len(stages))
	skipping := 0
	for i, stage := range stages {
		branches := make([]*Particle, len(stage))
		for j := range stage {
			branches[j] = m.chain(inside[place{i, j}])
		}
		parts[i] = Or(branches...)
		if skipping += skips[i]; skipping > 0 {
			parts[i] = optional(parts[i])
		}
	}
	return Seq(parts...)
}

// term is the model of symbols that can all follow each other: a repeated group if a step repeats it from where it
// is entered, and otherwise a repeated choice.
func (m merger) term(symbols []int, steps []Step) *Particle {
	if len(symbols) == 1 && !slices.Contains(steps, Step{symbols[0], symbols[0]}) {
		return m.leaves[symbols[0]]
	}
	first, last := map[int]bool{}, map[int]bool{}
	for _, step := range steps {
		if step.From == Edge {
			first[step.To] = true
		} else if step.To == Edge {
			last[step.From] = true
		}
	}
	ordered := false
	for _, step := range steps {
		if m.repeats[step] && first[step.To] && step.From != Edge {
			ordered, last[step.From] = true, true
		}
	}
	if !ordered || len(symbols) == 1 {
		choices := make([]*Particle, len(symbols))
		for i, symbol := range symbols {
			choices[i] = m.leaves[symbol]
		}
		return Or(choices...).Times(1, Unbounded)
	}
	round := slices.Clone(steps)
	for i, step := range round {
		if last[step.From] && first[step.To] {
			round[i].To = Edge
		}
	}
	return Or(rounds(m.chain(round))...).Times(1, Unbounded)
}

// rounds returns the plainest alternatives whose repetition is that of p: (a?, b+)+ is left, but (a?, b*)+ is (a | b)+.
func rounds(p *Particle) []*Particle {
	once := p.Exactly(1, 1)
	if p.Kind != Choice && (p.Kind != Sequence || !once.Nullable()) {
		return []*Particle{once}
	}
	var alternatives []*Particle
	for _, part := range p.Parts {
		alternatives = append(alternatives, rounds(part)...)
	}
	return alternatives
}
