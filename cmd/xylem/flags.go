package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/atomicfile"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/suggest"
)

// sourceFlags are the flags of every command that reads sources.
type sourceFlags struct {
	catalog        string
	sources, views assignments
	vars, limits   assignments
	timeout        seconds
	offline        bool
}

func (f *sourceFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.catalog, "catalog", "", "the catalog `FILE` (default xylem.yaml, if there is one)")
	flags.Var(&f.sources, "source", "add or replace a source: `NAME=PATH_OR_URL`")
	flags.Var(&f.views, "view", "add or replace a view: `NAME=FILE`")
	flags.Var(&f.vars, "var", "set an external variable: `NAME=VALUE`; repeat a name for a sequence")
	flags.Var(&f.timeout, "timeout", "stop after this `TIME`, such as 30s or 5m")
	flags.BoolVar(&f.offline, "offline", false, "send no request to a web service; use its cache")
	f.limits.registerLimits(cmd)
}

func (f *sourceFlags) config() xylem.Config {
	config := xylem.Config{
		Catalog: f.catalog, Sources: f.sources.last(), Views: f.views.last(), Limits: f.limits.last(), Offline: f.offline,
	}
	for _, usual := range []string{"xylem.yaml", "xylem.yml"} {
		if _, err := os.Lstat(usual); err == nil && config.Catalog == "" {
			config.Catalog = usual
		}
	}
	return config
}

// withTimeout applies --timeout.
func (f *sourceFlags) withTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	if f.timeout == 0 {
		return context.WithCancel(ctx)
	}
	limit := time.Duration(f.timeout)
	return context.WithTimeoutCause(ctx, limit, fmt.Errorf("timed out after %s (--timeout)", limit))
}

// withMediator opens the catalog, and calls use under --timeout.
func (f *sourceFlags) withMediator(ctx context.Context, use func(context.Context, *xylem.Mediator) error) error {
	mediator, err := xylem.Open(f.config())
	if err != nil {
		return err
	}
	defer mediator.Close()
	ctx, cancel := f.withTimeout(ctx)
	defer cancel()
	return use(ctx, mediator)
}

// options returns a run's variables, and sends its warnings and progress to standard error.
func (a *app) options(f *sourceFlags) xylem.Options {
	vars := map[string]any{}
	for name, values := range f.vars {
		vars[name] = values
	}
	return xylem.Options{
		Vars: vars, Stdin: a.stdin, Warn: a.report.warning, Progress: a.report.progress,
		Trace: func(message string) { fmt.Fprintln(a.report, message) },
	}
}

// writeResult sends a result to standard output, or replaces the file of -o once the result is whole.
func (a *app) writeResult(file string, write func(io.Writer) error) error {
	switch {
	case file != "" && file != "-" && file != "/dev/stdout":
		return atomicfile.Write(file, write)
	case isTerminal(a.stdout):
		return write(resultWriter{a.stdout, a.report})
	}
	return write(a.stdout)
}

// assignments is a flag of the form NAME=VALUE that may be repeated.
type assignments map[string][]string

func (a *assignments) Set(text string) error {
	// A variable's name may start with Q{...}, and its namespace may hold "=".
	space := 0
	if strings.HasPrefix(text, "Q{") {
		space = strings.IndexByte(text, '}') + 1
	}
	name, value, ok := strings.Cut(text[space:], "=")
	if !ok || name == "" {
		return errors.New("expected NAME=VALUE")
	}
	if *a == nil {
		*a = assignments{}
	}
	name = text[:space] + name
	(*a)[name] = append((*a)[name], value)
	return nil
}

func (*assignments) String() string { return "" }
func (*assignments) Type() string   { return "NAME=VALUE" }

func (a assignments) last() map[string]string {
	values := map[string]string{}
	for name, given := range a {
		values[name] = given[len(given)-1]
	}
	return values
}

// registerLimits adds --limit, also for a command that reads files but no sources.
func (a *assignments) registerLimits(cmd *cobra.Command) {
	cmd.Flags().Var(a, "limit", "change a limit: `NAME=VALUE`, such as "+limits.Names()[0]+"=64MB")
}

// seconds is a duration flag that also takes a bare number of seconds.
type seconds time.Duration

func (s *seconds) Set(text string) error { return (*limits.Duration)(s).UnmarshalText([]byte(text)) }

func (s *seconds) String() string {
	if *s == 0 {
		return ""
	}
	return time.Duration(*s).String()
}

func (*seconds) Type() string { return "TIME" }

// flagError adds advice. It leaves a refused value out, since that may be a URL with a password.
func flagError(cmd *cobra.Command, err error) error {
	fault := &xylem.Error{Message: err.Error(), Hint: fmt.Sprintf("see %s --help", cmd.CommandPath())}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		fault.Message = fmt.Sprintf("--%s: %v", invalid.GetFlag().Name, invalid.Unwrap())
	}
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var names []string
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, "--"+flag.Name) })
		if unknown.GetSpecifiedShortnames() != "" {
			fault.Hint = `put "--" before an argument that starts with "-", or ` + fault.Hint
		} else if hint := suggest.Hint("--"+unknown.GetSpecifiedName(), names); hint != "" {
			fault.Hint = hint
		}
	}
	return fault
}
