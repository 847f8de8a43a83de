package xmlread

import (
	"math/bits"
	"math/rand/v2"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// name is a name as it is written in a tag. A scanner makes it; after that only the parser changes it.
type name struct {
	text, prefix, local string
	// declares says that, as an attribute, it is a namespace declaration.
	declares bool

	// unprefixed is the name in no namespace.
	unprefixed xdm.Name
	// resolved is the name in the namespace space, which holds while the parser's scope is at the given version.
	resolved xdm.Name
	space    string
	version  uint64
}

// splitName returns nil unless text is a qualified name.
func splitName(text string) *name {
	if text == "" || nameLength(text) != len(text) {
		return nil
	}
	text = strings.Clone(text)
	prefix, local, prefixed := strings.Cut(text, ":")
	if !prefixed {
		return &name{text: text, local: text, declares: text == "xmlns"}
	}
	if prefix == "" || nameLength(local) == 0 || strings.Contains(local, ":") {
		return nil
	}
	return &name{text: text, prefix: prefix, local: local, declares: prefix == "xmlns"}
}

// nameEntry is a scanner's own record of a name.
type nameEntry struct {
	// head holds the first 16 bytes of text, filled up with zeros, and mask has ones where they are.
	head, mask [2]uint64
	text       string
	hash       uint64
	// tag is the number of the last tag that had an attribute of this name.
	tag   uint64
	index uint32
	// scoped says that the name has a prefix or is xmlns, so that checking it takes the namespaces in scope.
	scoped bool
}

// startsAt reports whether data has the name's bytes at the offset.
func (e *nameEntry) startsAt(data []byte, at int) bool {
	head := data[at : at+16]
	if (word(head, 0)&e.mask[0]^e.head[0])|(word(head, 8)&e.mask[1]^e.head[1]) != 0 {
		return false
	}
	return len(e.text) <= 16 || strings.HasPrefix(view(data[at+16:]), e.text[16:])
}

// nameTable finds the names that a scanner has met. A name is checked once, when it is added.
type nameTable struct {
	slots []*nameEntry
	names []*name
	seed  uint64
}

// endsName reports whether c, which has no bit 0x40, cannot be part of a name.
func endsName(c byte) bool {
	const inName = 1<<'-' | 1<<'.' | 0x3FF<<'0' | 1<<':'
	return c < 0x40 && uint64(inName)>>c&1 == 0
}

// find returns the entry for the name at the offset of padded data, or nil if no valid name stands there, and its end.
func (t *nameTable) find(data []byte, start int) (*nameEntry, int) {
	hash, end := t.seed, start
	for {
		w := word(data, end)
		// Letters have the bit 0x40, and all that may follow a name lacks it.
		others := ^w & (0x40 * lanes)
		for others != 0 && !endsName(byte(w>>(bits.TrailingZeros64(others)&56))) {
			others &= others - 1
		}
		if others != 0 {
			width := bits.TrailingZeros64(others) & 56
			hash, end = mix(hash, w&(1<<width-1)), end+width/8
			break
		}
		hash, end = mix(hash, w), end+8
	}
	for slot := hash; ; slot++ {
		e := t.slots[slot&uint64(len(t.slots)-1)]
		if e == nil {
			return t.add(view(data[start:end]), hash), end
		}
		if e.hash == hash && len(e.text) == end-start && e.startsAt(data, start) {
			return e, end
		}
	}
}

func mix(hash, w uint64) uint64 {
	high, low := bits.Mul64(hash^w, 0x9E3779B97F4A7C15)
	return high ^ low
}

func (t *nameTable) init() {
	if t.slots == nil {
		t.slots, t.seed = make([]*nameEntry, 64), rand.Uint64()
	}
}

func (t *nameTable) add(text string, hash uint64) *nameEntry {
	n := splitName(text)
	if n == nil {
		return nil
	}
	e := &nameEntry{text: n.text, hash: hash, index: uint32(len(t.names)), scoped: n.declares || n.prefix != ""}
	for i := range min(len(text), 16) {
		e.head[i/8] |= uint64(text[i]) << (i % 8 * 8)
		e.mask[i/8] |= 0xFF << (i % 8 * 8)
	}
	if t.names = append(t.names, n); 8*len(t.names) > len(t.slots) {
		old := t.slots
		t.slots = make([]*nameEntry, 4*len(old))
		for _, known := range old {
			if known != nil {
				t.place(known)
			}
		}
	}
	t.place(e)
	return e
}

func (t *nameTable) place(e *nameEntry) {
	mask := uint64(len(t.slots) - 1)
	slot := e.hash
	for t.slots[slot&mask] != nil {
		slot++
	}
	t.slots[slot&mask] = e
}
