package xylem

import (
	"context"
	"errors"
	"iter"

	"github.com/xylem-mediator/xylem/internal/output"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

var errCursorClosed = errors.New("the cursor was closed")

// Cursor steps through the top-level items of a result. It works only as far as it is asked to.
// One goroutine uses it at a time.
type Cursor struct {
	next  func() (Item, bool)
	stop  func()
	item  Item
	stats Stats
	err   error
}

// Items starts a run. Close the cursor, unless Next has returned false.
func (q *Query) Items(ctx context.Context, options Options) *Cursor {
	c := &Cursor{}
	c.next, c.stop = iter.Pull(func(yield func(Item) bool) {
		defer q.m.guard(&c.err)
		closed := false
		c.stats, c.err = q.run(ctx, options, xdm.Items(func(item xdm.Item) error {
			if closed = closed || !yield(Item{item}); closed {
				return errCursorClosed
			}
			return nil
		}))
		if closed {
			c.err = nil
		}
	})
	return c
}

// Next moves to the next item. It returns false after the last one, or after an error: see Err.
func (c *Cursor) Next() (ok bool) {
	c.item, ok = c.next()
	return ok
}

// Item returns the item that Next moved to. It stays valid after the cursor moves on or is closed.
func (c *Cursor) Item() Item { return c.item }

// Err returns the error that ended the run, if any. The items before it are then not the whole answer.
func (c *Cursor) Err() error { return c.err }

// Close stops the work at the sources, and returns Err.
func (c *Cursor) Close() error {
	c.stop()
	return c.err
}

// Stats is complete once the cursor has ended or is closed.
func (c *Cursor) Stats() Stats { return c.stats }

// Item is one item of a result: a node, an atomic value, a map, an array or a function.
type Item struct{ item xdm.Item }

// Type is the item's kind or atomic type: "element()", "text()", "xs:integer", "map(*)" and so on.
func (i Item) Type() string {
	switch item := i.item.(type) {
	case xdm.Atomic:
		return item.Type().String()
	case *xdm.Node:
		return xdm.SequenceType{Item: &xdm.NodeTest{Kind: item.Kind()}}.String()
	case *xdm.Map:
		return "map(*)"
	case *xdm.Array:
		return "array(*)"
	case xdm.Function:
		return "function(*)"
	}
	return ""
}

// Name is a node's name with its prefix, or "".
func (i Item) Name() string {
	if node, ok := i.item.(*xdm.Node); ok {
		return node.QName().String()
	}
	return ""
}

// String is the string value of a node or atomic value, and the JSON of a map or array.
func (i Item) String() string {
	switch item := i.item.(type) {
	case xdm.Atomic:
		return item.String()
	case *xdm.Node:
		return item.StringValue()
	}
	if text, err := output.JSON(i.item); err == nil {
		return text
	}
	return i.Type()
}

// XML returns the item's markup, ready for encoding/xml. An attribute, a map and a function have none.
func (i Item) XML() (string, error) {
	text, err := serialize.String(xdm.Sequence{i.item}, serialize.Parameters{})
	if err != nil {
		return "", AsError(err)
	}
	return text, nil
}

// MarshalJSON writes the item as the format JSON does.
func (i Item) MarshalJSON() ([]byte, error) {
	text, err := output.JSON(i.item)
	if err != nil {
		return nil, AsError(err)
	}
	return []byte(text), nil
}
