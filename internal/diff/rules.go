package diff

import (
	"maps"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/selector"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// rules are the compiled keys and ignored paths.
type rules struct {
	keys   []keyRule
	ignore []*selector.Selector
}

type keyRule struct {
	text    string
	records *selector.Selector
	parts   []*selector.Selector
}

func compileRules(options Options, documents ...*xdm.Node) (*rules, error) {
	namespaces := map[string]string{}
	if strings.Contains(strings.Join(slices.Concat(options.Keys, options.Ignore), ""), ":") {
		namespaces = boundPrefixes(documents)
		maps.Copy(namespaces, options.Namespaces)
	}
	r := &rules{}
	for _, text := range options.Keys {
		key, err := compileKey(text, namespaces)
		if err != nil {
			return nil, err
		}
		r.keys = append(r.keys, key)
	}
	for _, text := range options.Ignore {
		path, err := selector.CompilePattern(text, namespaces)
		if err != nil {
			return nil, err
		}
		r.ignore = append(r.ignore, path)
	}
	return r, nil
}

// boundPrefixes returns the prefixes that have one meaning throughout the documents.
func boundPrefixes(documents []*xdm.Node) map[string]string {
	bound := map[string]string{}
	for _, document := range documents {
		nodes := document.Tree().Nodes
		for i := range nodes {
			for _, binding := range nodes[i].Declarations() {
				if uri, seen := bound[binding.Prefix]; seen && uri != binding.URI {
					binding.URI = ""
				}
				bound[binding.Prefix] = binding.URI
			}
		}
	}
	maps.DeleteFunc(bound, func(_, uri string) bool { return uri == "" })
	return bound
}

func compileKey(text string, namespaces map[string]string) (keyRule, error) {
	written, err := ParseKey(text)
	if err != nil {
		return keyRule{}, err
	}
	key := keyRule{text: text}
	if key.records, err = selector.CompilePattern(written.Records, namespaces); err != nil {
		return keyRule{}, err
	}
	for _, path := range written.Parts {
		part, err := selector.Compile(path, namespaces)
		if err != nil {
			return keyRule{}, err
		}
		key.parts = append(key.parts, part)
	}
	return key, nil
}

// apply marks the ignored nodes of t and gives its records their keys.
func (r *rules) apply(t *tree) error {
	parents := map[*xdm.Node]bool{}
	for _, path := range r.ignore {
		nodes, err := path.Nodes(t.document)
		if err != nil {
			return err
		}
		t.selected[path.String()] = len(nodes) > 0
		for _, node := range nodes {
			t.marks[node.Index()] |= hidden
			if parent := node.Parent(); parent != nil && node.Kind() != xdm.AttributeKind && t.marks[parent.Index()]&indented == 0 {
				t.meter.Take(entryBytes)
				parents[parent] = true
			}
		}
	}
	for parent := range parents {
		t.joinTexts(parent)
	}
	for _, key := range r.keys {
		if err := key.apply(t); err != nil {
			return err
		}
	}
	return nil
}

func (k keyRule) apply(t *tree) error {
	records, err := k.records.Nodes(t.document)
	if err != nil {
		return err
	}
	for _, record := range records {
		if record.Kind() != xdm.ElementKind {
			continue
		}
		t.selected[k.text] = true
		key, err := k.of(record)
		if err != nil {
			return err
		}
		if key == "" {
			t.keyless[k.text]++
			continue
		}
		t.marks[record.Index()] |= keyed
		t.meter.Take(entryBytes + len(key))
		t.keys[record] = key
	}
	return nil
}

// of returns a record's key in the form of predicates, as in [accession='P04637'], or "" if it has none.
func (k keyRule) of(record *xdm.Node) (string, error) {
	var key strings.Builder
	for _, part := range k.parts {
		values, err := keyValues(part, record)
		if err != nil {
			return "", err
		}
		for _, value := range values {
			key.WriteString(predicate(part.String(), value))
		}
	}
	return key.String(), nil
}

// keyValues takes the first node of each name, so that a record keeps its key when it gains a second accession.
func keyValues(part *selector.Selector, record *xdm.Node) ([]string, error) {
	if !part.GivesNodes() {
		return part.Strings(record)
	}
	nodes, err := part.Nodes(record)
	slices.SortStableFunc(nodes, func(a, b *xdm.Node) int { return strings.Compare(a.QName().Local, b.QName().Local) })
	var values []string
	for _, node := range slices.CompactFunc(nodes, func(a, b *xdm.Node) bool { return a.NameID() == b.NameID() }) {
		values = append(values, node.StringValue())
	}
	return values, err
}

func predicate(path, value string) string {
	return "[" + path + "='" + strings.ReplaceAll(value, "'", "''") + "']"
}

func (r *rules) unused(before, after *tree) []string {
	var texts []string
	for _, key := range r.keys {
		texts = append(texts, key.text)
	}
	for _, path := range r.ignore {
		texts = append(texts, path.String())
	}
	return slices.DeleteFunc(texts, func(text string) bool { return before.selected[text] || after.selected[text] })
}
