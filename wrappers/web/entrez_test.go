package web_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/standin"
	"github.com/xylem-mediator/xylem/internal/standin/rig"
)

const (
	byAuthor = articles + `[.//Author/LastName = "A1"]/*/PMID/string()`
	ofAYear  = articles + `[.//PubDate/Year = 2020]`
)

func recording(t *testing.T, name string) func(standin.Reply) standin.Reply {
	return standin.Answer(http.StatusOK, shared(t, "recordings/"+name))
}

func TestUnboundedQueryIsRefusedBeforeAnyRequest(t *testing.T) {
	r := withArticles(t, 3)
	for query, reason := range map[string]string{
		`count(` + articles + `)`:                                           "PubmedArticle/MedlineCitation/Article/AuthorList/Author/LastName",
		`doc("PubMed")`:                                                     "as a whole",
		`doc("PubMed")/PubmedArticleSet[*/*/PMID = 1]`:                      "as a whole",
		articles + `[.//PMID = 1]`:                                          "also reaches /PubmedArticleSet/PubmedArticle/MedlineCitation/CommentsCorrectionsList",
		articles + `[*/PMID = 1 or .//Volume = 2]`:                          `one side of an "or"`,
		articles + `[not(*/PMID = 1)]`:                                      "cannot be read whole",
		articles + `[.//Author/LastName > "A"]`:                             "not searchable by range",
		articles + `[contains(.//ArticleTitle, "of the")]`:                  "no word that the service can search for",
		articles + `[*/PMID = 1]/following-sibling::*`:                      "upward or sideways",
		articles + `[*/PMID = 1]/ancestor::PubmedArticleSet/*`:              "upward or sideways",
		`document("Nucleotide")//GBSeq[GBSeq_primary_accession = "X60070"]`: "but GBSeq_primary-accession is",
		`doc("UniProt")/uniprot/entry[accession = "P04637"]`:                "write *:uniprot",
	} {
		r.Fails(`(`+articles+`[*/PMID = 1], `+query+`)`, reason)
	}
	r.Sent("", 0)
}

func TestSearchGoesPastTheCap(t *testing.T) {
	r := withArticles(t, 25_000)
	r.Expect(`let $ids := `+ofAYear+`/*/PMID/xs:integer(.) return deep-equal($ids, 1 to 25000)`, "true")
	r.Sent("efetch", 125)
	r.Sent("esearch", 5)

	r.Expect(`subsequence(`+ofAYear+`, 1, 2)/*/PMID/string()`, "1 2")
	if more := len(r.Requests("efetch")) - 125; more > 3 {
		t.Errorf("two records cost %d fetches", more)
	}

	r.Inject(standin.Fault{Match: "uid", Spoil: recording(t, "entrez/esearch_pubmed.xml")})
	r.Fails(ofAYear, "counts")
	r.Config.Limits = map[string]string{"search-hits": "24999"}
	r.Fails(ofAYear, "finds 25000 records", "search-hits")
}

func sequences(count int) string {
	return "<GBSet>" + repeat(count, func(i int) string {
		return fmt.Sprintf(`<GBSeq><GBSeq_length>9</GBSeq_length><GBSeq_primary-accession>ZZ%05d</GBSeq_primary-accession>`+
			`<GBSeq_accession-version>ZZ%05[1]d.1</GBSeq_accession-version><GBSeq_other-seqids><GBSeqid>gi|%d</GBSeqid></GBSeq_other-seqids></GBSeq>`, i, 3e9-int64(i))
	}) + "</GBSet>"
}

func TestOtherDatabasesPageAndTakeLongIDLists(t *testing.T) {
	r := rig.New(t)
	r.Serve("sequences.xml", sequences(10_500))
	r.Expect(`let $ids := doc("Nucleotide")//GBSeq[GBSeq_length = 9]/GBSeq_primary-accession return (count(distinct-values($ids)), string($ids[1]))`, "10500 ZZ00001")
	r.Sent("esearch", 2)
	r.Sent("efetch", 53)
	r.Expect(`let $ids := (1 to 1232) ! format-number(., "ZZ00000") return count(doc("Nucleotide")//GBSeq[GBSeq_primary-accession = $ids])`, "1232")
	r.Sent("efetch", 53+7)
}

