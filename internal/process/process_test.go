package process

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/testenv"
)

func script(t *testing.T, text string, args ...string) *Command {
	return &Command{
		Args: append([]string{testenv.Program(t, "sh"), "-c", text, "sh"}, args...),
		Dir:  t.TempDir(), Timeout: time.Minute, OutputBytes: 1000,
	}
}

func TestArgumentsStayText(t *testing.T) {
	const text = `$(echo x); * 'a' "b"`
	command := script(t, `printf '%s|%s|' "$1" "$NAME"; cat; echo careful >&2; exit 3`, text)
	command.Stdin, command.Env = "input", []string{"NAME=value"}
	result, err := command.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if got := string(result.Output); got != text+"|value|input" {
		t.Errorf("the output is %q", got)
	}
	if got := result.Failure("it").Error(); got != "it ended with status 3: careful" {
		t.Errorf("the failure is %q", got)
	}
}

func TestTimeLimitStopsChildrenToo(t *testing.T) {
	command := script(t, `(sleep 0.5; touch survived) & wait`)
	command.Timeout = 50 * time.Millisecond
	if _, err := command.Run(t.Context()); err == nil || !strings.Contains(err.Error(), "stopped at its timeout of 50ms") {
		t.Errorf("got %v", err)
	}
	time.Sleep(time.Second)
	if _, err := os.Stat(filepath.Join(command.Dir, "survived")); err == nil {
		t.Error("a child of the program went on")
	}
}

func TestOutputIsCapped(t *testing.T) {
	_, err := script(t, "while :; do echo more; done").Run(t.Context())
	if _, ok := errors.AsType[*limits.Exceeded](err); !ok {
		t.Errorf("got %v", err)
	}
}

func TestProgramThatIsMissingOrKilled(t *testing.T) {
	missing := &Command{Args: []string{filepath.Join(t.TempDir(), "absent")}, Timeout: time.Minute}
	if _, err := missing.Run(t.Context()); !errors.Is(err, ErrNotInstalled) {
		t.Errorf("got %v", err)
	}
	if _, err := script(t, "echo part; kill -9 $$").Run(t.Context()); err == nil || !strings.Contains(err.Error(), "killed") {
		t.Errorf("got %v", err)
	}
}

func TestStringQuotes(t *testing.T) {
	command := &Command{Args: []string{"grep", "-e", "it's", ""}, Stdin: ">a\nMK\n"}
	if got, want := command.String(), `grep -e 'it'\''s' '' <<< '>a\nMK'`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
