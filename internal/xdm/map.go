package xdm

import (
	"cmp"
	"hash/maphash"
	"math/bits"
	"slices"
)

// Map is an immutable map item that keeps its keys in the order of their first insertion. The zero value is empty.
// It is a hash trie, so a changed copy shares nearly all of its memory with the original.
type Map struct {
	root *trie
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

// trie has a slot for each bit of present. Below the last bits of the hash it is a plain list of colliding entries.
type trie struct {
	present uint32
	slots   []trieSlot
	// owner is the builder's mark, if one made this node and may still change it in place.
	owner *byte
}

// trieSlot holds either an entry or a deeper trie.
type trieSlot struct {
	entry *mapEntry
	below *trie
}

const trieBits = 5

var mapSeed = maphash.MakeSeed()

// locate returns the slot for a key and whether that slot exists.
func (t *trie) locate(same Key, hash uint64, shift int) (index int, bit uint32, found bool) {
	if shift >= 64 {
		index = slices.IndexFunc(t.slots, func(s trieSlot) bool { return s.entry.same == same })
		return max(index, 0), 0, index >= 0
	}
	bit = 1 << (hash >> shift & (1<<trieBits - 1))
	return bits.OnesCount32(t.present & (bit - 1)), bit, t.present&bit != 0
}

func (t *trie) get(same Key, hash uint64) *mapEntry {
	for shift := 0; t != nil; shift += trieBits {
		index, _, found := t.locate(same, hash, shift)
		if !found {
			break
		}
		slot := t.slots[index]
		if slot.entry != nil && slot.entry.same == same {
			return slot.entry
		}
		t = slot.below
	}
	return nil
}

func (t *trie) clone(owner *byte) *trie {
	return &trie{present: t.present, owner: owner, slots: append(make([]trieSlot, 0, len(t.slots)+1), t.slots...)}
}

// put adds or replaces an entry. On the way it copies each node that is not the owner's.
func (t *trie) put(e *mapEntry, shift int, owner *byte) *trie {
	if t == nil {
		t = &trie{owner: owner}
	} else if owner == nil || t.owner != owner {
		t = t.clone(owner)
	}
	index, bit, found := t.locate(e.same, e.hash, shift)
	if !found {
		t.present |= bit
		t.slots = slices.Insert(t.slots, index, trieSlot{entry: e})
		return t
	}
	switch slot := &t.slots[index]; {
	case slot.entry == nil:
		slot.below = slot.below.put(e, shift+trieBits, owner)
	case slot.entry.same == e.same:
		slot.entry = e
	default:
		*slot = trieSlot{below: slot.below.put(slot.entry, shift+trieBits, owner).put(e, shift+trieBits, owner)}
	}
	return t
}

// without returns a copy that lacks e, which must be present. It is nil if nothing is left.
func (t *trie) without(e *mapEntry, shift int) *trie {
	t = t.clone(nil)
	index, bit, _ := t.locate(e.same, e.hash, shift)
	slot := &t.slots[index]
	if slot.below != nil {
		slot.below = slot.below.without(e, shift+trieBits)
	}
	if slot.below == nil {
		t.present &^= bit
		t.slots = slices.Delete(t.slots, index, index+1)
	}
	if len(t.slots) == 0 {
		return nil
	}
	return t
}

func (t *trie) appendEntries(entries []*mapEntry) []*mapEntry {
	if t == nil {
		return entries
	}
	for _, slot := range t.slots {
		if slot.entry != nil {
			entries = append(entries, slot.entry)
		}
		entries = slot.below.appendEntries(entries)
	}
	return entries
}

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
	entries := m.root.appendEntries(make([]*mapEntry, 0, m.size))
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
