package xdm

import "math"

// Key stands for an atomic value in a Go map.
type Key struct {
	text   string
	number int64
	// family tells apart values that cannot be equal; nanos is the fraction of a second.
	nanos  int32
	family Type
	zoned  bool
}

// TextKey is the key of a string, an untyped value or a URI.
func TextKey(text string) Key { return Key{family: TypeString, text: text} }

// KeyOf gives two values the same Key exactly if they are the same key of a map (op:same-key).
func KeyOf(value Atomic) Key {
	switch v := Base(value).(type) {
	case String, Untyped, AnyURI:
		return TextKey(v.String())
	case Integer:
		return Key{family: TypeInteger, number: int64(v)}
	case Double, Float:
		return floatKey(Float64(v))
	case BigInteger, Decimal:
		return exactKey(v)
	case DateTime:
		instant := v.Instant(0)
		return Key{family: v.Kind.Primitive(), number: instant.Unix(), nanos: int32(instant.Nanosecond()), zoned: v.HasZone}
	case Duration:
		return Key{family: TypeDuration, number: v.Seconds, nanos: v.Nanos, text: durationPart(v.Months, "M")}
	case QName:
		return Key{family: TypeQName, text: v.Local + " " + v.Space}
	default:
		return Key{family: v.Type(), text: v.String()}
	}
}

func floatKey(f float64) Key {
	switch {
	case f >= -(1<<63) && f < 1<<63 && f == math.Trunc(f):
		return Key{family: TypeInteger, number: int64(f)}
	case math.IsNaN(f):
		f = math.NaN()
	}
	return Key{family: TypeDouble, number: int64(math.Float64bits(f))}
}

func exactKey(number Atomic) Key {
	exact := Exact(number)
	if exact.Scale() == 0 && exact.Whole().IsInt64() {
		return Key{family: TypeInteger, number: exact.Whole().Int64()}
	}
	if f := Float64(number); !math.IsInf(f, 0) && Exact(Double(f)).Cmp(exact) == 0 {
		return floatKey(f)
	}
	return Key{family: TypeDecimal, text: number.String()}
}
