package relational

import (
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// table is a table or an SQL view.
type table struct {
	document *wrappers.Document
	// from is the table as it stands in FROM, before its alias.
	from    string
	columns []columnInfo
	// order returns the expressions that sort the rows into document order, without ties.
	order func(alias string) []string
	// rank, if set, returns one expression that min() takes in that order.
	rank func(alias string) string
	// identity returns an expression of those whose text tells the rows apart.
	identity func(alias string) string
}

// columnInfo is what translation needs to know beyond wrappers.Column.
type columnInfo struct {
	// indexed is set if an index starts with the column.
	indexed bool
	// native is the dialect's own description.
	native any
}

// column is a column of one use of a table.
type column struct {
	table *table
	index int
	// sql is the qualified name.
	sql string
}

// orderByKey sets the order and the identity of a table's rows, given the quoted names of columns that are unique.
func (t *table) orderByKey(names []string, identity func(qualified []string) string) {
	t.order = func(alias string) []string { return qualify(alias, names) }
	t.identity = func(alias string) string { return identity(t.order(alias)) }
}

// rankByFirst is for a table whose first sort key leaves no ties.
func (t *table) rankByFirst() {
	t.rank = func(alias string) string { return t.order(alias)[0] }
}

// orderByNumber is for a table whose from clause numbers its rows in the named column.
func (t *table) orderByNumber(quoted string) {
	t.orderByKey([]string{quoted}, func(qualified []string) string { return qualified[0] })
	t.rankByFirst()
}

// unusedName returns name, lengthened until no column has it.
func (t *table) unusedName(name string) string {
	for t.hasColumn(name) {
		name += "_"
	}
	return name
}

func (t *table) hasColumn(name string) bool {
	return slices.ContainsFunc(t.document.Columns, func(c wrappers.Column) bool { return strings.EqualFold(c.Name, name) })
}

func (t *table) addColumn(name string, declared xdm.Type, nullable bool, info columnInfo) {
	t.columns = append(t.columns, info)
	t.document.Columns = append(t.document.Columns, wrappers.Column{Name: name, Element: xdm.EscapeName(name), Type: declared, Nullable: nullable})
}

func newTable(document, name, from string) *table {
	return &table{document: &wrappers.Document{Name: document, Root: xdm.EscapeName(name)}, from: from}
}

func qualify(alias string, names []string) []string {
	qualified := make([]string, len(names))
	for i, name := range names {
		qualified[i] = alias + "." + name
	}
	return qualified
}

func (c column) info() columnInfo { return c.table.columns[c.index] }

func (c column) nullable() bool { return c.table.document.Columns[c.index].Nullable }

// setKey takes the columns of the primary key by their places in it, which count from 1.
func (t *table) setKey(columns map[int]int) {
	for place := range len(columns) {
		t.document.Key = append(t.document.Key, columns[place+1])
	}
	t.document.InKeyOrder = len(columns) == 1 && t.document.Columns[columns[1]].Type == xdm.TypeInteger
}

func (t *table) keyNames(quote func(string) string) []string {
	names := make([]string, len(t.document.Key))
	for i, column := range t.document.Key {
		names[i] = quote(t.document.Columns[column].Name)
	}
	return names
}

func noSuchTable(name string) error {
	return xdm.Errorf("FODC0002", "the database has no table %q", name)
}
