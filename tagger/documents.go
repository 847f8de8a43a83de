package tagger

import (
	"context"

	"github.com/xylem-mediator/xylem/internal/eval"
	"github.com/xylem-mediator/xylem/internal/fn"
	"github.com/xylem-mediator/xylem/internal/plan"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// documents answers the doc() and collection() calls that composition left in the tree.
type documents struct {
	fn.Host
	ctx   context.Context
	plan  *plan.Plan
	env   eval.Env
	built map[*plan.Load]*built
}

type built struct {
	nodes xdm.Sequence
	err   error
}

func (d *documents) Doc(name, base string) (*xdm.Node, error) {
	nodes, err := d.load(name, base, false)
	if err != nil {
		return nil, err
	}
	if len(nodes) != 1 {
		return nil, xdm.Errorf("FODC0002", "%q is %d documents, not one", name, len(nodes)).
			WithHint("use collection() for several")
	}
	return nodes[0].(*xdm.Node), nil
}

func (d *documents) Collection(name, base string) (xdm.Sequence, error) {
	return d.load(name, base, true)
}

func (d *documents) load(name, base string, collection bool) (xdm.Sequence, error) {
	load, err := d.plan.Load(name, base, collection)
	if err != nil {
		return nil, err
	}
	if known := d.built[load]; known != nil {
		return known.nodes, known.err
	}
	// Composition finds every cycle but one through a computed name, which meets this error.
	result := &built{err: xdm.Errorf("", "the view %s reads itself through a computed name", load.Name)}
	d.built[load] = result
	var nodes xdm.Sequence
	result.err = run(d.ctx, d.plan, load.Module, d.env, xdm.Items(func(item xdm.Item) error {
		nodes = append(nodes, item)
		return nil
	}))
	result.nodes = nodes
	return result.nodes, result.err
}
