package xdm

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// MaxYear bounds the year of a DateTime on both sides of year 0.
const MaxYear = 9_999_999_999

// DateTime is a value of xs:dateTime, xs:date, xs:time or one of the Gregorian types such as xs:gYear.
// NewDateTime makes one.
type DateTime struct {
	// Clock holds the fields as they are written, labelled UTC. Fields that Kind lacks have fixed values.
	Clock time.Time
	// Zone is the time zone in minutes east of UTC, if HasZone.
	Zone    int
	HasZone bool
	Kind    Type
}

// NewDateTime returns the value of the given type for t, with t's offset as its time zone.
func NewDateTime(kind Type, t time.Time) DateTime {
	_, offset := t.Zone()
	clock := t.UTC().Add(time.Duration(offset) * time.Second)
	return DateTime{Clock: clock, Zone: offset / 60, HasZone: true}.As(kind)
}

// DateTimeLayout shows the fields of a date or time type: Y is the year, M the month, D the day and t the time of
// day. All else stands for itself.
func DateTimeLayout(kind Type) string {
	switch kind {
	case TypeDate:
		return "Y-M-D"
	case TypeTime:
		return "t"
	case TypeGYearMonth:
		return "Y-M"
	case TypeGYear:
		return "Y"
	case TypeGMonthDay:
		return "--M-D"
	case TypeGMonth:
		return "--M"
	case TypeGDay:
		return "---D"
	default:
		return "Y-M-DTt"
	}
}

// As changes the type, and drops the fields that the new type lacks.
func (v DateTime) As(kind Type) DateTime {
	v.Kind = kind
	year, month, day := v.Clock.Date()
	switch kind {
	case TypeDate:
	case TypeTime:
		hour, minute, second := v.Clock.Clock()
		v.Clock = time.Date(1972, time.December, 31, hour, minute, second, v.Clock.Nanosecond(), time.UTC)
		return v
	case TypeGYearMonth:
		day = 1
	case TypeGYear:
		month, day = time.January, 1
	case TypeGMonthDay:
		year = 1972
	case TypeGMonth:
		year, day = 1972, 1
	case TypeGDay:
		year, month = 1972, time.December
	default:
		return v
	}
	v.Clock = time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	return v
}

// Instant is the moment at which the value starts. The implicit zone, in minutes, serves if it has none.
func (v DateTime) Instant(implicitZone int) time.Time {
	if v.HasZone {
		implicitZone = v.Zone
	}
	return v.Clock.Add(-time.Duration(implicitZone) * time.Minute)
}

func (v DateTime) Type() Type { return v.Kind }

func (v DateTime) String() string {
	year, month, day := v.Clock.Date()
	text := make([]byte, 0, 40)
	for _, field := range []byte(DateTimeLayout(v.Kind)) {
		switch field {
		case 'Y':
			text = fmt.Appendf(text, "%.4d", year)
		case 'M':
			text = append(text, '0'+byte(month/10), '0'+byte(month%10))
		case 'D':
			text = append(text, '0'+byte(day/10), '0'+byte(day%10))
		case 't':
			text = v.Clock.AppendFormat(text, "15:04:05.999999999")
		default:
			text = append(text, field)
		}
	}
	switch {
	case !v.HasZone:
	case v.Zone == 0:
		text = append(text, 'Z')
	case v.Zone < 0:
		text = fmt.Appendf(text, "-%02d:%02d", -v.Zone/60, -v.Zone%60)
	default:
		text = fmt.Appendf(text, "+%02d:%02d", v.Zone/60, v.Zone%60)
	}
	return string(text)
}

// Duration is an xs:duration, xs:yearMonthDuration or xs:dayTimeDuration. Its fields never differ in sign.
type Duration struct {
	Months, Seconds int64
	Nanos           int32
	Kind            Type
}

// Sign is -1, 0 or 1 as the duration is negative, zero or positive.
func (v Duration) Sign() int {
	switch {
	case v.Months < 0 || v.Seconds < 0 || v.Nanos < 0:
		return -1
	case v.Months > 0 || v.Seconds > 0 || v.Nanos > 0:
		return 1
	}
	return 0
}

// Negated is the duration with the opposite sign.
func (v Duration) Negated() Duration {
	return Duration{Months: -v.Months, Seconds: -v.Seconds, Nanos: -v.Nanos, Kind: v.Kind}
}

func (v Duration) Type() Type { return v.Kind }

func (v Duration) String() string {
	switch sign := v.Sign(); {
	case sign < 0:
		return "-" + v.Negated().String()
	case sign == 0 && v.Kind == TypeYearMonthDuration:
		return "P0M"
	case sign == 0:
		return "PT0S"
	}
	date := durationPart(v.Months/12, "Y") + durationPart(v.Months%12, "M") + durationPart(v.Seconds/86400, "D")
	clock := durationPart(v.Seconds/3600%24, "H") + durationPart(v.Seconds/60%60, "M")
	if v.Nanos == 0 {
		clock += durationPart(v.Seconds%60, "S")
	} else {
		clock += strings.TrimRight(fmt.Sprintf("%d.%09d", v.Seconds%60, v.Nanos), "0") + "S"
	}
	if clock == "" {
		return "P" + date
	}
	return "P" + date + "T" + clock
}

func durationPart(n int64, unit string) string {
	if n == 0 {
		return ""
	}
	return strconv.FormatInt(n, 10) + unit
}
