package datefmt

import (
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // A place must mean the same on a machine without a zone database.

	"github.com/xylem-mediator/xylem/internal/memo"
	"github.com/xylem-mediator/xylem/internal/numfmt"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

var locations memo.Cache[string, *time.Location]

// inPlace returns the value's instant in a named time zone, if there is one of that name.
func (v *moment) inPlace(name string) (time.Time, bool) {
	location, err := locations.Get(name, func() (*time.Location, error) { return time.LoadLocation(name) })
	if err != nil {
		return time.Time{}, false
	}
	instant := v.Instant(0)
	if v.Kind == xdm.TypeTime {
		// A time has no date, so it takes the rules of a recent winter and not those of its reference year, 1972.
		instant = instant.AddDate(2024-1972, 0, 0)
	}
	return instant.In(location), true
}

// moveToPlace adjusts a value that has a time zone to the one that Place names.
func (v *moment) moveToPlace() {
	if !v.HasZone || !strings.Contains(v.Place, "/") {
		return
	}
	if local, ok := v.inPlace(v.Place); ok {
		v.DateTime = xdm.NewDateTime(v.Kind, local)
		v.zoneName = abbreviation(local)
	}
}

// abbreviation returns "" for a zone that is known only by its offset.
func abbreviation(t time.Time) string {
	if name, _ := t.Zone(); !numfmt.HasDigit(name) {
		return name
	}
	return ""
}

// nameOfZone is the place's name for the value's offset, or else that of the best-known region that has it then.
func (v *moment) nameOfZone() string {
	switch {
	case v.zoneName != "":
		return v.zoneName
	case v.Zone == 0:
		return "GMT"
	}
	const regions = `America/New_York America/Chicago America/Denver America/Los_Angeles America/Anchorage
		Pacific/Honolulu America/Halifax Europe/London Europe/Paris Europe/Athens Europe/Moscow Asia/Kolkata Asia/Tokyo
		Australia/Sydney`
	for region := range strings.FieldsSeq(regions) {
		local, ok := v.inPlace(region)
		if _, offset := local.Zone(); ok && offset == v.Zone*60 {
			return abbreviation(local)
		}
	}
	return ""
}

func (m *marker) zone(v *moment) string {
	switch hours := v.Zone / 60; {
	case !v.HasZone && m.token == "Z":
		return "J"
	case !v.HasZone:
		return ""
	case m.token == "Z" && v.Zone%60 == 0 && hours >= -12 && hours <= 12:
		return string("YXWVUTSRQPONZABCDEFGHIKLM"[hours+12])
	case m.modifier == 't' && v.Zone == 0:
		return "Z"
	case m.isName() && v.nameOfZone() != "":
		return (&marker{token: m.token, least: m.least}).name(v.nameOfZone())
	case m.component == 'z':
		return "GMT" + m.offset(v.Zone)
	}
	return m.offset(v.Zone)
}

func (m *marker) offset(minutes int) string {
	sign := "+"
	if minutes < 0 {
		sign, minutes = "-", -minutes
	}
	if m.digits.Signs > 2 || len(m.digits.Separators) > 0 {
		pattern := m.digits
		// More signs make the one separator irregular, so that it does not repeat.
		pattern.Mandatory, pattern.Signs = max(pattern.Mandatory, 3), pattern.Signs+4
		return sign + pattern.Format(strconv.Itoa(minutes/60*100+minutes%60))
	}
	text := sign + m.digits.Format(strconv.Itoa(minutes/60))
	if minutes%60 != 0 {
		text += ":" + numfmt.DigitPattern{Zero: m.digits.Zero, Mandatory: 2}.Format(strconv.Itoa(minutes%60))
	}
	return text
}
