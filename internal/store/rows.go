package store

import (
	"context"
	"database/sql/driver"
	"fmt"
	"strings"
	"sync"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// extent is the keys of an instance and its descendants.
type extent struct{ id, span int64 }

func (e extent) end() int64 { return e.id + e.span }

// row is an element instance with its attribute instances.
type row struct {
	extent
	// parent is set for writing only. In reading, the spans tell it.
	parent int64
	path   *path
	value  string
	// nested says that the content is in rows of its own, and that there is no value.
	nested     bool
	attributes []attributeValue
}

type attributeValue struct {
	*attribute
	value string
}

const (
	selectRows = `SELECT e.id, e.span, e.path, e.value, a.attribute, a.value
FROM element_instances e LEFT JOIN attribute_instances a ON a.element = e.id
WHERE `
	inRange    = "e.id BETWEEN ?1 AND ?2"
	inKeyOrder = "\nORDER BY e.id, a.position"
	selectAll  = selectRows + inRange + inKeyOrder

	// pollRows is how many rows are read between two looks at the context.
	pollRows = 1024
)

// scan passes the rows that a form of selectRows finds between two keys to visit, which must not keep the row.
func (v *snapshot) scan(ctx context.Context, sql string, first, last int64, visit func(*row) error) error {
	var current row
	count := 0
	err := v.each(sql, []any{first, last}, func(r record) (err error) {
		if count++; count%pollRows == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if id := r.integer(0); id != current.id {
			if current.path != nil {
				if err := visit(&current); err != nil {
					return err
				}
			}
			current = row{extent: extent{id, r.integer(1)}, value: r.text(3), nested: r[3] == nil, attributes: current.attributes[:0]}
			current.path, err = lookUp(v.paths.paths, r.integer(2))
		}
		if r[4] != nil && err == nil {
			a := attributeValue{value: r.text(5)}
			a.attribute, err = lookUp(v.paths.attributes, r.integer(4))
			current.attributes = append(current.attributes, a)
		}
		return err
	})
	if err != nil || current.path == nil {
		return err
	}
	return visit(&current)
}

// rowAt returns one row.
func (v *snapshot) rowAt(ctx context.Context, id int64) (found row, err error) {
	err = v.scan(ctx, selectAll, id, id, func(r *row) error {
		found = *r
		return nil
	})
	if err == nil && found.path == nil {
		err = errDamaged
	}
	return found, err
}

// rowSender turns rows, given in order and with their ancestors, into events.
type rowSender struct {
	w    xdm.Writer
	open []extent
}

// closeBefore ends the open elements that do not hold the key.
func (s *rowSender) closeBefore(key int64) {
	for len(s.open) > 0 && s.open[len(s.open)-1].end() < key {
		s.w.EndElement()
		s.open = s.open[:len(s.open)-1]
	}
}

func (s *rowSender) send(r *row) error {
	s.closeBefore(r.id)
	if r.path.level != len(s.open)+1 {
		return errDamaged
	}
	switch r.path.kind {
	case xdm.ElementKind:
		s.startTag(r)
		s.open = append(s.open, r.extent)
		if r.value != "" {
			s.w.Text(r.value)
		}
	case xdm.TextKind:
		s.w.Text(r.value)
	case xdm.CommentKind:
		s.w.Comment(r.value)
	case xdm.PIKind:
		s.w.PI(r.path.name.QName().Local, r.value)
	}
	return nil
}

func (s *rowSender) startTag(r *row) {
	s.w.StartElement(r.path.name)
	for _, a := range r.attributes {
		if a.declares {
			s.w.Namespace(xdm.Binding{Prefix: a.prefix, URI: a.value})
		}
	}
	for _, a := range r.attributes {
		if !a.declares {
			s.w.Attribute(a.name, a.value)
		}
	}
}

// sendDocument sends the part of a document that a form of selectRows finds.
func (v *snapshot) sendDocument(ctx context.Context, d *document, sql string, w xdm.Writer) error {
	sender := rowSender{w: w}
	if err := v.scan(ctx, sql, d.first, d.last, sender.send); err != nil {
		return err
	}
	sender.closeBefore(d.last + 1)
	return nil
}

// rowsPerInsert is how many rows one statement inserts, which spreads the cost of a call into SQLite.
const rowsPerInsert = 64

// insertion describes the statements that fill a table.
type insertion struct {
	one, many string
}

func newInsertion(table string, columns int) insertion {
	start, values := "INSERT OR FAIL INTO "+table+" VALUES ", "("+strings.Repeat("?, ", columns-1)+"?)"
	return insertion{start + values, start + strings.Repeat(values+", ", rowsPerInsert-1) + values}
}

var insertions = sync.OnceValues(func() (elements, attributes insertion) {
	return newInsertion("element_instances", 7), newInsertion("attribute_instances", 5)
})

// arguments gathers those of an insertion. It leaves out a NULL, which saves the call that would bind it.
type arguments struct {
	values  []driver.NamedValue
	ordinal int
}

func (a *arguments) add(values ...driver.Value) {
	for _, value := range values {
		if a.ordinal++; value != nil {
			a.values = append(a.values, driver.NamedValue{Ordinal: a.ordinal, Value: value})
		}
	}
}

func (a *arguments) addValue(text string) {
	if key, ok := number(text); ok {
		a.add(text, key)
	} else {
		a.add(text, nil)
	}
}

// insert adds count rows, of which fill gives each in turn.
func (c *conn) insert(into insertion, count int, fill func(i int, args *arguments)) error {
	var args arguments
	for i := 0; i < count; {
		sql, end := into.many, i+rowsPerInsert
		if end > count {
			sql, end = into.one, i+1
		}
		for args.values, args.ordinal = args.values[:0], 0; i < end; i++ {
			fill(i, &args)
		}
		if _, err := c.execValues(sql, args.values); err != nil {
			return err
		}
	}
	return nil
}

// insertRows adds rows, with their attributes, to a document.
func (c *conn) insertRows(document int64, rows []row) error {
	elements, _ := insertions()
	err := c.insert(elements, len(rows), func(i int, args *arguments) {
		r := &rows[i]
		if args.add(r.id, r.span, r.parent, document, r.path.id); r.nested {
			args.add(nil, nil)
		} else {
			args.addValue(r.value)
		}
	})
	if err != nil {
		return err
	}
	return c.insertAttributes(rows)
}

func (c *conn) insertAttributes(rows []row) error {
	count := 0
	for i := range rows {
		count += len(rows[i].attributes)
	}
	_, attributes := insertions()
	position := 0
	return c.insert(attributes, count, func(_ int, args *arguments) {
		for position == len(rows[0].attributes) {
			rows, position = rows[1:], 0
		}
		a := rows[0].attributes[position]
		args.add(rows[0].id, int64(position), a.id)
		args.addValue(a.value)
		position++
	})
}

// deleteRows removes all that has a key in the range, and returns the number of element instances.
func (c *conn) deleteRows(first, last int64) (count int64, err error) {
	for _, table := range [][2]string{{"landmarks", "child"}, {"attribute_instances", "element"}, {"element_instances", "id"}} {
		if count, err = c.exec(fmt.Sprintf("DELETE FROM %s WHERE %s BETWEEN ? AND ?", table[0], table[1]), first, last); err != nil {
			return 0, err
		}
	}
	return count, nil
}
