package fuse

import (
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/cast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/tree"
)

// InlineDeclarations moves prolog variables and functions to where they are used, as far as that lets composition
// see through them. The caller must own the declarations. external holds the values of external variables.
func InlineDeclarations(body ast.Expr, external map[xdm.QName]xdm.Sequence) ast.Expr {
	in := &inliner{external: external, budget: copyBudget / 10, worthwhile: map[*ast.Func]bool{}}
	body = tree.RewriteProgram(body, func(part ast.Expr, _ bool) ast.Expr { return in.expr(part) })
	return localize(body)
}

type inliner struct {
	external   map[xdm.QName]xdm.Sequence
	budget     int
	worthwhile map[*ast.Func]bool
}

func (in *inliner) expr(e ast.Expr) ast.Expr {
	return tree.Transform(e, func(node ast.Expr) ast.Expr {
		switch node := node.(type) {
		case *ast.VarRef:
			if value := in.constant(node.Var); value != nil {
				return tree.Literal(node.At, value)
			}
		case *ast.Call:
			if node.Func != nil && in.budget > 0 && in.isWorthwhile(node.Func) {
				return in.call(node)
			}
			return in.loop(node)
		}
		return nil
	})
}

// constant returns the value of a prolog variable that is one atomic value known before the run, or nil.
func (in *inliner) constant(v *ast.Var) xdm.Atomic {
	if v.Global == nil {
		return nil
	}
	var value xdm.Atomic
	if given, ok := in.external[v.Name.Expanded()]; ok && v.Global.External {
		if len(given) == 1 {
			value, _ = given[0].(xdm.Atomic)
		}
	} else if literal, ok := v.Global.Value.(*ast.Literal); ok {
		value = literal.Value
	}
	if value == nil || v.Type == nil {
		return value
	}
	declared, atomic := v.Type.Item.(xdm.Type)
	if !atomic || v.Type.Occurs == xdm.Zero {
		return nil
	}
	if value.Type() == xdm.TypeUntypedAtomic {
		// A value that does not convert is left for the evaluator to report.
		value, _ = cast.To(value, declared, v.Global.Static)
	}
	if value == nil || value.Type() != declared {
		return nil
	}
	return value
}

// isWorthwhile reports whether f can be inlined, and takes nodes or reads a document.
func (in *inliner) isWorthwhile(f *ast.Func) bool {
	worthwhile, known := in.worthwhile[f]
	if known || f.Body == nil {
		return worthwhile
	}
	_, reached := tree.Declarations(f.Body)
	coerces := func(t *xdm.SequenceType) bool { return t != nil && tree.KindsOf(t.Item) == tree.Functions }
	worthwhile = !slices.Contains(reached, f) && !tree.UsesFocus(f.Body) && !coerces(f.Result) &&
		!slices.ContainsFunc(f.Params, func(p *ast.Var) bool { return coerces(p.Type) }) &&
		(tree.Reaches(f.Body, ReadsDocument) || slices.ContainsFunc(f.Params, func(p *ast.Var) bool { return !tree.Atomizes(p.Type) }))
	in.worthwhile[f] = worthwhile
	return worthwhile
}

// ReadsDocument reports whether e is a call of doc() or collection(), or asks a service.
func ReadsDocument(e ast.Expr) bool {
	name, _ := ast.Called(e)
	return name == "doc" || name == "collection" || tree.AsksService(e)
}

