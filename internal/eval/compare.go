package eval

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/collation"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
	"github.com/xylem-mediator/xylem/internal/eval/join"
	"github.com/xylem-mediator/xylem/internal/eval/rewrite"
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// comparerFor returns the comparer of a place in the query. It lacks the time zone, which zoned adds.
func (c *compiler) comparerFor(at ast.At) operator.Comparer {
	if at.Static == nil {
		return operator.Comparer{}
	}
	return operator.Comparer{Collation: c.collation(at.Static.Collation, at.Pos), Static: at.Static}
}

func (c *compiler) collation(uri string, pos xdm.Pos) *collation.Collation {
	found, err := collation.Lookup(uri, "")
	if err != nil {
		c.fail(xdm.Placed(err, pos))
	}
	return found
}

func (r *run) zoned(comparer operator.Comparer) operator.Comparer {
	comparer.Zone = r.zone
	return comparer
}

// comparison compares one pair of values.
type comparison struct {
	op       operator.Comparison
	general  bool
	comparer operator.Comparer
	pos      xdm.Pos
}

func (c *compiler) comparison(symbol ast.Op, at ast.At) *comparison {
	op, general, _ := operator.ParseComparison(string(symbol))
	return &comparison{op: op, general: general, comparer: c.comparerFor(at), pos: at.Pos}
}

func (k *comparison) atoms(r *run, a, b xdm.Item) (truth bool, err error) {
	if x, ok := a.(xdm.Integer); ok {
		if y, ok := b.(xdm.Integer); ok {
			return operator.Holds(k.op, x, y), nil
		}
	}
	if k.general {
		truth, err = r.zoned(k.comparer).General(k.op, a.(xdm.Atomic), b.(xdm.Atomic))
	} else {
		truth, err = r.zoned(k.comparer).Value(k.op, a.(xdm.Atomic), b.(xdm.Atomic))
	}
	return truth, xdm.Placed(err, k.pos)
}

func (k *comparison) texts(a, b string) bool {
	if k.comparer.Collation == nil {
		return operator.Holds(k.op, a, b)
	}
	return operator.Holds(k.op, k.comparer.Collation.Compare(a, b), 0)
}

func (k *comparison) untypedAndNumber(text string, number float64) (bool, error) {
	parsed, err := cast.Double(text)
	return err == nil && operator.Holds(k.op, parsed, number), xdm.Placed(err, k.pos)
}

// untyped is a general comparison of unboxed untyped text with an atomic value or an untyped node.
func (k *comparison) untyped(r *run, text string, other xdm.Item) (bool, error) {
	switch other := other.(type) {
	case *xdm.Node:
		return k.texts(text, other.StringValue()), nil
	case xdm.String:
		return k.texts(text, string(other)), nil
	case xdm.Untyped:
		return k.texts(text, string(other)), nil
	case xdm.Integer:
		return k.untypedAndNumber(text, float64(other))
	case xdm.Double:
		return k.untypedAndNumber(text, float64(other))
	}
	return k.atoms(r, xdm.Untyped(text), other)
}

func (c *compiler) generalComparison(e *ast.Binary) getter[bool] {
	left, right, otherwise := c.peek(e.Left), c.peek(e.Right), c.streamedComparison(e)
	if left == nil || right == nil {
		return otherwise
	}
	k := c.comparison(e.Op, e.At)
	return func(f *frame) (bool, error) {
		if a, b := left(f), right(f); isCommonAtom(a) && isCommonAtom(b) {
			return k.atoms(f.run, a, b)
		}
		return otherwise(f)
	}
}

// peek returns a way to see, without any work, whether e is a single item. It is nil for most expressions.
func (c *compiler) peek(e ast.Expr) func(*frame) xdm.Item {
	if literal, ok := e.(*ast.Literal); ok {
		var item xdm.Item = literal.Value
		return func(*frame) xdm.Item { return item }
	}
	if at, ok := c.slotOf(e); ok {
		return func(f *frame) xdm.Item { return f.slots[at].one }
	}
	return nil
}

// streamedComparison holds one side, and streams the other past it until a pair matches.
func (c *compiler) streamedComparison(e *ast.Binary) getter[bool] {
	op, streamed, held := e.Op, e.Left, e.Right
	if c.costToHold(streamed) < c.costToHold(held) {
		streamed, held = held, streamed
		if mirrored := analysis.Mirror(op); mirrored != "" {
			op = mirrored
		}
	}
	k := c.comparison(op, e.At)
	if literal, ok := held.(*ast.Literal); ok {
		return c.compareWithLiteral(k, streamed, literal.Value)
	}
	get, at, cache := c.value(held), c.newSlot(), c.newSlot()
	onItem := func(f *frame, item xdm.Item) (bool, error) {
		if f.slots[at].many != nil {
			return k.withList(f.run, item, f.slots[cache].one.(*list))
		}
		return k.withAny(f.run, item, &f.slots[at].value)
	}
	scan := c.anyMatch(streamed, onItem, func(f *frame, text string) (bool, error) {
		if other := f.slots[at].one; other != nil {
			return k.untyped(f.run, text, other)
		}
		return onItem(f, xdm.Untyped(text))
	})
	return func(f *frame) (bool, error) {
		v, err := get(f)
		if err != nil {
			return false, err
		}
		if v, err = hold(v, &f.slots[cache]); err != nil || v.isEmpty() {
			return false, xdm.Placed(err, e.Pos)
		}
		f.slots[at].value = v
		return scan(f)
	}
}

