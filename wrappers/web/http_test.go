package web_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/xylem-mediator/xylem/internal/standin/rig"
)

// described makes a handler the source "api". In keys, URL stands for its address.
func described(t *testing.T, keys string, handler http.HandlerFunc) (*rig.Rig, *atomic.Int64) {
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		handler(w, r)
	}))
	t.Cleanup(server.Close)
	r := rig.New(t)
	r.Sources["api"] = "type: http, " + rig.Quick + ", " + strings.ReplaceAll(keys, "URL", server.URL)
	return r, &requests
}

func TestValuesStayTextWhereverTheyGo(t *testing.T) {
	for template, want := range map[string]string{
		`url: "URL/a/{x}/b?q={x}&n=1"`:              "GET /a/a%2F%22%3C&b%20=%7Bx%7D/b?q=a%2F%22%3C%26b+%3D%7Bx%7D&n=1",
		`url: URL, body: "q={x}&n=1"`:               "POST / application/x-www-form-urlencoded q=a%2F%22%3C%26b+%3D%7Bx%7D&n=1",
		`url: URL, body: '{"a": "-{x}", "b": {x}}'`: `POST / application/json {"a": "-a/\"\u003c\u0026b ={x}", "b": "a/\"\u003c\u0026b ={x}"}`,
		`url: URL, body: "<q>{x}</q>"`:              "POST / application/xml <q>a/&#34;&lt;&amp;b ={x}</q>",
		`url: URL, headers: {X-Thing: "{x}"}`:       `GET / a/"<&b ={x}`,
	} {
		got := make(chan string, 1)
		r, _ := described(t, "inputs: {x: {}}, "+template, func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			got <- strings.Join(strings.Fields(fmt.Sprintln(r.Method, r.RequestURI, r.Header.Get("Content-Type"), r.Header.Get("X-Thing"), string(body))), " ")
			fmt.Fprint(w, "<ok/>")
		})
		r.Expect(`doc("api")/api/call[input/x = 'a/"<&amp;b ={x}']/output/*`, "<ok/>")
		if got := <-got; got != want {
			t.Errorf("%s\n got %s\nwant %s", template, got, want)
		}
	}
	r, requests := described(t, `inputs: {x: {}, y: {default: a}}, url: "URL/{x}", headers: {X-Thing: "{y}"}`, nil)
	r.Fails(`doc("api")//call[input/x = ".."]`, "would name another place")
	r.Fails(`doc("api")//call[input/x = "a"][input/y = "a&#10;Host: b"]`, "control character")
	r.Fails(`doc("api")//call[input/y = "a"]`, `needs the input "x"`)
	if r.Has(r.Explain(`doc("api")//call[input/x = "a"]`), "GET http://127.0.0.1:"); requests.Load() > 0 {
		t.Error("a request was sent")
	}
}

func TestReplyFormats(t *testing.T) {
	for _, c := range []struct{ keys, mediaType, body, want string }{
		{"records: //g", "application/xml", `<r xmlns="urn:a"><g>1</g><h/><g>2</g></r>`, `<g xmlns="urn:a">1</g> <g xmlns="urn:a">2</g>`},
		{"parallel: 1", "text/xml; charset=ISO-8859-1", "<r>\xe9</r>", "<r>é</r>"},
		{"records: /json/hits", "application/json", `{"hits": [{"id": 1.0, "a b": ["x", "y"]}, {"id": null}]}`, "<hits><id>1.0</id><a_x0020_b>x</a_x0020_b><a_x0020_b>y</a_x0020_b></hits> <hits/>"},
		{`format: html, records: "//tr[td]"`, "text/html", `<table><tr><th>h<tr @x=1><td>é&nbsp;<br><td a=1 a=2>2</table>`, "<tr _x0040_x=\"1\"><td>é\u00a0<br/></td><td a=\"1\">2</td></tr>"},
		{"format: text, records: //line", "text/plain", "a\r\nb\n", "<line>a</line> <line>b</line>"},
		{"format: fasta, records: //sequence", "text/plain", ">a\nMK\nV\n", "<sequence>MKV</sequence>"},
	} {
		r, _ := described(t, "url: URL, "+c.keys, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", c.mediaType)
			fmt.Fprint(w, c.body)
		})
		r.Expect(`doc("api")/api/call/output/*`, c.want)
	}
}

// pages serves the numbers 1 to 5, two on a page, and says in every way that there is more.
func pages(w http.ResponseWriter, r *http.Request) {
	start, _ := strconv.Atoi(r.FormValue("offset"))
	if page, err := strconv.Atoi(r.FormValue("page")); err == nil {
		start = 2 * (page - 1)
	}
	more := ""
	if start+2 < 5 {
		more = fmt.Sprintf("<next>?offset=%d</next><token>%[1]d</token>", start+2)
		if r.URL.Path == "/linked" {
			w.Header().Set("Link", fmt.Sprintf(`</linked?a=b,c&offset=%d>; rel="next"`, start+2))
		}
	}
	fmt.Fprint(w, `<r total="5">`, more, repeat(min(2, 5-start), func(i int) string { return fmt.Sprintf("<n>%d</n>", start+i) }), "</r>")
}