func (in *inliner) call(e *ast.Call) ast.Expr {
	in.budget -= tree.Size(e.Func.Body)
	inlined := &ast.FLWOR{At: e.At}
	renamed := map[*ast.Var]*ast.Var{}
	for i, param := range e.Func.Params {
		renamed[param] = &ast.Var{Name: param.Name, Type: param.Type}
		inlined.Clauses = append(inlined.Clauses, &ast.Let{Var: renamed[param], Value: convert(in.expr(e.Args[i]), param.Type)})
	}
	result := &ast.Var{Name: xdm.QName{Local: "result"}, Type: e.Func.Result}
	inlined.Return = convert(in.expr(tree.Rename(e.Func.Body, renamed)), result.Type)
	if result.Type != nil && !tree.Atomizes(result.Type) {
		inlined.Clauses = append(inlined.Clauses, &ast.Let{Var: result, Value: inlined.Return})
		inlined.Return = tree.Ref(e.At, result)
	}
	if len(inlined.Clauses) == 0 {
		return inlined.Return
	}
	return inlined
}

// loop writes for-each and filter as a FLWOR if their function is plain to see and reads a document, or returns nil.
func (in *inliner) loop(e *ast.Call) ast.Expr {
	name, args := ast.Called(e)
	if name != "for-each" && name != "filter" {
		return nil
	}
	var f *ast.Func
	switch function := args[1].(type) {
	case *ast.InlineFunc:
		f = function.Func
	case *ast.FuncRef:
		f = function.Func
	}
	if f == nil || len(f.Params) != 1 || in.budget <= 0 || !in.isWorthwhile(f) || !tree.Reaches(f.Body, ReadsDocument) {
		return nil
	}
	item := tree.NewVar("item")
	loop := tree.Each(item, in.expr(args[0]), in.call(&ast.Call{At: e.At, Func: f, Args: []ast.Expr{tree.Ref(e.At, item)}}))
	if name == "filter" {
		if bindings := (tree.Bindings{}); !isTest(f.Body) && (bindings.Kinds(f.Body) != tree.Booleans || !bindings.IsOne(f.Body)) {
			return nil // it may not give the one boolean that filter demands
		}
		loop.Clauses, loop.Return = append(loop.Clauses, &ast.Where{Cond: loop.Return}), tree.Ref(e.At, item)
	}
	return loop
}

// convert applies the function conversion rules for an atomic type, through a function that returns its argument.
func convert(e ast.Expr, to *xdm.SequenceType) ast.Expr {
	if !tree.Atomizes(to) {
		return e
	}
	if literal, ok := e.(*ast.Literal); ok && to.Item == xdm.ItemType(literal.Value.Type()) {
		return e
	}
	at, value := e.Origin(), &ast.Var{Name: xdm.QName{Local: "value"}, Type: to}
	identity := &ast.InlineFunc{At: at, Func: &ast.Func{At: at, Params: []*ast.Var{value}, Body: tree.Ref(at, value)}}
	return &ast.DynamicCall{At: at, Callee: identity, Args: []ast.Expr{tree.Call(at, "data", e)}}
}

// localize turns the prolog variables that read documents, and that only the body needs, into let clauses.
func localize(body ast.Expr) ast.Expr {
	vars, funcs := tree.Declarations(body)
	staysGlobal := tree.Vars{}
	keep := func(e ast.Expr) {
		needed, _ := tree.Declarations(e)
		for _, v := range needed {
			staysGlobal[v] = true
		}
	}
	for _, f := range funcs {
		keep(f.Body)
	}
	for _, v := range vars {
		if v.Global.Value != nil && (v.Global.External || !tree.Reaches(v.Global.Value, ReadsDocument) || tree.UsesFocus(v.Global.Value)) {
			keep(tree.Ref(v.Global.At, v))
		}
	}
	local := &ast.FLWOR{At: body.Origin()}
	renamed := map[*ast.Var]*ast.Var{}
	for _, v := range vars {
		if v.Global.Value != nil && !staysGlobal[v] {
			value := tree.Rename(v.Global.Value, renamed)
			renamed[v] = &ast.Var{Name: v.Name, Type: v.Type}
			local.Clauses = append(local.Clauses, &ast.Let{Var: renamed[v], Value: value})
		}
	}
	if len(local.Clauses) == 0 {
		return body
	}
	local.Return = tree.Rename(body, renamed)
	return local
}
