// Package program has the sources that run something for each set of inputs: BLAST, here or at NCBI, and any command
// that the catalog describes.
package program

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xylem-mediator/xylem/internal/calls"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/process"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/sources"
	"github.com/xylem-mediator/xylem/wrappers"
)

type commandKeys struct {
	Args    []string          `yaml:"args,required"`
	Stdin   string            `yaml:"stdin"`
	Dir     sources.Path      `yaml:"dir"`
	Env     map[string]string `yaml:"env"`
	Timeout time.Duration     `yaml:"timeout"`
	Success []int             `yaml:"success"`

	calls.Description `yaml:",inline"`
}

type command struct {
	commandKeys
	name      string
	described *calls.Described
	secrets   []string
}

// Command returns a source for a program that the entry describes.
func Command(entry *sources.Entry) (wrappers.Source, error) {
	c := &command{name: entry.Name, secrets: entry.Secrets(), commandKeys: commandKeys{Timeout: 10 * time.Minute, Success: []int{0}}}
	if err := entry.Decode(&c.commandKeys); err != nil {
		return nil, err
	}
	c.Dir = cmp.Or(c.Dir, sources.Path(entry.Dir()))
	var err error
	if c.described, err = c.Check(entry, append(slices.Clone(c.Args), c.Stdin)...); err != nil {
		return nil, err
	}
	if c.Timeout <= 0 {
		return nil, entry.Errorf("timeout", "timeout must be more than 0")
	}
	if err := c.checkArgs(entry); err != nil {
		return nil, err
	}
	source := c.described.Source()
	source.Show, source.Run = c.show, c.run
	return source, nil
}

// checkArgs keeps inputs out of the places where they would be run as code.
func (c *command) checkArgs(entry *sources.Entry) error {
	hasInput := func(argument string) bool {
		return slices.ContainsFunc(slices.Collect(maps.Keys(c.Inputs)), func(name string) bool { return strings.Contains(argument, "{"+name+"}") })
	}
	if len(c.Args) == 0 || c.Args[0] == "" || hasInput(c.Args[0]) {
		return entry.Errorf("args", "args must start with a program's name, which cannot be an input").
			WithHint(`write a list, as in [grep, -c, "{word}", notes.txt]`)
	}
	isShell := slices.Contains([]string{"sh", "bash", "dash", "zsh", "ksh"}, filepath.Base(c.Args[0]))
	for i := 2; isShell && i < len(c.Args); i++ {
		if flag := c.Args[i-1]; strings.HasPrefix(flag, "-") && strings.HasSuffix(flag, "c") && hasInput(c.Args[i]) {
			return entry.Errorf("args", "an input cannot be part of a shell's script, where it would be run").
				WithHint(`pass it as an argument, as in [sh, -c, 'echo "$1"', sh, "{input}"]`)
		}
	}
	return nil
}

func (c *command) command(batch calls.Batch) (*process.Command, error) {
	filled := &process.Command{Dir: string(c.Dir), Timeout: c.Timeout}
	for _, name := range slices.Sorted(maps.Keys(c.Env)) {
		filled.Env = append(filled.Env, name+"="+c.Env[name])
	}
	for i, template := range c.Args {
		arguments, err := c.arguments(template, batch, slices.Contains(c.Args[:i], "--"))
		if err != nil {
			return nil, err
		}
		filled.Args = append(filled.Args, arguments...)
	}
	var err error
	filled.Stdin, err = calls.Fill(c.Stdin, batch, c.joining("\n"))
	return filled, err
}

// arguments makes one argument of a template, or one for each value if it is just a batched input.
func (c *command) arguments(template string, batch calls.Batch, optionsEnded bool) ([]string, error) {
	name := strings.Trim(template, "{}")
	arguments := batch[name]
	if template != "{"+name+"}" || arguments == nil || c.Inputs[name].Separator != nil {
		argument, err := calls.Fill(template, batch, c.joining(","))
		if err != nil {
			return nil, err
		}
		arguments = []string{argument}
	}
	for _, argument := range arguments {
		_, notNumber := strconv.ParseFloat(argument, 64)
		if !optionsEnded && !strings.HasPrefix(template, "-") && strings.HasPrefix(argument, "-") && (notNumber != nil || !strings.ContainsAny(argument, "0123456789")) {
			return nil, xdm.Errorf("", "the value %q would be read as an option", argument).
				WithHint(`put "--" before it in args, join it to its option as in --name={input}, or pass it on stdin`)
		}
	}
	return arguments, nil
}

func (c *command) joining(usual string) func(before, name string, values []string) (string, error) {
	return func(_, name string, values []string) (string, error) {
		separator := c.described.Separator(name, usual)
		for _, value := range values {
			if c.Inputs[name].Batch > 1 && separator != "" && strings.Contains(value, separator) {
				return "", fmt.Errorf("the input %s cannot be %q: %q separates the values of a batch", name, value, separator)
			}
		}
		return strings.Join(values, separator), nil
	}
}

func (c *command) show(batch calls.Batch) string {
	filled, err := c.command(batch)
	if err != nil {
		return err.Error()
	}
	return sources.Strike(filled.String(), c.secrets)
}

func (c *command) run(ctx context.Context, run *wrappers.Run, batch calls.Batch, keep calls.Keeper) error {
	records, err := c.records(ctx, run, batch)
	if err == nil {
		return keep(records)
	}
	if _, exceeded := errors.AsType[*limits.Exceeded](err); exceeded || ctx.Err() != nil {
		return err
	}
	return xdm.Errorf("", "%s: %s", c.name, sources.Strike(err.Error(), c.secrets))
}

func (c *command) records(ctx context.Context, run *wrappers.Run, batch calls.Batch) ([]*xdm.Node, error) {
	filled, err := c.command(batch)
	if err != nil {
		return nil, err
	}
	filled.OutputBytes = run.Limits.ReplyBytes
	run.Statements.Add(1)
	result, err := filled.Run(ctx)
	switch {
	case err != nil:
		return nil, err
	case !slices.Contains(c.Success, result.Status):
		return nil, result.Failure(c.Args[0])
	}
	return c.described.Read(ctx, calls.Content{Name: "the output of " + c.Args[0], Body: result.Output, Limits: run.Limits})
}
