package xylem

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/calls"
	"github.com/xylem-mediator/xylem/sources"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Wrapper is a source that a Go program provides, through [Config.Wrappers]. Queries see it as they see a program:
//
//	doc("NAME")/NAME/call[input/id = $id]/output/*
//
// The mediator makes each distinct call once in a run, batches the keys of joins, and keeps the order of the result.
type Wrapper struct {
	// Inputs has each input by its name.
	Inputs map[string]Input
	// Call writes the output for one set of inputs. Each has one value, except for an input with a Batch.
	Call func(ctx context.Context, inputs map[string][]string, output io.Writer) error
	// Format is that of the output: "xml", "json", "jsonl", "html", "text", "fasta", "genbank", "pdb" or "mmcif".
	// Without it, the output is XML or JSON.
	Format string
	// Records is the path to the elements of the output that queries see. Without it, they see the root element.
	Records string
	// Parallel is how many calls of one run may be under way at once. Zero means one.
	Parallel int
}

// Input describes one input of a [Wrapper].
type Input struct {
	// Default is the value that the input has if a query gives none. If it is nil, the input is required.
	Default *string
	// Path leads from a record's element to where it repeats the input, as in "gene/symbol". An equality there
	// supplies the input too.
	Path string
	// Batch is how many values one call may take. More than one needs a Path, which tells whose records are whose.
	Batch int
}

// wrapperType is the type that is listed for a Wrapper.
const wrapperType = "go"

func (w Wrapper) source(entry *sources.Entry) (wrappers.Source, error) {
	if w.Call == nil || entry.Name == "" || strings.Contains(entry.Name, "/") {
		return nil, entry.Errorf("", `a wrapper needs a Call, and a name without "/"`)
	}
	description := calls.Description{Inputs: map[string]calls.InputKeys{}, Format: w.Format, Records: w.Records, Parallel: max(w.Parallel, 1)}
	for name, input := range w.Inputs {
		description.Inputs[name] = calls.InputKeys{Default: input.Default, Path: input.Path, Batch: input.Batch}
	}
	described, err := description.Check(entry)
	if err != nil {
		return nil, err
	}
	source := described.Source()
	source.Show = func(batch calls.Batch) string {
		text := "call " + entry.Name
		for _, name := range slices.Sorted(maps.Keys(batch)) {
			text += fmt.Sprintf(" %s=%q", name, batch[name])
		}
		return text
	}
	source.Run = func(ctx context.Context, run *wrappers.Run, batch calls.Batch, keep calls.Keeper) error {
		var output bytes.Buffer
		run.Statements.Add(1)
		if err := w.Call(ctx, batch, &output); err != nil {
			return fmt.Errorf("%s: %w", entry.Name, err)
		}
		records, err := described.Read(ctx, calls.Content{Name: "the output of " + entry.Name, Body: output.Bytes(), Limits: run.Limits})
		if err != nil {
			return err
		}
		return keep(records)
	}
	return source, nil
}
