package xslt_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/shape/infer"
	"github.com/xylem-mediator/xylem/internal/shape/shapetest"
	"github.com/xylem-mediator/xylem/internal/testenv"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
	"github.com/xylem-mediator/xylem/internal/xslt"
)

func run(t *testing.T, program string, arguments ...string) string {
	t.Helper()
	var complaints strings.Builder
	command := testenv.Command(t, program, arguments...)
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s: %v: %s", program, err, complaints.String())
	}
	return string(output)
}

func canonical(t *testing.T, text string) string {
	t.Helper()
	return run(t, "xmllint", "--exc-c14n", shapetest.Write(t, t.TempDir(), "c.xml", text))
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// transform returns what xsltproc makes of the input, having checked that it is valid and that the view agrees.
func transform(t *testing.T, m *xslt.Mapping, input, targetSchema string) string {
	t.Helper()
	dir, stylesheet := t.TempDir(), m.Stylesheet()
	if strings.Count(stylesheet, "<xsl:template") != 1 {
		t.Errorf("not one template:\n%s", stylesheet)
	}
	result := run(t, "xsltproc", "--nonet", "--novalid", shapetest.Write(t, dir, "map.xsl", stylesheet), input)
	if targetSchema != "" {
		if complaint := shapetest.Validate(t, targetSchema, shapetest.Write(t, dir, "result.xml", result)); complaint != "" {
			t.Errorf("%.1000s\n%.1000s", complaint, result)
		}
	}
	documents := shapetest.Documents{Texts: map[string]string{"in": read(t, input)}}
	items, err := documents.Run(t, shapetest.Parse(t, m.View("in")))
	if err != nil || len(items) != 1 {
		t.Fatalf("%v, with %d items, from\n%s", err, len(items), m.View("in"))
	}
	if result = canonical(t, result); canonical(t, items[0]) != result {
		t.Errorf("the view gives\n%.2000s\nand the stylesheet\n%.2000s", items[0], result)
	}
	return result
}

func messages(warnings []*xdm.Error) (text string) {
	for _, warning := range warnings {
		text += warning.Error() + "\n"
	}
	return text
}

// A case has the files to.*, map, in.xml and want.xml, and may have from.* and the warnings. In want.xml, line breaks
// and the space after them do not count.
func TestCases(t *testing.T) {
	cases, _ := filepath.Glob("testdata/cases/*.txtar")
	for _, path := range cases {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txtar"), func(t *testing.T) {
			dir, texts, paths := t.TempDir(), map[string]string{}, map[string]string{}
			for _, file := range txtar.Parse([]byte(read(t, path))).Files {
				role, _, _ := strings.Cut(file.Name, ".")
				texts[role], paths[role] = string(file.Data), shapetest.Write(t, dir, file.Name, string(file.Data))
			}
			if paths["from"] == "" {
				paths["from"] = paths["in"]
			}
			m, err := xslt.Compile(shapetest.Load(t, paths["from"]), shapetest.Load(t, paths["to"]), &xdm.Source{Name: "map", Text: texts["map"]})
			if err != nil {
				t.Fatal(err)
			}
			if got := messages(m.Warnings); got != texts["warnings"] {
				t.Errorf("warnings:\n%s\nwant:\n%s", got, texts["warnings"])
			}
			if filepath.Ext(paths["to"]) == ".xml" {
				paths["to"] = ""
			}
			want := ""
			for line := range strings.Lines(texts["want"]) {
				want += strings.TrimSpace(line)
			}
			if got := transform(t, m, paths["in"], paths["to"]); got != canonical(t, want) {
				t.Errorf("got\n%s\nwant\n%s\nfrom\n%s", got, want, m.Stylesheet())
			}
		})
	}
}

