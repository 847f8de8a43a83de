package fn

import "github.com/xylem-mediator/xylem/internal/xdm"

func qnameFunctions() []entry {
	return []entry{
		{"resolve-QName(string?, element()) QName?", resolveQName, plain},
		{"QName(string?, string) QName", makeQName, plain},
		{"prefix-from-QName(QName?) NCName?", property(qnamePrefix), plain},
		{"local-name-from-QName(QName?) NCName?", property(qnameLocal), plain},
		{"namespace-uri-from-QName(QName?) anyURI?", property(qnameSpace), plain},
		{"namespace-uri-for-prefix(string?, element()) anyURI?", namespaceURIForPrefix, plain},
		{"in-scope-prefixes(element()) string*", inScopePrefixes, plain},
	}
}

func qnamePrefix(q xdm.QName) xdm.Item { return optionalNCName(q.Prefix) }
func qnameLocal(q xdm.QName) xdm.Item  { return optionalNCName(q.Local) }
func qnameSpace(q xdm.QName) xdm.Item  { return xdm.AnyURI(q.Space) }

func optionalNCName(name string) xdm.Item {
	if name == "" {
		return nil
	}
	return xdm.Derived{Kind: xdm.TypeNCName, Value: xdm.String(name)}
}

func lexicalQName(text string) (xdm.QName, error) {
	prefix, local, ok := xdm.SplitQName(text)
	if !ok {
		return xdm.QName{}, xdm.Errorf("FOCA0002", "%s is not a valid QName", xdm.Quote(text))
	}
	return xdm.QName{Prefix: prefix, Local: local}, nil
}

func resolveQName(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 {
		return nil, nil
	}
	name, err := lexicalQName(stringOf(args[0]))
	name.Space = namespaceOf(nodeOf(args[1]), name.Prefix)
	if name.Space == "" && name.Prefix != "" {
		return nil, xdm.Errorf("FONS0004", "the prefix of %s is not declared at the element", name)
	}
	return singleOrError(name, err)
}

func makeQName(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	name, err := lexicalQName(stringOf(args[1]))
	name.Space = stringOf(args[0])
	if name.Space == "" && name.Prefix != "" {
		return nil, xdm.Errorf("FOCA0002", "%s has a prefix, so it needs a namespace", name)
	}
	return singleOrError(name, err)
}

func bindingsOf(element *xdm.Node) []xdm.Binding {
	return append(element.InScope(), xdm.Binding{Prefix: "xml", URI: xdm.XMLSpace})
}

func namespaceOf(element *xdm.Node, prefix string) string {
	for _, binding := range bindingsOf(element) {
		if binding.Prefix == prefix {
			return binding.URI
		}
	}
	return ""
}

func namespaceURIForPrefix(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return single(optionalURI(namespaceOf(nodeOf(args[1]), stringOf(args[0]))))
}

func inScopePrefixes(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	var result xdm.Sequence
	for _, binding := range bindingsOf(nodeOf(args[0])) {
		result = append(result, xdm.String(binding.Prefix))
	}
	return result, nil
}
