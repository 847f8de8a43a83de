// Package operator compares atomic values and does arithmetic on them.
package operator

import (
	"cmp"
	"math"
	"strings"

	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/collation"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Comparison is one of the six relations.
type Comparison uint8

// The relations.
const (
	Eq Comparison = iota
	Ne
	Lt
	Le
	Gt
	Ge
)

// ParseComparison reads an operator such as "lt" or "<". General is set for the latter kind.
func ParseComparison(symbol string) (op Comparison, general, ok bool) {
	for i, spellings := range [...][2]string{{"eq", "="}, {"ne", "!="}, {"lt", "<"}, {"le", "<="}, {"gt", ">"}, {"ge", ">="}} {
		if symbol == spellings[0] || symbol == spellings[1] {
			return Comparison(i), symbol == spellings[1], true
		}
	}
	return 0, false, false
}

// Holds applies a relation to two Go values. It treats NaN as XQuery does.
func Holds[T cmp.Ordered](op Comparison, a, b T) bool {
	switch op {
	case Eq:
		return a == b
	case Ne:
		return a != b
	case Lt:
		return a < b
	case Le:
		return a <= b
	case Gt:
		return a > b
	default:
		return a >= b
	}
}

// Comparer holds what comparisons depend on. The zero value uses code-point order and UTC.
type Comparer struct {
	Collation *collation.Collation
	// Zone is the implicit time zone, in minutes east of UTC.
	Zone int
	// Static resolves the prefix of an untyped value that General compares with a QName. It may be nil.
	Static *xdm.Static
}

// Value is a value comparison, such as "a lt b". An untyped value counts as a string.
func (c Comparer) Value(op Comparison, a, b xdm.Atomic) (bool, error) {
	order, how := c.compare(a, b)
	switch {
	case how == incomparable, how == unordered && op > Ne:
		return false, comparisonError(a, b, how)
	case how == withNaN:
		return op == Ne, nil
	}
	return Holds(op, order, 0), nil
}

// General compares one pair of a general comparison, such as "a < b". An untyped value takes the other's type.
func (c Comparer) General(op Comparison, a, b xdm.Atomic) (bool, error) {
	x, aUntyped := a.(xdm.Untyped)
	y, bUntyped := b.(xdm.Untyped)
	var err error
	switch {
	case aUntyped == bUntyped:
	case aUntyped && xdm.IsNumeric(b):
		f, err := cast.Double(string(x))
		return err == nil && Holds(op, f, xdm.Float64(b)), err
	case bUntyped && xdm.IsNumeric(a):
		f, err := cast.Double(string(y))
		return err == nil && Holds(op, xdm.Float64(a), f), err
	case aUntyped:
		a, err = c.castLike(a, b)
	default:
		b, err = c.castLike(b, a)
	}
	if err != nil {
		return false, err
	}
	return c.Value(op, a, b)
}

func (c Comparer) castLike(untyped, other xdm.Atomic) (xdm.Atomic, error) {
	switch v := xdm.Base(other).(type) {
	case xdm.String:
		return untyped, nil
	case xdm.Duration:
		return cast.To(untyped, v.Kind, nil)
	default:
		return cast.To(untyped, v.Type().Primitive(), c.Static)
	}
}

// Order compares two sort keys. An untyped value counts as a string; NaN equals itself and precedes all else.
func (c Comparer) Order(a, b xdm.Atomic) (int, error) {
	order, how := c.compare(a, b)
	if how == incomparable || how == unordered {
		return 0, comparisonError(a, b, how)
	}
	return order, nil
}

// Equal is "eq", except that values that cannot be compared are unequal.
func (c Comparer) Equal(a, b xdm.Atomic) bool {
	order, how := c.compare(a, b)
	return order == 0 && (how == ordered || how == unordered)
}

// Same is Equal, except that NaN is the same as NaN. Grouping, switch and fn:deep-equal use it.
func (c Comparer) Same(a, b xdm.Atomic) bool {
	order, how := c.compare(a, b)
	return order == 0 && how != incomparable
}

// comparability says what the result of compare means.
type comparability uint8

const (
	incomparable comparability = iota
	// unordered values are only equal or not.
	unordered
	withNaN
	ordered
)

func comparisonError(a, b xdm.Atomic, how comparability) error {
	if how == unordered {
		return xdm.Errorf("XPTY0004", "%s and %s have no order", xdm.DescribeItem(a), xdm.DescribeItem(b))
	}
	err := xdm.Errorf("XPTY0004", "%s cannot be compared with %s", xdm.DescribeItem(a), xdm.DescribeItem(b))
	if isText(a) && xdm.IsNumeric(b) || isText(b) && xdm.IsNumeric(a) {
		return err.WithHint("convert one side with number() or string()")
	}
	return err
}

func isText(value xdm.Atomic) bool {
	switch xdm.Base(value).(type) {
	case xdm.String, xdm.Untyped, xdm.AnyURI:
		return true
	}
	return false
}

func (c Comparer) compare(a, b xdm.Atomic) (int, comparability) {
	switch x := xdm.Base(a).(type) {
	case xdm.String, xdm.Untyped, xdm.AnyURI:
		if isText(b) {
			return c.Collation.Compare(x.String(), b.String()), ordered
		}
	case xdm.Integer, xdm.Double, xdm.Decimal, xdm.Float, xdm.BigInteger:
		return compareNumbers(x, xdm.Base(b))
	case xdm.Boolean:
		if y, ok := b.(xdm.Boolean); ok {
			return strings.Compare(x.String(), y.String()), ordered
		}
	case xdm.DateTime:
		if y, ok := b.(xdm.DateTime); ok && x.Kind.Primitive() == y.Kind.Primitive() {
			return x.Instant(c.Zone).Compare(y.Instant(c.Zone)), orderedIf(x.Kind <= xdm.TypeTime)
		}
	case xdm.Duration:
		if y, ok := b.(xdm.Duration); ok {
			order := cmp.Or(cmp.Compare(x.Months, y.Months), cmp.Compare(x.Seconds, y.Seconds), cmp.Compare(x.Nanos, y.Nanos))
			return order, orderedIf(x.Kind == y.Kind && x.Kind != xdm.TypeDuration)
		}
	case xdm.QName:
		if y, ok := b.(xdm.QName); ok {
			return cmp.Or(cmp.Compare(x.Local, y.Local), cmp.Compare(x.Space, y.Space)), unordered
		}
	case xdm.HexBinary:
		return compareAlike(x, b)
	case xdm.Base64Binary:
		return compareAlike(x, b)
	}
	return 0, incomparable
}

func orderedIf(condition bool) comparability {
	if condition {
		return ordered
	}
	return unordered
}

func compareAlike[T cmp.Ordered](x T, b xdm.Atomic) (int, comparability) {
	if y, ok := b.(T); ok {
		return cmp.Compare(x, y), ordered
	}
	return 0, incomparable
}

func compareNumbers(a, b xdm.Atomic) (int, comparability) {
	var x, y float64
	switch max(rankOf(a), rankOf(b)) {
	case smallInteger:
		return cmp.Compare(a.(xdm.Integer), b.(xdm.Integer)), ordered
	case exact:
		return xdm.Exact(a).Cmp(xdm.Exact(b)), ordered
	case float:
		x, y = float64(xdm.Float32(a)), float64(xdm.Float32(b))
	case double:
		x, y = xdm.Float64(a), xdm.Float64(b)
	default:
		return 0, incomparable
	}
	if math.IsNaN(x) || math.IsNaN(y) {
		return cmp.Compare(x, y), withNaN
	}
	return cmp.Compare(x, y), ordered
}
