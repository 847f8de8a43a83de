package flow

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/projection"
)

// value is what is known about the items of an expression.
type value struct {
	// refs are the places in traced documents that the nodes may come from.
	refs []ref
	// foreign is set if there may be other nodes; unknown, if those may even belong to a traced document.
	foreign, unknown bool
	// single is at most one item; ordered is nodes in document order without duplicates; flat is no node inside another.
	single, ordered, flat bool
	// distinct is nodes in any order, none equal to or inside another; same is one node, once or more.
	distinct, same bool
}

var (
	atomics     = value{}
	noItems     = value{single: true, ordered: true, flat: true}
	freshNode   = value{foreign: true, single: true, ordered: true, flat: true}
	unknownItem = value{foreign: true, unknown: true}
)

// ref is a place in a traced document.
type ref struct {
	origin *Origin
	// trail has the needs of each step from the document node on. A node lies at least len(trail)-1 deep.
	trail   []*projection.Needs
	anchors []anchor
	// isRow is set at the tuple elements of a table.
	isRow bool
	// deeper is set if the nodes may lie anywhere at or below the end of the trail.
	deeper bool
}

// anchor is a single node that a ref lies at or below. What stays below an anchor sees identity and order as in the
// whole document, provided that the anchor's own node is really built.
type anchor struct {
	// use reads the variable that holds the node. It is nil for the records of a streamed document, which are built anyway.
	use *ast.VarRef
	// depth is the length of the trail at the anchor, and level the number of loops around its binding.
	depth, level int
}

func (r ref) needs() *projection.Needs { return r.trail[len(r.trail)-1] }

func (r ref) down(needs *projection.Needs) ref {
	r.trail, r.isRow, r.deeper = append(slices.Clip(r.trail), needs), false, false
	return r
}

func (r ref) keepAnchors(keep func(anchor) bool) ref {
	r.anchors = slices.DeleteFunc(slices.Clone(r.anchors), func(a anchor) bool { return !keep(a) })
	return r
}

// owner is the same for all anchors at one node.
func (r ref) owner(a anchor) any {
	if a.use == nil {
		return r.origin
	}
	return a.use.Var
}

func (r ref) anchorOf(owner any) (anchor, bool) {
	for _, a := range r.anchors {
		if r.owner(a) == owner {
			return a, true
		}
	}
	return anchor{}, false
}

func (a anchor) pin() {
	if a.use != nil {
		a.use.Blind = false
	}
}

func (v value) mapRefs(change func(ref) ref) value {
	refs := make([]ref, len(v.refs))
	for i, r := range v.refs {
		refs[i] = change(r)
	}
	v.refs = refs
	return v
}

// virtual reports whether all the nodes are parts of views, which paths can be resolved on.
func (v value) virtual() bool {
	return len(v.refs) > 0 && !v.foreign && !slices.ContainsFunc(v.refs, func(r ref) bool { return !r.origin.Constructed })
}

// copied reports whether some of the nodes may be copies of parts of views, which lie in no common order.
func (v value) copied() bool {
	return slices.ContainsFunc(v.refs, func(r ref) bool { return r.origin.Constructed })
}

func (v value) disjoint() bool { return v.single || v.ordered && v.flat }

// apart is disjoint in any order.
func (v value) apart() bool { return v.distinct || v.disjoint() }

func (v value) anchoredAt(owner any) bool {
	return !slices.ContainsFunc(v.refs, func(r ref) bool {
		_, found := r.anchorOf(owner)
		return !found
	})
}

// one is any one item of v.
func (v value) one() value {
	v.single, v.flat, v.same = true, true, false
	v.ordered = v.ordered || v.virtual()
	return v
}

// shuffled is v in any order and any number of times.
func (v value) shuffled() value {
	v.single, v.ordered, v.flat, v.distinct, v.same = false, false, false, false, false
	return v
}

// maxRefs keeps the analysis linear on any query.
const maxRefs = 256

// either is the value of one of two expressions.
func either(a, b value) value {
	joined := value{
		refs:    slices.Concat(a.refs, b.refs),
		foreign: a.foreign || b.foreign, unknown: a.unknown || b.unknown,
		single: a.single && b.single, ordered: a.ordered && b.ordered, flat: a.flat && b.flat,
	}
	if len(joined.refs) > maxRefs {
		return joined.escape("its nodes reach too many places to follow")
	}
	return joined
}

// read notes that all below the nodes is used, by copying or atomizing.
func (v value) read() {
	for _, r := range v.refs {
		r.needs().Whole = true
	}
}

// compare notes that the identity or order of the nodes matters.
func (v value) compare(reason string) {
	if len(v.refs) == 0 {
		return
	}
	for _, candidate := range slices.Backward(v.refs[0].anchors) {
		if owner := v.refs[0].owner(candidate); !v.unknown && v.anchoredAt(owner) {
			for _, r := range v.refs {
				a, _ := r.anchorOf(owner)
				a.pin()
			}
			return
		}
	}
	leaves := v.leavesRecords()
	for _, r := range v.refs {
		if leaves || !r.inRecord() {
			r.origin.keep(reason)
		}
	}
}

// escape gives up following the nodes.
func (v value) escape(reason string) value {
	for _, r := range v.refs {
		r.trail[0].Whole = true
		if r.origin.mayClimb || !r.inRecord() {
			r.origin.keep(reason)
		}
	}
	return unknownItem
}

// climb follows the nodes to ancestors at or below the trail of the given length. Those are built in any case.
func (r ref) climb(depth int, reason string) ref {
	depth = max(depth, 1)
	r.trail, r.isRow, r.deeper = r.trail[:depth], false, true
	r = r.keepAnchors(func(a anchor) bool { return a.depth <= depth })
	if len(r.anchors) == 0 {
		r.origin.keep(reason)
	} else {
		r.anchors[len(r.anchors)-1].pin()
	}
	return r
}
