package diff

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(text string) *xdm.Node { return must(xmlread.ParseString(text, xmlread.Options{})) }

func spelled(node *xdm.Node) string {
	return must(serialize.String(xdm.Sequence{node}, serialize.Parameters{}))
}

// throughXML returns a script as it is read back from its text.
func throughXML(s *script.Script) (*script.Script, string) {
	var text bytes.Buffer
	must(0, s.Write(&text))
	return must(script.Read(parse(text.String()), limits.Default())), text.String()
}

// checkExact requires that the script of two documents rebuilds each from the other, byte for byte.
func checkExact(t testing.TB, before, after *xdm.Node, options Options) *script.Script {
	t.Helper()
	forward, text := throughXML(must(Script(before, after, options, limits.Default())))
	backward, _ := throughXML(forward.Reverse())
	if !forward.Unaltered || !backward.Unaltered {
		t.Fatalf("the checksum does not survive writing and reading\n%.3000s", text)
	}
	for _, run := range []struct {
		script   *script.Script
		from, to *xdm.Node
	}{{forward, before, after}, {backward, after, before}, {backward.Reverse(), before, after}} {
		got, err := run.script.Apply(run.from, limits.Default())
		if err != nil || spelled(got) != spelled(run.to) {
			t.Fatalf("patching fails (%v)\nfrom %.3000s\nto   %.3000s\n%.3000s", err, spelled(run.from), spelled(run.to), text)
		}
	}
	return forward
}

// describe gives a line for each change.
func describe(c *Comparison) string {
	var lines []string
	for _, change := range c.Changes {
		line := string(change.Kind)
		if change.Old != nil {
			line += " " + c.Path(change.Old)
		}
		if change.Kind == script.Update && change.Old.Kind() != xdm.ElementKind {
			line += fmt.Sprintf(" %q %q", c.Value(change.Old), c.Value(change.New))
		} else if change.New != nil {
			line += " " + c.Path(change.New)
		}
		lines = append(lines, line)
	}
	return strings.Join(append(lines, c.Warnings...), "\n")
}
