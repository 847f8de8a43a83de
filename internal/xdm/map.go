package xdm

import (
	"cmp"
	"hash/maphash"
	"slices"
)

// Map is an immutable map item that keeps its keys in the order of their first insertion. The zero value is empty.
// It is a hash trie, so a changed copy shares nearly all of its memory with the original.
type Map struct {
	root trie
	size int
	// serial numbers the next new entry.
	serial int
}

type mapEntry struct {
	key    Atomic
	value  Sequence
	same   Key
	hash   uint64
	serial int
}

var mapSeed = maphash.MakeSeed()

// Len is the number of entries.
func (m *Map) Len() int { return m.size }

func (m *Map) find(key Atomic) *mapEntry {
	same := KeyOf(key)
	return m.root.get(same, maphash.Comparable(mapSeed, same))
}

// Get returns the value of a key, and whether the map has that key.
func (m *Map) Get(key Atomic) (Sequence, bool) {
	if e := m.find(key); e != nil {
		return e.value, true
	}
	return nil, false
}

func (m *Map) set(key Atomic, value Sequence, owner *byte) {
	e := &mapEntry{key: key, value: slices.Clip(value), same: KeyOf(key), serial: m.serial}
	e.hash = maphash.Comparable(mapSeed, e.same)
	if old := m.root.get(e.same, e.hash); old != nil {
		e.serial = old.serial
	} else {
		m.size++
		m.serial++
	}
	m.root = m.root.put(e, 0, owner)
}

// Put returns a map in which key has the given value.
func (m *Map) Put(key Atomic, value Sequence) *Map {
	changed := *m
	changed.set(key, value, nil)
	return &changed
}

// Remove returns a map without key.
func (m *Map) Remove(key Atomic) *Map {
	e := m.find(key)
	if e == nil {
		return m
	}
	return &Map{root: m.root.without(e, 0), size: m.size - 1, serial: m.serial}
}

// All yields the entries in order.
func (m *Map) All(yield func(Atomic, Sequence) bool) {
	var few [8]*mapEntry
	entries := m.root.appendEntries(slices.Grow(few[:0], m.size))
	slices.SortFunc(entries, func(a, b *mapEntry) int { return cmp.Compare(a.serial, b.serial) })
	for _, e := range entries {
		if !yield(e.key, e.value) {
			return
		}
	}
}

var mapSignature = Signature{Params: []SequenceType{{Item: TypeAnyAtomic}}, Result: SequenceType{Occurs: ZeroOrMore}}

func (*Map) Name() QName           { return QName{} }
func (*Map) Signature() *Signature { return &mapSignature }

// Call looks up its one argument.
func (m *Map) Call(args []Sequence) (Sequence, error) {
	key, err := soleKey(args, "a map")
	if err != nil {
		return nil, err
	}
	value, _ := m.Get(key)
	return value, nil
}

// soleKey atomizes the argument of a call of a map or an array.
func soleKey(args []Sequence, callee string) (Atomic, error) {
	if len(args) != 1 {
		return nil, Errorf("XPTY0004", "%s takes one argument, not %d", callee, len(args))
	}
	keys, err := Atomize(args[0])
	if err != nil {
		return nil, err
	}
	if len(keys) != 1 {
		return nil, Errorf("XPTY0004", "%s is looked up by one value, not by %s", callee, Describe(keys))
	}
	return keys[0].(Atomic), nil
}

// MapBuilder makes a Map faster than repeated calls of Put. The zero value is ready.
type MapBuilder struct {
	built Map
	mark  *byte
}

// Builder returns a builder that starts with the entries of m, which it leaves unchanged.
func (m *Map) Builder() MapBuilder { return MapBuilder{built: *m} }

// Get returns the value of a key that was set.
func (b *MapBuilder) Get(key Atomic) (Sequence, bool) { return b.built.Get(key) }

// Set adds or replaces an entry.
func (b *MapBuilder) Set(key Atomic, value Sequence) {
	if b.mark == nil {
		b.mark = new(byte)
	}
	b.built.set(key, value, b.mark)
}

// Finish returns the map and leaves the builder empty.
func (b *MapBuilder) Finish() *Map {
	built := b.built
	*b = MapBuilder{}
	return &built
}
