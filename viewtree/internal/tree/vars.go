package tree

import "github.com/xylem-mediator/xylem/internal/ast"

// Vars is a set of variables.
type Vars map[*ast.Var]bool

// Read returns the variable that the node e itself reads, or nil.
func Read(e ast.Expr) *ast.Var {
	switch e := e.(type) {
	case *ast.VarRef:
		return e.Var
	case *ast.Cell:
		return e.Row
	case *ast.NestedRows:
		return e.Row
	}
	return nil
}

// Uses reports whether e reads any of the variables.
func Uses(e ast.Expr, vars Vars) bool {
	return len(vars) > 0 && Contains(e, func(node ast.Expr) bool { return vars[Read(node)] })
}

// Free returns the local variables that e reads and does not bind.
func Free(e ast.Expr) Vars {
	free, bound := Vars{}, Vars{}
	var mapper ast.Mapper
	mapper.Bind = func(v *ast.Var) *ast.Var { bound[v] = true; return v }
	mapper.Expr = func(node ast.Expr) ast.Expr {
		if v := Read(node); v != nil && v.Global == nil && !bound[v] {
			free[v] = true
		}
		mapper.Rebuild(node)
		return node
	}
	mapper.Expr(e)
	return free
}

// Bound returns the variables that the clauses themselves bind.
func Bound(clauses ...ast.Clause) Vars {
	bound := Vars{}
	mapper := ast.Mapper{
		Expr: func(e ast.Expr) ast.Expr { return e },
		Bind: func(v *ast.Var) *ast.Var { bound[v] = true; return v },
	}
	for _, clause := range clauses {
		mapper.Clause(clause)
	}
	return bound
}

// ClauseExprs calls visit for each expression of a clause.
func ClauseExprs(clause ast.Clause, visit func(ast.Expr)) {
	ast.Mapper{Expr: func(e ast.Expr) ast.Expr { visit(e); return e }}.Clause(clause)
}

// Clone copies e with new variables for those that it binds, so that the copy may stand in the same tree.
func Clone(e ast.Expr) ast.Expr { return Rename(e, map[*ast.Var]*ast.Var{}) }

// Rename is Clone that also replaces free variables. It adds the variables that it makes to renamed.
func Rename(e ast.Expr, renamed map[*ast.Var]*ast.Var) ast.Expr {
	return (&copier{renamed: renamed}).expr(e)
}

// CloneProgram is Clone that also copies the declared functions and prolog variables that body reaches.
// The copies belong to the caller, who may change their definitions.
func CloneProgram(body ast.Expr) ast.Expr {
	return (&copier{renamed: map[*ast.Var]*ast.Var{}, funcs: map[*ast.Func]*ast.Func{}}).expr(body)
}

type copier struct {
	renamed map[*ast.Var]*ast.Var
	// funcs is nil if declarations are shared with the original.
	funcs map[*ast.Func]*ast.Func
}

func (c *copier) expr(e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.VarRef:
		return &ast.VarRef{At: e.At, Var: c.use(e.Var), Blind: e.Blind}
	case *ast.Cell:
		cell := *e
		cell.Row = c.use(e.Row)
		return &cell
	case *ast.NestedRows:
		return &ast.NestedRows{At: e.At, Row: c.use(e.Row), Index: e.Index}
	case *ast.FuncRef:
		return &ast.FuncRef{At: e.At, Name: e.Name, Arity: e.Arity, Func: c.function(e.Func)}
	}
	copied := ast.Mapper{Expr: c.expr, Bind: c.bind}.Rebuild(e)
	if call, ok := copied.(*ast.Call); ok {
		call.Func = c.function(call.Func)
	}
	return copied
}

func (c *copier) bind(v *ast.Var) *ast.Var {
	fresh := *v
	c.renamed[v] = &fresh
	return &fresh
}

