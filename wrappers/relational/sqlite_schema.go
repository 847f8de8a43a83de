package relational

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// affinity is the kind of value that SQLite turns a column's values into where it can.
type affinity uint8

const (
	// anyAffinity also serves the columns of views, whose declared types say nothing sure.
	anyAffinity affinity = iota
	textAffinity
	numericAffinity
)

// sqliteColumn is the columnInfo.native of SQLite.
type sqliteColumn struct {
	affinity affinity
	// enforced is set if no value is of another kind, as in a STRICT table or a rowid; integers, if all are integers.
	enforced, integers bool
	// collated is set if the column may have a collation of its own; indexCollation is that of its index.
	collated       bool
	indexCollation string
	// rewritten is set if the driver turns the column's values into times or booleans.
	rewritten bool
}

func native(c column) *sqliteColumn { return c.info().native.(*sqliteColumn) }

func (c *sqliteConnection) tables(ctx context.Context) ([]string, error) {
	rows, err := queryAll(ctx, c, 1, `SELECT name FROM sqlite_schema
		WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY name`)
	return firstCells(rows), err
}

// sqliteTable is what the schema says about a table.
type sqliteTable struct {
	*table
	view, withoutRowid, strict, collated bool
	// keyCollations is empty unless the primary key has an index of its own.
	keyCollations []string
}

func (c *sqliteConnection) describe(ctx context.Context, name string) (*table, error) {
	kind, err := queryAll(ctx, c, 4, `SELECT s.type, l.wr, l.strict, s.sql LIKE '%COLLATE%'
		FROM sqlite_schema AS s, pragma_table_list(?1) AS l WHERE s.name = ?1 AND s.type IN ('table', 'view')`, name)
	if err != nil {
		return nil, err
	}
	if len(kind) == 0 {
		return nil, noSuchTable(name)
	}
	t := &sqliteTable{
		table: newTable(name, name, c.quote(name)),
		view:  kind[0][0].Text == "view", withoutRowid: kind[0][1].Text == "1", strict: kind[0][2].Text == "1",
		collated: kind[0][3].Text == "1",
	}
	if err := c.describeColumns(ctx, t); err != nil {
		return nil, err
	}
	if err := c.describeIndexes(ctx, t); err != nil {
		return nil, err
	}
	if err := c.checkKey(ctx, t); err != nil {
		return nil, err
	}
	c.defineOrder(t)
	return t.table, nil
}

// checkKey finds out whether a primary key of one column holds NULL, or a blob among its texts: SQLite alone allows that.
func (c *sqliteConnection) checkKey(ctx context.Context, t *sqliteTable) error {
	if len(t.document.Key) != 1 || len(t.keyCollations) == 0 {
		return nil
	}
	key := &t.document.Columns[t.document.Key[0]]
	nulls, err := queryAll(ctx, c, 1, "SELECT 1 FROM "+t.from+" AS t WHERE t."+c.quote(key.Name)+" COLLATE "+c.quote(t.keyCollations[0])+" IS NULL LIMIT 1")
	key.Nullable = len(nulls) > 0
	if err != nil || key.Type != xdm.TypeString || !isBinary(t.keyCollations[0]) || c.utf16 {
		return err
	}
	blobs, err := queryAll(ctx, c, 1, "SELECT 1 FROM "+t.from+" AS t WHERE t."+c.quote(key.Name)+" COLLATE BINARY >= x'' LIMIT 1")
	t.document.InKeyOrder = len(blobs) == 0
	return err
}

func (c *sqliteConnection) describeColumns(ctx context.Context, t *sqliteTable) error {
	rows, err := queryAll(ctx, c, 4, `SELECT name, upper(type), "notnull", printf('%05d', pk) FROM pragma_table_xinfo(?) WHERE hidden <> 1`, t.document.Name)
	for i, row := range rows {
		kind, declared := sqliteType(row[1].Text)
		own := &sqliteColumn{affinity: kind, collated: t.collated || t.view}
		own.rewritten = slices.Contains([]string{"DATE", "DATETIME", "TIMESTAMP", "BOOLEAN"}, row[1].Text)
		switch {
		case t.view || t.strict && row[1].Text == "ANY":
			own.affinity = anyAffinity
		case t.strict && kind != anyAffinity:
			own.enforced, own.integers = true, declared == xdm.TypeInteger
		}
		t.addColumn(row[0].Text, declared, row[2].Text == "0", columnInfo{native: own})
		if row[3].Text != "00000" {
			t.document.Key = append(t.document.Key, i)
		}
	}
	slices.SortFunc(t.document.Key, func(a, b int) int { return cmp.Compare(rows[a][3].Text, rows[b][3].Text) })
	return err
}

