package fn

import "github.com/xylem-mediator/xylem/internal/xdm"

func booleanFunctions() []entry {
	return []entry{
		{"true() boolean", constant(xdm.Boolean(true)), plain},
		{"false() boolean", constant(xdm.Boolean(false)), plain},
		{"boolean(item()*) boolean", truthIs(true), plain},
		{"not(item()*) boolean", truthIs(false), plain},
	}
}

func truthIs(wanted bool) implementation {
	return func(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
		truth, err := xdm.EffectiveBoolean(args[0])
		if err != nil {
			return nil, err
		}
		return booleanResult(truth == wanted)
	}
}
