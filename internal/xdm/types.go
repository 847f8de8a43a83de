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
	TypeNotation
	TypeAnyURI
	TypeHexBinary
	TypeBase64Binary

	TypeDuration
	TypeYearMonthDuration
	TypeDayTimeDuration
	TypeDateTime
	TypeDateTimeStamp
	TypeDate
	TypeTime
	TypeGYearMonth
	TypeGYear
	TypeGMonthDay
	TypeGDay
	TypeGMonth

	TypeNonPositiveInteger
	TypeNegativeInteger
	TypeLong
	TypeInt
	TypeShort
	TypeByte
	TypeNonNegativeInteger
	TypeUnsignedLong
	TypeUnsignedInt
	TypeUnsignedShort
	TypeUnsignedByte
	TypePositiveInteger

	TypeNormalizedString
	TypeToken
	TypeLanguage
	TypeNMTOKEN
	TypeName
	TypeNCName
	TypeID
	TypeIDREF
	TypeENTITY

	TypeNumeric
	TypeError

	TypeNMTOKENS
	TypeIDREFS
	TypeENTITIES

	TypeAnySimple
	TypeUntyped
	TypeAny
)

var hierarchy = [...]struct {
	name   string
	parent Type
}{
	TypeAny:       {"anyType", TypeAny},
	TypeUntyped:   {"untyped", TypeAny},
	TypeAnySimple: {"anySimpleType", TypeAny},
	TypeNMTOKENS:  {"NMTOKENS", TypeAnySimple},
	TypeIDREFS:    {"IDREFS", TypeAnySimple},
	TypeENTITIES:  {"ENTITIES", TypeAnySimple},
	TypeAnyAtomic: {"anyAtomicType", TypeAnySimple},

	TypeNumeric:       {"numeric", TypeAnyAtomic},
	TypeError:         {"error", TypeAnyAtomic},
	TypeUntypedAtomic: {"untypedAtomic", TypeAnyAtomic},
	TypeString:        {"string", TypeAnyAtomic},
	TypeBoolean:       {"boolean", TypeAnyAtomic},
	TypeDecimal:       {"decimal", TypeAnyAtomic},
	TypeDouble:        {"double", TypeAnyAtomic},
	TypeFloat:         {"float", TypeAnyAtomic},
	TypeQName:         {"QName", TypeAnyAtomic},
	TypeNotation:      {"NOTATION", TypeAnyAtomic},
	TypeAnyURI:        {"anyURI", TypeAnyAtomic},
	TypeHexBinary:     {"hexBinary", TypeAnyAtomic},
	TypeBase64Binary:  {"base64Binary", TypeAnyAtomic},
	TypeDuration:      {"duration", TypeAnyAtomic},
	TypeDateTime:      {"dateTime", TypeAnyAtomic},
	TypeDate:          {"date", TypeAnyAtomic},
	TypeTime:          {"time", TypeAnyAtomic},
	TypeGYearMonth:    {"gYearMonth", TypeAnyAtomic},
	TypeGYear:         {"gYear", TypeAnyAtomic},
	TypeGMonthDay:     {"gMonthDay", TypeAnyAtomic},
	TypeGDay:          {"gDay", TypeAnyAtomic},
	TypeGMonth:        {"gMonth", TypeAnyAtomic},

	TypeYearMonthDuration: {"yearMonthDuration", TypeDuration},
	TypeDayTimeDuration:   {"dayTimeDuration", TypeDuration},
	TypeDateTimeStamp:     {"dateTimeStamp", TypeDateTime},

	TypeInteger:            {"integer", TypeDecimal},
	TypeNonPositiveInteger: {"nonPositiveInteger", TypeInteger},
	TypeNegativeInteger:    {"negativeInteger", TypeNonPositiveInteger},
	TypeLong:               {"long", TypeInteger},
	TypeInt:                {"int", TypeLong},
	TypeShort:              {"short", TypeInt},
	TypeByte:               {"byte", TypeShort},
	TypeNonNegativeInteger: {"nonNegativeInteger", TypeInteger},
	TypeUnsignedLong:       {"unsignedLong", TypeNonNegativeInteger},
	TypeUnsignedInt:        {"unsignedInt", TypeUnsignedLong},
	TypeUnsignedShort:      {"unsignedShort", TypeUnsignedInt},
	TypeUnsignedByte:       {"unsignedByte", TypeUnsignedShort},
	TypePositiveInteger:    {"positiveInteger", TypeNonNegativeInteger},

	TypeNormalizedString: {"normalizedString", TypeString},
	TypeToken:            {"token", TypeNormalizedString},
	TypeLanguage:         {"language", TypeToken},
	TypeNMTOKEN:          {"NMTOKEN", TypeToken},
	TypeName:             {"Name", TypeToken},
	TypeNCName:           {"NCName", TypeName},
	TypeID:               {"ID", TypeNCName},
	TypeIDREF:            {"IDREF", TypeNCName},
	TypeENTITY:           {"ENTITY", TypeNCName},
}

// TypeByName finds a built-in type.
func TypeByName(name QName) (Type, bool) {
	if name.Space == XSSpace {
		for t := range hierarchy {
			if hierarchy[t].name == name.Local {
				return Type(t), true
			}
		}
	}
	return 0, false
}

// TypeNames lists the built-in types as Type.String spells them.
func TypeNames() []string {
	names := make([]string, len(hierarchy))
	for t := range hierarchy {
		names[t] = Type(t).String()
	}
	return names
}

// Name is the type's name in the XML Schema namespace.
func (t Type) Name() QName { return QName{Space: XSSpace, Prefix: "xs", Local: hierarchy[t].name} }

func (t Type) String() string { return "xs:" + hierarchy[t].name }

// DerivesFrom reports whether every value of t is a value of super. A type derives from itself.
func (t Type) DerivesFrom(super Type) bool {
	switch {
	case t == super || super == TypeAny:
		return true
	case t == TypeError:
		return super.IsAtomic() || super == TypeAnySimple
	case super == TypeNumeric:
		return t.IsNumeric()
	}
	for t != super && t != TypeAny {
		t = hierarchy[t].parent
	}
	return t == super
}

// Primitive is the ancestor of an atomic type just below xs:anyAtomicType. Any other type is its own.
func (t Type) Primitive() Type {
	for t.IsAtomic() && t != TypeAnyAtomic && hierarchy[t].parent != TypeAnyAtomic {
		t = hierarchy[t].parent
	}
	return t
}

// IsNumeric reports whether t is xs:numeric or one of the types that it unites.
func (t Type) IsNumeric() bool {
	p := t.Primitive()
	return p == TypeDecimal || p == TypeDouble || p == TypeFloat || p == TypeNumeric
}

// IsAtomic reports whether t is an atomic or union type, and so may be an item type.
func (t Type) IsAtomic() bool { return t <= TypeError }

// IsList reports whether t is xs:NMTOKENS, xs:IDREFS or xs:ENTITIES.
func (t Type) IsList() bool { return t >= TypeNMTOKENS && t <= TypeENTITIES }

// IsCastTarget reports whether values can be cast to t, which then also has a constructor function.
func (t Type) IsCastTarget() bool {
	return t <= TypeENTITIES && t != TypeAnyAtomic && t != TypeNotation
}
