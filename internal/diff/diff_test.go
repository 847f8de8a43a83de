package diff

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/limits"
)

func TestChanges(t *testing.T) {
	cases := strings.Split(string(must(os.ReadFile("testdata/changes.txt"))), "\n== ")[1:]
	for _, text := range cases {
		lines := strings.Split(strings.TrimSpace(text), "\n")
		t.Run(lines[0], func(t *testing.T) {
			fields := map[string][]string{}
			for _, line := range lines[1:] {
				name, value, _ := strings.Cut(line, ": ")
				if !strings.Contains("key ignore old new", name) {
					name, value = "want", line
				} else {
					value = strings.ReplaceAll(value, `\n`, "\n")
				}
				fields[name] = append(fields[name], value)
			}
			before, after := parse(fields["old"][0]), parse(fields["new"][0])
			options := Options{Keys: fields["key"], Ignore: fields["ignore"]}
			if got, want := describe(must(Compare(before, after, options, limits.Default()))), strings.Join(fields["want"], "\n"); got != want {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
			checkExact(t, before, after, options)
		})
	}
}

func TestBadKeysAndPaths(t *testing.T) {
	for want, options := range map[string]Options{
		"not of the form RECORD=PATH": {Keys: []string{"e[@a='b']"}},
		"expected a name":             {Keys: []string{"e=a,"}},
		"a path is needed":            {Ignore: []string{"count(a)"}},
	} {
		if err := options.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gives %v, want %q", options, err, want)
		}
	}
}

func TestUnusedKeysAndPaths(t *testing.T) {
	c := must(Compare(parse("<r><e k='1'/></r>"), parse("<r><x/></r>"), Options{Keys: []string{"e=@k", "f=@k"}, Ignore: []string{"x", "y"}}, limits.Default()))
	if got := strings.Join(c.Unused, " "); got != "f=@k y" {
		t.Errorf("unused: %s", got)
	}
}

const manySiblings = 100_000

func siblings(record func(i int) string) string {
	var text strings.Builder
	for i := range manySiblings {
		text.WriteString(record(i))
	}
	return "<r>" + text.String() + "</r>"
}

// shapesOfManySiblings are the inputs on which a quadratic step would never finish.
var shapesOfManySiblings = []struct {
	name     string
	old, new func(i int) string
	changes  int
}{
	{"three edits", row, func(i int) string {
		if edited, ok := map[int]string{5: "", 500: row(500) + "<t><id>new</id></t>", 90_000: "<t><id>90000</id><v>x</v></t>"}[i]; ok {
			return edited
		}
		return row(i)
	}, 3},
	{"all identical", func(int) string { return "<v>0</v>" }, func(i int) string { return fmt.Sprintf("<v>%d</v>", i%100/99) }, manySiblings / 100},
	{"reversed", row, func(i int) string { return row(manySiblings - 1 - i) }, manySiblings - 1},
	{"all edited", row, func(i int) string { return fmt.Sprintf("<t><id>%d</id><v>x</v></t>", i) }, manySiblings},
	{"nothing shared", func(i int) string { return fmt.Sprintf("<v>a%d</v>", i) }, func(i int) string { return fmt.Sprintf("<v>b%d</v>", i) }, manySiblings},
}

func row(i int) string { return fmt.Sprintf("<t><id>%d</id><v>%d</v></t>", i, i%7) }

func TestManySiblings(t *testing.T) {
	for _, shape := range shapesOfManySiblings {
		t.Run(shape.name, func(t *testing.T) {
			if got := len(must(Compare(parse(siblings(shape.old)), parse(siblings(shape.new)), Options{}, limits.Default())).Changes); got != shape.changes {
				t.Errorf("%d changes, want %d", got, shape.changes)
			}
		})
	}
}

func BenchmarkManySiblings(b *testing.B) {
	for _, shape := range shapesOfManySiblings {
		before, after := parse(siblings(shape.old)), parse(siblings(shape.new))
		b.Run(shape.name, func(b *testing.B) {
			for b.Loop() {
				must(Script(before, after, Options{}, limits.Default()))
			}
		})
	}
}

func TestDeepDocuments(t *testing.T) {
	nest := func(leaf string) string {
		return strings.Repeat("<a><a>1</a>", 9000) + leaf + strings.Repeat("</a>", 9000)
	}
	if s := checkExact(t, parse(nest("x")), parse(nest("y")), Options{}); len(s.Operations) != 1 {
		t.Errorf("%d operations, want 1", len(s.Operations))
	}
}
