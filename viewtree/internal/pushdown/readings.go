package pushdown

import (
	"slices"
	"strings"
	"unicode"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

// reading is what lies between the nodes of a path and the value that is compared.
type reading struct {
	conversion
	prefix int
	// joined is set if the values of all the nodes are run together, and textOnly if only their text children are read.
	joined, textOnly bool
	// one is set if no more than one value can reach the constructor that joins them.
	one bool
	// folded is set if case or spacing is changed.
	folded bool
	// respelt is set if a number was made text again, and so may be written otherwise.
	respelt bool
	// loose is set if the values are changed in a way that only a service's search allows for: spliced with others,
	// or read as dates.
	loose bool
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
	if inner, read := t.through(c.left, how); inner != nil {
		return with(inner, read)
	}
	if parts := splicedParts(c.left); parts != nil && c.op == "contains" && how.prefix == 0 {
		how.joined, how.one, how.fills, how.loose = false, false, true, true
		return someOf(parts, func(part ast.Expr) wrappers.Condition { return with(part, how) })
	}
	if _, isRef := c.left.(*ast.VarRef); how.joined && !how.one && !isRef && !isTextStep(c.left) {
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
		if !how.fills && !c.substring || how.loose || isOnlyLets(e) {
			return t.someTuple(e, func(result ast.Expr) wrappers.Condition { return with(result, how) })
		}
	case *ast.Path:
		if at, ok := t.place(e.Left); ok && (!how.fills && !c.substring || how.loose) {
			outer := t.focus
			t.focus = &at.path
			defer func() { t.focus = outer }()
			return allOf(at.given, with(e.Right, how))
		}
	case *ast.If:
		return anyOf(with(e.Then, how), with(e.Else, how))
	}
	return someOf(alternatives(c.left), func(item ast.Expr) wrappers.Condition { return with(item, how) })
}

func isOnlyLets(e *ast.FLWOR) bool {
	return !slices.ContainsFunc(e.Clauses, func(clause ast.Clause) bool {
		_, isLet := clause.(*ast.Let)
		return !isLet
	})
}

// splicedParts returns the operands of concat, string-join or "||", less the constants that hold no word.
func splicedParts(e ast.Expr) []ast.Expr {
	name, parts := ast.Called(e)
	if binary, ok := e.(*ast.Binary); ok && binary.Op == "||" {
		parts = []ast.Expr{binary.Left, binary.Right}
	} else if name != "concat" && name != "string-join" {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(parts), func(part ast.Expr) bool {
		gap, ok := part.(*ast.Literal)
		return ok && !strings.ContainsFunc(gap.Value.String(), isWordRune)
	})
}

func isWordRune(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

// hasWords returns what holds if contains-token is true, or matches with a pattern of plain words, as in "cat|big dog".
func (t *pathConditions) hasWords(args []ast.Expr) wrappers.Condition {
	texts := make([]string, 2)
	for i, arg := range args[1:] {
		literal, ok := arg.(*ast.Literal)
		if !ok {
			return nil
		}
		texts[i] = literal.Value.String()
	}
	pattern, flags := texts[0], texts[1]
	if flags != "" && flags != "i" ||
		strings.ContainsFunc(pattern, func(r rune) bool { return !isWordRune(r) && !strings.ContainsRune(" -|", r) }) {
		return nil
	}
	var phrases []ast.Expr
	for phrase := range strings.SplitSeq(pattern, "|") {
		phrases = append(phrases, tree.Literal(args[1].Origin(), xdm.String(strings.TrimSpace(phrase))))
	}
	return someOf(phrases, func(phrase ast.Expr) wrappers.Condition {
		return t.compare(comparison{op: "contains", left: args[0], right: phrase, substring: true}, reading{folded: flags == "i", loose: true})
	})
}

// converted looks inside the conversion that an inlined function applies to an argument or a result.
func converted(e ast.Expr) (value ast.Expr, declared xdm.ItemType) {
	call, ok := e.(*ast.DynamicCall)
	if !ok || len(call.Args) != 1 {
		return nil, nil
	}
	callee, ok := call.Callee.(*ast.InlineFunc)
	if !ok || len(callee.Func.Params) != 1 || callee.Func.Result != nil {
		return nil, nil
	}
	param := callee.Func.Params[0]
	if !tree.IsRef(callee.Func.Body, param) || !tree.Atomizes(param.Type) {
		return nil, nil
	}
	if name, args := ast.Called(call.Args[0]); name == "data" {
		return args[0], param.Type.Item
	}
	return call.Args[0], param.Type.Item
}

// unwrapAny is unwrap for a source whose answer is checked again, so that a conversion may also fail.
func (t *pathConditions) unwrapAny(e ast.Expr) (ast.Expr, conversion) {
	inner, declared := converted(e)
	if cast, ok := e.(*ast.Cast); ok && !cast.Castable {
		inner, declared = cast.Operand, cast.Type
	} else if name, args := ast.Called(e); name == "distinct-values" && len(args) == 1 {
		return args[0], conversion{}
	} else if inner != nil && t.args.bindings.Kinds(inner).Within(tree.OtherAtomics) {
		return inner, conversion{} // a number stays the one that it is
	}
	switch to, _ := declared.(xdm.Type); {
	case inner == nil:
	case to == xdm.TypeString:
		return inner, conversion{class: text}
	case to == xdm.TypeDouble || to.DerivesFrom(xdm.TypeDecimal):
		return inner, conversion{class: number}
	}
	return unwrap(e)
}

// givesOne reports whether a conversion fails for several values.
func givesOne(e ast.Expr) bool {
	_, isCast := e.(*ast.Cast)
	name, _ := ast.Called(e)
	return isCast || name == "string" || name == "number"
}

func isTextStep(e ast.Expr) bool {
	step, ok := e.(*ast.Step)
	return ok && step.Axis == ast.Child && step.Test.Kind == xdm.TextKind
}

// through looks inside a conversion, a prefix, or a constructor with one part. It returns nil for anything else.
func (t *pathConditions) through(e ast.Expr, r reading) (ast.Expr, reading) {
	if cast, ok := e.(*ast.Cast); ok && !cast.Castable && cast.Type == xdm.TypeDate && r == (reading{}) {
		return cast.Operand, reading{loose: true}
	}
	if inner, how := t.unwrapAny(e); inner != nil {
		// Only the outermost conversion may make a number.
		if how.class == number && (r.class != untyped || r.prefix > 0 || r.respelt || r.loose) {
			return nil, r
		}
		r.one, r.respelt = r.one || givesOne(e), r.respelt || how.class == number && r.joined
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
		r.folded, r.fills, r.one, r.class = true, true, true, max(r.class, text)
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
	r.joined, r.fills, r.one, r.textOnly = true, true, false, false
	return parts[0], r
}

func (t *pathConditions) comparePlace(c comparison, at place, how reading) wrappers.Condition {
	if len(at.path) == 0 {
		return nil
	}
	facts := factsOf(t.document, at)
	// A word search is announced as approximate, and so need not heed the joints between values.
	wordSearch := c.op == "contains" && facts.searchable
	if !wordSearch && (how.joined && !how.one && !facts.single || how.textOnly && !facts.textOnly) || how.loose && !facts.searchable {
		return nil
	}
	right, numeric := t.right(c, how.class, facts.searchable)
	ofNumbers := numeric || facts.searchable && t.args.bindings.Kinds(c.right) == tree.OtherAtomics
	if right == nil || (how.fills || c.substring) && !ofNumbers && !facts.required && acceptsEmpty(c.op, right, facts) {
		return nil
	}
	if numeric && c.op == "!=" || how.respelt && !ofNumbers {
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
		return !facts.searchable || op[0] == '<'
	}
	comparison, _, isComparison := operator.ParseComparison(op)
	return slices.ContainsFunc(values, func(value xdm.Atomic) bool {
		return isComparison && operator.Holds(comparison, "", value.String()) || !isComparison && value.String() == ""
	})
}

// right is arguments.right, extended to values that later, independent clauses bind: the source is then given the
// values of all their tuples. A source that searches by the path takes any number of values, of any type.
func (t *pathConditions) right(c comparison, left class, searchable bool) (wrappers.Term, bool) {
	if t.focus != nil && tree.UsesFocus(c.right) {
		return nil, false
	}
	if c.substring && searchable && (!t.usable(c.right) || !t.args.bindings.AtMostOne(c.right)) {
		c.right = tree.Call(c.right.Origin(), "string", c.right)
	}
	if !t.usable(c.right) && len(t.independent) > 0 && (!c.substring || searchable) {
		if c.right = t.overIndependent(c.right); c.right == nil {
			return nil, false
		}
		c.general = c.general || t.args.bindings.Kinds(c.right).Within(tree.Strings|tree.Nodes)
	}
	if !t.usable(c.right) {
		return nil, false
	}
	if term, numeric := t.args.right(c, left); term != nil || !searchable {
		return term, numeric
	}
	t.args.exprs = append(t.args.exprs, c.right)
	return wrappers.Param{Index: len(t.args.exprs) - 1}, left == number
}

// overIndependent returns the values of e in all tuples of the independent clauses. A service among those may be
// bounded only by the records of this one, so failing that it takes only the clauses that e needs.
func (t *pathConditions) overIndependent(e ast.Expr) ast.Expr {
	all := &ast.FLWOR{At: e.Origin(), Clauses: t.independent, Return: e}
	if !t.usable(all) {
		return nil
	}
	if t.canRun(all) {
		return all
	}
	needed := &ast.FLWOR{At: all.At, Clauses: slices.Clone(all.Clauses), Return: e}
	for i, clause := range slices.Backward(all.Clauses) {
		if bound := tree.Bound(clause); len(bound) > 0 {
			later := &ast.FLWOR{At: all.At, Return: e, Clauses: slices.DeleteFunc(slices.Clone(needed.Clauses[i+1:]), func(c ast.Clause) bool {
				where, ok := c.(*ast.Where)
				return ok && tree.Uses(where.Cond, bound)
			})}
			if !tree.Uses(later, bound) {
				needed.Clauses = slices.Concat(needed.Clauses[:i], later.Clauses)
			}
		}
	}
	if len(needed.Clauses) == 0 || len(needed.Clauses) == len(all.Clauses) || !t.canRun(needed) {
		return nil
	}
	return needed
}
