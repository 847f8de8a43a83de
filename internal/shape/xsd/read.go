package xsd

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Read returns the shape of a schema. Its roots are the global elements of the first namespace that no other contains.
// parse gives the document node of the schema and of the local files that it includes or imports.
//
// The shape allows all that the schema does, and may allow more: it has no keys, and no facets but enumerations.
func Read(path string, parse func(path string) (*xdm.Node, error), reading shape.Reading) (*shape.Shape, error) {
	r := &reader{
		Reading: reading, parse: parse, loaded: map[[2]string]bool{}, components: map[componentName]node{},
		substitutes: map[xdm.QName][]node{}, derived: map[xdm.QName][]node{},
		elements: map[*xdm.Node]*shape.Element{}, bodies: map[*xdm.Node]*shape.Element{}, active: map[*xdm.Node]bool{},
	}
	r.main = r.load(path, nil)
	var own, all []*shape.Element
	for _, declaration := range r.globals {
		if e := r.element(declaration); !declaration.is("abstract") {
			if all = append(all, e); e.Name.Space == r.main.space {
				own = append(own, e)
			}
		}
	}
	for i := 0; i < len(r.unfilled); i++ {
		r.fill(r.unfilled[i])
	}
	if len(own) == 0 {
		own = all
	}
	if len(own) == 0 {
		r.stop(&xdm.Error{Message: "the schema declares no global element", Place: xdm.Place{File: path}})
	}
	if r.err != nil {
		return nil, r.err
	}
	return shape.Of(shape.Tops(own)...), nil
}

// reader keeps its first error, and goes on with open shapes.
type reader struct {
	shape.Reading
	parse func(path string) (*xdm.Node, error)
	main  *document
	// prefixes tell apart the names that are not in the main file's namespace.
	prefixes shape.Prefixes
	// loaded holds each file with the namespace it was read for.
	loaded     map[[2]string]bool
	components map[componentName]node
	globals    []node
	// substitutes holds the members of each substitution group, and derived the complex types made from each type.
	substitutes, derived map[xdm.QName][]node

	// elements holds the element of each declaration, and bodies a nameless one for each complex type.
	elements, bodies map[*xdm.Node]*shape.Element
	unfilled         []node
	// active holds the definitions that are being read, to find circular ones, and visits counts their readings.
	active map[*xdm.Node]bool
	visits int
	// incomplete is set once a file is missing, which makes unknown names no fault.
	incomplete bool
	err        error
}

// componentName tells the global components apart. Kind is "element", "attribute", "type", "group" or "attributeGroup".
type componentName struct {
	kind string
	name xdm.QName
}

// document is a file of a schema.
type document struct {
	path, space string
	root        *xdm.Node
	// chameleon says that the file took its namespace from the one that includes it.
	chameleon bool
}

// node is an element of a schema's file.
type node struct {
	*xdm.Node
	in *document
	// original is what the enclosing definition redefines, if anything.
	original *node
}

func (n node) tag() string { return n.QName().Local }

func (n node) lookup(attribute string) (string, bool) {
	attributes := n.Attributes()
	for i := range attributes {
		if attributes[i].QName() == (xdm.QName{Local: attribute}) {
			return attributes[i].StringValue(), true
		}
	}
	return "", false
}

func (n node) get(attribute string) string {
	value, _ := n.lookup(attribute)
	return xdm.TrimSpace(value)
}

func (n node) is(attribute string) bool { return n.get(attribute) == "true" || n.get(attribute) == "1" }

// children returns the child elements with one of the tags.
func (n node) children(tags ...string) []node {
	var children []node
	for child := range n.Children {
		if name := child.QName(); child.Kind() == xdm.ElementKind && name.Space == xdm.XSSpace && slices.Contains(tags, name.Local) {
			children = append(children, node{child, n.in, n.original})
		}
	}
	return children
}

func (n node) child(tags ...string) (node, bool) {
	if children := n.children(tags...); len(children) > 0 {
		return children[0], true
	}
	return node{}, false
}

