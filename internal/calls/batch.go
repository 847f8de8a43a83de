package calls

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// partition groups the calls that differ only in the batched input.
func (s *Source) partition(calls []call) [][]call {
	var groups [][]call
	index := map[string]int{}
	for _, c := range calls {
		rest := slices.Clone(c)
		if at := s.batched(); at >= 0 {
			rest[at] = ""
		}
		at, known := index[rest.Key()]
		if !known {
			at, groups = len(groups), append(groups, nil)
			index[rest.Key()] = at
		}
		groups[at] = append(groups[at], c)
	}
	return groups
}

func (s *Source) batchOf(alike []call) Batch {
	batch := Batch{}
	for i, input := range s.Inputs {
		batch[input.Name] = []string{alike[0][i]}
		for _, c := range alike[1:] {
			if i == s.batched() {
				batch[input.Name] = append(batch[input.Name], c[i])
			}
		}
	}
	return batch
}

func (s *session) fetch(ctx context.Context, calls []call) error {
	for _, alike := range s.partition(calls) {
		if err := s.runBatch(ctx, alike); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) runBatch(ctx context.Context, alike []call) error {
	nodes, err := s.Run(ctx, s.run, s.batchOf(alike))
	switch {
	case errors.Is(err, ErrNotFound) && len(alike) > 1: // one value may have cost the answers of the others
		if err := s.runBatch(ctx, alike[:len(alike)/2]); err != nil {
			return err
		}
		return s.runBatch(ctx, alike[len(alike)/2:])
	case errors.Is(err, ErrNotFound):
		return nil
	case err != nil:
		return err
	}
	s.run.Rows.Add(int64(len(nodes)))
	at := s.batched()
	if at < 0 {
		return s.keep(alike[0], nodes)
	}
	owned, err := s.byValue(nodes, s.Inputs[at])
	for _, c := range alike {
		if own := owned[c[at]]; err == nil && own != nil {
			err = s.keep(c, own)
		}
	}
	return err
}

// byValue files the records of a batch under the values that they repeat.
func (s *session) byValue(records []*xdm.Node, input Input) (map[string][]*xdm.Node, error) {
	name, below, _ := strings.Cut(input.Path, "/")
	owned := map[string][]*xdm.Node{}
	for _, record := range records {
		values := lookup.Texts(record, below)
		if record.QName().Local != name || values == nil {
			return nil, xdm.Errorf("", "%s: a record <%s> has no %s, by which it could be matched to the input %s",
				s.Name, record.QName().Local, input.Path, input.Name).WithHint(`check the source's "records" and the input's "path"`)
		}
		slices.Sort(values)
		for _, value := range slices.Compact(values) {
			owned[value] = append(owned[value], record)
		}
	}
	return owned, nil
}

func (s *session) keep(c call, nodes []*xdm.Node) error {
	markup, err := lookup.Markup(nodes...)
	if err != nil {
		return err
	}
	return s.outputs.Put(c.Key(), slices.Concat([]byte("<output>"), markup, []byte("</output>")))
}
