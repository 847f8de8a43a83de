package viewtree

import (
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/flow"
	"github.com/xylem-mediator/xylem/viewtree/internal/fuse"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// expand composes a query or a view with the user views and tables that it reads.
func (c *composer) expand(body ast.Expr) (ast.Expr, error) {
	if !tree.Reaches(body, fuse.ReadsDocument) || c.opts.NoPushdown && !c.readsConditionally(body) {
		return body, c.checkViews(body)
	}
	body = c.simplify(fuse.InlineDeclarations(tree.CloneProgram(body), c.opts.Vars))
	if err := c.checkViews(body); err != nil {
		return nil, err
	}
	body = c.withoutClimbs(body)
	sites := c.blindSites(body)
	if len(sites) == 0 {
		return c.joinsAsLoops(body), nil
	}
	origins := c.origins(sites)
	for _, s := range sites {
		origins[s.call].Tree = tree.CloneProgram(c.views[s.target.Key])
	}
	return c.joinsAsLoops(c.simplify(flow.Expand(body, origins))), nil
}

func (c *composer) simplify(body ast.Expr) ast.Expr {
	return tree.RewriteProgram(body, func(part ast.Expr, _ bool) ast.Expr { return fuse.Simplify(part, c.mayHold) })
}

// withoutClimbs turns paths that go down into a view and up again, as in //b[c]/ancestor::a, into conditions.
func (c *composer) withoutClimbs(body ast.Expr) ast.Expr {
	viewOf := func(e ast.Expr) ast.Expr {
		if s, ok := c.siteOf(e); ok {
			return c.views[s.target.Key]
		}
		return nil
	}
	changed := false
	var visit func(e ast.Expr) ast.Expr
	visit = func(e ast.Expr) ast.Expr {
		e = ast.MapChildren(e, visit)
		if step, ok := e.(*ast.Step); ok {
			if spelt := fuse.SpellOutClimb(step, viewOf); spelt != nil {
				changed = true
				return spelt
			}
		}
		return e
	}
	body = tree.RewriteProgram(body, func(part ast.Expr, _ bool) ast.Expr { return visit(part) })
	if changed {
		return c.simplify(body)
	}
	return body
}

// checkViews composes each view that body reads, which finds unknown names and cycles.
func (c *composer) checkViews(body ast.Expr) error {
	sites, err := c.sites(body)
	if err != nil {
		return err
	}
	for _, s := range sites {
		if !s.target.isFreeForm() {
			if _, err := c.view(s.target); err != nil {
				return xdm.Placed(err, s.call.Pos)
			}
		}
	}
	return nil
}

// blindSites returns the sites of views whose nodes the query cannot tell from copies.
func (c *composer) blindSites(body ast.Expr) []site {
	sites, _ := c.sites(body)
	sites = slices.DeleteFunc(sites, func(s site) bool { return s.target.isFreeForm() || !c.mayRewrite(s.target) })
	// A view that is kept is no longer followed, which may cost others their anchors.
	for before := -1; before != len(sites); {
		before = len(sites)
		origins := c.origins(sites)
		flow.Survey(body, origins)
		sites = slices.DeleteFunc(sites, func(s site) bool {
			reason := origins[s.call].KeepReason
			if reason != "" {
				c.reasons[s.target.Key] = reason
			}
			return reason != ""
		})
	}
	return sites
}

func (c *composer) origins(sites []site) map[*ast.Call]*flow.Origin {
	origins := map[*ast.Call]*flow.Origin{}
	for _, s := range sites {
		view := c.views[s.target.Key]
		origin := &flow.Origin{
			Constructed: true,
			MayNest:     func(test *xdm.NodeTest) bool { return fuse.MayNest(view, test, c.mayHold) },
			AreSiblings: func(test *xdm.NodeTest) bool { return fuse.OnlyBelowRoot(view, test, c.mayHold) },
		}
		if s.target.View == nil {
			describeRows(origin, s.target.Document)
		}
		origins[s.call] = origin
	}
	return origins
}

// view returns the composed tree of a user view or a table: the constructor of its document node.
func (c *composer) view(target *Target) (ast.Expr, error) {
	if composed := c.views[target.Key]; composed != nil {
		return composed, nil
	}
	if target.View == nil {
		c.views[target.Key] = baseView(target, nil)
		c.noteNames(c.views[target.Key])
		return c.views[target.Key], nil
	}
	if start := slices.Index(c.chain, target.Key); start >= 0 {
		return nil, xdm.Errorf("", "these views form a cycle: %s -> %s", strings.Join(c.chain[start:], " -> "), target.Key).
			WithHint("a view cannot use itself, directly or through others")
	}
	body := target.View.Body
	if tree.UsesFocus(body) {
		return nil, xdm.Errorf("XPDY0002", "the view %s uses the context item, which a view does not have", target.Key).
			At(body.Origin().Pos).WithHint(`start its paths at doc("...")`)
	}
	c.chain = append(c.chain, target.Key)
	body, err := c.expand(body)
	c.chain = c.chain[:len(c.chain)-1]
	if err != nil {
		return nil, err
	}
	c.noteNames(body)
	c.views[target.Key] = &ast.Document{At: body.Origin(), Content: checkedRoot(body, target.Key)}
	return c.views[target.Key], nil
}

// checkedRoot adds a check that a view returns one root element, unless that is plain to see.
func checkedRoot(body ast.Expr, name string) ast.Expr {
	bindings := tree.Bindings{}
	if bindings.Kinds(body) == tree.Elements && bindings.IsOne(body) || isRootElement(body) {
		return body
	}
	at, root := body.Origin(), tree.NewVar("root")
	is := func(test *xdm.NodeTest) ast.Expr {
		return &ast.InstanceOf{At: at, Operand: tree.Ref(at, root), Type: xdm.SequenceType{Item: test}}
	}
	element := &xdm.NodeTest{Kind: xdm.ElementKind}
	code := xdm.QName{Space: xdm.ErrSpace, Prefix: "err", Local: "XPTY0004"}
	message := xdm.String("the view " + name + " must return one root element: put <" + name + ">{ ... }</" + name + "> around it")
	return &ast.FLWOR{At: at, Clauses: []ast.Clause{&ast.Let{Var: root, Value: body}}, Return: &ast.If{
		At:   at,
		Cond: &ast.Binary{At: at, Op: "or", Left: is(element), Right: is(&xdm.NodeTest{Kind: xdm.DocumentKind, Root: element})},
		Then: tree.Ref(at, root),
		Else: tree.Call(at, "error", tree.Literal(at, code), tree.Literal(at, message)),
	}}
}

// isRootElement reports whether e is doc(...)/*.
func isRootElement(e ast.Expr) bool {
	step, ok := e.(*ast.Step)
	if !ok || step.Axis != ast.Child || len(step.Predicates) > 0 || *step.Test != (xdm.NodeTest{Kind: xdm.ElementKind}) {
		return false
	}
	name, _ := ast.Called(step.Input)
	return name == "doc"
}
