package web

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/search"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// fewestAnnouncements keeps a service that fetches one record at a time busy too.
const fewestAnnouncements = 64

// statement is a request to a service.
type statement struct {
	*session
	request *wrappers.Request
	// space is the namespace that the query names, of those that the service has.
	space string
}

// finder says which records a statement gives.
type finder interface {
	show() []string
	announce(args lookup.Arguments)
	find(ctx context.Context, args lookup.Arguments) ([]key, error)
}

func (s *session) Translate(_ context.Context, request *wrappers.Request) (*wrappers.Statement, error) {
	if len(request.From) > 1 || request.Limit > 0 || len(request.Select)+len(request.GroupBy)+len(request.OrderBy) > 0 {
		return nil, &wrappers.Refusal{Reason: "a service only looks records up"}
	}
	if !lookup.Ranges(request, s.names("")) {
		return nil, s.unbounded(errors.New("the query uses the document as a whole, not record by record"))
	}
	if err := s.language.CheckSpace(request.Records); err != nil {
		return nil, xdm.Errorf("", "%s: %w", s.name, err)
	}
	st := &statement{session: s, request: request, space: namedSpace(request.Needs, s.language.Spaces)}
	find, verdicts, err := st.finder()
	if err != nil {
		return nil, err
	}
	return &wrappers.Statement{
		Text: strings.Join(find.show(), "\n"), Verdicts: verdicts,
		Indexed: true, BatchSize: max(4*s.batch, fewestAnnouncements),
		Announce: func(args []xdm.Sequence) { find.announce(lookup.Arguments{Values: args, Known: true}) },
		Open: func(ctx context.Context, args []xdm.Sequence) (wrappers.Cursor, error) {
			keys, err := find.find(ctx, lookup.Arguments{Values: args, Known: true})
			if err != nil {
				return nil, err
			}
			return st.cursor(ctx, keys), nil
		},
	}, nil
}

func (st *statement) finder() (finder, []wrappers.Verdict, error) {
	verdicts := make([]wrappers.Verdict, len(st.request.Where))
	for i, condition := range st.request.Where {
		var find finder
		switch condition := condition.(type) {
		case wrappers.Search:
			find = ownSearch{st.session, condition}
		case wrappers.Linked:
			if _, ok := st.protocol.(linker); !ok {
				return nil, nil, xdm.Errorf("", "%s is no Entrez database, so it has no links", st.name)
			}
			find = linked{st.session, condition}
		default:
			continue
		}
		verdicts[i].Grade = wrappers.Exact
		return find, verdicts, nil
	}
	find := conditions{st.session, st.request.Where}
	_, level, err := find.plan(lookup.Arguments{}, search.Certain)
	if err != nil {
		return nil, nil, err
	}
	for i, condition := range st.request.Where {
		verdicts[i] = find.verdict(condition, level)
	}
	return find, verdicts, nil
}

func (st *statement) cursor(ctx context.Context, keys []key) lookup.Cursor {
	reader := st.records.Read(keys)
	return func() (*xdm.Node, error) {
		r, err := st.nextRecord(ctx, reader)
		if r == nil {
			return nil, err
		}
		return st.pieces.Piece(st.request.Needs, r.id, func() (*xdm.Node, error) {
			body, space := inSpace(r.body, st.language.Spaces, st.space)
			return lookup.Piece(ctx, st.run, st.request.Needs, st.names(space), func(w xdm.Writer) error {
				return st.protocol.write(ctx, st.run, body, w)
			})
		})
	}
}

// conditions finds the records that may meet a query's conditions.
type conditions struct {
	*session
	where wrappers.And
}

// plan returns the plan at the lowest level, from this one, that bounds the request.
func (c conditions) plan(args lookup.Arguments, from search.Level) (plan *search.Plan, level search.Level, err error) {
	for level = from; level <= search.Words; level++ {
		if plan, err = c.language.Plan(c.where, args, level); err == nil {
			return plan, level, nil
		}
	}
	return nil, level, c.unbounded(err)
}

func (c conditions) verdict(condition wrappers.Condition, level search.Level) wrappers.Verdict {
	whole, _ := c.language.Plan(c.where, lookup.Arguments{}, level)
	own, err := c.language.Plan(condition, lookup.Arguments{}, level)
	_, loose := c.language.Plan(condition, lookup.Arguments{}, search.Certain)
	switch {
	case err != nil:
		return wrappers.Verdict{Reason: err.Error()}
	case own.Search == nil:
		return wrappers.Verdict{Grade: wrappers.Superset, Reason: "records are fetched by key"}
	case whole.Search == nil:
		return wrappers.Verdict{Reason: "the keys bound the request, so no search is needed"}
	case loose != nil:
		return wrappers.Verdict{Grade: wrappers.Superset, Reason: "sent as a word search: the service matches whole words only"}
	}
	return wrappers.Verdict{Grade: wrappers.Superset, Reason: "the service's search is less strict"}
}

