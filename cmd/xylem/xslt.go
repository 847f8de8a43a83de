package main

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/xylem-mediator/xylem"
)

// xsltFlags are the flags of the command xslt.
type xsltFlags struct {
	sourceFlags
	from, to                        []string
	rules, format, document, output string
	draft, strict                   bool
}

func (a *app) xsltCommand() *cobra.Command {
	var f xsltFlags
	cmd := &cobra.Command{
		Use:   "xslt --from SHAPE --to SHAPE (--map FILE | --draft)",
		Short: "Write the stylesheet, or the view, that turns one shape into another",
		Long: "Write the XSLT 1.0 stylesheet, or the XQuery view, that turns one shape into another.\n" +
			"A SHAPE is a DTD, an XSD, a sample document, or the name of a document or view.\n" +
			"Each line of the map pairs two leaves: /a/b/c -> /x/y/@z",
		Example: `  xylem xslt --from pubmed.dtd --to bibliography.xsd --draft > bibliography.map
  xylem xslt --from pubmed.dtd --to bibliography.xsd --map bibliography.map -o bibliography.xsl
  xylem xslt --from lab/Patients --to people.xml --map people.map -o views/People.xq`,
		Args: cobra.NoArgs,
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		format, err := pickFormat(f.format, f.output, "xslt", "xquery")
		switch {
		case err != nil:
			return err
		case len(f.from) == 0 || len(f.to) == 0:
			return &xylem.Error{Message: "give both --from SHAPE and --to SHAPE", Hint: "a SHAPE is a DTD, an XSD or a sample document"}
		case f.draft == (f.rules != ""):
			return &xylem.Error{Message: "give either --map FILE or --draft", Hint: "--draft proposes a map to start from"}
		}
		return f.withMediator(cmd.Context(), func(ctx context.Context, mediator *xylem.Mediator) error {
			text, err := a.generate(ctx, mediator, &f, format)
			if err != nil {
				return err
			}
			return a.writeText(f.output, text)
		})
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&f.from, "from", nil, "the `SHAPE` of the input; repeat it for more samples")
	flags.StringArrayVar(&f.to, "to", nil, "the `SHAPE` of the result; repeat it for more samples")
	flags.StringVar(&f.rules, "map", "", "read the map from `FILE` (- is standard input)")
	flags.BoolVar(&f.draft, "draft", false, "print a map proposed from the names in the shapes")
	flags.StringVar(&f.format, "format", "", "the `FORMAT` to write: xslt (default) or xquery")
	flags.StringVar(&f.document, "doc", "", "the `NAME` that the XQuery view reads with doc()")
	flags.StringVarP(&f.output, "output", "o", "", "write to `FILE`")
	flags.BoolVar(&f.strict, "strict", false, "make warnings about the map errors")
	f.register(cmd)
	return cmd
}

func (a *app) generate(ctx context.Context, mediator *xylem.Mediator, f *xsltFlags, format string) (string, error) {
	options := xylem.ShapeOptions{Options: a.options(&f.sourceFlags)}
	from, err := mediator.Shape(ctx, f.from, options)
	if err != nil {
		return "", err
	}
	to, err := mediator.Shape(ctx, f.to, options)
	if err != nil {
		return "", err
	}
	if f.draft {
		return xylem.DraftMap(from, to), nil
	}
	mapping, err := a.readMap(mediator, from, to, f.rules)
	if err != nil {
		return "", err
	}
	for i, warning := range mapping.Warnings {
		if f.strict && i == len(mapping.Warnings)-1 {
			return "", warning
		}
		a.report.warning(warning)
	}
	if format == "xquery" {
		return mapping.XQuery(f.document), nil
	}
	return mapping.XSLT(), nil
}

func (a *app) readMap(mediator *xylem.Mediator, from, to *xylem.Shape, path string) (*xylem.Mapping, error) {
	if path == "-" {
		return mediator.Map(from, to, "standard input", a.stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return mediator.Map(from, to, path, file)
}
