package selector

import (
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// function is a built-in. One whose only argument is optional takes the context node in its place.
type function struct {
	least, most int
	result      kind
	wantsNodes  bool
	call        func(at focus, args []value) value
}

const functionNames = "concat, contains, count, ends-with, last, local-name, normalize-space, not, number, " +
	"position, starts-with, string, string-length, substring-after and substring-before"

func lookupFunction(name string) (function, bool) {
	switch name {
	case "position":
		return function{result: numberKind, call: func(at focus, _ []value) value { return numberValue(float64(at.position)) }}, true
	case "last":
		return function{result: numberKind, call: func(at focus, _ []value) value { return numberValue(float64(at.size)) }}, true
	case "count":
		return function{1, 1, numberKind, true, func(_ focus, args []value) value { return numberValue(float64(len(args[0].nodes))) }}, true
	case "not":
		return function{1, 1, booleanKind, false, func(_ focus, args []value) value { return booleanValue(!args[0].truth()) }}, true
	case "number":
		return function{0, 1, numberKind, false, func(_ focus, args []value) value { return numberValue(args[0].number()) }}, true
	case "local-name":
		return function{0, 1, stringKind, true, localName}, true
	case "concat":
		return function{2, 64, stringKind, false, concat}, true
	}
	return lookupStringFunction(name)
}

func lookupStringFunction(name string) (function, bool) {
	switch name {
	case "string":
		return ofString(stringKind, stringValue), true
	case "string-length":
		return ofString(numberKind, func(s string) value { return numberValue(float64(utf8.RuneCountInString(s))) }), true
	case "normalize-space":
		return ofString(stringKind, func(s string) value { return stringValue(xdm.CollapseSpace(s)) }), true
	case "contains":
		return ofStrings(booleanKind, func(s, part string) value { return booleanValue(strings.Contains(s, part)) }), true
	case "starts-with":
		return ofStrings(booleanKind, func(s, part string) value { return booleanValue(strings.HasPrefix(s, part)) }), true
	case "ends-with":
		return ofStrings(booleanKind, func(s, part string) value { return booleanValue(strings.HasSuffix(s, part)) }), true
	case "substring-before":
		return ofStrings(stringKind, func(s, mark string) value { return stringValue(s[:max(strings.Index(s, mark), 0)]) }), true
	case "substring-after":
		return ofStrings(stringKind, func(s, mark string) value {
			_, after, _ := strings.Cut(s, mark)
			return stringValue(after)
		}), true
	}
	return function{}, false
}

func ofString(result kind, call func(string) value) function {
	return function{0, 1, result, false, func(_ focus, args []value) value { return call(args[0].string()) }}
}

func ofStrings(result kind, call func(a, b string) value) function {
	return function{2, 2, result, false, func(_ focus, args []value) value { return call(args[0].string(), args[1].string()) }}
}

func localName(_ focus, args []value) value {
	if len(args[0].nodes) == 0 {
		return stringValue("")
	}
	return stringValue(args[0].nodes[0].QName().Local)
}

func concat(_ focus, args []value) value {
	var joined strings.Builder
	for _, arg := range args {
		joined.WriteString(arg.string())
	}
	return stringValue(joined.String())
}

func (f function) apply(args []expr) expr {
	if len(args) == 0 && f.most == 1 {
		args = []expr{contextNode()}
	}
	return expr{f.result, func(at focus) value {
		values := make([]value, len(args))
		for i, arg := range args {
			values[i] = arg.eval(at)
		}
		return f.call(at, values)
	}}
}
