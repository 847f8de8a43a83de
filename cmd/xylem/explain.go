package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/xylem-mediator/xylem"
)

func (a *app) explainCommand() *cobra.Command {
	var flags queryFlags
	cmd := &cobra.Command{
		Use:   "explain (TEXT | -f FILE)",
		Short: "Show a query's plan without running it",
		Long: "Show the composed view tree; each SQL text, URL or command line; and what stays local, and why.\n" +
			"No request is sent to a service and no program is run.",
		Example: `  xylem explain 'doc("Patients")//tuple[sex = "F"]/name' --source lab=lab.db
  xylem explain -f report.xq --nesting host-variables`,
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return a.withQuery(cmd.Context(), &flags, args, func(ctx context.Context, q *xylem.Query, o xylem.Options) error {
			plan, err := q.Explain(ctx, o)
			if err != nil {
				return err
			}
			_, err = fmt.Fprintln(a.stdout, strings.TrimRight(plan.Text, "\n"))
			return err
		})
	}
	flags.register(cmd)
	return cmd
}
