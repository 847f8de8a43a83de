package shape

import (
	"slices"
	"strings"
	"time"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Value describes the text of an element or an attribute. The zero value is any text.
type Value struct {
	// Type is the local name of a built-in type of XML Schema, such as "integer"; "" is "string".
	Type string
	// OrEmpty allows the empty text as well.
	OrEmpty bool
	// Choices lists the allowed values, if only those are.
	Choices []string
	// Example is a value from the samples.
	Example string
	// Column names the column of a table that the value comes from, if any.
	Column string
}

// TypeName is Type with the default spelled out.
func (v Value) TypeName() string {
	if v.Type == "" {
		return "string"
	}
	return v.Type
}

// AnyText reports whether v allows every text.
func (v Value) AnyText() bool { return v.TypeName() == "string" && len(v.Choices) == 0 }

// Union returns a value that allows what v or other allows.
func (v Value) Union(other Value) Value {
	union := Value{
		Type: CommonType(v.Type, other.Type), OrEmpty: v.OrEmpty || other.OrEmpty, Example: v.Example,
	}
	if len(v.Choices) > 0 && len(other.Choices) > 0 && v.Type == other.Type {
		union.Choices = appendNew(slices.Clone(v.Choices), other.Choices...)
	}
	if v.Example == "" {
		union.Example = other.Example
	}
	if v.Column != "" && other.Column != "" {
		union.Column = v.Column
	}
	return union
}

func appendNew[T comparable](list []T, more ...T) []T {
	for _, member := range more {
		if !slices.Contains(list, member) {
			list = append(list, member)
		}
	}
	return list
}

// CommonType returns the narrowest type that allows the texts of both.
func CommonType(a, b string) string {
	switch {
	case a == b:
		return a
	case !Numeric(a) || !Numeric(b):
		return ""
	}
	return [...]string{"integer", "decimal", "double"}[max(numericRank(a), numericRank(b))]
}

// Numeric reports whether a built-in type is a number.
func Numeric(valueType string) bool { return numericRank(valueType) >= 0 }

func numericRank(valueType string) int {
	switch valueType {
	case "integer", "long", "int", "short", "byte", "nonNegativeInteger", "positiveInteger", "nonPositiveInteger",
		"negativeInteger", "unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte":
		return 0
	case "decimal":
		return 1
	case "float", "double":
		return 2
	}
	return -1
}

// TypeOf returns the narrowest type for a text: integer, decimal, double, boolean, date, dateTime, time, or "".
// A number that would not be written that way, such as 007 or +1, is a code and so a string.
func TypeOf(text string) string {
	switch {
	case text == "true" || text == "false":
		return "boolean"
	case len(text) >= 10 && text[4] == '-' && text[7] == '-' && text[0] != '-':
		return dateType(text)
	case len(text) >= 8 && text[2] == ':' && isTime(text):
		return "time"
	}
	return numberType(text)
}

// exactDigits is the most digits that every validator must take in an integer or a decimal.
const exactDigits = 18

func numberType(text string) string {
	whole, rest := cutDigits(strings.TrimPrefix(text, "-"))
	switch {
	case whole == "" || len(whole) > 1 && whole[0] == '0':
		return ""
	case rest == "" && len(whole) <= exactDigits:
		return "integer"
	case rest == "":
		return ""
	}
	if rest[0] == '.' {
		var fraction string
		if fraction, rest = cutDigits(rest[1:]); fraction == "" {
			return ""
		}
		if rest == "" && len(whole)+len(fraction) <= exactDigits {
			return "decimal"
		}
	}
	if rest == "" || isExponent(rest) {
		return "double"
	}
	return ""
}

func isExponent(text string) bool {
	if len(text) < 2 || text[0] != 'e' && text[0] != 'E' {
		return false
	}
	if text[1] == '-' || text[1] == '+' {
		text = text[1:]
	}
	digits, rest := cutDigits(text[1:])
	return digits != "" && len(digits) <= 3 && rest == ""
}

func cutDigits(text string) (digits, rest string) {
	i := 0
	for i < len(text) && text[i]-'0' <= 9 {
		i++
	}
	return text[:i], text[i:]
}

func dateType(text string) string {
	day, err := time.Parse(time.DateOnly, text[:10])
	switch rest := text[10:]; {
	case err != nil || day.Year() == 0:
		return ""
	case isZone(rest):
		return "date"
	case rest[0] == 'T' && isTime(rest[1:]):
		return "dateTime"
	}
	return ""
}

func isTime(text string) bool {
	if len(text) < 8 || !isClock(text[:5], "23:59") || text[5] != ':' || !isTwoDigits(text[6:8], "59") {
		return false
	}
	rest := text[8:]
	if after, ok := strings.CutPrefix(rest, "."); ok {
		var fraction string
		if fraction, rest = cutDigits(after); fraction == "" || len(fraction) > 9 {
			return false
		}
	}
	return isZone(rest)
}

func isZone(text string) bool {
	return text == "" || text == "Z" || len(text) == 6 && (text[0] == '+' || text[0] == '-') && isClock(text[1:], "14:00")
}

// isClock reports whether five bytes are hh:mm, and no later than latest.
func isClock(text, latest string) bool {
	return text[2] == ':' && isTwoDigits(text[:2], "23") && isTwoDigits(text[3:], "59") && text <= latest
}

func isTwoDigits(text, most string) bool {
	_, rest := cutDigits(text)
	return rest == "" && text <= most
}

// ValueOfType returns the value that allows the texts of an atomic type, in the types of XML Schema 1.0.
func ValueOfType(t xdm.Type) Value {
	switch name := t.Name().Local; name {
	case "string", "anyAtomicType", "untypedAtomic", "anySimpleType", "anyType", "untyped", "error",
		"ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "QName", "NOTATION", "anyURI":
		return Value{}
	case "numeric":
		return Value{Type: "double"}
	case "dayTimeDuration", "yearMonthDuration":
		return Value{Type: "duration"}
	case "dateTimeStamp":
		return Value{Type: "dateTime"}
	default:
		return Value{Type: name}
	}
}
