package fn

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func diagnosticFunctions() []entry {
	return []entry{
		{"error([QName?], [string], [item()*]) error", raise, impure},
		{"trace(item()*, [string]) item()*", trace, impure},
	}
}

func raise(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	err := xdm.Errorf("FOER0000", "the query called error()")
	if len(args) > 0 && len(args[0]) > 0 {
		err.Code = args[0][0].(xdm.QName)
	}
	if len(args) > 1 {
		err.Message = stringOf(args[1])
	}
	if len(args) > 2 {
		err.Value = args[2]
	}
	return nil, err
}

func trace(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	separator := ", "
	message, err := serialize.String(args[0], serialize.Parameters{Method: "adaptive", ItemSeparator: &separator})
	if err != nil {
		message = xdm.Describe(args[0])
	} else if len(args[0]) != 1 {
		message = "(" + message + ")"
	}
	if len(args) > 1 {
		message = strings.TrimRight(stringOf(args[1]), ": ") + ": " + message
	}
	c.Host.Trace(message)
	return args[0], nil
}