// Each check is a pair of XPath expressions that xmllint must find equal: one on the input, one on the result.
func TestRealRecords(t *testing.T) {
	for _, c := range []struct {
		name, dtd, input string
		checks           [][2]string
	}{
		{"bibliography", "pubmed_250101.dtd", "pubmed.xml", [][2]string{
			{"count(/*/PubmedArticle)", "count(/*/entry)"},
			{"count(/*/PubmedArticle/*/Article/AuthorList/Author)", "count(//author)"},
			{"count(/*/PubmedArticle/*/KeywordList/Keyword)", "count(//keyword)"},
			{"count(/*/PubmedArticle[*/Article/ELocationID/@EIdType='doi' or PubmedData/ArticleIdList/*/@IdType='doi'])", "count(//doi)"},
			{"string(/*/PubmedArticle[50]//Author[2]/LastName)", "string(/*/entry[50]/author[2]/family)"},
			{"string((//ArticleTitle[i])[1])", "string(/*/entry[@pmid = 'FIRST']/title)"},
		}},
		{"features", "NCBI_GBSeq.dtd", "nucleotide2.xml", [][2]string{
			{"count(//GBFeature)", "count(/*/feature)"},
			{"count(//GBQualifier)", "count(//qualifier)"},
			{"count(//GBInterval)", "count(//span)"},
			{"string((//GBSeq)[last()]/GBSeq_accession-version)", "string(/*/feature[last()]/@sequence)"},
		}},
	} {
		input, target := testenv.Shared(t, "data/entrez/"+c.input), "testdata/real/"+c.name+".dtd"
		for _, from := range []string{testenv.Shared(t, "data/dtd/"+c.dtd), input} {
			source := &xdm.Source{Name: "map", Text: read(t, "testdata/real/"+c.name+".map")}
			m, err := xslt.Compile(shapetest.Load(t, from), shapetest.Load(t, target), source)
			if err != nil || len(m.Warnings) > 0 {
				t.Fatalf("%s from %s: %v %v", c.name, from, err, m)
			}
			result := shapetest.Write(t, t.TempDir(), "result.xml", transform(t, m, input, target))
			first := strings.TrimSpace(run(t, "xmllint", "--xpath", "string((//MedlineCitation[Article/ArticleTitle/i])[1]/PMID)", input))
			for _, check := range c.checks {
				want := run(t, "xmllint", "--xpath", check[0], input)
				if got := run(t, "xmllint", "--xpath", strings.ReplaceAll(check[1], "FIRST", first), result); got != want || len(want) < 2 {
					t.Errorf("%s is %q, but %s is %q", check[1], got, check[0], want)
				}
			}
		}
	}
}

func smallShapes(t testing.TB) (from, to *shape.Shape) {
	from = shapetest.Infer(t, infer.Options{}, `<shelf><book id="1"><title>T</title><people><author>A</author><author>B</author></people></book><book/></shelf>`)
	return from, shapetest.Load(t, shapetest.Write(t, t.TempDir(), "to.dtd", `
		<!ELEMENT list (head?, item*)> <!ELEMENT head (name)> <!ELEMENT item ((name | alias), (by, role?)*, item?)>
		<!ATTLIST item key CDATA #REQUIRED>
		<!ELEMENT name (#PCDATA)> <!ELEMENT alias (#PCDATA)> <!ELEMENT by (#PCDATA)> <!ELEMENT role (#PCDATA)>`))
}

func TestFaultsInTheMapNameTheLineAndTheNearestPath(t *testing.T) {
	from, to := smallShapes(t)
	for line, want := range map[string]string{
		"/shelf/book/titel -> /list/item/name":      "map:2:13: the source has no path /shelf/book/titel (did you mean /shelf/book/title?)",
		"/shelf/bok/title -> /list/item/name":       "map:2:8: the source has no path /shelf/bok/title (did you mean /shelf/book/title?)",
		"/shelf/book/author -> /list/item/by":       "(did you mean /shelf/book/people/author?)",
		"/shelf/book/x/title -> /list/item/name":    "(did you mean /shelf/book/title?)",
		"/book/title -> /list/item/name":            "(did you mean /shelf/book/title?)",
		"/shelf/book/id -> /list/item/@key":         "(did you mean /shelf/book/@id?)",
		"/shelf/book/title -> /list/item/nam":       "map:2:33: the target has no path /list/item/nam (did you mean /list/item/name?)",
		"/shelf/book/qqqqqq -> /list/item/name":     "(/shelf/book has @id, title, people)",
		"/shelf/book[@idd='1']/title -> /list/item": "(did you mean /shelf/book/@id?)",
		"/shelf/book/title -> /list/head":           "such as /list/head/name",
		"/shelf/book/title -> /list/item[2]/name":   "the positions of /list/item do not count up from 1",
		"/shelf/book/title -> /list/head[2]/name":   "the target allows no /list/head[2]",
		"/shelf/book/title -> /list[1]/head/name":   "nor the target's root can have a filter",
		"/shelf/book/title /list/item/name":         "map:2:19: expected ->",
		"/shelf//title -> /list/item/name":          "expected a name",
		`"open -> /list/item/name`:                  "the closing quote is missing",
		`split(" ", /shelf/book/title) -> /list`:    "split needs a target for each piece",
		"/shelf/book -> /list/item":                 "the map gives no leaf a value",
		"":                                          "the map has no rule",
	} {
		_, err := xslt.Compile(from, to, &xdm.Source{Name: "map", Text: "# a comment\r" + line + "\r\n"})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", line, err, want)
		}
	}
}

