package plan

import (
	"fmt"
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Step is one statement of a plan, as plain data.
type Step struct {
	// Name is how the printed tree refers to the statement; Parent names the one that it is merged into, if any.
	Name, Parent string
	Source, Text string
	// Details say what became of each condition, and which choices were made.
	Details []string
}

// Steps lists the statements.
func (p *Plan) Steps() []Step {
	parents := map[*Access]string{}
	for _, access := range p.Accesses {
		for _, nested := range access.Nested {
			parents[nested] = access.String()
		}
	}
	steps := make([]Step, len(p.Accesses))
	for i, access := range p.Accesses {
		step := Step{Name: access.String(), Parent: parents[access], Source: access.Source, Text: access.Statement.Text}
		for _, check := range access.Checks {
			step.Details = append(step.Details, check.String())
		}
		step.Details = append(step.Details, access.Notes...)
		steps[i] = step
	}
	return steps
}

func (c Check) String() string {
	switch c.Verdict.Grade {
	case wrappers.Exact:
		return "pushed: " + c.Condition
	case wrappers.Superset:
		return "pushed and checked again locally: " + c.Condition + because(c.Verdict.Reason)
	}
	return "local: " + c.Condition + because(c.Verdict.Reason)
}

func because(reason string) string {
	if reason == "" {
		return ""
	}
	return " -- " + reason
}

// Tree prints the composed view tree.
func (p *Plan) Tree() string { return ast.Format(p.Module.Body) }

// Explain prints the composed tree, the documents that are read whole, and each statement.
func (p *Plan) Explain() string {
	var out strings.Builder
	fmt.Fprintf(&out, "Composed view tree\n%s\n", indent(p.Tree()))
	for _, load := range p.Loads {
		fmt.Fprintf(&out, "\nDocument %q is built once and kept%s\n%s\n",
			load.Name, because(load.Reason), indent(ast.Format(load.Module.Body)))
	}
	for _, step := range p.Steps() {
		fmt.Fprintf(&out, "\n%s\n%s\n", step.Name, indent(step.Text))
		for _, detail := range step.Details {
			fmt.Fprintf(&out, "  * %s\n", detail)
		}
	}
	return out.String()
}

func indent(text string) string {
	return "  " + strings.ReplaceAll(strings.TrimRight(text, "\n"), "\n", "\n  ")
}
