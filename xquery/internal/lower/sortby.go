package lower

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

// SORTBY, of the 2001 dialect, becomes "order by". A key that is a relative path is read from each item that is
// sorted; keys that use only variables sort the tuples of the FLWOR expression.

// sortKeys lowers the keys of a SORTBY with item as their focus, and reports whether any of them uses it.
func (m *module) sortKeys(sort *syntax.SortBy, item *ast.Var) (order *ast.OrderBy, usesItem bool) {
	order = m.orderBy(sort.Keys)
	for i := range order.Keys {
		var used bool
		order.Keys[i].Value, used = withFocus(order.Keys[i].Value, item)
		usesItem = usesItem || used
	}
	return order, usesItem
}

func sortedItem() *ast.Var { return &ast.Var{Name: xdm.QName{Local: "item"}} }

// sorted lowers an expression whose SORTBY, if it has one, orders its own items.
func (m *module) sorted(e *syntax.Sorted) ast.Expr {
	value := m.single(e.Value)
	if e.Sort == nil {
		return value
	}
	at, item := value.Origin(), sortedItem()
	order, _ := m.sortKeys(e.Sort, item)
	return &ast.FLWOR{At: at, Clauses: []ast.Clause{&ast.For{Var: item, In: value}, order}, Return: &ast.VarRef{At: at, Var: item}}
}

// sortTuples lowers a SORTBY that follows a clause. Its focus is the latest for variable.
func (f *pipeline) sortTuples(sort *syntax.SortBy, offset int) {
	if sort == nil {
		return
	}
	order, usesItem := f.sortKeys(sort, f.lastFor)
	if usesItem && f.lastFor == nil {
		f.fail(offset, "XPST0003", "the keys of this SORTBY must start with a variable")
	}
	f.add(order)
}

// sortResult lowers a return clause with its SORTBY.
func (f *pipeline) sortResult(e *syntax.Sorted) ast.Expr {
	result := f.single(e.Value)
	if e.Sort == nil {
		return result
	}
	item := sortedItem()
	order, usesItem := f.sortKeys(e.Sort, item)
	if usesItem {
		f.add(&ast.For{Var: item, In: result})
		result = &ast.VarRef{At: result.Origin(), Var: item}
	}
	f.add(order)
	return result
}
