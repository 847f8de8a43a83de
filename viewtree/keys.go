package viewtree

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree/internal/pushdown"
)

// Keys returns keys for the records of a query's result, in the form that a diff takes: /Patients/Patient=@id.
//
// The certain ones follow from the primary keys of tables. A record has one if it shows enough columns to tell which
// rows it was made from, or the values that it was grouped by. The likely ones come from the views and tables that the
// query reads (inherit.go), and have yet to be tried on the result. Of two for one record, the later is the better.
func Keys(ctx context.Context, query *ast.Module, names Names, opts Options) (certain []string, likely []diff.Key, err error) {
	h := heritage{composer: newComposer(ctx, names, Options{Vars: opts.Vars}), known: map[string][]diff.Key{}}
	body, err := h.expand(query.Body)
	if err != nil {
		return nil, nil, err
	}
	derived := findKeys(body, nil)
	for _, key := range derived {
		certain = append(certain, key.String())
	}
	return certain, h.passedTo(query.Body, derived), nil
}

// findKeys follows the rows of tables or, given a heritage, the keyed records of what a body reads.
func findKeys(body ast.Expr, from *heritage) (keys []diff.Key) {
	f := keyFinder{from: from, lets: map[*ast.Var]ast.Expr{}, ranges: map[*ast.Var]ast.Expr{}, keys: map[string][]string{}}
	f.walk(body, "", loop{})
	for _, path := range slices.Sorted(maps.Keys(f.keys)) {
		// Elements that are made in different ways under one path may share values.
		if found := slices.Compact(f.keys[path]); len(found) == 1 && found[0] != "" {
			keys = append(keys, diff.Key{Records: path, Parts: strings.Split(found[0], ",")})
		}
	}
	return keys
}

// field is a column of a row variable, a path below a record variable or, with neither, a grouping variable.
type field struct {
	v      *ast.Var
	column int
	below  string
}

// loop is what repeats an element under its parent.
type loop struct {
	// identities holds, for each variable that the loop binds, the fields that tell its values apart.
	identities map[*ast.Var][]field
	equalities [][2]field
	// opaque is set if anything else repeats.
	opaque bool
}

type keyFinder struct {
	from *heritage
	// lets and ranges hold what the let and the for variables are bound to.
	lets, ranges map[*ast.Var]ast.Expr
	// keys holds, by path, the key of each constructor there, or "".
	keys map[string][]string
}

func (f *keyFinder) walk(e ast.Expr, path string, l loop) {
	switch e := f.resolve(e).(type) {
	case *ast.Document:
		f.walk(e.Content, path, l)
	case *ast.Sequence:
		for _, item := range e.Items {
			f.walk(item, path, l)
		}
	case *ast.If:
		f.walk(e.Then, path, l)
		f.walk(e.Else, path, l)
	case *ast.FLWOR:
		for _, clause := range e.Clauses {
			l = f.after(clause, l)
		}
		f.walk(e.Return, path, l)
	case *ast.Element:
		if e.NameExpr == nil {
			path += "/" + e.Name.Local
			f.keys[path] = append(f.keys[path], f.keyOf(e, l))
			for _, part := range e.Content {
				f.walk(part, path, loop{})
			}
		}
	}
}

// resolve follows let variables to their values.
func (f *keyFinder) resolve(e ast.Expr) ast.Expr {
	if ref, ok := e.(*ast.VarRef); ok && f.lets[ref.Var] != nil {
		return f.resolve(f.lets[ref.Var])
	}
	return e
}

func (f *keyFinder) after(clause ast.Clause, l loop) loop {
	identities := map[*ast.Var][]field{}
	maps.Copy(identities, l.identities)
	l.identities, l.equalities = identities, slices.Clip(l.equalities)
	switch clause := clause.(type) {
	case *ast.For:
		f.ranges[clause.Var] = clause.In
		l.identities[clause.Var] = append(primaryKey(clause), f.inheritedKey(clause)...)
		l.opaque = l.opaque || l.identities[clause.Var] == nil
	case *ast.Let:
		f.lets[clause.Var] = clause.Value
	case *ast.Where:
		for _, conjunct := range ast.Conjuncts(clause.Cond) {
			if equal, ok := conjunct.(*ast.Binary); ok && (equal.Op == "=" || equal.Op == "eq") {
				left, isLeft := f.fieldOf(equal.Left)
				if right, isRight := f.fieldOf(equal.Right); isLeft && isRight {
					l.equalities = append(l.equalities, [2]field{left, right}, [2]field{right, left})
				}
			}
		}
	case *ast.GroupBy:
		l = loop{identities: map[*ast.Var][]field{}}
		for _, key := range clause.Keys {
			l.identities[key.Var] = []field{{v: key.Var}}
		}
	case *ast.Window:
		l.opaque = true
	}
	return l
}

