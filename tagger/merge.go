package tagger

import (
	"context"
	"errors"
	"slices"

	"github.com/xylem-mediator/xylem/internal/plan"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// fetch runs a statement together with those nested below it. All are sorted by their ancestors' keys, so one pass
// gives each row its nested rows, and only the rows below one top-level row are held at a time.
func fetch(ctx context.Context, access *plan.Access, args []xdm.Sequence, yield func(xdm.Item) error) (err error) {
	top := &level{access: access}
	defer func() {
		if closeErr := top.close(); err == nil {
			err = closeErr
		}
	}()
	if err := top.open(ctx, args); err != nil {
		return err
	}
	for {
		item, err := top.cursor.Next()
		if err != nil {
			return err
		}
		if item == nil {
			return top.checkDrained()
		}
		if len(top.nested) > 0 {
			if err := top.fill(item.(*xdm.Row)); err != nil {
				return err
			}
		}
		if err := yield(item); err != nil {
			return err
		}
	}
}

// level is one open statement.
type level struct {
	access *plan.Access
	cursor wrappers.Cursor
	nested []*level
	// next is the first row of a nested statement that no parent has taken, or nil at the end.
	next *xdm.Row
	// taken is the size of the last group, a good guess for the next.
	taken int
}

func (l *level) open(ctx context.Context, args []xdm.Sequence) error {
	cursor, err := l.access.Statement.Open(ctx, args)
	if err != nil {
		return err
	}
	l.cursor = cursor
	for _, access := range l.access.Nested {
		below := &level{access: access}
		l.nested = append(l.nested, below)
		if err := below.open(ctx, args); err != nil {
			return err
		}
		if err := below.advance(); err != nil {
			return err
		}
	}
	return nil
}

func (l *level) advance() error {
	item, err := l.cursor.Next()
	l.next, _ = item.(*xdm.Row)
	return err
}

// fill gives a row of l its rows from each nested statement.
func (l *level) fill(row *xdm.Row) error {
	if len(l.nested) == 0 {
		return nil
	}
	row.Nested = make([]xdm.Sequence, len(l.nested))
	for i, below := range l.nested {
		keys := below.access.ParentKeys
		group := make(xdm.Sequence, 0, min(below.taken, 64))
		for below.next != nil && slices.Equal(below.next.Cells[:keys], row.Cells[:keys]) {
			group = append(group, below.next)
			if err := errors.Join(below.fill(below.next), below.advance()); err != nil {
				return err
			}
		}
		row.Nested[i], below.taken = group, len(group)
	}
	return nil
}

// checkDrained turns rows that found no parent into an error, since the result lacks them.
func (l *level) checkDrained() error {
	for _, below := range l.nested {
		if below.next != nil {
			return xdm.Errorf("", "source %s: the rows of nested statements do not line up; the data may have changed during the query", l.access.Source).
				WithHint("run it again, or with --nesting host-variables")
		}
		if err := below.checkDrained(); err != nil {
			return err
		}
	}
	return nil
}

func (l *level) close() error {
	var err error
	if l.cursor != nil {
		err = l.cursor.Close()
	}
	for _, below := range l.nested {
		err = errors.Join(err, below.close())
	}
	return err
}
