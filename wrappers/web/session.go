package web

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/search"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

const (
	// groupSize is how many searches of a join are sent as one.
	groupSize = 100
	// groupShare is how many hits each of them may have on average. Beyond that they are sent one by one, which lets
	// a query that wants only the first hits stop early.
	groupShare = 200
	linkBatch  = 200
)

// The first byte of an answer says what the rest is.
const (
	isRecord = 'r'
	isIDs    = 'i'
	isCount  = 'n' // of a search that finds too many
)

// session remembers all that one run has asked of a service.
type session struct {
	*service
	run *wrappers.Run
	// records has a record under its id, and the ids of records under any other key.
	records  *lookup.Table[key]
	searches *lookup.Table[question]
	// groups has the hits of searches that were sent together; an empty answer means that the search must go alone.
	groups  *lookup.Table[member]
	links   *lookup.Table[link]
	pieces  lookup.Records
	missing lookup.Missing
	warned  bool
}

// member is a search that may be sent together with others.
type member struct{ *search.Query }

func (m member) Key() string { return m.Signature() }

func newSession(ctx context.Context, service *service, run *wrappers.Run) *session {
	s := &session{service: service, run: run, pieces: lookup.Records{Compare: service.compare}}
	s.records = lookup.NewTable(ctx, service.batch, parallel, s.fetch)
	s.searches = lookup.NewTable(ctx, 1, 1, s.search)
	s.groups = lookup.NewTable(ctx, groupSize, 1, s.searchGroup)
	s.links = lookup.NewTable(ctx, linkBatch, 1, s.fetchLinks)
	return s
}

func (s *session) Close() error {
	err := errors.Join(s.groups.Close(), s.searches.Close(), s.links.Close(), s.records.Close())
	s.missing.Report(s.run, s.name)
	return err
}

func idList(ids []string) []byte { return append([]byte{isIDs}, strings.Join(ids, " ")...) }

func (s *session) keep(r record) error {
	s.run.Rows.Add(1)
	return s.records.Put(r.id, append([]byte{isRecord}, r.body...))
}

// fetch matches records to keys by what the records say, never by position.
func (s *session) fetch(ctx context.Context, keys []key) error {
	owners := map[string][]string{}
	err := s.protocol.fetch(ctx, s.run, keys, func(r record) error {
		for _, alias := range r.aliases {
			owners[alias] = append(owners[alias], r.id)
		}
		return s.keep(r)
	})
	for _, k := range keys {
		if ids := owners[k.text]; ids != nil && err == nil {
			err = s.records.Put(k.text, idList(ids))
		}
	}
	return err
}

func (s *session) search(ctx context.Context, questions []question) error {
	q := questions[0]
	ids, err := s.protocol.search(ctx, s.run, q, s.keep)
	if excess, over := errors.AsType[tooMany](err); over {
		return s.searches.Put(q.Key(), strconv.AppendInt([]byte{isCount}, int64(excess.count), 10))
	} else if err != nil {
		return err
	}
	return s.searches.Put(q.Key(), idList(ids))
}

func (s *session) ask(ctx context.Context, q question) ([]string, error) {
	answer, err := s.searches.Get(ctx, q)
	if err != nil {
		return nil, err
	}
	if answer[0] == isCount {
		count, _ := strconv.Atoi(string(answer[1:]))
		return nil, tooMany{count}
	}
	return strings.Fields(string(answer[1:])), nil
}

// searchAlone sends a query in as many parts as the service needs.
func (s *session) searchAlone(ctx context.Context, query *search.Query, most int) ([]string, error) {
	var all []string
	for _, part := range s.language.Split(query) {
		ids, err := s.ask(ctx, question{text: s.language.Text(part), most: most})
		if err != nil {
			return nil, err
		}
		all = append(all, ids...)
	}
	slices.SortFunc(all, s.compare)
	if all = slices.Compact(all); len(all) > most {
		return nil, tooMany{len(all)}
	}
	return all, nil
}

func (s *session) searchInGroup(ctx context.Context, query *search.Query) ([]string, error) {
	answer, err := s.groups.Get(ctx, member{query})
	switch {
	case err != nil:
		return nil, err
	case len(answer) == 0:
		return s.searchAlone(ctx, query, int(s.run.Limits.SearchHits))
	}
	return strings.Fields(string(answer[1:])), nil
}

// searchGroup sends the "or" of several searches, and reads the records to see which belong to which.
func (s *session) searchGroup(ctx context.Context, members []member) error {
	if len(members) == 1 {
		return nil
	}
	queries := make([]*search.Query, len(members))
	for i, m := range members {
		queries[i] = m.Query
	}
	ids, err := s.searchAlone(ctx, search.Any(queries...), min(groupShare*len(members), int(s.run.Limits.SearchHits)))
	if _, over := errors.AsType[tooMany](err); over {
		return nil
	} else if err != nil {
		return err
	}
	hits, err := s.shareOut(ctx, ids, queries)
	for i := 0; err == nil && i < len(members); i++ {
		err = s.groups.Put(members[i].Key(), idList(hits[i]))
	}
	return err
}

