package viewtree

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/flow"
	"github.com/xylem-mediator/xylem/viewtree/internal/pushdown"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
	"github.com/xylem-mediator/xylem/wrappers"
)

// searches replaces each call of xy:search and xy:links with a loop over the pieces that its source finds.
func (c *composer) searches(body ast.Expr, shared sharedNeeds) (ast.Expr, error) {
	if !tree.Reaches(body, tree.AsksService) {
		return body, nil
	}
	// A call first becomes a path from a stand-in for the document, so that what the query needs of it can be traced.
	searches, origins := map[*ast.Call]*search{}, map[*ast.Call]*flow.Origin{}
	var failure error
	var expose func(e ast.Expr) ast.Expr
	expose = func(e ast.Expr) ast.Expr {
		if e = ast.MapChildren(e, expose); !tree.AsksService(e) || failure != nil {
			return e
		}
		s, err := c.searchOf(e.(*ast.Call))
		if failure = err; err != nil {
			return e
		}
		origin := shared.origin(s.target)
		origin.Many, s.scan.Needs = true, origin.Needs
		searches[s.document], origins[s.document] = s, origin
		return s.path()
	}
	body = tree.RewriteProgram(body, func(part ast.Expr, _ bool) ast.Expr { return expose(part) })
	if failure != nil {
		return nil, failure
	}
	flow.Survey(body, origins)
	for _, origin := range origins {
		origin.Needs.Whole = origin.Needs.Whole || origin.KeepReason != ""
	}
	return c.simplify(tree.RewriteProgram(body, func(part ast.Expr, _ bool) ast.Expr { return asScans(part, searches) })), nil
}

// search is a call of xy:search or xy:links.
type search struct {
	target *Target
	scan   *pushdown.Scan
	// document stands for the pieces.
	document *ast.Call
	// lets bind the statement's args.
	lets []ast.Clause
	args []ast.Expr
}

func (c *composer) searchOf(call *ast.Call) (*search, error) {
	target, err := c.askedBy(call)
	if err != nil {
		return nil, err
	}
	s := &search{target: target, scan: scanOf(target), document: tree.Call(call.At, "collection")}
	s.scan.Records = target.Document.Records
	if call.Name.Local == "search" {
		s.scan.Asks = wrappers.Search{Text: s.term(call.Args[1])}
		return s, nil
	}
	linked := wrappers.Linked{From: s.term(call.Args[0]), IDs: s.term(call.Args[1]), Name: wrappers.Constant{}}
	if len(call.Args) > 3 {
		linked.Name = s.term(call.Args[3])
	}
	s.scan.Asks = linked
	return s, nil
}

// askedBy returns the service that a call of xy:search or xy:links names.
func (c *composer) askedBy(call *ast.Call) (*Target, error) {
	name := call.Args[0]
	if call.Name.Local == "links" {
		name = call.Args[2]
	}
	literal, ok := name.(*ast.Literal)
	if !ok {
		return nil, xdm.Errorf("", "%s needs the name of the source that it asks as a string literal", call.Name).At(name.Origin().Pos)
	}
	target, err := c.resolve(reference{name: literal.Value.String(), base: call.Static.BaseURI})
	if err != nil {
		return nil, xdm.Placed(err, literal.Pos)
	}
	if !target.isService() {
		return nil, xdm.Errorf("", "%s has no search of its own, so %s cannot ask it", target.Key, call.Name).At(literal.Pos).
			WithHint("use doc() with a condition")
	}
	return target, nil
}

// term makes an argument a constant if it is written out, so that explain can show it, and else a parameter.
func (s *search) term(arg ast.Expr) wrappers.Term {
	if literal, ok := arg.(*ast.Literal); ok {
		return wrappers.Constant{xdm.String(literal.Value.String())}
	}
	value := tree.NewVar("argument")
	s.lets = append(s.lets, &ast.Let{Var: value, Value: tree.Call(arg.Origin(), "data", arg)})
	s.args = append(s.args, tree.Ref(arg.Origin(), value))
	return wrappers.Param{Index: len(s.lets) - 1}
}

func (s *search) path() ast.Expr {
	var records ast.Expr = s.document
	for range s.scan.Records {
		records = &ast.Step{At: s.document.At, Input: records, Axis: ast.Child, Test: &xdm.NodeTest{Kind: xdm.ElementKind}}
	}
	if s.lets == nil {
		return records
	}
	return &ast.FLWOR{At: s.document.At, Clauses: s.lets, Return: records}
}

// asScans writes each path from a stand-in as "for $piece in the statement return $piece/path".
func asScans(e ast.Expr, searches map[*ast.Call]*search) ast.Expr {
	return tree.Transform(e, func(node ast.Expr) ast.Expr {
		start, depth := node, 0
		for step, ok := node.(*ast.Step); ok; step, ok = start.(*ast.Step) {
			start, depth = step.Input, depth+1
		}
		document, _ := start.(*ast.Call)
		s := searches[document]
		if s == nil || depth != len(s.scan.Records) {
			return nil
		}
		piece := tree.NewVar("piece")
		records := tree.Transform(node, func(inner ast.Expr) ast.Expr {
			if inner == start {
				return tree.Ref(document.At, piece)
			}
			return nil
		})
		return tree.Each(piece, &ast.Fetch{At: document.At, From: s.scan, Args: s.args}, records)
	})
}
