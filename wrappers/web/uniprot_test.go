package web_test

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/standin"
	"github.com/xylem-mediator/xylem/internal/standin/rig"
)

const ofAKeyword = entries + `[*:keyword = "Made up"]`

func withEntries(t *testing.T, count int) *rig.Rig {
	r := rig.New(t)
	r.Serve("uniprot.xml", uniProt(repeat(count, func(i int) string {
		return entry(fmt.Sprintf("P%05d Q%05[1]d", i), fmt.Sprintf("<gene><name>G%d</name></gene><keyword>Made up</keyword>", i))
	})))
	return r
}

func TestUniProtIsReadThroughEveryPage(t *testing.T) {
	r := withEntries(t, 1203)
	r.Expect(`count(distinct-values(`+ofAKeyword+`/*:accession[1]))`, "1203")
	r.Sent("", 7)
	r.Inject(standin.Fault{Match: "cursor", Times: 2, Spoil: standin.BreakOff("\n\nError encountered when streaming data. Please try again later.")})
	r.Expect(`count(xy:search("UniProt", 'keyword:"Made up"'))`, "1203")
	r.Inject(standin.Fault{Match: "cursor", Spoil: standin.Answer(500, `{"url":"/search","messages":["Internal server error"]}`)})
	r.Fails(`count(`+ofAKeyword+`)`, "UniProt: HTTP 500", "Internal server error")
	r.Fails(`xy:search("UniProt", "colour:red")`, "'colour' is not a valid search field")
}

func TestUniProtKeepsToItsBoundOnTerms(t *testing.T) {
	r := withEntries(t, 300)
	r.Expect(`let $genes := (1 to 120) ! concat("G", .) return count(`+ofAKeyword+`[*:gene/*:name = $genes])`, "120")
	r.Sent("", 3)
	r.Expect(`count(for $i in 1 to 300 return `+entries+`[*:accession = format-number($i, "Q00000")])`, "300")
	r.Sent("", 3+2+6)
}

func TestMergedAccessionsStayInJoins(t *testing.T) {
	r := rig.New(t)
	r.Serve("uniprot.xml", uniProt(entry("P04637 Q15086", ""), entry("P00002 Q00001", ""), entry("P00001 Q00001", "")))
	r.Expect(entries+`[*:accession = "Q15086"]/*:accession[1]/string()`, "P04637")
	r.Expect(`for $id in ("Q15086", "Q00001", "O99999", "no accession", "P04637") for $e in `+entries+`[*:accession = $id] return $id || "=" || $e/*:accession[1]`,
		"Q15086=P04637 Q00001=P00001 Q00001=P00002 P04637=P04637")
	r.Has(r.Warnings, `UniProt: not found: "O99999", "no accession"`)
	r.Expect(`count(`+entries+`[*:accession = ("Q15086", "P04637")])`, "1")
}

func TestUniProtInEitherNamespace(t *testing.T) {
	spaces := []string{"http://uniprot.org/uniprot", "https://uniprot.org/uniprot"}
	for _, sent := range spaces {
		r := withEntries(t, 1)
		r.UniProtSpace = sent
		r.Expect(`namespace-uri(`+ofAKeyword+`)`, sent)
		for _, asked := range spaces {
			prolog := fmt.Sprintf("declare namespace u = %q; ", asked)
			r.Expect(prolog+`doc("UniProt")/u:uniprot/u:entry[u:accession = "P00001"]/u:gene/u:name`, fmt.Sprintf("<name xmlns=%q>G1</name>", asked))
			r.Expect(prolog+`xy:search("UniProt", "gene:G1")/u:gene/string()`, "G1")
		}
	}
}

// The link names another host than the catalog does, as that of a mirror may. Only its query is used.
func TestRecordedUniProtReplies(t *testing.T) {
	link := regexp.MustCompile(`(?m)^Link: (.*?)\r?$`).FindStringSubmatch(shared(t, "recordings/uniprot/search_page1.headers"))[1]
	page := shared(t, "recordings/uniprot/entry_P62330.xml")
	r := rig.New(t)
	r.Inject(standin.Fault{Times: 1, Spoil: func(standin.Reply) standin.Reply {
		return standin.Reply{Status: http.StatusOK, Header: http.Header{"Link": {strings.Replace(link, "https://rest.uniprot.org", "http://127.0.0.1:1", 1)}}, Body: []byte(page)}
	}})
	r.Expect(`xy:search("UniProt", "ARF6")/*:name/string()`, "ARF6_HUMAN")
	r.Has(r.Requests("")[1].Fields.Encode(), "cursor=1bq1yslaqtbf8zsosc0nw4cegwj849rqlpnky4i03v5ygve7nh", "fields=accession%2Cid%2Cgene_primary")
}
