package xdm

import (
	"math/bits"
	"slices"
)

// trie is a persistent hash trie of map entries: empty, one entry, or a branch.
type trie struct {
	entry  *mapEntry
	branch *branch
}

// branch has a child for each bit of present. Past the last bits of the hash it is a plain list of colliding entries.
type branch struct {
	present  uint32
	children []trie
	// owner is the builder's mark, if one made this branch and may still change it in place.
	owner *byte
}

const trieBits = 4

// locate returns the index of the child for a key, its bit, and whether that child exists.
func (b *branch) locate(same Key, hash uint64, shift int) (index int, bit uint32, found bool) {
	if shift >= 64 {
		index = slices.IndexFunc(b.children, func(t trie) bool { return t.entry.same == same })
		return max(index, 0), 0, index >= 0
	}
	bit = 1 << (hash >> shift & (1<<trieBits - 1))
	return bits.OnesCount32(b.present & (bit - 1)), bit, b.present&bit != 0
}

// ownedBy returns a branch that the owner may change. Without an owner that is always a copy.
func (b *branch) ownedBy(owner *byte) *branch {
	if owner != nil && b.owner == owner {
		return b
	}
	return &branch{present: b.present, children: slices.Clone(b.children), owner: owner}
}

func (t trie) get(same Key, hash uint64) *mapEntry {
	for shift := 0; t.branch != nil; shift += trieBits {
		index, _, found := t.branch.locate(same, hash, shift)
		if !found {
			return nil
		}
		t = t.branch.children[index]
	}
	if t.entry != nil && t.entry.hash == hash && t.entry.same == same {
		return t.entry
	}
	return nil
}

// put adds or replaces an entry.
func (t trie) put(e *mapEntry, shift int, owner *byte) trie {
	var b *branch
	switch {
	case t.branch != nil:
		b = t.branch.ownedBy(owner)
	case t.entry == nil || t.entry.same == e.same:
		return trie{entry: e}
	default:
		b = &branch{children: make([]trie, 0, 2), owner: owner}
		b.put(t.entry, shift, owner)
	}
	b.put(e, shift, owner)
	return trie{branch: b}
}

func (b *branch) put(e *mapEntry, shift int, owner *byte) {
	index, bit, found := b.locate(e.same, e.hash, shift)
	if found {
		b.children[index] = b.children[index].put(e, shift+trieBits, owner)
		return
	}
	b.present |= bit
	b.children = slices.Insert(b.children, index, trie{entry: e})
}

// without returns a copy that lacks e, which must be present.
func (t trie) without(e *mapEntry, shift int) trie {
	if t.branch == nil {
		return trie{}
	}
	b := t.branch.ownedBy(nil)
	index, bit, _ := b.locate(e.same, e.hash, shift)
	if b.children[index] = b.children[index].without(e, shift+trieBits); b.children[index] == (trie{}) {
		b.present &^= bit
		b.children = slices.Delete(b.children, index, index+1)
	}
	if len(b.children) == 0 {
		return trie{}
	}
	return trie{branch: b}
}

func (t trie) appendEntries(entries []*mapEntry) []*mapEntry {
	if t.entry != nil {
		return append(entries, t.entry)
	}
	if t.branch != nil {
		for _, child := range t.branch.children {
			entries = child.appendEntries(entries)
		}
	}
	return entries
}
