package server

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/testenv"
)

func TestEveryRouteIsAsDescribed(t *testing.T) {
	l := startLab(t, func(_ *xylem.Config, c *Config) { c.Writable = true })
	l.makeHistory("UPDATE Gelspots SET quantity = 650 WHERE id = 1002")
	l.write("views/Outer.xq", `<Outer>{count(doc("StrongSpots")//Spot)}</Outer>`)
	const lookup = `{"query": "doc('Patients')//tuple[id = $id]", "vars": {"id": ["P01", "P02"]}, "format": `
	succeeded := map[string]bool{}
	for _, c := range []struct {
		request, body string
		status        int
		part          string
	}{
		{"GET /v1/health", "", 200, `"ok"`},
		{"GET /v1/openapi.yaml", "", 200, "openapi:"},
		{"POST /v1/query", lookup + `"xml"}`, 200, "</tuple>\n<tuple><id>P02</id>"},
		{"POST /v1/query", lookup + `"csv"}`, 200, "id,name,sex\nP01,Kang,M\nP02,Park,F\n"},
		{"POST /v1/query", lookup + `"tsv"}`, 200, "P01\tKang"},
		{"POST /v1/query", lookup + `"text"}`, 200, "P01KangM\n"},
		{"POST /v1/query", lookup + `"json", "indent": true}`, 200, `"name": "Kang"`},
		{"POST /v1/query", `{"query": "count(//tuple) + $n", "vars": {"n": 0.5}, "context": "Patients", "noPushdown": true}`, 200, "4.5"},
		{"POST /v1/query", lookup + `"pdf"}`, 400, "none of xml"},
		{"POST /v1/query", queryBody("1 +\n2 2"), 400, `"line":2,"column":3`},
		{"POST /v1/query", queryBody("1 div 0"), 422, `"code":"FOAR0001"`},
		{"POST /v1/query", `{"querry": "1"}`, 400, "querry"},
		{"POST /v1/query", `{"query": 1}`, 400, "cannot be a JSON number"},
		{"POST /v1/query", `1 + 1`, 400, `"code":"bad-request"`},
		{"POST /v1/query", "\uFEFF" + queryBody("6 * 7"), 200, "42"},
		{"POST /v1/query", `{"query": "'M` + "\xFC" + `ller'"}`, 400, "not valid UTF-8"},
		{"POST /v1/query?format=csv", queryBody("1"), 400, "go into the body"},
		{"POST /v1/preview?after=x", queryBody("1"), 400, "after"},
		{"POST /v1/preview?after=1-0", queryBody("1"), 409, "has changed"},
		{"GET /v1/query", "", 405, "POST"},
		{"GET /v1/nothing", "", 404, `"code":"not-found"`},
		{"POST /v1/preview", lookup + `"csv"}`, 200, `"whole":true`},
		{"POST /v1/preview", queryBody("1 to 1000000000"), 200, `"whole":false`},
		{"POST /v1/explain", queryBody(`doc("StrongSpots")`), 200, `"variables":[{"name":"least"`},
		{"GET /v1/sources", "", 200, `"documents":["Gelspots","Patients","Spots"]`},
		{"GET /v1/sources/lab/Patients/schema", "", 200, `"name":"sex"`},
		{"GET /v1/sources/lab/Patients/schema?format=xsd", "", 200, "xs:schema"},
		{"GET /v1/sources/lab/Patient/schema", "", 404, "lab/Patients"},
		{"GET /v1/views", "", 200, `"name":"StrongSpots"`},
		{"GET /v1/views/StrongSpots?least=1000&format=csv", "", 200, "Quantity\nP02,1479,50000\n"},
		{"GET /v1/views/Outer?$least=1000", "", 200, "<Outer>1</Outer>"},
		{"GET /v1/views/StrongSpots?lest=1", "", 400, `did you mean \"least\"`},
		{"GET /v1/views/StrongSpots?least=x", "", 422, "FORG0001"},
		{"GET /v1/views/StrongSpot", "", 404, "StrongSpots"},
		{"GET /v1/views/Outer/text", "", 200, "<Outer>{count"},
		{"GET /v1/views/PatientGel/schema?format=dtd", "", 200, "<!ELEMENT GelSpot"},
		{"PUT /v1/views/New", queryBody("<New/>"), 200, "New"},
		{"PUT /v1/views/New", queryBody("<Newer/>"), 409, "already"},
		{"PUT /v1/views/New", `{"query": "<Newer/>", "replace": true}`, 200, "New"},
		{"PUT /v1/views/..%2FOut", queryBody("<a/>"), 400, "cannot name a view"},
		{"GET /v1/views/New", "", 200, "<Newer/>"},
		{"GET /v1/watches", "", 200, `"name":"PatientGel"`},
		{"GET /v1/watches/PatientGel/versions", "", 200, `"version":2`},
		{"GET /v1/watches/PatientGel/versions/1", "", 200, "<Quantity>500<"},
		{"GET /v1/watches/PatientGel/versions/9", "", 404, "version"},
		{"GET /v1/watches/Outer/versions", "", 404, "no history"},
		{"GET /v1/watches/PatientGel/changes", "", 200, `"650"`},
		{"GET /v1/watches/PatientGel/changes?from=2&to=1&format=rows", "", 200, `"state":"changed"`},
		{"GET /v1/watches/PatientGel/changes?format=html", "", 200, "650"},
		{"GET /", "", 200, "<title>xylem"},
	} {
		a := l.ask(c.request, c.body)
		l.want(a, c.status, c.part)
		succeeded[a.route] = succeeded[a.route] || a.status == http.StatusOK
	}
	api, err := description()
	l.check(err)
	l.check(api.Validate(t.Context()))
	described := 0
	for path, item := range api.Paths.Map() {
		for method := range item.Operations() {
			if described++; !succeeded[method+" "+path] {
				t.Errorf("%s %s is described, but did not succeed", method, path)
			}
		}
	}
	if described != len(l.routes()) {
		t.Errorf("%d routes are described, of %d", described, len(l.routes()))
	}
}

