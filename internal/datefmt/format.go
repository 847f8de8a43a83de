package datefmt

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/numfmt"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Locale holds the optional arguments of fn:format-dateTime. The zero value is English and the Gregorian calendar.
type Locale struct {
	Language string
	Calendar xdm.QName
	// Place is a country code or the name of a time zone, such as "Europe/Paris".
	Place string
}

// moment is a value with all that is needed to write it.
type moment struct {
	xdm.DateTime
	Locale
	zoneName string
}

// Format writes a date, time or dateTime. For a language or calendar that it lacks, it says what it used instead.
func (p Picture) Format(value xdm.DateTime, locale Locale) (string, error) {
	notice, err := locale.fallbackNotice()
	if err != nil {
		return "", err
	}
	v := moment{DateTime: value, Locale: locale}
	v.moveToPlace()
	var out strings.Builder
	out.WriteString(notice)
	for i := range p {
		m := &p[i]
		if value.Kind == xdm.TypeDate && strings.IndexByte("HhPmsf", m.component) >= 0 ||
			value.Kind == xdm.TypeTime && strings.IndexByte("YMDdFWwE", m.component) >= 0 {
			return "", xdm.Errorf("FOFD1350", "an %s has no part [%c]", value.Kind, m.component)
		}
		out.WriteString(m.format(&v))
	}
	return out.String(), nil
}

func (l Locale) fallbackNotice() (notice string, err error) {
	const designators = "AH AME AM AP AS BE CB CE CL CS EE FE JE KE KY ME MS NS OS RS SE SH SS TE VE VS"
	switch name := l.Calendar.Local; {
	case l.Calendar.Space == "" && (name == "" || name == "AD" || name == "ISO"):
	case l.Calendar.Space == "" && !slices.Contains(strings.Fields(designators), name):
		return "", invalid("there is no calendar %s", name)
	default:
		notice = "[Calendar: AD]"
	}
	if primary, _, _ := strings.Cut(l.Language, "-"); primary != "" && !strings.EqualFold(primary, "en") {
		notice += "[Language: en]"
	}
	return notice, nil
}

func (m *marker) format(v *moment) string {
	switch m.component {
	case 0:
		return m.token
	case 'Z', 'z':
		return m.zone(v)
	case 'f':
		return m.fraction(v.Clock.Nanosecond())
	case 'Y':
		return m.year(v.Clock.Year())
	case 'P', 'C', 'E':
		return m.name(v.name(m.component))
	}
	if m.isName() {
		return m.name(v.name(m.component))
	}
	return m.number(strconv.Itoa(v.number(m.component)))
}

func (v *moment) name(component byte) string {
	switch iso := v.Calendar.Local == "ISO"; {
	case component == 'M':
		return v.Clock.Month().String()
	case component == 'F':
		return v.Clock.Weekday().String()
	case component == 'P':
		return [...]string{"Am", "Pm"}[v.Clock.Hour()/12]
	case component == 'C' && iso:
		return "ISO"
	case component == 'C':
		return "AD"
	case iso && v.Clock.Year() < 0:
		return "-"
	case iso:
		return ""
	case v.Clock.Year() <= 0:
		return "BC"
	}
	return "AD"
}

func (v *moment) number(component byte) int {
	switch t := v.Clock; component {
	case 'M':
		return int(t.Month())
	case 'D':
		return t.Day()
	case 'd':
		return t.YearDay()
	case 'F':
		return weekday(t)
	case 'W':
		_, week := t.ISOWeek()
		return week
	case 'w':
		// Week 1 has the month's first Thursday; the days before it end the month before.
		thursday := t.Day() + 4 - weekday(t)
		if thursday < 1 {
			thursday = t.AddDate(0, 0, 4-weekday(t)).Day()
		}
		return (thursday + 6) / 7
	case 'H':
		return t.Hour()
	case 'h':
		return (t.Hour()+11)%12 + 1
	case 'm':
		return t.Minute()
	default:
		return t.Second()
	}
}

// weekday counts from 1 for Monday.
func weekday(t time.Time) int { return (int(t.Weekday())+6)%7 + 1 }

func (m *marker) padded(text string) string {
	return text + strings.Repeat(" ", max(0, m.least-utf8.RuneCountInString(text)))
}

func (m *marker) name(name string) string {
	const abbreviated = 3
	if m.most > 0 && len(name) > m.most {
		name = name[:min(m.most, max(m.least, abbreviated))]
	}
	switch m.token {
	case "N":
		name = strings.ToUpper(name)
	case "Nn":
	default:
		name = strings.ToLower(name)
	}
	return m.padded(name)
}

func (m *marker) number(digits string) string {
	ordinal := m.modifier == 'o'
	if text, ok := numfmt.Numbering(digits, m.token, ordinal); ok {
		return m.padded(text)
	}
	pattern := m.digits
	if !numfmt.HasDigit(m.token) {
		pattern.Mandatory = 1
	}
	pattern.Mandatory = max(pattern.Mandatory, m.least)
	if ordinal {
		return pattern.Format(digits) + numfmt.OrdinalSuffix(digits)
	}
	return pattern.Format(digits)
}

// year keeps as many of the last digits as the width, or else a pattern of two or more digits, has room for.
func (m *marker) year(year int) string {
	digits, room := strconv.Itoa(max(year, -year)), m.most
	if room == 0 && m.digits.Signs > 1 {
		room = max(m.digits.Signs, m.least)
	}
	if room > 0 && len(digits) > room {
		kept, _ := strconv.Atoi(digits[len(digits)-room:])
		digits = strconv.Itoa(kept)
	}
	return m.number(digits)
}

// fraction truncates. A pattern of one digit sets no bound.
func (m *marker) fraction(nanoseconds int) string {
	digits, pattern := fmt.Sprintf("%09d", nanoseconds), m.digits
	pattern.Mandatory = max(pattern.Mandatory, m.least)
	if pattern.Signs > 1 || m.most > 0 {
		digits = digits[:min(len(digits), max(pattern.Signs, m.least, m.most))]
	}
	return pattern.FormatFraction(digits)
}
