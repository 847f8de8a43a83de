package diff

import (
	"slices"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// longestIdentifier is the length up to which a record without a key is named by its identifier and not its position.
const longestIdentifier = 40

// Path leads to a node of either document, as in /uniprot/entry[accession='P04637']/sequence. A step has a predicate
// where its name alone is ambiguous. Text that is all the content of its element has the path of that element.
func (c *Comparison) Path(node *xdm.Node) string {
	if node.Kind() == xdm.TextKind && node.Parent().FirstChild() == node && node.NextSibling() == nil {
		node = node.Parent()
	}
	var steps []string
	for ; node.Parent() != nil; node = node.Parent() {
		steps = append(steps, c.Step(node))
	}
	slices.Reverse(steps)
	return "/" + strings.Join(steps, "/")
}

// Record returns the record that a node is or lies in: the innermost element with a key, or else the outermost
// that has siblings of its name. It returns nil if there is none.
func (c *Comparison) Record(node *xdm.Node) *xdm.Node {
	var outermost *xdm.Node
	for t := c.treeOf(node); node.Parent() != nil; node = node.Parent() {
		if t.keys[node] != "" {
			return node
		}
		if node.Kind() == xdm.ElementKind && strings.HasSuffix(c.Step(node), "]") {
			outermost = node
		}
	}
	return outermost
}

// Position is the place of a child among its parent's children, from 1, without counting white space.
func (c *Comparison) Position(node *xdm.Node) int {
	if _, known := c.positions[node]; !known {
		position := 0
		for sibling := range node.Parent().Children {
			if !isBlank(sibling) {
				position++
			}
			c.Meter.Take(entryBytes)
			c.positions[sibling] = position
		}
	}
	return c.positions[node]
}

func (c *Comparison) treeOf(node *xdm.Node) *tree {
	if node.Tree() == c.old.document.Tree() {
		return c.old
	}
	return c.new
}

// Step is the last step of a node's path.
func (c *Comparison) Step(node *xdm.Node) string {
	if node.Kind() == xdm.AttributeKind {
		return "@" + node.QName().String()
	}
	if key := c.treeOf(node).keys[node]; key != "" {
		return nodeTest(node) + key
	}
	if _, known := c.steps[node]; !known {
		c.nameChildren(node.Parent())
	}
	return c.steps[node]
}

// nameChildren finds the steps of all the children of parent.
func (c *Comparison) nameChildren(parent *xdm.Node) {
	byName := map[uint64][]*xdm.Node{}
	for child := range parent.Children {
		c.Meter.Take(entryBytes)
		byName[nameLabel(child)] = append(byName[nameLabel(child)], child)
	}
	for _, siblings := range byName {
		c.nameSiblings(c.treeOf(parent), siblings)
	}
}

// nameSiblings tells apart siblings of one name.
func (c *Comparison) nameSiblings(t *tree, siblings []*xdm.Node) {
	if len(siblings) == 1 {
		c.steps[siblings[0]] = nodeTest(siblings[0])
		return
	}
	predicates, uses := make([]string, len(siblings)), map[string]int{}
	for i, sibling := range siblings {
		predicates[i] = identifyingPredicate(sibling, t.identifier(sibling))
		c.Meter.Take(entryBytes)
		uses[predicates[i]]++
	}
	for i, sibling := range siblings {
		if predicates[i] == "" || uses[predicates[i]] > 1 {
			predicates[i] = "[" + strconv.Itoa(i+1) + "]"
		}
		c.Meter.Take(entryBytes)
		c.steps[sibling] = nodeTest(sibling) + predicates[i]
	}
}

func identifyingPredicate(record, identifier *xdm.Node) string {
	if identifier == nil {
		return ""
	}
	value := identifier.StringValue()
	if len(value) > longestIdentifier || strings.ContainsAny(value, "\t\r\n") {
		return ""
	}
	path := identifier.QName().String()
	if identifier.Kind() == xdm.AttributeKind {
		path = "@" + path
	}
	for at := identifier.Parent(); at != record; at = at.Parent() {
		path = at.QName().String() + "/" + path
	}
	return predicate(path, value)
}

func nodeTest(node *xdm.Node) string {
	switch node.Kind() {
	case xdm.TextKind:
		return "text()"
	case xdm.CommentKind:
		return "comment()"
	case xdm.PIKind:
		return "processing-instruction(" + node.QName().Local + ")"
	}
	return node.QName().String()
}