func primaryKey(clause *ast.For) []field {
	var key []field
	if fetch, ok := clause.In.(*ast.Fetch); ok {
		if scan, ok := fetch.From.(*pushdown.Scan); ok {
			for _, column := range scan.Document.Key {
				key = append(key, field{v: clause.Var, column: column})
			}
		}
	}
	return key
}

// fieldOf returns the field whose value e has. A constant is the zero field.
func (f *keyFinder) fieldOf(e ast.Expr) (field, bool) {
	switch e := f.resolve(e).(type) {
	case *ast.Cell:
		return field{v: e.Row, column: e.Column}, true
	case *ast.Step:
		return f.fieldBelow(e)
	case *ast.VarRef:
		return field{v: e.Var}, true
	case *ast.Literal:
		return field{}, true
	case *ast.Cast:
		if !e.Castable {
			return f.fieldOf(e.Operand)
		}
	case *ast.Call:
		if name, args := ast.Called(e); (name == "string" || name == "data") && len(args) == 1 {
			return f.fieldOf(args[0])
		}
	case *ast.Element:
		if len(e.Content) == 1 {
			return f.fieldOf(e.Content[0])
		}
	case *ast.Leaf:
		if len(e.Value) == 1 {
			return f.fieldOf(e.Value[0])
		}
	}
	return field{}, false
}

// shown is a field that a record has at a path.
type shown struct {
	field
	path string
}

// keyOf returns the fewest and earliest paths in a record that identify it, or "".
func (f *keyFinder) keyOf(record *ast.Element, l loop) string {
	fields := f.shownIn(record.Content, "")
	if len(l.identities) == 0 || l.opaque || !l.identifiedBy(fields) {
		return ""
	}
	for i := len(fields) - 1; i >= 0; i-- {
		if fewer := slices.Delete(slices.Clone(fields), i, i+1); l.identifiedBy(fewer) {
			fields = fewer
		}
	}
	var paths []string
	for _, s := range fields {
		paths = append(paths, s.path)
	}
	return strings.Join(paths, ",")
}

// shownIn lists the fields in an element's content. It leaves out those whose path is not theirs alone.
func (f *keyFinder) shownIn(content []ast.Expr, prefix string) []shown {
	var fields []shown
	for _, part := range content {
		path := ""
		switch part := f.resolve(part).(type) {
		case *ast.Sequence:
			fields = append(fields, f.shownIn(part.Items, prefix)...)
		case *ast.Cell:
			if part.Form == ast.CellElement {
				path = prefix + part.Name.Local
			}
		case *ast.Step:
			if name := stepName(part); name != "" {
				path = prefix + name
			}
		case *ast.Leaf:
			if part.Kind == xdm.AttributeKind && part.NameExpr == nil {
				path = prefix + "@" + part.Name.Local
			}
		case *ast.Element:
			if part.NameExpr == nil {
				path = prefix + part.Name.Local
				fields = append(fields, f.shownIn(part.Content, path+"/")...)
			}
		}
		if value, ok := f.fieldOf(part); ok && path != "" {
			fields = append(fields, shown{value, path})
		}
	}
	uses := map[string]int{}
	for _, s := range fields {
		uses[s.path]++
	}
	return slices.DeleteFunc(fields, func(s shown) bool { return uses[s.path] > 1 })
}

// identifiedBy reports whether the fields decide every variable of the loop. What the loop does not bind is the same
// under one parent; equal fields decide each other; and a row's key decides its other columns.
func (l loop) identifiedBy(fields []shown) bool {
	known, decided := map[field]bool{}, map[*ast.Var]bool{}
	for _, s := range fields {
		known[s.field] = true
	}
	isKnown := func(f field) bool { return known[f] || decided[f.v] || l.identities[f.v] == nil }
	for before := -1; before != len(known)+len(decided); {
		before = len(known) + len(decided)
		for _, equal := range l.equalities {
			if isKnown(equal[0]) {
				known[equal[1]] = true
			}
		}
		for v, identity := range l.identities {
			if !slices.ContainsFunc(identity, func(f field) bool { return !isKnown(f) }) {
				decided[v] = true
			}
		}
	}
	return len(decided) == len(l.identities)
}
