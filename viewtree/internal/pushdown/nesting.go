package pushdown

import (
	"fmt"
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// fewRows is the most outer rows for which running an indexed statement once for each beats decorrelating it.
const fewRows = 32

// nest chooses how the statement for the loops meets the rows and values outside it: decorrelated from an outer
// statement, with host variables, or once for a local join. It returns nil if the source cannot join the loops.
func (p *planner) nest(l *pipeline, loops []*ast.For) *statement {
	hosted := p.draft(l, loops, nil, true)
	if hosted != nil && !slices.ContainsFunc(hosted.conditions.args.exprs, l.scope.varies) {
		return hosted
	}
	if hosted != nil && p.opts.HostVariables {
		return p.hosted(hosted, "as --nesting asks")
	}
	if parent := correlated(l, loops); parent != nil && !p.opts.HostVariables {
		if hosted != nil && !p.opts.Decorrelate && p.hasFewRows(parent, hosted.graded.Indexed) {
			return p.hosted(hosted, fmt.Sprintf("since %s has few rows", parent.access))
		}
		if merged := p.draft(l, loops, parent, true); merged != nil {
			merged.note(fmt.Sprintf("decorrelated: runs once, and is merged with %s in one pass", parent.access))
			return merged
		}
	}
	if hosted == nil {
		return nil
	}
	if hosted.graded.Indexed || hosted.graded.Announce != nil && !l.scope.unforeseen {
		hosted.scans = !hosted.graded.Indexed
		hosted.note("host variables: runs for the values of each outer round")
		return hosted
	}
	once := p.draft(l, loops, nil, false)
	if once != nil {
		once.note("runs once and is joined locally, since the source cannot look the rows up")
	}
	return once
}

func (p *planner) hosted(s *statement, why string) *statement {
	s.note("host variables: runs once for each outer row, " + why)
	p.unbatched[s.access] = true
	return s
}

// correlated returns the nearest outer statement of the same source whose rows the conditions read, or nil.
func correlated(l *pipeline, loops []*ast.For) *statement {
	conditions := &ast.Sequence{}
	for _, clause := range l.filterable() {
		if where, ok := clause.(*ast.Where); ok {
			conditions.Items = append(conditions.Items, where.Cond)
		}
	}
	for _, outer := range slices.Backward(l.scope.outer) {
		own := tree.Vars{}
		for _, each := range outer.loops {
			own[each.Var] = true
		}
		if outer.scan.Session == scanOf(loops[0]).Session && !outer.sealed && tree.Uses(conditions, own) {
			return outer
		}
	}
	return nil
}

func (p *planner) hasFewRows(parent *statement, indexed bool) bool {
	if len(parent.fetch.Args) > 0 && parent.parent == nil {
		// The parent is itself a lookup.
		return indexed
	}
	if parent.graded.AtMost == nil || parent.parent != nil {
		return false
	}
	most := 1
	if indexed {
		most = fewRows
	}
	few, err := parent.graded.AtMost(p.ctx, most)
	if err != nil {
		p.fail(err, parent.at)
	}
	return few
}
