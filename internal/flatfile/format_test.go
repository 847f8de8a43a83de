package flatfile

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/pieces"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/testenv"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

var update = flag.Bool("update", false, "rewrite the golden files")

var fixtures = map[string]*Format{"synthetic.pdb": PDB, "synthetic.cif": MMCIF, "synthetic.genbank": GenBank, "synthetic.fasta": FASTA}

func convert(format *Format, text string) (*xdm.Node, error) {
	var builder xdm.Builder
	builder.StartElement(xdm.LocalName(format.Root))
	err := format.Records(strings.NewReader(text), "input", &builder)
	return builder.Finish(), err
}

func content(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func mustConvert(t *testing.T, format *Format, text string) *xdm.Node {
	t.Helper()
	root, err := convert(format, text)
	if err != nil {
		t.Fatal(err)
	}
	return root
}

func recorded(t *testing.T, format *Format, path string) *xdm.Node {
	t.Helper()
	return mustConvert(t, format, content(t, testenv.Shared(t, "data/"+path)))
}

func indented(t *testing.T, root *xdm.Node) string {
	t.Helper()
	text, err := serialize.String(xdm.Sequence{root}, serialize.Parameters{Indent: true, Lines: true})
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestSyntheticFiles(t *testing.T) {
	for name, format := range fixtures {
		t.Run(name, func(t *testing.T) {
			text, golden := content(t, "testdata/"+name), "testdata/"+name+".xml"
			root := mustConvert(t, format, text)
			if *update {
				if err := os.WriteFile(golden, []byte(indented(t, root)), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			for variant, text := range map[string]string{
				"as it is": text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "CR": strings.ReplaceAll(text, "\n", "\r"),
				"no-break spaces":  strings.ReplaceAll(text, " ", "\u00a0"),
				"no last line end": strings.TrimSpace(text), "padded": "\ufeff\n" + strings.ReplaceAll(text, "\n", "  \n") + "\n\x1a",
			} {
				if got := indented(t, mustConvert(t, format, text)); got != content(t, golden) {
					t.Errorf("%s: got\n%s", variant, got)
				}
			}
			if once, twice := len(lookup.Nodes(root, "*")), len(lookup.Nodes(mustConvert(t, format, text+text), "*")); twice != 2*once {
				t.Errorf("two copies of the file give %d records, and one gives %d", twice, once)
			}
			if format.Shape != nil {
				checkShape(t, root, format.Shape().Roots[0])
			}
		})
	}
}

func checkShape(t *testing.T, node *xdm.Node, element *shape.Element) {
	t.Helper()
	if element == nil {
		t.Fatalf("the shape has no %s in %s", node.QName(), node.Parent().QName())
	}
	for attributes, i := node.Attributes(), 0; i < len(attributes); i++ {
		if element.Attribute(attributes[i].QName()) == nil {
			t.Errorf("the shape has no %s/@%s", node.QName(), attributes[i].QName())
		}
	}
	for _, child := range lookup.Nodes(node, "*") {
		checkShape(t, child, element.Child(child.QName()))
	}
}

func TestColumnsCountCharacters(t *testing.T) {
	title := strings.Repeat("Å", 70)
	if got := lookup.Text(mustConvert(t, PDB, "TITLE     "+title+"\n"), "entry/title"); got != title {
		t.Errorf("the title is %s", got)
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	for _, c := range []struct {
		format     *Format
		text, want string
	}{
		{FASTA, "\nACGT\n", "input:2: a FASTA record starts with"},
		{FASTA, ">a\nAC>b\nGT\n", `input:2: there is a ">" inside a sequence`},
		{FASTA, ">caf\xe9\nAC\n", "input:1: the byte 0xE9 is not UTF-8"},
		{FASTA, ">a\nA\x00C\n", "input:2: the character U+0000"},
		{PDB, "", "holds no entry"},
		{PDB, "Not Found\n", "this is no PDB file"},
		{PDB, "TITLE     X\nATOM      1  CA  GLY A   1       1.000   2.000   3.0\n", "input:2: an atom has no coordinates"},
		{MMCIF, "_entry.id 1\n", "input:1: an mmCIF file starts with"},
		{MMCIF, "data_x\nloop_\n_a.b\n_a.c\n1 2\n3\n", "input:6: the last row of _a has 1 of its 2 values"},
		{MMCIF, "data_x\n_a.b\n;text\n", "on line 3 does not end"},
		{MMCIF, "data_x\n_a.b 'text\n", "input:2: a value that starts with ' does not end"},
		{MMCIF, "data_x\n_a.b\n_a.c 1\n", "input:3: the item _a.b has no value"},
		{GenBank, "LOCUS       A 3 bp DNA\nORIGIN\n 1 acg\n", `input:3: the record A, which starts on line 1, does not end with "//"`},
		{GenBank, "LOCUS       A 3 bp DNA\nLOCUS       B 3 bp DNA\n//\n", "input:2: the record A"},
		{GenBank, "LOCUS       A 3 bp DNA\n//\nDEFINITION  lost\n", "input:3: a GenBank record starts with a LOCUS line"},
		{GenBank, "LOCUS       A\n//\n", "input:1: the LOCUS line gives no length"},
	} {
		if _, err := convert(c.format, c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.text, err, c.want)
		}
	}
}

// Each pair of files was written by the archive from one entry.
func TestFlatFileAndMMCIFAgree(t *testing.T) {
	both := []string{
		"header/idCode", "title", "compounds/compound/molecule", "compounds/compound/authorChain", "sources/source/organism",
		"sources/source/taxId", "method", "authors/author", "journal/title", "journal/publication", "journal/volume",
		"journal/page", "journal/year", "journal/pmid", "journal/doi", "journal/issn", "journal/authors/author", "resolution",
		"ligands/*/code", "ligands/*/chemicalName", "ligands/*/formula", "ligands/modifiedResidue/code", "ligands/*/site/@number",
		"sequences/sequence", "sequences/sequence/@authorChain", "crossReferences/*/accession", "crossReferences/*/databaseFrom", "atoms/model/@number",
	}
	for id, paths := range map[string][]string{
		"1A8O": append(both, "keywords/keyword", "header/classification", "header/depositionDate", "atoms/model/atom/@x", "atoms/model/atom/@bFactor"),
		"1LCD": append(both, "atoms/model/atom/@z"),
	} {
		flat, cif := recorded(t, PDB, "pdb/"+id+".pdb"), recorded(t, MMCIF, "pdb/"+id+".cif")
		checkShape(t, flat, PDB.Shape().Roots[0])
		checkShape(t, cif, MMCIF.Shape().Roots[0])
		for _, path := range paths {
			a, b := lookup.Texts(flat, "entry/"+path), lookup.Texts(cif, "entry/"+path)
			slices.Sort(a)
			slices.Sort(b)
			if !slices.Equal(a, b) || (a == nil && id == "1A8O") {
				t.Errorf("%s %s: the flat file has %.200q, mmCIF has %.200q", id, path, fmt.Sprint(a), fmt.Sprint(b))
			}
		}
	}
}

func TestBothChainIDsMatchPDBML(t *testing.T) {
	oracle, err := xmlread.ParseString(content(t, testenv.Shared(t, "data/pdb/3JQH.xml")), xmlread.Options{})
	if err != nil {
		t.Fatal(err)
	}
	entry := recorded(t, MMCIF, "pdb/3JQH.cif")
	for ours, theirs := range map[string]string{"@authorChain": "auth_asym_id", "@labelChain": "label_asym_id", "@y": "Cartn_y", "@name": "auth_atom_id"} {
		got, want := lookup.Texts(entry, "entry/atoms/model/atom/"+ours), lookup.Texts(oracle, "*/atom_siteCategory/atom_site/"+theirs)
		if !slices.Equal(got, want) || want == nil {
			t.Errorf("%s: %d values differ from the %d of PDBML", ours, len(got), len(want))
		}
	}
	want := strings.Join(strings.Fields(lookup.Text(oracle, "*/entity_polyCategory/*/pdbx_seq_one_letter_code_can")), "")
	if got := lookup.Text(entry, "entry/sequences/sequence"); got != want {
		t.Errorf("the sequence is %s, want %s", got, want)
	}
}

// NCBI wrote the FASTA files from the same record, so they check the sequence, the qualifiers and the locations.
func TestGenBankMatchesFASTA(t *testing.T) {
	record := lookup.Nodes(recorded(t, GenBank, "genbank/NC_005816.gb"), "GBSeq")[0]
	genome := lookup.Text(recorded(t, FASTA, "genbank/NC_005816.fna"), "record/sequence")
	if got := lookup.Text(record, "GBSeq_sequence"); got != strings.ToLower(genome) || len(got) != 9609 {
		t.Errorf("the sequence of %d letters differs", len(got))
	}
	var translations []string
	for _, feature := range lookup.Nodes(record, "GBSeq_feature-table/GBFeature") {
		for _, qualifier := range lookup.Nodes(feature, "GBFeature_quals/GBQualifier") {
			if lookup.Text(qualifier, "GBQualifier_name") != "translation" {
				continue
			}
			translations = append(translations, lookup.Text(qualifier, "GBQualifier_value"))
			var to int
			span := lookup.Nodes(feature, "GBFeature_intervals/GBInterval")[0]
			_, _ = fmt.Sscan(lookup.Text(span, "GBInterval_to"), &to)
			codon, stops := genome[to-3:to], "TAA TAG TGA"
			if lookup.Nodes(span, "GBInterval_iscomp") != nil {
				codon, stops = genome[to-1:to+2], "TTA CTA TCA"
			}
			if !strings.Contains(stops, codon) {
				t.Errorf("%s ends in %s, which is no stop", lookup.Text(feature, "GBFeature_location"), codon)
			}
		}
	}
	if want := lookup.Texts(recorded(t, FASTA, "genbank/NC_005816.faa"), "record/sequence"); !slices.Equal(translations, want) {
		t.Errorf("%d translations differ from the %d proteins", len(translations), len(want))
	}
}

func TestGenBankIsValidGBSeq(t *testing.T) {
	xmllint, dtd := testenv.Program(t, "xmllint"), testenv.Shared(t, "data/dtd/NCBI_GBSeq.dtd")
	for _, root := range []*xdm.Node{
		recorded(t, GenBank, "genbank/NC_005816.gb"), recorded(t, GenBank, "genbank/cor6_6.gb"), recorded(t, GenBank, "genbank/protein_refseq2.gb"),
		mustConvert(t, GenBank, content(t, "testdata/synthetic.genbank")),
	} {
		command := exec.CommandContext(t.Context(), xmllint, "--nonet", "--noout", "--dtdvalid", dtd, "-")
		command.Stdin = strings.NewReader(indented(t, root))
		if output, err := command.CombinedOutput(); err != nil {
			t.Errorf("%v: %.600s", err, output)
		}
	}
}

func TestAtomsAreReadOnlyIfAskedFor(t *testing.T) {
	const text = "TITLE     FINE\nATOM      1  CA  GLY A   1      broken\n"
	for name, wantErr := range map[string]bool{"title": false, "atoms": true, "atom": true} {
		needs := &projection.Needs{}
		needs.Add(projection.Step{Descendant: true, Name: xdm.Named(xdm.QName{Local: name})}).Whole = true
		_, err := pieces.Build(t.Context(), pieces.Document{Produce: func(_ context.Context, w xdm.Writer) error {
			w.StartElement(xdm.LocalName(PDB.Root))
			defer w.EndElement()
			return PDB.Records(strings.NewReader(text), "input", w)
		}}, pieces.Options{Needs: needs})
		if (err != nil) != wantErr {
			t.Errorf("reading %s: %v", name, err)
		}
	}
}

// fuzz requires that whatever is accepted gives well-formed XML.
func fuzz(f *testing.F, fixture string) {
	f.Add(content(f, "testdata/"+fixture))
	f.Fuzz(func(t *testing.T, text string) {
		root, err := convert(fixtures[fixture], text)
		if err != nil {
			return
		}
		markup, err := lookup.Markup(root)
		if err == nil {
			_, err = xmlread.Parse(t.Context(), bytes.NewReader(markup), xmlread.Options{})
		}
		if err != nil {
			t.Fatalf("%v in %q", err, markup)
		}
	})
}

func FuzzPDB(f *testing.F)     { fuzz(f, "synthetic.pdb") }
func FuzzMMCIF(f *testing.F)   { fuzz(f, "synthetic.cif") }
func FuzzGenBank(f *testing.F) { fuzz(f, "synthetic.genbank") }
func FuzzFASTA(f *testing.F)   { fuzz(f, "synthetic.fasta") }
