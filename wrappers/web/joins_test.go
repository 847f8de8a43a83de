package web_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/standin/rig"
)

// rows fills the table Refs with so many rows. Their PMIDs are scattered over 1 to distinct.
func rows(t *testing.T, r *rig.Rig, count, distinct int) {
	labTable(t, r, fmt.Sprintf(`CREATE TABLE Refs(id INTEGER PRIMARY KEY, pmid INTEGER, author TEXT); CREATE INDEX byPMID ON Refs(pmid);
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d)
		INSERT INTO Refs SELECT i, i * 7 %% %d + 1, 'A' || (i %% 60) FROM n`, count, distinct))
}

func TestJoinSendsDistinctKeysInBatches(t *testing.T) {
	r := withArticles(t, 400)
	rows(t, r, 1000, 400)
	r.Write("refs.csv", "id,pmid\n"+repeat(1000, func(i int) string { return fmt.Sprintf("%d,%d\n", i, i*7%400+1) }))
	r.Sources["refs"], r.Sources["csv"] = r.Sources["lab"], "type: file, path: refs.csv"
	r.Config.Views = map[string]string{"Papers": r.Write("Papers.xq",
		`<Papers>{for $a in `+articles+` return <paper><id>{$a/MedlineCitation/PMID/text()}</id>{$a//ArticleTitle}</paper>}</Papers>`)}
	want := repeat(1000, func(i int) string { return fmt.Sprint(" ", i*7%400+1) })[1:]
	const row, citations = `for $r in doc("lab/Refs")/Refs/tuple `, articles + `/MedlineCitation`
	for _, query := range []string{
		row + `for $a in ` + citations + ` where $a/PMID = $r/pmid return string($a/PMID)`,
		row + `let $a := ` + citations + `[PMID = $r/pmid] return string($a/PMID)`,
		row + `order by number($r/id) return string(` + citations + `[PMID = xs:integer($r/pmid)][1]/PMID)`,
		row + `return string(<a>{for $a in ` + citations + ` where $r/pmid eq $a/PMID return $a/PMID}</a>)`,
		row + `where exists(` + citations + `[PMID = $r/pmid]) return string($r/pmid)`,
		row + `, $p in doc("Papers")/Papers/paper where $p/id = $r/pmid return string($p/id)`,
		`for $r in doc("csv")/csv/tuple return string(` + citations + `[PMID = $r/pmid]/PMID)`,
		`for $id in doc("lab/Refs")//pmid/string() return string(` + citations + `[PMID = $id]/PMID)`,
		`declare function local:paper($id) { ` + citations + `[PMID = $id] }; ` + row + `return string(local:paper($r/pmid)/PMID)`,
		`declare function local:paper($id) { ` + citations + `[PMID = $id] }; doc("lab/Refs")//pmid ! string(local:paper(.)/PMID)`,
		`declare function local:paper($id) { ` + citations + `[PMID = $id] }; doc("csv")//tuple/string(local:paper(pmid)/PMID)`,
		`doc("csv")//pmid[let $id := . return ` + citations + `/PMID = $id]/string()`,
		`doc("lab/Refs")//pmid/string() ! (let $id := . return string(` + citations + `[PMID = $id]/PMID))`,
		`doc("lab/Refs")//tuple[pmid = ` + citations + `/PMID]/string(pmid)`,
		`doc("lab/Refs")//tuple[pmid = doc("Papers")//id]/string(pmid)`,
		`for-each(doc("lab/Refs")//pmid, function($id as xs:string) { string(` + citations + `[PMID = $id]/PMID) })`,
		`filter(doc("csv")//pmid/string(), function($id) { exists(` + citations + `[PMID = $id]) })`,
		row + `where some $a in ` + citations + ` satisfies $a/PMID = $r/pmid return string($r/pmid)`,
		row + `return try { string(` + citations + `[PMID = $r/pmid]/PMID) } catch * { "none" }`,
		row + `return switch ($r/author) case "B" return "none" default return string(` + citations + `[PMID = $r/pmid]/PMID)`,
		row + `order by count(` + citations + `[PMID = $r/pmid]) return string($r/pmid)`,
	} {
		before := len(r.Requests(""))
		r.Expect(query, want)
		if sent := len(r.Requests("")) - before; sent > 3 {
			t.Errorf("%s\ncost %d requests", query, sent)
		}
	}
}

func TestJoinOnASearchIsBatchedToo(t *testing.T) {
	r := withArticles(t, 100)
	rows(t, r, 120, 1)
	want := repeat(120, func(i int) string {
		switch n := i % 60; {
		case n == 0:
			return " 50+100"
		case n < 50:
			return fmt.Sprintf(" %d+%d", n, n+50)
		}
		return " "
	})[1:]
	r.Expect(`for $r in doc("lab/Refs")/Refs/tuple
		return string-join(`+articles+`[.//Author/LastName = $r/author][.//PubDate/Year >= 2020]/*/PMID, "+")`, want)
	r.Sent("esearch", 1)
	r.Sent("efetch", 1)
}

func TestIdenticalCallsAreMadeOnce(t *testing.T) {
	r := withArticles(t, 60)
	r.Expect(`count((`+byAuthor+`, `+byAuthor+`, `+articles+`[*/PMID = 51], xy:search("PubMed", "51[uid]")))`, "6")
	r.Sent("esearch", 2)
	r.Sent("efetch", 1)
}

