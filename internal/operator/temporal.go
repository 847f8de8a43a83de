package operator

import (
	"math"
	"strconv"
	"time"

	"github.com/xylem-mediator/xylem/internal/decimal"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// onTemporal does arithmetic on dates, times and durations. It returns nothing if the types do not suit the operator.
func (op Arithmetic) onTemporal(a, b xdm.Atomic, zone int) (xdm.Atomic, error) {
	if (op == Add && isMoment(b)) || (op == Multiply && isSpan(b)) {
		a, b = b, a
	}
	switch {
	case isMoment(a) && op == Subtract && a.Type().Primitive() == b.Type().Primitive():
		x, y := a.(xdm.DateTime).Instant(zone), b.(xdm.DateTime).Instant(zone)
		return durationOf(xdm.TypeDayTimeDuration, Seconds(x.Unix()-y.Unix(), x.Nanosecond()-y.Nanosecond()))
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

// Seconds adds whole seconds and nanoseconds.
func Seconds(seconds int64, nanoseconds int) decimal.Number {
	return decimal.New(seconds, 0).Add(decimal.New(int64(nanoseconds), 9))
}

// lengthOf measures a span in months or in seconds.
func lengthOf(d xdm.Duration) decimal.Number {
	if d.Kind == xdm.TypeYearMonthDuration {
		return decimal.New(d.Months, 0)
	}
	return Seconds(d.Seconds, int(d.Nanos))
}

// durationOf is the inverse of lengthOf. It rounds months as fn:round does, and drops parts of a nanosecond.
func durationOf(kind xdm.Type, length decimal.Number) (xdm.Atomic, error) {
	if kind == xdm.TypeYearMonthDuration {
		length = length.Round(0, decimal.HalfCeiling)
	}
	switch whole := length.Whole(); {
	case whole.BitLen() > 63:
		return nil, durationOverflow()
	case kind == xdm.TypeYearMonthDuration:
		return xdm.Duration{Kind: kind, Months: whole.Int64()}, nil
	default:
		nanos := length.Sub(decimal.NewBig(whole, 0)).Mul(decimal.New(1e9, 0)).Whole()
		return xdm.Duration{Kind: kind, Seconds: whole.Int64(), Nanos: int32(nanos.Int64())}, nil
	}
}

func durationOverflow() error { return xdm.Errorf("FODT0002", "the resulting duration is too long") }

func (op Arithmetic) onSpans(a, b xdm.Duration) (xdm.Atomic, error) {
	x, y := lengthOf(a), lengthOf(b)
	switch op {
	case Add:
		return durationOf(a.Kind, x.Add(y))
	case Subtract:
		return durationOf(a.Kind, x.Sub(y))
	case Divide:
		if y.Sign() == 0 {
			return nil, divisionByZero()
		}
		return xdm.Decimal{Number: x.Quo(y, durationQuotientPlaces, decimal.HalfTowardZero)}, nil
	default:
		return nil, nil
	}
}

// scale multiplies or divides a span by a number.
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
	factor := decimal.Parse(strconv.FormatFloat(number, 'f', -1, 64))
	if op == Divide {
		return durationOf(d.Kind, lengthOf(d).Quo(factor, durationQuotientPlaces, decimal.HalfEven))
	}
	return durationOf(d.Kind, lengthOf(d).Mul(factor))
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
