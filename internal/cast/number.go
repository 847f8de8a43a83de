package cast

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/decimal"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Double casts text to xs:double. It allocates only to report an error.
func Double(text string) (float64, error) {
	f, ok := ParseDouble(text)
	if !ok {
		return 0, invalid(text, xdm.TypeDouble)
	}
	return f, nil
}

// ParseDouble is Double for a caller that needs no message.
func ParseDouble(text string) (float64, bool) { return parseFloat(xdm.TrimSpace(text), 64) }

func parseFloat(text string, bits int) (float64, bool) {
	switch text {
	case "INF", "+INF":
		return math.Inf(1), true
	case "-INF":
		return math.Inf(-1), true
	case "NaN":
		return math.NaN(), true
	}
	// Go also reads hexadecimal forms, underscores and words.
	for _, c := range []byte(text) {
		if !isDigit(c) && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	f, err := strconv.ParseFloat(text, bits)
	return f, err == nil || errors.Is(err, strconv.ErrRange)
}

func parseNumber(text string, target xdm.Type) (xdm.Atomic, error) {
	switch target {
	case xdm.TypeDouble:
		if f, ok := parseFloat(text, 64); ok {
			return xdm.Double(f), nil
		}
	case xdm.TypeFloat:
		if f, ok := parseFloat(text, 32); ok {
			return xdm.Float(f), nil
		}
	case xdm.TypeDecimal:
		whole, fraction, _ := strings.Cut(unsigned(text), ".")
		if len(whole)+len(fraction) > 0 && allDigits(whole) && allDigits(fraction) {
			return xdm.Decimal{Number: decimal.Parse(text)}, nil
		}
	default:
		if digits := unsigned(text); digits != "" && allDigits(digits) {
			return restrictInteger(xdm.ParseNumber(text), target)
		}
	}
	return nil, invalid(text, target)
}

func unsigned(text string) string {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[1:]
	}
	return text
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func countDigits(text string) int {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}

func allDigits(text string) bool { return countDigits(text) == len(text) }

// integerRanges clamps the open ends to 64 bits, as xdm.Int64 does with the values.
var integerRanges = [...]struct{ least, most int64 }{
	xdm.TypeNonPositiveInteger: {math.MinInt64, 0},
	xdm.TypeNegativeInteger:    {math.MinInt64, -1},
	xdm.TypeLong:               {math.MinInt64, math.MaxInt64},
	xdm.TypeInt:                {math.MinInt32, math.MaxInt32},
	xdm.TypeShort:              {math.MinInt16, math.MaxInt16},
	xdm.TypeByte:               {math.MinInt8, math.MaxInt8},
	xdm.TypeNonNegativeInteger: {0, math.MaxInt64},
	xdm.TypeUnsignedLong:       {0, math.MaxInt64},
	xdm.TypeUnsignedInt:        {0, math.MaxUint32},
	xdm.TypeUnsignedShort:      {0, math.MaxUint16},
	xdm.TypeUnsignedByte:       {0, math.MaxUint8},
	xdm.TypePositiveInteger:    {1, math.MaxInt64},
}

// restrictInteger gives an integer the target type, if it is in that type's range.
func restrictInteger(integer xdm.Atomic, target xdm.Type) (xdm.Atomic, error) {
	if target == xdm.TypeInteger {
		return integer, nil
	}
	n, bounds := xdm.Int64(integer), integerRanges[target]
	_, isBig := integer.(xdm.BigInteger)
	if n < bounds.least || n > bounds.most ||
		isBig && (target == xdm.TypeLong || target == xdm.TypeUnsignedLong && !xdm.BigInt(integer).IsUint64()) {
		return nil, xdm.Errorf("FORG0001", "%s is outside the range of %s", integer, target)
	}
	return xdm.Derived{Kind: target, Value: integer}, nil
}
