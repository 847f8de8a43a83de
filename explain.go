package xylem

import "context"

// Plan is how a query would be answered.
type Plan struct {
	// Text shows the composed view tree; each SQL text, URL or command line; and what stays local, and why.
	// It is for people, and its layout may change.
	Text string `json:"text"`
}

// Explain composes the query with its views. It sends no request to a service, and runs no program.
func (q *Query) Explain(ctx context.Context, options Options) (explained *Plan, err error) {
	defer q.m.guard(&err)
	_, err = q.m.withRun(ctx, options, func(r *run) error {
		p, _, err := r.compose(q)
		if err == nil {
			explained = &Plan{Text: q.m.redact(p.Explain())}
		}
		return err
	})
	return explained, err
}
