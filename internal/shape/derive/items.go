package derive

import (
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// items is what an expression can yield: a content model over items. An item that is no element is described by a
// stand-in element whose name tells its kind. nil is the empty sequence.
type items = *shape.Particle

// kind is the kind of an item. It is the local name of a stand-in, in the namespace standIn.
type kind string

const standIn = "#"

const (
	elementItem   kind = ""
	documentItem  kind = "document"
	attributeItem kind = "attribute" // its one attribute, or AnyAttribute
	textItem      kind = "text"
	untypedItem   kind = "untyped"
	atomicItem    kind = "atomic"
	markupItem    kind = "markup" // a comment or an instruction
	unknownItem   kind = "unknown"
)

func kindOf(leaf items) kind {
	if leaf.Kind == shape.Wildcard || leaf.Element.Name.Space != standIn {
		return elementItem
	}
	return kind(leaf.Element.Name.Local)
}

func newItem(k kind) *shape.Element {
	return &shape.Element{Name: xdm.QName{Space: standIn, Local: string(k)}}
}

func valued(k kind, value shape.Value) items {
	item := newItem(k)
	item.Text = &value
	return shape.One(item)
}

func atomic(valueType string) items { return valued(atomicItem, shape.Value{Type: valueType}) }

func attributeNode(a *shape.Attribute) items {
	item := newItem(attributeItem)
	if item.AnyAttribute = a == nil; a != nil {
		item.Attributes = []*shape.Attribute{a}
	}
	return shape.One(item)
}

func unknown() items { return shape.Many(newItem(unknownItem)) }

func anyElement() items { return shape.Anything().Exactly(1, 1) }

func many(i items) items { return i.Times(0, shape.Unbounded) }

func maybe(i items) items { return i.Times(0, 1) }

// one is a single item out of i.
func one(i items) items {
	if i == nil {
		return nil
	}
	var leaves []items
	i.Shuffled().Leaves(func(leaf items) { leaves = append(leaves, leaf.Exactly(1, 1)) })
	return shape.Or(leaves...)
}

// some is any part of i, in order.
func some(i items) items { return i.Map(maybe) }

// first is the first item of i.
func first(i items) items {
	least, _ := i.Length()
	return one(i).Times(min(least, 1), 1)
}

// each is result, once for each of the input's items.
func each(input, result items) items {
	least, most := input.Length()
	if most > 1 {
		most = shape.Unbounded
	}
	return result.Times(min(least, 1), most)
}

// crowded is the number of leaves from which a model is summed up, so that a query cannot double it again and again.
const crowded = 64

// bounded returns a small model that allows what i does, if i has many leaves that repeat others.
func bounded(i items) items {
	leaves := 0
	i.Leaves(func(items) { leaves++ })
	if leaves > crowded && leaves > 2*len(i.Elements()) {
		return i.Shuffled()
	}
	return i
}

// valueOf describes the string value of an item.
func valueOf(leaf items) shape.Value {
	e := leaf.Element
	switch {
	case e == nil || isOpen(e) || e.Content != nil:
	case kindOf(leaf) == attributeItem && !e.AnyAttribute:
		return e.Attributes[0].Value
	case e.Text != nil:
		value := *e.Text
		value.OrEmpty = value.OrEmpty || e.Nillable
		return value
	}
	return shape.Value{}
}

// isOpen reports whether an element may hold text, attributes and children that it does not list.
func isOpen(e *shape.Element) bool { return e.Partial || len(e.Types) > 0 }

// atomized is fn:data. Items of one value share a stand-in, which keeps the model small.
func atomized(i items) items {
	made := map[*shape.Element]items{}
	return i.Map(func(leaf items) items {
		switch k := kindOf(leaf); {
		case k == atomicItem || k == untypedItem:
			return leaf
		case k == unknownItem:
			return many(leaf)
		case made[leaf.Element] == nil:
			made[leaf.Element] = valued(untypedItem, valueOf(leaf))
		}
		return made[leaf.Element]
	})
}

// joined describes the text that the string values of i make together.
func joined(i items) shape.Value {
	least, most := i.Length()
	if most != 1 {
		return shape.Value{}
	}
	value := commonValue(i)
	value.OrEmpty = value.OrEmpty || least == 0
	return value
}

// commonValue describes the string value of any item of i.
func commonValue(i items) shape.Value {
	var common shape.Value
	seen := false
	i.Leaves(func(leaf items) {
		if value := valueOf(leaf); seen {
			common = common.Union(value)
		} else {
			common, seen = value, true
		}
	})
	return common
}

// ofType returns what a declared type allows.
func ofType(t *xdm.SequenceType) items {
	if t == nil {
		return unknown()
	}
	item := one(unknown())
	switch test := t.Item.(type) {
	case xdm.Type:
		item = valued(atomicItem, shape.ValueOfType(test))
	case *xdm.NodeTest:
		if test.Kind == xdm.ElementKind {
			item = unknownNamed(test.Name)
		}
	}
	return occurring(item, t.Occurs)
}

func occurring(item items, occurs xdm.Occurrence) items {
	switch occurs {
	case xdm.One:
		return item
	case xdm.ZeroOrOne:
		return maybe(item)
	case xdm.OneOrMore:
		return item.Times(1, shape.Unbounded)
	case xdm.Zero:
		return nil
	}
	return many(item)
}

// unknownNamed is an element of which only a test of its name is known.
func unknownNamed(test xdm.NameTest) items {
	if test.HasSpace && test.HasLocal {
		return shape.One(shape.Unknown(xdm.QName{Space: test.Space, Local: test.Local}))
	}
	return anyElement()
}

// converted returns i as a function passes it on under a declared type.
func converted(i items, t *xdm.SequenceType) items {
	if t != nil {
		if _, isAtomic := t.Item.(xdm.Type); isAtomic {
			return ofType(t)
		}
	}
	return i
}
