//go:build live

package web_test

import (
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem"
)

// TestLiveServices asks the real services for a few old records, in about twenty requests.
func TestLiveServices(t *testing.T) {
	mediator, err := xylem.Open(xylem.Config{})
	if err != nil {
		t.Fatal(err)
	}
	defer mediator.Close()
	for text, want := range map[string]string{
		articles + `[*/PMID = 219391]//Author[1]/LastName/string()`:                                                 "Nakano",
		articles + `[.//Author/LastName = "Yagishita"][.//PubDate/Year = 1979]/*/PMID[. = 219391]/string()`:         "219391",
		`doc("Nucleotide")//GBSeq[GBSeq_primary-accession = ("X60065", "XX999999")]/GBSeq_organism/string()`:        "Bos taurus",
		`xy:links("Nucleotide", "X60065.1", "Protein")/GBSeq_primary-accession/string()`:                            "CAA42669",
		`doc("Taxonomy")/TaxaSet/Taxon[ScientificName = "Canis lupus familiaris"]/TaxId/string()`:                   "9615",
		`doc("Gene")//Entrezgene[.//Gene-track_geneid = 4747]/Entrezgene_gene/*/Gene-ref_locus/string()`:            "NEFL",
		entries + `[*:accession = "Q15086"]/*:accession[1]/string()`:                                                "P04637",
		entries + `[*:gene/*:name = "ARF6"][*:organism/*:dbReference/@id = 9606]/*:name[. = "ARF6_HUMAN"]/string()`: "ARF6_HUMAN",
		structures + `[.//chemicalName = "N-BUTYL ISOCYANIDE"][1]//idCode/string()`:                                 "101M",
		structures + `[.//idCode = "7PKS"]//idCode/string()`:                                                        "7PKS",
	} {
		var answer strings.Builder
		query, err := mediator.Prepare(text)
		if err == nil {
			_, err = query.Write(t.Context(), &answer, xylem.Output{}, xylem.Options{})
		}
		if got := strings.TrimSpace(answer.String()); got != want || err != nil {
			t.Errorf("%s\n got %s (%v)\nwant %s", text, got, err, want)
		}
	}
}
