package relational

import (
	"context"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// postgresColumn is the columnInfo.native of PostgreSQL.
type postgresColumn struct {
	// kind is the name of a built-in type, a domain's base type included, or "citext"; else it is "".
	kind string
	// collation identifies the column's collation; blind is set if that takes different texts as equal.
	collation string
	blind     bool
}

// postgresTables names a table alone if the search path finds it, and otherwise with its schema.
const postgresTables = `SELECT CASE WHEN pg_table_is_visible(c.oid) THEN c.relname::text ELSE n.nspname || '.' || c.relname END AS document,
		c.oid, n.nspname, c.relname, c.relkind, c.relhassubclass
	FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = c.relnamespace
	WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND n.nspname <> 'information_schema' AND n.nspname NOT LIKE 'pg\_%'`

const postgresColumns = `WITH RECURSIVE typed AS (
		SELECT attnum, atttypid AS type FROM pg_attribute WHERE attrelid = $1::oid AND attnum > 0 AND NOT attisdropped
		UNION ALL SELECT attnum, typbasetype FROM typed JOIN pg_type ON oid = type WHERE typtype = 'd')
	SELECT a.attname, CASE WHEN t.typnamespace = 'pg_catalog'::regnamespace OR t.typname = 'citext' THEN t.typname::text ELSE '' END,
		a.attnotnull, a.attcollation, coalesce((SELECT NOT collisdeterministic FROM pg_collation WHERE oid = a.attcollation), false),
		EXISTS (SELECT 1 FROM pg_index WHERE indrelid = a.attrelid AND indkey[0] = a.attnum AND indpred IS NULL AND indisvalid),
		(SELECT array_position(conkey, a.attnum) FROM pg_constraint WHERE conrelid = a.attrelid AND contype = 'p')
	FROM typed JOIN pg_type AS t ON t.oid = typed.type AND t.typtype <> 'd'
		JOIN pg_attribute AS a ON a.attrelid = $1::oid AND a.attnum = typed.attnum
	ORDER BY a.attnum`

func (c *postgresConnection) tables(ctx context.Context) ([]string, error) {
	rows, err := queryAll(ctx, c, 1, "SELECT document FROM ("+postgresTables+`) AS t ORDER BY document COLLATE "C"`)
	return firstCells(rows), err
}

func (c *postgresConnection) describe(ctx context.Context, name string) (*table, error) {
	found, err := queryAll(ctx, c, 6, "SELECT * FROM ("+postgresTables+") AS t WHERE document = $1", name)
	if err != nil {
		return nil, err
	}
	if len(found) != 1 {
		return nil, noSuchTable(name)
	}
	oid, schema, own, kind, inherited := found[0][1].Text, found[0][2].Text, found[0][3].Text, found[0][4].Text, found[0][5].Text == "t"
	t := newTable(name, own, c.quote(schema)+"."+c.quote(own))
	rows, err := queryAll(ctx, c, 7, postgresColumns, oid)
	key := map[int]int{}
	for i, row := range rows {
		native := &postgresColumn{kind: row[1].Text, collation: row[3].Text, blind: row[4].Text == "t"}
		t.addColumn(row[0].Text, postgresType(native.kind), row[2].Text == "f" || kind == "f", columnInfo{indexed: row[5].Text == "t", native: native})
		// A primary key does not hold across the tables that inherit from its own.
		if place, err := strconv.Atoi(row[6].Text); err == nil && (!inherited || kind == "p") {
			key[place] = i
		}
	}
	t.setKey(key)
	c.defineOrder(t, kind, inherited)
	return t, err
}

func postgresType(kind string) xdm.Type {
	switch kind {
	case "text", "varchar", "bpchar", "name", "citext", "uuid":
		return xdm.TypeString
	case "int2", "int4", "int8":
		return xdm.TypeInteger
	case "numeric", "money":
		return xdm.TypeDecimal
	case "float4", "float8":
		return xdm.TypeDouble
	case "bool":
		return xdm.TypeBoolean
	case "date":
		return xdm.TypeDate
	case "timestamp", "timestamptz":
		return xdm.TypeDateTime
	case "bytea":
		return xdm.TypeBase64Binary
	}
	return xdm.TypeUntypedAtomic
}

// defineOrder sorts by the primary key, or else by where the rows are stored. A view is computed whole and numbered,
// so that its order is the same in every statement.
func (c *postgresConnection) defineOrder(t *table, kind string, inherited bool) {
	asRow := func(parts []string) string {
		if len(parts) == 1 {
			return parts[0]
		}
		return "ROW(" + strings.Join(parts, ", ") + ")::text"
	}
	switch key := t.document.Key; {
	case len(key) > 0:
		t.orderByKey(t.keyNames(c.quote), asRow)
		if own := t.columns[key[0]].native.(*postgresColumn); len(key) == 1 && (own.isInteger() || own.isText()) {
			t.rankByFirst()
		}
	case kind == "v" || kind == "f":
		number := c.quote(t.unusedName("row"))
		t.from = "(WITH v AS MATERIALIZED (SELECT * FROM " + t.from + ") SELECT row_number() OVER () AS " + number + ", * FROM v)"
		t.orderByNumber(number)
	case inherited:
		t.orderByKey([]string{"tableoid", "ctid"}, asRow)
	default:
		t.orderByKey([]string{"ctid"}, asRow)
	}
}
