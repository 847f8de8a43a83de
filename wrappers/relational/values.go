package relational

import (
	"context"
	"database/sql/driver"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// formatFloat returns the shortest text that reads back as the same float of that many bits.
func formatFloat(value float64, bits int) string {
	switch size := math.Abs(value); {
	case math.IsInf(value, 0) || math.IsNaN(value):
		return xdm.Double(value).String()
	case size == 0 || 1e-6 <= size && size < 1e21:
		return strconv.FormatFloat(value, 'f', -1, bits)
	}
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, bits), "e")
	power, _ := strconv.Atoi(exponent)
	return digits + "e" + strconv.Itoa(power)
}

// queryAll returns the rows of a small statement.
func queryAll(ctx context.Context, conn connection, width int, sql string, args ...any) ([][]xdm.Cell, error) {
	rows, err := conn.query(ctx, sql, args)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.close() }()
	var all [][]xdm.Cell
	for {
		row := make([]xdm.Cell, width)
		if n, err := rows.read(row, width); n == 0 {
			return all, err
		}
		all = append(all, row)
	}
}

func firstCells(rows [][]xdm.Cell) []string {
	texts := make([]string, len(rows))
	for i, row := range rows {
		texts[i] = row[0].Text
	}
	return texts
}

// floatCell rewrites a float as a server prints it in the form that all sources share.
func floatCell(text string, bits int) xdm.Cell {
	if value, err := strconv.ParseFloat(strings.Replace(text, "-nan", "nan", 1), bits); err == nil {
		text = formatFloat(value, bits)
	}
	return xdm.Cell{Text: text}
}

// isInteger reports whether text is how a 64-bit integer is written.
func isInteger(text string) bool {
	n, err := strconv.ParseInt(text, 10, 64)
	return err == nil && strconv.FormatInt(n, 10) == text
}

// isDate reports whether text is how a date is written.
func isDate(text string) bool {
	date, err := time.Parse(time.DateOnly, text)
	return err == nil && date.Year() > 0
}

// amongValid is "expr IN (...)" for those values that the column's type can read. A nil valid takes them all.
func amongValid(expr string, values []string, valid func(string) bool, param func(value string) string) string {
	var params []string
	for _, value := range values {
		if valid == nil || valid(value) || strings.HasPrefix(value, mark) {
			params = append(params, param(value))
		}
	}
	return among(expr, params)
}

func among(expr string, values []string) string {
	switch len(values) {
	case 0:
		return never
	case 1:
		return expr + " = " + values[0]
	}
	return expr + " IN " + join(", ", values...)
}

func amongTexts(expr string, values []string, w writing) string {
	return amongValid(expr, values, nil, func(value string) string { return w.bind(value) })
}

func namedValues(args []any) []driver.NamedValue {
	named := make([]driver.NamedValue, len(args))
	for i, arg := range args {
		named[i] = driver.NamedValue{Ordinal: i + 1, Value: arg}
	}
	return named
}

func containsOther(values []string, valid func(string) bool) bool {
	for _, value := range values {
		if !valid(value) && !strings.HasPrefix(value, mark) {
			return true
		}
	}
	return false
}

func isUUID(text string) bool {
	return strings.Map(func(r rune) rune {
		if '0' <= r && r <= '9' || 'a' <= r && r <= 'f' {
			return '0'
		}
		return r
	}, text) == "00000000-0000-0000-0000-000000000000"
}

func isDecimal(text string) bool {
	whole, fraction, _ := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	return whole != "" && len(text) < 100 && strings.Trim(whole+fraction, "0123456789") == ""
}
