package infer

import "github.com/xylem-mediator/xylem/internal/shape"

// content sums up the sequences of children of one element name.
type content struct {
	// children are in the order of first sight; a child's index is its symbol.
	children []*child
	symbols  map[*element]int
	steps    shape.Steps
	// rounds holds the steps that started a model over.
	rounds map[shape.Step]bool
}

type child struct {
	element *element
	count   int64
	// The most occurrences side by side, in one round, and in one parent.
	mostInRun, mostInRound, mostInParent int
}

// run is a child that stands some times in a row.
type run struct {
	element *element
	times   int
}

// sequence folds the children of one parent, or of weight parents that have the same, into a content.
type sequence struct {
	content           *content
	folder            *folder
	weight            int64
	last              int
	inRound, inParent map[int]int
}

func (c *content) begin(threshold int, weight int64) *sequence {
	if c.steps == nil {
		c.symbols, c.steps, c.rounds = map[*element]int{}, shape.Steps{}, map[shape.Step]bool{}
	}
	s := &sequence{content: c, weight: weight, last: shape.Edge, inRound: map[int]int{}, inParent: map[int]int{}}
	s.folder = newFolder(threshold, s.moved)
	return s
}

func (s *sequence) add(runs []run) {
	c := s.content
	for _, r := range runs {
		symbol, known := c.symbols[r.element]
		if !known {
			symbol = len(c.children)
			c.symbols[r.element], c.children = symbol, append(c.children, &child{element: r.element})
		}
		s.folder.add(symbol, r.times)
	}
}

func (s *sequence) end() {
	s.folder.flush()
	s.content.steps[shape.Step{From: s.last, To: shape.Edge}] = false
}

func (s *sequence) moved(symbol, times int, how move) {
	c, step := s.content, shape.Step{From: s.last, To: symbol}
	c.steps[step] = c.steps[step] || how != onward
	if times > 1 {
		c.steps[shape.Step{From: symbol, To: symbol}] = false
	}
	if how == newRound {
		c.rounds[step] = true
		clear(s.inRound)
	}
	s.last = symbol
	s.inRound[symbol] += times
	s.inParent[symbol] += times
	kid := c.children[symbol]
	kid.count += s.weight * int64(times)
	kid.mostInRun = max(kid.mostInRun, times)
	kid.mostInRound = max(kid.mostInRound, s.inRound[symbol])
	kid.mostInParent = max(kid.mostInParent, s.inParent[symbol])
}

// model merges the sequences. With empty set, some parent had no children.
func (c *content) model(empty, maxima bool) *shape.Particle {
	if len(c.children) == 0 {
		return nil
	}
	if empty {
		c.steps[shape.Step{From: shape.Edge, To: shape.Edge}] = false
	}
	leaves := make([]*shape.Particle, len(c.children))
	for i, kid := range c.children {
		leaves[i] = shape.One(kid.element.shape)
		leaves[i].Count = kid.count
	}
	model := c.steps.Model(leaves)
	if maxima {
		return c.limited(model)
	}
	return model
}
