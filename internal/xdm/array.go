package xdm

import (
	"slices"
	"strconv"
	"sync/atomic"
)

// Array is an immutable array item. The zero value is empty.
type Array struct {
	members []Sequence
	// extended is set once an Append has taken the spare capacity of members.
	extended atomic.Bool
}

// NewArray returns the array of the members, which the caller must not change afterwards.
func NewArray(members []Sequence) *Array { return &Array{members: slices.Clip(members)} }

// Len is the number of members.
func (a *Array) Len() int { return len(a.members) }

// Members returns the members, which the caller must not change.
func (a *Array) Members() []Sequence { return slices.Clip(a.members) }

// Append returns the array with one more member. A chain of appends takes linear time.
func (a *Array) Append(member Sequence) *Array {
	if a.extended.Swap(true) {
		return &Array{members: append(a.Members(), member)}
	}
	return &Array{members: append(a.members, member)}
}

// Get returns the member at a position, which counts from 1.
func (a *Array) Get(position int64) (Sequence, error) {
	if position < 1 || position > int64(len(a.members)) {
		return nil, Errorf("FOAY0001", "position %d is outside an array of size %d", position, len(a.members))
	}
	return slices.Clip(a.members[position-1]), nil
}

// Lookup is Get for a key that must be an integer, or an untyped value that spells one.
func (a *Array) Lookup(key Atomic) (Sequence, error) {
	switch v := Base(key).(type) {
	case Integer, BigInteger:
		return a.Get(Int64(v))
	case Untyped:
		position, err := strconv.ParseInt(TrimSpace(string(v)), 10, 64)
		if err != nil {
			return nil, Errorf("FORG0001", "%s is not a position in an array", DescribeItem(v))
		}
		return a.Get(position)
	}
	return nil, Errorf("XPTY0004", "an array is looked up by an integer, not by %s", DescribeItem(key))
}

var arraySignature = Signature{Params: []SequenceType{{Item: TypeInteger}}, Result: SequenceType{Occurs: ZeroOrMore}}

func (*Array) Name() QName           { return QName{} }
func (*Array) Signature() *Signature { return &arraySignature }

// Call looks up its one argument.
func (a *Array) Call(args []Sequence) (Sequence, error) {
	key, err := soleKey(args, "an array")
	if err != nil {
		return nil, err
	}
	return a.Lookup(key)
}

// AppendFlattened appends the items to out, with each array replaced by its members, to any depth.
func AppendFlattened(out, items Sequence) Sequence {
	// Arrays can be nested more deeply than the call stack allows, so what is still to do lies in pending, last first.
	pending := []Sequence{items}
	for len(pending) > 0 {
		last := len(pending) - 1
		if len(pending[last]) == 0 {
			pending = pending[:last]
			continue
		}
		item := pending[last][0]
		pending[last] = pending[last][1:]
		if array, ok := item.(*Array); ok {
			pending = append(pending, array.members...)
			slices.Reverse(pending[last+1:])
		} else {
			out = append(out, item)
		}
	}
	return out
}
