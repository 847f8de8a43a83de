package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/xylem-mediator/xylem"
)

// schemaFlags are the flags of the command schema.
type schemaFlags struct {
	queryFlags
	shape          xylem.ShapeOptions
	format, output string
}

func (a *app) schemaCommand() *cobra.Command {
	var f schemaFlags
	cmd := &cobra.Command{
		Use:   "schema (NAME | FILE... | -f QUERY)",
		Short: "Print the shape of a document, a view, a query, a schema or samples",
		Long: "Print the shape of a source's document, a view or a query, without running it; of a DTD or an XSD;\n" +
			"or of sample documents. An XSD for several namespaces is several files, written beside -o FILE.",
		Example: `  xylem schema PubMed
  xylem schema --format xsd -o PatientGel.xsd PatientGel
  xylem schema --format dtd samples/*.xml`,
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		format, err := pickFormat(f.format, f.output, "tree", "xsd", "dtd")
		switch {
		case err != nil:
			return err
		case (len(args) > 0) == (f.file != ""):
			return &xylem.Error{Message: "give either a name, or files, or -f QUERY", Hint: "see xylem schema --help"}
		case f.shape.Threshold < 1:
			return &xylem.Error{Message: "--threshold: expected a number from 1"}
		}
		return f.withMediator(cmd.Context(), func(ctx context.Context, mediator *xylem.Mediator) error {
			shape, err := a.findShape(ctx, mediator, &f, args)
			if err != nil {
				return err
			}
			return a.writeSchema(shape, format, f.output)
		})
	}
	flags := cmd.Flags()
	flags.StringVar(&f.format, "format", "", "the schema's `FORMAT`: tree (default), xsd or dtd")
	flags.StringVarP(&f.output, "output", "o", "", "write the schema to `FILE`")
	flags.StringVarP(&f.file, "file", "f", "", "describe the query in `FILE` (- is standard input)")
	flags.StringVar(&f.context, "context", "", "the `FILE` that / and . stand for in the query")
	flags.BoolVar(&f.strict, "strict", false, "make warnings about the query's paths errors")
	flags.StringVar(&f.shape.Root, "root", "", "describe only the element `NAME` and what is in it")
	flags.IntVar(&f.shape.Threshold, "threshold", 2, "in samples, a child `N` or more terms back repeats the whole model; a nearer one makes a choice")
	flags.BoolVar(&f.shape.Maxima, "maxima", false, "make limits of the largest numbers of occurrences in the samples")
	flags.BoolVar(&f.shape.Declared, "declared", false, "read no source's data: trust the columns' types, and sample no file source")
	f.sourceFlags.register(cmd)
	return cmd
}

// pickFormat checks --format. Without it, the extension of the output file decides, or else the first format.
func pickFormat(flag, file string, formats ...string) (string, error) {
	if flag == "" {
		implied := strings.ToLower(strings.TrimPrefix(filepath.Ext(file), "."))
		if implied == "xq" {
			implied = "xquery"
		}
		return formats[max(slices.Index(formats, implied), 0)], nil
	}
	if !slices.Contains(formats, strings.ToLower(flag)) {
		return "", &xylem.Error{Message: fmt.Sprintf("--format: %q is none of %s", flag, strings.Join(formats, ", "))}
	}
	return strings.ToLower(flag), nil
}

func (a *app) findShape(ctx context.Context, mediator *xylem.Mediator, f *schemaFlags, names []string) (*xylem.Shape, error) {
	f.shape.Options = a.options(&f.sourceFlags)
	f.shape.Context, f.shape.Strict = f.context, f.strict
	if len(names) > 0 {
		return mediator.Shape(ctx, names, f.shape)
	}
	query, err := a.prepare(mediator, &f.queryFlags, nil)
	if err != nil {
		return nil, err
	}
	return query.Shape(ctx, f.shape)
}

func (a *app) writeSchema(shape *xylem.Shape, format, file string) (err error) {
	var text string
	var warnings []*xylem.Error
	switch {
	case format == "tree":
		text = shape.String()
	case format == "dtd":
		text, warnings = shape.DTD()
	case file != "" && file != "-" && !strings.HasPrefix(file, "/dev/"):
		// The main file comes last, so that it never names one that is not there.
		for _, part := range slices.Backward(shape.XSD(filepath.Base(file))) {
			if err := a.writeText(filepath.Join(filepath.Dir(file), part.Name), part.Text); err != nil {
				return err
			}
		}
		return nil
	default:
		if text, warnings, err = shape.SingleXSD(); err != nil {
			return err
		}
	}
	for _, warning := range warnings {
		a.report.warning(warning)
	}
	return a.writeText(file, text)
}

func (a *app) writeText(file, text string) error {
	return a.writeResult(file, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}
