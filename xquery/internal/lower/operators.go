package lower

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

// operation applies precedence to a flat list of operators.
func (m *module) operation(e *syntax.Operation) ast.Expr {
	done, ok := m.chain(e.First.Pos.Offset, len(e.Rest))
	defer done()
	left, rest := m.operand(e.First), e.Rest
	if !ok {
		return left
	}
	return m.climb(left, &rest, 0)
}

func operator(infix *syntax.Infix) ast.Op {
	if infix.Op.Value == "|" {
		return "union"
	}
	return ast.Op(infix.Op.Value)
}

// climb consumes the operators of rest that bind more tightly than above.
func (m *module) climb(left ast.Expr, rest *[]*syntax.Infix, above int) ast.Expr {
	for len(*rest) > 0 && operator((*rest)[0]).Precedence() > above {
		infix := (*rest)[0]
		op := operator(infix)
		*rest = (*rest)[1:]
		right := m.climb(m.operand(infix.Right), rest, op.Precedence())
		left = &ast.Binary{At: m.at(infix.Op.Pos.Offset), Op: op, Left: left, Right: right}
		if len(*rest) > 0 && !op.Chains() && operator((*rest)[0]).Precedence() == op.Precedence() {
			next := (*rest)[0].Op
			m.fail(next.Pos.Offset, "XPST0003", "%q cannot follow %q without parentheses", next.Value, op)
		}
	}
	return left
}

func (m *module) operand(e *syntax.Operand) ast.Expr {
	done, ok := m.chain(e.Pos.Offset, len(e.Suffixes))
	defer done()
	var value ast.Expr
	if e.Signed != nil {
		minuses := len(slices.DeleteFunc(e.Signs, func(sign string) bool { return sign == "+" }))
		value = &ast.Unary{At: m.at(e.Pos.Offset), Negate: minuses%2 == 1, Operand: m.value(e.Signed)}
	} else {
		value = m.value(e.Unsigned)
	}
	for i := 0; ok && i < len(e.Suffixes); i++ {
		if i > 0 && !mayFollow(e.Suffixes[i-1], e.Suffixes[i]) {
			m.fail(e.Suffixes[i].Pos.Offset, "XPST0003", "the expression before this operator needs parentheses")
		}
		value = m.suffix(value, e.Suffixes[i])
	}
	return value
}

// mayFollow checks the order of suffixes: any number of arrows, then at most one of each of the others.
func mayFollow(first, second *syntax.Suffix) bool {
	order := []string{"", "cast", "castable", "treat", "instance"}
	return first.Arrow != nil || slices.Index(order, first.Cast+first.Test) < slices.Index(order, second.Cast+second.Test)
}

func (m *module) suffix(operand ast.Expr, s *syntax.Suffix) ast.Expr {
	switch at := m.at(s.Pos.Offset); {
	case s.Arrow != nil:
		return m.arrow(operand, s.Arrow, at)
	case s.Cast != "":
		return &ast.Cast{At: at, Operand: operand, Type: m.castTarget(s.Target), Optional: s.Optional, Castable: s.Cast == "castable"}
	case s.Test == "treat":
		return &ast.Treat{At: at, Operand: operand, Type: m.sequenceType(s.Type)}
	default:
		return &ast.InstanceOf{At: at, Operand: operand, Type: m.sequenceType(s.Type)}
	}
}

func (m *module) value(e *syntax.Value) ast.Expr {
	switch offset := e.Pos.Offset; {
	case e.Validate != nil:
		m.fail(offset, "XQST0075", "validate is not supported, nor is any other schema validation")
		return m.enclosed(e.Validate)
	case e.Extended != nil:
		for _, pragma := range e.Pragmas {
			m.name(syntax.Token{Value: pragma[len("(#"):], Pos: e.Pos}, "")
		}
		if e.Extended.Expr == nil {
			m.fail(offset, "XQST0079", "the pragma is unknown, and there is no expression to fall back on")
		}
		return m.enclosed(e.Extended)
	}
	done, ok := m.chain(e.Pos.Offset, len(e.Paths)-1)
	defer done()
	left := m.path(e.Paths[0])
	for i := 1; ok && i < len(e.Paths); i++ {
		left = &ast.SimpleMap{At: m.at(e.Paths[i].Pos.Offset), Left: left, Right: m.path(e.Paths[i])}
	}
	return left
}
