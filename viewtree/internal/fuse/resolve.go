package fuse

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// resolve returns the part of the constructor node that a downward step reaches, or nil if only data can tell.
func (f *fuser) resolve(node ast.Expr, step *ast.Step) ast.Expr {
	if !tree.IsDownward(step.Axis) || step.Test.Annotation != nil || step.Test.Root != nil || !copiesPlainly(node) {
		return nil
	}
	switch node.(type) {
	case *ast.Element, *ast.Document, *ast.Cell, *ast.Leaf:
	default:
		return nil
	}
	self := tree.Empty(step.At)
	if step.Axis == ast.Self || step.Axis == ast.DescendantOrSelf {
		switch f.passes(node, step.Test) {
		case always:
			self = node
		case sometimes:
			return nil
		}
	}
	if step.Axis == ast.Self {
		return self
	}
	below := f.below(node, step)
	if below == nil {
		return nil
	}
	return tree.Concat(step.At, self, below)
}

func copiesPlainly(node ast.Expr) bool {
	static := node.Origin().Static
	return static == nil || !static.NoInherit && !static.NoPreserve
}

// below is resolve for the nodes inside a constructor.
func (f *fuser) below(node ast.Expr, step *ast.Step) ast.Expr {
	var content []ast.Expr
	switch node := node.(type) {
	case *ast.Element:
		content = node.Content
	case *ast.Document:
		content = []ast.Expr{node.Content}
	case *ast.Cell:
		if node.Form == ast.CellElement {
			content = []ast.Expr{reform(node, ast.CellText)}
		}
	}
	switch kind := step.Test.Kind; {
	case step.Axis == ast.AttributeAxis:
		if kind != xdm.AttributeKind && kind != xdm.AnyKind {
			return tree.Empty(step.At)
		}
	case kind == xdm.TextKind || kind == xdm.AnyKind:
		return f.mixedChildren(node, content, step)
	case kind != xdm.ElementKind:
		return nil
	}
	return f.selectParts(node, content, step)
}

func (f *fuser) selectParts(parent ast.Expr, content []ast.Expr, step *ast.Step) ast.Expr {
	var inherited []xdm.Binding
	if element, ok := parent.(*ast.Element); ok {
		inherited = ownBindings(element)
	}
	selected := make([]ast.Expr, len(content))
	for i, part := range content {
		f.bindings.Kinds(part) // notes the part's bindings
		selected[i] = mapResults(part, func(item ast.Expr) ast.Expr { return f.selectFrom(parent, inherited, item, step) })
	}
	return tree.Concat(step.At, selected...)
}

// mixedChildren resolves text() and node(). Adjacent text is merged when an element is built, so it takes only
// content that is a single cell, or has no text.
func (f *fuser) mixedChildren(parent ast.Expr, content []ast.Expr, step *ast.Step) ast.Expr {
	content = f.withoutAttributes(content)
	if len(content) == 1 {
		if cell, ok := content[0].(*ast.Cell); ok && cell.Form != ast.CellElement {
			return reform(cell, ast.CellText)
		}
	}
	if len(content) > 0 && step.Axis != ast.Child || !f.bindings.Kinds(tree.Concat(step.At, content...)).Within(tree.Elements) {
		return nil
	}
	return f.selectParts(parent, content, step)
}

func (f *fuser) withoutAttributes(content []ast.Expr) []ast.Expr {
	return slices.DeleteFunc(slices.Clone(content), func(part ast.Expr) bool {
		return f.bindings.Kinds(part).Within(tree.Attributes)
	})
}

// selectFrom returns what the step reaches in the copies that parent makes of one part of its content.
func (f *fuser) selectFrom(parent ast.Expr, inherited []xdm.Binding, part ast.Expr, step *ast.Step) ast.Expr {
	if isError(part) {
		return part
	}
	wanted := tree.Elements
	if step.Axis == ast.AttributeAxis {
		wanted = tree.Attributes
	}
	kinds := f.bindings.Kinds(part)
	if kinds&(wanted|tree.Documents|tree.Functions) == 0 {
		return tree.Empty(step.At)
	}
	copied := part
	if wanted == tree.Elements {
		copied = inherit(parent, inherited, part)
	}
	deep := (step.Axis == ast.Descendant || step.Axis == ast.DescendantOrSelf) && f.mayHold(part, step.Test)
	verdict := f.passes(part, step.Test)
	if !f.mayBe(part, step.Test) {
		verdict = never
	}
	switch {
	case !kinds.Within(wanted):
	case verdict == never && !deep:
		return tree.Empty(step.At)
	case copied == nil:
	case verdict == always && !deep:
		return copied
	default:
		return f.stepFromEach(copied, step, deep)
	}
	// The parent is built with this part alone, and the step is taken on data.
	shell := &ast.Element{At: parent.Origin(), Name: xdm.QName{Local: "parent"}, Content: []ast.Expr{part}}
	if element, ok := parent.(*ast.Element); ok {
		shell.Name, shell.NameExpr, shell.Namespaces = element.Name, element.NameExpr, element.Namespaces
	}
	onData := &ast.Step{At: step.At, Input: shell, Axis: step.Axis, Test: step.Test}
	if deep {
		onData.Axis = ast.Descendant
	}
	return onData
}

// stepFromEach keeps those of the nodes that pass the step's test, and if deep their descendants that do.
func (f *fuser) stepFromEach(nodes ast.Expr, step *ast.Step, deep bool) ast.Expr {
	fromSelf := &ast.Step{At: step.At, Axis: ast.Self, Test: step.Test}
	if deep {
		fromSelf.Axis = ast.DescendantOrSelf
	}
	if resolved := f.resolve(nodes, fromSelf); resolved != nil {
		return resolved
	}
	node := tree.NewVar("node")
	fromSelf.Input = tree.Ref(step.At, node)
	return tree.Each(node, nodes, fromSelf)
}

