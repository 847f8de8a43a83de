package fn

import (
	"cmp"

	"github.com/xylem-mediator/xylem/internal/collation"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func contextFunctions() []entry {
	return []entry{
		{"position() integer", position, usesFocus},
		{"last() integer", last, usesFocus},
		{"current-dateTime() dateTimeStamp", current(xdm.TypeDateTimeStamp), plain},
		{"current-date() date", current(xdm.TypeDate), plain},
		{"current-time() time", current(xdm.TypeTime), plain},
		{"implicit-timezone() dayTimeDuration", implicitTimezone, plain},
		{"default-collation() string", defaultCollation, plain},
		{"default-language() language", constant(xdm.Derived{Kind: xdm.TypeLanguage, Value: xdm.String("en")}), plain},
		{"static-base-uri() anyURI?", staticBaseURI, plain},
	}
}

func position(c *Context, _ []xdm.Sequence) (xdm.Sequence, error) {
	if c.Item == nil {
		return nil, noFocus()
	}
	return integerResult(c.Position)
}

func last(c *Context, _ []xdm.Sequence) (xdm.Sequence, error) {
	if c.Item == nil {
		return nil, noFocus()
	}
	return integerResult(c.Size)
}

func current(kind xdm.Type) implementation {
	return func(c *Context, _ []xdm.Sequence) (xdm.Sequence, error) { return single(xdm.NewDateTime(kind, c.Now)) }
}

func implicitTimezone(c *Context, _ []xdm.Sequence) (xdm.Sequence, error) {
	return single(zoneDuration(c.Zone()))
}

func defaultCollation(c *Context, _ []xdm.Sequence) (xdm.Sequence, error) {
	return stringResult(cmp.Or(c.Static.Collation, collation.Codepoint))
}

func staticBaseURI(c *Context, _ []xdm.Sequence) (xdm.Sequence, error) {
	return single(optionalURI(c.Static.BaseURI))
}
