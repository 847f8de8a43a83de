package relational

import (
	"math"
	"strconv"
	"strings"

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

// readAll reads and closes a result set.
func readAll(rows resultSet, width int) ([][]xdm.Cell, error) {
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
