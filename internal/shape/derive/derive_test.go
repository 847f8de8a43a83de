package derive_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/shape/derive"
	"github.com/xylem-mediator/xylem/internal/shape/infer"
	"github.com/xylem-mediator/xylem/internal/shape/shapetest"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

const staffView = `<Staff>{
	for $p in doc("People")/People/tuple
	return <Person id="{$p/id}"><Name>{$p/name/text()}</Name>{$p/age ! <Age>{text()}</Age>}</Person>
}</Staff>`

// world is a table, a view of it, a file of known shape with and without a namespace, and one of unknown shape.
func world(t *testing.T) (*shapetest.Documents, derive.Resolver) {
	const books = `<shelf%s><book id="1"><title>A <i>b</i></title><by>X</by><by>Y</by><year>2001</year>
		<part><part><year>1999</year></part></part></book><!-- c --><book><title>C</title><year/></book></shelf>`
	documents := &shapetest.Documents{Texts: map[string]string{
		"People": `<People><tuple><id>1</id><name>Kim</name><age>9</age></tuple><tuple><id>2</id><name/></tuple>` +
			`<tuple><id>3</id><name>Lee</name><age>10</age></tuple></People>`,
		"books": fmt.Sprintf(books, ""), "spaced": fmt.Sprintf(books, ` xmlns="urn:b" xmlns:u="urn:unused"`),
		"unknown": `<any k="v">text<book><x/></book></any>`,
	}}
	staff := shapetest.Parse(t, staffView)
	results, err := documents.Run(t, staff)
	if err != nil {
		t.Fatal(err)
	}
	documents.Texts["Staff"] = results[0]
	targets := map[string]derive.Target{
		"Staff": {View: staff},
		"Loop":  {View: shapetest.Parse(t, `<a>{doc("Loop")/b}</a>`)},
		"web":   {Shape: shape.Outline("", "/Set/Record/Id")},
		"People": derive.Base(&wrappers.Document{Root: "People", Columns: []wrappers.Column{
			{Name: "id", Element: "id", Type: xdm.TypeInteger},
			{Name: "name", Element: "name", Type: xdm.TypeString},
			{Name: "age", Element: "age", Type: xdm.TypeInteger, Nullable: true},
		}}),
	}
	for _, name := range []string{"books", "spaced"} {
		targets[name] = derive.Target{Shape: shapetest.Infer(t, infer.Options{}, documents.Texts[name])}
	}
	return documents, func(name, _ string, _ bool) derive.Target { return targets[name] }
}

const prolog = `declare variable $p := doc("People")/People/tuple; declare variable $b := doc("books")/shelf/book; `

// describe prints the attributes, the type and the content of an element.
func describe(e *shape.Element) string {
	parts := []string{}
	for _, a := range e.Attributes {
		parts = append(parts, fmt.Sprintf("@%s%s:%s", a.Name, map[bool]string{false: "?"}[a.Required], a.Value.TypeName()))
	}
	if e.Text != nil {
		parts = append(parts, e.Text.TypeName()+map[bool]string{true: "?"}[e.Text.OrEmpty && !e.Text.AnyText()])
	}
	if e.Content != nil {
		parts = append(parts, e.Content.String())
	}
	return strings.Join(parts, " ")
}

func TestShapes(t *testing.T) {
	documents, resolve := world(t)
	for query, want := range map[string]string{
		`document("People")`:                     "tuple*",
		`$p`:                                     "(id, name, age?)",
		`$p/age`:                                 "integer",
		`document("Staff")/Person`:               "@id:integer (Name, Age?)",
		`doc("Staff")//Age`:                      "integer",
		`$p ! <a>{age/text()}</a>`:               "integer?",
		`$p ! <a n="{age}">{id + 1}</a>`:         "@n:integer double",
		`$p ! <a>{* except name}</a>`:            "(id | name | age)*",
		`$p/id ! <a>{../age}</a>`:                "age?",
		`<a>{count($p)}</a>`:                     "integer",
		`<a>{$p/id/text()}</a>`:                  "string",
		`<a>{$p[1]/name, $p[id = 1]/age}</a>`:    "(name?, age*)",
		`<a>{if ($p) then <b/> else <c/>}</a>`:   "(b | c)",
		`<a>{let $x := <b/> return $x}</a>`:      "b",
		`<a>{$p ! (<k/>, <v/>)}</a>`:             "(k, v)*",
		`<a>{$p ! <k/>, <k>1</k>}</a>`:           "k+",
		`$b ! <a>{@id, title}</a>`:               "@id?:integer title",
		`<a>{doc("unknown")//book}<z/></a>`:      "(book*, z)",
		`<a><z/>{doc("unknown")/*/*}</a>`:        "(z, #ANY*)",
		`<a>{element {"x"} {}}<!-- c --></a>`:    "#ANY",
		`<a><!-- c --></a>`:                      "string",
		`<a>{xs:date("2020-01-01")}</a>`:         "date",
		`<a>{doc("spaced")/*/*:book/*:year}</a>`: "year+",
		`for $x in $p group by $n := $x/name order by $n return <g n="{$n}">{$x/id}</g>`:            "@n:string id+",
		`declare function local:f($x) { $x/name }; <a>{local:f($p[1])}</a>`:                         "name?",
		`declare function local:f($x) as element(n) { <n>{$x/part ! local:f(.)}</n> }; local:f($b)`: "n*",
	} {
		module := shapetest.Parse(t, prolog+query)
		result := derive.Analyze(module, resolve, derive.Target{})
		s, complete := result.Shape()
		if got := describe(s.Unified(nil).Roots[0]); got != want || !complete || len(result.Warnings) > 0 {
			t.Errorf("%s: got %s (complete: %v, %v), want %s", query, got, complete, result.Warnings, want)
		}
		results, err := documents.Run(t, module)
		if err != nil || len(results) == 0 {
			t.Fatalf("%s: %d results, %v", query, len(results), err)
		}
		validate(t, s, results)
	}
}

