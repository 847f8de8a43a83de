package xdm

// Type is a built-in schema type.
type Type uint8

// The built-in schema types.
const (
	TypeAnyAtomic Type = iota
	TypeUntypedAtomic
	TypeString
	TypeBoolean
	TypeDecimal
	TypeInteger
	TypeDouble
	TypeFloat
	TypeQName
	TypeNumeric
)
