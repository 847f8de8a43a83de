package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/limits"
)

// changeFlags are the flags of every command that reports changes.
type changeFlags struct {
	xylem.DiffOptions
	format, file string
}

func (f *changeFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.format, "format", "", "the report's `FORMAT`: text (default), json, html, or xml for the script that patch reads")
	flags.StringVarP(&f.file, "output", "o", "", "write to `FILE`, once it is whole")
	flags.StringArrayVar(&f.Keys, "key", nil, "pair records by a value and ignore their order: `RECORD=PATH`")
	flags.StringArrayVar(&f.Ignore, "ignore", nil, "do not report changes at `PATH`")
}

// check settles the format, which the name of the output file may imply.
func (f *changeFlags) check() error {
	formats := []string{"text", "xml", "json", "html"}
	if implied := strings.ToLower(strings.TrimPrefix(filepath.Ext(f.file), ".")); f.format == "" && slices.Contains(formats, implied) {
		f.format = implied
	}
	if f.format = cmp.Or(strings.ToLower(f.format), "text"); !slices.Contains(formats, f.format) {
		return fmt.Errorf("the format %q is none of %s", f.format, strings.Join(formats, ", "))
	}
	return nil
}

func (a *app) warnOfKeys(changes *xylem.Changes) {
	const mostWarnings = 20
	warnings := changes.Warnings()
	if more := len(warnings) - mostWarnings; more > 1 {
		warnings = append(warnings[:mostWarnings], fmt.Sprintf("%d more warnings; --format json lists all duplicate keys", more))
	}
	for _, warning := range warnings {
		a.report.warning(&xylem.Error{Message: warning})
	}
}

// printChanges returns errChanged if there are any.
func (a *app) printChanges(f *changeFlags, changes *xylem.Changes) error {
	a.warnOfKeys(changes)
	format := xylem.Format(f.format)
	if format == xylem.Text && f.file == "" && isTerminal(a.stdout) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" {
		format = xylem.ColorText
	}
	if err := a.writeResult(f.file, func(w io.Writer) error { return changes.Write(w, format) }); err != nil {
		return err
	}
	if changes.Any() {
		return errChanged
	}
	return nil
}

func (a *app) diffCommand() *cobra.Command {
	var flags changeFlags
	var bounds assignments
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Show what changed between two documents",
		Long: "Show what changed between two files of XML, or of any format that a query reads; - is standard input.\n" +
			"The exit status is 1 if there are changes.",
		Example: `  xylem diff monday.xml tuesday.xml
  xylem diff old.xml new.xml --key PubmedArticle=MedlineCitation/PMID --ignore DateRevised -o changes.html
  xylem diff old.xml new.xml --format xml > script.xml`,
		Args: namedArgs("OLD", "NEW"),
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := flags.check(); err != nil {
			return err
		}
		documents, err := a.readTwo(cmd.Context(), bounds, args)
		if err != nil {
			return err
		}
		changes, err := xylem.Diff(documents[0], documents[1], flags.DiffOptions)
		if err != nil {
			return err
		}
		return a.printChanges(&flags, changes)
	}
	flags.register(cmd)
	bounds.registerLimits(cmd)
	return cmd
}

func (a *app) patchCommand() *cobra.Command {
	var bounds assignments
	var file string
	var reverse bool
	cmd := &cobra.Command{
		Use:   "patch FILE SCRIPT",
		Short: "Apply the script of a diff to a document, or undo it",
		Long:  "Print the document that a script of \"xylem diff --format xml\" makes of FILE. FILE itself stays as it is.",
		Example: `  xylem patch old.xml script.xml -o new.xml
  xylem patch new.xml script.xml --reverse`,
		Args: namedArgs("FILE", "SCRIPT"),
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		documents, err := a.readTwo(cmd.Context(), bounds, args)
		if err != nil {
			return err
		}
		patched, err := xylem.Patch(documents[0], documents[1], reverse)
		if err != nil {
			return err
		}
		return a.writeResult(file, func(w io.Writer) error { return patched.Write(w, false) })
	}
	cmd.Flags().BoolVar(&reverse, "reverse", false, "make the old document from the new one")
	cmd.Flags().StringVarP(&file, "output", "o", "", "write the document to `FILE`, once it is whole")
	bounds.registerLimits(cmd)
	return cmd
}

// readTwo reads two files at once, unless the process has a cap on memory: each reader takes all the room that it may.
func (a *app) readTwo(ctx context.Context, bounds assignments, paths []string) (documents [2]*xylem.Document, err error) {
	if paths[0] == "-" && paths[1] == "-" {
		return documents, &xylem.Error{Message: "only one of the two files can be standard input"}
	}
	mediator, err := xylem.Open(xylem.Config{Limits: bounds.last()})
	if err != nil {
		return documents, err
	}
	defer mediator.Close()
	var faults [2]error
	var group sync.WaitGroup
	for i, path := range paths {
		group.Go(func() {
			documents[i], faults[i] = mediator.ReadDocument(ctx, path, xylem.Options{Stdin: a.stdin, Warn: a.report.warning})
		})
		if limits.ForProcess() != limits.Default() {
			if group.Wait(); faults[i] != nil {
				break
			}
		}
	}
	group.Wait()
	return documents, cmp.Or(faults[0], faults[1])
}

// namedArgs requires one argument for each name.
func namedArgs(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == len(names) {
			return nil
		}
		return &xylem.Error{
			Message: fmt.Sprintf("expected %s, but got %s", strings.Join(names, " and "), count(int64(len(args)), "argument")),
			Hint:    fmt.Sprintf("see %s --help", cmd.CommandPath()),
		}
	}
}
