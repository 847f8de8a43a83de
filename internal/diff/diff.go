// Package diff finds what changed between two documents, by X-tree Diff+ (Lee and Kim, 2006).
//
// Compare answers for people: it overlooks prefixes, attribute order, indentation, ignored paths and the order of
// keyed records. Script answers for patch, and overlooks nothing. Both run the same matching (match.go) over
// trees (tree.go) that differ in what they show of the documents.
package diff

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Options says what identifies a record and what is noise. The zero value will do.
type Options struct {
	// Keys have the form RECORD=PATH or RECORD=PATH,PATH. Of two keys that select one element, the later holds.
	Keys []string `json:"keys,omitempty"`
	// Ignore holds paths that a Comparison leaves out. A relative one may start at any depth.
	Ignore []string `json:"ignore,omitempty"`
	// Namespaces binds prefixes in the paths, besides those that the documents bind.
	Namespaces map[string]string `json:"namespaces,omitempty"`
}

// With returns o with more keys, which take precedence, and more ignored paths.
func (o Options) With(keys, ignore []string) Options {
	o.Keys, o.Ignore = slices.Concat(o.Keys, keys), slices.Concat(o.Ignore, ignore)
	return o
}

// Check reports a key or a path that is not well written.
func (o Options) Check() error {
	_, err := compileRules(o)
	return err
}

// Comparison is what changed from one document to another. It is not safe for concurrent use.
type Comparison struct {
	// Changes are in the order of the new document.
	Changes []Change
	// Warnings tell of duplicate and missing keys.
	Warnings []string
	// Unused holds the keys and ignored paths that select nothing in either document.
	Unused []string

	// Options are those that the documents were compared under.
	Options Options

	*matching
	// steps and positions hold what Step and Position have worked out.
	steps     map[*xdm.Node]string
	positions map[*xdm.Node]int
}

// Compare reports the changes from before to after. A node that is no document counts as the one child of a document.
func Compare(before, after *xdm.Node, options Options, bounds limits.Limits) (_ *Comparison, err error) {
	defer limits.Catch(&err)
	m, err := newMatching(before, after, options, false, bounds)
	if err != nil {
		return nil, err
	}
	m.run()
	c := &Comparison{
		Options: options, matching: m, steps: map[*xdm.Node]string{}, positions: map[*xdm.Node]int{},
		Unused: m.rules.unused(m.old, m.new),
	}
	c.collect(c.Root())
	c.Warnings = append(c.keyWarnings(m.old, "old"), c.keyWarnings(m.new, "new")...)
	return c, nil
}

// Script returns the script that rebuilds after from before exactly. Keys guide it; ignored paths are in it.
func Script(before, after *xdm.Node, options Options, bounds limits.Limits) (_ *script.Script, err error) {
	defer limits.Catch(&err)
	options.Ignore = nil
	m, err := newMatching(before, after, options, true, bounds)
	if err != nil {
		return nil, err
	}
	m.run()
	return m.script()
}

// WordsDiffer is a quick test that stops at the first difference in text. If it holds, a Comparison without keys and
// ignored paths has changes.
func WordsDiffer(before, after *xdm.Node) bool {
	nextWords := func(nodes []xdm.Node) (words string, rest []xdm.Node) {
		for i := range nodes {
			if nodes[i].Kind() == xdm.TextKind && !isBlank(&nodes[i]) {
				return nodes[i].StringValue(), nodes[i+1:]
			}
		}
		return "", nil
	}
	a, b := before.Tree().Nodes[before.Index():before.End()], after.Tree().Nodes[after.Index():after.End()]
	for len(a) > 0 || len(b) > 0 {
		var first, second string
		first, a = nextWords(a)
		if second, b = nextWords(b); first != second {
			return true
		}
	}
	return false
}

func asDocument(node *xdm.Node) *xdm.Node {
	if node.Kind() == xdm.DocumentKind {
		return node
	}
	var b xdm.Builder
	b.StartDocument()
	node.Send(&b)
	return b.Finish()
}

// onBoth does the same work on the old and the new tree at once.
func (m *matching) onBoth(work func(*tree) error) error {
	var failures [2]error
	var group sync.WaitGroup
	for i, t := range []*tree{m.old, m.new} {
		group.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					failures[i] = fmt.Errorf("internal error in diff: %v", cause)
				}
			}()
			defer limits.Catch(&failures[i])
			failures[i] = work(t)
		})
	}
	group.Wait()
	return cmp.Or(failures[:]...)
}
