//go:build linux && !race

package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/limits"
)

// excesses has command lines that must be refused, by the limit that they meet. Those that would take seconds to meet
// the default set a lower value.
var excesses = map[string][]string{
	"query-bytes": {`query -f long.xq`},
	"query-depth": {`query -f parentheses.xq`, `query -f minus.xq`},
	"document-depth": {
		`query 'doc("deep.xml")'`, `query 'doc("deep.json")'`, `query 'json-doc("deep.json")'`, `schema deep.xml`,
	},
	"entity-bytes":  {`query 'doc("entities.xml")'`, `diff entities.xml wide.xml`, `store add --db new.db entities.xml`},
	"decompression": {`query 'count(doc("blanks.xml.gz")//b)'`},
	"recursion":     {`query 'declare function local:f($n) { 1 + local:f($n + 1) }; local:f(1)' --limit recursion=20000`},
	"tail-calls":    {`query 'declare function local:f($n) { local:f($n + 1) }; local:f(1)' --limit tail-calls=1000000`},
	"regex-time":    {`query 'matches(string-join((1 to 60) ! "a") || "!", "^(a+)+\1$")' --limit regex-time=200ms`},
	"search-hits":   {`query 'doc("echo")/echo/call[input/word = ("a", "b", "c")]' --limit search-hits=2`},
	"reply-bytes":   {`query 'doc("endless")//line[1]'`},
	"row-bytes":     {`query 'count(doc("open.csv")//tuple)' --limit row-bytes=64KB`},
	"memory-bytes": {
		`query 'declare function local:f($s) { local:f($s || $s) }; local:f("a")'`,
		`query 'let $s := string-join((1 to 100000) ! "a") return replace($s, "a", $s)' --limit memory-bytes=64MB`,
		`query 'let $s := string-join((1 to 100000) ! "a") return string-join((1 to 100000) ! "a", $s)' --limit memory-bytes=64MB`,
		`query 'count(sort((1 to 2000000000) ! string()))' --limit memory-bytes=32MB`,
		`diff wide.xml wide.xml --limit memory-bytes=1MB`,
		`diff wide.xml wider.xml --limit memory-bytes=64MB`,
	},
}

func excessiveFiles(t *testing.T) string {
	entities := `<!ENTITY e0 "ha">`
	for i := range 12 {
		entities += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	dir := t.TempDir()
	for name, content := range map[string]string{
		"long.xq":        strings.Repeat(" ", 17<<20),
		"parentheses.xq": strings.Repeat("(", 300_000),
		"minus.xq":       strings.Repeat("-", 300_000) + "1",
		"deep.xml":       strings.Repeat("<a>", 100_000),
		"deep.json":      strings.Repeat("[", 100_000),
		"wide.xml":       "<a>" + strings.Repeat("<b>text</b>", 200_000) + "</a>",
		"wider.xml":      "<a>" + strings.Repeat("<c>text</c>", 200_000) + "</a>",
		"entities.xml":   "<!DOCTYPE a [" + entities + "]><a>&e12;</a>",
		"blanks.xml.gz":  gzipped(t, "<a>") + strings.Repeat(gzipped(t, strings.Repeat(" ", 4<<20)), 2000),
		"open.csv":       "a,b\n1,2\n3,\"" + strings.Repeat("text\n", 1<<20),
		"xylem.yaml": `sources:
  endless: {type: command, args: ["yes"], format: text}
  echo: {type: command, args: [echo, "{word}"], format: text, inputs: {word: {}}}`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func gzipped(t *testing.T, text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(text)); err != nil || w.Close() != nil {
		t.Fatal("cannot compress")
	}
	return packed.String()
}

func TestEachLimitRefusesUnderACapOnMemoryAndTime(t *testing.T) {
	dir := excessiveFiles(t)
	for _, name := range limits.Names() {
		if len(excesses[name]) == 0 {
			t.Errorf("nothing tries the limit %s", name)
		}
		for _, line := range excesses[name] {
			t.Run(name, func(t *testing.T) {
				// 600 MB of data, and 20 s of processor time.
				shell := exec.CommandContext(t.Context(), "bash", "-c", "ulimit -d 600000 -t 20 && exec xylem "+line)
				shell.Dir = dir
				output, _ := shell.CombinedOutput()
				if text := string(output); shell.ProcessState.ExitCode() != statusError || !strings.HasPrefix(text, "error: ") ||
					!strings.Contains(text, "--limit "+name+"=") || strings.Contains(text, "goroutine") {
					t.Errorf("xylem %s: %v\n%.600s", line, shell.ProcessState, text)
				}
			})
		}
	}
}
