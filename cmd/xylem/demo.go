package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/xylem-mediator/xylem/internal/example"
)

// chapter is one part of the demo's story. It runs in the example's folder.
type chapter struct {
	title string
	tell  func(*demo)
}

func chapters() []chapter {
	return []chapter{
		{"A catalog names the sources: here a SQLite database and a CSV file", func(d *demo) {
			d.show(example.Catalog)
			d.xylem("list")
		}},
		{"Every table is an XML document", func(d *demo) {
			d.xylem("query", `doc("Patients")/Patients/tuple[sex = "F"]`, "--indent=false")
		}},
		{"A view gives three tables the shape that the lab thinks in", func(d *demo) {
			d.show("views/PatientGel.xq")
			d.show("queries/park.xq")
			d.xylem("query", "-f", "queries/park.xq", "--indent")
		}},
		{"The query is composed with the view, so its condition reaches the SQL", func(d *demo) {
			d.xylem("explain", "-f", "queries/park.xq")
		}},
		{"One query joins the database and the file", func(d *demo) {
			d.show("queries/samples.xq")
			d.xylem("query", "-f", "queries/samples.xq", "--format", "csv")
		}},
		{"Web services join in the same way: here local stand-ins with synthetic records", func(d *demo) {
			d.withServices(func() {
				d.show(example.ServicesQuery)
				d.xylem("query", "--catalog", example.ServicesCatalog, "-f", example.ServicesQuery, "--indent")
			})
		}},
		{"A watch keeps the view's versions, and tells what changed when a row does", func(d *demo) {
			d.xylem("watch", "PatientGel", "--once")
			d.sql("UPDATE Gelspots SET quantity = 650 WHERE id = 1002")
			d.xylem("watch", "PatientGel", "--once")
		}},
	}
}

func (a *app) demoCommand() *cobra.Command {
	var serve bool
	var address string
	cmd := &cobra.Command{
		Use:     "demo",
		Short:   "Show the whole story on built-in data; no network, no set-up",
		Example: "  xylem demo\n  xylem demo --serve",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return inExample(cmd.Context(), func() error {
				if serve {
					return a.serveExample(cmd.Context(), address)
				}
				return a.tellStory(cmd.Context())
			})
		},
	}
	cmd.Flags().BoolVar(&serve, "serve", false, "open the workbench on the example")
	cmd.Flags().StringVar(&address, "listen", defaultAddress, "the `HOST:PORT` for --serve")
	return cmd
}

// inExample calls use in a temporary folder that holds the example.
func inExample(ctx context.Context, use func() error) error {
	dir, err := os.MkdirTemp("", "xylem-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if _, err := example.Write(ctx, dir); err != nil {
		return err
	}
	home, err := os.Getwd()
	if err != nil {
		return err
	}
	if err := os.Chdir(dir); err != nil {
		return err
	}
	return errors.Join(use(), os.Chdir(home))
}

func (a *app) tellStory(ctx context.Context) error {
	d := &demo{app: a, ctx: ctx}
	for i, c := range chapters() {
		d.heading(fmt.Sprintf("%d. %s", i+1, c.title))
		c.tell(d)
	}
	d.heading("Next: xylem init DIR writes these files for you to edit")
	return d.err
}

// demo runs real commands, and shows each before its output. After an error it does nothing more.
type demo struct {
	app *app
	ctx context.Context
	err error
}

func (d *demo) printf(format string, args ...any) {
	if d.err == nil {
		_, d.err = fmt.Fprintf(d.app.stdout, format, args...)
	}
}

func (d *demo) heading(title string) {
	if isTerminal(d.app.stdout) && os.Getenv("NO_COLOR") == "" {
		d.printf("\x1b[1m== %s\x1b[0m\n\n", title)
	} else {
		d.printf("== %s\n\n", title)
	}
}

func (d *demo) show(path string) {
	if d.err == nil {
		var content []byte
		content, d.err = os.ReadFile(path)
		d.printf("$ cat %s\n%s\n", path, content)
	}
}

func (d *demo) sql(statement string) {
	if d.printf("$ sqlite3 %s '%s'\n\n", example.Database, statement); d.err == nil {
		d.err = example.Exec(d.ctx, ".", statement)
	}
}

// withServices tells a part of the story while the stand-ins run.
func (d *demo) withServices(tell func()) {
	if d.err != nil {
		return
	}
	server, err := example.Serve(".")
	if d.err = err; err == nil {
		tell()
		d.err = errors.Join(d.err, server.Close())
	}
}

// xylem runs a command line. One that finds changes has not failed.
func (d *demo) xylem(args ...string) {
	words := make([]string, len(args))
	for i, arg := range args {
		if words[i] = arg; strings.ContainsAny(arg, ` "$()[]<>*`) {
			words[i] = "'" + arg + "'"
		}
	}
	if d.printf("$ xylem %s\n", strings.Join(words, " ")); d.err != nil {
		return
	}
	if err := d.app.execute(d.ctx, args); !errors.Is(err, errChanged) {
		d.err = err
	}
	d.printf("\n")
}
