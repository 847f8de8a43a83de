package fn

import "github.com/xylem-mediator/xylem/internal/xdm"

func accessorFunctions() []entry {
	return []entry{
		{"node-name([node()?]) QName?", property(nodeName), defaultsToFocus},
		{"nilled([node()?]) boolean?", property(nilled), defaultsToFocus},
		{"string([item()?]) string", stringValue, defaultsToFocus},
		{"data([item()*]) anyAtomicType*", data, defaultsToFocus},
		{"base-uri([node()?]) anyURI?", property(baseURI), defaultsToFocus},
		{"document-uri([node()?]) anyURI?", property(documentURI), defaultsToFocus},
	}
}

func nodeName(n *xdm.Node) xdm.Item {
	if name := n.QName(); name.Local != "" {
		return name
	}
	return nil
}

// nilled is never true, since only validation makes it so.
func nilled(n *xdm.Node) xdm.Item {
	if n.Kind() != xdm.ElementKind {
		return nil
	}
	return xdm.Boolean(false)
}

func stringValue(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 {
		return stringResult("")
	}
	text, err := xdm.StringValue(args[0][0])
	return singleOrError(xdm.String(text), err)
}

func data(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) { return xdm.Atomize(args[0]) }

func baseURI(n *xdm.Node) xdm.Item {
	kind := n.Kind()
	if kind == xdm.NamespaceKind || n.Parent() == nil && kind != xdm.ElementKind && kind != xdm.DocumentKind {
		return nil
	}
	return optionalURI(baseOf(n))
}

func baseOf(n *xdm.Node) string {
	base := n.Tree().URI
	if parent := n.Parent(); parent != nil {
		base = baseOf(parent)
	}
	if declared, ok := xmlAttribute(n, "base"); ok {
		return splitURI(base).resolve(splitURI(declared)).String()
	}
	return base
}

// xmlAttribute returns the value of an element's attribute in the xml namespace, and whether there is one.
func xmlAttribute(n *xdm.Node, local string) (string, bool) {
	attributes := n.Attributes()
	for i := range attributes {
		if name := attributes[i].QName(); name.Local == local && name.Space == xdm.XMLSpace {
			return attributes[i].StringValue(), true
		}
	}
	return "", false
}

func documentURI(n *xdm.Node) xdm.Item {
	if n.Kind() != xdm.DocumentKind || n.Tree().Constructed {
		return nil
	}
	return optionalURI(n.Tree().URI)
}

func optionalURI(uri string) xdm.Item {
	if uri == "" {
		return nil
	}
	return xdm.AnyURI(uri)
}
