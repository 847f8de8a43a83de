package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/example"
	"github.com/xylem-mediator/xylem/internal/testenv"
)

// statusNoSuchProgram is the shell's exit status for a command that is not installed.
const statusNoSuchProgram = 127

// TestDocs runs the manual. Each page gets a folder made by "xylem init", and its blocks are taken in order:
//
//   - In a ```console block, a line that starts with "$ " is a shell command, and lines that start with "> " go on
//     with it. What follows is its output, standard error included, in which "..." stands for any text. It must end
//     with status 0 or 1, or with 2 if the output shows "error:".
//   - A block after the line <!-- file: NAME --> is written to that file.
//   - On a page with the line <!-- stand-ins -->, PubMed, UniProt and PDB are the demo's stand-ins.
func TestDocs(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, page := range append(pages, "../../README.md") {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			runPage(t, string(text))
			checkLinks(t, page, string(text))
		})
	}
}

func runPage(t *testing.T, text string) {
	dir := t.TempDir()
	if status := run(t.Context(), []string{"init", dir}, nil, io.Discard, t.Output()); status != statusDone {
		t.Fatal("xylem init failed")
	}
	if strings.Contains(text, "\n<!-- stand-ins -->\n") {
		useStandIns(t, dir)
	}
	blocks := regexp.MustCompile("(?ms)^(?:<!-- file: (\\S+) -->\n)?```(\\w*)\n(.*?)^```$")
	for _, block := range blocks.FindAllStringSubmatch(text, -1) {
		file, language, content := block[1], block[2], block[3]
		if file != "" {
			path := filepath.Join(dir, file)
			if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
				t.Fatal(err)
			}
		} else if language == "console" {
			for _, exchange := range strings.Split("\n"+content, "\n$ ")[1:] {
				runExchange(t, dir, exchange)
			}
		}
	}
}

func useStandIns(t *testing.T, dir string) {
	server, err := example.Serve(dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Close() })
	if err := os.Rename(filepath.Join(dir, example.ServicesCatalog), filepath.Join(dir, "xylem.yaml")); err != nil {
		t.Fatal(err)
	}
}

func TestTheREADMEListsEveryPage(t *testing.T) {
	readme, err := os.ReadFile("../../README.md")
	pages, _ := filepath.Glob("../../docs/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatal("the manual is missing:", err)
	}
	for _, page := range pages {
		if name := filepath.Base(page); !strings.Contains(string(readme), "](docs/"+name+") |") {
			t.Errorf("the table in README.md lacks %s", name)
		}
	}
}

func runExchange(t *testing.T, dir, exchange string) {
	command, want, _ := strings.Cut(exchange, "\n")
	for strings.HasPrefix(want, "> ") || strings.HasPrefix(want, ">\n") {
		var more string
		more, want, _ = strings.Cut(want, "\n")
		command += "\n" + strings.TrimPrefix(more[1:], " ")
	}
	shell := testenv.Command(t, "bash", "-c", command)
	shell.Dir = dir
	output, err := shell.CombinedOutput()
	if shell.ProcessState.ExitCode() == statusNoSuchProgram {
		testenv.Missing(t, string(output))
	}
	if status := shell.ProcessState.ExitCode(); status != statusDone && status != statusChanged && !strings.Contains(want, "error:") {
		t.Fatalf("$ %s\n%s%v", command, output, err)
	}
	pattern := regexp.QuoteMeta(strings.TrimSpace(want))
	pattern = regexp.MustCompile(`\n *\\\.\\\.\\\.(\n|$)`).ReplaceAllString(pattern, `(?:\n.*)?$1`)
	pattern = strings.ReplaceAll(pattern, `\.\.\.`, `.*`)
	if !regexp.MustCompile(`(?s)^` + pattern + `$`).MatchString(strings.TrimSpace(string(output))) {
		t.Errorf("$ %s\ngot:\n%s\nthe page says:\n%s", command, output, want)
	}
}

func checkLinks(t *testing.T, page, text string) {
	for _, link := range regexp.MustCompile(`\]\(([\w./-]+\.(?:md|png|yaml|go))[#)]`).FindAllStringSubmatch(text, -1) {
		if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
			t.Errorf("a link is broken: %v", err)
		}
	}
}
