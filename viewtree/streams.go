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
func (c *composer) stream(body ast.Expr, shared sharedNeeds) (ast.Expr, error) {
	if c.opts.NoPushdown && !c.readsConditionally(body) {
		return body, nil
	}
	body = tree.RewriteProgram(body, func(part ast.Expr, _ bool) ast.Expr { return c.exposePaths(part, map[*ast.Var]ast.Expr{}) })
	paths := c.documentPaths(body)
	origins, uses := map[*ast.Call]*flow.Origin{}, map[string]int{}
	for _, path := range paths {
		path.origin = &flow.Origin{Many: path.collection, RecordDepth: len(path.records)}
		if path.target.isService() {
			path.origin = shared.origin(path.target)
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
	return c.simplify(tree.RewriteProgram(body, func(part ast.Expr, _ bool) ast.Expr { return asStreams(part, streams) })), nil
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
		if step.Test.Kind != xdm.ElementKind || step.Axis != ast.Child && step.Axis != ast.Descendant || tree.IsPositional(step) {
			break
		}
		path.records = append(path.records, projection.Step{Descendant: step.Axis == ast.Descendant, Name: step.Test.Name})
		if len(step.Predicates) > 0 {
			break
		}
	}
	return path, steps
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