// The records 9 and 10 are in another order as text, and the query drops each before it looks it up again.
func TestSeparateLookupsGiveTheSameNodes(t *testing.T) {
	r := withArticles(t, 60)
	const prolog = `declare function local:paper($id) { ` + articles + `[*/PMID = $id] };
		declare function local:chain($id) { if ($id > 8) then (local:paper($id), local:chain($id - 1)) else () };
		declare variable $a9 := ` + articles + `[.//LastName = "A9"];`
	for query, want := range map[string]string{
		`(local:paper(10) | $a9 | local:paper(9))/*/PMID/string()`:                                                            "9 10 59",
		`($a9 except local:paper(9))/*/PMID/string()`:                                                                         "59",
		`($a9 intersect xy:search("PubMed", "9[uid]"))/*/PMID/string()`:                                                       "9",
		`local:paper(9) is $a9[1], local:paper(9) << local:paper(10)`:                                                         "true true",
		`(for $id in (10, 9, 10) return local:paper($id))//PMID/string()`:                                                     "9 10",
		`(for $id in (10, 9, 10) return xy:search("PubMed", $id || "[uid]"))//PMID/string()`:                                  "9 10",
		`(local:chain(11), local:chain(10))//PMID/string()`:                                                                   "9 10 11",
		`count(distinct-values(for $id in (9, 10, 9) return generate-id(local:paper($id))))`:                                  "2",
		`for $id in (10, 9, 10, 12) let $a := local:paper($id) group by $even := $id mod 2 return string-join($a//PMID, "+")`: "10+12 9",
	} {
		r.Expect(prolog+query, want)
	}
	r.Fails(prolog+`local:chain(10)/following-sibling::*`, "cannot be read whole")
	r.Fails(`doc("PubMed")//MedlineCitation[PMID = 9]/../../*`, "cannot be read whole")
}

func TestViewsThatCopyPartsOfRecords(t *testing.T) {
	r := withArticles(t, 60)
	r.Serve("newer.xml", "<PubmedArticleSet>"+strings.Replace(article(61, "B", "T"), "</Article>", "<Novel>new</Novel></Article>", 1)+"</PubmedArticleSet>")
	r.Config.Views = map[string]string{
		"Papers": r.Write("Papers.xq", `<Papers>{`+articles+`/<paper id="{*/PMID}">{.//Article, .//PubDate/Year ! <year>{string()}</year>}</paper>}</Papers>`),
		"All":    r.Write("All.xq", `<All>{doc("PubMed")//PubmedArticle}</All>`),
	}
	r.Expect(`doc("Papers")//paper[.//LastName = "A9"]/@id/string()`, "9 59")
	r.Expect(`doc("Papers")//Author[LastName = "A9"]/LastName/string()`, "A9 A9")
	r.Expect(`doc("Papers")//paper[.//LastName = "B"]//Novel/string()`, "new")
	r.Expect(`doc("All")//PubmedArticle[MedlineCitation/PMID = 9]//LastName/string()`, "A9")
	r.Fails(`doc("Papers")//Novel`, "cannot be read whole")
}

func TestLookupFromWebRecordsIntoATableIsBatched(t *testing.T) {
	r := withArticles(t, 1000)
	rows(t, r, 50_000, 25_000)
	err := r.Use(`sum(for $a in `+ofAYear+` return count(doc("lab/Refs")/Refs/tuple[pmid = $a/MedlineCitation/PMID]))`,
		func(query *xylem.Query, options xylem.Options) error {
			items := query.Items(t.Context(), options)
			if items.Next(); items.Item().String() != "2000" || items.Next() {
				t.Errorf("the sum is %s", items.Item())
			}
			for _, source := range items.Stats().Sources {
				if source.Statements > 10 || source.Rows > 2000 {
					t.Errorf("%+v", source)
				}
			}
			return items.Close()
		})
	if err != nil {
		t.Fatal(err)
	}
}

// The records of the larger run come to some 20 MB as text. What grows with their number is only an index of ids.
func TestMemoryIsBoundedByABatch(t *testing.T) {
	const few, many, allowed = 1000, 10_000, 3 << 20
	r := rig.New(t)
	filler := repeat(300, func(i int) string { return fmt.Sprint(i*i*i, " ") })
	r.Serve("pubmed.xml", "<PubmedArticleSet>"+repeat(many, func(i int) string {
		return fmt.Sprintf("<PubmedArticle><MedlineCitation><PMID>%d</PMID></MedlineCitation><Filler>%s</Filler></PubmedArticle>", i, filler[:2000])
	})+"</PubmedArticleSet>")
	heapAtEnd := func(count int) (heap int64) {
		err := r.Use(fmt.Sprintf(`for $id in 1 to %d return %s[*/PMID = $id]`, count, articles), func(query *xylem.Query, options xylem.Options) error {
			items := query.Items(t.Context(), options)
			for range count {
				if !items.Next() {
					t.Fatalf("the answer ends early: %v", items.Err())
				}
			}
			var memory runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&memory)
			heap = int64(memory.HeapAlloc)
			return items.Close()
		})
		if err != nil {
			t.Fatal(err)
		}
		return heap
	}
	if small, large := heapAtEnd(few), heapAtEnd(many); large-small > allowed {
		t.Errorf("the heap holds %d bytes after %d records, and %d after %d", small, few, large, many)
	}
}

func TestProgressIsReported(t *testing.T) {
	r := withArticles(t, 500)
	var last string
	r.Options.Progress = func(task string, done, total int64) { last = fmt.Sprint(task, " ", done, total) }
	if r.Expect(`count(`+ofAYear+`)`, "500"); last != "PubMed 500 500" {
		t.Errorf("the last report is %q", last)
	}
}
