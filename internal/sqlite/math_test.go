//go:build cgo

package sqlite

import (
	"database/sql/driver"
	"fmt"
	"math"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/testenv"
)

func TestMathFunctionsAgreeWithTheSQLiteShell(t *testing.T) {
	arguments := []string{"0", "1", "-3", "1000", "0.3", "-2.5", "7.7e20", "' 12 '", "'1.5e1'", "'0x10'", "'inf'", "'1_0'", "''", "NULL", "x'31'"}
	calls := []string{"pi()"}
	for _, x := range arguments {
		for name := range strings.FieldsSeq("acos acosh asin asinh atan atanh cos cosh sin sinh tan tanh exp sqrt degrees radians ln ceil ceiling floor trunc") {
			calls = append(calls, fmt.Sprintf("%s(%s)", name, x))
		}
		for name := range strings.FieldsSeq("atan2 mod pow power") {
			calls = append(calls, fmt.Sprintf("%s(%s, 2.5)", name, x), fmt.Sprintf("%s(%s, 0)", name, x), fmt.Sprintf("%s(3, %s)", name, x))
		}
		// Versions of SQLite differ in the last digit of these.
		calls = append(calls, fmt.Sprintf("round(log(%s), 9)", x), fmt.Sprintf("round(log10(%s), 9)", x),
			fmt.Sprintf("round(log2(%s), 9)", x), fmt.Sprintf("round(log(%s, 50), 9)", x))
	}
	var script strings.Builder
	for _, call := range calls {
		fmt.Fprintf(&script, "SELECT typeof(v), ieee754_mantissa(v), ieee754_exponent(v) FROM (SELECT %s AS v);\n", call)
	}
	shell := exec.CommandContext(t.Context(), testenv.Program(t, "sqlite3"))
	shell.Stdin = strings.NewReader(script.String())
	printed, err := shell.Output()
	if err != nil {
		t.Fatal(err)
	}
	conn, err := Open("file::memory:")
	if err == nil {
		defer conn.Close()
		err = AddMathFunctions(conn)
	}
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Fields(string(printed))
	for i, call := range calls {
		if got, want := evaluate(t, conn, call), exactly(lines[i]); got != want {
			t.Errorf("%s: got %#v, want %#v", call, got, want)
		}
	}
}

func evaluate(t *testing.T, conn Conn, call string) any {
	rows, err := conn.QueryContext(t.Context(), "SELECT "+call, nil)
	row := make([]driver.Value, 1)
	if err == nil {
		defer rows.Close()
		err = rows.Next(row)
	}
	if err != nil {
		t.Fatal(call, err)
	}
	return row[0]
}

// exactly reads a type, a mantissa and an exponent.
func exactly(line string) any {
	parts := strings.Split(line, "|")
	mantissa, _ := strconv.ParseFloat(parts[1], 64)
	exponent, _ := strconv.Atoi(parts[2])
	switch value := math.Ldexp(mantissa, exponent); parts[0] {
	case "integer":
		return int64(value)
	case "real":
		return value
	}
	return nil
}
