package web_test

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/standin/rig"
	"github.com/xylem-mediator/xylem/internal/testenv"
)

func example(t *testing.T, name string) string {
	return rig.Read(t, "../../testdata/examples/web/"+name+".xq")
}

// sameAsLocal checks a query's answer against that over the local files, and returns it.
func sameAsLocal(t *testing.T, remote, local *rig.Rig, query string) string {
	t.Helper()
	want := local.Query(query)
	remote.Expect(query, want)
	local.Sent("", 0)
	return want
}

func TestThePapersQueries(t *testing.T) {
	remote, local := twins(t)
	for _, c := range []struct {
		name, request, item string
		count               int
	}{
		{"figure13", "efetch.fcgi db=nuccore&id=NM_000551,X60065&retmode=xml&rettype=gb", "<GBRef>", 2},
		{"pubmed1", "efetch.fcgi db=pubmed&id=219391,24808625,35108047,38449742&", "<Abstract>", 4},
		{"pubmed2", `term=(wang[au] AND "england"[pl])`, "<article>", 3},
		{"pubmed3", "term=(lee[au] AND 2020:3000[dp])", "<article>", 5},
		{"pubmed4", "id=219391,24808625,29226023,35108047&", "<authors>", 2},
		{"pdb1", `"attribute":"chem_comp.name"`, "<author>", 3},
		{"pdb2", "GET " + remote.URL + "/download/2BEG.pdb", "<method>", 3},
		{"pdb3", `"attribute":"struct_keywords.text"`, "<author>", 3},
		{"pdb4", "POST " + remote.URL + "/rcsbsearch/v2/query", "<citation>", 2},
	} {
		query := example(t, c.name)
		remote.Has(remote.Explain(query), c.request)
		if answer := sameAsLocal(t, remote, local, query); strings.Count(answer, c.item) != c.count {
			t.Errorf("%s has %d of %s, want %d", c.name, strings.Count(answer, c.item), c.item, c.count)
		}
		if remote.Warnings != "" {
			t.Errorf("%s: %s", c.name, remote.Warnings)
		}
	}
	remote.Sent("/dtd/", 0)
}

// withBLAST gives remote a real BLAST database, and local a file of what the program prints for these sequences.
func withBLAST(t *testing.T, remote, local *rig.Rig, sequences ...string) {
	run := func(stdin, program string, args ...string) string {
		command := testenv.Command(t, program, args...)
		command.Dir, command.Stdin, command.Env = remote.Dir, strings.NewReader(stdin), append(command.Environ(), "BLAST_USAGE_REPORT=false")
		output, err := command.Output()
		if err != nil {
			t.Fatalf("%s: %v", program, err)
		}
		return string(output)
	}
	remote.Write("proteins.fasta", shared(t, "data/uniprot/multi_ex.fasta")+shared(t, "data/genbank/NC_000932.faa"))
	run("", "makeblastdb", "-in", "proteins.fasta", "-dbtype", "prot", "-parse_seqids", "-out", "proteins")
	calls := ""
	for _, sequence := range sequences {
		_, report, _ := strings.Cut(run(sequence, "blastp", "-db", "proteins", "-outfmt", "5"), "<BlastOutput>")
		calls += "<call><input><query>" + sequence + "</query></input><output><BlastOutput>" + report + "</output></call>"
	}
	remote.Sources["blast"] = "type: blast, program: blastp, db: proteins"
	local.Sources["blast"] = fmt.Sprintf("type: file, path: %q", local.Write("blast.xml", "<blast>"+calls+"</blast>"))
}

// sequenceOf returns a real entry's sequence as it is written, on several lines.
func sequenceOf(t *testing.T, accession string) string {
	_, rest, _ := strings.Cut(shared(t, "data/uniprot/multi_ex.xml"), "<accession>"+accession)
	return regexp.MustCompile(`<sequence length[^>]*>([^<]*)`).FindStringSubmatch(rest)[1]
}

func TestThePapersBLASTQueries(t *testing.T) {
	remote, local, sequence := rig.New(t), rig.New(t), sequenceOf(t, "Q51858")
	withBLAST(t, remote, local, sequence)
	remote.Options.Vars = map[string]any{"sequence": sequence}
	local.Options = remote.Options
	for _, name := range []string{"blast_flat", "blast_nested"} {
		remote.Has(remote.Explain(example(t, name)), "blastp -db proteins -outfmt 5")
		// The database has two more proteins of this one's family.
		if answer := sameAsLocal(t, remote, local, example(t, name)); strings.Count(answer, "</protein>") != 3 {
			t.Errorf("%s: %s", name, answer)
		}
	}
}

func labTable(t *testing.T, r *rig.Rig, script string) {
	path := filepath.Join(r.Dir, "lab.db")
	db, err := sql.Open("sqlite3", path)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if _, err := db.ExecContext(t.Context(), script); err != nil {
		t.Fatal(err)
	}
	r.Sources["lab"] = fmt.Sprintf("type: sqlite, path: %q", path)
}

