package infer

import (
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// keptText is how much of a text is looked at. A longer one is a string.
const keptText = 96

// exampleRunes is the length at which an example is cut.
const exampleRunes = 40

// Values sums up the texts of an element or an attribute.
type Values struct {
	shape.Value
	// settled is set once the type is string, which no further text changes.
	seen, settled bool
}

// Add takes a text. It does not keep it.
func (v *Values) Add(text string) {
	if !v.settled {
		v.add(text[:min(len(text), keptText)], len(text) <= keptText)
	}
}

// add takes a text, or its beginning.
func (v *Values) add(text string, whole bool) {
	trimmed := xdm.TrimSpace(text)
	if trimmed == "" && whole {
		v.OrEmpty = true
		return
	}
	valueType := ""
	if whole {
		valueType = shape.TypeOf(trimmed)
	}
	if trimmed != text && !shape.Numeric(valueType) && valueType != "boolean" {
		// Validators disagree on space around a date.
		valueType = ""
	}
	if v.seen {
		valueType = shape.CommonType(v.Type, valueType)
	} else {
		v.Example = example(trimmed)
	}
	v.Type, v.seen, v.settled = valueType, true, valueType == ""
}

// Summary allows each text that was added.
func (v *Values) Summary() shape.Value {
	value := v.Value
	value.OrEmpty = value.OrEmpty && value.Type != ""
	return value
}

func example(text string) string {
	text = strings.Join(strings.Fields(strings.ToValidUTF8(text, "")), " ")
	if utf8.RuneCountInString(text) > exampleRunes {
		return string([]rune(text)[:exampleRunes-3]) + "..."
	}
	return strings.Clone(text)
}

func trimLeadingSpace(text string) string {
	for text != "" && xdm.IsSpace(rune(text[0])) {
		text = text[1:]
	}
	return text
}
