// Command xylem answers XQuery over databases, web services, programs and files.
//
// This package holds flags and printing only. Each command is a file with a method of app, listed in commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"
)

// Exit statuses.
const (
	statusDone    = 0
	statusChanged = 1
	statusError   = 2
)

// errChanged is returned by a command that found changes. It prints nothing, and sets the exit status.
var errChanged = errors.New("changes found")

// version is set by the linker for a release.
var version string

// app is what the commands share. Results go to stdout; warnings, progress and errors go through report.
type app struct {
	stdin  io.Reader
	stdout io.Writer
	report *reporter
}

func (a *app) commands() []*cobra.Command {
	return []*cobra.Command{
		a.demoCommand(),
		a.initCommand(),
		a.queryCommand(),
		a.explainCommand(),
		a.listCommand(),
		a.diffCommand(),
		a.patchCommand(),
		a.watchCommand(),
		a.historyCommand(),
		a.schemaCommand(),
		a.xsltCommand(),
		a.storeCommand(),
		a.serveCommand(),
	}
}

func main() {
	delayFirstCollection()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks the work to stop; a second one ends the process.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// delayFirstCollection lets the heap reach 16 MB before the first collection, so that a short run has none.
func delayFirstCollection() {
	if os.Getenv("GOGC") == "" {
		runtime.AddCleanup(new([32]byte), func(usual int) { debug.SetGCPercent(usual) }, debug.SetGCPercent(400))
	}
}

// run carries out a command line and returns the exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, report: newReporter(stderr)}
	err := a.execute(ctx, args)
	a.report.endProgress()
	switch {
	case err == nil:
		return statusDone
	case errors.Is(err, errChanged):
		return statusChanged
	}
	a.report.failure(err)
	return statusError
}

func (a *app) execute(ctx context.Context, args []string) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal fault, which is a bug in xylem: %v", fault)
		}
	}()
	root := a.rootCommand()
	root.SetArgs(args)
	return root.ExecuteContext(ctx)
}

func (a *app) rootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "xylem",
		Short: "Query databases, web services, programs and files as if all were XML",
		Long: "xylem answers XQuery over databases, web services, programs and files as if all were XML documents,\n" +
			"and reports what changed in an answer since the last run.",
		Example: `  xylem demo
  xylem query 'doc("Patients")//name' --source lab=lab.db`,
		Version:       programVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("xylem {{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	root.AddCommand(a.commands()...)
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.report)
	addStandardCommands(root)
	return root
}

// addStandardCommands adds cobra's help and completion, which come without examples.
func addStandardCommands(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, command := range root.Commands() {
		switch command.Name() {
		case "help":
			command.Example = "  xylem help store add"
		case "completion":
			command.Example = "  source <(xylem completion bash)"
			for _, shell := range command.Commands() {
				shell.Example = "  xylem completion " + shell.Name() + " > xylem." + shell.Name()
			}
		}
	}
}

func programVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