func validate(t *testing.T, s *shape.Shape, results []string) {
	t.Helper()
	dir := t.TempDir()
	var paths []string
	for i, result := range results {
		paths = append(paths, shapetest.Write(t, dir, fmt.Sprint(i, ".xml"), result))
	}
	shapetest.WriteSchemas(t, s).Accept(t, paths...)
}

func TestWarnings(t *testing.T) {
	_, resolve := world(t)
	for query, want := range map[string]string{
		`$p/nmae`:                     `q:2:4: this path can match nothing: tuple has no child "nmae" (did you mean "name"?)`,
		`$p[Name = "x"]/id`:           `(did you mean "name"?)`,
		`$p/nmae/more/still`:          `"nmae"`,
		`doc("People")/tuple`:         `the document has no child "tuple" (did you mean "People/tuple"?)`,
		`doc("Staff")//Person/id`:     `(did you mean "@id"?)`,
		`doc("Staff")//Agee`:          `no descendant "Agee" (did you mean "Age"?)`,
		`$p/zzzzzz`:                   `(it has id, name, age)`,
		`doc("spaced")/shelf`:         `that name is in the namespace "urn:b"`,
		`collection("books")/*/bok`:   `(did you mean "book"?)`,
		`map {1: $b/@di}`:             `no attribute "di"`,
		`function() { $b/titel }`:     `(did you mean "title"?)`,
		`$p/age/../nme`:               `(did you mean "name"?)`,
		`$p[age > "9"]`:               `the numeric column "age" is compared as text`,
		`$p[id lt age]`:               `the numeric column "id" is compared as text`,
		`sort($p/age)`:                `the numeric column "age" is sorted as text`,
		`$p[age > 9][age = "9"]`:      "",
		`$p[string(age) > "9"]`:       "",
		`$p[name > "K"]`:              "",
		`$b[year > "2000"]`:           "",
		`$b//part/part/part/year`:     "",
		`doc("unknown")/a/b`:          "",
		`doc("web")/Set/Record/Other`: "",
		`doc("Peo" || "ple")/a`:       "",
		`($p, $b)/title`:              "",
		`[$b]?*/title`:                "",
		`$p/ancestor::x`:              "",
		`doc("Loop")/a`:               "",
		`<a>{doc("unknown")}</a>/b`:   "",
		`for $x in doc("Staff")//Person order by $x/Age return $x`:                                    `the numeric column "age" is sorted as text`,
		`for $x in $p order by number($x/age), xs:integer($x/id), $x/name return $x`:                  "",
		`declare function local:f($x) { $x/title }; local:f($p), local:f($b)`:                         "",
		`declare function local:f($x) { $x/title }; local:f($p), $b ! local:f#1(.)`:                   "",
		`declare function local:f($x) { $x/title }; local:f($p), local:f($p)`:                         `tuple has no child "title"`,
		`declare function local:f($x) { $x/title, $x/* ! local:f(.) }; local:f(doc("books"))`:         "",
		`declare variable $x external := $p; $x/other`:                                                "",
		`for $x in ($p, $b) return typeswitch ($x) case element(book) return $x/by default return ()`: "",
	} {
		warnings := derive.Analyze(shapetest.Parse(t, prolog+"\n"+query), resolve, derive.Target{}).Warnings
		if want == "" && len(warnings) > 0 || want != "" && (len(warnings) != 1 || !strings.Contains(warnings[0].Error(), want)) {
			t.Errorf("%s: got %v, want %q", query, warnings, want)
		}
	}
}

