package fn

import (
	"math"

	"github.com/xylem-mediator/xylem/internal/datefmt"
	"github.com/xylem-mediator/xylem/internal/memo"
	"github.com/xylem-mediator/xylem/internal/numfmt"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func formattingFunctions() []entry {
	return []entry{
		{"format-integer(integer?, string, [string?]) string", formatInteger, plain},
		{"format-number(numeric?, string, [string?]) string", formatNumber, plain},
		{"format-dateTime(dateTime?, string) string?", formatDateTime, plain},
		{"format-dateTime(dateTime?, string, string?, string?, string?) string?", formatDateTime, plain},
		{"format-date(date?, string) string?", formatDateTime, plain},
		{"format-date(date?, string, string?, string?, string?) string?", formatDateTime, plain},
		{"format-time(time?, string) string?", formatDateTime, plain},
		{"format-time(time?, string, string?, string?, string?) string?", formatDateTime, plain},
		{"parse-ietf-date(string?) dateTime?", parseIETFDate, plain},
	}
}

func formatInteger(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 {
		return stringResult("")
	}
	text, err := numfmt.Integer(stringOf(args[0]), stringOf(args[1]))
	return singleOrError(xdm.String(text), err)
}

// numberPicture is a picture and the decimal format that it is read with.
type numberPicture struct {
	static       *xdm.Static
	format, text string
}

var (
	numberPictures memo.Cache[numberPicture, *numfmt.Picture]
	datePictures   memo.Cache[string, datefmt.Picture]
)

func formatNumber(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	key := numberPicture{c.Static, optionalString(args, 2, ""), stringOf(args[1])}
	if len(args) > 2 && len(args[2]) > 0 && key.format == "" {
		return nil, xdm.Errorf("FODF1280", "the name of a decimal format cannot be empty")
	}
	picture, err := numberPictures.Get(key, key.parse)
	if err != nil {
		return nil, err
	}
	if len(args[0]) == 0 {
		return stringResult(picture.Format(xdm.Double(math.NaN())))
	}
	return stringResult(picture.Format(atomicOf(args[0])))
}

func (p numberPicture) parse() (*numfmt.Picture, error) {
	name, ok := xdm.ExpandName(p.format, p.static.Namespaces, "")
	properties, declared := p.static.DecimalFormats[name.Expanded()]
	if p.format != "" && (!ok || !declared) {
		return nil, xdm.Errorf("FODF1280", "there is no decimal format %s", xdm.Quote(p.format))
	}
	symbols, err := numfmt.NewSymbols(properties)
	if err != nil {
		return nil, err
	}
	return symbols.ParsePicture(p.text)
}

func formatDateTime(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 {
		return nil, nil
	}
	text := stringOf(args[1])
	picture, err := datePictures.Get(text, func() (datefmt.Picture, error) { return datefmt.ParsePicture(text) })
	if err != nil {
		return nil, err
	}
	locale := datefmt.Locale{Language: optionalString(args, 2, ""), Place: optionalString(args, 4, "")}
	if calendar := optionalString(args, 3, ""); calendar != "" {
		var ok bool
		if locale.Calendar, ok = xdm.ExpandName(calendar, c.Static.Namespaces, ""); !ok {
			return nil, xdm.Errorf("FOFD1340", "%s is not the name of a calendar", xdm.Quote(calendar))
		}
	}
	formatted, err := picture.Format(args[0][0].(xdm.DateTime), locale)
	return singleOrError(xdm.String(formatted), err)
}

func parseIETFDate(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 {
		return nil, nil
	}
	return singleOrError(datefmt.ParseIETF(stringOf(args[0])))
}
