package xdm

import (
	"encoding/base64"
	"encoding/hex"
	"strconv"
	"strings"
)

// Atomic is an atomic value: a String, Untyped, AnyURI, Boolean, Integer, BigInteger, Decimal, Double, Float,
// DateTime, Duration, HexBinary, Base64Binary, QName or Derived.
type Atomic interface {
	Type() Type
	// String is the value cast to xs:string.
	String() string
}

// The atomic types, other than numbers, that have a plain Go representation.
type (
	// String is an xs:string.
	String string
	// Untyped is an xs:untypedAtomic.
	Untyped string
	// AnyURI is an xs:anyURI.
	AnyURI string
	// Boolean is an xs:boolean.
	Boolean bool
	// HexBinary holds the bytes of an xs:hexBinary.
	HexBinary string
	// Base64Binary holds the bytes of an xs:base64Binary.
	Base64Binary string
)

func (String) Type() Type       { return TypeString }
func (Untyped) Type() Type      { return TypeUntypedAtomic }
func (AnyURI) Type() Type       { return TypeAnyURI }
func (Boolean) Type() Type      { return TypeBoolean }
func (HexBinary) Type() Type    { return TypeHexBinary }
func (Base64Binary) Type() Type { return TypeBase64Binary }

func (v String) String() string       { return string(v) }
func (v Untyped) String() string      { return string(v) }
func (v AnyURI) String() string       { return string(v) }
func (v Boolean) String() string      { return strconv.FormatBool(bool(v)) }
func (v HexBinary) String() string    { return strings.ToUpper(hex.EncodeToString([]byte(v))) }
func (v Base64Binary) String() string { return base64.StdEncoding.EncodeToString([]byte(v)) }

// Derived is a value of a type derived from xs:string or xs:integer, such as xs:NCName or xs:int.
type Derived struct {
	Kind Type
	// Value is a String, an Integer or a BigInteger.
	Value Atomic
}

func (v Derived) Type() Type     { return v.Kind }
func (v Derived) String() string { return v.Value.String() }

// Base unwraps a Derived and returns any other value as it is. Call it before switching on a value's Go type.
func Base(v Atomic) Atomic {
	if derived, ok := v.(Derived); ok {
		return derived.Value
	}
	return v
}
