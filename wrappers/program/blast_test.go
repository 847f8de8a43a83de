package program_test

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/standin"
	"github.com/xylem-mediator/xylem/internal/standin/rig"
	"github.com/xylem-mediator/xylem/internal/testenv"
)

const (
	// The sequences are synthetic: near is a copy of exact with every eighth residue changed.
	exact = "MKWHCYEFPRDNQGTILVASMWKYCHFEDRPQNTGLIAVSWMYKHCEFRDQPGNITALSVCWHMKYFE"
	near  = "MKWHCYEAPRDNQGTALVASMWKACHFEDRPANTGLIAVAWMYKHCEARDQPGNIAALSVCWHAKYFE"
	other = "GGSGGSPPAPPAEEKEEKDDRDDRGGSGGSPPAPPAEEKEEK"
	hits  = `doc("blast")/blast/call[input/query = "` + exact + `"]//Hit/Hit_id/string()`
)

func blast(t *testing.T, dir, stdin, program string, args ...string) ([]byte, error) {
	command := testenv.Command(t, program, args...)
	command.Dir, command.Stdin, command.Env = dir, strings.NewReader(stdin), append(command.Environ(), "BLAST_USAGE_REPORT=false")
	return command.Output()
}

// local has a real database, in a folder with a space in its name.
func local(t *testing.T) *rig.Rig {
	r := rig.New(t)
	dir := filepath.Join(r.Dir, "my data")
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	fasta := ">exact\n" + exact + "\n>near\n" + near + "\n>other\n" + other + "\n"
	if _, err := blast(t, dir, fasta, "makeblastdb", "-dbtype", "prot", "-parse_seqids", "-title", "synthetic", "-out", "proteins"); err != nil {
		t.Fatal(err)
	}
	r.Sources["blast"] = "type: blast, program: blastp, db: my data/proteins, evalue: 0.001"
	return r
}

func TestLocalBLAST(t *testing.T) {
	r := local(t)
	r.Expect(hits, "exact near")
	r.Expect(`doc("blast")//call[input/query = ">mine&#10;`+near+`"][input/max_target_seqs = 1][input/evalue = 1e-10]
		! (.//Iteration_query-def, .//Hit_id, .//Parameters_expect) ! string()`, "mine near 1e-10")
	r.Expect(`doc("blast")//call[input/query = "WWWWWWWWWWWWWWWW"]//Iteration_message/string()`, "No hits found")

	// A condition on the hits is no bound for BLAST, which would then keep other hits.
	r.Has(r.Explain(`(doc("blast")//call[input/query = "MKW"]//Hit[.//Hsp_evalue < 1e-30])[1]`), "-evalue 0.001 -max_target_seqs 500 <<< MKW")
	r.Fails(`doc("blast")//Hit`, `needs the input "query"`)
	r.Fails(`doc("blast")//call[input/query = ">only a title"]`, "holds no sequence")
	r.Fails(`doc("blast")//call[input/query = "MKW"][input/evalue = "-remote"]`, "evalue must be a number")
	r.Sources["blast"] = "type: blast, program: blastp, db: absent"
	r.Fails(hits, "blast: blastp ended with status 2", "No alias or index file")
	r.Sources["blast"] = "type: blast, program: no/such/blastp, db: absent"
	r.Fails(hits, "was not found", "install BLAST+")
}

// remote serves a report from the stand-in.
func remote(t *testing.T, r *rig.Rig, report string) *rig.Rig {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	t.Setenv("HOME", t.TempDir())
	r.Blast = func(url.Values) ([]byte, error) { return []byte(report), nil }
	r.Sources["blast"] = fmt.Sprintf("type: blast, program: blastp, db: nr, url: %q, poll: 1ms, email: lab@example.org, %s", r.URL, rig.Quick)
	return r
}

func report(content string) string {
	return `<?xml version="1.0"?><BlastOutput><BlastOutput_iterations><Iteration>` + content + `</Iteration></BlastOutput_iterations></BlastOutput>`
}

const twoHits = "<Iteration_hits><Hit><Hit_id>a</Hit_id></Hit>\nCREATE_VIEW\n\n<Hit><Hit_id>b</Hit_id></Hit></Iteration_hits>"

func submissions(r *rig.Rig) (count int) {
	for _, request := range r.Requests("Blast.cgi") {
		if request.Fields.Get("CMD") == "Put" {
			count++
		}
	}
	return count
}

