package relational

import (
	"encoding/base64"
	"math"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/cast"
)

// textFunction is the SQL function, registered on each connection, that gives the text of a float or a blob.
const textFunction = "xy_text"

// sqliteDialect allows for cells of any type in any column. In SQLite's order all numbers come before all texts, the
// least of which is the empty one, and those before all blobs; so a range finds off-type cells through an index.
type sqliteDialect struct {
	standard
	// utf16 is set for a database whose texts do not sort by code points.
	utf16 bool
}

// cell hides the declared type, by which the driver would rewrite dates and booleans.
func (sqliteDialect) cell(c column) string {
	if own := native(c); own.affinity == textAffinity || own.enforced {
		return c.sql
	}
	return "+" + c.sql
}

// byBytes is the column with its own collation set aside.
func byBytes(c column) string {
	if native(c).collated {
		return c.sql + " COLLATE BINARY"
	}
	return c.sql
}

func isBlob(c column) string { return c.sql + " >= x''" }

func (d sqliteDialect) text(c column, ordered bool, w writing) string {
	switch own := native(c); {
	case ordered && d.utf16:
		return ""
	case own.affinity == textAffinity && (own.enforced || c.info().indexed && own.indexCollation == "" && w.never(c, isBlob)):
		return byBytes(c)
	case own.integers:
		return "CAST(" + c.sql + " AS TEXT)"
	}
	return "iif(typeof(" + c.sql + ") IN ('real', 'blob'), " + textFunction + "(" + c.sql + "), CAST(" + c.sql + " AS TEXT))"
}

// oneOf looks for every stored value that has one of the texts.
func (d sqliteDialect) oneOf(c column, values []string, w writing) string {
	own := native(c)
	var stored, texts []string
	exact := own.affinity != anyAffinity
	for _, value := range values {
		texts = append(texts, w.bind(value))
		numbers := storedNumbers(value)
		if own.affinity == numericAffinity {
			// SQLite would read "05" as 5.
			_, readable := cast.ParseDouble(strings.Trim(value, " \t\n\v\f\r"))
			exact = exact && (len(numbers) == 1 || !readable)
		}
		if own.affinity != numericAffinity || len(numbers) != 1 {
			stored = append(stored, texts[len(texts)-1])
		}
		if own.affinity != textAffinity {
			for _, number := range numbers {
				stored = append(stored, w.bind(number))
			}
		}
		blob, err := base64.StdEncoding.DecodeString(value)
		if err == nil && base64.StdEncoding.EncodeToString(blob) == value && !own.enforced && (!c.info().indexed || !w.never(c, isBlob)) {
			stored = append(stored, w.bind(blob))
		}
	}
	test := among(byBytes(c), stored)
	if own.indexCollation != "" {
		test = join(" AND ", among(c.sql+" COLLATE "+d.quote(own.indexCollation), stored), test)
	}
	if exact {
		return test
	}
	return join(" AND ", test, among(d.text(c, false, w), texts))
}

// storedNumbers returns the numbers whose text is value. It returns just one only if all that equals it has that text.
func storedNumbers(value string) []any {
	float, ok := cast.ParseDouble(value)
	if !ok || math.IsNaN(float) {
		return nil
	}
	if integer, err := strconv.ParseInt(value, 10, 64); err == nil && strconv.FormatInt(integer, 10) == value {
		if math.Abs(float) < exactLimit {
			return []any{integer}
		}
		return []any{integer, float}
	}
	switch {
	case formatFloat(float, 64) != value:
		return nil
	case float == 0 || math.Abs(float) >= exactLimit:
		return []any{float, float}
	}
	return []any{float}
}

// equal matches a blob only with a blob, although a text may spell the same base64.
func (d sqliteDialect) equal(a, b column, w writing) equality {
	x, y := native(a), native(b)
	plain := equality{left: byBytes(a), right: byBytes(b)}
	if x.affinity == anyAffinity || y.affinity == anyAffinity {
		for _, kind := range []string{"text", "integer", "blob"} {
			other := func(c column) string { return "typeof(" + c.sql + ") NOT IN ('" + kind + "', 'null')" }
			if w.never(a, other) && w.never(b, other) {
				return plain
			}
		}
		return equality{}
	}
	switch collation := max(x.indexCollation, y.indexCollation); {
	case x.affinity != y.affinity:
		plain.also = d.text(a, false, w) + " = " + d.text(b, false, w)
	case collation != "":
		return equality{left: a.sql + " COLLATE " + d.quote(collation), right: b.sql, also: plain.left + " = " + plain.right}
	}
	return plain
}

// substring avoids LIKE, which ignores case.
func (sqliteDialect) substring(op, text, part string) string {
	switch op {
	case "contains":
		return "instr(" + text + ", " + part + ") > 0"
	case "starts-with":
		return "instr(" + text + ", " + part + ") = 1"
	}
	// substr and length would stop at a NUL character.
	text, part = "hex("+text+")", "hex("+part+")"
	return "substr(" + text + ", -length(" + part + "), length(" + part + ")) = " + part
}

func (d sqliteDialect) number(c column, whole bool) numeric {
	if native(c).rewritten {
		c.sql = d.cell(c) // the number may be selected, as the key of a group
	}
	switch own := native(c); {
	case own.affinity == textAffinity:
		return numeric{}
	case own.integers || own.enforced && !whole:
		return numeric{value: c.sql}
	case whole:
		return numeric{value: c.sql, doubt: "typeof(" + c.sql + ") NOT IN ('integer', 'null')"}
	}
	return numeric{value: c.sql, doubt: c.sql + " >= ''"}
}
