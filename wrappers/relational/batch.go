package relational

import (
	"context"
	"slices"

	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// batchSize is the number of outer rounds whose keys share a statement.
const batchSize = 2000

// batch answers many lookups by one column with one statement, and holds the rows of one such statement at a time.
type batch struct {
	session *session
	request *wrappers.Request
	// keyed is the request with the key's column as an added last cell.
	keyed wrappers.Request
	// others are its conditions without that on the key.
	others []wrappers.Condition
	field  wrappers.Field
	param  int

	// announced are the keys of the lookups to come, each a string or a float64.
	announced map[any]bool
	rows      []*xdm.Row
	// found has the places in rows for each key that was asked for.
	found map[any][]int
	// doubtful are the rows whose key is no number, which every numeric lookup must see.
	doubtful []int
}

// newBatch returns nil unless the request's only Param is the key of plain rows, or of their summary.
func newBatch(s *session, request *wrappers.Request, w *writer) *batch {
	if request.Exact && !isSummary(request) || !w.hasParams {
		return nil
	}
	for i, cond := range request.Where {
		c, _ := cond.(wrappers.Compare)
		param, isParam := c.Right.(wrappers.Param)
		if !isParam || c.Op != "=" || w.verdicts[i].Grade == wrappers.Refused {
			continue
		}
		others := *request
		others.Where = slices.Delete(slices.Clone(request.Where), i, i+1)
		without := s.newWriter(w.ctx, &others, nil)
		if without.conditions(); without.hasParams {
			return nil
		}
		b := &batch{
			session: s, request: request, keyed: *request, others: others.Where,
			field: c.Left.(wrappers.Field), param: param.Index, announced: map[any]bool{},
		}
		key := wrappers.Field{Of: b.field.Of, Column: b.field.Column}
		b.keyed.Select = append(slices.Clip(request.Select), key)
		if request.Exact {
			b.keyed.GroupBy, b.keyed.Limit = []wrappers.Term{key}, 0
			// Grouping keeps NULL apart from "", which one lookup would then find both.
			if _, err := s.newWriter(w.ctx, &b.keyed, nil).statement(); err != nil || b.field.Blank == wrappers.NullIsEmpty {
				return nil
			}
		}
		return b
	}
	return nil
}

// isSummary reports whether a request asks only for aggregates over all its rows, or whether there are any. Many such
// lookups are one grouping by the key. A key without rows then gets no row, which the engine reads as no values.
func isSummary(request *wrappers.Request) bool {
	return request.AnyOrder && len(request.GroupBy)+len(request.OrderBy) == 0 &&
		!slices.ContainsFunc(request.Select, func(term wrappers.Term) bool {
			_, aggregates := term.(wrappers.Aggregate)
			return !aggregates
		})
}

// keys returns nil if a value is of a type that cannot be batched.
func (b *batch) keys(args []xdm.Sequence) []any {
	var keys []any
	for _, value := range args[b.param] {
		if n, ok := asNumber(value, b.field.Numeric); ok {
			keys = append(keys, n)
		} else if isText(value) && !b.field.Numeric {
			keys = append(keys, value.(xdm.Atomic).String())
		} else {
			return nil
		}
	}
	return keys
}

func (b *batch) announce(args []xdm.Sequence) {
	for _, key := range b.keys(args) {
		b.announced[key] = true
	}
}

func (b *batch) open(ctx context.Context, args []xdm.Sequence) (wrappers.Cursor, error) {
	if len(args[b.param]) == 0 {
		return &heldRows{}, nil
	}
	keys := b.keys(args)
	isMissing := func(key any) bool { _, ok := b.found[key]; return !ok }
	if slices.ContainsFunc(keys, func(key any) bool { return isMissing(key) && b.announced[key] }) {
		if err := b.fetch(ctx, args, keys); err != nil {
			return nil, err
		}
	}
	if keys == nil || slices.ContainsFunc(keys, isMissing) {
		return b.session.openWith(ctx, b.request, args)
	}
	places := slices.Clone(b.doubtful)
	for _, key := range keys {
		places = append(places, b.found[key]...)
	}
	slices.Sort(places)
	return &heldRows{rows: b.rows, places: slices.Compact(places)}, nil
}

// fetch reads the rows for these keys and the announced ones, as far as they are of the first one's type.
func (b *batch) fetch(ctx context.Context, args []xdm.Sequence, keys []any) error {
	_, numeric := keys[0].(float64)
	for _, key := range keys {
		b.announced[key] = true
	}
	b.rows, b.found, b.doubtful = nil, map[any][]int{}, nil
	args = slices.Clone(args)
	args[b.param] = nil
	for key := range b.announced {
		if n, isNumber := key.(float64); isNumber && numeric {
			args[b.param], b.found[key] = append(args[b.param], xdm.Double(n)), nil
		} else if !isNumber && !numeric {
			args[b.param], b.found[key] = append(args[b.param], xdm.String(key.(string))), nil
		}
	}
	clear(b.announced)
	request := b.keyed
	if len(args[b.param]) > mostValues {
		request.Where = b.others
	}
	rows, err := b.session.openWith(ctx, &request, args)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for {
		item, err := rows.Next()
		if err != nil {
			b.found = nil
		}
		if item == nil {
			return err
		}
		b.file(item.(*xdm.Row), numeric)
	}
}

func (b *batch) file(row *xdm.Row, numeric bool) {
	cell := row.Cells[len(row.Cells)-1]
	if cell.Null && b.field.Blank != wrappers.NullIsEmpty || cell.Text == "" && b.field.Blank == wrappers.EmptyIsNull {
		return
	}
	var key any = cell.Text
	if numeric {
		n, ok := cast.ParseDouble(cell.Text)
		if key = n; !ok {
			b.doubtful, b.rows = append(b.doubtful, len(b.rows)), append(b.rows, row)
			return
		}
	}
	if places, asked := b.found[key]; asked {
		b.found[key], b.rows = append(places, len(b.rows)), append(b.rows, row)
	}
}

// heldRows is a cursor over some of a batch's rows.
type heldRows struct {
	rows   []*xdm.Row
	places []int
}

func (h *heldRows) Next() (xdm.Item, error) {
	if len(h.places) == 0 {
		return nil, nil
	}
	row := *h.rows[h.places[0]]
	h.places = h.places[1:]
	return &row, nil
}

func (*heldRows) Close() error { return nil }