// resolve expands a name that is written in one of the node's attributes.
func (n node) resolve(lexical string) xdm.QName {
	prefix, local, ok := xdm.SplitQName(lexical)
	if !ok {
		return xdm.QName{Local: lexical}
	}
	name := xdm.QName{Prefix: prefix, Local: local}
	for _, binding := range append(n.InScope(), xdm.Binding{Prefix: "xml", URI: xdm.XMLSpace}) {
		if binding.Prefix == prefix {
			name.Space = binding.URI
		}
	}
	if name.Space == "" && n.in.chameleon {
		name.Space = n.in.space
	}
	return name
}

// fault places a message at the nearest definition that has a name.
func (n node) fault(format string, args ...any) *xdm.Error {
	err := xdm.Errorf("", format, args...)
	err.Place.File = n.in.path
	for at := n; at.Node != nil && at.Kind() == xdm.ElementKind; at.Node = at.Parent() {
		if name := at.get("name"); name != "" {
			err.Message = "in the " + at.tag() + " " + name + ": " + err.Message
			break
		}
	}
	return err
}

func (r *reader) stop(err error) {
	if r.err == nil {
		r.err = err
	}
}

// load registers the components of a file. including is the file that includes it, as against importing it.
func (r *reader) load(path string, including *document) *document {
	d := &document{path: path}
	parsed, err := r.parse(path)
	if err != nil {
		r.stop(err)
		return d
	}
	root, ok := node{Node: parsed, in: d}.child("schema")
	if !ok {
		r.stop(&xdm.Error{Message: "the root element is not xs:schema", Place: xdm.Place{File: path}})
		return d
	}
	if d.root, d.space = root.Node, root.get("targetNamespace"); d.space == "" && including != nil {
		d.space, d.chameleon = including.space, true
	}
	if real, err := filepath.EvalSymlinks(path); err == nil {
		path, _ = filepath.Abs(real)
	}
	if key := [2]string{path, d.space}; !r.loaded[key] {
		r.loaded[key] = true
		r.register(root, false)
		for _, reference := range root.children("include", "import", "redefine", "override") {
			r.follow(reference)
		}
	}
	return d
}

func (r *reader) follow(reference node) {
	location := reference.get("schemaLocation")
	if reference.get("namespace") == xdm.XMLSpace {
		return
	}
	path, err := shape.Locate(reference.in.path, location)
	switch {
	case location == "":
		r.incomplete = true
	case err != nil:
		r.incomplete = true
		r.Warn(reference.fault("the %s is left out: %v", reference.tag(), err))
	case reference.tag() == "import":
		r.load(path, nil)
	default:
		r.load(path, reference.in)
	}
	r.register(reference, true)
}

// register notes the definitions below parent. Unless they replace, the first of a name holds.
func (r *reader) register(parent node, replace bool) {
	for _, n := range parent.children("element", "attribute", "complexType", "simpleType", "group", "attributeGroup") {
		key := componentName{n.tag(), xdm.QName{Space: n.in.space, Local: n.get("name")}}
		if strings.HasSuffix(key.kind, "Type") {
			key.kind = "type"
		}
		earlier, known := r.components[key]
		if known && !replace {
			continue
		}
		if known && parent.tag() == "redefine" {
			n.original = &earlier
		}
		r.components[key] = n
		if key.kind == "element" {
			r.globals = append(slices.DeleteFunc(r.globals, func(g node) bool { return g.Node == earlier.Node }), n)
		}
		for _, head := range strings.Fields(n.get("substitutionGroup")) {
			name := n.resolve(head).Expanded()
			r.substitutes[name] = append(r.substitutes[name], n)
		}
		if step, ok := derivation(n); ok && n.original == nil {
			name := step.resolve(step.get("base")).Expanded()
			r.derived[name] = append(r.derived[name], n)
		}
	}
}

// find returns the global component that n refers to.
func (r *reader) find(n node, kind, lexical string) (node, bool) {
	if _, _, valid := xdm.SplitQName(lexical); !valid {
		r.stop(n.fault("%q is not a valid name", lexical))
	}
	name := n.resolve(lexical).Expanded()
	found, ok := r.components[componentName{kind, name}]
	if ok && found.original != nil && found.original == n.original && n.tag() != "element" && n.tag() != "attribute" {
		return *n.original, true
	}
	if !ok && !r.incomplete && name.Space != xdm.XMLSpace {
		r.stop(n.fault("the %s %s is not defined", kind, lexical))
	}
	return found, ok
}
