package web_test

import (
	"cmp"
	"compress/gzip"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/standin/rig"
	"github.com/xylem-mediator/xylem/internal/testenv"
)

const (
	articles = `doc("PubMed")/PubmedArticleSet/PubmedArticle`
	entries  = `doc("UniProt")/*:uniprot/*:entry`
)

func shared(t *testing.T, path string) string {
	t.Helper()
	text := rig.Read(t, testenv.Shared(t, path))
	if !strings.HasSuffix(path, ".gz") {
		return text
	}
	unpacked, err := gzip.NewReader(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	content, err := io.ReadAll(unpacked)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// article is a synthetic record.
func article(pmid int, author, title string) string {
	return fmt.Sprintf(`<PubmedArticle><MedlineCitation><PMID>%d</PMID><Article><Journal><JournalIssue><PubDate><Year>2020</Year></PubDate>`+
		`</JournalIssue></Journal><ArticleTitle>%s</ArticleTitle><AuthorList><Author><LastName>%s</LastName></Author></AuthorList></Article>`+
		`</MedlineCitation></PubmedArticle>`, pmid, title, author)
}

// withArticles serves synthetic articles 1 to count, by the authors A0 to A49.
func withArticles(t *testing.T, count int) *rig.Rig {
	r := rig.New(t)
	r.Serve("pubmed.xml", "<PubmedArticleSet>"+repeat(count, func(i int) string { return article(i, fmt.Sprint("A", i%50), "Title") })+"</PubmedArticleSet>")
	return r
}

// repeat joins the texts for 1 to count.
func repeat(count int, text func(int) string) string {
	var all strings.Builder
	for i := 1; i <= count; i++ {
		all.WriteString(text(i))
	}
	return all.String()
}

// entry is a synthetic UniProt entry.
func entry(accessions, more string) string {
	return "<entry><accession>" + strings.ReplaceAll(accessions, " ", "</accession><accession>") + "</accession>" + more + "</entry>"
}

func uniProt(entries ...string) string {
	return `<uniprot xmlns="http://uniprot.org/uniprot">` + strings.Join(entries, "") + "</uniprot>"
}

// inOrder returns the records of some files in the order of their ids. It cuts the text, and so owes nothing to the
// code under test.
func inOrder(record, id string, compare func(a, b string) int, files ...string) string {
	var records []string
	for _, part := range strings.SplitAfter(strings.Join(files, ""), "</"+record+">") {
		if start := regexp.MustCompile("<" + record + "[ >]").FindStringIndex(part); start != nil {
			records = append(records, part[start[0]:])
		}
	}
	first := regexp.MustCompile("<" + id + "[^>]*>([^<]*)")
	slices.SortFunc(records, func(a, b string) int { return compare(first.FindStringSubmatch(a)[1], first.FindStringSubmatch(b)[1]) })
	return strings.Join(records, "")
}

func byNumber(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) }

// twins returns a rig that serves the real records, and one that has the same records as local files.
func twins(t *testing.T, moreEntries ...string) (remote, local *rig.Rig) {
	remote, local = rig.New(t), rig.New(t)
	read := func(paths ...string) (files []string) {
		for _, path := range paths {
			files = append(files, shared(t, "data/"+path))
			remote.Serve(path, files[len(files)-1])
		}
		return files
	}
	remote.Serve("synthetic.xml", uniProt(moreEntries...))
	proteins := append(read("uniprot/P62330.xml", "uniprot/Q13639.xml", "uniprot/multi_ex.xml"), moreEntries...)
	for name, content := range map[string]string{
		"PubMed":     "<PubmedArticleSet>" + inOrder("PubmedArticle", "PMID", byNumber, read("entrez/pubmed.xml")...) + "</PubmedArticleSet>",
		"Nucleotide": "<GBSet>" + inOrder("GBSeq", "GBSeq_locus", strings.Compare, read("entrez/nucleotide1.xml", "entrez/nucleotide2.xml")...) + "</GBSet>",
		"Protein":    read("entrez/protein.xml")[0],
		"Gene":       read("entrez/gene.xml.gz")[0],
		"Taxonomy":   read("entrez/taxonomy.xml")[0],
		"UniProt":    uniProt(inOrder("entry", "accession", strings.Compare, proteins...)),
		"PDB":        strings.Join(read("pdb/101M.pdb", "pdb/1A8O.pdb", "pdb/1LCD.pdb", "pdb/2BEG.pdb"), ""),
	} {
		local.Sources[name] = fmt.Sprintf("type: file, path: %q", local.Write(name, content))
	}
	return remote, local
}
