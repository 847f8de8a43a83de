package xylem

import (
	"context"
	"time"

	"github.com/xylem-mediator/xylem/internal/plan"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Plan is how a query is answered. Its texts are for people, and their layout may change.
type Plan struct {
	// Text shows all of the plan: the tree, the steps, and the documents that are read whole.
	Text string `json:"text"`
	// Tree is the composed view tree, written as a query that refers to the steps by name.
	Tree  string `json:"tree"`
	Steps []Step `json:"steps"`
	// Variables are the external variables of the query and of the views that it uses.
	Variables []Variable `json:"variables"`
}

// Step is one SQL statement, request, command or reading of a file.
type Step struct {
	Name string `json:"name"`
	// Parent names the step whose rows this one's are merged into, if any.
	Parent string `json:"parent,omitempty"`
	Source string `json:"source"`
	Text   string `json:"text"`
	// Details say what became of each condition, and why.
	Details []string `json:"details"`

	// Runs, Rows and Time are measured if Options.Analyze is set. For a free-form document, Rows counts batches of
	// records. Time is how long the query waited for the step.
	Runs int64         `json:"runs"`
	Rows int64         `json:"rows"`
	Time time.Duration `json:"nanoseconds"`
}

// Explain composes the query with its views. It sends no request to a service, and runs no program.
func (q *Query) Explain(ctx context.Context, options Options) (explained *Plan, err error) {
	defer q.m.guard(&err)
	_, err = q.m.withRun(ctx, options, func(r *run) error {
		p, _, err := r.compose(q)
		if err == nil {
			explained = r.describePlan(p)
		}
		return err
	})
	return explained, err
}

func (r *run) describePlan(p *plan.Plan) *Plan {
	m := r.m
	described := &Plan{Text: m.redact(p.Explain()), Tree: m.redact(p.Tree()), Steps: []Step{}, Variables: append([]Variable{}, r.declared...)}
	for _, step := range p.Steps() {
		details := []string{}
		for _, detail := range step.Details {
			details = append(details, m.redact(detail))
		}
		described.Steps = append(described.Steps, Step{
			Name: step.Name, Parent: step.Parent, Source: step.Source, Text: m.redact(step.Text), Details: details,
		})
	}
	return described
}

// analyze makes each statement of a plan count its work in the Plan that it returns.
func (r *run) analyze(p *plan.Plan) *Plan {
	described := r.describePlan(p)
	for i, access := range p.Accesses {
		step, open := &described.Steps[i], access.Statement.Open
		measured := *access.Statement
		measured.Open = func(ctx context.Context, args []xdm.Sequence) (wrappers.Cursor, error) {
			began := time.Now()
			cursor, err := open(ctx, args)
			step.Runs++
			if step.Time += time.Since(began); err != nil {
				return nil, err
			}
			return measuredCursor{cursor, step}, nil
		}
		access.Statement = &measured
	}
	return described
}

type measuredCursor struct {
	wrappers.Cursor
	step *Step
}

func (c measuredCursor) Next() (xdm.Item, error) {
	began := time.Now()
	item, err := c.Cursor.Next()
	if c.step.Time += time.Since(began); item != nil {
		c.step.Rows++
	}
	return item, err
}
