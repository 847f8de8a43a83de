package file

import (
	"bytes"
	"context"

	"github.com/xylem-mediator/xylem/internal/tabular"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

func tsvFormat() format { return delimitedFormat("tsv", '\t', ".tsv", ".tab") }

// csvFormat comes last, and claims any text of several lines with a delimiter in two of them.
func csvFormat() format {
	f := delimitedFormat("csv", ',', ".csv", ".psv")
	f.recognizes = func(head []byte) bool {
		lines := 0
		for line := range bytes.FieldsFuncSeq(head, func(r rune) bool { return r == '\n' || r == '\r' }) {
			if bytes.ContainsAny(line, ",;\t|") {
				lines++
			}
		}
		return lines > 1 && !bytes.Contains(head, []byte{0}) && !bytes.Contains(head, []byte("</"))
	}
	return f
}

func delimitedFormat(name string, usual byte, extensions ...string) format {
	open := func(in input) (*tabular.Table, error) {
		text, err := in.text()
		if err != nil {
			return nil, err
		}
		return tabular.OpenDelimited(text, usual, in.tableInput())
	}
	return format{
		name: name, extensions: extensions,
		events: func(_ context.Context, in input, w xdm.Writer) error {
			table, err := open(in)
			if err != nil {
				return err
			}
			return sendTable(table, in.root, w)
		},
		begin: func(_ context.Context, source *Source, run *wrappers.Run) (wrappers.Session, error) {
			s := &tableSession{source: source, run: run, format: name}
			s.root = func(string) string { return source.rootName(source.options.Path) }
			s.open = func(ctx context.Context, _ string) (*tabular.Table, func(), error) {
				in, err := source.open(ctx, source.options.Path, run)
				if err != nil {
					return nil, nil, err
				}
				release := func() { _ = in.Close() }
				table, err := open(in)
				if err != nil {
					release()
				}
				return table, release, err
			}
			return s, nil
		},
	}
}

func (in input) tableInput() tabular.Input {
	return tabular.Input{Options: in.table, Name: in.Name, Limits: in.limits, Warn: in.warn}
}
