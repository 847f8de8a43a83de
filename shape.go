package xylem

import (
	"cmp"
	"context"
	"slices"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/shape/dtd"
	"github.com/xylem-mediator/xylem/internal/shape/tree"
	"github.com/xylem-mediator/xylem/internal/shape/xsd"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Shape describes the documents that a source, a view or a query gives, or that some files show.
type Shape struct {
	shape *shape.Shape
	marks tree.Marks
	// document is the name under which doc() finds a document of this shape, or "".
	document string
}

// ShapeOptions says how a shape is worked out. The zero value is ready.
type ShapeOptions struct {
	// Options gives the context document and takes the warnings.
	Options
	// Root keeps only the documents that start with an element of this local name.
	Root string
	// Threshold is how many terms back a child in a sample must lie to repeat the whole content model, rather than
	// make a choice. 0 is 2.
	Threshold int
	// Maxima makes limits of the largest numbers of occurrences in the samples.
	Maxima bool
	// Declared goes by declarations alone, and so is quick: it takes no source's document for a sample, and does not
	// check the cells of tables against their columns' types.
	Declared bool
}

// Shape returns the shape of one document or view, given a name that doc accepts; of one DTD or XSD file; or of any
// number of samples, which may be files, folders, patterns, or "-" for standard input. It runs no view.
func (m *Mediator) Shape(ctx context.Context, names []string, options ShapeOptions) (*Shape, error) {
	return m.withShaper(ctx, options, func(s *shaper) (*Shape, error) { return s.named(names) })
}

// Shape returns the shape of the elements that the query can give, without running it.
func (q *Query) Shape(ctx context.Context, options ShapeOptions) (*Shape, error) {
	return q.m.withShaper(ctx, options, func(s *shaper) (*Shape, error) {
		s.adopt(q.parsed)
		return s.derived(q.module, "the query")
	})
}

func (m *Mediator) withShaper(ctx context.Context, options ShapeOptions, find func(*shaper) (*Shape, error)) (found *Shape, err error) {
	defer m.guard(&err)
	if options.Threshold < 0 {
		return nil, xdm.Errorf("", "the threshold is %d, and must be at least 1", options.Threshold)
	}
	_, err = m.withRun(ctx, options.Options, func(r *run) (err error) {
		found, err = find(&shaper{run: r, how: options, isAsked: true})
		return err
	})
	if err != nil {
		return nil, err
	}
	found.shape, err = rooted(found.shape, options.Root)
	return found, err
}

// rooted narrows a shape to one root, unless that is "".
func rooted(s *shape.Shape, root string) (*shape.Shape, error) {
	if root == "" {
		return s, nil
	}
	if _, local, ok := xdm.SplitQName(root); ok && s.Rooted(local) != nil {
		return s.Rooted(local), nil
	}
	var names []string
	for _, e := range slices.Concat(s.Roots, s.Elements()) {
		names = append(names, e.Name.Local)
	}
	return nil, xdm.Errorf("", "the shape has no element %q", root).
		WithHint(cmp.Or(suggest.Hint(root, names), "it starts with "+shape.List(names[:len(s.Roots)])))
}

// SchemaFile is one file of a schema.
type SchemaFile struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// XSD returns an XML Schema: a file for each namespace, of which the first is called name and imports the others.
func (s *Shape) XSD(name string) []SchemaFile {
	var files []SchemaFile
	for _, file := range xsd.Write(s.shape, name) {
		files = append(files, SchemaFile(file))
	}
	return files
}

// SingleXSD returns an XML Schema in one text. It allows anything in namespaces other than the root's, and then
// gives a warning. It fails if there are roots in several namespaces.
func (s *Shape) SingleXSD() (text string, warnings []*Error, err error) {
	text, unchecked, err := xsd.WriteOne(s.shape)
	if err != nil {
		return "", nil, AsError(err)
	}
	if len(unchecked) > 0 {
		warnings = append(warnings, &Error{
			Message: "an XSD of one file does not check what is in the namespace " + shape.List(unchecked),
			Hint:    "with -o FILE, a file for each namespace is written",
		})
	}
	return text, warnings, nil
}

// DTD returns a document type definition. It warns where the shape allows names that it does not know, as a DTD cannot.
func (s *Shape) DTD() (text string, warnings []*Error) {
	text = dtd.Write(s.shape, func(warning *xdm.Error) { warnings = append(warnings, AsError(warning)) })
	return text, warnings
}

// String prints the shape as a tree for people. Its layout may change.
func (s *Shape) String() string { return tree.Format(tree.Unfold(s.shape, s.marks)) }

// ShapeNode is an element or an attribute at one path of a shape.
type ShapeNode struct {
	// Name has the prefix that the source uses, if any. Namespace is "*" where a DTD does not tell it.
	Name      string `json:"name"`
	Namespace string `json:"namespace,omitempty"`
	Attribute bool   `json:"attribute,omitempty"`
	// Optional and Repeated say how often it occurs in its parent.
	Optional bool `json:"optional,omitempty"`
	Repeated bool `json:"repeated,omitempty"`
	// Type is a built-in type of XML Schema, such as "integer", or "" if there is no text.
	Type string `json:"type,omitempty"`
	// Count and Example come from samples. Count is over all parents of the same name.
	Count   int64  `json:"count,omitempty"`
	Example string `json:"example,omitempty"`
	// Open says that it may hold more than Children lists.
	Open bool `json:"open,omitempty"`
	// Searchable says that the source looks records up by it, and Required that a query must supply it.
	Searchable bool `json:"searchable,omitempty"`
	Required   bool `json:"required,omitempty"`
	// SameAs is set where the child elements are listed at another path, as for a recursive element. It is that
	// path, in local names from the root, such as "/a/b".
	SameAs string `json:"sameAs,omitempty"`
	// Children has the attributes first.
	Children []*ShapeNode `json:"children,omitempty"`
}

// Tree returns a node for each element that a document may start with.
func (s *Shape) Tree() []*ShapeNode { return publicNodes(tree.Unfold(s.shape, s.marks)) }

func publicNodes(nodes []*tree.Node) []*ShapeNode {
	var public []*ShapeNode
	for _, n := range nodes {
		node := &ShapeNode{
			Name: n.Name, Namespace: n.Namespace, Attribute: n.Attribute, Optional: n.Min == 0, Repeated: n.Max > 1,
			Count: n.Count, Open: n.Open, Searchable: n.Searchable, Required: n.Required, SameAs: n.SameAs,
			Children: publicNodes(n.Children),
		}
		if n.Value != nil {
			node.Type, node.Example = n.Value.TypeName(), n.Value.Example
		}
		public = append(public, node)
	}
	return public
}
