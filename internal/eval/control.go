package eval

import (
	"errors"
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func (c *compiler) commaList(e *ast.Sequence, to sink) action {
	parts := make([]action, len(e.Items))
	for i, item := range e.Items {
		if i < len(e.Items)-1 || i > 0 && countsResult(to.resultOf) {
			parts[i] = c.push(item, to.notLast())
		} else {
			parts[i] = c.push(item, to)
		}
	}
	return inTurn(parts...)
}

func (c *compiler) conditional(e *ast.If, to sink) action {
	cond, yes, no := c.test(e.Cond), c.push(e.Then, to), c.push(e.Else, to)
	return func(f *frame) error {
		switch truth, err := cond(f); {
		case err != nil:
			return err
		case truth:
			return yes(f)
		}
		return no(f)
	}
}

// quantified looks for a witness: an item that satisfies "some", or that fails "every".
func (c *compiler) quantified(e *ast.Quantified) getter[bool] {
	witnessed := c.search(c.stream(e.In), func(found action) sink {
		at := c.bindItem(e.Var)
		satisfies := c.test(e.Satisfies)
		return checkingItems(e.Var, e.Pos, func(f *frame, item xdm.Item) error {
			f.slots[at].one = item
			if truth, err := satisfies(f); err != nil || truth == e.Every {
				return err
			}
			return found(f)
		})
	})
	if e.Every {
		return negated(witnessed)
	}
	return witnessed
}

func negated(test getter[bool]) getter[bool] {
	return func(f *frame) (bool, error) {
		truth, err := test(f)
		return !truth, err
	}
}

func (c *compiler) switchOn(e *ast.Switch, to sink) action {
	operand := c.atom(e.Operand, "the operand of switch")
	comparer := c.comparerFor(e.At)
	var values []getter[xdm.Item]
	var results []action
	for _, clause := range e.Cases {
		result := c.push(clause.Return, to)
		for _, v := range clause.Values {
			values, results = append(values, c.atom(v, "a case of switch")), append(results, result)
		}
	}
	otherwise := c.push(e.Default, to)
	return then(operand, func(f *frame, given xdm.Item) error {
		for i, get := range values {
			candidate, err := get(f)
			if err != nil {
				return err
			}
			if given == nil && candidate == nil ||
				given != nil && candidate != nil && f.run.zoned(comparer).Same(given.(xdm.Atomic), candidate.(xdm.Atomic)) {
				return results[i](f)
			}
		}
		return otherwise(f)
	})
}

func (c *compiler) typeswitch(e *ast.Typeswitch, to sink) action {
	operand := c.value(e.Operand)
	slots, results := make([]int, len(e.Cases)), make([]action, len(e.Cases))
	for i, clause := range e.Cases {
		slots[i] = c.bind(clause.Var)
		results[i] = c.push(clause.Return, to)
	}
	return then(operand, func(f *frame, v value) error {
		chosen := slices.IndexFunc(e.Cases, func(clause ast.TypeCase) bool {
			return len(clause.Types) == 0 || slices.ContainsFunc(clause.Types, v.matches)
		})
		f.set(slots[chosen], v)
		return results[chosen](f)
	})
}

// try holds back the items of its body until that has ended well.
func (c *compiler) try(e *ast.Try, to sink) action {
	// A lazy variable is bound outside, so its errors are not this try's to catch.
	outer := c.snapshot(c.facts.Needs(e.Body).Free)
	body := c.value(e.Body)
	handlers := make([]func(*frame, *xdm.Error) error, len(e.Catches))
	for i, clause := range e.Catches {
		handlers[i] = c.catch(clause, to)
	}
	return func(f *frame) error {
		for _, read := range outer.reads {
			if _, err := read(f); err != nil {
				return err
			}
		}
		v, err := body(f)
		if err == nil {
			return to.all(f, v)
		}
		if fault, ok := asCatchable(err); ok {
			for i, clause := range e.Catches {
				if slices.ContainsFunc(clause.Codes, func(test xdm.NameTest) bool { return test.Matches(fault.Code) }) {
					return handlers[i](f, fault)
				}
			}
		}
		return err
	}
}

func asCatchable(err error) (*xdm.Error, bool) {
	fault, ok := errors.AsType[*xdm.Error](err)
	return fault, ok && fault.Code != xdm.QName{}
}

func (c *compiler) catch(clause ast.Catch, to sink) func(*frame, *xdm.Error) error {
	slots := make([]int, len(clause.Vars))
	for i, v := range clause.Vars {
		slots[i] = c.bind(v)
	}
	result := c.push(clause.Return, to)
	return func(f *frame, fault *xdm.Error) error {
		for i, v := range clause.Vars {
			f.set(slots[i], errorProperty(fault, v.Name.Local))
		}
		return result(f)
	}
}

func errorProperty(fault *xdm.Error, name string) value {
	switch place := fault.Place; {
	case name == "code":
		return value{one: fault.Code}
	case name == "description":
		return value{one: xdm.String(fault.Message)}
	case name == "value":
		return valueOf(fault.Value)
	case name == "module" && place.File != "":
		return value{one: xdm.String(place.File)}
	case name == "line-number" && place.Line > 0:
		return value{one: xdm.Integer(place.Line)}
	case name == "column-number" && place.Column > 0:
		return value{one: xdm.Integer(place.Column)}
	}
	return value{}
}
