package fn

import (
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/jsonio"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func jsonFunctions() []entry {
	return []entry{
		{"parse-json(string?, [map(*)]) item()?", parseJSON, plain},
		{"json-doc(string?, [map(*)]) item()?", jsonDoc, plain},
		{"json-to-xml(string?, [map(*)]) document-node()?", jsonToXML, impure},
		{"xml-to-json(node()?, [map(*)]) string?", xmlToJSON, plain},
	}
}

// flag reads a boolean entry of the options map that is the second argument.
func flag(args []xdm.Sequence, name string) (bool, error) {
	value, err := option(args, 1, name, "boolean")
	return len(value) > 0 && value[0] == xdm.Boolean(true), err
}

// jsonOptions reads the options for parsing. The first of the policies for duplicates is the default.
func jsonOptions(args []xdm.Sequence, policies ...string) (options jsonio.Options, err error) {
	// There are no extensions of JSON for this option to allow.
	if _, err = flag(args, "liberal"); err != nil {
		return options, err
	}
	if options.Escape, err = flag(args, "escape"); err != nil {
		return options, err
	}
	policy, err := option(args, 1, "duplicates", "string")
	if err != nil {
		return options, err
	}
	if options.Duplicates = policies[0]; policy != nil {
		options.Duplicates = stringOf(policy)
	}
	if !slices.Contains(policies, options.Duplicates) {
		return options, xdm.Errorf("FOJS0005", "the option duplicates must be one of %s, not %s",
			strings.Join(policies, ", "), xdm.Quote(options.Duplicates))
	}
	if options.Fallback, err = jsonFallback(args); options.Fallback != nil && options.Escape {
		err = xdm.Errorf("FOJS0005", "the options escape and fallback exclude each other")
	}
	return options, err
}

func jsonFallback(args []xdm.Sequence) (func(string) (string, error), error) {
	given, err := option(args, 1, "fallback", "function(*)")
	if given == nil {
		return nil, err
	}
	fallback := given[0].(xdm.Function)
	if len(fallback.Signature().Params) != 1 {
		return nil, xdm.Errorf("XPTY0004", "the option fallback must be a function of one argument")
	}
	return func(escape string) (string, error) {
		result, err := fallback.Call([]xdm.Sequence{{xdm.String(escape)}})
		if err == nil {
			result, err = convert(result, xdm.SequenceType{Item: xdm.TypeString}, "the result of the fallback function")
		}
		return stringOf(result), err
	}, nil
}

// jsonArgument names, in errors, a text that comes from no file.
const jsonArgument = "the text to parse"

func (c *Context) jsonReader(text, name string) *jsonio.Reader {
	return jsonio.NewReader(strings.NewReader(text), name, c.Limits.DocumentDepth)
}

func parseJSON(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	options, err := jsonOptions(args, "use-first", "use-last", "reject")
	if err != nil || len(args[0]) == 0 {
		return nil, err
	}
	return jsonio.Item(c.jsonReader(stringOf(args[0]), jsonArgument), options)
}

func jsonDoc(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	options, err := jsonOptions(args, "use-first", "use-last", "reject")
	if err != nil || len(args[0]) == 0 {
		return nil, err
	}
	text, err := c.readText(stringOf(args[0]), "")
	if err != nil {
		return nil, err
	}
	return jsonio.Item(c.jsonReader(text, stringOf(args[0])), options)
}

func jsonToXML(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	options, err := jsonOptions(args, "retain", "use-first", "reject")
	if err != nil {
		return nil, err
	}
	switch validate, err := flag(args, "validate"); {
	case validate:
		return nil, xdm.Errorf("FOJS0004", "schema validation is not supported").WithHint("leave out the option validate")
	case err != nil || len(args[0]) == 0:
		return nil, err
	}
	var b xdm.Builder
	b.StartDocument()
	if err := jsonio.Events(c.jsonReader(stringOf(args[0]), jsonArgument), options, &b); err != nil {
		return nil, err
	}
	document := b.Finish()
	document.Tree().URI, document.Tree().Constructed = c.Static.BaseURI, true
	return single(document)
}

func xmlToJSON(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	indent, err := flag(args, "indent")
	if err != nil || len(args[0]) == 0 {
		return nil, err
	}
	text, err := jsonio.FromXML(nodeOf(args[0]), indent)
	return singleOrError(xdm.String(text), err)
}
