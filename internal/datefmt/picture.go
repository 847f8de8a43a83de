// Package datefmt writes dates and times after the pictures of fn:format-dateTime, in English, and reads the dates
// of mail and HTTP headers.
package datefmt

import (
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/numfmt"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Picture is an analyzed picture. It is safe for concurrent use.
type Picture []marker

// marker is a variable marker such as [D1o,2-3], or literal text if it has no component.
type marker struct {
	component byte
	// token is the first presentation modifier, or the literal text.
	token string
	// modifier is the second presentation modifier, or 0.
	modifier byte
	// digits is the token as a digit pattern, or the component's default if the token is something else.
	digits numfmt.DigitPattern
	// least and most are the widths; 0 is no bound.
	least, most int
}

// ParsePicture analyzes a picture.
func ParsePicture(picture string) (Picture, error) {
	var markers Picture
	for rest := picture; rest != ""; {
		var m marker
		switch bracket := strings.IndexAny(rest, "[]"); {
		case bracket < 0:
			m.token, rest = rest, ""
		case bracket > 0:
			m.token, rest = rest[:bracket], rest[bracket:]
		case strings.HasPrefix(rest, "[[") || strings.HasPrefix(rest, "]]"):
			m.token, rest = rest[:1], rest[2:]
		default:
			inside, after, closed := strings.Cut(rest, "]")
			if !closed || inside == "" {
				return nil, invalid("the picture %s has an unmatched bracket", picture).WithHint("double a bracket that stands for itself")
			}
			if err := m.parse(strings.Join(xdm.Fields(inside[1:]), "")); err != nil {
				return nil, err
			}
			rest = after
		}
		markers = append(markers, m)
	}
	return markers, nil
}

func invalid(format, text string) *xdm.Error { return xdm.Errorf("FOFD1340", format, xdm.Quote(text)) }

func (m *marker) parse(text string) (err error) {
	if text == "" || defaultToken(text[0]) == "" {
		return invalid("%s names no part of a date or time", "["+text+"]").WithHint("the parts are Y M D d F W w H h P m s f Z z C E")
	}
	m.component, m.token = text[0], text[1:]
	if comma := strings.LastIndexByte(m.token, ','); comma >= 0 {
		if !m.parseWidth(m.token[comma+1:]) {
			return invalid("%s has no valid width after its comma", "["+text+"]")
		}
		m.token = m.token[:comma]
	}
	if last := len(m.token) - 1; last > 0 && strings.IndexByte("atco", m.token[last]) >= 0 {
		m.token, m.modifier = m.token[:last], m.token[last]
	}
	if m.token == "" || m.isName() && strings.IndexByte("MFPCEZz", m.component) < 0 {
		m.token = defaultToken(m.component)
	}
	pattern := m.token
	if !numfmt.HasDigit(pattern) {
		if pattern = defaultToken(m.component); pattern == "n" {
			pattern = "1"
		}
	}
	if m.component == 'f' {
		pattern = numfmt.Reverse(pattern)
	}
	m.digits, err = numfmt.ParseDigitPattern(pattern, "FOFD1340")
	return err
}

func (m *marker) parseWidth(text string) bool {
	width := func(text string) (int, bool) {
		n, err := strconv.ParseUint(text, 10, 31)
		return int(n), text == "*" || err == nil && n > 0 && n <= limits.PictureWidth
	}
	least, most, bounded := strings.Cut(text, "-")
	if !bounded {
		most = "*"
	}
	var leastOK, mostOK bool
	m.least, leastOK = width(least)
	m.most, mostOK = width(most)
	return leastOK && mostOK && (m.most == 0 || m.least <= m.most)
}

// defaultToken returns "" for what is no component.
func defaultToken(component byte) string {
	switch component {
	case 'Y', 'M', 'D', 'd', 'W', 'w', 'H', 'h', 'f':
		return "1"
	case 'm', 's':
		return "01"
	case 'Z', 'z':
		return "01:01"
	case 'F', 'P', 'C', 'E':
		return "n"
	}
	return ""
}

func (m *marker) isName() bool { return m.token == "N" || m.token == "n" || m.token == "Nn" }
