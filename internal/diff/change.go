package diff

import (
	"fmt"
	"maps"
	"slices"

	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Change is one change as a person counts them: a whole subtree is one, and so is an attribute.
// An update of an element gives it another name.
type Change struct {
	Kind script.Kind
	// Old is nil for an insertion, and the original for a copy. New is nil for a deletion.
	Old, New *xdm.Node
	// Reordered is set for a move that keeps its parent.
	Reordered bool
}

// collect adds the changes below parent.
func (c *Comparison) collect(parent Pair) {
	for _, p := range c.Children(parent) {
		switch {
		case p.State == MovedIn:
			c.Changes = append(c.Changes, Change{Kind: script.Move, Old: p.Old, New: p.New, Reordered: !c.strays(p.o)})
		case p.State == Copied:
			c.Changes = append(c.Changes, Change{Kind: script.Copy, Old: p.Old, New: p.New})
		case p.State == parent.State || c.isLayout(p, parent):
		case p.State == Inserted:
			c.Changes = append(c.Changes, Change{Kind: script.Insert, New: p.New})
		case p.State == Deleted:
			c.Changes = append(c.Changes, Change{Kind: script.Delete, Old: p.Old})
		}
		if (p.State == Kept || p.State == MovedIn) && !p.Same {
			c.Changes = append(c.Changes, c.OwnChanges(p)...)
		}
		c.collect(p)
	}
}

// isLayout reports whether p is indentation that shows on one side only, because its element has text there too.
func (c *Comparison) isLayout(p, parent Pair) bool {
	if parent.Old == nil || parent.New == nil {
		return false
	}
	if p.State == Inserted {
		return isBlank(p.New) && c.new.joined[p.New] == "" && c.old.has(parent.o, indented) && hasWords(parent.New)
	}
	return p.State == Deleted && isBlank(p.Old) && c.old.joined[p.Old] == "" && c.new.has(parent.n, indented) && hasWords(parent.Old)
}

// hasWords reports whether an element has text of its own that is more than white space.
func hasWords(element *xdm.Node) bool {
	for child := range element.Children {
		if child.Kind() == xdm.TextKind && !isBlank(child) {
			return true
		}
	}
	return false
}

// Value is the string value of a node of either document. That of a text goes on past ignored nodes.
func (c *Comparison) Value(node *xdm.Node) string { return c.treeOf(node).value(node) }

// OwnChanges returns the changes of a pair's value, name and attributes, without those of its children.
func (c *Comparison) OwnChanges(p Pair) []Change {
	var changes []Change
	if p.Old.NameID() != p.New.NameID() || p.Old.Kind() != xdm.ElementKind && c.Value(p.Old) != c.Value(p.New) {
		changes = append(changes, Change{Kind: script.Update, Old: p.Old, New: p.New})
	}
	former := map[xdm.NameID]*xdm.Node{}
	for attribute := range c.old.attributes(p.Old) {
		former[attribute.NameID()] = attribute
	}
	for attribute := range c.new.attributes(p.New) {
		if before := former[attribute.NameID()]; before == nil {
			changes = append(changes, Change{Kind: script.Insert, New: attribute})
		} else if before.StringValue() != attribute.StringValue() {
			changes = append(changes, Change{Kind: script.Update, Old: before, New: attribute})
		}
		delete(former, attribute.NameID())
	}
	for _, attribute := range slices.SortedFunc(maps.Values(former), xdm.CompareOrder) {
		changes = append(changes, Change{Kind: script.Delete, Old: attribute})
	}
	return changes
}

// keyWarnings tells of the records of t that share a key with a sibling, or lack one.
func (c *Comparison) keyWarnings(t *tree, side string) []string {
	counts := t.countKeys()
	var repeated []*xdm.Node
	for record := range t.keys {
		if counts[sibling{record.Parent(), t.label(record)}] > 1 {
			repeated = append(repeated, record)
		}
	}
	slices.SortFunc(repeated, xdm.CompareOrder)
	var warnings []string
	for _, record := range repeated {
		if at := (sibling{record.Parent(), t.label(record)}); counts[at] > 0 {
			warnings = append(warnings, fmt.Sprintf("duplicate key: the %s document has %s %d times", side, c.Path(record), counts[at]))
			counts[at] = 0
		}
	}
	for _, key := range slices.Sorted(maps.Keys(t.keyless)) {
		warnings = append(warnings, fmt.Sprintf("missing key: %s has no value in %d of the %s document's records, which are paired by content",
			key, t.keyless[key], side))
	}
	return warnings
}
