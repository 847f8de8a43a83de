package viewtree

import (
	"cmp"
	"errors"
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/plan"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

type loadKey struct {
	key        string
	collection bool
}

// load is a document that the run builds whole, or with all that any part of the query needs of it.
type load struct {
	plan.Load
	target *Target
	// at is a place that asks for it.
	at ast.At
}

func (c *composer) loadOf(target *Target, collection bool) *load {
	key := loadKey{target.Key, collection && target.isFreeForm()}
	if c.loads[key] == nil {
		c.loads[key] = &load{Load: plan.Load{Name: target.Key}, target: target, at: ast.At{Static: &xdm.Static{}}}
		c.pending = append(c.pending, c.loads[key])
	}
	return c.loads[key]
}

// needsOf collects what all parts of the query need of a document that is built once.
func (c *composer) needsOf(target *Target) *projection.Needs {
	if c.needs[target.Key] == nil {
		c.needs[target.Key] = &projection.Needs{}
	}
	return c.needs[target.Key]
}

// noteLoads notes the documents that are still read by doc() or collection() in a finished tree.
func (c *composer) noteLoads(body ast.Expr) error {
	sites, err := c.sites(body)
	for _, s := range sites {
		c.loadOf(s.target, s.collection).at = s.call.At
	}
	c.computedNames = c.computedNames || tree.Reaches(body, func(e ast.Expr) bool {
		_, constant := referenceOf(e)
		return mayLoad(e) && !constant
	})
	return err
}

// planLoads plans the pending loads. Views come first, since they may need more of the other documents.
func (c *composer) planLoads() error {
	for len(c.pending) > 0 {
		i := max(0, slices.IndexFunc(c.pending, func(l *load) bool { return l.target.View != nil }))
		next := c.pending[i]
		c.pending = slices.Delete(c.pending, i, i+1)
		if err := c.planLoad(next); err != nil {
			return err
		}
	}
	return nil
}

func (c *composer) planLoad(l *load) error {
	l.Reason = cmp.Or(c.reasons[l.Name], "the query reaches it in a way that composition does not follow")
	if c.opts.NoPushdown {
		l.Reason = "push-down is off"
	}
	body, err := c.wholeTree(l)
	if err == nil {
		body, err = c.finish(body)
	}
	if coded, ok := errors.AsType[*xdm.Error](err); ok && c.reasons[l.Name] != "" {
		if l.target.isFreeForm() {
			coded.Message += "; it would have to be read whole, because " + c.reasons[l.Name]
		} else if l.target.View != nil && c.needsConditions(l.target) {
			coded.Message += "; the query's conditions do not reach into the view " + l.Name + ", because " + c.reasons[l.Name]
		}
	}
	if err != nil {
		return xdm.Placed(err, l.at.Pos)
	}
	l.Module = &ast.Module{Body: body, Static: body.Origin().Static}
	c.plan.Loads = append(c.plan.Loads, &l.Load)
	return nil
}

func (c *composer) wholeTree(l *load) (ast.Expr, error) {
	if l.target.View != nil {
		return c.view(l.target)
	}
	needs := c.needs[l.Name]
	switch {
	case !c.computedNames && !c.opts.NoPushdown:
	case l.target.isService() && needs != nil: // the paths tell it whether the query meant to supply inputs
		needs.Whole = true
	default:
		needs = nil
	}
	if !l.target.isFreeForm() {
		return baseView(l.target, needs), nil
	}
	scan, piece := scanOf(l.target), tree.NewVar("document")
	scan.Needs = needs
	return tree.Each(piece, &ast.Fetch{At: l.at, From: scan}, tree.Ref(l.at, piece)), nil
}

// loadByName serves the run's calls of doc() and collection().
func (c *composer) loadByName(name, base string, collection bool) (*plan.Load, error) {
	target, err := c.resolve(reference{name: name, base: base, collection: collection})
	if err != nil {
		return nil, err
	}
	l := c.loadOf(target, collection)
	if err := c.planLoads(); err != nil {
		return nil, err
	}
	if l.Module == nil {
		// An earlier attempt failed, and the query caught the error.
		return &l.Load, c.planLoad(l)
	}
	return &l.Load, nil
}
