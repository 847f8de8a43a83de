package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/xylem-mediator/xylem"
)

// storeFlags are the flags of the store's commands. Only those that can take a result read sources.
type storeFlags struct {
	sourceFlags
	db string
	// view, query and file name a result to store.
	view, query, file string
}

func (f *storeFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.db, "db", "", "the store's `FILE`")
}

func (f *storeFlags) registerWithResult(cmd *cobra.Command) {
	f.register(cmd)
	cmd.Flags().StringVar(&f.view, "from-view", "", "take the result of the `VIEW`")
	cmd.Flags().StringVar(&f.query, "query", "", "take the result of the query `TEXT`")
	cmd.Flags().StringVarP(&f.file, "file", "f", "", "take the result of the query in `FILE`")
	cmd.MarkFlagsMutuallyExclusive("from-view", "query", "file")
	f.sourceFlags.register(cmd)
}

func (f *storeFlags) takesResult() bool { return f.view+f.query+f.file != "" }

func (f *storeFlags) prepare(mediator *xylem.Mediator) (*xylem.Query, error) {
	variables := slices.Sorted(maps.Keys(f.vars))
	switch {
	case f.view != "":
		return mediator.PrepareView(f.view)
	case f.file != "":
		return mediator.PrepareFile(f.file, variables...)
	}
	return mediator.Prepare(f.query, variables...)
}

// withStore calls use under --timeout. The catalog is read only for a result.
func (f *storeFlags) withStore(cmd *cobra.Command, use func(context.Context, *xylem.Mediator, *xylem.Store) error) error {
	if f.db == "" {
		return &xylem.Error{Message: "name the store with --db FILE"}
	}
	config := xylem.Config{Limits: f.limits.last()}
	if f.takesResult() {
		config = f.config()
	}
	mediator, err := xylem.Open(config)
	if err != nil {
		return err
	}
	defer mediator.Close()
	ctx, cancel := f.withTimeout(cmd.Context())
	defer cancel()
	return use(ctx, mediator, mediator.Store(f.db))
}

func usageError(cmd *cobra.Command, message string) error {
	return &xylem.Error{Message: message, Hint: fmt.Sprintf("see %s --help", cmd.CommandPath())}
}

func (a *app) storeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "store",
		Short: "Keep documents in a SQLite file, to query them and get them back",
		Long: "Keep documents of any shape in a SQLite file. Each command is one transaction.\n" +
			`With --source archive=FILE, a query reads them as doc("archive/NAME") or collection("archive").`,
		Example: `  xylem store add --db archive.db pubmed.xml
  xylem query --source archive=archive.db 'count(collection("archive")//PubmedArticle)'`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return usageError(cmd, "expected add, get, list, update or remove")
		},
	}
	cmd.AddCommand(a.storeAddCommand(), a.storeGetCommand(), a.storeListCommand(), a.storeUpdateCommand(), a.storeRemoveCommand())
	return cmd
}

func (a *app) storeAddCommand() *cobra.Command {
	var flags storeFlags
	var how xylem.AddOptions
	cmd := &cobra.Command{
		Use:   "add --db FILE (DOC... | --from-view VIEW | --query TEXT | -f QUERY)",
		Short: "Store files, standard input, or the result of a view",
		Long: "Store all the documents, or none. A DOC is a file, a pattern, a folder, or - for standard input.\n" +
			"Each is named after its file or view. The store is made if there is none.",
		Example: `  xylem store add --db archive.db pubmed.xml 'runs/*.xml.gz'
  xylem store add --db archive.db --name today.xml - < fetched.xml
  xylem store add --db archive.db --from-view PatientGel --replace`,
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if flags.takesResult() == (len(args) > 0) {
			return usageError(cmd, "give either documents or one of --from-view, --query and -f")
		}
		return flags.withStore(cmd, func(ctx context.Context, mediator *xylem.Mediator, store *xylem.Store) error {
			if len(args) > 0 {
				return store.Add(ctx, args, how, a.options(&flags.sourceFlags))
			}
			query, err := flags.prepare(mediator)
			if err != nil {
				return err
			}
			how.Name = cmp.Or(how.Name, flags.view)
			return store.AddResult(ctx, query, how, a.options(&flags.sourceFlags))
		})
	}
	cmd.Flags().StringVar(&how.Name, "name", "", "the `NAME` of a lone document")
	cmd.Flags().BoolVar(&how.Replace, "replace", false, "replace a stored document of the same name")
	flags.registerWithResult(cmd)
	return cmd
}

