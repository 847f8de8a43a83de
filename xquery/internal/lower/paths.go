package lower

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

func (m *module) path(e *syntax.Path) ast.Expr {
	at := m.at(e.Pos.Offset)
	done, ok := m.chain(e.Pos.Offset, len(e.Rest))
	defer done()
	var left ast.Expr = &ast.Root{At: at, Input: &ast.ContextItem{At: at}}
	switch {
	case e.First != nil:
		left = m.step(e.First)
	case e.Top != nil:
		left = join(left, e.Root, m.step(e.Top))
	case e.Root == "//" || len(e.Rest) > 0:
		m.fail(e.Pos.Offset, "XPST0003", "expected a step after %q", e.Root)
	}
	for i := 0; ok && i < len(e.Rest); i++ {
		left = join(left, e.Rest[i].Slash, m.step(e.Rest[i].Step))
	}
	return left
}

// join makes left/right or left//right.
func join(left ast.Expr, slash string, right ast.Expr) ast.Expr {
	at := right.Origin()
	step, isStep := right.(*ast.Step)
	if isStep {
		_, isStep = step.Input.(*ast.ContextItem)
	}
	switch {
	case slash == "/":
	case isStep && step.Axis == ast.Child && !slices.ContainsFunc(step.Predicates, mayBePositional):
		step.Axis = ast.Descendant
	default:
		left = &ast.Step{At: at, Input: left, Axis: ast.DescendantOrSelf, Test: &xdm.NodeTest{}}
	}
	if !isStep {
		return &ast.Path{At: at, Left: left, Right: right}
	}
	step.Input = left
	return step
}

func (m *module) step(e *syntax.Step) ast.Expr {
	at := m.at(e.Pos.Offset)
	done, ok := m.chain(e.Pos.Offset, len(e.Postfixes))
	defer done()
	switch {
	case !ok:
		return &ast.Sequence{At: at}
	case e.Primary != nil:
		return m.postfixes(m.primary(e.Primary, at), e.Postfixes)
	case !namesFunction(e):
		return m.axisStep(e, at)
	case e.Postfixes[0].Args != nil:
		return m.postfixes(m.call(e.Test.Name.Token, m.arguments(e.Postfixes[0].Args)), e.Postfixes[1:])
	}
	return m.postfixes(m.functionRef(e.Test.Name.Token, e.Postfixes[0].Arity), e.Postfixes[1:])
}

func namesFunction(e *syntax.Step) bool {
	return e.Test != nil && e.Test.Name != nil && e.Test.Name.Token.Type == syntax.Name &&
		len(e.Postfixes) > 0 && (e.Postfixes[0].Args != nil || e.Postfixes[0].Arity != "")
}

func (m *module) postfixes(input ast.Expr, postfixes []*syntax.Postfix) ast.Expr {
	for _, p := range postfixes {
		switch at := m.at(p.Pos.Offset); {
		case p.Predicate != nil:
			input = &ast.Filter{At: at, Input: input, Predicate: m.expr(p.Predicate)}
		case p.Args != nil:
			input = &ast.DynamicCall{At: at, Callee: input, Args: m.arguments(p.Args)}
		case p.Lookup != nil:
			input = m.lookup(input, p.Lookup, at)
		default:
			m.fail(p.Pos.Offset, "XPST0003", `"#" can only follow a function's name`)
		}
	}
	return input
}

func (m *module) axisStep(e *syntax.Step, at ast.At) ast.Expr {
	step := &ast.Step{At: at, Input: &ast.ContextItem{At: at}}
	switch {
	case e.Parent:
		step.Axis, step.Test = ast.Parent, &xdm.NodeTest{}
	case e.AxisTest != nil:
		step.Axis = m.axis(e.Axis, e.Pos.Offset)
		step.Test = m.nodeTest(e.AxisTest, step.Axis)
	default:
		switch step.Test = m.nodeTest(e.Test, ast.Child); step.Test.Kind {
		case xdm.AttributeKind:
			step.Axis = ast.AttributeAxis
		case xdm.NamespaceKind:
			m.fail(e.Pos.Offset, "XQST0134", "XQuery has no namespace axis").WithHint("use in-scope-prefixes()")
		}
	}
	for _, p := range e.Postfixes {
		if p.Predicate == nil {
			m.fail(p.Pos.Offset, "XPST0003", "only a predicate can follow a step").WithHint("put the path in parentheses")
			break
		}
		step.Predicates = append(step.Predicates, m.expr(p.Predicate))
	}
	return step
}

func (m *module) axis(name string, offset int) ast.Axis {
	if name == "@" {
		return ast.AttributeAxis
	}
	var names []string
	for axis := ast.Child; axis <= ast.Preceding; axis++ {
		if axis.String() == name {
			return axis
		}
		names = append(names, axis.String())
	}
	m.fail(offset, "XPST0003", "XQuery has no axis %q", name).WithHint(suggest.Hint(name, names))
	return ast.Child
}

func (m *module) nodeTest(t *syntax.NodeTest, axis ast.Axis) *xdm.NodeTest {
	if t.Kind != nil {
		return m.kindTest(t.Kind)
	}
	kind := xdm.ElementKind
	if axis == ast.AttributeAxis {
		kind = xdm.AttributeKind
	}
	return &xdm.NodeTest{Kind: kind, Name: m.nameTest(t.Name.Token, m.unprefixedSpace(kind))}
}
