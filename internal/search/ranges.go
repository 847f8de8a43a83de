package search

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/xylem-mediator/xylem/internal/lookup"
)

// span is a range of a field's values, with both ends included.
type span struct {
	field     *Field
	low, high float64
}

func (s *span) query() *Query {
	scale := s.field.Range
	low, high := scale.format(max(s.low-scale.Slack, 0), scale.Least), scale.format(s.high+scale.Slack, scale.Most)
	if math.IsInf(s.low, -1) {
		low = scale.Least
	}
	return &Query{term: fmt.Sprintf(scale.Template, low, high), span: s}
}

func rangePlan(field *Field, op string, value lookup.Value) (*Plan, error) {
	scale := field.Range
	if value.Pending {
		low, high := value.Text, value.Text
		switch op[0] {
		case '<':
			low = scale.Least
		case '>':
			high = scale.Most
		}
		return &Plan{Search: Term(fmt.Sprintf(scale.Template, low, high))}, nil
	}
	at, ok := scale.parse(value.Text)
	switch {
	case value.Number != nil && scale.Unit != Date:
		at = *value.Number
	case !ok && op == "=" && value.Number == nil:
		return &Plan{}, nil
	case !ok || (op != "=" && scale.Unit < Year):
		return nil, fmt.Errorf("it is compared with %q as text; compare it with a number", value.Text)
	}
	return bounds(field, op, at, at).plan(), nil
}

// startPlan finds the years or the dates whose text starts with a value, or at least with its year.
func startPlan(field *Field, value lookup.Value) (*Plan, error) {
	if value.Pending {
		return rangePlan(field, "=", value)
	}
	year := value.Text[:min(len(value.Text), 4)]
	if year == "" || strings.Trim(year, "0123456789") != "" {
		return nil, fmt.Errorf("%q is not the start of a year", value.Text)
	}
	first, last := (year + "000")[:4], (year + "999")[:4]
	if field.Range.Unit == Date {
		first, last = first+"-01-01", last+"-12-31"
	}
	low, _ := field.Range.parse(first)
	high, _ := field.Range.parse(last)
	return bounds(field, "=", low, high).plan(), nil
}

// daysPlan compares dates with an xs:date, whose time zone may move it by a day, or their years with a year.
func daysPlan(field *Field, op string, value lookup.Value) (*Plan, error) {
	if value.Pending {
		return rangePlan(field, op, value)
	}
	first, last := value.Plain()+"-01-01", value.Plain()+"-12-31"
	if value.Date {
		first = value.Text[:min(len(value.Text), len(time.DateOnly))]
		last = first
	}
	low, lowOK := field.Range.parse(first)
	high, highOK := field.Range.parse(last)
	if !lowOK || !highOK {
		return nil, fmt.Errorf("%q is neither a year nor a date", value.Text)
	}
	s := bounds(field, op, low, high)
	if value.Date {
		s.low, s.high = s.low-1, s.high+1
	}
	return s.plan(), nil
}

// plan leaves an end open that lies beyond the scale.
func (s *span) plan() *Plan {
	scale := s.field.Range
	if least, ok := scale.parse(scale.Least); ok && s.low <= least {
		s.low = math.Inf(-1)
		if s.high < least {
			return &Plan{}
		}
	}
	if most, ok := scale.parse(scale.Most); ok && s.high >= most {
		s.high = math.Inf(1)
		if s.low > most {
			return &Plan{}
		}
	}
	if !(s.low <= s.high) { // also for NaN
		return &Plan{}
	}
	return &Plan{Search: s.query()}
}

// bounds returns the values that stand in op to a value which covers the scale from first to last.
func bounds(field *Field, op string, first, last float64) *span {
	s := &span{field, first, last}
	if field.Range.Unit != Measure {
		s.low, s.high = math.Ceil(first), math.Floor(last)
		if op == ">" || op == "<" {
			s.low, s.high = s.high+1, s.low-1
		}
	}
	switch op[0] {
	case '<':
		s.low = math.Inf(-1)
	case '>':
		s.high = math.Inf(1)
	}
	return s
}
