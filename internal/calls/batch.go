package calls

import (
	"context"
	"errors"
	"slices"
	"strconv"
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
	parts := make([]int, len(alike))
	err := s.Run(ctx, s.run, s.batchOf(alike), func(nodes []*xdm.Node) error { return s.shareOut(nodes, alike, parts) })
	switch {
	case errors.Is(err, ErrNotFound) && len(alike) > 1: // one value may have cost the answers of the others
		if err := s.runBatch(ctx, alike[:len(alike)/2]); err != nil {
			return err
		}
		return s.runBatch(ctx, alike[len(alike)/2:])
	case errors.Is(err, ErrNotFound):
		return nil
	}
	for i, c := range alike {
		if err == nil && (parts[i] > 0 || s.batched() < 0) {
			err = s.outputs.Put(c.Key(), []byte(strconv.Itoa(parts[i])))
		}
	}
	return err
}

// shareOut keeps some records of a batch as the next part of each call that they belong to, and counts those parts.
func (s *session) shareOut(records []*xdm.Node, alike []call, parts []int) (err error) {
	s.run.Rows.Add(int64(len(records)))
	at := s.batched()
	var owned map[string][]*xdm.Node
	if at >= 0 {
		owned, err = s.byValue(records, s.Inputs[at])
	}
	for i, c := range alike {
		if at >= 0 {
			records = owned[c[at]]
		}
		if err == nil && len(records) > 0 {
			err = s.keep(c.part(parts[i]), records)
			parts[i]++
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

func (s *session) keep(part call, nodes []*xdm.Node) error {
	markup, err := lookup.Markup(nodes...)
	if err != nil {
		return err
	}
	return s.outputs.Put(part.Key(), slices.Concat([]byte("<part>"), markup, []byte("</part>")))
}
