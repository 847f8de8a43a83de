package pushdown

import (
	"maps"
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/plan"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

// statement is a request for the rows of one or more tables.
type statement struct {
	scan    *Scan
	at      ast.At
	request wrappers.Request
	// places indexes request.Select once cells are being selected.
	places map[wrappers.Term]int
	// graded is the translation of the request so far.
	graded *wrappers.Statement
	access *plan.Access
	// loops are the for clauses that the statement stands for; the first one's variable holds its rows.
	loops []*ast.For
	// offers are the where clauses on its rows.
	offers []offer
	// conditions sees the statement's own rows and those of its ancestors.
	conditions *rowConditions

	// parent is the statement that this one is decorrelated from, whose tables and conditions it repeats.
	parent *statement
	// inside are the variables that are bound after the outermost ancestor is opened.
	inside tree.Vars
	// fetch opens the outermost ancestor, with the arguments of all its descendants.
	fetch *ast.Fetch
	// scope surrounds that fetch.
	scope scope
	// sealed is set once the rows are limited or grouped, after which nothing can be decorrelated from them.
	sealed bool
	// scans is set if each round of the loops around it would scan a table, were its lookups not batched.
	scans bool
}

// offer is a where clause, and its place in Request.Where if it has one.
type offer struct {
	clause *ast.Where
	index  int
	// exact is set if the condition in the request says all that the clause does.
	exact   bool
	verdict wrappers.Verdict
}

// row tells where the cells of a row variable come from.
type row struct {
	statement *statement
	binding   *wrappers.Binding
	// holder is the variable that is bound to the *xdm.Row.
	holder *ast.Var
}

func (s *statement) holder() *ast.Var { return s.loops[0].Var }

// tables plans the scan at the front of l, with as many of the following scans as the source can join to it.
func (p *planner) tables(l *pipeline, scan *Scan) {
	loops := joinable(l.rest, scan)
	s := p.nest(l, loops)
	for s == nil && len(loops) > 1 {
		loops = loops[:len(loops)-1]
		s = p.nest(l, loops)
	}
	if s == nil {
		p.require(scan, &wrappers.Request{From: []*wrappers.Binding{{Document: scan.Document}}}, loops[0].In.Origin())
		l.advance(l.rest[0])
		return
	}
	first := tree.HasOneTuple(l.done)
	l.rest = slices.DeleteFunc(l.rest, func(clause ast.Clause) bool {
		each, ok := clause.(*ast.For)
		return ok && slices.Contains(loops[1:], each)
	})
	s.dropExact(l)
	if first {
		p.order(l, s)
		p.reduce(l, s)
	}
	p.adopt(l, s)
}

// joinable returns the scans of one source that follow each other with no other loop between them.
func joinable(clauses []ast.Clause, first *Scan) []*ast.For {
	var loops []*ast.For
	for _, clause := range clauses {
		each, isFor := clause.(*ast.For)
		if scan := scanOf(clause); scan != nil && scan.Session == first.Session && len(scan.Document.Columns) > 0 {
			loops = append(loops, each)
		} else if isFor || !ast.PerTuple(clause) {
			break
		}
	}
	return loops
}

// draft returns the statement for the loops, or nil if the source cannot join them by their conditions.
// parent may be nil. Without varying, it takes only arguments that are the same in every round of the loops around it.
func (p *planner) draft(l *pipeline, loops []*ast.For, parent *statement, varying bool) *statement {
	s := &statement{
		scan: scanOf(loops[0]), at: loops[0].In.Origin(), loops: loops, parent: parent, access: &plan.Access{},
		conditions: &rowConditions{rows: map[*ast.Var]*wrappers.Binding{}, args: &arguments{bindings: p.bindings, lifted: parent != nil}},
	}
	s.conditions.session = s.scan.Session
	if parent == nil {
		s.inside, s.scope = tree.BoundWithin(l.remainder()), l.scope
	} else {
		s.inherit(parent)
	}
	s.conditions.args.usable = func(e ast.Expr) bool {
		return !tree.DependsOn(e, s.inside) && (parent == nil || !tree.UsesFocus(e)) && (varying || !s.scope.varies(e))
	}
	own := tree.Vars{}
	for _, each := range loops {
		binding := &wrappers.Binding{Document: scanOf(each).Document, Name: each.Var.Name.Local}
		s.request.From = append(s.request.From, binding)
		s.conditions.rows[each.Var], own[each.Var] = binding, true
	}
	for _, clause := range l.filterable() {
		if where, ok := clause.(*ast.Where); ok && tree.Uses(where.Cond, own) {
			s.offer(where)
			s.conditions.args.guarded = true
		}
	}
	if s.graded, _ = p.translate(s.scan, &s.request, s.at); s.graded == nil {
		return nil
	}
	s.grade()
	if !s.isConnected() {
		return nil
	}
	return s
}

func (s *statement) inherit(parent *statement) {
	s.inside, s.scope, s.fetch = parent.inside, parent.scope, parent.fetch
	s.conditions.rows = maps.Clone(parent.conditions.rows)
	s.conditions.args.exprs = slices.Clone(parent.fetch.Args)
	s.request.From = slices.Clone(parent.request.From)
	s.request.OrderBy = slices.Clone(parent.request.OrderBy)
	for i, cond := range parent.request.Where {
		if parent.graded.Verdicts[i].Grade != wrappers.Refused {
			s.request.Where = append(s.request.Where, cond)
		}
	}
	for _, each := range parent.loops {
		s.request.OrderBy = append(s.request.OrderBy, wrappers.Order{Term: wrappers.Identity{Of: s.conditions.rows[each.Var]}})
	}
	s.request.Select = parent.identities()
}

// identities returns the terms that tell the statement's rows apart.
func (s *statement) identities() []wrappers.Term {
	terms := make([]wrappers.Term, len(s.request.From))
	for i, binding := range s.request.From {
		terms[i] = wrappers.Identity{Of: binding}
	}
	return terms
}

func (s *statement) offer(where *ast.Where) {
	args := s.conditions.args
	before := len(args.exprs)
	cond, exact := s.conditions.translate(where.Cond)
	if cond == nil {
		args.exprs = args.exprs[:before]
		s.offers = append(s.offers, offer{clause: where, index: -1, verdict: wrappers.Verdict{Reason: s.whyLocal(where.Cond)}})
		return
	}
	s.offers = append(s.offers, offer{clause: where, index: len(s.request.Where), exact: exact})
	s.request.Where = append(s.request.Where, cond)
}

func (s *statement) whyLocal(cond ast.Expr) string {
	var missing []string
	for v := range tree.Free(cond) {
		if s.conditions.rows[v] == nil && (s.inside[v] || s.scope.varying[v]) {
			missing = append(missing, "$"+v.Name.String())
		}
	}
	if missing != nil {
		return "it needs " + slices.Min(missing) + ", which this statement does not have"
	}
	return "sources are offered only comparisons of columns, contains, starts-with, ends-with and existence tests"
}

// grade reads the verdicts of the latest translation.
func (s *statement) grade() {
	for i, o := range s.offers {
		if o.index < 0 {
			continue
		}
		verdict := s.graded.Verdicts[o.index]
		if verdict.Grade == wrappers.Exact && !o.exact {
			verdict = wrappers.Verdict{Grade: wrappers.Superset, Reason: "only a part of it can be sent"}
		}
		s.offers[i].verdict = verdict
	}
}

// isConnected reports whether accepted conditions link all the tables, the ancestors' counting as one.
// A cross product is better made locally.
func (s *statement) isConnected() bool {
	reached := tree.Vars{s.holder(): true}
	if s.parent != nil {
		reached = tree.Vars{}
		for v := range s.parent.conditions.rows {
			reached[v] = true
		}
	}
	for range s.loops {
		for _, o := range s.offers {
			if o.verdict.Grade == wrappers.Refused || !tree.Uses(o.clause.Cond, reached) {
				continue
			}
			for _, each := range s.loops {
				reached[each.Var] = reached[each.Var] || tree.Uses(o.clause.Cond, tree.Vars{each.Var: true})
			}
		}
	}
	return !slices.ContainsFunc(s.loops, func(each *ast.For) bool { return !reached[each.Var] })
}

// dropExact removes the where clauses that the source applies exactly.
func (s *statement) dropExact(l *pipeline) {
	l.rest = slices.DeleteFunc(l.rest, func(clause ast.Clause) bool {
		return slices.ContainsFunc(s.offers, func(o offer) bool { return o.clause == clause && o.verdict.Grade == wrappers.Exact })
	})
}

// extend makes request the statement's own if the source accepts it, and else notes why what stays local.
func (p *planner) extend(l *pipeline, s *statement, request wrappers.Request, what string) bool {
	graded, reason := p.translate(s.scan, &request, s.at)
	if graded != nil && s.scans && graded.Announce == nil {
		graded, reason = nil, "the table has no index for the lookup, so it would be scanned in each outer round"
	}
	if graded == nil {
		s.note("local: " + what + " -- " + reason)
		return false
	}
	s.request, s.graded = request, graded
	s.grade()
	s.dropExact(l)
	s.note("pushed: " + what)
	return true
}

func (s *statement) note(text string) { s.access.Notes = append(s.access.Notes, text) }

// adopt puts the finished statement in the place of the scan.
func (p *planner) adopt(l *pipeline, s *statement) {
	notes, unbatched := s.access.Notes, p.unbatched[s.access]
	s.access = p.newAccess(s.scan)
	s.access.Notes, p.unbatched[s.access] = notes, unbatched
	for _, o := range s.offers {
		s.access.Checks = append(s.access.Checks, plan.Check{Condition: ast.Inline(o.clause.Cond), Verdict: o.verdict})
	}
	p.statements = append(p.statements, s)
	for _, each := range s.loops {
		p.rows[each.Var] = row{statement: s, binding: s.conditions.rows[each.Var], holder: s.holder()}
	}
	var in ast.Expr
	if s.parent == nil {
		s.fetch = &ast.Fetch{At: s.at, From: s.access}
		in = s.fetch
	} else {
		above := s.parent.access
		in = &ast.NestedRows{At: s.at, Row: s.parent.holder(), Index: len(above.Nested)}
		above.Nested, s.access.ParentKeys = append(above.Nested, s.access), len(s.parent.request.From)
		s.parent.request.Select = s.parent.identities()
	}
	s.fetch.Args = append(s.fetch.Args, p.planAll(s.conditions.args.exprs[len(s.fetch.Args):], s.scope)...)
	holder := l.rest[0].(*ast.For).Var
	l.advance(&ast.For{Var: holder, In: in})
	for _, each := range s.loops {
		l.scope.varying[each.Var] = true
	}
	l.scope.outer = append(slices.Clip(l.scope.outer), s)
}

// selectCells adds the cells that e reads to their statements, and points them at their place in the row.
func (p *planner) selectCells(e ast.Expr) ast.Expr {
	return tree.Transform(e, func(node ast.Expr) ast.Expr {
		switch node := node.(type) {
		case *ast.FLWOR:
			p.followRows(node.Clauses)
		case *ast.VarRef:
			if r, ok := p.rows[node.Var]; ok {
				return tree.Ref(node.At, r.holder)
			}
		case *ast.Cell:
			if r, ok := p.rows[node.Row]; ok {
				cell := *node
				cell.Row = r.holder
				cell.Column = r.statement.place(wrappers.Field{Of: r.binding, Column: node.Column})
				return &cell
			}
		}
		return nil
	})
}

// followRows notes the variables that hold rows which were carried through a grouping.
func (p *planner) followRows(clauses []ast.Clause) {
	follow := func(v *ast.Var, from ast.Expr) {
		if use, ok := from.(*ast.VarRef); ok {
			if r, ok := p.rows[use.Var]; ok {
				r.holder = v
				p.rows[v] = r
			}
		}
	}
	for _, clause := range clauses {
		switch c := clause.(type) {
		case *ast.For:
			follow(c.Var, c.In)
		case *ast.GroupBy:
			for _, carried := range c.Carried {
				follow(carried.Var, carried.Value)
			}
		}
	}
}

// place is indexOf for the finished statement, whose table may have tens of thousands of columns.
func (s *statement) place(term wrappers.Term) int {
	if s.places == nil {
		s.places, s.request.Select = map[wrappers.Term]int{}, slices.Clip(s.request.Select)
		for i, selected := range slices.Backward(s.request.Select) {
			s.places[selected] = i
		}
	}
	if _, known := s.places[term]; !known {
		s.places[term] = len(s.request.Select)
		s.request.Select = append(s.request.Select, term)
	}
	return s.places[term]
}

// indexOf returns the place of a term in the request's rows, adding it if it is new.
func indexOf(request *wrappers.Request, term wrappers.Term) int {
	if i := slices.Index(request.Select, term); i >= 0 {
		return i
	}
	request.Select = append(slices.Clip(request.Select), term)
	return len(request.Select) - 1
}
