package limits

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/xylem-mediator/xylem/internal/suggest"
)

// Names lists the settings: each field of Limits, spelled as in "query-depth".
func Names() []string {
	var names []string
	for field := range reflect.TypeFor[Limits]().Fields() {
		var name strings.Builder
		for i, r := range field.Name {
			if i > 0 && unicode.IsUpper(r) {
				name.WriteByte('-')
			}
			name.WriteRune(unicode.ToLower(r))
		}
		names = append(names, name.String())
	}
	return names
}

// Set changes one limit to a positive count, size ("512MB") or time ("30s").
func (l *Limits) Set(name, value string) error {
	names := Names()
	for i, known := range names {
		if known != name {
			continue
		}
		field := reflect.ValueOf(l).Elem().Field(i)
		if field.Type() == reflect.TypeFor[time.Duration]() {
			duration, err := time.ParseDuration(value)
			if err != nil || duration <= 0 {
				return fmt.Errorf("the limit %s takes a time such as 30s, not %q", name, value)
			}
			field.SetInt(int64(duration))
			return nil
		}
		size, err := ParseSize(value)
		if err != nil {
			return fmt.Errorf("the limit %s: %w", name, err)
		}
		field.SetInt(size)
		return nil
	}
	if hint := suggest.Hint(name, names); hint != "" {
		return fmt.Errorf("there is no limit %q (%s)", name, hint)
	}
	return fmt.Errorf("there is no limit %q (the limits are %s)", name, strings.Join(names, ", "))
}

// ParseSize reads a positive number with an optional unit, as in 4096, 64KB or 1.5GiB. Units are powers of 1024.
func ParseSize(text string) (int64, error) {
	digits := strings.TrimRightFunc(text, unicode.IsLetter)
	unit := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text[len(digits):]), "B"), "I")
	shift, known := map[string]int{"": 0, "K": 10, "M": 20, "G": 30, "T": 40}[unit]
	number, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	size := math.Ldexp(number, shift)
	if err != nil || !known || size < 1 || size >= math.MaxInt64 {
		return 0, fmt.Errorf("%q is not a positive number or a size such as 512MB", text)
	}
	return int64(size), nil
}
