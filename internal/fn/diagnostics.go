package fn

import (
	"strings"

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
	shown := make([]string, len(args[0]))
	for i, item := range args[0] {
		shown[i] = xdm.DescribeItem(item)
	}
	message := strings.Join(shown, ", ")
	if len(shown) != 1 {
		message = "(" + message + ")"
	}
	if len(args) > 1 {
		message = strings.TrimRight(stringOf(args[1]), ": ") + ": " + message
	}
	c.Host.Trace(message)
	return args[0], nil
}
