package pushdown

import (
	"cmp"
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

// pathConditions finds what a query's conditions imply about the paths of a free-form document.
// Throughout, a nil condition means that nothing is implied.
type pathConditions struct {
	document *wrappers.Document
	args     *arguments
	// nodes has the place of each variable that is bound to one node; lets has the value of the others.
	nodes map[*ast.Var]projection.Path
	lets  map[*ast.Var]ast.Expr
	// focus is the place of the context item while a predicate is read.
	focus *projection.Path
	// independent are the clauses after the scan that need nothing of it.
	independent []ast.Clause
}

func newPathConditions(document *wrappers.Document, piece *ast.Var, args *arguments) *pathConditions {
	return &pathConditions{
		document: document, args: args,
		nodes: map[*ast.Var]projection.Path{piece: {}}, lets: map[*ast.Var]ast.Expr{},
	}
}

// place is where the nodes of an expression lie.
type place struct {
	path projection.Path
	// from is the number of steps to the one node that the expression starts at.
	from int
	// given holds if there are any such nodes.
	given wrappers.Condition
	// tested is set if a step tests the names of nodes that it has, so that there may be none whatever the path.
	tested bool
}

func (t *pathConditions) place(e ast.Expr) (place, bool) {
	switch e := e.(type) {
	case *ast.VarRef:
		if value := t.lets[e.Var]; value != nil {
			return t.place(value)
		}
		path, ok := t.nodes[e.Var]
		return place{path: path, from: len(path)}, ok
	case *ast.ContextItem:
		if t.focus != nil {
			return place{path: *t.focus, from: len(*t.focus)}, true
		}
	case *ast.Filter:
		if at, ok := t.place(e.Input); ok {
			return t.filtered(at, e.Predicate), true
		}
	case *ast.Step:
		if at, ok := t.stepPlace(e); ok {
			return t.filtered(at, e.Predicates...), true
		}
	}
	switch name, args := ast.Called(e); name {
	case "head", "exactly-one", "zero-or-one", "one-or-more", "subsequence":
		return t.place(args[0])
	}
	return place{}, false
}

// stepPlace is place for a step without its predicates. The path may reach more than the step does.
func (t *pathConditions) stepPlace(e *ast.Step) (place, bool) {
	input := e.Input
	step := projection.Step{Descendant: e.Axis == ast.Descendant, Attribute: e.Axis == ast.AttributeAxis, Name: e.Test.Name}
	if slashes, ok := input.(*ast.Step); ok && tree.IsDoubleSlash(slashes) && (e.Axis == ast.Child || step.Attribute) {
		input, step.Descendant = slashes.Input, true
	}
	at, ok := t.place(input)
	switch last := len(at.path) - 1; {
	case !ok || !tree.IsDownward(e.Axis) || e.Test.Kind != xdm.ElementKind && !step.Attribute:
		return at, false
	case step.Attribute && e.Test.Kind != xdm.AttributeKind:
		return at, false
	case e.Axis != ast.Self && e.Axis != ast.DescendantOrSelf:
	case last < 0 || at.path[last].Attribute:
		return at, false
	case e.Axis == ast.DescendantOrSelf && !overlap(at.path[last].Name, step.Name):
		step.Descendant = true
	default: // it takes the place of the last step
		step.Descendant = at.path[last].Descendant || e.Axis == ast.DescendantOrSelf
		at.path, at.from, at.tested = at.path[:last], min(at.from, last), true
	}
	at.path = append(slices.Clip(at.path), step)
	return at, true
}

func overlap(a, b xdm.NameTest) bool { return !a.HasLocal || !b.HasLocal || a.Local == b.Local }

func (t *pathConditions) filtered(at place, predicates ...ast.Expr) place {
	outer := t.focus
	t.focus = &at.path
	for _, predicate := range predicates {
		at.given = allOf(at.given, t.holds(predicate))
	}
	t.focus = outer
	return at
}

// clause notes a clause's variable, and returns what holds for the tuples that leave it.
func (t *pathConditions) clause(clause ast.Clause) wrappers.Condition {
	switch c := clause.(type) {
	case *ast.For:
		if c.AllowingEmpty {
			return nil
		}
		at, ok := t.place(c.In)
		if !ok {
			return t.nonEmpty(c.In)
		}
		t.nodes[c.Var] = at.path
		return at.given
	case *ast.Let:
		if !tree.UsesFocus(c.Value) {
			t.lets[c.Var] = c.Value
		}
	case *ast.Where:
		return t.holds(c.Cond)
	}
	return nil
}

// someTuple returns what holds if the FLWOR has a tuple for which test does.
func (t *pathConditions) someTuple(loop *ast.FLWOR, test func(result ast.Expr) wrappers.Condition) wrappers.Condition {
	var all wrappers.Condition
	outer := t.independent
	defer func() { t.independent = outer }()
	for _, clause := range loop.Clauses {
		if more := append(slices.Clip(t.independent), clause); t.isIndependent(more) {
			t.independent = more
		} else {
			all = allOf(all, t.clause(clause))
		}
	}
	return allOf(all, test(loop.Return))
}

// isIndependent reports whether the clauses can run before the scan.
func (t *pathConditions) isIndependent(clauses []ast.Clause) bool {
	loop := &ast.FLWOR{Clauses: clauses, Return: tree.Empty(ast.At{})}
	return ast.PerTuple(clauses...) && t.args.usable(loop) && !tree.UsesFocus(loop)
}

// nonEmpty returns what holds if e has any item.
func (t *pathConditions) nonEmpty(e ast.Expr) wrappers.Condition {
	if at, ok := t.place(e); ok {
		return at.given
	}
	switch e := e.(type) {
	case *ast.FLWOR:
		return t.someTuple(e, t.nonEmpty)
	case *ast.Step:
		return t.nonEmpty(e.Input)
	case *ast.Filter:
		return t.nonEmpty(e.Input)
	case *ast.Path:
		return t.nonEmpty(e.Left)
	case *ast.SimpleMap:
		return t.nonEmpty(e.Left)
	}
	return nil
}

// holds returns what holds if the effective boolean value of e is true.
func (t *pathConditions) holds(e ast.Expr) wrappers.Condition {
	switch e := e.(type) {
	case *ast.Binary:
		switch e.Op {
		case "and":
			return allOf(t.holds(e.Left), t.holds(e.Right))
		case "or":
			return anyOf(t.holds(e.Left), t.holds(e.Right))
		}
	case *ast.Quantified:
		if e.Every {
			return nil
		}
		return t.someTuple(tree.Each(e.Var, e.In, e.Satisfies), t.holds)
	case *ast.FLWOR:
		if tree.HasOneTuple(e.Clauses) {
			return t.someTuple(e, t.holds)
		}
	case *ast.VarRef:
		if value := t.lets[e.Var]; value != nil {
			return t.holds(value)
		}
	}
	if c, ok := asComparison(e); ok {
		if counted := cmp.Or(countsSome(c), countsSome(c.flipped())); counted != nil {
			return t.nonEmpty(counted)
		}
		if cond := t.compare(c, reading{}); cond != nil || c.substring {
			return cond
		}
		return t.compare(c.flipped(), reading{})
	}
	switch name, args := ast.Called(e); name {
	case "exists":
		return t.nonEmpty(args[0])
	case "boolean":
		return t.holds(args[0])
	case "not":
		if inner, negated := ast.Called(args[0]); inner == "not" {
			return t.holds(negated[0])
		}
	}
	return t.nonEmpty(e)
}

// countsSome returns the items if c compares their count with a number in a way that 0 does not pass, or else nil.
func countsSome(c comparison) ast.Expr {
	name, args := ast.Called(c.left)
	bound, isNumber := ast.SmallInteger(c.right)
	comparison, _, isComparison := operator.ParseComparison(c.op)
	if name != "count" || !isNumber || !isComparison || operator.Holds(comparison, 0, bound) {
		return nil
	}
	return args[0]
}

// reading is what lies between the nodes of a path and the value that is compared.
type reading struct {
	conversion
	prefix int
	// joined is set if the values of all the nodes are run together, and textOnly if only their text children are read.
	joined, textOnly bool
	// folded is set if case or spacing is changed.
	folded bool
}

// compare returns what holds if the left operand of c, read in the given way, passes the comparison.
func (t *pathConditions) compare(c comparison, how reading) wrappers.Condition {
	with := func(left ast.Expr, how reading) wrappers.Condition {
		c.left = left
		return t.compare(c, how)
	}
	if at, ok := t.place(c.left); ok {
		return t.comparePlace(c, at, how)
	}
	if inner, read := how.through(c.left); inner != nil {
		return with(inner, read)
	}
	if how.joined && !isTextStep(c.left) {
		return nil
	}
	switch e := c.left.(type) {
	case *ast.VarRef:
		if value := t.lets[e.Var]; value != nil {
			return with(value, how)
		}
	case *ast.Step:
		if isTextStep(e) {
			how.textOnly = true
			return with(e.Input, how)
		}
	case *ast.Filter:
		return with(e.Input, how)
	case *ast.FLWOR:
		if !how.fills && !c.substring {
			return t.someTuple(e, func(result ast.Expr) wrappers.Condition { return with(result, how) })
		}
	case *ast.Path:
		if at, ok := t.place(e.Left); ok && !how.fills && !c.substring {
			outer := t.focus
			t.focus = &at.path
			defer func() { t.focus = outer }()
			return allOf(at.given, with(e.Right, how))
		}
	case *ast.If:
		return anyOf(with(e.Then, how), with(e.Else, how))
	case *ast.Sequence:
		var alternatives []wrappers.Condition
		for _, item := range e.Items {
			alternatives = append(alternatives, with(item, how))
		}
		if len(alternatives) > 0 {
			return anyOf(alternatives...)
		}
	}
	return nil
}

func isTextStep(e ast.Expr) bool {
	step, ok := e.(*ast.Step)
	return ok && step.Axis == ast.Child && step.Test.Kind == xdm.TextKind
}

// through looks inside a conversion, a prefix, or a constructor with one part. It returns nil for anything else.
func (r reading) through(e ast.Expr) (ast.Expr, reading) {
	if inner, how := unwrap(e); inner != nil {
		// Only the outermost conversion may make a number.
		if how.class == number && (r.class != untyped || r.prefix > 0 || r.joined) {
			return nil, r
		}
		if r.class == untyped && !r.joined {
			r.class = how.class
		}
		r.fills = r.fills || how.fills && how.class == text
		return inner, r
	}
	if name, args := ast.Called(e); name == "substring" && len(args) == 3 && r.prefix == 0 {
		start, _ := ast.SmallInteger(args[1])
		if length, ok := ast.SmallInteger(args[2]); ok && start == 1 && length > 0 {
			r.prefix, r.fills, r.class = int(length), true, max(r.class, text)
			return args[0], r
		}
	}
	if name, args := ast.Called(e); len(args) == 1 && (name == "lower-case" || name == "upper-case" || name == "normalize-space") {
		r.folded, r.fills, r.class = true, true, max(r.class, text)
		return args[0], r
	}
	var parts []ast.Expr
	switch e := e.(type) {
	case *ast.Element:
		parts = slices.DeleteFunc(slices.Clone(e.Content), func(part ast.Expr) bool {
			return tree.Bindings(nil).Kinds(part).Within(tree.Attributes)
		})
		if len(parts) == 1 && tree.Bindings(nil).Kinds(parts[0])&(tree.Attributes|tree.OtherNodes) != 0 {
			return nil, r
		}
	case *ast.Leaf:
		parts = e.Value
	}
	if len(parts) != 1 || r.textOnly && tree.Bindings(nil).Kinds(parts[0])&tree.Elements != 0 {
		return nil, r
	}
	r.joined, r.fills, r.textOnly = true, true, false
	return parts[0], r
}

func (t *pathConditions) comparePlace(c comparison, at place, how reading) wrappers.Condition {
	if len(at.path) == 0 {
		return nil
	}
	facts := factsOf(t.document, at)
	// A word search is announced as approximate, and so need not heed the joints between values.
	wordSearch := c.op == "contains" && facts.searchable
	if !wordSearch && (how.joined && !facts.single || how.textOnly && !facts.textOnly) {
		return nil
	}
	right, numeric := t.right(c, how.class)
	if right == nil || (how.fills || c.substring) && !numeric && !facts.required && acceptsEmpty(c.op, right, facts) {
		return nil
	}
	if numeric && c.op == "!=" {
		return nil
	}
	path := wrappers.Path{Steps: at.path, Numeric: numeric, Prefix: how.prefix}
	var left wrappers.Term = path
	if how.folded {
		left = wrappers.Folded{Path: path}
	}
	return allOf(at.given, wrappers.Compare{Left: left, Op: c.op, Right: right})
}

// acceptsEmpty reports whether a record without the path might pass, because its value counts as "".
// A source that searches by the path cannot look for its absence, so a blank key finds nothing there.
func acceptsEmpty(op string, right wrappers.Term, facts pathFacts) bool {
	values, ok := right.(wrappers.Constant)
	if !ok {
		return !facts.searchable
	}
	comparison, _, isComparison := operator.ParseComparison(op)
	return slices.ContainsFunc(values, func(value xdm.Atomic) bool {
		return isComparison && operator.Holds(comparison, "", value.String()) || !isComparison && value.String() == ""
	})
}

// right is arguments.right, extended to values that later, independent clauses bind: the source is then given the
// values of all their tuples.
func (t *pathConditions) right(c comparison, left class) (wrappers.Term, bool) {
	if t.focus != nil && tree.UsesFocus(c.right) {
		return nil, false
	}
	if !t.args.usable(c.right) && len(t.independent) > 0 && !c.substring {
		c.right = &ast.FLWOR{At: c.right.Origin(), Clauses: t.independent, Return: c.right}
		c.general = c.general || t.args.bindings.Kinds(c.right).Within(tree.Strings|tree.Nodes)
	}
	return t.args.right(c, left)
}
