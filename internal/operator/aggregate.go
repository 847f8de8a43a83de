package operator

import (
	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Sum accumulates fn:sum and fn:avg one value at a time. The zero value is ready.
type Sum struct {
	count int64
	// total is nil while the total is in integer, or, once inDouble is set, in double.
	total    xdm.Atomic
	integer  int64
	double   float64
	inDouble bool
}

// Add takes the next value. An untyped one counts as a double.
func (s *Sum) Add(value xdm.Atomic) error {
	switch v := value.(type) {
	case xdm.Untyped:
		return s.AddUntyped(string(v))
	case xdm.Double:
		return s.addDouble(float64(v))
	case xdm.Integer:
		if total, ok := Add.OnInt64(s.integer, int64(v)); ok && s.total == nil && !s.inDouble {
			s.integer = total
			s.count++
			return nil
		}
	}
	return s.addAny(value)
}

// AddUntyped is Add for an untyped value, such as a node's text.
func (s *Sum) AddUntyped(text string) error {
	f, err := cast.Double(text)
	if err != nil {
		return err
	}
	return s.addDouble(f)
}

func (s *Sum) addDouble(f float64) error {
	if !s.inDouble {
		return s.addAny(xdm.Double(f))
	}
	s.double += f
	s.count++
	return nil
}

func (s *Sum) addAny(value xdm.Atomic) error {
	if !xdm.IsNumeric(value) && !isSpan(value) {
		return xdm.Errorf("FORG0006", "%s cannot be added up", xdm.DescribeItem(value))
	}
	if total := s.Total(); total != nil {
		if (isSpan(total) || isSpan(value)) && total.Type() != value.Type() {
			return xdm.Errorf("FORG0006", "%s cannot be added to an %s", xdm.DescribeItem(value), total.Type())
		}
		var err error
		if value, err = Add.Apply(total, value, 0); err != nil {
			return err
		}
	}
	s.count++
	s.total = value
	if f, ok := value.(xdm.Double); ok {
		s.total, s.double, s.inDouble = nil, float64(f), true
	}
	return nil
}

// Total is the sum, or nil if there was no value.
func (s *Sum) Total() xdm.Atomic {
	switch {
	case s.inDouble:
		return xdm.Double(s.double)
	case s.total != nil || s.count == 0:
		return s.total
	}
	return xdm.Integer(s.integer)
}

// Average is the mean, or nil if there was no value.
func (s *Sum) Average() (xdm.Atomic, error) {
	if s.count == 0 {
		return nil, nil
	}
	return Divide.Apply(s.Total(), xdm.Integer(s.count), 0)
}

// Extreme accumulates fn:min, or fn:max if Max is set, one value at a time.
type Extreme struct {
	Comparer Comparer
	Max      bool

	best      xdm.Atomic
	widest    rank
	sawString bool
}

// Add takes the next value. An untyped one counts as a double.
func (e *Extreme) Add(value xdm.Atomic) error {
	if text, ok := value.(xdm.Untyped); ok {
		f, err := cast.Double(string(text))
		if err != nil {
			return err
		}
		value = xdm.Double(f)
	}
	if e.best == nil {
		e.best = value
	}
	order, how := e.Comparer.compare(value, e.best)
	if how == incomparable || how == unordered {
		return xdm.Errorf("FORG0006", "there is no order between %s and %s", xdm.DescribeItem(e.best), xdm.DescribeItem(value))
	}
	if how == withNaN && order < 0 || how == ordered && order != 0 && order > 0 == e.Max {
		e.best = value
	}
	base := xdm.Base(value)
	_, isString := base.(xdm.String)
	e.widest, e.sawString = max(e.widest, rankOf(base)), e.sawString || isString
	return nil
}

// Result is the least or greatest value, promoted to the type common to all, or nil if there was no value.
func (e *Extreme) Result() xdm.Atomic {
	switch uri, isURI := e.best.(xdm.AnyURI); {
	case isURI && e.sawString:
		return xdm.String(uri)
	case e.widest == double:
		return xdm.Double(xdm.Float64(e.best))
	case e.widest == float:
		return xdm.Float(xdm.Float32(e.best))
	}
	return e.best
}
