package pushdown

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/wrappers"
)

// order moves the sorts that depend only on the statement's rows into it. Sorts are stable, so a later one's keys
// go before an earlier one's.
func (p *planner) order(l *pipeline, s *statement) {
	ancestors := len(s.request.OrderBy)
	for _, clause := range slices.Clone(l.filterable()) {
		sort, ok := clause.(*ast.OrderBy)
		if !ok {
			continue
		}
		keys := s.sortKeys(sort)
		if keys == nil {
			s.note("local: order by -- its keys are not plain columns of this statement")
			return
		}
		request := s.request
		request.OrderBy = slices.Insert(slices.Clone(request.OrderBy), ancestors, keys...)
		if !p.extend(l, s, request, "order by") {
			return
		}
		l.rest = slices.DeleteFunc(l.rest, func(c ast.Clause) bool { return c == clause })
	}
}

func (s *statement) sortKeys(sort *ast.OrderBy) []wrappers.Order {
	var keys []wrappers.Order
	for _, key := range sort.Keys {
		field, _, ok := s.conditions.field(key.Value)
		if !ok || key.Collation != "" {
			return nil
		}
		keys = append(keys, wrappers.Order{Term: field, Descending: key.Descending, EmptyGreatest: key.EmptyGreatest})
	}
	return keys
}

// limit passes on the bound that the conditions after a count clause put on it. The clauses stay.
func (p *planner) limit(l *pipeline, s *statement, count *ast.Count, after []ast.Clause) {
	most := ast.Limit(count.Var, after...)
	if most == 0 || most == ast.NoLimit || s.parent != nil {
		return
	}
	request := s.request
	request.Limit = int64(most)
	p.seal(l, s, request, "limit")
}
