package web_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/standin"
	"github.com/xylem-mediator/xylem/internal/standin/rig"
)

const structures = `doc("PDB")/PDB/entry`

func withStructures(t *testing.T) *rig.Rig {
	r := rig.New(t)
	r.Serve("9ZZZ.pdb", rig.Read(t, "../../internal/flatfile/testdata/synthetic.pdb"))
	r.Serve("9ZZY.cif", rig.Read(t, "../../internal/flatfile/testdata/synthetic.cif"))
	return r
}

func TestEntryWithoutAFlatFileComesFromMMCIF(t *testing.T) {
	r := withStructures(t)
	r.Sources["PDB"] += ", cache: cache"
	const query = structures + `[header/classification = "SYNTHETIC TRANSPORT"]//sequence ! string-join((@authorChain, @labelChain), "=")`
	r.Expect(query, "L=H AA=I Aa=J L")
	r.Config.Offline = true
	r.Expect(query, "L=H AA=I Aa=J L")
	r.Sent("", 4)
}

func TestRCSBWithNoHits(t *testing.T) {
	r := withStructures(t)
	r.Expect(structures+`[.//keyword = 'a "quoted" \ word']`, "")
	if status := r.Requests("")[0].Status; status != 204 {
		t.Errorf("the status was %d", status)
	}
	r.Expect(structures+`[.//idCode = ("1AAA", "../9ZZZ", "9ZZZ")]//idCode/string()`, "9ZZZ")
	r.Has(r.Warnings, `PDB: not found: "../9ZZZ", "1AAA"`)
	r.Sent("/download/", 3)
}

func TestRCSBFaults(t *testing.T) {
	const query = structures + `[.//keyword = "HEME"]//idCode/string()`
	for _, spoil := range []func(standin.Reply) standin.Reply{standin.BreakOff(""), standin.CutConnection, standin.Answer(200, "<html>Busy</html>"), standin.Answer(429, "")} {
		r := withStructures(t)
		r.Inject(standin.Fault{Match: "9ZZZ.pdb", Times: 2, Spoil: spoil})
		r.Inject(standin.Fault{Match: "query", Times: 2, Spoil: spoil})
		r.Expect(query, "9ZZY 9ZZZ")
	}
	r := withStructures(t)
	r.Inject(standin.Fault{Match: "9ZZY.cif", Spoil: standin.Answer(404, "")})
	r.Fails(query, "the search found 9ZZY, but")
	r.Inject(standin.Fault{Match: "query", Spoil: recording(t, "rcsb/search_entries_page.json")})
	r.Fails(query, "counts 87 entries, but the service listed only 3")
}

func TestRCSBOwnSearchAndPaging(t *testing.T) {
	r := withStructures(t)
	r.Expect(`xy:search("PDB", "open gate")//idCode/string()`, "9ZZZ")
	const node = `{"type": "terminal", "service": "text", "parameters": {"attribute": "exptl.method", "operator": "%s", "value": "neutron diffraction"}}`
	r.Expect(`xy:search("PDB", '{"query": `+fmt.Sprintf(node, "exact_match")+`}')//idCode/string()`, "9ZZZ")
	r.Fails(`xy:search("PDB", '`+fmt.Sprintf(node, "contains_phrase")+`')`, "HTTP 400", "search is not enabled on")
	r.Fails(`xy:search("PDB", '{oops')`, "not valid JSON")

	for i := range 10_001 {
		id := strings.ToUpper(strconv.FormatInt(int64(36*36*36+i), 36))
		r.Serve(id+".pdb", fmt.Sprintf("HEADER%56s%s\nTITLE     ONE OF MANY\nEND\n", "", id))
	}
	before := len(r.Requests("query"))
	r.Expect(`head(`+structures+`[title = "ONE OF MANY"])//idCode/string()`, "1000")
	r.Sent("query", before+2)
}
