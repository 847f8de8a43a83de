package viewtree

import (
	"errors"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// reference is a name as a query gives it.
type reference struct {
	name, base string
	collection bool
}

type resolution struct {
	target *Target
	err    error
}

// site is a call of doc() or collection() with a constant name.
type site struct {
	call       *ast.Call
	target     *Target
	collection bool
}

func (t *Target) isFreeForm() bool { return t.View == nil && len(t.Document.Columns) == 0 }

func (c *composer) resolve(ref reference) (*Target, error) {
	found, known := c.targets[ref]
	if !known {
		found.target, found.err = c.names.Resolve(ref.name, ref.base, ref.collection)
		c.targets[ref] = found
	}
	return found.target, found.err
}

// referenceOf returns the name that e gives to doc() or collection(), if that is constant.
func referenceOf(e ast.Expr) (reference, bool) {
	function, args := ast.Called(e)
	if function != "doc" && function != "collection" || len(args) != 1 {
		return reference{}, false
	}
	name, ok := args[0].(*ast.Literal)
	if !ok || tree.KindsOf(name.Value.Type()) != tree.Strings {
		return reference{}, false
	}
	return reference{name: name.Value.String(), base: e.Origin().Static.BaseURI, collection: function == "collection"}, true
}

// mayLoad reports whether e can make the run read a document.
func mayLoad(e ast.Expr) bool {
	name, _ := ast.Called(e)
	if ref, ok := e.(*ast.FuncRef); ok && ref.Name.Space == xdm.FnSpace {
		name = ref.Name.Local
	}
	return name == "doc" || name == "collection" || name == "doc-available" || name == "function-lookup"
}

// siteOf returns the site that e is, if its name resolves.
func (c *composer) siteOf(e ast.Expr) (site, bool) {
	ref, ok := referenceOf(e)
	if !ok {
		return site{}, false
	}
	target, err := c.resolve(ref)
	return site{call: e.(*ast.Call), target: target, collection: ref.collection}, err == nil
}

// sites lists the sites of a program. A name that does not resolve is an error at once, unless the query may avoid
// or catch it.
func (c *composer) sites(body ast.Expr) ([]site, error) {
	var sites []site
	var failure error
	var visit func(e ast.Expr, guarded bool)
	visit = func(e ast.Expr, guarded bool) {
		switch e.(type) {
		case *ast.If, *ast.Try, *ast.Switch, *ast.Typeswitch:
			guarded = true
		}
		if s, ok := c.siteOf(e); ok {
			sites = append(sites, s)
		} else if ref, named := referenceOf(e); named && failure == nil {
			_, err := c.resolve(ref)
			if coded, ok := errors.AsType[*xdm.Error](err); !ok || !guarded || coded.Code == (xdm.QName{}) {
				failure = xdm.Placed(err, e.Origin().Pos)
			}
		}
		ast.EachChild(e, func(child ast.Expr) { visit(child, guarded) })
	}
	checks := tree.Reaches(body, func(e ast.Expr) bool {
		name, _ := ast.Called(e)
		_, catches := e.(*ast.Try)
		return catches || name == "doc-available"
	})
	tree.EachPart(body, func(part ast.Expr) { visit(part, checks) })
	return sites, failure
}

// needsConditions reports whether a target is, or draws on, a source whose answer depends on the conditions that it is given.
func (c *composer) needsConditions(target *Target) bool {
	needs, known := c.bounded[target.Key]
	if known {
		return needs
	}
	c.bounded[target.Key] = false
	if target.View != nil {
		needs = c.readsConditionally(target.View.Body)
	} else {
		needs = target.isService() && len(target.Document.Searchable) > 0
	}
	c.bounded[target.Key] = needs
	return needs
}

func (c *composer) readsConditionally(body ast.Expr) bool {
	return tree.Reaches(body, func(e ast.Expr) bool {
		s, ok := c.siteOf(e)
		return ok && c.needsConditions(s.target)
	})
}

// mayRewrite reports whether the options let a target be composed or streamed.
func (c *composer) mayRewrite(target *Target) bool {
	return !c.opts.NoPushdown || c.needsConditions(target)
}