func TestDoublingQueriesStaySmall(t *testing.T) {
	_, resolve := world(t)
	query := "declare function local:f0($x) { <a>{$x}</a> };"
	for i := 1; i < 60; i++ {
		query += fmt.Sprintf("declare function local:f%d($x) { local:f%d(($x, $x)), local:f%[2]d($x) };", i, i-1)
	}
	s, _ := derive.Analyze(shapetest.Parse(t, prolog+query+"local:f59($p)"), resolve, derive.Target{}).Shape()
	if roots := s.Unified(nil).Roots; len(roots) != 1 || roots[0].Name.Local != "a" {
		t.Errorf("got %v", roots)
	}
}

// generator writes random queries.
type generator struct{ *rand.Rand }

func (g generator) pick(options ...string) string { return options[g.IntN(len(options))] }

func (g generator) step() string {
	return g.pick("", "", "", "", "descendant::", "parent::", "following-sibling::", "preceding-sibling::", "descendant-or-self::", "ancestor::", "self::") +
		g.pick("*", "*", "node()", "text()", "id", "age", "name", "year", "*:by", "part", "title", "a", "Age", "book") +
		g.pick("", "", "", "[1]", "[2]", "[last()]", "[*]")
}

func (g generator) nodes(depth int) string {
	if depth == 0 {
		return g.pick("$v", "$v", "$v", "$p", "$b", "$b[1]", `doc("Staff")/*/*`, `doc("spaced")/*/*`, `doc("unknown")`, `doc("books")`)
	}
	n := func() string { return g.nodes(depth - 1) }
	switch g.IntN(14) {
	case 0:
		return fmt.Sprintf("(%s %s %s)", n(), g.pick(",", "|", "except", "/", "!"), n())
	case 1:
		return fmt.Sprintf("(for $v %s in %s %s return %s)", g.pick("", "", "allowing empty"), n(), g.pick("", "where $v/*", "group by $k := count($v/*)"), n())
	case 2:
		return fmt.Sprintf("(let $v := %s return %s)", n(), n())
	case 3:
		return fmt.Sprintf("(if (%s) then %s else %s)", n(), n(), n())
	case 4:
		return fmt.Sprintf("%s(%s)", g.pick("reverse", "head", "tail", "local:each", "document-of"), n())
	case 5, 6, 7:
		return g.element(g.pick("a", "age", "title"), depth-1)
	}
	return fmt.Sprintf("(%s)/%s", n(), g.step())
}

func (g generator) element(name string, depth int) string {
	content := ""
	for range g.IntN(3) {
		content += "{" + fmt.Sprintf(g.pick("%s", "%s", "%s", "%s", "count(%s)", "data(%s)", "(%s)[1]/string()", "(%s)/text()"), g.nodes(depth)) + "}"
	}
	attribute := fmt.Sprintf(g.pick(">%.0s", ">%.0s", ` k="{%s}">`, ">{((%s)/@*)[1]}"), g.nodes(max(depth-1, 0)))
	return "<" + name + attribute + content + "</" + name + ">"
}

func TestEveryResultValidatesAndNoWarningIsFalse(t *testing.T) {
	documents, resolve := world(t)
	const functions = `declare function local:each($x) { $x ! <a>{.}</a> }; declare function local:doc($x) { document { $x } };
		declare variable $v := $p[1]; `
	warned := 0
	for seed := range uint64(40) {
		g := generator{rand.New(rand.NewPCG(seed, 5))}
		var queries []string
		for i := range 25 {
			queries = append(queries, strings.ReplaceAll(g.element(fmt.Sprint("q", i), 1+i%3), "document-of", "local:doc"))
			path := strings.ReplaceAll(fmt.Sprintf("(%s)/\n%s", g.nodes(2), g.step()), "document-of", "local:doc")
			module := shapetest.Parse(t, prolog+functions+path)
			for _, warning := range derive.Analyze(module, resolve, derive.Target{}).Warnings {
				if results, _ := documents.Run(t, module); warning.Place.Line == 3 && len(results) > 0 {
					t.Errorf("%s gives %v in spite of %v", path, results, warning)
				}
				warned++
			}
		}
		module := shapetest.Parse(t, prolog+functions+strings.Join(queries, ",\n"))
		results, err := documents.Run(t, module)
		if err != nil {
			t.Fatal(err)
		}
		s, _ := derive.Analyze(module, resolve, derive.Target{}).Shape()
		t.Run(fmt.Sprint(seed), func(t *testing.T) { validate(t, s, results) })
	}
	if warned < 100 {
		t.Errorf("only %d warnings were tried", warned)
	}
}
