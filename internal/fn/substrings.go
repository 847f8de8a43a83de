package fn

import (
	"github.com/xylem-mediator/xylem/internal/collation"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func substringFunctions() []entry {
	return []entry{
		{"contains(string?, string?, [string]) boolean", searching(contains), plain},
		{"starts-with(string?, string?, [string]) boolean", searching(startsWith), plain},
		{"ends-with(string?, string?, [string]) boolean", searching(endsWith), plain},
		{"substring-before(string?, string?, [string]) string", searching(substringBefore), plain},
		{"substring-after(string?, string?, [string]) string", searching(substringAfter), plain},
	}
}

func searching(search func(order *collation.Collation, text, part string) (xdm.Sequence, error)) implementation {
	return func(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
		order, err := c.collation(args, 2)
		if err != nil {
			return nil, err
		}
		if !order.CanSearch() {
			return nil, xdm.Errorf("FOCH0004", "a numeric collation cannot match part of a string")
		}
		return search(order, stringOf(args[0]), stringOf(args[1]))
	}
}

func contains(order *collation.Collation, text, part string) (xdm.Sequence, error) {
	start, _ := order.Find(text, part)
	return booleanResult(start >= 0)
}

func startsWith(order *collation.Collation, text, part string) (xdm.Sequence, error) {
	return booleanResult(order.HasPrefix(text, part))
}

func endsWith(order *collation.Collation, text, part string) (xdm.Sequence, error) {
	return booleanResult(order.HasSuffix(text, part))
}

func substringBefore(order *collation.Collation, text, part string) (xdm.Sequence, error) {
	start, _ := order.Find(text, part)
	return stringResult(text[:max(start, 0)])
}

func substringAfter(order *collation.Collation, text, part string) (xdm.Sequence, error) {
	if _, end := order.Find(text, part); end >= 0 {
		return stringResult(text[end:])
	}
	return stringResult("")
}
