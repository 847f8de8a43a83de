package xdm

// SequenceType is an item type with a number of occurrences.
type SequenceType struct {
	// Item is nil for item().
	Item   ItemType
	Occurs Occurrence
}

// Occurrence says how many items a sequence type allows.
type Occurrence uint8

// The occurrence indicators. Zero is empty-sequence().
const (
	One Occurrence = iota
	ZeroOrOne
	ZeroOrMore
	OneOrMore
	Zero
)

// ItemType is a Type, *NodeTest, *FunctionTest, *MapTest or *ArrayTest.
type ItemType interface {
	String() string
	matchesItem(item Item) bool
}

// Signature is the type of a function.
type Signature struct {
	Params []SequenceType
	Result SequenceType
}

// FunctionTest is function(*) when Signature is nil.
type FunctionTest struct{ Signature *Signature }

// MapTest is map(K, V); map(*) is map(xs:anyAtomicType, item()*).
type MapTest struct {
	Key   Type
	Value SequenceType
}

// ArrayTest is array(T); array(*) is array(item()*).
type ArrayTest struct{ Member SequenceType }

// NodeTest is a kind test, or a name test together with its axis's principal kind.
type NodeTest struct {
	// Kind is AnyKind for node().
	Kind Kind
	Name NameTest
	// Annotation is the type named in element(N, T) or attribute(N, T), if any.
	Annotation *Type
	// Root is the element test of document-node(element(...)), if any.
	Root *NodeTest
}

// NameTest matches names. The zero value matches all.
type NameTest struct {
	Space, Local       string
	HasSpace, HasLocal bool
}

// Named returns the test for exactly one name.
func Named(q QName) NameTest {
	return NameTest{Space: q.Space, Local: q.Local, HasSpace: true, HasLocal: true}
}

// Matches reports whether q passes the test.
func (t NameTest) Matches(q QName) bool {
	return (!t.HasLocal || t.Local == q.Local) && (!t.HasSpace || t.Space == q.Space)
}
