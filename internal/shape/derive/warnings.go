package derive

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// stepRecord is what became of a step, which a function may take from several shapes.
type stepRecord struct {
	canMatch bool
	from     []*shape.Element
}

// record notes whether a step that names what it wants can match from these items.
func (a *analyzer) record(e *ast.Step, from items, canMatch bool) {
	// No schema declares the xsi attributes.
	if !e.Test.Name.HasLocal || e.Test.Name.Space == xdm.XSISpace || e.Axis == ast.Self {
		return
	}
	record := a.steps[e]
	if record == nil {
		record = &stepRecord{}
		a.steps[e], a.stepOrder = record, append(a.stepOrder, e)
	}
	if record.canMatch = record.canMatch || canMatch; !record.canMatch {
		record.from = append(record.from, only(from, elementItem, documentItem).Elements()...)
	}
}

func (a *analyzer) hopelessSteps() []*xdm.Error {
	var warnings []*xdm.Error
	for _, e := range a.stepOrder {
		if record := a.steps[e]; !record.canMatch && len(record.from) > 0 {
			warnings = append(warnings, a.hopeless(e, record.from))
		}
	}
	return warnings
}

func (a *analyzer) hopeless(e *ast.Step, from []*shape.Element) *xdm.Error {
	var owners []string
	var near []xdm.QName
	for _, owner := range from {
		if name := describe(owner); !slices.Contains(owners, name) {
			owners = append(owners, name)
		}
		matching(a.axis(e.Axis, shape.One(owner)), &xdm.NodeTest{Kind: e.Test.Kind}).Leaves(func(leaf items) {
			if name, known := nameOf(leaf); known && !slices.Contains(near, name) {
				near = append(near, name)
			}
		})
	}
	relation := "element"
	switch e.Axis {
	case ast.Child:
		relation = "child"
	case ast.AttributeAxis:
		relation = "attribute"
	case ast.Parent:
		relation = "parent"
	case ast.Descendant, ast.DescendantOrSelf:
		relation = "descendant"
	case ast.FollowingSibling, ast.PrecedingSibling:
		relation = "sibling"
	}
	where := strings.Join(owners, " or ")
	if len(owners) > 2 {
		where = "what comes before it"
	}
	return xdm.Errorf("", "this path can match nothing: %s has no %s %q", where, relation, e.Test.Name.Local).
		WithHint(hint(e.Test.Name.Local, from, near)).At(e.Pos)
}

func describe(e *shape.Element) string {
	if e.Name.Space == standIn {
		return "the document"
	}
	return e.Name.String()
}

// hint says where the name is, or else which is nearest.
func hint(wanted string, from []*shape.Element, near []xdm.QName) string {
	var names []string
	for _, name := range near {
		if name.Local == wanted && name.Space == "" {
			return fmt.Sprintf("that name is in no namespace: write *:%s", wanted)
		} else if name.Local == wanted {
			return fmt.Sprintf("that name is in the namespace %q: declare it, or write *:%s", name.Space, wanted)
		}
		names = append(names, name.Local)
	}
	nearest := suggest.Nearest(wanted, names)
	if path := pathTo(wanted, from); path != "" && !strings.EqualFold(nearest, wanted) {
		nearest = path
	}
	switch {
	case nearest == wanted:
		return fmt.Sprintf("that is a child element: write %s", wanted)
	case nearest != "":
		return fmt.Sprintf("did you mean %q?", nearest)
	case len(names) > 0:
		return "it has " + shape.List(names)
	}
	return ""
}

// pathTo returns the shortest path from one of the elements to an element or attribute of that name, or "".
func pathTo(local string, from []*shape.Element) string {
	paths := map[*shape.Element]string{}
	for pending := slices.Clone(from); len(pending) > 0; pending = pending[1:] {
		e := pending[0]
		for _, attribute := range e.Attributes {
			if attribute.Name.Local == local {
				return paths[e] + "@" + attribute.Name.String()
			}
		}
		for _, child := range e.Children() {
			if child.Name.Local == local {
				return paths[e] + child.Name.String()
			}
			if _, seen := paths[child]; !seen {
				paths[child], pending = paths[e]+child.Name.String()+"/", append(pending, child)
			}
		}
	}
	return ""
}

// numericColumn returns the name of the column if every item of i is untyped text from a numeric one.
func numericColumn(i items) string {
	i = atomized(i)
	if value := commonValue(i); shape.Numeric(value.Type) && only(i, atomicItem) == nil {
		return value.Column
	}
	return ""
}

// isText reports whether every item of i is known to be compared as a string with untyped text.
func isText(e ast.Expr, i items) bool {
	if literal, ok := e.(*ast.Literal); ok {
		return literal.Value.Type() == xdm.TypeString
	}
	return i != nil && only(atomized(i), atomicItem, unknownItem) == nil
}

func (a *analyzer) checkSorted(key ast.Expr, values items) {
	if column := numericColumn(values); column != "" {
		a.warn(key, xdm.Errorf("", "the numeric column %q is sorted as text, where 10 comes before 9", column).
			WithHint("write number(...) around it, or string(...) to keep this order"))
	}
}

func (a *analyzer) checkCompared(e *ast.Binary, left, right items) {
	column := ""
	if isText(e.Right, right) {
		column = numericColumn(left)
	}
	if column == "" && isText(e.Left, left) {
		column = numericColumn(right)
	}
	if column != "" {
		a.warn(e, xdm.Errorf("", "the numeric column %q is compared as text, where 10 is less than 9", column).
			WithHint("write number(...) around it and compare with a number, or string(...) to keep this order"))
	}
}

func (a *analyzer) warn(at ast.Expr, warning *xdm.Error) {
	if pos := at.Origin().Pos; !a.warned[pos] {
		a.warned[pos] = true
		a.warnings = append(a.warnings, warning.At(pos))
	}
}
