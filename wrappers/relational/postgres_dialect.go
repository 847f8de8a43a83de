package relational

import "strconv"

// postgresDialect has the server write each value's text, so that what is compared is what is read. Floats are the
// exception, and so are never compared as text.
type postgresDialect struct {
	standard
	// unicode is set if the server's bytes sort by code points.
	unicode bool
}

func postgresOf(c column) *postgresColumn { return c.info().native.(*postgresColumn) }

func (c *postgresColumn) isInteger() bool {
	return c.kind == "int2" || c.kind == "int4" || c.kind == "int8"
}

// isText reports whether the column's own equality is that of its text.
func (c *postgresColumn) isText() bool { return (c.kind == "text" || c.kind == "varchar") && !c.blind }

func (postgresDialect) placeholder(n int) string { return "$" + strconv.Itoa(n) }

func (postgresDialect) cell(c column) string {
	switch postgresOf(c).kind {
	case "text", "varchar", "int2", "int4", "int8", "float4", "float8":
		return c.sql
	case "bpchar":
		// A cast would strip the padding.
		return "textin(bpcharout(" + c.sql + "))"
	case "inet":
		return "textin(inet_out(" + c.sql + "))"
	case "timestamp":
		return "(to_json(" + c.sql + ") #>> '{}')"
	case "timestamptz":
		return "replace(to_json(" + c.sql + ") #>> '{}', '+00:00', 'Z')"
	case "bytea":
		return "replace(encode(" + c.sql + ", 'base64'), chr(10), '')"
	case "money":
		return c.sql + "::numeric::text"
	}
	return c.sql + "::text"
}

func (d postgresDialect) text(c column, ordered bool, _ writing) string {
	own := postgresOf(c)
	switch {
	case own.kind == "float4" || own.kind == "float8" || ordered && !d.unicode:
		return ""
	case own.isInteger():
		return c.sql + `::text COLLATE "C"`
	}
	return d.cell(c) + ` COLLATE "C"`
}

// oneOf leaves the parameters without a type, so that they take the column's own and its index serves.
func (d postgresDialect) oneOf(c column, values []string, w writing) string {
	own := postgresOf(c)
	lookUp := func(valid func(string) bool, cast string) string {
		return amongValid(c.sql, values, valid, func(value string) string { return w.bind(value) + cast })
	}
	var indexed string
	switch {
	case own.isText():
		return lookUp(nil, "")
	case own.isInteger():
		return lookUp(isInteger, "::int8")
	case own.kind == "uuid":
		return lookUp(isUUID, "")
	case own.kind == "text" || own.kind == "varchar" || own.kind == "bpchar" || own.kind == "citext":
		indexed = lookUp(nil, "")
	case own.kind == "date" && !containsOther(values, isDate):
		indexed = lookUp(isDate, "")
	case own.kind == "numeric" && !containsOther(values, isDecimal):
		indexed = lookUp(isDecimal, "")
	}
	if text := d.text(c, false, w); text != "" {
		return all(indexed, amongTexts(text, values, w))
	}
	return ""
}

func (d postgresDialect) equal(a, b column, w writing) equality {
	x, y := postgresOf(a), postgresOf(b)
	switch {
	case x.isInteger() && y.isInteger(), x.isText() && y.isText() && x.collation == y.collation,
		x.kind == y.kind && (x.kind == "uuid" || x.kind == "date"):
		return equality{left: a.sql, right: b.sql}
	case d.text(a, false, w) == "" || d.text(b, false, w) == "":
		return equality{}
	}
	// The server joins on expressions by hashing.
	return equality{left: d.text(a, false, w), right: d.text(b, false, w)}
}

func (postgresDialect) substring(op, text, part string) string {
	switch op {
	case "contains":
		return "strpos(" + text + ", " + part + ") > 0"
	case "starts-with":
		return "starts_with(" + text + ", " + part + ")"
	}
	return "right(" + text + ", length(" + part + ")) = " + part
}

func (postgresDialect) number(c column, whole bool) numeric {
	own := postgresOf(c)
	switch {
	case own.isInteger():
		return numeric{value: c.sql, narrow: own.kind != "int8"}
	case own.kind == "numeric" && whole:
		return numeric{value: c.sql, doubt: "(" + c.sql + "::text ~ '[.NI]')"}
	case own.kind == "numeric":
		return numeric{value: c.sql + "::float8", doubt: "(" + c.sql + "::text ~ '[NI]')", narrow: true}
	case own.kind == "float8" && !whole:
		return numeric{value: c.sql, doubt: c.sql + " = 'NaN'", narrow: true}
	case own.kind == "float4" && !whole:
		return numeric{value: c.sql + "::text::float8", doubt: c.sql + " = 'NaN'", narrow: true}
	}
	return numeric{}
}