type certainty uint8

const (
	never certainty = iota
	sometimes
	always
)

// passes says whether the items of e pass a node test.
func (f *fuser) passes(e ast.Expr, test *xdm.NodeTest) certainty {
	kinds, wanted := f.bindings.Kinds(e), tree.KindsOf(test)
	if kinds&wanted == 0 {
		return never
	}
	verdict := always
	if !kinds.Within(wanted) || test.Annotation != nil || test.Root != nil ||
		wanted == tree.OtherNodes {
		verdict = sometimes
	}
	names := f.names(e)
	for _, part := range []struct {
		tested, known bool
		want, have    string
	}{
		{test.Name.HasLocal, names.HasLocal, test.Name.Local, names.Local},
		{test.Name.HasSpace, names.HasSpace, test.Name.Space, names.Space},
	} {
		switch {
		case part.tested && !part.known:
			verdict = sometimes
		case part.tested && part.want != part.have:
			return never
		}
	}
	return verdict
}

// names returns what is known about the names of e's nodes.
func (f *fuser) names(e ast.Expr) xdm.NameTest {
	switch e := e.(type) {
	case *ast.Element:
		if e.NameExpr == nil {
			return xdm.Named(e.Name)
		}
	case *ast.Leaf:
		if e.NameExpr == nil {
			return xdm.Named(e.Name)
		}
	case *ast.Cell:
		return xdm.Named(e.Name)
	case *ast.Step:
		return e.Test.Name
	case *ast.Filter:
		return f.names(e.Input)
	case *ast.FLWOR:
		return f.names(e.Return)
	case *ast.VarRef:
		return f.names(f.bindings.Source(e.Var))
	}
	return xdm.NameTest{}
}

// inherit returns child with the namespaces that it gets from being copied into parent, or nil if it cannot say.
// inherited is ownBindings of parent.
func inherit(parent ast.Expr, inherited []xdm.Binding, child ast.Expr) ast.Expr {
	element, ok := parent.(*ast.Element)
	if !ok {
		return child
	}
	if element.NameExpr != nil {
		return nil
	}
	if nested, ok := child.(*ast.Element); ok && nested.Nested {
		// It is not copied, so it gets only what its parent declares.
		free := *nested
		free.Nested = false
		child, inherited = &free, element.Namespaces
	}
	if len(inherited) == 0 {
		return child
	}
	heir, ok := child.(*ast.Element)
	if !ok || heir.NameExpr != nil {
		return nil
	}
	copied, own := *heir, ownBindings(heir)
	for _, binding := range inherited {
		shadowed := binding.Prefix == heir.Name.Prefix && binding.URI != heir.Name.Space ||
			slices.ContainsFunc(own, func(b xdm.Binding) bool { return b.Prefix == binding.Prefix && b.URI != binding.URI })
		// One that the heir needs anyway is declared too, so that it passes on to nested constructors.
		if !shadowed && !slices.Contains(copied.Namespaces, binding) {
			copied.Namespaces = append(slices.Clip(copied.Namespaces), binding)
			own = append(own, binding)
		}
	}
	return &copied
}

// ownBindings returns the namespaces that a constructor declares or that its fixed names need.
func ownBindings(e *ast.Element) []xdm.Binding {
	bindings := slices.Clone(e.Namespaces)
	add := func(name xdm.QName) {
		if name.Space != "" && name.Space != xdm.XMLSpace {
			bindings = append(bindings, xdm.Binding{Prefix: name.Prefix, URI: name.Space})
		}
	}
	add(e.Name)
	for _, part := range e.Content {
		if leaf, ok := part.(*ast.Leaf); ok && leaf.Kind == xdm.AttributeKind {
			add(leaf.Name)
		}
	}
	return bindings
}

func reform(cell *ast.Cell, form ast.CellForm) *ast.Cell {
	reformed := *cell
	reformed.Form = form
	return &reformed
}

// MayNest reports whether, in the document that view constructs, an element that passes the test may hold another.
func MayNest(view ast.Expr, test *xdm.NodeTest, documents Documents) bool {
	f := &fuser{bindings: tree.Bindings{}, documents: documents}
	step := &ast.Step{At: view.Origin(), Axis: ast.Descendant, Test: test}
	return f.mayReach(f.resolve(view, step), step)
}

// OnlyBelowRoot reports whether, in the document that view constructs, only children of the root pass the test.
func OnlyBelowRoot(view ast.Expr, test *xdm.NodeTest, documents Documents) bool {
	f := &fuser{bindings: tree.Bindings{}, documents: documents}
	children := &ast.Step{At: view.Origin(), Test: &xdm.NodeTest{Kind: xdm.ElementKind}}
	root, ok := f.resolve(view, children).(*ast.Element)
	return ok && f.passes(root, test) == never &&
		!f.mayReach(f.resolve(root, children), &ast.Step{At: view.Origin(), Axis: ast.Descendant, Test: test})
}

// mayReach reports whether the step may lead anywhere from the nodes, which are nil if unknown.
func (f *fuser) mayReach(nodes ast.Expr, step *ast.Step) bool {
	reaches := nodes == nil
	f.bindings.Kinds(nodes) // notes the bindings
	mapResults(nodes, func(node ast.Expr) ast.Expr {
		reaches = reaches || !tree.IsEmpty(f.resolve(node, step)) && f.mayHold(node, step.Test)
		return node
	})
	return reaches
}