func (a *app) storeGetCommand() *cobra.Command {
	var flags storeFlags
	var how xylem.GetOptions
	var file string
	var dtd bool
	cmd := &cobra.Command{
		Use:   "get --db FILE NAME [--path PATH]",
		Short: "Print a stored document, or a subtree of it",
		Example: `  xylem store get --db archive.db pubmed.xml -o copy.xml
  xylem store get --db archive.db pubmed.xml --path '//PubmedArticle[MedlineCitation/PMID = "219391"]'`,
		Args: namedArgs("NAME"),
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return flags.withStore(cmd, func(ctx context.Context, _ *xylem.Mediator, store *xylem.Store) error {
			return a.writeResult(file, func(w io.Writer) error {
				if !dtd {
					return store.Get(ctx, w, args[0], how)
				}
				text, err := store.DTD(ctx, args[0])
				if err == nil {
					_, err = io.WriteString(w, text)
				}
				return err
			})
		})
	}
	cmd.Flags().StringVar(&how.Path, "path", "", "print only what the XPath expression `PATH` selects")
	cmd.Flags().BoolVar(&dtd, "dtd", false, "print the document's own or inferred DTD")
	cmd.Flags().BoolVar(&how.Indent, "indent", false, "indent, and so change white space between elements")
	cmd.Flags().StringVarP(&file, "output", "o", "", "write to `FILE`, once it is whole")
	cmd.MarkFlagsMutuallyExclusive("path", "dtd")
	flags.register(cmd)
	flags.limits.registerLimits(cmd)
	return cmd
}

func (a *app) storeListCommand() *cobra.Command {
	var flags storeFlags
	var format string
	var long bool
	cmd := &cobra.Command{
		Use:     "list --db FILE",
		Short:   "Print the names of the stored documents",
		Example: "  xylem store list --db archive.db --long",
		Args:    cobra.NoArgs,
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if format != "text" && format != "json" {
			return fmt.Errorf("the format %q is neither text nor json", format)
		}
		return flags.withStore(cmd, func(ctx context.Context, _ *xylem.Mediator, store *xylem.Store) error {
			list, err := store.List(ctx)
			switch {
			case err != nil:
				return err
			case format == "json":
				return json.NewEncoder(a.stdout).Encode(map[string]any{"documents": append([]xylem.StoredDocument{}, list...)})
			}
			return printStored(a.stdout, list, long)
		})
	}
	cmd.Flags().BoolVarP(&long, "long", "l", false, "add each one's version, size and time of change")
	cmd.Flags().StringVar(&format, "format", "text", "the list's `FORMAT`: text or json")
	flags.register(cmd)
	return cmd
}

func printStored(w io.Writer, list []xylem.StoredDocument, long bool) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, d := range list {
		if fmt.Fprint(table, d.Name); long {
			fmt.Fprintf(table, "\tversion %d\t%s\t%s", d.Version, count(d.Instances, "instance"), d.Changed.Format(time.RFC3339))
		}
		fmt.Fprintln(table)
	}
	return table.Flush()
}

func (a *app) storeUpdateCommand() *cobra.Command {
	var flags storeFlags
	var how xylem.UpdateOptions
	cmd := &cobra.Command{
		Use:   "update --db FILE NAME (DOC | SCRIPT | --from-view VIEW | --query TEXT | -f QUERY)",
		Short: "Change a stored document, touching only what differs",
		Long: "Make a stored document equal to its new version, or apply a script of \"xylem diff --format xml\" to it.\n" +
			"The file's content tells which it is; - is standard input.",
		Example: `  xylem store update --db archive.db pubmed.xml tuesday.xml
  xylem store update --db archive.db pubmed.xml script.xml --reverse`,
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) != map[bool]int{true: 1, false: 2}[flags.takesResult()] {
			return usageError(cmd, "expected a NAME, and either a file or one of --from-view, --query and -f")
		}
		return flags.withStore(cmd, func(ctx context.Context, mediator *xylem.Mediator, store *xylem.Store) (err error) {
			var edits int
			if flags.takesResult() {
				edits, err = a.updateWithResult(ctx, mediator, &flags, args[0], how)
			} else {
				edits, err = store.UpdateFromFile(ctx, args[0], args[1], how, a.options(&flags.sourceFlags))
			}
			if err == nil {
				fmt.Fprintf(a.report, "%s: %s\n", args[0], count(int64(edits), "edit"))
			}
			return err
		})
	}
	cmd.Flags().StringArrayVar(&how.Keys, "key", nil, "pair old and new records by a value: `RECORD=PATH`")
	cmd.Flags().BoolVar(&how.Reverse, "reverse", false, "undo the script")
	flags.registerWithResult(cmd)
	return cmd
}

// updateWithResult makes a stored document equal to the result that the flags name.
func (a *app) updateWithResult(ctx context.Context, mediator *xylem.Mediator, flags *storeFlags, name string, how xylem.UpdateOptions) (int, error) {
	query, err := flags.prepare(mediator)
	if err != nil {
		return 0, err
	}
	result, err := query.Document(ctx, a.options(&flags.sourceFlags))
	if err != nil {
		return 0, err
	}
	return mediator.Store(flags.db).Update(ctx, name, result, how)
}

func (a *app) storeRemoveCommand() *cobra.Command {
	var flags storeFlags
	cmd := &cobra.Command{
		Use:     "remove --db FILE NAME...",
		Short:   "Remove stored documents",
		Example: "  xylem store remove --db archive.db pubmed.xml",
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return usageError(cmd, "expected the NAME of a document")
		}
		return flags.withStore(cmd, func(ctx context.Context, _ *xylem.Mediator, store *xylem.Store) error {
			return store.Remove(ctx, args...)
		})
	}
	flags.register(cmd)
	return cmd
}