func (c *copier) use(v *ast.Var) *ast.Var {
	if renamed := c.renamed[v]; renamed != nil {
		return renamed
	}
	if v.Global == nil || c.funcs == nil {
		return v
	}
	fresh, global := c.bind(v), *v.Global
	fresh.Global = &global
	if global.Value != nil {
		global.Value = c.expr(global.Value)
	}
	return fresh
}

func (c *copier) function(f *ast.Func) *ast.Func {
	if f == nil || c.funcs == nil {
		return f
	}
	if copied := c.funcs[f]; copied != nil {
		return copied
	}
	copied := *f
	c.funcs[f] = &copied
	copied.Params = make([]*ast.Var, len(f.Params))
	for i, param := range f.Params {
		copied.Params[i] = c.bind(param)
	}
	if f.Body != nil {
		copied.Body = c.expr(f.Body)
	}
	return &copied
}

// Declarations returns the prolog variables, each after those that it needs, and the functions that body reaches.
func Declarations(body ast.Expr) (vars []*ast.Var, funcs []*ast.Func) {
	seen := map[any]bool{}
	var visit func(ast.Expr) bool
	visit = func(e ast.Expr) bool {
		if v := Read(e); v != nil && v.Global != nil && !seen[v] {
			seen[v] = true
			if v.Global.Value != nil {
				ast.Inspect(v.Global.Value, visit)
			}
			vars = append(vars, v)
		}
		if f := declared(e); f != nil && f.Body != nil && !seen[f] {
			seen[f] = true
			ast.Inspect(f.Body, visit)
			funcs = append(funcs, f)
		}
		return true
	}
	ast.Inspect(body, visit)
	return vars, funcs
}

func declared(e ast.Expr) *ast.Func {
	switch e := e.(type) {
	case *ast.Call:
		return e.Func
	case *ast.FuncRef:
		return e.Func
	}
	return nil
}

// Reaches reports whether any node of body, or of a declaration that it reaches, passes the test.
func Reaches(body ast.Expr, test func(ast.Expr) bool) bool {
	found := false
	EachPart(body, func(part ast.Expr) { found = found || Contains(part, test) })
	return found
}

// EachPart visits body and the definitions of the declarations that it reaches.
func EachPart(body ast.Expr, visit func(ast.Expr)) {
	vars, funcs := Declarations(body)
	visit(body)
	for _, v := range vars {
		if v.Global.Value != nil {
			visit(v.Global.Value)
		}
	}
	for _, f := range funcs {
		visit(f.Body)
	}
}

// RewriteProgram applies rewrite to body and, in place, to the definitions that it reaches, which the caller must own.
// repeated is set for a part that may run many times.
func RewriteProgram(body ast.Expr, rewrite func(part ast.Expr, repeated bool) ast.Expr) ast.Expr {
	vars, funcs := Declarations(body)
	for _, v := range vars {
		if v.Global.Value != nil {
			v.Global.Value = rewrite(v.Global.Value, false)
		}
	}
	for _, f := range funcs {
		f.Body = rewrite(f.Body, true)
	}
	return rewrite(body, false)
}

// Transform rewrites e from the top: where replace returns nil, the children are transformed.
func Transform(e ast.Expr, replace func(ast.Expr) ast.Expr) ast.Expr {
	if replaced := replace(e); replaced != nil {
		return replaced
	}
	return ast.MapChildren(e, func(child ast.Expr) ast.Expr { return Transform(child, replace) })
}

// BoundWithin returns all variables that are bound anywhere in e.
func BoundWithin(e ast.Expr) Vars {
	bound := Vars{}
	var mapper ast.Mapper
	mapper.Bind = func(v *ast.Var) *ast.Var { bound[v] = true; return v }
	mapper.Expr = func(node ast.Expr) ast.Expr { mapper.Rebuild(node); return node }
	mapper.Expr(e)
	return bound
}

// DependsOn reports whether any of the variables is free in e.
func DependsOn(e ast.Expr, vars Vars) bool {
	for v := range Free(e) {
		if vars[v] {
			return true
		}
	}
	return false
}