func TestRecordsAreMatchedToIDsByContent(t *testing.T) {
	r := withArticles(t, 3)
	r.Serve("sequences.xml", sequences(2))
	r.Expect(`for $id in ("3", "77", "1,2", "1") return <a id="{$id}">{`+articles+`/*/PMID[. = $id]/string()}</a>`,
		`<a id="3">3</a> <a id="77"/> <a id="1,2"/> <a id="1">1</a>`)
	r.Has(r.Warnings, `PubMed: not found: "77", "1,2"`)
	r.Expect(`count(`+articles+`[*/PMID = "DRP000002"])`, "0")

	const lookup = `doc("Nucleotide")//GBSeq[GBSeq_primary-accession = ("ZZ00002", "XX999999", "ZZ00001")]/GBSeq_accession-version/string()`
	r.Expect(lookup, "ZZ00001.1 ZZ00002.1")
	r.Has(r.Warnings, `Nucleotide: not found: "XX999999"`)
	r.Inject(standin.Fault{Match: "XX999999", Spoil: recording(t, "entrez/efetch_error_unknown_accession.txt")})
	r.Expect(lookup, "ZZ00001.1 ZZ00002.1")
	r.Inject(standin.Fault{Match: "db=pubmed", Spoil: recording(t, "entrez/efetch_pubmed_unknown_ids.xml")})
	r.Expect(`count(`+articles+`[*/PMID = 1])`, "0")
	r.Fails(`xy:search("Nucleotide", "()")`, "Empty Term")
}

func TestFaultsThatPassLoseAndDoubleNothing(t *testing.T) {
	for name, spoil := range map[string]func(standin.Reply) standin.Reply{
		"429":                 standin.TooFast("3600", ""),
		"429 as 200":          standin.Answer(200, `{"error":"API rate limit exceeded","api-key":"192.0.2.1"}`),
		"502":                 standin.Answer(502, ""),
		"400 from a backend":  standin.Answer(400, "<eFetchResult><ERROR>Cannot retrieve history data</ERROR></eFetchResult>"),
		"an error inside 200": standin.Answer(200, "<eSearchResult><ERROR>Search Backend failed: read timeout</ERROR></eSearchResult>"),
		"an empty body":       standin.Answer(200, ""),
		"a page":              standin.Answer(200, "<html><body>Maintenance</body></html>"),
		"a cut connection":    standin.CutConnection,
		"a cut document":      standin.BreakOff(""),
	} {
		for _, utility := range []string{"esearch", "efetch"} {
			t.Run(name+" in "+utility, func(t *testing.T) {
				r := withArticles(t, 120)
				r.Inject(standin.Fault{Match: utility, Times: 2, Spoil: spoil})
				r.Expect(byAuthor, "1 51 101")
				r.Sent(utility, 3)
				r.Inject(standin.Fault{Match: utility, Spoil: spoil})
				if _, err := r.Try(byAuthor); err == nil || !strings.Contains(err.Error(), "PubMed: ") || strings.Contains(err.Error(), "192.0.2.1") {
					t.Errorf("a lasting fault gives %v", err)
				}
			})
		}
	}
}

func TestErrorInsideOKIsNeverNoHits(t *testing.T) {
	r := withArticles(t, 60)
	r.Sources["PubMed"] += ", cache: cache"
	r.Inject(standin.Fault{Match: "esearch", Times: 5, Spoil: standin.Answer(200, "<eSearchResult><ERROR>Search Backend failed: down</ERROR></eSearchResult>")})
	r.Fails(byAuthor, "PubMed: Search Backend failed: down", "tried 5 times")
	r.Inject(standin.Fault{Match: "efetch", Times: 5, Spoil: standin.Replace("<PMID>51<", "<PMID>52<")})
	r.Fails(byAuthor, "the search found 51, but the service did not deliver")
	r.Expect(byAuthor, "1 51")

	r.Sources["Odd"] = r.Entrez("nothing") + ", " + rig.Quick
	before := len(r.Requests(""))
	r.Fails(`xy:search("Odd", "a")`, "Odd: Invalid db name specified: nothing")
	r.Sent("", before+1)
}

