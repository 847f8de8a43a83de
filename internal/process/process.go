// Package process runs a program from a list of arguments. No shell takes part.
package process

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"time"
	"unicode"

	"github.com/xylem-mediator/xylem/internal/limits"
)

// keptWords is how many bytes at the end of a program's standard error are kept.
const keptWords = 2000

// Command is one run of a program.
type Command struct {
	// Args starts with the program.
	Args []string
	Dir  string
	// Env adds NAME=VALUE pairs to the environment.
	Env   []string
	Stdin string
	// Timeout is the time limit, and OutputBytes the most that the program may print.
	Timeout     time.Duration
	OutputBytes int64
}

// Result is what a program that ended by itself printed.
type Result struct {
	Output []byte
	// Words is the end of its standard error, on one line.
	Words  string
	Status int
}

// Failure is the error for a result whose status means that the program failed.
func (r *Result) Failure(program string) error {
	if r.Words == "" {
		return fmt.Errorf("%s ended with status %d", program, r.Status)
	}
	return fmt.Errorf("%s ended with status %d: %s", program, r.Status, r.Words)
}

// ErrNotInstalled is the cause of the error for a program that cannot be found.
var ErrNotInstalled = errors.New("was not found")

// Run waits for the program. At a limit, or when ctx ends, it stops the program and those that it started.
func (c *Command) Run(ctx context.Context) (*Result, error) {
	program := c.Args[0]
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	limit := time.AfterFunc(c.Timeout, func() { stop(fmt.Errorf("%s was stopped at its timeout of %v", program, c.Timeout)) })
	defer limit.Stop()

	output := &capped{room: c.OutputBytes, full: func() {
		stop(&limits.Exceeded{Setting: "reply-bytes", What: program + " printed too much", Limit: c.OutputBytes})
	}}
	var words tail
	command := exec.CommandContext(ctx, program, c.Args[1:]...)
	command.Dir, command.Env = c.Dir, append(os.Environ(), c.Env...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(c.Stdin), output, &words
	command.WaitDelay = 2 * time.Second
	stopAsGroup(command)

	err := command.Run()
	exit, exited := errors.AsType[*exec.ExitError](err)
	switch {
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case errors.Is(err, exec.ErrNotFound), errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("the program %s %w", program, ErrNotInstalled)
	case err != nil && (!exited || !exit.Exited()):
		return nil, errors.New(strings.TrimSpace(fmt.Sprintf("%s: %v %s", program, err, words.String())))
	}
	return &Result{Output: output.content.Bytes(), Words: words.String(), Status: command.ProcessState.ExitCode()}, nil
}

// String writes the command as it would be typed, for people to read.
func (c *Command) String() string {
	words := make([]string, len(c.Args))
	for i, argument := range c.Args {
		words[i] = quote(argument)
	}
	if c.Stdin != "" {
		words = append(words, "<<<", quote(strings.ReplaceAll(strings.TrimSpace(c.Stdin), "\n", `\n`)))
	}
	return strings.Join(words, " ")
}

func quote(word string) string {
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_./=:,+@%", r)
	}
	if word != "" && !strings.ContainsFunc(word, special) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

type capped struct {
	content bytes.Buffer
	room    int64
	full    func()
}

func (c *capped) Write(p []byte) (int, error) {
	if c.room -= int64(len(p)); c.room < 0 {
		c.full()
		return len(p), nil
	}
	return c.content.Write(p)
}

type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	*t = append(*t, p...)
	*t = (*t)[max(0, len(*t)-keptWords):]
	return len(p), nil
}

func (t *tail) String() string {
	isGap := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(string(*t), "?"), isGap), " ")
}
