package fn

import (
	"time"

	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func dateFunctions() []entry {
	return []entry{
		{"dateTime(date?, time?) dateTime?", combineDateTime, plain},
		{"year-from-dateTime(dateTime?) integer?", property(yearOf), plain},
		{"month-from-dateTime(dateTime?) integer?", property(monthOf), plain},
		{"day-from-dateTime(dateTime?) integer?", property(dayOf), plain},
		{"hours-from-dateTime(dateTime?) integer?", property(hoursOf), plain},
		{"minutes-from-dateTime(dateTime?) integer?", property(minutesOf), plain},
		{"seconds-from-dateTime(dateTime?) decimal?", property(secondsOf), plain},
		{"timezone-from-dateTime(dateTime?) dayTimeDuration?", property(timezoneOf), plain},
		{"year-from-date(date?) integer?", property(yearOf), plain},
		{"month-from-date(date?) integer?", property(monthOf), plain},
		{"day-from-date(date?) integer?", property(dayOf), plain},
		{"timezone-from-date(date?) dayTimeDuration?", property(timezoneOf), plain},
		{"hours-from-time(time?) integer?", property(hoursOf), plain},
		{"minutes-from-time(time?) integer?", property(minutesOf), plain},
		{"seconds-from-time(time?) decimal?", property(secondsOf), plain},
		{"timezone-from-time(time?) dayTimeDuration?", property(timezoneOf), plain},
		{"adjust-dateTime-to-timezone(dateTime?, [dayTimeDuration?]) dateTime?", adjustToTimezone, plain},
		{"adjust-date-to-timezone(date?, [dayTimeDuration?]) date?", adjustToTimezone, plain},
		{"adjust-time-to-timezone(time?, [dayTimeDuration?]) time?", adjustToTimezone, plain},
	}
}

func yearOf(v xdm.DateTime) xdm.Item    { return xdm.Integer(v.Clock.Year()) }
func monthOf(v xdm.DateTime) xdm.Item   { return xdm.Integer(v.Clock.Month()) }
func dayOf(v xdm.DateTime) xdm.Item     { return xdm.Integer(v.Clock.Day()) }
func hoursOf(v xdm.DateTime) xdm.Item   { return xdm.Integer(v.Clock.Hour()) }
func minutesOf(v xdm.DateTime) xdm.Item { return xdm.Integer(v.Clock.Minute()) }

func secondsOf(v xdm.DateTime) xdm.Item {
	return xdm.Decimal{Number: operator.Seconds(int64(v.Clock.Second()), v.Clock.Nanosecond())}
}

func timezoneOf(v xdm.DateTime) xdm.Item {
	if !v.HasZone {
		return nil
	}
	return zoneDuration(v.Zone)
}

func zoneDuration(minutes int) xdm.Duration {
	return xdm.Duration{Kind: xdm.TypeDayTimeDuration, Seconds: int64(minutes) * 60}
}

func combineDateTime(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 || len(args[1]) == 0 {
		return nil, nil
	}
	date, clock := args[0][0].(xdm.DateTime), args[1][0].(xdm.DateTime)
	if date.HasZone && clock.HasZone && date.Zone != clock.Zone {
		return nil, xdm.Errorf("FORG0008", "%s and %s are in different time zones", date, clock)
	}
	if clock.HasZone {
		date.Zone, date.HasZone = clock.Zone, true
	}
	date.Clock = date.Clock.Add(clock.Clock.Sub(clock.As(xdm.TypeDate).Clock))
	return single(date.As(xdm.TypeDateTime))
}

func adjustToTimezone(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 {
		return nil, nil
	}
	v, zone := args[0][0].(xdm.DateTime), c.Zone()
	if len(args) > 1 {
		if len(args[1]) == 0 {
			return single(xdm.DateTime{Clock: v.Clock, Kind: v.Kind.Primitive()})
		}
		d := args[1][0].(xdm.Duration)
		if d.Nanos != 0 || d.Seconds%60 != 0 || max(d.Seconds, -d.Seconds) > 14*3600 {
			return nil, xdm.Errorf("FODT0003", "%s is not a time zone", d).WithHint("use whole minutes from -PT14H to PT14H")
		}
		zone = int(d.Seconds / 60)
	}
	clock := v.Instant(zone).Add(time.Duration(zone) * time.Minute)
	return single(xdm.DateTime{Clock: clock, Zone: zone, HasZone: true}.As(v.Kind.Primitive()))
}
