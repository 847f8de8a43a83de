// Package sources reads the catalog: which sources there are, and where the views lie.
package sources

import (
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// formatVersion is the newest catalog format that this program reads.
const formatVersion = 1

// Catalog is the content of a catalog file.
type Catalog struct {
	// Dir is the absolute folder that the catalog's paths start from.
	Dir string
	// Sources and Watches are in the file's order.
	Sources, Watches []*Entry
	// Views is the folder of NAME.xq files, or "".
	Views string

	// variables are the environment variables that the file names.
	variables []string
}

// Parse reads the text of the catalog file at path. It checks the outline; Entry.Decode checks each entry's keys.
func Parse(path, text string) (*Catalog, error) {
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	file := &origin{name: path, dir: dir, lines: strings.Split(text, "\n")}
	root, err := file.parse(text)
	if err != nil || root == nil {
		return &Catalog{Dir: dir}, err
	}
	if err := file.checkVersion(root); err != nil {
		return nil, err
	}
	var outline struct {
		Version int       `yaml:"version"`
		Sources yaml.Node `yaml:"sources"`
		Watches yaml.Node `yaml:"watches"`
		Views   Path      `yaml:"views"`
	}
	if err := (&decoder{origin: file}).decode(root, &outline); err != nil {
		return nil, err
	}
	catalog := &Catalog{Dir: dir, Views: string(outline.Views), variables: variablesIn(root)}
	if catalog.Sources, err = file.sources(&outline.Sources); err != nil {
		return nil, err
	}
	if catalog.Watches, err = file.entries("watch", &outline.Watches); err != nil {
		return nil, err
	}
	return catalog, nil
}

// origin is the file that entries come from.
type origin struct {
	name, dir string
	lines     []string
}

// parse returns nil for a file with no content.
func (o *origin) parse(text string) (*yaml.Node, error) {
	var document, second yaml.Node
	stream := yaml.NewDecoder(strings.NewReader(text))
	for _, into := range []*yaml.Node{&document, &second} {
		if err := stream.Decode(into); err != nil && !errors.Is(err, io.EOF) {
			return nil, o.syntaxError(err)
		}
	}
	if len(second.Content) > 0 && !isNull(second.Content[0]) {
		return nil, o.errorAt(&second, "the catalog has a second YAML document").WithHint(`remove the line "---"`)
	}
	if len(document.Content) == 0 || isNull(document.Content[0]) {
		return nil, nil
	}
	return document.Content[0], nil
}

func (o *origin) syntaxError(cause error) error {
	parts := regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`).FindStringSubmatch(cause.Error())
	line, _ := strconv.Atoi(parts[1])
	err := xdm.Errorf("", "the catalog is not valid YAML: %s", parts[2])
	err.Place = o.place(line, 0)
	near := strings.Join(o.lines[min(max(line-1, 0), len(o.lines)):min(line+1, len(o.lines))], "\n")
	switch {
	case regexp.MustCompile(`(?m)^ *\t`).MatchString(near):
		err.Hint = "indent with spaces, not tabs"
	case strings.Contains(strings.Join(o.lines[:min(line+1, len(o.lines))], ""), "\u00A0"):
		err.Hint = "this line or an earlier one has a no-break space, as text from a web page does: type a plain one"
	case regexp.MustCompile(`[:,\[] *\$\{`).MatchString(near):
		err.Hint = `inside { } or [ ], write "${NAME}" in quotes`
	case strings.Contains(near, `\`):
		err.Hint = "write a path that has backslashes in single quotes"
	}
	return err
}

// checkVersion comes before all else, since a newer format may have keys that are unknown here.
func (o *origin) checkVersion(root *yaml.Node) error {
	if node := valueOf(root, "version"); node != nil {
		if version, err := strconv.Atoi(node.Value); err == nil && version > formatVersion {
			return o.errorAt(node, "the catalog has version %d, and this xylem reads up to %d", version, formatVersion).
				WithHint("install a newer xylem")
		}
	}
	return nil
}

func (o *origin) sources(section *yaml.Node) ([]*Entry, error) {
	entries, err := o.entries("source", section)
	for _, entry := range entries {
		if strings.Contains(entry.Name, "/") {
			return nil, entry.Errorf("", `a source's name cannot hold "/"`)
		}
		if node := valueOf(entry.node, "type"); node != nil {
			entry.Type = node.Value
		}
	}
	return entries, err
}

func (o *origin) entries(kind string, section *yaml.Node) ([]*Entry, error) {
	if section = unalias(section); isNull(section) {
		return nil, nil
	}
	if section.Kind != yaml.MappingNode {
		return nil, o.errorAt(section, "expected a %s's name and its keys, as in NAME: {KEY: VALUE}", kind)
	}
	var entries []*Entry
	for pair := range slices.Chunk(section.Content, 2) {
		key, node := pair[0], unalias(pair[1])
		entry := &Entry{Name: key.Value, kind: kind, origin: o, key: key, node: node}
		if slices.ContainsFunc(entries, func(earlier *Entry) bool { return earlier.Name == entry.Name }) {
			return nil, o.errorAt(key, "there are two entries for the %s %q", kind, entry.Name)
		}
		if node.Kind != yaml.MappingNode && !isNull(node) {
			return nil, entry.Errorf("", "expected keys, as in %s: {KEY: VALUE}", entry.Name)
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

// place leaves out the text of a line that may hold a secret.
func (o *origin) place(line, column int) xdm.Place {
	place := xdm.Place{File: o.name, Line: line, Column: column}
	if line >= 1 && line <= len(o.lines) && !mayHoldSecret(o.lines[line-1]) {
		place.Excerpt = strings.TrimRight(o.lines[line-1], "\r")
	}
	return place
}

func (o *origin) errorAt(node *yaml.Node, format string, args ...any) *xdm.Error {
	err := xdm.Errorf("", format, args...)
	err.Place = o.place(node.Line, node.Column)
	return err
}

func isNull(node *yaml.Node) bool { return node.IsZero() || node.Tag == "!!null" }

func unalias(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// pairs returns a mapping's keys and values, followed by those that it takes over through "<<".
func pairs(mapping *yaml.Node) [][2]*yaml.Node {
	return mergedPairs(mapping, map[*yaml.Node]bool{})
}

func mergedPairs(mapping *yaml.Node, seen map[*yaml.Node]bool) [][2]*yaml.Node {
	if mapping = unalias(mapping); mapping.Kind != yaml.MappingNode || seen[mapping] {
		return nil
	}
	seen[mapping] = true
	var own [][2]*yaml.Node
	var merged []*yaml.Node
	for pair := range slices.Chunk(mapping.Content, 2) {
		switch key, value := pair[0], unalias(pair[1]); {
		case key.Tag != "!!merge":
			own = append(own, [2]*yaml.Node{key, value})
		case value.Kind == yaml.SequenceNode:
			merged = append(merged, value.Content...)
		default:
			merged = append(merged, value)
		}
	}
	for _, base := range merged {
		for _, pair := range mergedPairs(base, seen) {
			if !slices.ContainsFunc(own, func(set [2]*yaml.Node) bool { return set[0].Value == pair[0].Value }) {
				own = append(own, pair)
			}
		}
	}
	return own
}

func valueOf(mapping *yaml.Node, key string) *yaml.Node {
	for _, pair := range pairs(mapping) {
		if pair[0].Value == key {
			return pair[1]
		}
	}
	return nil
}