// sqliteType applies SQLite's rules for the affinity of a declared type, and names the type that it suggests.
func sqliteType(declared string) (affinity, xdm.Type) {
	has := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(declared, part) })
	}
	switch {
	case has("INT"):
		return numericAffinity, xdm.TypeInteger
	case has("CHAR", "CLOB", "TEXT"):
		return textAffinity, xdm.TypeString
	case has("BLOB"):
		return anyAffinity, xdm.TypeBase64Binary
	case declared == "":
		return anyAffinity, xdm.TypeUntypedAtomic
	case has("REAL", "FLOA", "DOUB"):
		return numericAffinity, xdm.TypeDouble
	case has("NUM", "DEC"):
		return numericAffinity, xdm.TypeDecimal
	case has("BOOL"):
		return numericAffinity, xdm.TypeBoolean
	case declared == "DATE":
		return numericAffinity, xdm.TypeDate
	}
	return numericAffinity, xdm.TypeUntypedAtomic
}

func (c *sqliteConnection) describeIndexes(ctx context.Context, t *sqliteTable) error {
	rows, err := queryAll(ctx, c, 4, `SELECT l.origin, x.seqno, x.name, x.coll
		FROM pragma_index_list(?) AS l, pragma_index_xinfo(l.name) AS x WHERE x.key AND NOT l.partial`, t.document.Name)
	for _, row := range rows {
		if row[0].Text == "pk" {
			t.keyCollations = append(t.keyCollations, row[3].Text)
		}
		i := slices.IndexFunc(t.document.Columns, func(column wrappers.Column) bool { return column.Name == row[2].Text })
		if row[1].Text != "0" || row[2].Null || i < 0 {
			continue
		}
		own := t.columns[i].native.(*sqliteColumn)
		if isBinary(row[3].Text) {
			own.indexCollation = ""
		} else if !t.columns[i].indexed {
			own.indexCollation = row[3].Text
		}
		t.columns[i].indexed = true
	}
	return err
}

func isBinary(collation string) bool { return strings.EqualFold(collation, "BINARY") }

// defineOrder sorts by the primary key, then by rowid, since a key may be NULL in several rows. The rows of a view
// are numbered as they come, so that no plan of SQLite's can change their order.
func (c *sqliteConnection) defineOrder(t *sqliteTable) {
	key := t.document.Key
	rowid := ""
	if free := slices.DeleteFunc([]string{"rowid", "_rowid_", "oid"}, t.hasColumn); len(free) > 0 {
		rowid = free[0]
	}
	switch {
	case len(key) == 1 && len(t.keyCollations) == 0:
		t.columns[key[0]] = columnInfo{indexed: true, native: &sqliteColumn{affinity: numericAffinity, enforced: true, integers: true}}
		t.document.Columns[key[0]].Nullable, t.document.InKeyOrder = false, true
		t.orderByNumber(c.quote(t.document.Columns[key[0]].Name))
	case t.view || rowid == "" && !t.withoutRowid:
		number := c.quote(t.unusedName("row"))
		t.from = "(SELECT row_number() OVER () AS " + number + ", * FROM " + t.from + ")"
		t.orderByNumber(number)
	case len(key) == 0:
		t.orderByNumber(rowid)
	default:
		c.orderByPrimaryKey(t, rowid)
	}
}

func (c *sqliteConnection) orderByPrimaryKey(t *sqliteTable, rowid string) {
	key := t.document.Key
	var order []string
	for i, collation := range t.keyCollations[:min(len(key), len(t.keyCollations))] {
		name := c.quote(t.document.Columns[key[i]].Name)
		if t.collated {
			name += " COLLATE " + c.quote(collation)
		}
		order = append(order, name)
	}
	if len(order) == 1 && !t.collated && !t.document.Columns[key[0]].Nullable {
		t.rankByFirst()
	}
	if t.withoutRowid {
		t.orderByKey(order, func(parts []string) string { return "quote(" + strings.Join(parts, ") || ',' || quote(") + ")" })
	} else {
		t.orderByKey(append(order, rowid), func(parts []string) string { return parts[len(parts)-1] })
	}
}
