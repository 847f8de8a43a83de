package calls

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/selector"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/sources"
)

// Description holds the catalog keys that describe a source's inputs and output without Go code.
type Description struct {
	Inputs     map[string]InputKeys `yaml:"inputs"`
	Format     string               `yaml:"format"`
	Records    string               `yaml:"records"`
	Namespaces map[string]string    `yaml:"namespaces"`
	Parallel   int                  `yaml:"parallel"`
}

// InputKeys are the catalog keys of one input.
type InputKeys struct {
	Default   *string `yaml:"default"`
	Path      string  `yaml:"path"`
	Batch     int     `yaml:"batch"`
	Separator *string `yaml:"separator"`
}

// Described is a checked Description.
type Described struct {
	Description
	entry   *sources.Entry
	records *selector.Selector
}

// Check checks a description. Templates lists the texts in which its inputs are used, if it has such.
func (d Description) Check(entry *sources.Entry, templates ...string) (*Described, error) {
	if err := checkFormat(d.Format); err != nil {
		return nil, entry.Errorf("format", "%w", err)
	}
	if d.Parallel < 0 {
		return nil, entry.Errorf("parallel", "parallel cannot be negative")
	}
	batched := 0
	for _, name := range slices.Sorted(maps.Keys(d.Inputs)) {
		input := d.Inputs[name]
		if input.Batch > 1 {
			batched++
		}
		switch {
		case !xdm.IsNCName(name):
			return nil, entry.Errorf("inputs", "the input %q needs a name that an XML element can have", name)
		case templates != nil && !strings.Contains(strings.Join(templates, " "), "{"+name+"}"):
			return nil, entry.Errorf("inputs", "the input %q is used nowhere", name).WithHint("write {" + name + "} where its value belongs")
		case (input.Path != "" || input.Batch > 1) && !isPath(input.Path):
			return nil, entry.Errorf("inputs", "the input %q needs a path from a record's element to its value there, as in gene/symbol or gene/@id", name)
		case batched > 1:
			return nil, entry.Errorf("inputs", "only one input can be batched")
		}
	}
	described := &Described{Description: d, entry: entry}
	var err error
	if described.records, err = described.Selector("records", cmp.Or(d.Records, "/*")); err == nil && !described.records.GivesNodes() {
		err = entry.Errorf("records", "records must be a path")
	}
	return described, err
}

func isPath(path string) bool {
	steps := strings.Split(strings.Replace(path, "/@", "/", 1), "/")
	return len(steps) > 1 && !slices.ContainsFunc(steps, func(step string) bool { return !xdm.IsNCName(step) })
}

// Selector compiles the value of a key. It returns nil for "".
func (d *Described) Selector(key, text string) (*selector.Selector, error) {
	if text == "" {
		return nil, nil
	}
	compiled, err := selector.Compile(text, d.Namespaces)
	if err != nil {
		return nil, d.entry.Errorf(key, "%s: %w", key, err)
	}
	return compiled, nil
}

// Source returns the source, still without its Show and Run.
func (d *Described) Source() *Source {
	const defaultParallel = 3
	source := &Source{Name: d.entry.Name, Root: xdm.EscapeName(d.entry.Name), Parallel: cmp.Or(d.Parallel, defaultParallel)}
	for _, name := range slices.Sorted(maps.Keys(d.Inputs)) {
		keys := d.Inputs[name]
		source.Inputs = append(source.Inputs, Input{Name: name, Default: keys.Default, Path: keys.Path, Batch: keys.Batch})
	}
	return source
}

// Read returns the records of what a program wrote. If it wrote nothing, there are none.
func (d *Described) Read(ctx context.Context, content Content) ([]*xdm.Node, error) {
	if len(bytes.TrimSpace(content.Body)) == 0 {
		return nil, nil
	}
	document, err := content.Read(ctx, d.Format)
	if err != nil {
		if d.Format == "" {
			err = fmt.Errorf("%w; if it is neither XML nor JSON, give the source a format", err)
		}
		return nil, err
	}
	return d.Select(document)
}

// Select returns the records of a reply.
func (d *Described) Select(document *xdm.Node) ([]*xdm.Node, error) {
	nodes, err := d.records.Nodes(document)
	if err == nil && slices.ContainsFunc(nodes, func(node *xdm.Node) bool { return node.Kind() != xdm.ElementKind }) {
		err = d.entry.Errorf("records", "records must select elements")
	}
	return nodes, err
}

// Separator returns what stands between the values of a batched input, or usual if the catalog does not say.
func (d *Described) Separator(name, usual string) string {
	if separator := d.Inputs[name].Separator; separator != nil {
		return *separator
	}
	return usual
}

// Fill replaces each {NAME} of a batch in a template with what spell makes of its values, given the template's text
// before it. Other braces stay, and values are not searched for further names.
func Fill(template string, batch Batch, spell func(before, name string, values []string) (string, error)) (string, error) {
	var filled strings.Builder
	for at := 0; at < len(template); at++ {
		if template[at] == '{' {
			if name, _, closed := strings.Cut(template[at+1:], "}"); closed && batch[name] != nil {
				text, err := spell(template[:at], name, batch[name])
				if err != nil {
					return "", err
				}
				filled.WriteString(text)
				at += len(name) + 1
				continue
			}
		}
		filled.WriteByte(template[at])
	}
	return filled.String(), nil
}
