package selector

import (
	"math"
	"slices"
	"strings"

	"github.com/antchfx/xpath"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// parser compiles as it reads, by recursive descent.
type parser struct {
	scanner
	namespaces map[string]string
	// anywhere makes the outermost relative paths start at any depth.
	anywhere bool
	// depth counts open brackets, and parts counts operands and steps: both bound the recursion.
	depth, parts int
}

func parse(text string, namespaces map[string]string, anywhere bool) (expr, error) {
	p := parser{scanner: scanner{text: text}, namespaces: namespaces, anywhere: anywhere}
	root := p.or()
	if rest := p.rest(); rest != "" {
		p.fail("unexpected %q", rest)
	}
	if p.err != nil {
		return expr{}, p.err
	}
	return root, nil
}

func (p *parser) countPart() {
	if p.parts++; p.parts > limits.SelectorParts {
		p.fail("the selector has more than %d parts", limits.SelectorParts)
	}
}

// nested reads an expression up to its closing bracket or comma.
func (p *parser) nested() expr {
	p.depth++
	defer func() { p.depth-- }()
	return p.or()
}

func (p *parser) or() expr { return p.logical("or", p.and) }

func (p *parser) and() expr { return p.logical("and", p.comparison) }

func (p *parser) logical(word string, operand func() expr) expr {
	result := operand()
	for p.takeWord(word) {
		left, right := result, operand()
		result = expr{booleanKind, func(at focus) value {
			if truth := left.eval(at).truth(); truth == (word == "or") {
				return booleanValue(truth)
			}
			return booleanValue(right.eval(at).truth())
		}}
	}
	return result
}

func (p *parser) comparison() expr {
	left := p.difference()
	for _, op := range []string{"=", "!=", "<=", ">=", "<", ">"} {
		if !p.take(op) {
			continue
		}
		right := p.difference()
		numeric := (left.kind == numberKind || right.kind == numberKind) && left.kind != booleanKind && right.kind != booleanKind
		if op != "=" && op != "!=" && !numeric {
			p.fail("%q compares numbers: wrap one side in number()", op)
		}
		return expr{booleanKind, func(at focus) value { return booleanValue(compare(op, left.eval(at), right.eval(at))) }}
	}
	return left
}

func (p *parser) difference() expr {
	result := p.union()
	for p.sees("+") || p.sees("-") {
		sign := 1.0
		if !p.take("+") && p.take("-") {
			sign = -1
		}
		left, right := result, p.union()
		result = expr{numberKind, func(at focus) value { return numberValue(left.eval(at).number() + sign*right.eval(at).number()) }}
	}
	return result
}

func (p *parser) union() expr {
	result := p.operand()
	for p.take("|") {
		left, right := p.nodes(result), p.nodes(p.operand())
		result = expr{nodesKind, func(at focus) value {
			return value{nodes: inOrder(append(left.eval(at).nodes, right.eval(at).nodes...))}
		}}
	}
	return result
}

func (p *parser) nodes(e expr) expr {
	if e.kind != nodesKind {
		p.fail("a path is needed here, not a value")
	}
	return e
}

func (p *parser) operand() expr {
	p.countPart()
	if text, ok := p.takeString(); ok {
		return constant(stringValue(text))
	}
	if text, ok := p.takeNumber(); ok {
		num := parseNumber(text)
		if math.IsNaN(num) {
			p.fail("%q is no number", text)
		}
		return constant(numberValue(num))
	}
	if p.take("(") {
		return p.group()
	}
	if name, after := p.peekName(); name != "" && strings.HasPrefix(after, "(") && !isKindTest(name) {
		return p.call(name)
	}
	switch {
	case p.sees("//"):
		return p.steps(rootNode())
	case p.take("/"):
		if rest := p.rest(); rest == "" || strings.IndexAny(rest, ")],|") == 0 {
			return rootNode()
		}
		return p.steps(p.step().after(rootNode()))
	case p.anywhere && p.depth == 0:
		return p.steps(p.stepAtAnyDepth(rootNode()))
	}
	return p.steps(p.step().after(contextNode()))
}

func (p *parser) group() expr {
	inner := p.nested()
	p.expect(")")
	if !p.sees("[") && !p.sees("/") {
		return inner
	}
	p.nodes(inner)
	predicates := p.predicates()
	return p.steps(expr{nodesKind, func(at focus) value { return value{nodes: filter(inner.eval(at).nodes, predicates)} }})
}

func (p *parser) call(name string) expr {
	f, ok := lookupFunction(name)
	if !ok {
		p.fail("a selector has no function %s(); it has %s", name, functionNames)
	}
	p.take(name)
	p.take("(")
	var args []expr
	for more := !p.sees(")"); more; more = p.take(",") {
		arg := p.nested()
		if f.wantsNodes {
			p.nodes(arg)
		}
		args = append(args, arg)
	}
	if len(args) < f.least || len(args) > f.most {
		p.fail("%s() does not take %d arguments", name, len(args))
	}
	p.expect(")")
	return f.apply(args)
}

// steps reads the steps that follow slashes.
func (p *parser) steps(path expr) expr {
	for {
		switch {
		case p.take("//"):
			path = p.stepAtAnyDepth(path)
		case p.take("/"):
			path = p.step().after(path)
		default:
			return path
		}
	}
}

// stepAtAnyDepth reads the step after "//".
func (p *parser) stepAtAnyDepth(path expr) expr {
	next := p.step()
	if next.axis == "child" {
		next.axis, next.bySiblings = "descendant", true
		return next.after(path)
	}
	below := &step{axis: "descendant-or-self", test: "node()"}
	return next.after(below.after(path))
}

func (p *parser) step() *step {
	p.countPart()
	switch {
	case p.take(".."):
		return &step{axis: "parent", test: "node()"}
	case p.take("."):
		return &step{axis: "self", test: "node()"}
	}
	s := &step{axis: p.axis()}
	p.nodeTest(s)
	if _, err := xpath.Compile(s.text()); err != nil {
		p.fail("%q is no name that a selector can match", s.test)
	}
	s.predicates = p.predicates()
	return s
}

func (p *parser) axis() string {
	if p.take("@") {
		return "attribute"
	}
	name, after := p.peekName()
	if !strings.HasPrefix(after, "::") {
		return "child"
	}
	axes := []string{
		"ancestor", "ancestor-or-self", "attribute", "child", "descendant", "descendant-or-self",
		"following-sibling", "parent", "preceding-sibling", "self",
	}
	if !slices.Contains(axes, name) {
		p.fail("a selector has no axis %q; it has %s", name, strings.Join(axes, ", "))
	}
	p.take(name)
	p.take("::")
	return name
}

func (p *parser) nodeTest(s *step) {
	s.test = p.nameOrStar()
	switch {
	case isKindTest(s.test) && p.take("("):
		p.expect(")")
		s.test += "()"
	case p.take(":"):
		s.inSpace = p.prefixTest(s.test)
		s.test = p.nameOrStar()
	}
}

func (p *parser) nameOrStar() string {
	if p.take("*") {
		return "*"
	}
	name, _ := p.peekName()
	if name == "" {
		p.fail("expected a name")
	}
	p.take(name)
	return name
}

func (p *parser) prefixTest(prefix string) func(xdm.QName) bool {
	if prefix == "*" {
		return nil
	}
	if uri, ok := p.namespaces[prefix]; ok {
		return func(name xdm.QName) bool { return name.Space == uri }
	}
	return func(name xdm.QName) bool { return name.Prefix == prefix }
}

func (p *parser) predicates() []expr {
	var predicates []expr
	for p.take("[") {
		predicates = append(predicates, p.nested())
		p.expect("]")
	}
	return predicates
}

func isKindTest(name string) bool { return name == "text" || name == "node" || name == "comment" }