func TestProteinsAcrossAllSources(t *testing.T) {
	// No real entry at hand cites the structures and papers at hand, so a synthetic one does.
	cites := func(pmid string) string {
		return `<reference><citation><dbReference type="PubMed" id="` + pmid + `"/></citation></reference>`
	}
	sequence := sequenceOf(t, "Q51858")[:150]
	remote, local := twins(t, entry("Q9ZZZ9", `<protein><recommendedName><fullName>Synthetic</fullName></recommendedName></protein>`+
		cites("38449742")+cites("219391")+cites("35108047")+
		`<dbReference type="PDB" id="1A8O"/><dbReference type="Pfam" id="2BEG"/><dbReference type="PDB" id="101M"/><sequence>`+sequence+`</sequence>`))
	withBLAST(t, remote, local, sequence, sequenceOf(t, "Q51481"), sequenceOf(t, "P00981"))
	labTable(t, remote, `CREATE TABLE Proteins(name TEXT PRIMARY KEY, accession TEXT);
		INSERT INTO Proteins VALUES ('a', 'Q9ZZZ9'), ('b', 'Q51481'), ('c', 'Q91351'), ('d', NULL), ('e', 'P99999'), ('f', 'Q9ZZZ9')`)
	local.Sources["lab"] = remote.Sources["lab"]

	query := example(t, "proteins")
	remote.Has(remote.Explain(query), "SELECT", "/uniprotkb/accessions?accessions={$1}", "/download/{$1}.pdb", "blastp -db", "efetch.fcgi db=pubmed&id={$1}")
	answer := sameAsLocal(t, remote, local, query)
	remote.Has(answer, `asked="Q91351" entry="P00981"`, `<structure id="101M">`, `<paper pmid="35108047">`, ">Q51858</hit>")
	for item, want := range map[string]int{"<protein ": 4, "<paper ": 4, "<structure ": 4} {
		if got := strings.Count(answer, item); got != want {
			t.Errorf("the answer has %d of %s, want %d", got, item, want)
		}
	}
	remote.Has(remote.Warnings, `UniProt: not found: "P99999"`)
	remote.Sent("/uniprotkb/", 2)
	remote.Sent("efetch", 1)
	remote.Sent("/download/101M", 1)

	remote.Options.NoPushdown = true
	remote.Expect(query, answer)
}

// Each query is sent as keys or as a search, and must lose nothing by it.
func TestConditionsGiveTheAnswerOfLocalFiles(t *testing.T) {
	remote, local := twins(t)
	for line := range strings.Lines(rig.Read(t, "testdata/conditions.txt")) {
		query, sent, _ := strings.Cut(strings.TrimSpace(line), "  ==>  ")
		if query == "" || query[0] == '#' {
			continue
		}
		if answer := sameAsLocal(t, remote, local, query); answer == "" || answer == "0" {
			t.Errorf("%s finds nothing, and so tests nothing", query)
		}
		remote.Has(remote.Explain(query), sent)
	}
}

// A random condition is either refused, or loses nothing by what is sent for it.
func TestRandomConditionsLoseNothing(t *testing.T) {
	remote, local := twins(t)
	random := rand.New(rand.NewPCG(3, 2026))
	pick := func(texts ...string) string { return texts[random.IntN(len(texts))] }
	var condition func(depth int) string
	condition = func(depth int) string {
		if depth > 0 && random.IntN(4) > 0 {
			return pick("", "", "", "not") + "(" + condition(depth-1) + pick(" and ", " or ") + condition(depth-1) + ")"
		}
		return pick(
			"PMID = "+pick("219391", `("35108047", "0219391")`, "(24808625, 1.5)", "$v"),
			".//Author/LastName = "+pick(`"Wang"`, `"wang"`, `("Lee", "Li")`, `""`, "$name"),
			".//PubDate/Year "+pick("=", "<", "<=", ">", ">=", "!=")+pick(" 2020", " 2013.5", ` "2022"`, ` "20"`, " 1e9", " $year"),
			"MedlineJournalInfo/Country = "+pick(`"England"`, `"Korea (South)"`, `"United"`),
			".//DescriptorName = "+pick(`"Humans"`, `"Aged, 80 and over"`),
			".//Volume = '10'",
		)
	}
	answered := 0
	for range 40 {
		query := `for $name at $i in ("Wang", "Silva", "WANG") let $year := 2011 + 5 * $i, $v := ("219391", "38449742")[$i]
			return string-join(` + articles + `/MedlineCitation[` + condition(3) + `]/PMID, ",")`
		got, err := remote.Try(query)
		if err != nil {
			remote.Has(err.Error(), "cannot be read whole")
			continue
		}
		if answered++; got != local.Query(query) {
			t.Errorf("%s\ngives another answer over the file", query)
		}
	}
	if answered < 15 {
		t.Errorf("only %d queries were answered", answered)
	}
}