func TestStylesheetStopsOnAnotherKindOfDocument(t *testing.T) {
	from, to := smallShapes(t)
	m, err := xslt.Compile(from, to, &xdm.Source{Text: "/shelf/book/title->/list/item/name"})
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	output, err := testenv.Command(t, "xsltproc",
		shapetest.Write(t, dir, "map.xsl", m.Stylesheet()), shapetest.Write(t, dir, "in.xml", `<shelf xmlns="urn:other"/>`)).CombinedOutput()
	if err == nil || !strings.Contains(string(output), "is not shelf") {
		t.Errorf("got %v: %s", err, output)
	}
}

func TestDraftPairsLeavesByName(t *testing.T) {
	from := shapetest.Load(t, testenv.Shared(t, "data/dtd/pubmed_250101.dtd"))
	to := shapetest.Infer(t, infer.Options{}, `<bib><article pmid="1"><title>T</title><journal><title>J</title><volume>1</volume></journal>
		<author><last_name>L</last_name><forename>F</forename></author><author/><shelfmark>S</shelfmark></article><article/></bib>`)
	const citation = "/PubmedArticleSet/PubmedArticle/MedlineCitation/"
	want := citation + "PMID -> /bib/article/@pmid\n" +
		citation + "Article/ArticleTitle -> /bib/article/title\n" +
		citation + "Article/Journal/Title -> /bib/article/journal/title\n" +
		citation + "Article/Journal/JournalIssue/Volume -> /bib/article/journal/volume\n" +
		citation + "Article/AuthorList/Author/LastName -> /bib/article/author/last_name\n" +
		citation + "Article/AuthorList/Author/ForeName -> /bib/article/author/forename\n" +
		"# ? -> /bib/article/shelfmark\n"
	draft := xslt.Draft(from, to)
	if draft != want {
		t.Errorf("got\n%s\nwant\n%s", draft, want)
	}
	if _, err := xslt.Compile(from, to, &xdm.Source{Text: draft}); err != nil {
		t.Error(err)
	}
}

func TestDraftLeavesNothingOutInSilence(t *testing.T) {
	s := shapetest.Infer(t, infer.Options{}, `<r><at>text <i>x</i><begin n="1"/></at><r/></r>`)
	const want = "/r/at -> /r/at\n/r/at/begin/@n -> /r/at/begin/@n\n# ? -> /r/r/... (recursive: map the levels that you need)\n"
	if got := xslt.Draft(s, s); got != want {
		t.Errorf("got\n%s", got)
	}
}

// Whatever map is accepted must give a well-formed stylesheet and a query that parses.
func FuzzMap(f *testing.F) {
	from, to := smallShapes(f)
	f.Add("/shelf/book/title -> /list/item/name\n/shelf/book/people/author -> /list/item/by\n'x' -> /list/item/role")
	f.Add(`join("'""", /shelf/book[@id="1"][1]/people/author, /shelf/book/title) -> /list/head/name, /list/item/item/alias`)
	f.Add("split('<', /shelf/book/title) -> /list/item/name, /list/item/@key\n/shelf/book/people -> /list/item\nconcat(/shelf, '{') -> /list/item/alias")
	f.Add("/shelf/book/title -> /list/item[@key='a']/by[1], /list/item[name='b']/role\n/shelf/book/people/author -> /list/item[1]/by")
	f.Add("'\xa0' -> /list/item/role")
	f.Fuzz(func(t *testing.T, text string) {
		m, err := xslt.Compile(from, to, &xdm.Source{Text: text})
		if err != nil {
			return
		}
		if _, err := xmlread.ParseString(m.Stylesheet(), xmlread.Options{}); err != nil {
			t.Fatal(err)
		}
		shapetest.Parse(t, m.View("in"))
	})
}
