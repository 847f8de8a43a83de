package lower

import (
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

// declaredType lowers a type that may be left out.
func (m *module) declaredType(t *syntax.SequenceType) *xdm.SequenceType {
	if t == nil {
		return nil
	}
	return new(m.sequenceType(t))
}

func (m *module) sequenceType(t *syntax.SequenceType) xdm.SequenceType {
	if t.Item == nil {
		return xdm.SequenceType{Occurs: xdm.Zero}
	}
	lowered := xdm.SequenceType{Item: m.itemType(t.Item)}
	switch t.Occurs {
	case "?":
		lowered.Occurs = xdm.ZeroOrOne
	case "*":
		lowered.Occurs = xdm.ZeroOrMore
	case "+":
		lowered.Occurs = xdm.OneOrMore
	}
	return lowered
}

// itemType returns nil for item().
func (m *module) itemType(t *syntax.ItemType) xdm.ItemType {
	anything := xdm.SequenceType{Occurs: xdm.ZeroOrMore}
	switch {
	case t.Atomic != nil:
		return m.atomicType(*t.Atomic)
	case t.Kind != nil:
		return m.kindTest(t.Kind)
	case t.Function != nil:
		return m.functionTest(t.Function)
	case t.Map != nil && t.Map.Key != nil:
		return &xdm.MapTest{Key: m.atomicType(*t.Map.Key), Value: m.sequenceType(t.Map.Value)}
	case t.Map != nil:
		return &xdm.MapTest{Key: xdm.TypeAnyAtomic, Value: anything}
	case t.Array != nil && t.Array.Member != nil:
		return &xdm.ArrayTest{Member: m.sequenceType(t.Array.Member)}
	case t.Array != nil:
		return &xdm.ArrayTest{Member: anything}
	case t.Inner != nil:
		return m.itemType(t.Inner)
	}
	return nil
}

// namedType finds a built-in type; an unknown one is an error with the given code.
func (m *module) namedType(t syntax.Token, code string) xdm.Type {
	name := m.elementName(t)
	found, ok := xdm.TypeByName(name)
	if !ok && m.err == nil {
		hint := suggest.Hint(t.Value, xdm.TypeNames())
		if _, ok := xdm.TypeByName(xdm.QName{Space: xdm.XSSpace, Local: name.Local}); ok {
			hint = `did you mean "xs:` + name.Local + `"?`
		} else if syntax.IsReserved(t.Value) {
			hint = `did you mean "` + t.Value + `()"?`
		}
		m.fail(t.Pos.Offset, code, "there is no type %s", t.Value).WithHint(hint)
	}
	return found
}

func (m *module) atomicType(t syntax.Token) xdm.Type {
	found := m.namedType(t, "XPST0051")
	if !found.IsAtomic() {
		m.fail(t.Pos.Offset, "XPST0051", "%s is not an atomic type", t.Value)
	}
	return found
}

func (m *module) castTarget(t syntax.Token) xdm.Type {
	found := m.namedType(t, "XQST0052")
	switch {
	case found == xdm.TypeAny || found == xdm.TypeUntyped:
		m.fail(t.Pos.Offset, "XQST0052", "%s is not a simple type", t.Value)
	case !found.IsCastTarget():
		m.fail(t.Pos.Offset, "XPST0080", "nothing can be cast to the abstract type %s", t.Value)
	}
	return found
}

func (m *module) functionTest(t *syntax.FunctionTest) *xdm.FunctionTest {
	m.visibility(t.Annotations) // They are checked, and then have no effect on the type.
	if t.Result == nil {
		return &xdm.FunctionTest{}
	}
	signature := &xdm.Signature{Result: m.sequenceType(t.Result)}
	for _, param := range t.Params {
		signature.Params = append(signature.Params, m.sequenceType(param))
	}
	return &xdm.FunctionTest{Signature: signature}
}

func kindNamed(word string) xdm.Kind {
	switch word {
	case "document", "document-node":
		return xdm.DocumentKind
	case "element", "schema-element":
		return xdm.ElementKind
	case "attribute", "schema-attribute":
		return xdm.AttributeKind
	case "text":
		return xdm.TextKind
	case "comment":
		return xdm.CommentKind
	case "processing-instruction":
		return xdm.PIKind
	case "namespace", "namespace-node":
		return xdm.NamespaceKind
	}
	return xdm.AnyKind
}

func (m *module) kindTest(t *syntax.KindTest) *xdm.NodeTest {
	test := &xdm.NodeTest{Kind: kindNamed(t.Kind.Value)}
	if !hasValidArguments(t) {
		m.fail(t.Kind.Pos.Offset, "XPST0003", "these are no arguments for %s()", t.Kind.Value)
		return test
	}
	switch {
	case t.Root != nil:
		test.Root = m.kindTest(t.Root)
	case t.Name == nil:
	case test.Kind == xdm.PIKind:
		test.Name = xdm.Named(xdm.QName{Local: m.testedTarget(*t.Name)})
	default:
		test.Name = m.nameTest(*t.Name, m.unprefixedSpace(test.Kind))
	}
	if t.Type != nil {
		test.Annotation = new(m.namedType(*t.Type, "XPST0008"))
	}
	if t.Kind.Value == "schema-element" || t.Kind.Value == "schema-attribute" {
		m.fail(t.Kind.Pos.Offset, "XPST0008", "no schema declares %s: schema import is not supported", t.Name.Value)
	}
	return test
}

// unprefixedSpace is the namespace of a node's name that has no prefix.
func (m *module) unprefixedSpace(kind xdm.Kind) string {
	if kind == xdm.ElementKind {
		return m.static.Namespaces[""]
	}
	return ""
}

func hasValidArguments(t *syntax.KindTest) bool {
	switch t.Kind.Value {
	case "document-node":
		return t.Name == nil && (t.Root == nil || kindNamed(t.Root.Kind.Value) == xdm.ElementKind)
	case "element", "attribute":
		return t.Root == nil && (t.Name == nil || t.Name.Type != syntax.String) && (!t.Nillable || t.Kind.Value == "element")
	case "schema-element", "schema-attribute":
		return t.Name != nil && t.Name.Type == syntax.Name && t.Type == nil
	case "processing-instruction":
		return t.Root == nil && t.Type == nil
	}
	return t.Root == nil && t.Name == nil
}

// testedTarget returns the name in processing-instruction(name), which may be written as a string.
func (m *module) testedTarget(t syntax.Token) string {
	if t.Type != syntax.String {
		return m.ncName(t)
	}
	target := xdm.CollapseSpace(syntax.Unquote(t))
	if !xdm.IsNCName(target) {
		m.fail(t.Pos.Offset, "XPTY0004", "%q cannot be the name of a processing instruction", target)
	}
	return target
}
