package sources

import (
	"encoding"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// ErrUnset marks the use of an environment variable that is not set. It stops only the queries that need the entry.
var ErrUnset = errors.New("is not set")

// decoder walks the YAML tree itself, because the library gives no column for an unknown key and quotes values,
// which may be secret, in its messages.
type decoder struct {
	*origin
	// subject starts each message.
	subject string
	// unset is the first variable that was missing. It is reported last, so that it hides no misspelt key.
	unset error
}

func (d *decoder) decode(node *yaml.Node, into any) error {
	if err := d.value("the catalog", node, reflect.ValueOf(into).Elem()); err != nil {
		return err
	}
	return d.unset
}

func (d *decoder) fault(node *yaml.Node, format string, args ...any) *xdm.Error {
	return d.errorAt(node, "%s"+format, append([]any{d.subject}, args...)...)
}

func (d *decoder) value(key string, node *yaml.Node, into reflect.Value) error {
	// YAML takes NULL for no value, but who writes it so means the word, as in missing: NULL.
	if node = unalias(node); isNull(node) && (node.Value != "NULL" || into.Type() != reflect.TypeFor[[]string]()) {
		return nil
	}
	switch custom := into.Addr().Interface().(type) {
	case *yaml.Node:
		*custom = *node
		return nil
	case yaml.Unmarshaler:
		return d.custom(key, node, custom)
	case encoding.TextUnmarshaler:
		return d.scalar(key, node, into)
	}
	switch into.Kind() {
	case reflect.Pointer:
		if into.IsNil() {
			into.Set(reflect.New(into.Type().Elem()))
		}
		return d.value(key, node, into.Elem())
	case reflect.Struct:
		return d.structure(key, node, into)
	case reflect.Map:
		return d.mapping(key, node, into)
	case reflect.Slice:
		return d.list(key, node, into)
	}
	return d.scalar(key, node, into)
}

func (d *decoder) custom(key string, node *yaml.Node, into yaml.Unmarshaler) error {
	if node.Kind == yaml.ScalarNode {
		text, ok := d.expand(node)
		if !ok {
			return nil
		}
		expanded := *node
		expanded.Value = text
		node = &expanded
	}
	if err := into.UnmarshalYAML(node); err != nil {
		return d.fault(node, "%s: %w", key, err)
	}
	return nil
}

type field struct {
	value    reflect.Value
	required bool
}

func collectFields(structure reflect.Value, fields map[string]field) {
	for i := range structure.NumField() {
		declared := structure.Type().Field(i)
		key, options, _ := strings.Cut(declared.Tag.Get("yaml"), ",")
		switch {
		case options == "inline":
			collectFields(structure.Field(i), fields)
		case key != "" && key != "-":
			fields[key] = field{value: structure.Field(i), required: options == "required"}
		}
	}
}

func (d *decoder) structure(key string, node *yaml.Node, into reflect.Value) error {
	members, err := d.members(key, node)
	if err != nil {
		return err
	}
	fields := map[string]field{}
	collectFields(into, fields)
	known := slices.Sorted(maps.Keys(fields))
	for _, pair := range members {
		target, ok := fields[pair[0].Value]
		if !ok {
			return d.unknownKey(pair[0], known)
		}
		if err := d.value(pair[0].Value, pair[1], target.value); err != nil {
			return err
		}
	}
	for _, name := range known {
		if given := valueOf(node, name); fields[name].required && (given == nil || isNull(given)) {
			return d.fault(node, "the key %q is missing", name)
		}
	}
	return nil
}

func (d *decoder) unknownKey(key *yaml.Node, known []string) error {
	if name, _, joined := strings.Cut(key.Value, ":"); joined {
		return d.fault(key, "the key %q has no space after its colon", name)
	}
	hint := suggest.Hint(key.Value, known)
	if hint == "" {
		hint = "the keys here are " + strings.Join(known, ", ")
	}
	return d.fault(key, "unknown key %q", key.Value).WithHint(hint)
}

func (d *decoder) members(key string, node *yaml.Node) ([][2]*yaml.Node, error) {
	if node.Kind != yaml.MappingNode {
		return nil, d.fault(node, "%s must hold keys, as in KEY: VALUE", key)
	}
	members := pairs(node)
	seen := map[string]bool{}
	for _, pair := range members {
		if seen[pair[0].Value] {
			return nil, d.fault(pair[0], "the key %q is given twice", pair[0].Value)
		}
		seen[pair[0].Value] = true
	}
	return members, nil
}

func (d *decoder) mapping(key string, node *yaml.Node, into reflect.Value) error {
	members, err := d.members(key, node)
	if err != nil {
		return err
	}
	into.Set(reflect.MakeMap(into.Type()))
	for _, pair := range members {
		member := reflect.New(into.Type().Elem()).Elem()
		if err := d.value(pair[0].Value, pair[1], member); err != nil {
			return err
		}
		into.SetMapIndex(reflect.ValueOf(pair[0].Value).Convert(into.Type().Key()), member)
	}
	return nil
}

func (d *decoder) list(key string, node *yaml.Node, into reflect.Value) error {
	members := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		members = node.Content
	}
	into.Set(reflect.MakeSlice(into.Type(), len(members), len(members)))
	for i, member := range members {
		read := d.value
		if isNull(member) && into.Index(i).Kind() == reflect.String {
			read = d.scalar // among texts, null is one too
		}
		if err := read(key, member, into.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

func (d *decoder) scalar(key string, node *yaml.Node, into reflect.Value) error {
	if node.Kind != yaml.ScalarNode {
		return d.fault(node, "%s must be a single value", key).WithHint("put text that starts with { or [ in quotes")
	}
	text, ok := d.expand(node)
	if !ok {
		return nil
	}
	switch target := into.Addr().Interface().(type) {
	case *Path:
		*target = Path(d.absolute(text))
	case encoding.TextUnmarshaler:
		if err := target.UnmarshalText([]byte(text)); err != nil {
			return d.fault(node, "%s: %w", key, err)
		}
	default:
		if into.Kind() == reflect.String {
			into.SetString(text)
		} else if scalar(text).Decode(target) != nil {
			return d.fault(node, "%s must be %s", key, describe(into))
		}
	}
	return nil
}

func describe(value reflect.Value) string {
	switch {
	case value.Type() == reflect.TypeFor[time.Duration]():
		return "a time such as 30s, 15m or 24h"
	case value.Kind() == reflect.Bool:
		return "true or false"
	case value.CanFloat():
		return "a number"
	}
	return "a whole number"
}

func (d *decoder) absolute(path string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if path == "" || path == "-" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(d.dir, path)
}

// expand returns a scalar's text, and false if it uses a variable that is not set.
func (d *decoder) expand(node *yaml.Node) (string, bool) {
	if node.Line == 0 { // not from a file
		return node.Value, true
	}
	text, missing := expand(node.Value, os.LookupEnv)
	if missing != "" && d.unset == nil {
		d.unset = d.fault(node, "the environment variable %s %w", missing, ErrUnset).
			WithHint("set it, or give a default as in ${" + missing + ":-VALUE}")
	}
	return text, missing == ""
}

// expand replaces ${NAME} and ${NAME:-DEFAULT}; $${ stands for ${. It names the first variable that has no value.
func expand(text string, lookup func(name string) (string, bool)) (expanded, missing string) {
	var out strings.Builder
	for {
		before, rest, opened := strings.Cut(text, "${")
		reference, after, closed := strings.Cut(rest, "}")
		if !opened || !closed {
			return out.String() + text, missing
		}
		if plain, escaped := strings.CutSuffix(before, "$"); escaped {
			out.WriteString(plain + "${")
			text = rest
			continue
		}
		name, fallback, hasFallback := strings.Cut(reference, ":-")
		value, set := lookup(name)
		if hasFallback && value == "" {
			value = fallback
		} else if !set && missing == "" {
			missing = name
		}
		out.WriteString(before + value)
		text = after
	}
}