func TestRecordedSearchReplies(t *testing.T) {
	for name, want := range map[string]string{
		"esearch_pubmed_zero_hits.xml":         "",
		"esearch_protein_phrase_not_found.xml": "",
		"esearch_error_backend.xml":            "Search is temporarily unavailable",
		"rate_limit_429.json":                  "API rate limit exceeded",
		"esearch_pubmed_author.xml":            "found 6067859, but",
		"esearch_pubmed_history.xml":           "counts 42249 records",
		"esearch_nucleotide.xml":               "counts 1018 records, but the service listed only 20",
	} {
		r := rig.New(t)
		r.Inject(standin.Fault{Match: "esearch", Spoil: recording(t, "entrez/"+name)})
		if want == "" {
			r.Expect(byAuthor, "")
		} else {
			r.Fails(byAuthor, want)
		}
	}
}

func TestAlteredSearchIsDistrusted(t *testing.T) {
	r := withArticles(t, 1)
	r.Inject(standin.Fault{Match: "esearch", Spoil: standin.Replace("</IdList>", "</IdList><ErrorList><FieldNotFound>au</FieldNotFound></ErrorList>")})
	r.Fails(byAuthor, "does not know the field au")
	r.Expect(`count(xy:search("PubMed", "a1[au]"))`, "1")
	r.Has(r.Warnings, "does not know the field au")
}

func TestWordSearchIsALastResortAndAnnounced(t *testing.T) {
	r := rig.New(t)
	r.Serve("pubmed.xml", "<PubmedArticleSet>"+article(1, "Müller", "On myoglobin")+article(2, "Or", "A globin fold")+article(3, "B", "Globin")+"</PubmedArticleSet>")
	const globin, ids = `[contains(.//ArticleTitle, "globin")]`, "/*/PMID/string()"
	r.Expect(articles+globin+ids, "2")
	r.Has(r.Warnings, "matches whole words")
	if r.Expect(ofAYear+globin+ids, "1 2"); r.Warnings != "" {
		t.Error(r.Warnings)
	}
	r.Config.Limits = map[string]string{"search-hits": "2"}
	r.Expect(ofAYear+globin+ids, "2")
	r.Has(r.Warnings, "matches whole words")

	r.Expect(articles+`[.//Author/LastName = "Müller"]`+ids, "1")
	r.Has(r.Warnings, "outside ASCII")
	r.Fails(articles+`[.//Author/LastName = "Or"]`, `cannot search for "Or"`)
	r.Expect(articles+`[.//Journal/Title = 'x"[ta] OR all[sb] OR "']`+ids, "")
	searches := r.Requests("esearch")
	r.Has(searches[len(searches)-1].Fields.Get("term"), `"x ta or all sb or"[ta]`)
}

func TestIrregularRecords(t *testing.T) {
	r := rig.New(t)
	dated := func(pmid int, date string) string {
		return strings.Replace(article(pmid, "A", "Role of <i>TP53</i> <i>in vivo</i>.<mml:math xmlns:mml='urn:m'/>"), "<Year>2020</Year>", "<MedlineDate>"+date+"</MedlineDate>", 1)
	}
	r.Serve("pubmed.xml", "<PubmedArticleSet>"+dated(1, "Summer 2017")+dated(2, "1990 May-Jun")+
		"<PubmedBookArticle><BookDocument><PMID>3</PMID></BookDocument></PubmedBookArticle></PubmedArticleSet>")
	const all = `doc("PubMed")/PubmedArticleSet/*[*/PMID = (1, 2, 3)]`
	if r.Expect(`count(`+all+`)`, "3"); r.Warnings != "" {
		t.Error(r.Warnings)
	}
	r.Expect(all+`//MedlineDate/replace(., "^.*?(\d{4}).*$", "$1")`, "2017 1990")
	r.Expect(`(`+all+`//ArticleTitle)[1] ! (string(), name(*[3]))`, "Role of TP53 in vivo. mml:math")
	r.Expect(articles+`[substring(.//MedlineDate, 1, 4) = "1990"]/*/PMID/string()`, "2")
	r.Expect(`xy:search("PubMed", "2017[dp]")/*/PMID/string()`, "1")
	r.Sent("/dtd/", 0)
}

