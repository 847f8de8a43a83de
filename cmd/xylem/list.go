package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/xylem-mediator/xylem"
)

func (a *app) listCommand() *cobra.Command {
	var flags sourceFlags
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List the sources, their documents, and the views",
		Long: "List the sources, their documents, and the views.\n" +
			"A source or view that cannot be read is reported after the list, and makes the exit status 2.",
		Example: `  xylem list
  xylem list --source lab=lab.db`,
		Args: cobra.NoArgs,
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return flags.withMediator(cmd.Context(), func(ctx context.Context, mediator *xylem.Mediator) error {
			listing, err := mediator.List(ctx)
			if err != nil {
				return err
			}
			text, faults := formatListing(listing)
			if _, err := io.WriteString(a.stdout, text); err != nil || len(faults) == 0 {
				return err
			}
			for _, fault := range faults[:len(faults)-1] {
				a.report.failure(fault)
			}
			return faults[len(faults)-1]
		})
	}
	flags.register(cmd)
	return cmd
}

func formatListing(listing *xylem.Listing) (text string, faults []error) {
	var out strings.Builder
	endLine := func(fault *xylem.Error) {
		if fault != nil {
			faults = append(faults, fault)
			out.WriteString(": cannot be read")
		}
		out.WriteString("\n")
	}
	var builtIn []string
	for _, source := range listing.Sources {
		if source.BuiltIn {
			builtIn = append(builtIn, source.Name)
			continue
		}
		fmt.Fprintf(&out, "source %s (%s)", source.Name, source.Type)
		endLine(source.Err)
		for _, document := range source.Documents {
			fmt.Fprintf(&out, "  %s/%s\n", source.Name, document)
		}
	}
	for _, view := range listing.Views {
		out.WriteString("view " + view.Name)
		for _, variable := range view.Variables {
			out.WriteString(" $" + variable.Name)
		}
		endLine(view.Err)
	}
	if out.Len() == 0 {
		out.WriteString("There is no source or view of your own. Add one with --source NAME=PATH, or run xylem init.\n")
	}
	if len(builtIn) > 0 {
		fmt.Fprintf(&out, "built in: %s\n", strings.Join(builtIn, ", "))
	}
	return out.String(), faults
}
