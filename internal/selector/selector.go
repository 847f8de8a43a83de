// Package selector evaluates the short XPath texts of catalogs and flags: the record, count, next-page and error
// paths of a web source, and the keys and ignored paths of a diff.
//
// A selector is a subset of XPath 1.0: paths and their unions, predicates, comparisons, "and", "or", and the
// functions of functions.go. antchfx/xpath walks the axes, one predicate-free step at a time. Order, duplicates,
// positions and values are worked out here, because the library gets them wrong.
//
// A name without a prefix matches that local name in any namespace, so a default namespace needs no set-up.
package selector

import (
	"fmt"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Selector is a compiled selector. It is safe for concurrent use.
type Selector struct {
	text string
	root expr
}

// Compile checks and compiles text. A prefix stands for its URI in namespaces, which may be nil;
// any other prefix matches the names that the document writes with it.
func Compile(text string, namespaces map[string]string) (*Selector, error) {
	root, err := parse(text, namespaces, false)
	if err != nil {
		return nil, err
	}
	return &Selector{text: text, root: root}, nil
}

// CompilePattern compiles a selector of nodes whose relative paths may start at any depth: "b/c" means "//b/c".
func CompilePattern(text string, namespaces map[string]string) (*Selector, error) {
	root, err := parse(text, namespaces, true)
	if err != nil {
		return nil, err
	}
	s := &Selector{text: text, root: root}
	if !s.GivesNodes() {
		return nil, s.notNodes()
	}
	return s, nil
}

// String returns the text that was compiled.
func (s *Selector) String() string { return s.text }

// GivesNodes reports whether the selector is a path or a union, as Nodes requires.
func (s *Selector) GivesNodes() bool { return s.root.kind == nodesKind }

// Nodes returns the nodes selected from context, in document order and each once.
func (s *Selector) Nodes(context *xdm.Node) ([]*xdm.Node, error) {
	if !s.GivesNodes() {
		return nil, s.notNodes()
	}
	result, err := s.evaluate(context)
	return result.nodes, err
}

// Strings returns the string value of each selected node, or the one value of a selector that gives no nodes.
func (s *Selector) Strings(context *xdm.Node) ([]string, error) {
	result, err := s.evaluate(context)
	if err != nil {
		return nil, err
	}
	return result.strings(), nil
}

func (s *Selector) evaluate(context *xdm.Node) (result value, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the selector %q failed: %v", s.text, cause)
		}
	}()
	return s.root.eval(focus{node: context, position: 1, size: 1}), nil
}

func (s *Selector) notNodes() error {
	return xdm.Errorf("XPTY0004", "the selector %q gives a value, where a path is needed", s.text)
}