func (s *session) shareOut(ctx context.Context, ids []string, queries []*search.Query) ([][]string, error) {
	hits, needs := make([][]string, len(queries)), s.language.Needs()
	reader := s.records.Read(keysOf(ids, true))
	for _, id := range ids {
		r, err := s.nextRecord(ctx, reader)
		if err != nil {
			return nil, err
		}
		document, err := lookup.Piece(ctx, s.run, needs, s.names(""), func(w xdm.Writer) error {
			return s.protocol.write(ctx, s.run, r.body, w)
		})
		if err != nil {
			return nil, err
		}
		record := &search.Record{Document: document}
		for i, query := range queries {
			if query.Accepts(record) {
				hits[i] = append(hits[i], id)
			}
		}
	}
	return hits, nil
}

// fetchLinks also announces the targets, so that those of many ids share a fetch.
func (s *session) fetchLinks(ctx context.Context, questions []link) error {
	for len(questions) > 0 {
		first := questions[0]
		var alike, others []link
		for _, q := range questions {
			if q.from == first.from && q.name == first.name {
				alike = append(alike, q)
			} else {
				others = append(others, q)
			}
		}
		targets, err := s.protocol.(linker).links(ctx, s.run, alike)
		if err != nil {
			return err
		}
		for _, q := range alike {
			if ids := targets[q.id]; len(ids) <= groupShare {
				s.records.Want(s.wellFormed(ids)...)
			}
			if err := s.links.Put(q.Key(), []byte(strings.Join(targets[q.id], " "))); err != nil {
				return err
			}
		}
		questions = others
	}
	return nil
}

func keysOf(texts []string, found bool) []key {
	keys := make([]key, len(texts))
	for i, text := range texts {
		keys[i] = key{text, found}
	}
	return keys
}

// wellFormed leaves out what no record can have as its key. Sent on, it might fail a batch or name another record.
func (s *session) wellFormed(texts []string) []key {
	return slices.DeleteFunc(keysOf(texts, false), func(k key) bool { return !s.language.IsKey(k.text) })
}

// inOrder returns the ids of the records that have these keys or that a search found, each once and in order.
func (s *session) inOrder(ctx context.Context, texts, found []string) ([]key, error) {
	for _, text := range texts {
		if text != "" && !s.language.IsKey(text) {
			s.missing.Add(text)
		}
	}
	keys := s.sorted(s.wellFormed(texts))
	if s.aliases {
		var err error
		if keys, err = s.resolve(ctx, keys); err != nil {
			return nil, err
		}
	}
	return s.sorted(append(keysOf(found, true), keys...)), nil
}

func (s *session) sorted(keys []key) []key {
	slices.SortStableFunc(keys, func(a, b key) int { return s.compare(a.text, b.text) })
	return slices.CompactFunc(keys, func(a, b key) bool { return a.text == b.text })
}

// resolve fetches the records of some keys, and returns their ids.
func (s *session) resolve(ctx context.Context, keys []key) (ids []key, err error) {
	s.records.Want(keys...)
	for reader := s.records.Read(keys); reader.More(); {
		k, answer, err := s.next(ctx, reader)
		switch {
		case err != nil:
			return nil, err
		case len(answer) == 0:
		case answer[0] == isRecord:
			ids = append(ids, k)
		default:
			ids = append(ids, keysOf(strings.Fields(string(answer[1:])), true)...)
		}
	}
	return ids, nil
}

// next reads one answer, and keeps account of progress and of what is missing.
func (s *session) next(ctx context.Context, reader *lookup.Reader[key]) (key, []byte, error) {
	k, answer, err := reader.Next(ctx)
	if done, total := reader.Progress(); total > int64(s.batch) {
		s.run.Progress(s.name, done, total)
	} else { // a round of a join, whose length is not known
		s.run.Progress(s.name, s.run.Rows.Load(), 0)
	}
	if err == nil && len(answer) == 0 {
		if k.found {
			return k, nil, xdm.Errorf("", "%s: %w", s.name, undelivered(k.text))
		}
		s.missing.Add(k.text)
	}
	return k, answer, err
}

func undelivered(id string) error {
	return fmt.Errorf("the search found %s, but the service did not deliver that record", id)
}

// nextRecord returns nil after the last record.
func (s *session) nextRecord(ctx context.Context, reader *lookup.Reader[key]) (*record, error) {
	for reader.More() {
		k, answer, err := s.next(ctx, reader)
		if len(answer) > 0 && answer[0] == isIDs { // a search gave the record's other name
			k = key{text: strings.Fields(string(answer[1:]))[0]}
			answer, err = s.records.Get(ctx, k)
		}
		if err != nil {
			return nil, err
		}
		if len(answer) > 0 {
			return &record{id: k.text, body: answer[1:]}, nil
		}
	}
	return nil, nil
}
