package operator

import (
	"math"
	"math/big"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

const nanosPerSecond = 1_000_000_000

// onTemporal does arithmetic on dates, times and durations. It returns nothing if the types do not suit the operator.
func (op Arithmetic) onTemporal(a, b xdm.Atomic, zone int) (xdm.Atomic, error) {
	if (op == Add && isMoment(b)) || (op == Multiply && isSpan(b)) {
		a, b = b, a
	}
	switch {
	case isMoment(a) && op == Subtract && a.Type().Primitive() == b.Type().Primitive():
		x, y := a.(xdm.DateTime).Instant(zone), b.(xdm.DateTime).Instant(zone)
		return durationOf(xdm.TypeDayTimeDuration, nanos(x.Unix()-y.Unix(), int64(x.Nanosecond()-y.Nanosecond())))
	case isMoment(a) && isSpan(b) && op == Add:
		return shift(a.(xdm.DateTime), b.(xdm.Duration))
	case isMoment(a) && isSpan(b) && op == Subtract:
		return shift(a.(xdm.DateTime), b.(xdm.Duration).Negated())
	case isSpan(a) && a.Type() == b.Type():
		return op.onSpans(a.(xdm.Duration), b.(xdm.Duration))
	case isSpan(a) && xdm.IsNumeric(b) && (op == Multiply || op == Divide):
		return op.scale(a.(xdm.Duration), xdm.Float64(b))
	}
	return nil, nil
}

// isMoment reports whether a value is a dateTime, a date or a time.
func isMoment(value xdm.Atomic) bool {
	return value.Type() >= xdm.TypeDateTime && value.Type() <= xdm.TypeTime
}

// isSpan reports whether a value is a duration of one of the two ordered types.
func isSpan(value xdm.Atomic) bool {
	return value.Type() == xdm.TypeYearMonthDuration || value.Type() == xdm.TypeDayTimeDuration
}

func nanos(seconds, fraction int64) *big.Int {
	n := big.NewInt(seconds)
	return n.Mul(n, big.NewInt(nanosPerSecond)).Add(n, big.NewInt(fraction))
}

// units measures a span in months or in nanoseconds.
func units(d xdm.Duration) *big.Int {
	if d.Kind == xdm.TypeYearMonthDuration {
		return big.NewInt(d.Months)
	}
	return nanos(d.Seconds, int64(d.Nanos))
}

// durationOf is the inverse of units. It uses up n.
func durationOf(kind xdm.Type, n *big.Int) (xdm.Atomic, error) {
	fraction := new(big.Int)
	if kind == xdm.TypeDayTimeDuration {
		n.QuoRem(n, big.NewInt(nanosPerSecond), fraction)
	}
	switch {
	case n.BitLen() > 63:
		return nil, durationOverflow()
	case kind == xdm.TypeYearMonthDuration:
		return xdm.Duration{Kind: kind, Months: n.Int64()}, nil
	}
	return xdm.Duration{Kind: kind, Seconds: n.Int64(), Nanos: int32(fraction.Int64())}, nil
}

func durationOverflow() error { return xdm.Errorf("FODT0002", "the resulting duration is too long") }

func (op Arithmetic) onSpans(a, b xdm.Duration) (xdm.Atomic, error) {
	x, y := units(a), units(b)
	switch op {
	case Add:
		return durationOf(a.Kind, x.Add(x, y))
	case Subtract:
		return durationOf(a.Kind, x.Sub(x, y))
	case Divide:
		if y.Sign() == 0 {
			return nil, divisionByZero()
		}
		return xdm.NewDecimal(divideDecimals(xdm.Exact(xdm.NewInteger(x)), xdm.Exact(xdm.NewInteger(y)), durationQuotientPlaces)), nil
	default:
		return nil, nil
	}
}

// scale multiplies or divides a span by a number. It rounds months as fn:round does, and drops parts of a nanosecond.
func (op Arithmetic) scale(d xdm.Duration, number float64) (xdm.Atomic, error) {
	switch {
	case math.IsNaN(number):
		return nil, xdm.Errorf("FOCA0005", "a duration cannot be scaled by NaN")
	case op == Multiply && math.IsInf(number, 0), op == Divide && number == 0:
		return nil, durationOverflow()
	case math.IsInf(number, 0):
		return xdm.Duration{Kind: d.Kind}, nil
	}
	// The shortest decimal form is what the user wrote: 2.1, not 2.100000000000000088.
	factor, _ := new(big.Rat).SetString(xdm.Double(number).String())
	if op == Divide {
		factor.Inv(factor)
	}
	factor.Mul(factor, new(big.Rat).SetInt(units(d)))
	if d.Kind == xdm.TypeDayTimeDuration {
		return durationOf(d.Kind, new(big.Int).Quo(factor.Num(), factor.Denom()))
	}
	factor.Add(factor, big.NewRat(1, 2))
	return durationOf(d.Kind, new(big.Int).Div(factor.Num(), factor.Denom()))
}

// shift adds a span to a moment. It returns nothing for months added to a time.
func shift(v xdm.DateTime, d xdm.Duration) (xdm.Atomic, error) {
	if v.Kind == xdm.TypeTime {
		if d.Kind == xdm.TypeYearMonthDuration {
			return nil, nil
		}
		d.Seconds %= 86400
	}
	const years = 2 * xdm.MaxYear
	overflow := max(d.Months, -d.Months) > years*12 || max(d.Seconds, -d.Seconds) > years*366*86400
	shifted := v
	shifted.Clock = time.Unix(addMonths(v.Clock, int(d.Months)).Unix()+d.Seconds, int64(v.Clock.Nanosecond())+int64(d.Nanos)).UTC()
	if year := shifted.Clock.Year(); overflow || max(year, -year) > xdm.MaxYear {
		return nil, xdm.Errorf("FODT0001", "%s plus %s is beyond the range of dates", v, d)
	}
	return shifted.As(v.Kind.Primitive()), nil
}

// addMonths keeps the day of the month, or takes the last day of a month that is too short.
func addMonths(t time.Time, months int) time.Time {
	moved := t.AddDate(0, months, 0)
	if moved.Day() != t.Day() {
		return moved.AddDate(0, 0, -moved.Day())
	}
	return moved
}

// Seconds gives whole seconds and nanoseconds of the same sign as one xs:decimal.
func Seconds(seconds int64, nanoseconds int) xdm.Decimal {
	return xdm.NewDecimal(apd.NewWithBigInt(new(apd.BigInt).SetMathBigInt(nanos(seconds, int64(nanoseconds))), -9))
}
