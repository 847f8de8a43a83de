package selector

import (
	"math"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

type kind uint8

const (
	nodesKind kind = iota
	stringKind
	numberKind
	booleanKind
)

// value is one of XPath 1.0's four types. A boolean is held as the number 0 or 1.
type value struct {
	kind  kind
	nodes []*xdm.Node
	text  string
	num   float64
}

// focus is the context of an expression.
type focus struct {
	node           *xdm.Node
	position, size int
}

// expr is a compiled expression. Its type is known before it runs.
type expr struct {
	kind kind
	eval func(focus) value
}

func stringValue(text string) value { return value{kind: stringKind, text: text} }

func numberValue(num float64) value { return value{kind: numberKind, num: num} }

func booleanValue(truth bool) value {
	if truth {
		return value{kind: booleanKind, num: 1}
	}
	return value{kind: booleanKind}
}

func constant(v value) expr { return expr{v.kind, func(focus) value { return v }} }

func (v value) truth() bool {
	return len(v.nodes) > 0 || v.text != "" || (v.num != 0 && !math.IsNaN(v.num))
}

func (v value) string() string {
	switch {
	case v.kind == numberKind:
		return strconv.FormatFloat(v.num, 'f', -1, 64)
	case v.kind == booleanKind:
		return strconv.FormatBool(v.truth())
	case len(v.nodes) > 0:
		return v.nodes[0].StringValue()
	}
	return v.text
}

func (v value) strings() []string {
	if v.kind != nodesKind {
		return []string{v.string()}
	}
	texts := make([]string, len(v.nodes))
	for i, node := range v.nodes {
		texts[i] = node.StringValue()
	}
	return texts
}

func (v value) number() float64 {
	if v.kind == numberKind || v.kind == booleanKind {
		return v.num
	}
	return parseNumber(v.string())
}

func parseNumber(text string) float64 {
	text = xdm.TrimSpace(text)
	num, err := strconv.ParseFloat(text, 64)
	if err != nil || strings.Trim(text, "0123456789+-.eE") != "" {
		return math.NaN()
	}
	return num
}

// compare is true if some item of left stands in the relation op to some item of right.
func compare(op string, left, right value) bool {
	if left.kind == booleanKind || right.kind == booleanKind {
		return (left.truth() == right.truth()) == (op == "=")
	}
	numeric := left.kind == numberKind || right.kind == numberKind
	others := right.strings()
	for _, a := range left.strings() {
		for _, b := range others {
			if numeric && compareNumbers(op, parseNumber(a), parseNumber(b)) || !numeric && (a == b) == (op == "=") {
				return true
			}
		}
	}
	return false
}

func compareNumbers(op string, a, b float64) bool {
	switch op {
	case "=":
		return a == b
	case "!=":
		return a != b
	case "<":
		return a < b
	case "<=":
		return a <= b
	case ">":
		return a > b
	}
	return a >= b
}
