package eval

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// element writes events to where the element is going, and builds a tree only if that is a value.
func (c *compiler) element(e *ast.Element, to sink) action {
	write := c.elementEvents(e)
	switch to.target {
	case toContent:
		return write
	case toOutput:
		return func(f *frame) error {
			return f.run.out.Element(func(w xdm.Writer) error { return f.writeTo(w, write) })
		}
	}
	return func(f *frame) error {
		root, err := f.build(&xdm.Builder{}, write, e.Static)
		if err != nil {
			return err
		}
		return to.item(f, root)
	}
}

// build returns the root of the tree that write makes.
func (f *frame) build(b *xdm.Builder, write action, static *xdm.Static) (xdm.Item, error) {
	if err := f.writeTo(b, write); err != nil {
		return nil, err
	}
	size, root := b.Size(), b.Finish()
	root.Tree().Constructed = true
	if static != nil {
		root.Tree().URI = static.BaseURI
	}
	return root, f.run.spend(size / bytesPerFuel)
}

func (c *compiler) elementEvents(e *ast.Element) action {
	name := c.nodeName(xdm.ElementKind, e.Name, e.NameExpr, e.At)
	parts := compileAll(e.Content, func(part ast.Expr) action {
		if literal, ok := part.(*ast.Literal); ok {
			text := literal.Value.String()
			return func(f *frame) error { return writeText(f, text) }
		}
		return c.contentPart(part, e.Static)
	})
	h := heritage{seals: e.Static != nil && e.Static.NoInherit, nested: e.Nested}
	return func(f *frame) error {
		tag, err := name(f)
		if err != nil {
			return err
		}
		k := f.run.content
		k.startElement(tag, e.Namespaces, h)
		for _, part := range parts {
			k.afterAtomic = false
			if err := part(f); err != nil {
				return err
			}
		}
		k.endElement()
		return nil
	}
}

// contentPart compiles one part of the content of a constructor with the given static context.
func (c *compiler) contentPart(part ast.Expr, static *xdm.Static) action {
	to := contentSink(ast.At{Pos: part.Origin().Pos, Static: static})
	if element, ok := part.(*ast.Element); static != nil && static.NoPreserve && !(ok && element.Nested) {
		to.target = toValues // so that new elements are built, and lose their unused namespaces when they are copied
	}
	return c.push(part, to)
}

func (c *compiler) document(e *ast.Document) getter[xdm.Item] {
	write := c.contentPart(e.Content, e.Static)
	return func(f *frame) (xdm.Item, error) {
		var b xdm.Builder
		b.StartDocument()
		return f.build(&b, write, e.Static)
	}
}

func (c *compiler) leaf(e *ast.Leaf, to sink) action {
	if e.Kind == xdm.TextKind {
		return c.textNode(e, to)
	}
	name, text := c.nodeName(e.Kind, e.Name, e.NameExpr, e.At), c.leafText(e)
	direct := e.Kind == xdm.AttributeKind && to.target == toContent
	return func(f *frame) error {
		tag, err := name(f)
		if err != nil {
			return err
		}
		value, err := text(f)
		if err != nil {
			return err
		}
		if value, err = checkLeaf(e.Kind, tag, value); err != nil {
			return xdm.Placed(err, e.Pos)
		}
		if direct {
			return xdm.Placed(f.run.content.attribute(tag, value), e.Pos)
		}
		return to.item(f, xdm.NewLeaf(e.Kind, tag.name, value))
	}
}

func (c *compiler) textNode(e *ast.Leaf, to sink) action {
	send := func(f *frame, text string) error { return to.item(f, xdm.NewLeaf(xdm.TextKind, xdm.Name{}, text)) }
	switch {
	case to.target == toContent:
		send = writeText
	case to.atomizes:
		send = to.untypedSender()
	}
	var content ast.Expr = &ast.Sequence{Items: e.Value}
	if len(e.Value) == 1 {
		content = e.Value[0]
	}
	return then(c.joined(content, constant(" ")), func(f *frame, result joinedText) error {
		if !result.hasItems {
			return nil
		}
		return send(f, result.text)
	})
}

func (c *compiler) leafText(e *ast.Leaf) getter[string] {
	if e.Kind == xdm.NamespaceKind && len(e.Value) == 1 {
		return c.text(e.Value[0], &conversion{to: optionalString, what: "the URI of a namespace", pos: e.Pos})
	}
	return concatenated(compileAll(e.Value, func(part ast.Expr) getter[string] {
		if literal, ok := part.(*ast.Literal); ok {
			return constant(literal.Value.String())
		}
		return textOf(c.joined(part, constant(" ")))
	}))
}

var optionalString = xdm.SequenceType{Item: xdm.TypeString, Occurs: xdm.ZeroOrOne}

// checkLeaf applies the rules on the text of each kind of node.
func checkLeaf(kind xdm.Kind, name tag, text string) (string, error) {
	switch kind {
	case xdm.AttributeKind:
		if name.binding.Prefix == "xml" && name.name.QName().Local == "id" {
			return xdm.CollapseSpace(text), nil
		}
	case xdm.CommentKind:
		if strings.Contains(text, "--") || strings.HasSuffix(text, "-") {
			return "", xdm.Errorf("XQDY0072", `a comment cannot hold "--" or end with "-"`)
		}
	case xdm.PIKind:
		if strings.Contains(text, "?>") {
			return "", xdm.Errorf("XQDY0026", `a processing instruction cannot hold "?>"`)
		}
		return strings.TrimLeftFunc(text, xdm.IsSpace), nil
	case xdm.NamespaceKind:
		text = xdm.CollapseSpace(text)
		if prefix := name.name.QName().Local; text == "" || isReserved(prefix, text) {
			return "", xdm.Errorf("XQDY0101", "the prefix %q cannot be bound to %q", prefix, text)
		}
	}
	return text, nil
}
