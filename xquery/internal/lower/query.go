// Package lower turns concrete syntax into the shared tree: it resolves names, applies precedence, spells out
// abbreviations, and raises the static errors.
//
// The first error is recorded and the walk goes on with a stand-in, so the functions here return no error.
package lower

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

// Text is the text of a module.
type Text struct{ File, BaseURI, Text string }

// Config is what xquery.Options says about all the modules of a query.
type Config struct {
	Namespaces map[string]string
	Variables  []xdm.QName
	Load       func(namespace string, hints []string, base string) ([]Text, error)
	Limits     limits.Limits
}

// query is the state that the modules of one query share.
type query struct {
	Config
	result  *ast.Module
	modules []*module
	// requested holds the imports that Load has answered.
	requested map[string]bool
	err       error
}

// module is one module's static context, and the walk over its expressions.
type module struct {
	*query
	syntax *syntax.Module
	source *xdm.Source
	// target is the namespace of a library module.
	target  string
	imports []imported

	static        *xdm.Static
	functionSpace string
	keepSpace     bool
	emptyGreatest bool

	// own is what the module declares; visible adds what it imports.
	own, visible declarations
	// bodies lower the initializers and function bodies, once every module has declared its names.
	bodies []func()

	scope *binding
	// initializing is the global whose initializer is being lowered, and which is not in scope there.
	initializing *ast.Var
	// enclosing holds the namespaces declared by the direct constructors around the current expression.
	enclosing []xdm.Binding
	// links counts the operators, steps and clauses on the way down to the current expression.
	links int
}

// Query lowers a main module and all that it imports.
func Query(text Text, config Config) (*ast.Module, error) {
	q := &query{Config: config, result: &ast.Module{}, requested: map[string]bool{}}
	main := q.read(text)
	if q.err != nil {
		return nil, q.err
	}
	if main.target != "" {
		main.fail(main.syntax.Library.Prefix.Pos.Offset, "XPST0003", "a library module cannot be run").
			WithHint(`use it from a query, with "import module"`)
	}
	main.refuseXQueryX()
	// Loading appends to the list.
	for i := 0; i < len(q.modules) && q.err == nil; i++ {
		q.modules[i].loadImports()
	}
	for _, phase := range []func(*module){(*module).link, (*module).lowerBodies} {
		for _, m := range q.modules {
			if q.err != nil {
				return nil, q.err
			}
			phase(m)
		}
	}
	q.result.Static = main.static
	q.result.Body = main.expr(main.syntax.Body)
	if q.err != nil {
		return nil, q.err
	}
	return q.result, nil
}

// read parses a module and takes in its prolog. It returns nil if the text cannot be parsed.
func (q *query) read(text Text) *module {
	if int64(len(text.Text)) > q.Limits.QueryBytes {
		exceeded := &limits.Exceeded{Setting: "query-bytes", What: "the query is too long", Limit: q.Limits.QueryBytes}
		err := xdm.Errorf("", "%w", exceeded)
		err.Place.File = text.File
		q.record(err)
		return nil
	}
	source := &xdm.Source{Name: text.File, Text: normalize(text.Text)}
	parsed, err := syntax.Parse(source, q.Limits.QueryDepth)
	if err != nil {
		q.record(err)
		return nil
	}
	m := &module{
		query: q, syntax: parsed, source: source, functionSpace: xdm.FnSpace,
		static: &xdm.Static{Namespaces: predeclared(q.Namespaces), BaseURI: text.BaseURI},
		own:    newDeclarations(), visible: newDeclarations(),
	}
	q.modules = append(q.modules, m)
	m.prolog()
	return m
}

// normalize drops a byte order mark and turns every line end into a line feed.
func normalize(text string) string {
	text = strings.TrimPrefix(text, "\uFEFF")
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

func (m *module) lowerBodies() {
	for _, lowerBody := range m.bodies {
		lowerBody()
	}
}

func (q *query) record(err error) {
	if q.err == nil {
		q.err = err
	}
}

// fail records a static error, unless there is an earlier one.
func (m *module) fail(offset int, code, format string, args ...any) syntax.Recorded {
	return syntax.Record(&m.err, xdm.Errorf(code, format, args...), m.at(offset).Pos)
}

func (m *module) at(offset int) ast.At {
	return ast.At{Pos: xdm.Pos{Source: m.source, Offset: offset}, Static: m.static}
}

// linksPerLevel is how many links of a flat chain, such as a + b + c or a/b/c, count as one level of nesting.
// Later stages recurse over a chain, but cheaply.
const linksPerLevel = 20

// chain accounts for a chain's links until the returned function is called, and reports whether they are allowed.
func (m *module) chain(offset, links int) (done func(), ok bool) {
	m.links += links
	if ok = m.links/linksPerLevel <= m.Limits.QueryDepth; !ok && m.err == nil {
		m.err = syntax.TooDeep(m.at(offset).Pos, m.Limits.QueryDepth)
	}
	return func() { m.links -= links }, ok
}