// list is a held side of several values. It gets an index if it is long and is searched often.
type list struct {
	source   value
	atoms    value
	searches int
	index    *join.Index
}

// hold atomizes a value, unless it is one untyped node. If that leaves several values, their list is in the cache.
func hold(v value, cache *slot) (value, error) {
	if n, isNode := v.one.(*xdm.Node); isNode && hasUntypedValue(n) {
		return v, nil
	}
	known, _ := cache.one.(*list)
	if known != nil && identical(v, known.source) {
		return known.atoms, nil
	}
	atoms, err := atomize(v)
	if atoms.many != nil {
		cache.one = &list{source: v, atoms: atoms}
	}
	return atoms, err
}

func (k *comparison) withList(r *run, item xdm.Item, held *list) (bool, error) {
	const longList, often = 16, 4
	if held.searches++; held.searches == often && held.atoms.len() >= longList && k.op == operator.Eq && k.comparer.Collation == nil {
		held.index = &join.Index{Op: k.op, General: true, Zone: r.zone}
		for _, atom := range held.atoms.many {
			held.index.Add(atom)
		}
	}
	if held.index != nil {
		if found := held.index.Find(item); found.Exact || !found.All && found.Len() == 0 {
			return found.Len() > 0, nil
		}
	}
	return k.withAny(r, item, &held.atoms)
}

func (c *compiler) costToHold(e ast.Expr) int {
	_, isLiteral := e.(*ast.Literal)
	_, isVariable := e.(*ast.VarRef)
	if call, ok := e.(*ast.Call); ok && call.Name.Space == rewrite.Space {
		isVariable = call.Name.Local == rewrite.Remembered
	}
	binary, _ := e.(*ast.Binary)
	switch single := c.facts.Result(e).AtMostOne; {
	case binary != nil && binary.Op == "to":
		return 0
	case isLiteral:
		return 1
	case isVariable && !single:
		return 2
	case single:
		return 3
	}
	return 4
}

func (c *compiler) compareWithLiteral(k *comparison, streamed ast.Expr, literal xdm.Atomic) getter[bool] {
	var other xdm.Item = literal
	onItem := func(f *frame, item xdm.Item) (bool, error) { return k.atoms(f.run, item, other) }
	if xdm.IsNumeric(literal) {
		number := xdm.Float64(literal)
		return c.anyMatch(streamed, onItem, func(_ *frame, text string) (bool, error) { return k.untypedAndNumber(text, number) })
	}
	return c.anyMatch(streamed, onItem, func(f *frame, text string) (bool, error) { return k.untyped(f.run, text, other) })
}

// anyMatch reports whether some atomized item of e passes a test, which comes in a boxed and an unboxed form.
func (c *compiler) anyMatch(e ast.Expr, onItem func(*frame, xdm.Item) (bool, error), onUntyped func(*frame, string) (bool, error)) getter[bool] {
	return c.search(c.atomized(e), func(found action) sink {
		return sink{
			item: func(f *frame, item xdm.Item) error {
				if matched, err := onItem(f, item); err != nil || !matched {
					return err
				}
				return found(f)
			},
			untyped: func(f *frame, text string) error {
				if matched, err := onUntyped(f, text); err != nil || !matched {
					return err
				}
				return found(f)
			},
		}
	})
}

// withAny compares an atomic value with each of the held ones.
func (k *comparison) withAny(r *run, item xdm.Item, held *value) (bool, error) {
	if n, isNode := held.one.(*xdm.Node); isNode {
		held.one = xdm.TypedValue(n)
	}
	if held.ints != nil && item.(xdm.Atomic).Type() == xdm.TypeInteger {
		fromFirst, _ := k.comparer.Order(item.(xdm.Atomic), held.at(0).(xdm.Atomic))
		fromLast, _ := k.comparer.Order(item.(xdm.Atomic), held.at(held.len()-1).(xdm.Atomic))
		between := k.op == operator.Eq && fromFirst != fromLast
		return between || operator.Holds(k.op, fromFirst, 0) || operator.Holds(k.op, fromLast, 0), nil
	}
	for i := range held.len() {
		if matched, err := k.atoms(r, item, held.at(i)); err != nil || matched {
			return matched, err
		}
		if err := r.tick(); err != nil {
			return false, err
		}
	}
	return false, nil
}
