package viewtree

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/flow"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// stream replaces the paths over free-form documents with loops over their pieces, where the query looks no further
// than each record. For the other documents it notes what the query needs of them.
func (c *composer) stream(body ast.Expr) (ast.Expr, error) {
	if c.opts.NoPushdown && !c.readsConditionally(body) {
		return body, nil
	}
	body = tree.RewriteProgram(body, func(part ast.Expr, _ bool) ast.Expr { return c.exposePaths(part, map[*ast.Var]ast.Expr{}) })
	paths := c.documentPaths(body)
	origins, uses := map[*ast.Call]*flow.Origin{}, map[string]int{}
	for _, path := range paths {
		path.origin = &flow.Origin{Many: path.collection, RecordDepth: len(path.records)}
		if own := path.target.Document.Records; own != nil {
			path.origin.RecordDepth = min(len(path.records), len(own))
			for _, step := range own[:len(own)-1] {
				path.origin.Around = append(path.origin.Around, step.Name.Local)
			}
		}
		origins[path.call] = path.origin
		uses[path.target.Key]++
	}
	sites, err := c.sites(body)
	if err != nil {
		return nil, err
	}
	for _, s := range sites {
		if origins[s.call] == nil {
			origins[s.call] = &flow.Origin{Many: s.collection, Needs: c.needsOf(s.target)}
		}
	}
	flow.Survey(body, origins)
	streams := map[ast.Expr]*documentPath{}
	for _, path := range paths {
		if reason := path.whyKept(uses[path.target.Key]); reason != "" {
			c.reasons[path.target.Key] = reason
			c.needsOf(path.target).Merge(path.origin.Needs)
		} else {
			streams[path.whole] = path
		}
	}
	if len(streams) == 0 {
		return body, nil
	}
	return simplify(tree.RewriteProgram(body, func(part ast.Expr, _ bool) ast.Expr { return asStreams(part, streams) })), nil
}

// documentPath is the longest downward path that starts at the site of a free-form document.
type documentPath struct {
	site
	whole ast.Expr
	// records are its first steps, down to the elements that can be handled one by one.
	records projection.Path
	origin  *flow.Origin
}

func (p *documentPath) whyKept(uses int) string {
	switch {
	case p.origin.KeepReason != "":
		return p.origin.KeepReason
	case len(p.records) == 0 && !p.collection:
		return "the query does not start with a path to its records"
	case p.target.Document.Selective:
		return ""
	case uses > 1 || p.origin.Repeated:
		return "the query passes over it more than once"
	}
	return ""
}

// pathOf returns e as a downward path from the site of a free-form document, or nil.
func (c *composer) pathOf(e ast.Expr) (*documentPath, []*ast.Step) {
	path := &documentPath{whole: e}
	var steps []*ast.Step
	for step, ok := e.(*ast.Step); ok && tree.IsDownward(step.Axis); step, ok = e.(*ast.Step) {
		steps, e = append(steps, step), step.Input
	}
	slices.Reverse(steps)
	var isSite bool
	if path.site, isSite = c.siteOf(e); !isSite || !path.target.isFreeForm() || !c.mayRewrite(path.target) {
		return nil, nil
	}
	for _, step := range steps {
		if step.Test.Kind != xdm.ElementKind || step.Axis != ast.Child && step.Axis != ast.Descendant || isPositional(step) {
			break
		}
		path.records = append(path.records, projection.Step{Descendant: step.Axis == ast.Descendant, Name: step.Test.Name})
		if len(step.Predicates) > 0 {
			break
		}
	}
	return path, steps
}

func isPositional(step *ast.Step) bool {
	return slices.ContainsFunc(step.Predicates, func(predicate ast.Expr) bool { return !tree.IsCondition(predicate) })
}

func (c *composer) documentPaths(body ast.Expr) []*documentPath {
	var paths []*documentPath
	var visit func(e ast.Expr) bool
	visit = func(e ast.Expr) bool {
		path, steps := c.pathOf(e)
		if path == nil {
			return true
		}
		paths = append(paths, path)
		for _, step := range steps {
			for _, predicate := range step.Predicates {
				ast.Inspect(predicate, visit)
			}
		}
		return false
	}
	tree.EachPart(body, func(part ast.Expr) { ast.Inspect(part, visit) })
	return paths
}

