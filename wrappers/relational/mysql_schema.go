package relational

import (
	"context"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// mysqlColumn is the columnInfo.native of MySQL.
type mysqlColumn struct {
	kind, charset, collation string
	// padded is ZEROFILL; long is a text that may outgrow what the server sorts by.
	padded, long bool
}

// mysqlTables names a table alone if it is in the DSN's database, and otherwise with its own.
const mysqlTables = `SELECT IF(table_schema = database(), table_name, concat(table_schema, '.', table_name)), table_schema, table_name
	FROM information_schema.tables
	WHERE table_schema = database() OR table_schema NOT IN ('information_schema', 'mysql', 'performance_schema', 'sys') ORDER BY 1`

const mysqlColumns = `SELECT column_name, lower(data_type), is_nullable, coalesce(character_set_name, ''), coalesce(collation_name, ''),
		column_type LIKE '%zerofill', coalesce(character_maximum_length > 250, 0) OR data_type = 'json'
	FROM information_schema.columns WHERE table_schema = ? AND table_name = ? ORDER BY ordinal_position`

const mysqlIndexes = `SELECT column_name, seq_in_index, index_name = 'PRIMARY' FROM information_schema.statistics
	WHERE table_schema = ? AND table_name = ? AND index_type IN ('BTREE', 'HASH')`

func (c *mysqlConnection) tables(ctx context.Context) ([]string, error) {
	rows, err := queryAll(ctx, c, 3, mysqlTables)
	return firstCells(rows), err
}

func (c *mysqlConnection) describe(ctx context.Context, name string) (*table, error) {
	rows, err := queryAll(ctx, c, 3, mysqlTables)
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		if row[0].Text == name {
			return c.describeTable(ctx, name, row[1].Text, row[2].Text)
		}
	}
	return nil, noSuchTable(name)
}

func (c *mysqlConnection) describeTable(ctx context.Context, document, schema, name string) (*table, error) {
	t := newTable(document, name, c.quote(schema)+"."+c.quote(name))
	columns, err := queryAll(ctx, c, 7, mysqlColumns, schema, name)
	if err != nil {
		return nil, err
	}
	indexes, err := queryAll(ctx, c, 3, mysqlIndexes, schema, name)
	key := map[int]int{}
	for i, row := range columns {
		native := &mysqlColumn{kind: row[1].Text, charset: row[3].Text, collation: row[4].Text, padded: row[5].Text == "1", long: row[6].Text == "1"}
		info := columnInfo{native: native}
		for _, index := range indexes {
			if place, _ := strconv.Atoi(index[1].Text); index[0].Text == row[0].Text {
				if info.indexed = info.indexed || place == 1; index[2].Text == "1" {
					key[place] = i
				}
			}
		}
		t.addColumn(row[0].Text, native.declared(), row[2].Text == "YES", info)
	}
	t.setKey(key)
	c.defineOrder(t)
	return t, err
}

func (c *mysqlColumn) declared() xdm.Type {
	switch {
	case c.isInteger():
		return xdm.TypeInteger
	case c.isText():
		return xdm.TypeString
	case c.isBinary():
		return xdm.TypeBase64Binary
	}
	switch c.kind {
	case "decimal":
		return xdm.TypeDecimal
	case "float", "double":
		return xdm.TypeDouble
	case "date":
		return xdm.TypeDate
	case "datetime", "timestamp":
		return xdm.TypeDateTime
	}
	return xdm.TypeUntypedAtomic
}

func (c *mysqlColumn) isInteger() bool {
	return strings.HasSuffix(c.kind, "int") && !strings.HasSuffix(c.kind, "point")
}

func (c *mysqlColumn) isText() bool {
	return strings.HasSuffix(c.kind, "char") || strings.HasSuffix(c.kind, "text")
}

// isBinary includes the geometry types, whose stored form is all that servers agree on.
func (c *mysqlColumn) isBinary() bool {
	for _, suffix := range []string{"binary", "blob", "point", "linestring", "polygon", "geometry", "collection"} {
		if strings.HasSuffix(c.kind, suffix) {
			return true
		}
	}
	return false
}

// defineOrder sorts by the primary key. Other rows are numbered as a full read gives them.
func (c *mysqlConnection) defineOrder(t *table) {
	key := t.document.Key
	if len(key) == 0 {
		number, counter := c.quote(t.unusedName("row")), "row_number() OVER ()"
		if c.mariaDB {
			// Its window function sorts the rows even when no order is given.
			counter = "rownum()"
		}
		// The limit keeps the server from dropping a view's ORDER BY.
		t.from = "(SELECT " + counter + " AS " + number + ", v.* FROM (SELECT * FROM " + t.from + " LIMIT 18446744073709551615) AS v)"
		t.orderByNumber(number)
		return
	}
	t.orderByKey(t.keyNames(c.quote), func(parts []string) string {
		if len(parts) == 1 {
			return parts[0]
		}
		return "concat(hex(concat(" + strings.Join(parts, ")), ',', hex(concat(") + ")))"
	})
	if own := t.columns[key[0]].native.(*mysqlColumn); len(key) == 1 && (own.isInteger() || own.isText()) {
		t.rankByFirst()
	}
}
