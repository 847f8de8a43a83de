package eval

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// matches reports whether the value is an instance of t.
func (v *value) matches(t xdm.SequenceType) bool {
	if v.one == nil && v.ints == nil {
		return t.Matches(v.many)
	}
	return t.Occurs.Allows(v.len()) && t.MatchesItem(v.at(0))
}

// mismatch names the part of the value that keeps it from being an instance of t.
func (v *value) mismatch(t xdm.SequenceType) string {
	if t.Occurs.Allows(v.len()) {
		for i := range v.len() {
			if !t.MatchesItem(v.at(i)) {
				return xdm.DescribeItem(v.at(i))
			}
		}
	}
	return v.describe()
}

// checkDeclared returns the check of a value against the declared type of its variable.
func checkDeclared(v *ast.Var, pos xdm.Pos) func(*frame, value) (value, error) {
	return func(_ *frame, given value) (value, error) {
		if v.Type != nil && !given.matches(*v.Type) {
			return given, failure(pos, "XPTY0004", "$%s must be %s, not %s", v.Name, v.Type, given.mismatch(*v.Type))
		}
		return given, nil
	}
}

// checkingItems returns the sink that checks each item against the declared type of v.
func checkingItems(v *ast.Var, pos xdm.Pos, take func(*frame, xdm.Item) error) sink {
	if v.Type == nil {
		return sink{item: take}
	}
	check := checkDeclared(v, pos)
	return sink{item: func(f *frame, item xdm.Item) error {
		if _, err := check(f, value{one: item}); err != nil {
			return err
		}
		return take(f, item)
	}}
}

func (c *compiler) instanceOf(e *ast.InstanceOf) getter[bool] {
	return mapped(c.value(e.Operand), func(_ *frame, v value) (bool, error) { return v.matches(e.Type), nil })
}

func (c *compiler) treat(e *ast.Treat) getter[value] {
	return mapped(c.value(e.Operand), func(_ *frame, v value) (value, error) {
		if !v.matches(e.Type) {
			return v, failure(e.Pos, "XPDY0050", "%s cannot be treated as %s", v.mismatch(e.Type), e.Type)
		}
		return v, nil
	})
}

func (c *compiler) cast(e *ast.Cast) form {
	if e.Castable {
		return form{test: mapped(c.collect(c.atomized(e.Operand)), func(_ *frame, v value) (bool, error) {
			if v.one == nil {
				return e.Optional && v.isEmpty(), nil
			}
			_, err := castTo(v.one, e.Type, e.Static)
			return err == nil, nil
		})}
	}
	return form{value: mapped(c.atom(e.Operand, "what is cast to "+e.Type.String()), func(_ *frame, item xdm.Item) (value, error) {
		if item == nil && !e.Optional {
			return value{}, failure(e.Pos, "XPTY0004", "an empty sequence cannot be cast to %s", e.Type)
		}
		v, err := castTo(item, e.Type, e.Static)
		return v, xdm.Placed(err, e.Pos)
	})}
}

// castTo casts an atomic value, or nil.
func castTo(item xdm.Item, target xdm.Type, static *xdm.Static) (value, error) {
	switch {
	case item == nil:
		return value{}, nil
	case target.IsList():
		items, err := cast.ToSequence(item.(xdm.Atomic), target, static)
		return valueOf(items), err
	}
	result, err := cast.To(item.(xdm.Atomic), target, static)
	return value{one: result}, err
}
