package relational

import "strings"

// mysqlDialect compares texts as UTF-8 bytes, since collations ignore case, accents or trailing spaces. A test by the
// column's own collation goes beside that, for the index.
type mysqlDialect struct{ standard }

func mysqlOf(c column) *mysqlColumn { return c.info().native.(*mysqlColumn) }

func (mysqlDialect) quote(identifier string) string {
	return "`" + strings.ReplaceAll(identifier, "`", "``") + "`"
}

func (mysqlDialect) cell(c column) string {
	switch own := mysqlOf(c); {
	case own.isText() || own.isInteger() && !own.padded || own.kind == "float" || own.kind == "double":
		return c.sql
	case own.isBinary():
		return "replace(to_base64(" + c.sql + "), char(10 USING ascii), '')"
	case own.kind == "datetime":
		return "replace(" + c.sql + ", ' ', 'T')"
	case own.kind == "timestamp":
		return "concat(replace(" + c.sql + ", ' ', 'T'), 'Z')"
	case own.kind == "bit":
		return "(" + c.sql + " + 0)"
	}
	return "concat(" + c.sql + ")"
}

func (d mysqlDialect) text(c column, ordered bool, _ writing) string {
	if own := mysqlOf(c); own.kind == "float" || own.kind == "double" || ordered && own.long {
		return ""
	}
	return "CAST(CONVERT(" + d.cell(c) + " USING utf8mb4) AS BINARY)"
}

func (d mysqlDialect) oneOf(c column, values []string, w writing) string {
	text := d.text(c, false, w)
	if text == "" {
		return ""
	}
	var indexed string
	switch own := mysqlOf(c); {
	case !c.info().indexed:
	case own.isText():
		indexed = amongValid(c.sql, values, nil, func(value string) string {
			return "CONVERT(" + w.bind(value) + " USING " + d.quote(own.charset) + ") COLLATE " + d.quote(own.collation)
		})
	case own.isInteger() || own.kind == "decimal":
		indexed = amongValid(c.sql, values, isDecimal, func(value string) string { return "CAST(" + w.bind(value) + " AS DECIMAL(65, 30))" })
	case own.kind == "date" && !containsOther(values, isDate), own.kind == "uuid" && !containsOther(values, isUUID):
		indexed = amongTexts(c.sql, values, w)
	}
	return all(indexed, amongTexts(text, values, w))
}

func (d mysqlDialect) equal(a, b column, w writing) equality {
	switch x, y := mysqlOf(a), mysqlOf(b); {
	case x.isInteger() && y.isInteger() && !x.padded && !y.padded, x.kind == y.kind && (x.kind == "date" || x.kind == "uuid"):
		return equality{left: a.sql, right: b.sql}
	case x.isText() && y.isText() && x.collation == y.collation:
		return equality{left: a.sql, right: b.sql, also: d.text(a, false, w) + " = " + d.text(b, false, w)}
	}
	// The server would compare every pair of rows.
	return equality{}
}

func (mysqlDialect) substring(op, text, part string) string {
	part = "CAST(" + part + " AS BINARY)"
	switch op {
	case "contains":
		return "locate(" + part + ", " + text + ") > 0"
	case "starts-with":
		return "left(" + text + ", length(" + part + ")) = " + part
	}
	return "right(" + text + ", length(" + part + ")) = " + part
}

func (mysqlDialect) number(c column, whole bool) numeric {
	switch own := mysqlOf(c); {
	case own.isInteger() && !own.padded:
		return numeric{value: c.sql, narrow: own.kind != "bigint"}
	case own.kind == "decimal" && !whole:
		return numeric{value: "(" + c.sql + " + 0e0)", narrow: true}
	case own.kind == "double" && !whole:
		return numeric{value: c.sql, narrow: true}
	}
	return numeric{}
}

// sortKey has no NULLS clause to use: the server takes NULL as least.
func (mysqlDialect) sortKey(expr string, descending, nullsFirst bool) string {
	direction := ""
	if descending {
		direction = " DESC"
	}
	if nullsFirst == descending {
		return expr + " IS NULL" + direction + ", " + expr + direction
	}
	return expr + direction
}
