// Package cast converts atomic values from one type to another, and reads their lexical forms.
package cast

import (
	"math"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// To casts a value to an atomic or union type. The static context, which may be nil, resolves the prefix of a QName.
func To(value xdm.Atomic, target xdm.Type, static *xdm.Static) (xdm.Atomic, error) {
	if source := value.Type(); source == target || target == xdm.TypeNumeric && source.IsNumeric() {
		return value, nil
	}
	switch primitive := target.Primitive(); {
	case target == xdm.TypeUntypedAtomic:
		return xdm.Untyped(value.String()), nil
	case target == xdm.TypeNumeric:
		if number, err := To(value, xdm.TypeDouble, static); err == nil {
			return number, nil
		}
		fallthrough
	case target == xdm.TypeError:
		return nil, invalid(value.String(), target)
	case primitive == xdm.TypeString:
		return parseString(value.String(), target)
	}
	switch v := xdm.Base(value).(type) {
	case xdm.String, xdm.Untyped:
		return parse(v.String(), target, static)
	default:
		return convert(v, target)
	}
}

// ToSequence is To for any target of a cast expression, which may be a list type.
func ToSequence(value xdm.Atomic, target xdm.Type, static *xdm.Static) (xdm.Sequence, error) {
	if !target.IsList() {
		result, err := To(value, target, static)
		if err != nil {
			return nil, err
		}
		return xdm.Sequence{result}, nil
	}
	if source := value.Type(); source != xdm.TypeUntypedAtomic && !source.DerivesFrom(xdm.TypeString) {
		return nil, impossible(value, target)
	}
	var items xdm.Sequence
	for _, token := range xdm.Fields(value.String()) {
		item, err := parseString(token, memberType(target))
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	if items == nil {
		return nil, invalid(value.String(), target)
	}
	return items, nil
}

// ResultType is the result type of the constructor function of a type.
func ResultType(target xdm.Type) xdm.SequenceType {
	if target.IsList() {
		return xdm.SequenceType{Item: memberType(target), Occurs: xdm.ZeroOrMore}
	}
	return xdm.SequenceType{Item: target, Occurs: xdm.ZeroOrOne}
}

func memberType(list xdm.Type) xdm.Type {
	switch list {
	case xdm.TypeIDREFS:
		return xdm.TypeIDREF
	case xdm.TypeENTITIES:
		return xdm.TypeENTITY
	default:
		return xdm.TypeNMTOKEN
	}
}

// Promote applies the function conversion rules to one value: it casts an untyped value, and promotes a number or
// a URI. A value that they do not convert comes back as it is, so the caller still checks the type.
func Promote(value xdm.Atomic, expected xdm.Type) (xdm.Atomic, error) {
	switch source := value.Type(); {
	case source == expected || expected == xdm.TypeAnyAtomic:
		return value, nil
	case source == xdm.TypeUntypedAtomic && (expected == xdm.TypeQName || expected == xdm.TypeNotation):
		return nil, xdm.Errorf("XPTY0117", "%s cannot stand for an %s", xdm.DescribeItem(value), expected)
	case source == xdm.TypeUntypedAtomic,
		source == xdm.TypeAnyURI && expected == xdm.TypeString,
		expected == xdm.TypeDouble && source.IsNumeric(),
		expected == xdm.TypeFloat && source.DerivesFrom(xdm.TypeDecimal):
		return To(value, expected, nil)
	}
	return value, nil
}

// convert casts between two types of which neither is textual.
func convert(value xdm.Atomic, target xdm.Type) (xdm.Atomic, error) {
	switch v := value.(type) {
	case xdm.Boolean:
		if target.IsNumeric() && bool(v) {
			return convertNumber(xdm.Integer(1), target)
		} else if target.IsNumeric() {
			return convertNumber(xdm.Integer(0), target)
		}
	case xdm.Integer, xdm.BigInteger, xdm.Decimal, xdm.Double, xdm.Float:
		if target == xdm.TypeBoolean {
			return xdm.Boolean(xdm.Sign(v) != 0), nil
		} else if target.IsNumeric() {
			return convertNumber(v, target)
		}
	case xdm.Duration:
		if target.DerivesFrom(xdm.TypeDuration) {
			return convertDuration(v, target), nil
		}
	case xdm.DateTime:
		if canConvertDate(v.Kind.Primitive(), target) {
			return checkStamp(v.As(target))
		}
	case xdm.HexBinary:
		if target == xdm.TypeBase64Binary {
			return xdm.Base64Binary(v), nil
		}
	case xdm.Base64Binary:
		if target == xdm.TypeHexBinary {
			return xdm.HexBinary(v), nil
		}
	}
	return nil, impossible(value, target)
}

func convertNumber(number xdm.Atomic, target xdm.Type) (xdm.Atomic, error) {
	switch source := number.Type(); {
	case target == xdm.TypeDouble:
		return xdm.Double(xdm.Float64(number)), nil
	case target == xdm.TypeFloat:
		return xdm.Float(xdm.Float32(number)), nil
	case source == xdm.TypeDouble || source == xdm.TypeFloat:
		f := xdm.Float64(number)
		if math.IsNaN(f) || math.IsInf(f, 0) {
			return nil, xdm.Errorf("FOCA0002", "%s cannot be cast to %s", number, target)
		}
		if target != xdm.TypeDecimal && math.Abs(f) < 1<<63 {
			return restrictInteger(xdm.Integer(f), target)
		}
	case source == xdm.TypeInteger && target != xdm.TypeDecimal:
		return restrictInteger(number, target)
	}
	if target == xdm.TypeDecimal {
		return xdm.Decimal{Number: xdm.Exact(number)}, nil
	}
	return restrictInteger(xdm.NewInteger(xdm.Exact(number).Whole()), target)
}

func convertDuration(d xdm.Duration, target xdm.Type) xdm.Duration {
	d.Kind = target
	if target == xdm.TypeYearMonthDuration {
		d.Seconds, d.Nanos = 0, 0
	}
	if target == xdm.TypeDayTimeDuration {
		d.Months = 0
	}
	return d
}

func canConvertDate(source, target xdm.Type) bool {
	isDate := target >= xdm.TypeDateTime && target <= xdm.TypeGMonth
	return isDate && (source == xdm.TypeDateTime || source == xdm.TypeDate && target != xdm.TypeTime)
}

func checkStamp(v xdm.DateTime) (xdm.Atomic, error) {
	if v.Kind == xdm.TypeDateTimeStamp && !v.HasZone {
		return nil, invalid(v.String(), v.Kind).WithHint("it needs a time zone")
	}
	return v, nil
}

func invalid(text string, target xdm.Type) *xdm.Error {
	return xdm.Errorf("FORG0001", "%s is not a valid %s", xdm.Quote(text), target).WithHint(formHint(text, target))
}

// formHint shows how to write the types that are often misspelled.
func formHint(text string, target xdm.Type) string {
	if text == "" {
		return `leave empty values out, as in $values[. != ""]`
	}
	switch target {
	case xdm.TypeDate:
		return "a date is written 2020-01-31"
	case xdm.TypeDateTime:
		return "a dateTime is written 2020-01-31T13:05:00"
	case xdm.TypeTime:
		return "a time is written 13:05:00"
	case xdm.TypeDuration, xdm.TypeDayTimeDuration:
		return "two days and three hours are written P2DT3H"
	case xdm.TypeYearMonthDuration:
		return "a year and six months are written P1Y6M"
	case xdm.TypeBoolean:
		return "a boolean is written true, false, 1 or 0"
	default:
		return ""
	}
}

func impossible(value xdm.Atomic, target xdm.Type) error {
	return xdm.Errorf("XPTY0004", "%s cannot be cast to %s", xdm.DescribeItem(value), target)
}