func TestPaging(t *testing.T) {
	for keys, want := range map[string]int64{
		`url: URL/linked`:                                                               3,
		`url: URL, paging: {next: /r/next}`:                                             3,
		`url: "URL?offset={page}", paging: {token: /r/token}`:                           3,
		`url: "URL?page={page}", paging: {first: 1}`:                                    4,
		`url: URL, body: "offset={page}", paging: {first: 0, step: 2, count: //@total}`: 3,
	} {
		r, requests := described(t, "records: //n, "+keys, pages)
		if r.Expect(`doc("api")//n/string()`, "1 2 3 4 5"); requests.Load() != want {
			t.Errorf("%s: %d requests, want %d", keys, requests.Load(), want)
		}
	}
	for keys, want := range map[string]string{
		`url: URL, paging: {count: //@total}`:                    "counts 5 records, but its pages held only 2",
		`url: "URL?ignored={page}", paging: {first: 1}`:          "a page came twice",
		`url: URL, paging: {next: "'http://127.0.0.1:1/other'"}`: "not where the catalog points",
	} {
		r, _ := described(t, "records: //n, "+keys, pages)
		r.Fails(`doc("api")//n`, "api: ", want)
	}
}

// genes is the service of the manual's example.
func genes(w http.ResponseWriter, r *http.Request) {
	if r.Header.Get("Authorization") != "Bearer s3cr3t-t0ken" {
		http.Error(w, "no access for "+r.Header.Get("Authorization"), http.StatusForbidden)
		return
	}
	var found []string
	for symbol := range strings.SplitSeq(r.FormValue("symbols"), ",") {
		switch {
		case symbol == "BUSY":
			fmt.Fprint(w, `{"error": "try later"}`)
			return
		case symbol == "GONE":
			http.NotFound(w, r)
			return
		case strings.HasPrefix(symbol, "G"):
			found = append([]string{fmt.Sprintf(`{"symbol": %q, "chromosome": "%s-%s"}`, symbol, r.FormValue("species"), symbol[1:])}, found...)
		}
	}
	fmt.Fprintf(w, `{"total": %d, "gene": [%s]}`, len(found), strings.Join(found, ","))
}

func TestTheManualsServiceIsBatched(t *testing.T) {
	t.Setenv("GENES_TOKEN", "s3cr3t-t0ken")
	_, entry, _ := strings.Cut(rig.Read(t, "../../docs/web-sources.md"), "  genes:\n    type: http\n")
	entry, _, _ = strings.Cut(entry, "\n```")
	r, requests := described(t, strings.NewReplacer("\n", ",\n", "http://127.0.0.1:8080", "URL").Replace(entry), genes)
	r.Expect(`for $i in (1 to 500, 7) return doc("api")//gene[symbol = "G" || $i]/chromosome/string()`,
		repeat(500, func(i int) string { return fmt.Sprint("human-", i, " ") })+"human-7")
	if requests.Load() != 5 {
		t.Errorf("%d requests", requests.Load())
	}
	r.Expect(`doc("api")/api/call[input/symbol = ("G2", "X", "GONE", "G1")][input/species = ("rat", "ape")]//chromosome/string()`, "ape-1 ape-2 rat-1 rat-2")
	r.Has(r.Warnings, `api: not found: "ape, GONE", "ape, X"`)
	r.Fails(`doc("api")//gene[symbol = "BUSY"]`, "api: try later")
	r.Fails(`doc("api")//gene[symbol = "G1,G2"]`, "separates the values of a batch")
	t.Setenv("GENES_TOKEN", "wrong-t0ken")
	r.Fails(`doc("api")//gene[symbol = "G1"]`, "HTTP 403 Forbidden: no access for ***")
}

func TestFaultsInACatalogEntry(t *testing.T) {
	for keys, want := range map[string]string{
		`type: http, url: "ftp://127.0.0.1"`:                                   "starts with http://",
		`type: http, url: "http://{x}/a", inputs: {x: {}}`:                     "part of the host",
		`type: http, url: "http://127.0.0.1:1/{id}"`:                           "{id} is no input",
		`type: http, url: "http://127.0.0.1:1", inputs: {id: {}}`:              "used nowhere",
		`type: http, url: "http://127.0.0.1:1/{id}", inputs: {id: {batch: 9}}`: "needs a path",
		`type: http, url: "http://127.0.0.1:1/{page}"`:                         "goes together with first or token",
		`type: http, url: "http://127.0.0.1:1", records: "//a garbage"`:        "records: ",
		`type: http, url: "http://127.0.0.1:1", format: yaml`:                  "none of fasta",
		`type: http, url: "http://127.0.0.1:1", method: DELETE`:                "only read",
		`type: uniprot, url: "http://127.0.0.1:1", rate: 0`:                    "rate must be more than 0",
		`type: entrez, url: "http://127.0.0.1:1", db: pmc, root: a`:            "root and id go together",
	} {
		r := rig.New(t)
		r.Sources["api"] = keys
		r.Fails("1", "xylem.yaml:", `source "api"`, want)
	}
}
