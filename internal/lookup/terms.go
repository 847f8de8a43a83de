package lookup

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Reaches reports whether a query's path leads to the nodes at a known path, such as "/Set/Record/@id".
// It goes by local names.
func Reaches(steps projection.Path, known string) bool {
	return reaches(steps, strings.Split(known, "/")[1:])
}

func reaches(steps projection.Path, names []string) bool {
	if len(steps) == 0 || len(names) == 0 {
		return len(steps) == len(names)
	}
	step := steps[0]
	local, attribute := strings.CutPrefix(names[0], "@")
	if step.Attribute == attribute && (!step.Name.HasLocal || step.Name.Local == local) && reaches(steps[1:], names[1:]) {
		return true
	}
	return step.Descendant && reaches(steps, names[1:])
}

// Value is one value that a path is compared with.
type Value struct {
	Text string
	// Number is set if the comparison is of numbers; it is NaN for text that is none.
	Number *float64
	// Pending marks the stand-in for a parameter while a query is planned. Text names it.
	Pending bool
	// Unusable marks a type, such as xs:date, that makes the comparison one of neither text nor numbers.
	Unusable bool
	// Date marks an xs:date, which is Unusable save where dates are searched.
	Date bool
}

// Plain is the value as it is sent: a whole number has neither point nor exponent.
func (v Value) Plain() string {
	if n := v.Number; n != nil && *n == math.Trunc(*n) && math.Abs(*n) < 1<<53 {
		return strconv.FormatInt(int64(*n), 10)
	}
	return v.Text
}

// IsPending reports whether a text is that of a Pending value.
func IsPending(text string) bool {
	number, ok := strings.CutPrefix(text, "{$")
	return ok && strings.TrimLeft(number, "0123456789") == "}"
}

// Arguments are the values of a statement's parameters, if they are Known.
type Arguments struct {
	Values []xdm.Sequence
	Known  bool
}

// Of lists the values of a Constant or a Param. With numeric set, all are compared as numbers.
func (a Arguments) Of(term wrappers.Term, numeric bool) []Value {
	var values []Value
	switch term := term.(type) {
	case wrappers.Constant:
		for _, atom := range term {
			values = append(values, valueOf(atom, numeric))
		}
	case wrappers.Param:
		if !a.Known {
			return []Value{{Text: fmt.Sprintf("{$%d}", term.Index+1), Pending: true}}
		}
		for _, item := range a.Values[term.Index] {
			values = append(values, valueOf(item, numeric))
		}
	default:
		return []Value{{Unusable: true}}
	}
	return values
}

func valueOf(item xdm.Item, numeric bool) Value {
	atom, ok := item.(xdm.Atomic)
	if !ok {
		return Value{Unusable: true}
	}
	value := Value{Text: atom.String()}
	switch kind := atom.Type(); {
	case numeric || kind.IsNumeric():
		number, valid := cast.ParseDouble(value.Text)
		if !valid {
			number = math.NaN()
		}
		value.Number = &number
	case kind != xdm.TypeUntypedAtomic && kind != xdm.TypeAnyURI && kind.Primitive() != xdm.TypeString:
		value.Unusable, value.Date = true, kind == xdm.TypeDate
	}
	return value
}
