package calls

import (
	"fmt"
	"maps"
	"slices"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// supply has the values that one alternative of a condition gives to inputs, by their index.
type supply map[int]string

// calls returns the calls that a request makes, each once, ordered by their inputs.
func (s *session) calls(request *wrappers.Request, args lookup.Arguments) ([]call, error) {
	for _, condition := range request.Where {
		switch condition.(type) {
		case wrappers.Search, wrappers.Linked:
			return nil, xdm.Errorf("", "%s takes inputs, and has no search or links of its own", s.Name)
		}
	}
	supplies, err := s.supplies(wrappers.And(request.Where), args)
	if err != nil {
		return nil, err
	}
	calls := make([]call, len(supplies))
	for i, given := range supplies {
		if calls[i], err = s.complete(given); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(calls, slices.Compare)
	return slices.CompactFunc(calls, slices.Equal), nil
}

// noteInputs notes the inputs that a request names and that it supplies. It refuses one that may mean to supply some,
// but takes the document as a whole: that has only the call with the defaults.
func (s *session) noteInputs(request *wrappers.Request) error {
	supplies, err := s.supplies(wrappers.And(request.Where), lookup.Arguments{})
	for _, given := range supplies {
		for i := range given {
			s.supplied[i] = true
		}
	}
	for i, input := range s.Inputs {
		named := names(request.Needs, nil, s.paths(input)[0])
		if (named || len(request.Where) > 0) && !lookup.Ranges(request, []xdm.QName{{Local: s.Root}}) {
			return xdm.Errorf("", "%s cannot be read whole: range over its calls, as in doc(%[1]q)/%s/call[input/...]", s.Name, s.Root)
		}
		s.read[i] = s.read[i] || named || request.Needs == nil
	}
	return err
}

// names reports whether a path of needs, which lies at the given one, ends in the name of a known path and reaches it.
func names(needs *projection.Needs, at projection.Path, known string) bool {
	return needs != nil && slices.ContainsFunc(needs.Edges, func(edge projection.Edge) bool {
		path := append(slices.Clip(at), edge.Step)
		return edge.Step.Name.HasLocal && lookup.Reaches(path, known) || names(edge.To, path, known)
	})
}

// warnOfDefaults covers a condition such as "input/evalue < 1", which no call that is made can meet.
func (s *session) warnOfDefaults() {
	for i, input := range s.Inputs {
		if s.read[i] && !s.supplied[i] && input.Default != nil {
			s.run.Warn(fmt.Sprintf(`%s: the query reads the input %q, which has its default %q: only "=" on input/%[2]s supplies another`,
				s.Name, input.Name, *input.Default))
		}
	}
}

func (s *session) complete(given supply) (call, error) {
	c := make(call, len(s.Inputs))
	for i, input := range s.Inputs {
		value, ok := given[i]
		switch {
		case ok:
			c[i] = value
		case input.Default != nil:
			c[i] = *input.Default
		default:
			return nil, xdm.Errorf("", "%s needs the input %q, and the query does not supply it", s.Name, input.Name).
				WithHint(fmt.Sprintf(`give it with "=", as in doc(%q)/%s/call[input/%s = "..."]`, s.Name, s.Root, input.Name))
		}
	}
	return c, nil
}

// supplies lists the alternatives of a condition. One that supplies nothing has a single, empty alternative.
func (s *session) supplies(condition wrappers.Condition, args lookup.Arguments) (all []supply, err error) {
	switch condition := condition.(type) {
	case wrappers.And:
		return s.together(condition, args)
	case wrappers.Or:
		for _, member := range condition {
			next, err := s.supplies(member, args)
			if err != nil {
				return nil, err
			}
			all = append(all, next...)
		}
		return all, nil
	case wrappers.Compare:
		return s.equality(condition, args), nil
	}
	return []supply{{}}, nil
}

// together combines the alternatives of conditions that must all hold. Where several supply one input, that with the
// fewest alternatives does so, and the engine checks the others.
func (s *session) together(conditions wrappers.And, args lookup.Arguments) (all []supply, err error) {
	members := make([][]supply, len(conditions))
	for i, condition := range conditions {
		if members[i], err = s.supplies(condition, args); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(members, func(a, b []supply) int { return len(a) - len(b) })
	all = []supply{{}}
	for _, member := range members {
		if all, err = s.product(all, member); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (s *session) product(left, right []supply) (all []supply, err error) {
	offered := supply{}
	for _, later := range right {
		maps.Copy(offered, later)
	}
	for _, earlier := range left {
		if len(right) > 0 && len(merged(earlier, offered)) == len(earlier) {
			all = append(all, earlier)
			continue
		}
		if limit := s.run.Limits.SearchHits; int64(len(all)+len(right)) > limit {
			return nil, &limits.Exceeded{Setting: "search-hits", What: s.Name + ": the inputs make too many calls", Limit: limit}
		}
		for _, later := range right {
			all = append(all, merged(earlier, later))
		}
	}
	return all, nil
}

func merged(earlier, later supply) supply {
	both := maps.Clone(later)
	maps.Copy(both, earlier)
	return both
}

func (s *session) equality(compare wrappers.Compare, args lookup.Arguments) (all []supply) {
	path, ok := compare.Left.(wrappers.Path)
	if !ok || compare.Op != "=" || path.Prefix != 0 || len(path.Steps) == 0 || !path.Steps[len(path.Steps)-1].Name.HasLocal {
		return []supply{{}}
	}
	at := slices.IndexFunc(s.Inputs, func(input Input) bool {
		return slices.ContainsFunc(s.paths(input), func(known string) bool { return lookup.Reaches(path.Steps, known) })
	})
	if at < 0 {
		return []supply{{}}
	}
	for _, value := range args.Of(compare.Right, path.Numeric) {
		all = append(all, supply{at: value.Plain()})
	}
	return all
}

func (s *session) verdict(condition wrappers.Condition) wrappers.Verdict {
	all, _ := s.supplies(condition, lookup.Arguments{})
	if slices.ContainsFunc(all, func(given supply) bool { return len(given) > 0 }) {
		return wrappers.Verdict{Grade: wrappers.Superset, Reason: "it supplies an input"}
	}
	return wrappers.Verdict{Reason: "only an equality on an input changes what is run"}
}
