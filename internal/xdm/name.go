package xdm

import (
	"strings"
	"sync"
	"sync/atomic"
)

// Namespaces that the engine knows.
const (
	XMLSpace    = "http://www.w3.org/XML/1998/namespace"
	XMLNSSpace  = "http://www.w3.org/2000/xmlns/"
	XSSpace     = "http://www.w3.org/2001/XMLSchema"
	XSISpace    = "http://www.w3.org/2001/XMLSchema-instance"
	FnSpace     = "http://www.w3.org/2005/xpath-functions"
	MathSpace   = FnSpace + "/math"
	MapSpace    = FnSpace + "/map"
	ArraySpace  = FnSpace + "/array"
	ErrSpace    = "http://www.w3.org/2005/xqt-errors"
	LocalSpace  = "http://www.w3.org/2005/xquery-local-functions"
	OutputSpace = "http://www.w3.org/2010/xslt-xquery-serialization"
	XylemSpace  = "urn:xylem"
)

// QName is a qualified name, and the xs:QName value. The prefix takes no part in equality.
type QName struct{ Space, Prefix, Local string }

func (QName) Type() Type { return TypeQName }

// String is the lexical form, prefix:local.
func (q QName) String() string {
	if q.Prefix == "" {
		return q.Local
	}
	return q.Prefix + ":" + q.Local
}

// Expanded drops the prefix, which makes the name comparable with == and fit for a map key.
func (q QName) Expanded() QName { return QName{Space: q.Space, Local: q.Local} }

// NameID stands for a namespace and a local name: two nodes have the same name if their IDs are equal.
type NameID uint32

// Name is an interned QName. The zero value is the absent name.
type Name struct {
	ID      NameID
	spelled uint32
}

// nameTable only grows, so readers need no lock.
var nameTable struct {
	sync.RWMutex
	index map[QName]Name
	list  atomic.Pointer[[]QName]
}

// Intern returns the Name of q. It takes a lock, so hot loops keep the result.
func Intern(q QName) Name {
	if q == (QName{}) {
		return Name{}
	}
	nameTable.RLock()
	name, ok := nameTable.index[q]
	nameTable.RUnlock()
	if ok {
		return name
	}
	if q.Prefix != "" {
		name.ID = Intern(q.Expanded()).ID
	}
	return addName(q, name.ID)
}

func addName(q QName, id NameID) Name {
	nameTable.Lock()
	defer nameTable.Unlock()
	if name, ok := nameTable.index[q]; ok {
		return name
	}
	if nameTable.index == nil {
		nameTable.index = map[QName]Name{}
		nameTable.list.Store(&[]QName{{}})
	}
	// The strings may point into a large buffer, which the table must not keep alive.
	q = QName{Space: strings.Clone(q.Space), Prefix: strings.Clone(q.Prefix), Local: strings.Clone(q.Local)}
	list := append(*nameTable.list.Load(), q)
	name := Name{ID: id, spelled: uint32(len(list) - 1)}
	if q.Prefix == "" {
		name.ID = NameID(name.spelled)
	}
	nameTable.list.Store(&list)
	nameTable.index[q] = name
	return name
}

// LocalName interns a name that is in no namespace.
func LocalName(local string) Name { return Intern(QName{Local: local}) }

// QName returns the name as it was interned.
func (n Name) QName() QName {
	if n.spelled == 0 {
		return QName{}
	}
	return (*nameTable.list.Load())[n.spelled]
}

// Spelling is a small number that is the same for two names if their prefixes are too. It suits an index into a cache.
func (n Name) Spelling() int { return int(n.spelled) }

// Binding binds a prefix to a namespace. The empty prefix is the default namespace, which the empty URI undeclares.
type Binding struct{ Prefix, URI string }