func TestOwnSearch(t *testing.T) {
	r := withArticles(t, 120)
	r.Has(r.Explain(`xy:search("PubMed", "a1[au] AND 2020[dp]")`), "POST "+r.URL+"/entrez/eutils/esearch.fcgi db=pubmed&retmax=9999&term=a1[au] AND 2020[dp]")
	r.Expect(`xy:search("pubmed", "a1[au] OR a2[au] NOT 100:200[uid]")/MedlineCitation/PMID/string()`, "1 2 51 52")
	r.Expect(`for $n in (3, 4, 3) return count(xy:search("PubMed", "a" || $n || "[au]")[.//PMID > 50])`, "2 2 2")
	r.Sent("esearch", 3)
	r.Expect(`declare function local:f($n) { if ($n = 0) then () else (xy:search("PubMed", $n || "[uid]")//PMID/string(), local:f($n - 1)) }; local:f(2)`, "2 1")
	r.Expect(`xy:search("PubMed", ())`, "")
	r.Fails(`xy:search("PubMed", " ")`, "empty")
	r.Fails(`xy:search("PubMde", "a")`, "PubMed")
	r.Fails(`for $s in ("PubMed", "Gene") return xy:search($s, "a")`, "string literal")
	r.Fails(fmt.Sprintf(`xy:search(%q, "a")`, r.Write("a.xml", "<a/>")), "no search of its own")
	r.Config.Views = map[string]string{"Mine": r.Write("Mine.xq", `<Mine>{xy:search("PubMed", "a1[au]")/*/PMID}</Mine>`)}
	for _, r.Options.NoPushdown = range []bool{false, true} {
		r.Expect(`doc("Mine")/Mine/PMID[. > 1]/string()`, "51 101")
	}
}

func TestLinksKeepTheirSource(t *testing.T) {
	r := withArticles(t, 3)
	r.Serve("sequences.xml", sequences(3))
	r.Link("pubmed_nuccore", "1", "ZZ00003.1", "ZZ00001.1")
	r.Link("pubmed_nuccore", "3", "ZZ00002.1")
	r.Link("nuccore_pubmed", "ZZ00001.1", "2")
	r.Link("pubmed_pubmed_citedin", "1", "3")
	const query = `for $id in ` + ofAYear + `/*/PMID return <a>{xy:links("PubMed", $id, "Nucleotide")/GBSeq_accession-version/string()}</a>`
	r.Has(r.Explain(query), "elink.fcgi db=nuccore&dbfrom=pubmed&id={$1}&idtype=acc&linkname=pubmed_nuccore")
	r.Expect(query, "<a>ZZ00001.1 ZZ00003.1</a> <a/> <a>ZZ00002.1</a>")
	r.Sent("elink", 1)
	r.Sent("efetch", 2)
	r.Expect(`for $id in ("ZZ00001", "ZZ00002.1", 2999999999) return count(xy:links("Nucleotide", $id, "PubMed"))`, "1 0 1")
	r.Expect(`xy:links("PubMed", (1, "x"), "PubMed", "pubmed_pubmed_citedin")/*/PMID/string()`, "3")
	r.Has(r.Warnings, `"x" is no id`)
	r.Fails(`xy:links("PubMed", 1, "PDB")`, "no Entrez database")

	r.Inject(standin.Fault{Match: "elink", Spoil: recording(t, "entrez/elink_nuccore_protein.xml")})
	r.Expect(`xy:links("Nucleotide", 48819, "Protein")`, "")
	r.Has(r.Warnings, `Protein: not found: "48820"`)
}

