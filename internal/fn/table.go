package fn

import (
	"slices"
	"strings"
	"sync"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// entry is a row of a chapter's table.
type entry struct {
	// signature is written as in the standard, without parameter names, "xs:" and "as". Parameters that can be left
	// out are in brackets, and "..." repeats the last one: "substring(string?, double, [double]) string".
	signature string
	call      implementation
	traits    traits
}

type implementation = func(c *Context, args []xdm.Sequence) (xdm.Sequence, error)

type traits uint8

const (
	plain     traits = 0
	usesFocus traits = 1 << iota
	// defaultsToFocus passes the context item for a last argument that is left out.
	defaultsToFocus
	impure
)

func chapters() [][]entry {
	return [][]entry{
		accessorFunctions(),
		diagnosticFunctions(),
		numericFunctions(),
		mathFunctions(),
		stringFunctions(),
		substringFunctions(),
		regexFunctions(),
		uriFunctions(),
		booleanFunctions(),
		durationFunctions(),
		dateFunctions(),
		formattingFunctions(),
		qnameFunctions(),
		nodeFunctions(),
		identifierFunctions(),
		sequenceFunctions(),
		aggregateFunctions(),
		resourceFunctions(),
		serializingFunctions(),
		contextFunctions(),
		higherOrderFunctions(),
		mapFunctions(),
		arrayFunctions(),
		jsonFunctions(),
		serviceFunctions(),
	}
}

var prefixes = [...]xdm.Binding{
	{Prefix: "fn", URI: xdm.FnSpace},
	{Prefix: "math", URI: xdm.MathSpace},
	{Prefix: "map", URI: xdm.MapSpace},
	{Prefix: "array", URI: xdm.ArraySpace},
	{Prefix: "xy", URI: xdm.XylemSpace},
}

// entriesByName is built at the first lookup. A signature is parsed only when its function is asked for.
var entriesByName = sync.OnceValue(func() map[string][]entry {
	index := make(map[string][]entry, 256)
	for _, chapter := range chapters() {
		for i, e := range chapter {
			name, _, _ := strings.Cut(e.signature, "(")
			if others := index[name]; others != nil {
				index[name] = append(others, e)
			} else {
				index[name] = chapter[i : i+1 : i+1]
			}
		}
	}
	return index
})

// entriesOf returns the rows for a name, and the name with its usual prefix.
func entriesOf(name xdm.QName) ([]entry, xdm.QName) {
	for _, binding := range prefixes {
		if binding.URI == name.Space && !strings.Contains(name.Local, ":") {
			name.Prefix = binding.Prefix
			return entriesByName()[strings.TrimPrefix(name.String(), "fn:")], name
		}
	}
	return nil, name
}

// Lookup returns a library function, or nil if there is none of that name and arity.
func Lookup(name xdm.QName, arity int) *Builtin {
	entries, name := entriesOf(name)
	for _, e := range entries {
		declared := parseSignature(e.signature)
		params, ok := declared.paramsFor(arity)
		if !ok {
			continue
		}
		builtin := &Builtin{
			Name: name, Signature: xdm.Signature{Params: params, Result: declared.Result},
			UsesFocus: e.traits&usesFocus != 0, Impure: e.traits&impure != 0, Call: e.call,
		}
		if e.traits&defaultsToFocus != 0 && arity < len(declared.Params) {
			builtin.UsesFocus, builtin.Call = true, withFocus(e.call, declared.Params[arity])
		}
		return builtin
	}
	return nil
}

// Names lists the library's functions in order, as "count" or "map:get".
func Names() []string {
	var names []string
	for name := range entriesByName() {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

// withFocus adds the context item to the arguments, converted to the type of the last parameter.
func withFocus(call implementation, param xdm.SequenceType) implementation {
	return func(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
		if c.Item == nil {
			return nil, noFocus()
		}
		arg := xdm.Sequence{c.Item}
		if param.Item == xdm.TypeString {
			text, err := xdm.StringValue(c.Item)
			if err != nil {
				return nil, err
			}
			arg[0] = xdm.String(text)
		}
		arg, err := convert(arg, param, "the context item")
		if err != nil {
			return nil, err
		}
		return call(c, append(slices.Clip(args), arg))
	}
}

func noFocus() error { return xdm.Errorf("XPDY0002", "there is no context item here") }
