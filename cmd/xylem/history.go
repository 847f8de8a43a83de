package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/xylem-mediator/xylem"
)

type historyFlags struct {
	sourceFlags
	changes    changeFlags
	state      string
	show, from versionNumber
	prune      bool
	keep       int
	olderThan  seconds
	indent     bool
}

// versionNumber is a flag for a version's number, which is never 0.
type versionNumber int

func (v *versionNumber) Set(text string) error {
	if text == "last" {
		text = "-1"
	}
	number, err := strconv.Atoi(text)
	if err != nil || number == 0 {
		return &xylem.Error{Message: `expected a version: a number from 1, "last", or -2 for the one before it`}
	}
	*v = versionNumber(number)
	return nil
}

func (*versionNumber) String() string { return "" }
func (*versionNumber) Type() string   { return "N" }

func (a *app) historyCommand() *cobra.Command {
	var f historyFlags
	cmd := &cobra.Command{
		Use:   "history VIEW [--show N | --diff N M | --prune]",
		Short: "List, show, compare or prune the versions of a watched view",
		Long: "List, show, compare or prune the versions that \"xylem watch\" has saved.\n" +
			"A version is a number, \"last\", or -2 for the one before it. A query reads version 3 as doc(\"VIEW@3\").",
		Example: `  xylem history PatientGel
  xylem history PatientGel --show 1
  xylem history PatientGel --diff 1 last -o changes.html
  xylem history PatientGel --prune --keep 30`,
	}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if f.from != 0 {
			return namedArgs("VIEW", "the second version of --diff N M")(cmd, args)
		}
		return namedArgs("VIEW")(cmd, args)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := f.changes.check(); err != nil {
			return err
		}
		if f.prune != (f.keep > 0 || f.olderThan > 0) {
			return &xylem.Error{Message: "--prune goes with --keep N, --older-than TIME or both"}
		}
		return f.withMediator(cmd.Context(), func(ctx context.Context, mediator *xylem.Mediator) error {
			return a.history(ctx, mediator, &f, args)
		})
	}
	flags := cmd.Flags()
	flags.StringVar(&f.state, "state", "", "the history `FILE`, if watch was given one")
	flags.Var(&f.show, "show", "print version `N`")
	flags.BoolVar(&f.indent, "indent", false, "indent the version (default on a terminal)")
	flags.Var(&f.from, "diff", "compare version `N` with the version M that follows it on the command line")
	flags.BoolVar(&f.prune, "prune", false, "remove old versions; the newest always stays")
	flags.IntVar(&f.keep, "keep", 0, "with --prune, keep the newest `N` versions")
	flags.Var(&f.olderThan, "older-than", "with --prune, remove only versions older than `TIME`, such as 90d")
	f.changes.register(cmd)
	f.register(cmd)
	cmd.MarkFlagsMutuallyExclusive("show", "diff", "prune")
	return cmd
}

func (a *app) history(ctx context.Context, mediator *xylem.Mediator, f *historyFlags, args []string) error {
	var to versionNumber
	if f.from != 0 {
		// The second version comes before VIEW in "--diff N M VIEW".
		if to.Set(args[1]) != nil {
			if err := to.Set(args[0]); err != nil {
				return err
			}
			args = args[1:]
		}
	}
	h, err := mediator.OpenHistory(ctx, args[0], f.state)
	if err != nil {
		return err
	}
	defer h.Close()
	switch {
	case f.show != 0:
		document, err := h.Document(ctx, int(f.show))
		if err != nil {
			return err
		}
		indent := f.indent || f.changes.file == "" && isTerminal(a.stdout)
		return a.writeResult(f.changes.file, func(w io.Writer) error { return document.Write(w, indent) })
	case f.from != 0:
		changes, err := h.Diff(ctx, int(f.from), int(to), f.changes.DiffOptions)
		if err != nil {
			return err
		}
		if err := a.printChanges(&f.changes, changes); !errors.Is(err, errChanged) {
			return err
		}
		return nil
	case f.prune:
		removed, err := h.Prune(ctx, f.keep, time.Duration(f.olderThan))
		if err == nil {
			_, err = fmt.Fprintf(a.stdout, "removed %s\n", count(removed, "version"))
		}
		return err
	}
	return a.listVersions(ctx, h, &f.changes)
}

func (a *app) listVersions(ctx context.Context, h *xylem.History, f *changeFlags) error {
	versions, err := h.Versions(ctx)
	if err != nil {
		return err
	}
	status, err := h.Status(ctx)
	if err != nil {
		return err
	}
	switch f.format {
	case "json":
		return a.writeResult(f.file, func(w io.Writer) error {
			return json.NewEncoder(w).Encode(map[string]any{"versions": versions, "status": status})
		})
	case "text":
		if status.Failures > 0 {
			a.report.warning(&xylem.Error{Message: fmt.Sprintf("the last %s failed: %s", count(int64(status.Failures), "run"), status.Failure)})
		}
		if status.PendingAlerts > 0 {
			a.report.warning(&xylem.Error{Message: count(int64(status.PendingAlerts), "alert") + " not delivered yet"})
		}
		return a.writeResult(f.file, func(w io.Writer) error { return printVersions(w, versions) })
	}
	return &xylem.Error{Message: "the list of versions has the formats text and json", Hint: "compare two versions with --diff N M"}
}

func printVersions(w io.Writer, versions []xylem.Version) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, v := range versions {
		changes := v.Changes.String()
		if v.Number == 1 {
			changes = "first version"
		}
		fmt.Fprintf(table, "%d\t%s\t%s\n", v.Number, v.Time.Local().Format("2006-01-02 15:04:05 -0700"), changes)
	}
	return table.Flush()
}
