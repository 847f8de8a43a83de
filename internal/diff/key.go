package diff

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Key is the text RECORD=PATH,PATH taken apart.
type Key struct {
	Records string
	Parts   []string
}

// ParseKey checks only that both sides are there.
func ParseKey(text string) (Key, error) {
	records, paths, found := cutOutside(text, '=')
	if !found || strings.TrimSpace(records) == "" || strings.TrimSpace(paths) == "" {
		return Key{}, xdm.Errorf("", "the key %q is not of the form RECORD=PATH", text).
			WithHint("for example PubmedArticle=MedlineCitation/PMID or Patient=@id")
	}
	key := Key{Records: strings.TrimSpace(records)}
	for more := true; more; {
		var path string
		path, paths, more = cutOutside(paths, ',')
		key.Parts = append(key.Parts, strings.TrimSpace(path))
	}
	return key, nil
}

func (k Key) String() string { return k.Records + "=" + strings.Join(k.Parts, ",") }

// Anywhere returns the key of the same records, wherever they are copied to.
func (k Key) Anywhere() Key {
	for {
		_, rest, found := cutOutside(k.Records, '/')
		if !found {
			return k
		}
		k.Records = rest
	}
}

// Name is the local name of the records, or "*".
func (k Key) Name() string {
	test, _, _ := strings.Cut(k.Anywhere().Records, "[")
	return strings.TrimSpace(test[strings.LastIndexByte(test, ':')+1:])
}

// cutOutside cuts text at the first separator that is in no brackets or quotes.
func cutOutside(text string, separator rune) (before, after string, found bool) {
	depth, quote := 0, rune(0)
	for i, r := range text {
		switch {
		case quote != 0:
			if r == quote {
				quote = 0
			}
		case r == '"' || r == '\'':
			quote = r
		case r == '[' || r == '(':
			depth++
		case r == ']' || r == ')':
			depth--
		case r == separator && depth == 0:
			return text[:i], text[i+1:], true
		}
	}
	return text, "", false
}

// Identifying returns those of the keys that hold in a document: each selects records, gives every one a value, and
// no two siblings the same.
func Identifying(document *xdm.Node, keys []Key, namespaces map[string]string, bounds limits.Limits) (holding []string, err error) {
	defer limits.Catch(&err)
	if len(keys) == 0 {
		return nil, nil
	}
	names, meter := elementNames(document), bounds.Meter(tooMuch)
	for _, key := range keys {
		if key.Name() != "*" && !names[key.Name()] {
			continue
		}
		t := newTree(document, false, meter)
		// A key that cannot be compiled or evaluated here does not hold.
		r, err := compileRules(Options{Keys: []string{key.String()}, Namespaces: namespaces}, t.document)
		if err == nil && r.apply(t) == nil && len(t.keys) > 0 && len(t.keyless) == 0 && len(t.countKeys()) == len(t.keys) {
			holding = append(holding, key.String())
		}
	}
	return holding, nil
}

func elementNames(document *xdm.Node) map[string]bool {
	names, seen := map[string]bool{}, map[xdm.NameID]bool{}
	nodes := document.Tree().Nodes
	for i := range nodes {
		if node := &nodes[i]; node.Kind() == xdm.ElementKind && !seen[node.NameID()] {
			seen[node.NameID()], names[node.QName().Local] = true, true
		}
	}
	return names
}

// sibling is what no two keyed records should share.
type sibling struct {
	parent *xdm.Node
	label  uint64
}

func (t *tree) countKeys() map[sibling]int {
	t.meter.Take(len(t.keys) * entryBytes)
	counts := make(map[sibling]int, len(t.keys))
	for record := range t.keys {
		counts[sibling{record.Parent(), t.label(record)}]++
	}
	return counts
}
