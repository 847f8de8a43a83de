package xdm

import "strconv"

// Atomic is an atomic value.
type Atomic interface {
	Type() Type
	// String is the value cast to xs:string.
	String() string
}

// The atomic types that have a plain Go representation.
type (
	// String is an xs:string.
	String string
	// Untyped is an xs:untypedAtomic.
	Untyped string
	// Boolean is an xs:boolean.
	Boolean bool
	// Integer is an xs:integer that fits in 64 bits.
	Integer int64
	// Double is an xs:double.
	Double float64
)

func (String) Type() Type  { return TypeString }
func (Untyped) Type() Type { return TypeUntypedAtomic }
func (Boolean) Type() Type { return TypeBoolean }
func (Integer) Type() Type { return TypeInteger }
func (Double) Type() Type  { return TypeDouble }

func (v String) String() string  { return string(v) }
func (v Untyped) String() string { return string(v) }
func (v Boolean) String() string { return strconv.FormatBool(bool(v)) }
func (v Integer) String() string { return strconv.FormatInt(int64(v), 10) }
func (v Double) String() string  { return strconv.FormatFloat(float64(v), 'G', -1, 64) }
