package load_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/shape/dtd"
	"github.com/xylem-mediator/xylem/internal/shape/shapetest"
	"github.com/xylem-mediator/xylem/internal/shape/tree"
	"github.com/xylem-mediator/xylem/internal/shape/xsd"
	"github.com/xylem-mediator/xylem/internal/testenv"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

// The first file of a case is the schema. Its valid*.xml must pass, and its invalid*.xml fail, both that schema and
// those that are written from its shape. The file "want" holds the warnings and the tree.
func TestSchemas(t *testing.T) {
	cases, _ := filepath.Glob("testdata/*.txtar")
	for _, path := range cases {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Chdir(t.TempDir())
			if err := txtar.Write(archive, "."); err != nil {
				t.Fatal(err)
			}
			original := archive.Files[0].Name
			s, warnings, err := shapetest.TryLoad(t, original)
			if err != nil {
				t.Fatal(err)
			}
			want, _ := os.ReadFile("want")
			if got := strings.Join(append(warnings, tree.Format(tree.Unfold(s, tree.Marks{}))), "\n"); got != string(want) {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
			schemas := shapetest.WriteSchemas(t, s)
			valid, _ := filepath.Glob("valid*.xml")
			invalid, _ := filepath.Glob("invalid*.xml")
			if len(warnings) == 0 {
				shapetest.Schemas{XSD: original}.Accept(t, valid...)
			}
			schemas.Accept(t, valid...)
			for _, path := range invalid {
				shapetest.Schemas{XSD: original}.Reject(t, path)
				schemas.Reject(t, path)
			}
		})
	}
}

const xsdStart = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">`

func TestFaultySchemasAreRefusedWithTheirPlace(t *testing.T) {
	laughs := `<!ENTITY % e0 "laugh">`
	for i := 1; i < 40; i++ {
		laughs += fmt.Sprintf(`<!ENTITY %% e%d "%%e%d;%%e%[2]d;">`, i, i-1)
	}
	for text, want := range map[string]string{
		"<!ELEMENT a (b)>\n<!ELEMENT b (c, d | e)>":                    `schema:2:19: expected ")"`,
		"<!ELEMENT a EMPTY><!ELEMENT a ANY>":                           "declared twice",
		"<!ELEMENT a (%b;)>":                                           "schema:1:14: the entity %b; is not declared",
		"<!ELEMENT a EMPTY><!-- open":                                  "the closing --> is missing",
		"<!ELEMENT a EMPTY><!ATTLIST a b TEXT '1'>":                    "TEXT is not a type",
		`<!ENTITY % a "&#37;a;"> %a;`:                                  "refers to itself",
		`<!ENTITY % a SYSTEM "schema"> %a;`:                            "refers to itself",
		`<!ENTITY a "b">`:                                              "declares no element",
		laughs:                                                         "entity-bytes",
		"<!ELEMENT a " + strings.Repeat("(", 20000):                    "document-depth",
		xsdStart + `<xs:element name="a" type="b"/></xs:schema>`:       "in the element a: the type b is not defined",
		xsdStart + `<xs:element name="a" type="xs:text"/></xs:schema>`: "xs:text is not a built-in type",
		xsdStart + `</xs:schema>`:                                      "declares no global element",
		xsdStart + `<xs:element name="a" type="t"/><xs:simpleType name="t"><xs:restriction base="t"/></xs:simpleType></xs:schema>`: "circular",
		"<a><b></a>": "schema:1:",
	} {
		_, _, err := shapetest.TryLoad(t, shapetest.Write(t, t.TempDir(), "schema", text))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80s: got %v, want %s", text, err, want)
		}
	}
}

func TestDTDWithinADoctype(t *testing.T) {
	s := shapetest.Load(t, shapetest.Write(t, t.TempDir(), "a.dtd", "<!DOCTYPE a [ <!ELEMENT a (b+)> <!ELEMENT b EMPTY> ]>"))
	if got := s.Roots[0].Content.String(); got != "b+" {
		t.Errorf("got %s", got)
	}
}

func TestRealDTDsBecomeSchemasThatAcceptTheirRecords(t *testing.T) {
	for name, records := range map[string][]string{
		"NCBI_GBSeq.dtd":       {"entrez/nucleotide1.xml", "entrez/nucleotide2.xml", "entrez/protein.xml"},
		"NCBI_BlastOutput.dtd": {"blast/xml_21500_blastp_001.xml", "blast/xml_2900_blastn_001.xml"},
		"pubmed_250101.dtd":    {"entrez/pubmed4.xml", "entrez/pubmed6.xml"},
		"taxon.dtd":            {"entrez/taxonomy.xml"},
	} {
		s, warnings, err := shapetest.TryLoad(t, testenv.Shared(t, "data/dtd/"+name))
		if err != nil {
			t.Fatal(err)
		}
		if lacksModule := name == "pubmed_250101.dtd"; lacksModule != strings.Contains(fmt.Sprint(warnings), "mathml-in-pubmed.mod") {
			t.Errorf("%s: warnings %v", name, warnings)
		}
		for i, record := range records {
			records[i] = testenv.Shared(t, "data/"+record)
		}
		shapetest.WriteSchemas(t, s).Accept(t, records...)
	}
}

func TestWrittenSchemasReadBackAsTheSameShape(t *testing.T) {
	for _, name := range []string{"uniprot/multi_ex.xml", "entrez/pubmed.xml", "pdb/3JQH.xml"} {
		s := shapetest.Load(t, testenv.Shared(t, "data/"+name))
		schemas := shapetest.WriteSchemas(t, s)
		for _, path := range []string{schemas.DTD, schemas.XSD} {
			if got, want := models(shapetest.Load(t, path)), models(s); got != want {
				t.Errorf("%s from %s: got\n%.600s\nwant\n%.600s", name, filepath.Base(path), got, want)
			}
		}
	}
}

func models(s *shape.Shape) (text string) {
	s = s.Rewritten(func(e *shape.Element) { e.Name.Prefix = "" })
	for _, e := range s.Unified(func(xdm.QName) bool { return true }).Elements() {
		text += fmt.Sprintln(e.Name.Space, e.Name.Local, e.Text != nil, e.Content)
	}
	return text
}

// Whatever schema is accepted can be printed in each form.
func FuzzSchema(f *testing.F) {
	cases, _ := filepath.Glob("testdata/*.txtar")
	for _, path := range cases {
		if archive, err := txtar.ParseFile(path); err == nil {
			f.Add(string(archive.Files[0].Data))
		}
	}
	f.Add("<!ELEMENT a EMPTY><!ATTLIST a xmlns CDATA #FIXED 'u\x10'>")
	f.Add(`<schema xmlns="http://www.w3.org/2001/XMLSchema"><include schemaLocation="absent.xsd"/>
		<element name="a"><complexType><attribute ref="b:c:d"/></complexType></element></schema>`)
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, text string) {
		s, _, err := shapetest.TryLoad(t, shapetest.Write(t, dir, "schema", text))
		if err != nil {
			return
		}
		tree.Format(tree.Unfold(s, tree.Marks{}))
		if _, _, err := shapetest.TryLoad(t, shapetest.Write(t, dir, "written.dtd", dtd.Write(s, func(*xdm.Error) {}))); err != nil {
			t.Fatal(err)
		}
		for _, file := range xsd.Write(s, "written.xsd") {
			if _, err := xmlread.ParseString(file.Text, xmlread.Options{}); err != nil {
				t.Fatal(err)
			}
		}
	})
}