func TestThePartsOfAPreviewMakeUpTheResult(t *testing.T) {
	l := startLab(t, nil)
	// The first line is longer than a part, which would end within a character.
	query := queryBody(`"a" || string-join((1 to 1100) ! "` + strings.Repeat("é", 1000) + `"), "end"`)
	var part struct {
		Text, Next string
		Whole      bool
	}
	var texts []string
	for !part.Whole {
		l.check(json.Unmarshal([]byte(l.ask("POST /v1/preview?after="+part.Next, query).body), &part))
		if texts = append(texts, part.Text); len(texts) > 2 {
			t.Fatal("more than two parts")
		}
	}
	if got := strings.Join(texts, ""); got != "a"+strings.Repeat("é", 1_100_000)+"\nend\n" || len(texts) != 2 {
		t.Errorf("got %d bytes in %d parts", len(got), len(texts))
	}
}

// The manual shows the samples of openapi.yaml, and each one gives the patient's name.
func TestCodeSamples(t *testing.T) {
	api, err := description()
	if err != nil {
		t.Fatal(err)
	}
	manual, err := os.ReadFile("../../docs/server.md")
	if err != nil {
		t.Fatal(err)
	}
	interpreters := map[string][2]string{"Shell": {"sh", "-c"}, "Python": {"python3", "-c"}, "R": {"Rscript", "-e"}}
	for _, listed := range api.Paths.Value("/v1/query").Post.Extensions["x-codeSamples"].([]any) {
		sample := listed.(map[string]any)
		language, source := sample["lang"].(string), sample["source"].(string)
		t.Run(language, func(t *testing.T) {
			if !strings.Contains(string(manual), source) {
				t.Error("the manual lacks this sample")
			}
			l, interpreter := startLab(t, nil), interpreters[language]
			source = strings.ReplaceAll(strings.ReplaceAll(source, "http://127.0.0.1:8080", l.url), "\n\n", "\n")
			command := testenv.Command(t, interpreter[0], interpreter[1], source)
			command.Env = append(os.Environ(), "no_proxy=127.0.0.1")
			if output, err := command.CombinedOutput(); err != nil || !strings.Contains(string(output), "Park") {
				t.Errorf("%v: %s", err, output)
			}
		})
	}
}

func TestALateFailureIsNeverAWholeAnswer(t *testing.T) {
	l := startLab(t, nil)
	for _, format := range []string{"xml", "text", "json"} {
		body := `{"query": "for $n in 1 to 90000 return <n>{$n, 1 idiv (90000 - $n)}</n>", "format": "` + format + `"}`
		response, err := http.DefaultClient.Do(l.request(t.Context(), "POST /v1/query", body))
		l.check(err)
		text, err := io.ReadAll(response.Body)
		response.Body.Close()
		if response.StatusCode != http.StatusOK || err == nil || !strings.Contains(string(text), "cut off: query:1:") {
			t.Errorf("%s: status %d, read error %v, ending %q", format, response.StatusCode, err, text[max(len(text)-100, 0):])
		}
	}
}

func TestWarningsAreHeaders(t *testing.T) {
	l := startLab(t, nil)
	a := l.ask("POST /v1/query", `{"query": "1", "vars": {"größe": 1}}`)
	if got := a.header.Get(warningHeader); !strings.Contains(got, `$gr\u00f6\u00dfe`) {
		t.Errorf("the warning is %q", got)
	}
}

func TestViewFilesTakeEffectAtOnce(t *testing.T) {
	l := startLab(t, nil)
	for _, text := range []string{"<a/>", "<b/>"} {
		l.write("views/V.xq", text)
		l.want(l.ask("GET /v1/views/V", ""), 200, text)
	}
	l.write("views/V.xq", "<a>\n{1 +}</a>")
	l.want(l.ask("GET /v1/views/V", ""), 422, `"line":2`)
	l.want(l.ask("GET /v1/views", ""), 200, "XPST0003")
	l.want(l.ask("GET /v1/views/PatientGel", ""), 200, "Park")
	l.check(os.Remove(filepath.Join(l.dir, "views/V.xq")))
	l.want(l.ask("GET /v1/views/V", ""), 404, "no view")
}

func TestTheCatalogsWatchesRun(t *testing.T) {
	l := startLab(t, func(access *xylem.Config, _ *Config) {
		catalog := "sources: {lab: {type: sqlite, path: lab.db}}\nviews: views\nwatches: {gels: {view: PatientGel, every: 1h}}"
		if err := os.WriteFile(access.Catalog, []byte(catalog), 0o600); err != nil {
			t.Fatal(err)
		}
	})
	l.want(l.ask("GET /v1/watches", ""), 200, `[{"name":"gels"}]`)
	ctx, stop := context.WithCancel(t.Context())
	wait, err := l.StartWatches(ctx)
	l.check(err)
	defer func() { stop(); wait() }()
	for deadline := time.Now().Add(time.Minute); !strings.Contains(l.ask("GET /v1/watches/gels/versions", "").body, `"version":1`); {
		if time.Sleep(20 * time.Millisecond); time.Now().After(deadline) {
			t.Fatal("no version was saved")
		}
	}
}
