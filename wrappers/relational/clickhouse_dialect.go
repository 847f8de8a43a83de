package relational

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// clickhouseDialect writes statements on one table, which a cluster can share out among its shards.
type clickhouseDialect struct{ standard }

// clickhouseKind is the columnInfo.native of ClickHouse: the type without Nullable, LowCardinality and parameters.
type clickhouseKind string

func kindOf(c column) clickhouseKind { return c.info().native.(clickhouseKind) }

func (k clickhouseKind) isInteger() bool {
	_, err := strconv.Atoi(strings.TrimPrefix(strings.TrimPrefix(string(k), "U"), "Int"))
	return err == nil
}

func (k clickhouseKind) isFloat() bool { return k == "Float32" || k == "Float64" }

const clickhouseTables = `SELECT if(database = currentDatabase(), name, concat(database, '.', name)) AS document, database, name
	FROM system.tables WHERE database = currentDatabase() OR lower(database) NOT IN ('system', 'information_schema', '') ORDER BY document`

func (c *clickhouseConnection) tables(ctx context.Context) ([]string, error) {
	rows, err := queryAll(ctx, c, 3, clickhouseTables)
	return firstCells(rows), err
}

func (c *clickhouseConnection) describe(ctx context.Context, name string) (*table, error) {
	tables, err := queryAll(ctx, c, 3, clickhouseTables)
	i := slices.Index(firstCells(tables), name)
	if err != nil {
		return nil, err
	}
	if i < 0 {
		return nil, noSuchTable(name)
	}
	database, own := tables[i][1].Text, tables[i][2].Text
	t := newTable(name, own, c.quote(database)+"."+c.quote(own))
	columns, err := queryAll(ctx, c, 2, "SELECT name, type FROM system.columns WHERE database = ? AND table = ? AND default_kind != 'EPHEMERAL'", database, own)
	for _, row := range columns {
		kind, nullable := strings.CutPrefix(strings.TrimPrefix(row[1].Text, "LowCardinality("), "Nullable(")
		kind, _, _ = strings.Cut(strings.TrimRight(kind, ")"), "(")
		t.addColumn(row[0].Text, clickhouseKind(kind).declared(), nullable, columnInfo{native: clickhouseKind(kind)})
	}
	c.defineOrder(t)
	return t, err
}

func (k clickhouseKind) declared() xdm.Type {
	switch {
	case k.isInteger():
		return xdm.TypeInteger
	case k.isFloat():
		return xdm.TypeDouble
	case k == "String":
		return xdm.TypeString
	case strings.HasPrefix(string(k), "Decimal"):
		return xdm.TypeDecimal
	case strings.HasPrefix(string(k), "DateTime"):
		return xdm.TypeDateTime
	case strings.HasPrefix(string(k), "Date"):
		return xdm.TypeDate
	}
	return xdm.TypeUntypedAtomic
}

// defineOrder sorts by all columns, NULL first: a table has no unique key, and its stored order changes as parts merge.
func (d clickhouseDialect) defineOrder(t *table) {
	t.order = func(alias string) []string {
		var keys []string
		for i, described := range t.document.Columns {
			c := column{table: t, index: i, sql: alias + "." + d.quote(described.Name)}
			key, blank := d.cell(c), "''"
			if kind := kindOf(c); kind.isInteger() || kind.isFloat() {
				blank = "0"
			}
			if described.Nullable {
				keys, key = append(keys, "isNotNull("+c.sql+")"), "ifNull("+key+", "+blank+")"
			}
			if kindOf(c).isFloat() {
				keys, key = append(keys, "isNaN("+key+")"), "if(isNaN("+key+"), 0, "+key+")"
			}
			keys = append(keys, key)
		}
		return keys
	}
	t.rank = func(alias string) string { return "tuple(" + strings.Join(t.order(alias), ", ") + ")" }
}

func (clickhouseDialect) joins() bool { return false }

func (clickhouseDialect) quote(identifier string) string {
	return "`" + strings.ReplaceAll(strings.ReplaceAll(identifier, `\`, `\\`), "`", `\x60`) + "`"
}

func (clickhouseDialect) cell(c column) string {
	switch kind := kindOf(c); {
	case kind == "String" || kind.isInteger() || kind.isFloat():
		return c.sql
	case strings.HasPrefix(string(kind), "DateTime"):
		return "concat(replaceOne(toString(" + c.sql + ", 'UTC'), ' ', 'T'), 'Z')"
	}
	return "toString(" + c.sql + ")"
}

func (d clickhouseDialect) text(c column, _ bool, _ writing) string {
	switch kind := kindOf(c); {
	case kind.isFloat():
		return ""
	case kind.isInteger():
		return "toString(" + c.sql + ")"
	}
	return d.cell(c)
}

func (d clickhouseDialect) oneOf(c column, values []string, w writing) string {
	text := d.text(c, false, w)
	if text == "" {
		return ""
	}
	// A range lets the server skip by its primary key, whatever the width of the column.
	var bounds string
	if kindOf(c).isInteger() && !containsOther(values, isInteger) && !strings.HasPrefix(values[0], mark) {
		numbers := make([]int64, len(values))
		for i, value := range values {
			numbers[i], _ = strconv.ParseInt(value, 10, 64)
		}
		bounds = all(c.sql+" >= "+w.bind(slices.Min(numbers)), c.sql+" <= "+w.bind(slices.Max(numbers)))
	}
	return all(bounds, amongTexts(text, values, w))
}

func (clickhouseDialect) equal(column, column, writing) equality { return equality{} }

func (clickhouseDialect) substring(op, text, part string) string {
	switch op {
	case "contains":
		return "(length(" + part + ") = 0 OR position(" + text + ", " + part + ") > 0)"
	case "starts-with":
		return "startsWith(" + text + ", " + part + ")"
	}
	return "endsWith(" + text + ", " + part + ")"
}

func (clickhouseDialect) number(c column, whole bool) numeric {
	switch kind := kindOf(c); {
	case kind.isInteger():
		return numeric{value: c.sql, narrow: strings.HasSuffix(string(kind), "t8") || strings.HasSuffix(string(kind), "16") || strings.HasSuffix(string(kind), "32")}
	case kind == "Float64" && !whole:
		return numeric{value: c.sql, doubt: "isNaN(" + c.sql + ")", narrow: true}
	}
	return numeric{}
}

// either sets NULL aside, since older servers make NULL of "NULL OR 1".
func (clickhouseDialect) either(conditions ...string) string {
	conditions = slices.DeleteFunc(slices.Clone(conditions), func(condition string) bool { return condition == "" })
	if len(conditions) > 1 {
		for i, condition := range conditions {
			conditions[i] = "ifNull(" + condition + ", 0)"
		}
	}
	return join(" OR ", conditions...)
}

func (clickhouseDialect) not(condition string) string { return "(NOT ifNull(" + condition + ", 0))" }

// aggregate does not leave it to the server, which gives 0 over no values.
func (clickhouseDialect) aggregate(function, value string) string {
	return "if(count(" + value + ") = 0, NULL, " + function + "(" + value + "))"
}