func (c conditions) show() (lines []string) {
	plan, _, _ := c.plan(lookup.Arguments{}, search.Certain)
	if plan.Search != nil {
		for _, part := range c.language.Split(plan.Search) {
			lines = append(lines, c.protocol.showSearch(c.language.Text(part))...)
		}
	}
	keys := slices.DeleteFunc(plan.Keys, func(text string) bool { return !c.language.IsKey(text) && !lookup.IsPending(text) })
	slices.SortFunc(keys, c.compare)
	for batch := range slices.Chunk(slices.Compact(keys), c.batch) {
		lines = append(lines, c.protocol.showFetch(batch)...)
	}
	if lines == nil {
		return []string{"no request: no record can meet the conditions"}
	}
	return lines
}

func (c conditions) announce(args lookup.Arguments) {
	plan, _, err := c.plan(args, search.Certain)
	if err != nil {
		return // Open reports it
	}
	c.records.Want(c.wellFormed(plan.Keys)...)
	if plan.Search != nil {
		c.groups.Want(member{plan.Search})
	}
}

// find moves to a looser level if a search finds more than can be fetched: it then bounds nothing.
func (c conditions) find(ctx context.Context, args lookup.Arguments) ([]key, error) {
	var excess error
	for from := search.Certain; from <= search.Words; {
		plan, level, err := c.plan(args, from)
		if err != nil {
			return nil, err
		}
		var found []string
		if plan.Search != nil {
			found, err = c.searchInGroup(ctx, plan.Search)
		}
		if _, over := errors.AsType[tooMany](err); over {
			excess, from = c.tooWide(err), level+1
			continue
		} else if err != nil {
			return nil, err
		}
		if level > search.Certain && plan.Search != nil {
			c.warnOfWords()
		}
		return c.inOrder(ctx, plan.Keys, found)
	}
	return nil, excess
}

func (s *session) tooWide(excess error) error {
	what := fmt.Sprintf("%s: %v; narrow it with more conditions", s.name, excess)
	return &limits.Exceeded{Setting: "search-hits", What: what, Limit: s.run.Limits.SearchHits}
}

func (s *session) warnOfWords() {
	if !s.warned {
		s.warned = true
		s.run.Warn(s.name + ` was asked with a word search, and matches whole words only: "globin" does not find "myoglobin", ` +
			"and text outside ASCII may be indexed otherwise. Records may be missed; another condition on the source makes the answer exact")
	}
}

// ownSearch finds the records for xy:search.
type ownSearch struct {
	*session
	wrappers.Search
}

func (o ownSearch) show() (lines []string) {
	for _, text := range (lookup.Arguments{}).Of(o.Text, false) {
		lines = append(lines, o.protocol.showSearch(text.Text)...)
	}
	return lines
}

// announce does nothing: the results of a user's searches could not be told apart if they were sent as one.
func (ownSearch) announce(lookup.Arguments) {}

func (o ownSearch) find(ctx context.Context, args lookup.Arguments) ([]key, error) {
	texts := args.Of(o.Text, false)
	switch {
	case len(texts) == 0:
		return nil, nil
	case len(texts) > 1:
		return nil, xdm.Errorf("XPTY0004", "xy:search takes one text to search for, not %d", len(texts))
	case strings.TrimSpace(texts[0].Text) == "":
		return nil, xdm.Errorf("", "%s: the text to search for is empty", o.name)
	}
	found, err := o.ask(ctx, question{text: texts[0].Text, own: true, most: int(o.run.Limits.SearchHits)})
	if _, over := errors.AsType[tooMany](err); over {
		return nil, o.tooWide(err)
	} else if err != nil {
		return nil, err
	}
	return o.inOrder(ctx, nil, found)
}

// linked finds the records for xy:links.
type linked struct {
	*session
	wrappers.Linked
}

func (l linked) questions(args lookup.Arguments) ([]link, error) {
	from, names := args.Of(l.From, false), append(args.Of(l.Name, false), lookup.Value{})
	if len(from) != 1 || len(names) > 2 {
		return nil, xdm.Errorf("XPTY0004", "xy:links takes one database to link from, and at most one kind of link")
	}
	var questions []link
	for _, id := range args.Of(l.IDs, false) {
		questions = append(questions, link{from: from[0].Text, name: names[0].Text, id: id.Plain()})
	}
	return questions, nil
}

func (l linked) show() []string {
	questions, _ := l.questions(lookup.Arguments{})
	if questions == nil {
		return []string{"no request: there are no ids"}
	}
	return l.protocol.(linker).showLinks(questions)
}

func (l linked) announce(args lookup.Arguments) {
	questions, _ := l.questions(args) // Open reports a fault
	l.links.Want(questions...)
}

func (l linked) find(ctx context.Context, args lookup.Arguments) ([]key, error) {
	questions, err := l.questions(args)
	if err != nil {
		return nil, err
	}
	var ids []string
	for reader := l.links.Read(questions); reader.More(); {
		_, answer, err := reader.Next(ctx)
		if err != nil {
			return nil, err
		}
		ids = append(ids, strings.Fields(string(answer))...)
	}
	return l.inOrder(ctx, ids, nil)
}
