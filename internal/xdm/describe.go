package xdm

import (
	"fmt"
	"strconv"
	"strings"
)

// Describe names a sequence in a message: "an empty sequence", "a sequence of 3 items", or its one item.
func Describe(items Sequence) string {
	switch len(items) {
	case 0:
		return "an empty sequence"
	case 1:
		return DescribeItem(items[0])
	}
	return fmt.Sprintf("a sequence of %d items", len(items))
}

// DescribeItem names an item in a message, as in `xs:string "a"` or `element(title)`.
func DescribeItem(item Item) string {
	switch v := item.(type) {
	case Atomic:
		return v.Type().String() + " " + Quote(v.String())
	case *Node:
		return kindTests[v.Kind()] + "(" + v.QName().String() + ")"
	case *Map:
		return "a map"
	case *Array:
		return "an array"
	case Function:
		if v.Name() != (QName{}) {
			return fmt.Sprintf("the function %s#%d", v.Name(), len(v.Signature().Params))
		}
		return "a " + (&FunctionTest{Signature: v.Signature()}).String()
	}
	return "a row"
}

// Quote quotes a user's text for a message, and cuts a long one short.
func Quote(text string) string {
	const longest = 60
	short := fmt.Sprintf("%.*s", longest, text)
	quoted := strings.ReplaceAll(strconv.Quote(short), `\\`, `\`) // XQuery does not double a backslash.
	if len(short) < len(text) {
		return quoted + "..."
	}
	return quoted
}

var kindTests = [...]string{
	AnyKind: "node", DocumentKind: "document-node", ElementKind: "element", AttributeKind: "attribute",
	TextKind: "text", CommentKind: "comment", PIKind: "processing-instruction", NamespaceKind: "namespace-node",
}

// String is the type as a query would write it.
func (t SequenceType) String() string {
	if t.Occurs == Zero {
		return "empty-sequence()"
	}
	item := "item()"
	if t.Item != nil {
		item = t.Item.String()
	}
	if test, ok := t.Item.(*FunctionTest); ok && test.Signature != nil && t.Occurs != One {
		item = "(" + item + ")"
	}
	return item + [...]string{One: "", ZeroOrOne: "?", ZeroOrMore: "*", OneOrMore: "+"}[t.Occurs]
}

func (t *FunctionTest) String() string {
	if t.Signature == nil {
		return "function(*)"
	}
	params := make([]string, len(t.Signature.Params))
	for i, param := range t.Signature.Params {
		params[i] = param.String()
	}
	return "function(" + strings.Join(params, ", ") + ") as " + t.Signature.Result.String()
}

func (t *MapTest) String() string {
	if t.Key == TypeAnyAtomic && t.Value.IsAny() {
		return "map(*)"
	}
	return "map(" + t.Key.String() + ", " + t.Value.String() + ")"
}

func (t *ArrayTest) String() string {
	if t.Member.IsAny() {
		return "array(*)"
	}
	return "array(" + t.Member.String() + ")"
}

// String is the test in the form of a kind test.
func (t *NodeTest) String() string {
	inside := ""
	switch {
	case t.Root != nil:
		inside = t.Root.String()
	case t.Annotation != nil:
		inside = t.Name.String() + ", " + t.Annotation.String()
	case t.Kind == PIKind:
		inside = t.Name.Local
	case t.Name != NameTest{}:
		inside = t.Name.String()
	}
	return kindTests[t.Kind] + "(" + inside + ")"
}

// String is the test as a query would write it without prefixes.
func (t NameTest) String() string {
	switch {
	case !t.HasSpace && !t.HasLocal:
		return "*"
	case !t.HasSpace:
		return "*:" + t.Local
	case !t.HasLocal:
		return "Q{" + t.Space + "}*"
	case t.Space == "":
		return t.Local
	}
	return "Q{" + t.Space + "}" + t.Local
}
