package rewrite

import (
	"cmp"
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/eval/analysis"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// A join replaces a scan that a loop repeats by a search in an index, which is invariant and so is built once:
//
//	for $x in SOURCE where KEY = PROBE
//
// becomes
//
//	let $match := match(index("=", for $x in SOURCE return entry($x, KEY)), PROBE)
//	for $x in candidates($match) where exact($match) or KEY = PROBE
//
// The condition stays where it was. It decides, and raises its errors, whenever the index cannot be sure.

// A join copies its condition, which may hold further joins, so these bounds keep a huge query quick to compile.
const (
	maxJoins = 300
	// maxReach is how many clauses after a for are searched for its condition.
	maxReach = 40
)

// join is a comparison that is worth an index.
type join struct {
	// at is the place of the condition among the clauses or the predicates.
	at    int
	match *ast.Let
}

// offer is a reading of the condition at a place among the clauses or the predicates.
type offer struct {
	at int
	sides
}

// indexable is what a join searches. Its entries are the items with the given keys.
type indexable struct {
	source  ast.Expr
	entries func(keys []ast.Expr) ast.Expr
}

// choose returns the join by the first equality, or else by the first range. A second range narrows that, since
// either end of an interval alone would leave half the items.
func (h hoister) choose(in indexable, offers []offer) *join {
	var ranges []offer
	var best *join
	for _, o := range offers {
		switch found := h.plan(in, o); {
		case found == nil:
		case o.op == "=" || o.op == "eq":
			return found
		case len(ranges) == 0:
			best, ranges = found, []offer{o}
		case len(ranges) == 1:
			ranges = append(ranges, o)
			best = cmp.Or(h.plan(in, ranges...), best)
		}
	}
	return best
}

// plan returns the join by one or two offers, or nil if the index would not be used again with other values.
func (h hoister) plan(in indexable, offers ...offer) *join {
	origin := offers[0].key.Origin()
	var ops, keys, probes []ast.Expr
	for _, o := range offers {
		ops, keys, probes = append(ops, &ast.Literal{At: origin, Value: xdm.String(o.op)}), append(keys, o.key), append(probes, duplicate(o.probe))
	}
	index, probe := planCall(origin, Index, append(ops, in.entries(keys))...), &ast.Sequence{At: origin, Items: probes}
	indexNeeds, probeNeeds := h.facts.Needs(index), h.facts.Needs(probe)
	switch {
	case indexNeeds.Impure || probeNeeds.Impure:
		return nil
	case h.invariant(index):
		if h.level(probe) <= h.level(index) {
			return nil
		}
	case !slices.ContainsFunc(probeNeeds.Free, func(v *ast.Var) bool { return !indexNeeds.Reads(v) }):
		return nil
	case h.followsTree(index), h.floor > 0 && h.level(index) <= h.floor && !indexNeeds.ReadsFocus():
		index = planCall(origin, Remembered, index, duplicate(in.source))
	default:
		return nil
	}
	match := planCall(origin, Match, append([]ast.Expr{index}, probes...)...)
	h.facts.Learn(match)
	return &join{offers[0].at, &ast.Let{Var: newVar("match"), Value: match}}
}

func (h hoister) mayJoin() bool { return len(h.loops) > 0 && *h.joins < maxJoins }

func (j *join) call(name string, at ast.At) ast.Expr {
	return planCall(at, name, &ast.VarRef{At: at, Var: j.match.Var})
}

func (j *join) recheck(cond ast.Expr) ast.Expr {
	return &ast.Binary{At: cond.Origin(), Op: "or", Left: j.call(Exact, cond.Origin()), Right: cond}
}

// unlessExact is for a condition that comes first. Exact candidates then pass as a whole, and can be counted at once.
func (j *join) unlessExact(checked ast.Expr) ast.Expr {
	at := checked.Origin()
	return &ast.If{At: at, Cond: j.call(Exact, at), Then: j.call(Candidates, at), Else: checked}
}

// joinClauses joins the for clause at the start of clauses by a later where. It returns nil if it cannot.
func (h hoister) joinClauses(clauses []ast.Clause) []ast.Clause {
	loop := plainFor(clauses[0])
	if loop == nil || !h.mayJoin() || isJoined(loop.In) || h.facts.Result(loop.In).AtMostOne {
		return nil
	}
	var offers []offer
	for i := 1; i < min(len(clauses), maxReach) && ast.PerTuple(clauses[i]); i++ {
		if where, ok := clauses[i].(*ast.Where); ok {
			offers = append(offers, h.offersOf(loop, clauses[1:i], where.Cond)...)
		}
	}
	best := h.choose(itemsOfLoop(loop), offers)
	if best == nil {
		return nil
	}
	*h.joins++
	joined := slices.Clone(clauses)
	joined[0] = &ast.For{Var: loop.Var, In: best.call(Candidates, loop.In.Origin())}
	switch cond := clauses[best.at].(*ast.Where).Cond; {
	case best.at == 1:
		checked := duplicate(withClauses(joined[:2], &ast.VarRef{At: cond.Origin(), Var: loop.Var}))
		joined = slices.Replace(joined, 0, 2, ast.Clause(&ast.For{Var: loop.Var, In: best.unlessExact(checked)}))
	case hasLoop(h.slice(clauses[1:best.at], cond)):
		// An item may match by one tuple of a later for clause and not by another, so each must be checked.
	default:
		joined[best.at] = &ast.Where{Cond: best.recheck(cond)}
	}
	return slices.Insert(joined, 0, ast.Clause(best.match))
}

// isJoined reports whether a source is the outcome of a join.
func isJoined(source ast.Expr) bool {
	if choice, ok := source.(*ast.If); ok {
		source = choice.Then
	}
	call, ok := source.(*ast.Call)
	return ok && call.Name == planName(Candidates)
}

func hasLoop(clauses []ast.Clause) bool {
	return slices.ContainsFunc(clauses, func(clause ast.Clause) bool { _, ok := clause.(*ast.For); return ok })
}

// slice returns those of the clauses that bind what e needs.
func (h hoister) slice(clauses []ast.Clause, e ast.Expr) (needed []ast.Clause) {
	for _, clause := range slices.Backward(clauses) {
		if h.facts.Needs(withClauses(needed, e)).Reads(analysis.Bound(clause)...) {
			needed = slices.Insert(needed, 0, clause)
		}
	}
	return needed
}

// offersOf returns the readings of a condition whose key reads the loop's variable and whose probe does not.
func (h hoister) offersOf(loop *ast.For, between []ast.Clause, cond ast.Expr) (offers []offer) {
	for _, reading := range h.readings(cond) {
		probeClauses := h.slice(between, reading.probe)
		reading.key, reading.probe = withClauses(h.slice(between, reading.key), reading.key), withClauses(probeClauses, reading.probe)
		if h.facts.Needs(reading.key).Reads(loop.Var) && !h.facts.Needs(reading.probe).Reads(loop.Var) && !hasLoop(probeClauses) {
			offers = append(offers, offer{len(between) + 1, reading})
		}
	}
	return offers
}

func itemsOfLoop(loop *ast.For) indexable {
	return indexable{loop.In, func(keys []ast.Expr) ast.Expr {
		at, item := keys[0].Origin(), newVar(loop.Var.Name.Local)
		entry := planCall(at, Entry, &ast.VarRef{At: at, Var: item})
		for _, key := range keys {
			entry.Args = append(entry.Args, copyOf(key, map[*ast.Var]*ast.Var{loop.Var: item}))
		}
		return withClauses([]ast.Clause{&ast.For{Var: item, In: loop.In}}, entry)
	}}
}

func itemsInFocus(source ast.Expr) indexable {
	return indexable{source, func(keys []ast.Expr) ast.Expr {
		at := keys[0].Origin()
		entry := planCall(at, Entry, &ast.ContextItem{At: at})
		for _, key := range keys {
			entry.Args = append(entry.Args, duplicate(key))
		}
		return &ast.SimpleMap{At: at, Left: source, Right: entry}
	}}
}

// joinPredicate joins a step or a filter by one of its predicates. It returns nil if it cannot.
func (h hoister) joinPredicate(e ast.Expr) ast.Expr {
	if !h.mayJoin() {
		return nil
	}
	source, predicates := h.splitPredicates(e)
	if isJoined(source) {
		return nil
	}
	var offers []offer
	for i, cond := range predicates {
		for _, reading := range h.readings(cond) {
			if h.facts.Needs(reading.key).Reads(analysis.ContextItem) && !h.facts.Needs(reading.probe).ReadsFocus() {
				offers = append(offers, offer{i, reading})
			}
		}
	}
	best := h.choose(itemsInFocus(source), offers)
	if best == nil || h.facts.Result(source).AtMostOne {
		return nil
	}
	*h.joins++
	result := best.call(Candidates, e.Origin())
	if best.at == 0 {
		result, predicates = best.unlessExact(&ast.Filter{At: e.Origin(), Input: result, Predicate: predicates[0]}), predicates[1:]
	} else {
		predicates[best.at] = best.recheck(predicates[best.at])
	}
	for _, predicate := range predicates {
		result = &ast.Filter{At: e.Origin(), Input: result, Predicate: predicate}
	}
	return withClauses([]ast.Clause{best.match}, result)
}

// splitPredicates takes off the last predicates of e, as far as they do not depend on position, split at "and".
func (h hoister) splitPredicates(e ast.Expr) (ast.Expr, []ast.Expr) {
	split := func(predicate ast.Expr) []ast.Expr {
		parts := ast.Conjuncts(predicate)
		for i, part := range parts {
			if h.facts.Positional(part) { // a number, which alone would be taken for a position
				parts[i] = builtinCall(part.Origin(), "boolean", part)
			}
		}
		return parts
	}
	switch e := e.(type) {
	case *ast.Filter:
		if !h.facts.Positional(e.Predicate) {
			source, predicates := h.splitPredicates(e.Input)
			return source, append(predicates, split(e.Predicate)...)
		}
	case *ast.Step:
		if last := len(e.Predicates) - 1; last >= 0 && !h.facts.Positional(e.Predicates[last]) {
			shorter := *e
			shorter.Predicates = e.Predicates[:last]
			source, predicates := h.splitPredicates(&shorter)
			return source, append(predicates, split(e.Predicates[last])...)
		}
	}
	return e, nil
}
