package sources

import (
	"fmt"
	"maps"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Entry is one source or watch of a catalog, with its keys still unread: each type of source knows its own.
type Entry struct {
	Name string
	// Type is the value of a source's key "type".
	Type string

	kind      string
	origin    *origin
	key, node *yaml.Node
}

// Path is a key that names a file or folder. Decode makes it absolute, starting from the catalog's folder.
type Path string

// NewEntry makes the entry of a source that is in no catalog file. Its values are taken as they are, and its paths
// start from dir.
func NewEntry(name, sourceType, dir string, keys map[string]string) *Entry {
	node := &yaml.Node{Kind: yaml.MappingNode, Tag: "!!map"}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		node.Content = append(node.Content, scalar(key), scalar(keys[key]))
	}
	return &Entry{
		Name: name, Type: sourceType, kind: "source",
		origin: &origin{dir: dir}, key: scalar(name), node: node,
	}
}

func scalar(value string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: value} }

// Decode fills the struct that into points at from the entry's keys, and leaves the other fields as they are.
//
// A field's key is its `yaml` tag, with the options "required" and "inline". Fields may be scalars, time.Duration,
// Path, structs, pointers, slices (which also take a single value), maps with string keys, and types that implement
// yaml.Unmarshaler or encoding.TextUnmarshaler. ${NAME} in a value is replaced from the environment.
//
// An unknown key is an error. If the only fault is a variable that is not set, the error wraps ErrUnset.
func (e *Entry) Decode(into any) error {
	d := &decoder{origin: e.origin, subject: e.subject()}
	node := &yaml.Node{Kind: yaml.MappingNode, Line: e.key.Line, Column: e.key.Column}
	for _, pair := range pairs(e.node) {
		if pair[0].Value != "type" || e.kind != "source" {
			node.Content = append(node.Content, pair[0], pair[1])
		}
	}
	return d.decode(node, into)
}

// With returns a copy of the entry in which a key has the given value.
func (e *Entry) With(key, value string) *Entry {
	changed := *e
	changed.node = &yaml.Node{Kind: yaml.MappingNode, Content: []*yaml.Node{scalar(key), scalar(value)}}
	for _, pair := range pairs(e.node) {
		if pair[0].Value != key {
			changed.node.Content = append(changed.node.Content, pair[0], pair[1])
		}
	}
	return &changed
}

// Split returns two copies of the entry: one with only these keys, which sources of any type may have, and one without.
func (e *Entry) Split(keys ...string) (with, without *Entry) {
	with, without = new(*e), new(*e)
	with.node, without.node = &yaml.Node{Kind: yaml.MappingNode}, &yaml.Node{Kind: yaml.MappingNode}
	for _, pair := range pairs(e.node) {
		part := without
		if slices.Contains(keys, pair[0].Value) {
			part = with
		}
		part.node.Content = append(part.node.Content, pair[0], pair[1])
	}
	return with, without
}

// Dir is the folder that the entry's paths start from.
func (e *Entry) Dir() string { return e.origin.dir }

// Errorf returns an error that names the entry, placed at the value of key, or at the entry if it has no such key.
func (e *Entry) Errorf(key, format string, args ...any) *xdm.Error {
	node := valueOf(e.node, key)
	if node == nil {
		node = e.key
	}
	return e.origin.errorAt(node, "%s%w", e.subject(), fmt.Errorf(format, args...))
}

func (e *Entry) subject() string { return fmt.Sprintf("%s %q: ", e.kind, e.Name) }