func TestAnyDatabaseByName(t *testing.T) {
	r := withArticles(t, 2)
	r.Serve("summaries.xml", `<Set><DocumentSummary uid="10"><Title>A fold</Title></DocumentSummary><DocumentSummary uid="9"><Title>A fold</Title></DocumentSummary></Set>`)
	r.Sources["Structure"] = r.Entrez("structure") + ", fields: {DocumentSummary/Title: ti}, " + rig.Quick
	r.Expect(`xy:search("Structure", "fold")/@uid/string()`, "9 10")
	r.Expect(`doc("Structure")//DocumentSummary[@uid = (10, 11)]/Title/string()`, "A fold")
	r.Has(r.Warnings, `not found: "11"`)
	r.Expect(`count(doc("Structure")/eSummaryResult/*/DocumentSummary[Title = "A fold"])`, "2")
	r.Inject(standin.Fault{Match: "esummary", Times: 1, Spoil: standin.Answer(200,
		`<eSummaryResult><DocumentSummarySet status="OK"><!-- synthetic trouble --></DocumentSummarySet></eSummaryResult>`)})
	r.Inject(standin.Fault{Match: "esummary", Skip: 1, Times: 1,
		Spoil: standin.Replace("<DocumentSummarySet", "<ERROR>Invalid uid 11 at position 1</ERROR><DocumentSummarySet")})
	r.Expect(`doc("Structure")//DocumentSummary[@uid = (10, 11)]/Title/string()`, "A fold")
	r.Sources["Whole"] = r.Entrez("pubmed") + ", root: PubmedArticleSet, id: PubmedArticle/MedlineCitation/PMID, " + rig.Quick
	r.Expect(`xy:search("Whole", "a2[au]")//LastName/string()`, "A2")
}

func TestDefaultPaceDrawsNo429(t *testing.T) {
	t.Parallel()
	r := withArticles(t, 1)
	r.Paced, r.Sources["PubMed"], r.Sources["Twin"] = true, r.Entrez("pubmed"), r.Entrez("pubmed")
	r.Expect(`count((`+byAuthor+`, xy:search("Twin", "a1"), xy:search("Twin", "a2")))`, "2")
	r.Sent("", 5)
}

func TestKeyIsSentButNeverShownOrStored(t *testing.T) {
	const key = "0123456789abcdef"
	t.Setenv("NCBI_API_KEY", key)
	r := withArticles(t, 60)
	r.Sources["PubMed"] += `, api_key: "${NCBI_API_KEY}", cache: cache`
	shown := r.Explain(byAuthor) + r.Query(byAuthor)
	r.Inject(standin.Fault{Spoil: standin.Answer(400, `{"error":"API key invalid: `+key+`"}`)})
	_, err := r.Try(ofAYear)
	shown += fmt.Sprint(err, r.Warnings)
	files, _ := os.ReadDir(filepath.Join(r.Dir, "cache"))
	for _, file := range files {
		shown += file.Name() + rig.Read(t, filepath.Join(r.Dir, "cache", file.Name()))
	}
	if strings.Contains(shown, key) || len(files) != 2 || r.Requests("")[0].Fields.Get("api_key") != key {
		t.Errorf("the key was not sent, or is in %d files or in %.2000s", len(files), shown)
	}
	r.Has(shown, "API key invalid: ***")

	t.Setenv("NCBI_API_KEY", "")
	r.Config.Offline = true
	r.Expect(byAuthor, "1 51")
	r.Fails(ofAYear, "offline, and the cache has no reply")
	r.Fails(`doc("Gene")//Gene-track[Gene-track_geneid = 1]`, "offline, and the source has no cache")
	r.Sent("", 3)
}
