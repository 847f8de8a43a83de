package output

import (
	"slices"
	"strings"
)

// repeatSeparator joins the values of a field that occurs more than once in a row.
const repeatSeparator = "; "

// layout says which fields are rows, and which are cells.
type layout struct {
	header []string
	// roles is indexed by a field's id.
	roles []role
}

type role struct {
	isRow bool
	// column is the index of the field's cell, or -1.
	column int
	// cells lists the columns of the field's children, which are padded when a child is absent.
	cells []int
}

func newLayout(fields []*field, items int) *layout {
	l := &layout{roles: make([]role, len(fields))}
	for i := range l.roles {
		l.roles[i].column = -1
	}
	rows := fields[0].children
	if items == 1 && len(rows) == 1 && isList(rows[0]) {
		rows = rows[0].children
	}
	columns := map[string]int{}
	for _, row := range rows {
		l.roles[row.id].isRow = true
		l.add(row, "", columns)
	}
	l.dropAttributeMarks(columns)
	return l
}

// isList reports whether the only element of a result is a wrapper around the rows, and not itself the one row.
func isList(only *field) bool {
	if only.hasText || only.name == "" || only.name == valueName && len(only.children) == 0 || slices.ContainsFunc(only.children, (*field).isAttribute) {
		return false
	}
	return len(only.children) <= 1 ||
		slices.ContainsFunc(only.children, func(child *field) bool { return child.repeats }) &&
			!slices.ContainsFunc(only.children, func(child *field) bool { return len(child.children) == 0 })
}

// add gives columns to a field and to those below it. Its path starts below the row.
func (l *layout) add(f *field, path string, columns map[string]int) {
	children := f.ordered()
	addChild := func(child *field) {
		l.add(child, strings.TrimPrefix(path+"/"+child.name, "/"), columns)
		if column := l.roles[child.id].column; column >= 0 && path != "" {
			l.roles[f.id].cells = append(l.roles[f.id].cells, column)
		}
	}
	for len(children) > 0 && children[0].isAttribute() {
		addChild(children[0])
		children = children[1:]
	}
	if !f.isValue() {
		for _, child := range children {
			addChild(child)
		}
	} else if f.hasText || len(f.children) == 0 {
		label := path
		if path == "" {
			label = f.name
		}
		if _, known := columns[label]; !known {
			columns[label] = len(l.header)
			l.header = append(l.header, label)
		}
		l.roles[f.id].column = columns[label]
	}
}

// dropAttributeMarks writes the header @id as id, since a spreadsheet takes a leading @ for a formula.
func (l *layout) dropAttributeMarks(columns map[string]int) {
	for i, label := range l.header {
		if name, ok := strings.CutPrefix(label, "@"); ok {
			if _, taken := columns[name]; taken {
				name = "./" + label
			}
			l.header[i] = name
		}
	}
}

// rowFiller is the second pass over a table: it turns the tape into rows.
type rowFiller struct {
	*layout
	emit  func(cells [][]byte) error
	stack []int
	cells [][]byte
	// values counts what each cell holds, and seen how often each field occurred, in the current row.
	values, seen []int
	// filling lists the cells whose elements are open.
	filling []int
}

func (l *layout) filler(emit func(cells [][]byte) error) *rowFiller {
	return &rowFiller{
		layout: l, emit: emit,
		cells: make([][]byte, len(l.header)), values: make([]int, len(l.header)), seen: make([]int, len(l.roles)),
	}
}

func (r *rowFiller) open(field int) {
	r.stack = append(r.stack, field)
	r.seen[field]++
	if column := r.roles[field].column; column >= 0 {
		r.startValue(column)
		r.filling = append(r.filling, column)
	}
}

func (r *rowFiller) startValue(column int) {
	if r.values[column] > 0 {
		r.cells[column] = append(r.cells[column], repeatSeparator...)
	}
	r.values[column]++
}

func (r *rowFiller) text(text []byte) {
	if len(r.filling) > 0 {
		column := r.filling[len(r.filling)-1]
		r.cells[column] = append(r.cells[column], text...)
	}
}

func (r *rowFiller) close() error {
	field := r.stack[len(r.stack)-1]
	r.stack = r.stack[:len(r.stack)-1]
	role := &r.roles[field]
	if role.column >= 0 {
		r.filling = r.filling[:len(r.filling)-1]
	}
	// The second author's first name stays second in its cell, although the first author has none.
	for _, column := range role.cells {
		if r.values[column] < r.seen[field] {
			r.startValue(column)
		}
	}
	if !role.isRow {
		return nil
	}
	for i, cell := range r.cells {
		if len(cell) == (r.values[i]-1)*len(repeatSeparator) {
			r.cells[i] = cell[:0]
		}
	}
	err := r.emit(r.cells)
	for i := range r.cells {
		r.cells[i] = r.cells[i][:0]
	}
	clear(r.values)
	clear(r.seen)
	return err
}
