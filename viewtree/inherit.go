package viewtree

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// heritage passes the keys of views and tables on to the queries that read them. It works on a query as it was
// written, since composition leaves no trace of a view's records.
type heritage struct {
	*composer
	// known holds the result of keysOf, by target.
	known map[string][]diff.Key
}

// passedTo returns the keys of the records that body may copy, and then of those that it makes from keyed ones.
// It leaves out records that have one of the settled keys.
func (h *heritage) passedTo(body ast.Expr, settled []diff.Key) (keys []diff.Key) {
	sites, _ := h.sites(body)
	for _, s := range sites {
		keys = append(keys, h.keysOf(s.target)...)
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(append(keys, findKeys(body, h)...), func(key diff.Key) bool {
		repeated := seen[key.String()]
		seen[key.String()] = true
		return repeated || slices.ContainsFunc(settled, func(other diff.Key) bool { return other.Name() == key.Name() })
	})
}

// keysOf returns the keys of a target's records, without their paths from its root.
func (h *heritage) keysOf(target *Target) []diff.Key {
	keys, known := h.known[target.Key]
	if known || target.isFreeForm() {
		return keys
	}
	// Composition has refused cycles, save in code that cannot run.
	h.known[target.Key] = nil
	keys = findKeys(h.views[target.Key], nil)
	if view := target.View; view != nil {
		keys = append(h.passedTo(view.Body, keys), keys...)
		for line := range strings.Lines(view.Options[xdm.QName{Space: xdm.XylemSpace, Local: "key"}]) {
			if key, err := diff.ParseKey(line); err == nil {
				keys = append(keys, key)
			}
		}
	}
	for i := range keys {
		keys[i] = keys[i].Anywhere()
	}
	h.known[target.Key] = keys
	return keys
}

// inheritedKey returns the fields that identify the records of a view or table which a variable ranges over.
func (f *keyFinder) inheritedKey(clause *ast.For) (fields []field) {
	if f.from == nil {
		return nil
	}
	target, name := f.originOf(clause.In)
	if target == nil {
		return nil
	}
	for _, key := range slices.Backward(f.from.keysOf(target)) {
		if key.Name() == name || name == "*" {
			for _, part := range key.Parts {
				fields = append(fields, field{v: clause.Var, below: part})
			}
			break
		}
	}
	return fields
}

// originOf returns the target whose nodes e selects, and the name in its last step.
func (f *keyFinder) originOf(e ast.Expr) (target *Target, name string) {
	switch e := f.resolve(e).(type) {
	case *ast.Step:
		target, _ = f.originOf(e.Input)
		return target, cmp.Or(stepName(e), "*")
	case *ast.Filter:
		return f.originOf(e.Input)
	case *ast.VarRef:
		return f.originOf(f.ranges[e.Var])
	case *ast.Call:
		if function, args := ast.Called(e); slices.Contains([]string{"subsequence", "reverse", "sort", "tail"}, function) {
			return f.originOf(args[0])
		}
		if s, ok := f.from.siteOf(e); ok {
			return s.target, ""
		}
	}
	return nil, ""
}

// fieldBelow returns the field that a path from a record variable leads to.
func (f *keyFinder) fieldBelow(step *ast.Step) (field, bool) {
	name := stepName(step)
	if f.from == nil || name == "" && step.Test.Kind != xdm.TextKind {
		return field{}, false
	}
	switch input := f.resolve(step.Input).(type) {
	case *ast.VarRef:
		return field{v: input.Var, below: name}, true
	case *ast.Step:
		above, ok := f.fieldBelow(input)
		return field{v: above.v, below: path.Join(above.below, name)}, ok
	}
	return field{}, false
}

// stepName is the local name that a step tests for, with @ for an attribute's, or "".
func stepName(step *ast.Step) string {
	switch name := step.Test.Name.Local; {
	case name == "":
		return ""
	case step.Axis == ast.AttributeAxis:
		return "@" + name
	default:
		return name
	}
}
