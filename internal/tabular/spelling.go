package tabular

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Spelling declares how numbers and dates are written, so that they can be given as XQuery reads them.
type Spelling struct {
	// Decimal is "," or "."; Thousands is the character between groups of three digits.
	Decimal   string `yaml:"decimal"`
	Thousands string `yaml:"thousands"`
	// Date is a pattern such as DD.MM.YYYY or M/D/YY hh:mm.
	Date string `yaml:"date"`
}

// Check reports a value that no file could be read with.
func (o Options) Check() error {
	if _, err := o.delimiter(); err != nil {
		return err
	}
	if o.Skip != nil && *o.Skip < 0 {
		return fmt.Errorf("skip is a number of lines, not %d", *o.Skip)
	}
	for _, spelling := range append(slices.Collect(maps.Values(o.Columns)), o.Spelling) {
		if _, err := newConverter(spelling); err != nil {
			return err
		}
	}
	return nil
}

// converter respells the cells of a column.
type converter struct {
	number      *regexp.Regexp
	respell     *strings.Replacer
	layout      string
	hasTime     bool
	description string
	// required makes a cell that does not fit an error.
	required bool
}

// converters returns nil for each column that stays as typed.
func converters(in *Input, columns []string) ([]*converter, error) {
	general, err := newConverter(in.Spelling)
	if err != nil {
		return nil, err
	}
	all := slices.Repeat([]*converter{general}, len(columns))
	for _, name := range slices.Sorted(maps.Keys(in.Columns)) {
		at := slices.IndexFunc(columns, func(column string) bool { return column == name || xdm.EscapeName(column) == name })
		if at < 0 {
			return nil, in.fault(0, "the catalog describes a column %q, which the table lacks", name).WithHint(suggest.Hint(name, columns))
		}
		if all[at], err = newConverter(in.Columns[name]); err != nil {
			return nil, err
		}
		if all[at] != nil {
			all[at].required = true
		}
	}
	return all, nil
}

func newConverter(s Spelling) (*converter, error) {
	if s == (Spelling{}) {
		return nil, nil
	}
	c := &converter{}
	if s.Decimal != "" || s.Thousands != "" {
		if err := c.setNumber(cmp.Or(s.Decimal, "."), s.Thousands); err != nil {
			return nil, err
		}
	}
	if s.Date != "" {
		return c, c.setDate(s.Date)
	}
	return c, nil
}

func (c *converter) setNumber(decimal, thousands string) error {
	if decimal != "," && decimal != "." || decimal == thousands || !slices.Contains([]string{"", ",", ".", " ", "'"}, thousands) {
		return fmt.Errorf(`decimal must be "," or ".", and thousands another of "," "." " " and "'"`)
	}
	separators := []string{thousands}
	if thousands == " " {
		separators = append(separators, "\u00A0", "\u202F")
	}
	whole, pairs := `\d*`, []string{decimal, "."}
	if thousands != "" {
		whole = `(?:\d*|[1-9]\d{0,2}(?:[` + strings.Join(separators, "") + `]\d{3})+)`
		for _, separator := range separators {
			pairs = append(pairs, separator, "")
		}
	}
	c.number = regexp.MustCompile(`^[-+]?` + whole + `(?:[` + decimal + `]\d+)?(?:[eE][-+]?\d+)?$`)
	c.respell = strings.NewReplacer(pairs...)
	c.description = "a number like 1" + thousands + "234" + decimal + "5"
	return nil
}

func (c *converter) setDate(pattern string) error {
	layout := strings.NewReplacer(
		"YYYY", "2006", "YY", "06", "MMMM", "January", "MMM", "Jan", "MM", "01", "M", "1", "DD", "02", "D", "2",
		"hh", "15", "mm", "04", "ss", "05",
	).Replace(pattern)
	// Where a separator follows, one digit will do, as in 1.2.2024.
	if strings.ContainsAny(pattern, "./- ") {
		layout = regexp.MustCompile(`\b0([12])\b`).ReplaceAllString(layout, "$1")
	}
	probe := time.Date(2024, time.November, 30, 0, 0, 0, 0, time.UTC)
	if parsed, err := time.Parse(layout, probe.Format(layout)); err != nil || !parsed.Equal(probe) {
		return fmt.Errorf("the date pattern %q needs a day (DD), a month (MM or MMM) and a year (YYYY or YY)", pattern)
	}
	c.layout, c.hasTime, c.description = layout, strings.Contains(pattern, "hh"), "a date like "+pattern
	return nil
}

// convert returns a text that does not fit unchanged.
func (c *converter) convert(text string) (converted string, fits bool) {
	trimmed := strings.TrimSpace(text)
	if c.layout != "" {
		if date, err := time.Parse(c.layout, trimmed); err == nil {
			if c.hasTime {
				return date.Format("2006-01-02T15:04:05.999999999"), true
			}
			return date.Format(time.DateOnly), true
		}
	}
	if c.number != nil && c.number.MatchString(trimmed) {
		return c.respell.Replace(trimmed), true
	}
	return text, false
}