// exposePaths makes the paths to records as long as they can be. It moves a document or a plain path from a variable
// to its uses, and turns a position among the root's children into one in the whole stream.
func (c *composer) exposePaths(e ast.Expr, moved map[*ast.Var]ast.Expr) ast.Expr {
	visit := func(child ast.Expr) ast.Expr { return c.exposePaths(child, moved) }
	switch e := e.(type) {
	case *ast.VarRef:
		if path := moved[e.Var]; path != nil {
			return tree.Clone(path)
		}
	case *ast.FLWOR:
		exposed := &ast.FLWOR{At: e.At}
		for _, clause := range e.Clauses {
			clause = ast.Mapper{Expr: visit}.Clause(clause)
			if let, ok := clause.(*ast.Let); ok && c.isMovable(let, e) {
				moved[let.Var] = let.Value
			} else {
				exposed.Clauses = append(exposed.Clauses, clause)
			}
		}
		if exposed.Return = visit(e.Return); len(exposed.Clauses) == 0 {
			return exposed.Return
		}
		return exposed
	case *ast.Filter:
		return c.conditionInStep(ast.MapChildren(e, visit).(*ast.Filter))
	case *ast.Step:
		return c.positionInStream(ast.MapChildren(e, visit).(*ast.Step))
	case *ast.Path:
		if step := c.unionAsStep(visit(e.Left), e.Right); step != nil {
			return step
		}
	}
	return ast.MapChildren(e, visit)
}

// unionAsStep writes records/(a | b) as records/*[self::a or self::b], or returns nil.
func (c *composer) unionAsStep(left, right ast.Expr) ast.Expr {
	union, ok := right.(*ast.Binary)
	if _, steps := c.pathOf(left); !ok || len(steps) != 1 {
		return nil
	}
	var test func(e ast.Expr) ast.Expr
	test = func(e ast.Expr) ast.Expr {
		switch e := e.(type) {
		case *ast.Binary:
			if a, b := test(e.Left), test(e.Right); e.Op == "union" && a != nil && b != nil {
				return &ast.Binary{At: e.At, Op: "or", Left: a, Right: b}
			}
		case *ast.Step:
			if _, relative := e.Input.(*ast.ContextItem); relative && e.Axis == ast.Child && e.Test.Kind == xdm.ElementKind && !isPositional(e) {
				return &ast.Step{At: e.At, Input: e.Input, Axis: ast.Self, Test: e.Test, Predicates: e.Predicates}
			}
		}
		return nil
	}
	either := test(union)
	if either == nil {
		return nil
	}
	return &ast.Step{At: union.At, Input: left, Test: &xdm.NodeTest{Kind: xdm.ElementKind}, Predicates: []ast.Expr{either}}
}

func (c *composer) isMovable(let *ast.Let, scope *ast.FLWOR) bool {
	path, steps := c.pathOf(let.Value)
	if path == nil || let.Var.Type != nil || slices.ContainsFunc(steps, func(s *ast.Step) bool { return len(s.Predicates) > 0 }) {
		return false
	}
	uses := 0
	ast.Inspect(scope, func(e ast.Expr) bool {
		if tree.IsRef(e, let.Var) {
			uses++
		}
		return true
	})
	return len(steps) == 0 || uses == 1 || path.target.Document.Selective
}

// conditionInStep turns (path)[condition] into path[condition], where a source can be offered it.
func (c *composer) conditionInStep(filter *ast.Filter) ast.Expr {
	path, steps := c.pathOf(filter.Input)
	if path == nil || len(steps) == 0 || !tree.IsCondition(filter.Predicate) {
		return filter
	}
	step := *steps[len(steps)-1]
	step.Predicates = append(slices.Clip(step.Predicates), filter.Predicate)
	return &step
}

func (c *composer) positionInStream(step *ast.Step) ast.Expr {
	path, steps := c.pathOf(step)
	if path == nil || path.collection || len(steps) != 2 || len(path.records) != 1 || path.records[0].Descendant ||
		step.Axis != ast.Child || !isPositional(step) {
		return step
	}
	records := &ast.Step{At: step.At, Input: step.Input, Axis: step.Axis, Test: step.Test}
	conditions := slices.IndexFunc(step.Predicates, func(predicate ast.Expr) bool { return !tree.IsCondition(predicate) })
	records.Predicates = step.Predicates[:conditions]
	var filtered ast.Expr = records
	for _, predicate := range step.Predicates[conditions:] {
		filtered = &ast.Filter{At: step.At, Input: filtered, Predicate: predicate}
	}
	return filtered
}

// asStreams writes each of the paths as "for $piece in the document return $piece/path".
func asStreams(e ast.Expr, streams map[ast.Expr]*documentPath) ast.Expr {
	return tree.Transform(e, func(node ast.Expr) ast.Expr {
		path := streams[node]
		if path == nil {
			return nil
		}
		delete(streams, node)
		scan, piece := scanOf(path.target), tree.NewVar("piece")
		scan.Records, scan.Needs = path.records, path.origin.Needs
		steps := tree.Transform(node, func(inner ast.Expr) ast.Expr {
			if inner == ast.Expr(path.call) {
				return tree.Ref(path.call.At, piece)
			}
			if streams[inner] != nil {
				return asStreams(inner, streams)
			}
			return nil
		})
		return tree.Each(piece, &ast.Fetch{At: path.call.At, From: scan}, steps)
	})
}
