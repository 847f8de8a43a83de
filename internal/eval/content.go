package eval

import (
	"slices"
	"strconv"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// content turns the items in constructors into well-formed events.
type content struct {
	w xdm.Writer
	// The start tag of the innermost element is pending until its first child, as attributes may still add namespaces.
	pending    bool
	tag        tag
	attributes []attribute
	// seen indexes the attributes once there are many.
	seen map[xdm.NameID]bool
	// scope has the bindings of the open elements, and open says where those of each begin.
	scope []xdm.Binding
	open  []openElement
	// afterAtomic says that an atomic value would need a space before it.
	afterAtomic bool
	// inner is kept for the next tree that is built while this one is written.
	inner *content
}

// tag is the name of an element or attribute, with the binding that it needs.
type tag struct {
	name    xdm.Name
	binding xdm.Binding
}

func tagOf(name xdm.Name) tag {
	q := name.QName()
	return tag{name, xdm.Binding{Prefix: q.Prefix, URI: q.Space}}
}

type attribute struct {
	tag
	value string
}

// openElement is an element that has begun. Its bindings start with those that its constructor declares.
type openElement struct {
	firstBinding, declared int
	heritage
}

// heritage says how an element takes part in the inheritance of namespaces.
type heritage struct {
	// seals says that the children inherit nothing.
	seals bool
	// nested says that the element inherits from its parent only what that declares.
	nested bool
}

// writeTo runs write with w as the destination of content.
func (f *frame) writeTo(w xdm.Writer, write action) error {
	outer := f.run.content
	if outer.inner == nil {
		outer.inner = &content{}
	}
	k := outer.inner
	k.w, k.pending, k.afterAtomic, k.scope, k.open = w, false, false, k.scope[:0], k.open[:0]
	f.run.content = k
	err := write(f)
	f.run.content, k.w = outer, nil
	return err
}

func (k *content) startElement(name tag, declared []xdm.Binding, h heritage) {
	k.flush()
	k.open = append(k.open, openElement{len(k.scope), len(declared), h})
	if len(declared) > 0 {
		k.scope = append(k.scope, declared...)
	}
	k.pending, k.tag, k.attributes, k.seen, k.afterAtomic = true, name, k.attributes[:0], nil, false
}

func (k *content) endElement() {
	k.flush()
	k.w.EndElement()
	last := len(k.open) - 1
	k.scope, k.open, k.afterAtomic = k.scope[:k.open[last].firstBinding], k.open[:last], false
}

// textElement writes an element in no namespace that holds only text.
func (k *content) textElement(name xdm.Name, text string) {
	k.startElement(tag{name: name}, nil, heritage{})
	k.text(text)
	k.endElement()
}

func (k *content) flush() {
	if k.pending {
		k.writeStartTag()
	}
}

func (k *content) writeStartTag() {
	k.pending = false
	if k.tag.binding.URI != "" || len(k.scope) > 0 {
		k.tag = k.declare(k.tag)
	}
	for i := range k.attributes {
		if a := &k.attributes[i]; a.binding.URI != "" {
			a.tag = k.declare(a.tag)
		}
	}
	k.w.StartElement(k.tag.name)
	if len(k.scope) > 0 {
		k.writeNamespaces()
	}
	for i := range k.attributes {
		k.w.Attribute(k.attributes[i].name, k.attributes[i].value)
	}
	clear(k.attributes)
}

// own returns the bindings of the innermost element.
func (k *content) own() []xdm.Binding { return k.scope[k.open[len(k.open)-1].firstBinding:] }

func findPrefix(bindings []xdm.Binding, prefix string) int {
	return slices.IndexFunc(bindings, func(b xdm.Binding) bool { return b.Prefix == prefix })
}

func (k *content) writeNamespaces() {
	own := k.own()
	for _, binding := range own {
		k.w.Namespace(binding)
	}
	if parent := len(k.open) - 2; parent >= 0 {
		for _, withheld := range k.bindingsOf(parent)[len(k.passedOn(parent)):] {
			if findPrefix(own, withheld.Prefix) < 0 {
				k.w.Namespace(k.inherited(withheld.Prefix, parent))
			}
		}
	}
}

// bindingsOf returns the bindings of an open element that is not the innermost.
func (k *content) bindingsOf(depth int) []xdm.Binding {
	return k.scope[k.open[depth].firstBinding:k.open[depth+1].firstBinding]
}

// passedOn returns the first bindings of an open element, which its open child inherits.
func (k *content) passedOn(depth int) []xdm.Binding {
	switch {
	case k.open[depth].seals:
		return nil
	case k.open[depth+1].nested:
		return k.bindingsOf(depth)[:k.open[depth].declared]
	}
	return k.bindingsOf(depth)
}

// inherited returns the binding of a prefix that comes down through the open element at depth.
func (k *content) inherited(prefix string, depth int) xdm.Binding {
	for ; depth >= 0 && !k.open[depth].seals; depth-- {
		if i := findPrefix(k.passedOn(depth), prefix); i >= 0 {
			return k.passedOn(depth)[i]
		}
	}
	return xdm.Binding{Prefix: prefix}
}

// declare adds the binding that a name needs, under another prefix if its own is taken.
func (k *content) declare(t tag) tag {
	own := k.own()
	switch i := findPrefix(own, t.binding.Prefix); {
	case t.binding.Prefix == "xml", i >= 0 && own[i] == t.binding:
		return t
	case i < 0:
		k.scope = append(k.scope, t.binding)
		return t
	case t.binding.URI == "":
		own[i] = t.binding
		return t
	}
	q := t.name.QName()
	for n := 1; ; n++ {
		q.Prefix = t.binding.Prefix + "_" + strconv.Itoa(n)
		if i := findPrefix(own, q.Prefix); i < 0 || own[i].URI == q.Space {
			return k.declare(tagOf(xdm.Intern(q)))
		}
	}
}

// misplaced is the error for an attribute or namespace node that comes when no start tag is pending.
func (k *content) misplaced(what string) error {
	if len(k.open) == 0 {
		return xdm.Errorf("XPTY0004", "a document cannot hold %s", what)
	}
	return xdm.Errorf("XQTY0024", "%s comes after other content of its element", what).
		WithHint("put attributes first, or use string() or data() to get their values")
}

func (k *content) attribute(name tag, value string) error {
	if !k.pending {
		return k.misplaced("the attribute " + name.name.QName().String())
	}
	if k.hasAttribute(name.name.ID) {
		return xdm.Errorf("XQDY0025", "the element %s gets the attribute %s twice", k.tag.name.QName(), name.name.QName())
	}
	k.attributes, k.afterAtomic = append(k.attributes, attribute{name, value}), false
	return nil
}

func (k *content) hasAttribute(id xdm.NameID) bool {
	const few = 32
	if len(k.attributes) < few {
		for i := range k.attributes {
			if k.attributes[i].name.ID == id {
				return true
			}
		}
		return false
	}
	if k.seen == nil {
		k.seen = map[xdm.NameID]bool{}
	}
	for _, a := range k.attributes[len(k.seen):] {
		k.seen[a.name.ID] = true
	}
	return k.seen[id]
}

func (k *content) namespace(binding xdm.Binding) error {
	if !k.pending {
		return k.misplaced("a namespace node")
	}
	k.afterAtomic = false
	own := k.own()
	switch i := findPrefix(own, binding.Prefix); {
	case binding.Prefix == "" && k.tag.binding.URI == "":
		return xdm.Errorf("XQDY0102", "the element %s is in no namespace, so it cannot have a default one", k.tag.name.QName())
	case i >= 0 && own[i] != binding:
		return xdm.Errorf("XQDY0102", "the prefix %q is bound to both %s and %s", binding.Prefix, own[i].URI, binding.URI)
	case i < 0 && binding.Prefix != "xml":
		k.scope = append(k.scope, binding)
	}
	return nil
}

func (k *content) text(text string) {
	k.afterAtomic = false
	if text != "" {
		k.flush()
		k.w.Text(text)
	}
}

func (k *content) atomic(text string) {
	if k.afterAtomic {
		k.text(" ")
	}
	k.text(text)
	k.afterAtomic = true
}

// node adds a copy of n.
func (k *content) node(n *xdm.Node, static *xdm.Static) error {
	switch n.Kind() {
	case xdm.AttributeKind:
		return k.attribute(tagOf(n.Name()), n.StringValue())
	case xdm.NamespaceKind:
		return k.namespace(xdm.Binding{Prefix: n.QName().Local, URI: n.StringValue()})
	case xdm.TextKind:
		k.text(n.StringValue())
		return nil
	}
	k.afterAtomic = false
	if n.Kind() == xdm.DocumentKind && n.FirstChild() == nil {
		return nil
	}
	k.flush()
	if preserve := static == nil || !static.NoPreserve; !preserve || len(k.scope) > 0 {
		return k.copyByRule(n, preserve)
	}
	n.Send(k.w)
	return nil
}

// copyByRule copies a subtree node by node, so that the copy-namespaces modes apply.
func (k *content) copyByRule(top *xdm.Node, preserve bool) error {
	var ends []int
	nodes := top.Tree().Nodes
	for i := top.Index(); i < top.End(); i++ {
		switch n := &nodes[i]; n.Kind() {
		case xdm.ElementKind:
			var kept []xdm.Binding
			if preserve && len(ends) == 0 {
				kept = n.InScope()
			} else if preserve {
				kept = n.Declarations()
			}
			k.startElement(tagOf(n.Name()), kept, heritage{})
			ends = append(ends, n.End())
		case xdm.CommentKind, xdm.PIKind:
			k.flush()
			n.Send(k.w)
		case xdm.AttributeKind, xdm.TextKind:
			if err := k.node(n, nil); err != nil {
				return err
			}
		}
		for ; len(ends) > 0 && ends[len(ends)-1] == i+1; ends = ends[:len(ends)-1] {
			k.endElement()
		}
	}
	return nil
}

func writeText(f *frame, text string) error {
	f.run.content.text(text)
	return nil
}

func writeAtomic(f *frame, text string) error {
	f.run.content.atomic(text)
	return nil
}

// contentSink returns the sink that adds items to the element or document that is being written.
func contentSink(at ast.At) sink {
	to := sink{target: toContent, untyped: writeAtomic, text: writeAtomic}
	to.item = func(f *frame, item xdm.Item) error {
		switch item := item.(type) {
		case *xdm.Node:
			if err := f.run.content.node(item, at.Static); err != nil {
				return xdm.Placed(err, at.Pos)
			}
			return f.run.spend(fuelFor(item))
		case xdm.Atomic:
			return writeAtomic(f, item.String())
		case *xdm.Array:
			return to.all(f, valueOf(xdm.AppendFlattened(nil, xdm.Sequence{item})))
		}
		return failure(at.Pos, "XQTY0105", "%s cannot be the content of a node", xdm.DescribeItem(item))
	}
	return to
}
