package datefmt

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// ietfGrammar is the grammar of fn:parse-ietf-date, for text in lower case with its white space collapsed.
var ietfGrammar = sync.OnceValue(func() *regexp.Regexp {
	const (
		weekday  = `(?:(?:mon|tue|wed|thu|fri|sat|sun|(?:mon|tues|wednes|thurs|fri|satur|sun)day),? )?`
		day      = `(?P<day>\d\d?)`
		month    = `(?P<month>jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)`
		year     = `(?P<year>\d\d(?:\d\d)?)`
		gap      = `(?: | ?- ?)`
		zoneName = `(?:ut|utc|gmt|[ecmp][sd]t)`
		offset   = `(?P<sign>[-+])(?P<zoneHours>\d\d??)(?::?(?P<zoneMinutes>\d\d)|:)?(?: ?\( ?` + zoneName + ` ?\))?`
		clock    = `(?P<hours>\d\d?):(?P<minutes>\d\d)(?::(?P<seconds>\d\d)(?:\.(?P<fraction>\d+))?)?` +
			`(?: ?(?:(?P<zone>` + zoneName + `)|` + offset + `))?`
	)
	return regexp.MustCompile(`^` + weekday + `(?:` + day + gap + month + gap + year + ` ` + clock +
		`|` + month + gap + day + ` ` + clock + ` ` + year + `)$`)
})

// ietfFields holds the text of the grammar's groups by name.
type ietfFields map[string]string

func (f ietfFields) number(name string) int {
	n, _ := strconv.Atoi(f[name])
	return n
}

// ParseIETF reads a date such as "Wed, 06 Jun 1994 07:29:35 GMT".
func ParseIETF(text string) (xdm.DateTime, error) {
	f := ietfFields{}
	for i, matched := range ietfGrammar().FindStringSubmatch(strings.ToLower(xdm.CollapseSpace(text))) {
		f[ietfGrammar().SubexpNames()[i]] += matched
	}
	clock, validClock := f.clock()
	zone, validZone := f.zone()
	if len(f) == 0 || !validClock || !validZone {
		return xdm.DateTime{}, xdm.Errorf("FORG0010", "%s is not a date like \"Wed, 06 Jun 1994 07:29:35 GMT\"", xdm.Quote(text))
	}
	return xdm.DateTime{Clock: clock, Zone: zone, HasZone: true, Kind: xdm.TypeDateTime}, nil
}

func (f ietfFields) clock() (time.Time, bool) {
	year, month := f.number("year"), strings.Index("janfebmaraprmayjunjulaugsepoctnovdec", f["month"])/3+1
	if len(f["year"]) == 2 {
		year += 1900
	}
	date := time.Date(year, time.Month(month), f.number("day"), 0, 0, 0, 0, time.UTC)
	nanoseconds, _ := strconv.Atoi((f["fraction"] + "000000000")[:9])
	sinceMidnight := time.Duration(f.number("hours")*3600+f.number("minutes")*60+f.number("seconds"))*time.Second +
		time.Duration(nanoseconds)
	return date.Add(sinceMidnight),
		date.Day() == f.number("day") && f.number("minutes") < 60 && f.number("seconds") < 60 && sinceMidnight <= 24*time.Hour
}

func (f ietfFields) zone() (minutes int, valid bool) {
	hours := map[string]int{"edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8}
	if f["sign"] == "" {
		return 60 * hours[f["zone"]], true
	}
	minutes = 60*f.number("zoneHours") + f.number("zoneMinutes")
	valid = f.number("zoneMinutes") < 60 && minutes <= 14*60
	if f["sign"] == "-" {
		minutes = -minutes
	}
	return minutes, valid
}