func TestLocalAndRemoteHaveOneView(t *testing.T) {
	const query = `doc("blast")/blast/call[input/query = "` + exact + `"][input/evalue = "0.5"]`
	r := local(t)
	want := r.Query(query)
	remote(t, r, "").Blast = func(fields url.Values) ([]byte, error) {
		return blast(t, r.Dir, fields.Get("QUERY"), fields.Get("PROGRAM"), "-db", `"my data/proteins"`, "-outfmt", "5",
			"-evalue", fields.Get("EXPECT"), "-max_target_seqs", fields.Get("HITLIST_SIZE"))
	}
	r.Polls = 2
	r.Has(r.Explain(query), "POST "+r.URL+"/Blast.cgi CMD=Put&DATABASE=nr&EXPECT=0.5&HITLIST_SIZE=500&PROGRAM=blastp&QUERY="+exact)
	r.Expect(query, want)
	r.Has(r.Warnings, "submitted the job JOB00000001, which NCBI expects to take")
	r.Has(r.Requests("")[0].Body, "email=lab%40example.org", "tool=xylem")
	r.Sent("Blast.cgi", 5)
}

func TestEndlessWaitingEndsAndIsResumed(t *testing.T) {
	r := remote(t, rig.New(t), report(twoHits))
	patient := r.Sources["blast"]
	r.Sources["blast"] += ", timeout: 1s"
	r.Inject(standin.Fault{Match: "JOB00000001", Spoil: func(reply standin.Reply) standin.Reply {
		if _, err := os.Stat(filepath.Join(r.Dir, "ready")); err != nil {
			return standin.Replace("READY", "WAITING")(reply)
		}
		return reply
	}})
	r.Fails(hits, "the job JOB00000001 was not ready after 1s", "run the query again")
	r.Write("ready", "")
	r.Sources["blast"] = patient
	r.Expect(hits, "a b")
	if r.Has(r.Warnings, "resuming the job JOB00000001"); submissions(r) != 1 {
		t.Errorf("%d submissions", submissions(r))
	}
	if r.Expect(hits, "a b"); submissions(r) != 2 {
		t.Error("a job that had ended was taken up again")
	}
}

func TestFailedSearchIsNoResult(t *testing.T) {
	for _, status := range []string{"FAILED", "UNKNOWN"} {
		r := remote(t, rig.New(t), report(twoHits))
		r.JobEnd = status
		r.Fails(hits, "JOB00000001", "Status="+status)
	}
	r := remote(t, rig.New(t), report("<Iteration_message>[blastsrv4.REAL]: Error: CPU usage limit was exceeded</Iteration_message>"))
	r.Sources["blast"] += ", cache: cache"
	r.Fails(hits, "CPU usage limit was exceeded")
	if files, _ := os.ReadDir(filepath.Join(r.Dir, "cache")); len(files) > 0 {
		t.Errorf("the cache holds %v", files)
	}
	remote(t, rig.New(t), report("<Iteration_message>No hits found</Iteration_message>")).Expect(hits, "")
}

func TestOnlyPollsAndReportsAreRetried(t *testing.T) {
	r := remote(t, rig.New(t), report(twoHits))
	r.Sources["blast"] += ", cache: cache"
	r.Inject(standin.Fault{Match: "CMD=Put", Times: 1, Spoil: standin.Answer(500, "overloaded")})
	if r.Fails(hits, "blast: HTTP 500", "overloaded"); submissions(r) != 1 {
		t.Errorf("%d submissions", submissions(r))
	}
	r.Inject(standin.Fault{Match: "SearchInfo", Times: 2, Spoil: standin.Answer(502, "")})
	r.Inject(standin.Fault{Match: "FORMAT_TYPE", Times: 2, Spoil: standin.BreakOff("")})
	r.Expect(`normalize-space(doc("blast")/blast/call[input/query = "`+exact+`"]//Iteration_hits)`, "a b")
	r.Config.Offline = true
	r.Expect(hits, "a b")
	r.Fails(`doc("blast")//call[input/query = "MKW"]`, "offline")
}

func TestRecordedPagesAndReports(t *testing.T) {
	recorded := func(path string) string { return rig.Read(t, testenv.Shared(t, path)) }
	r := remote(t, rig.New(t), "")
	for _, fault := range []standin.Fault{
		{Match: "CMD=Put", Spoil: standin.Answer(200, recorded("recordings/blast/put_rid.html"))},
		{Match: "CMD=Put", Times: 1, Spoil: standin.Answer(200, recorded("recordings/blast/put_error_no_query.html"))},
		{Match: "SearchInfo", Spoil: standin.Answer(200, recorded("recordings/blast/get_ready.html"))},
		{Match: "SearchInfo", Times: 1, Spoil: standin.Answer(200, recorded("recordings/blast/get_waiting.html"))},
		{Match: "FORMAT_TYPE", Spoil: standin.Answer(200, recorded("data/blast/xml_2900_blastp_001.xml"))},
	} {
		r.Inject(fault)
	}
	r.Fails(hits, "the search was refused: Message ID#29 Error: Query string not found")
	r.Expect("count("+hits+")", fmt.Sprint(strings.Count(recorded("data/blast/xml_2900_blastp_001.xml"), "<Hit>")))
	r.Has(r.Warnings, "HZ50WJZT01N, which NCBI expects to take 10s")
	r.Sent("Blast.cgi", 5)
}
