package main

import (
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/xylem-mediator/xylem"
)

// queryFlags are the flags that query and explain share.
type queryFlags struct {
	sourceFlags
	file, context, nesting string
	noPushdown, strict     bool
}

func (f *queryFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVarP(&f.file, "file", "f", "", "read the query from `FILE` (- is standard input)")
	flags.StringVar(&f.context, "context", "", "the `FILE` that / and . stand for (- is standard input)")
	flags.BoolVar(&f.noPushdown, "no-pushdown", false, "turn composition and push-down off; the answer is the same")
	flags.StringVar(&f.nesting, "nesting", "auto", "the `PLAN` for nested FLWORs: auto, decorrelate or host-variables")
	flags.BoolVar(&f.strict, "strict", false, "make warnings about the query's paths errors")
	f.sourceFlags.register(cmd)
}

// withQuery prepares the query that the command line gives, and calls use.
func (a *app) withQuery(
	ctx context.Context, f *queryFlags, args []string, use func(context.Context, *xylem.Query, xylem.Options) error,
) error {
	return f.withMediator(ctx, func(ctx context.Context, mediator *xylem.Mediator) error {
		query, err := a.prepare(mediator, f, args)
		if err != nil {
			return err
		}
		options := a.options(&f.sourceFlags)
		options.Context, options.NoPushdown, options.Strict = f.context, f.noPushdown, f.strict
		options.Nesting = xylem.Nesting(f.nesting)
		return use(ctx, query, options)
	})
}

func (a *app) prepare(mediator *xylem.Mediator, f *queryFlags, args []string) (*xylem.Query, error) {
	variables := slices.Sorted(maps.Keys(f.vars))
	switch {
	case len(args) > 1:
		return nil, &xylem.Error{
			Message: fmt.Sprintf("expected one query, but got %d arguments", len(args)),
			Hint:    "put the query in single quotes; name a document to run it on with --context FILE",
		}
	case (len(args) == 1) == (f.file != ""):
		return nil, &xylem.Error{Message: "give either the text of a query or -f FILE"}
	case f.file == "-" && f.context == "-":
		return nil, &xylem.Error{Message: "standard input cannot be both the query and the context document"}
	case f.file == "-":
		return mediator.PrepareReader(a.stdin, variables...)
	case f.file != "":
		return mediator.PrepareFile(f.file, variables...)
	}
	if _, err := os.Stat(args[0]); err == nil && strings.HasPrefix(filepath.Ext(args[0]), ".xq") {
		return nil, &xylem.Error{Message: args[0] + " is a file, not the text of a query", Hint: "run it with -f " + args[0]}
	}
	return mediator.Prepare(args[0], variables...)
}

func (a *app) queryCommand() *cobra.Command {
	var flags queryFlags
	var format, file string
	var indent, showStats bool
	cmd := &cobra.Command{
		Use:   "query (TEXT | -f FILE)",
		Short: "Run a query and print its result",
		Example: `  xylem query 'doc("Patients")//tuple[sex = "F"]' --source lab=lab.db --format csv
  xylem query -f report.xq --var year=2024 -o report.xml
  xylem query 'count(//PubmedArticle)' --context baseline.xml.gz`,
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		output := xylem.Output{Format: chooseFormat(format, file)}
		switch {
		case cmd.Flags().Changed("indent"):
			output.Indent = xylem.IndentNever
			if indent {
				output.Indent = xylem.IndentAlways
			}
		case file == "" && isTerminal(a.stdout):
			output.Indent = xylem.IndentUnlessDeclared
		}
		return a.withQuery(cmd.Context(), &flags, args, func(ctx context.Context, q *xylem.Query, o xylem.Options) error {
			var stats xylem.Stats
			err := a.writeResult(file, func(w io.Writer) (err error) {
				stats, err = q.Write(ctx, w, output, o)
				return err
			})
			if showStats && err == nil {
				printStats(a.report, stats)
			}
			return err
		})
	}
	cmd.Flags().StringVar(&format, "format", "", "the result's `FORMAT`: xml (default), text, json, csv or tsv")
	cmd.Flags().StringVarP(&file, "output", "o", "", "write the result to `FILE`, once it is whole")
	cmd.Flags().BoolVar(&indent, "indent", false, "indent XML and JSON (default on a terminal)")
	cmd.Flags().BoolVar(&showStats, "stats", false, "print times, and statements and rows per source, to standard error")
	flags.register(cmd)
	return cmd
}

// chooseFormat lets the name of the output file stand in for --format.
func chooseFormat(flag, file string) xylem.Format {
	implied := xylem.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(file), ".")))
	if flag == "" && (implied == xylem.CSV || implied == xylem.TSV || implied == xylem.JSON) {
		return implied
	}
	return xylem.Format(strings.ToLower(flag))
}

func printStats(w io.Writer, stats xylem.Stats) {
	milliseconds := func(d time.Duration) float64 { return d.Seconds() * 1000 }
	fmt.Fprintf(w, "parsing and composition %10.1f ms\n", milliseconds(stats.Parsing+stats.Composition))
	fmt.Fprintf(w, "translation             %10.1f ms\n", milliseconds(stats.Translation))
	fmt.Fprintf(w, "tagging                 %10.1f ms\n", milliseconds(stats.Tagging))
	for _, source := range stats.Sources {
		fmt.Fprintf(w, "source %s: %s, %s", source.Name, count(source.Statements, "statement"), count(source.Rows, "row"))
		if source.Probes > 0 {
			fmt.Fprintf(w, ", %s", count(source.Probes, "probe"))
		}
		fmt.Fprintln(w)
	}
}

func count(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
