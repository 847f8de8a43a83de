package server

import (
	"context"
	"encoding/json"
	"io"
	"mime"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/example"
)

// lab is a running server over the example.
type lab struct {
	*Server
	t        *testing.T
	dir, url string
	// stop shuts the server down, and waits for that.
	stop func()
}

// startLab lets adjust change the settings, and the files beside the catalog.
func startLab(t *testing.T, adjust func(*xylem.Config, *Config)) *lab {
	t.Helper()
	l := &lab{t: t, dir: t.TempDir()}
	if _, err := example.Write(t.Context(), l.dir); err != nil {
		t.Fatal(err)
	}
	access, config := xylem.Config{Catalog: filepath.Join(l.dir, example.Catalog), Confined: true, Offline: true}, DefaultConfig()
	if adjust != nil {
		adjust(&access, &config)
	}
	mediator, err := xylem.Open(access)
	l.check(err)
	l.Server = New(mediator, config)
	listener, url, err := l.Listen(t.Context(), "127.0.0.1:0")
	l.check(err)
	ctx, cancel := context.WithCancel(context.Background())
	served := make(chan error, 1)
	go func() { served <- l.Serve(ctx, listener) }()
	l.url, l.stop = url, sync.OnceFunc(func() {
		http.DefaultClient.CloseIdleConnections()
		cancel()
		if err := <-served; err != nil {
			t.Error(err)
		}
		_ = mediator.Close()
	})
	t.Cleanup(l.stop)
	return l
}

func (l *lab) check(err error) {
	l.t.Helper()
	if err != nil {
		l.t.Fatal(err)
	}
}

func (l *lab) write(name, text string) {
	l.t.Helper()
	l.check(os.WriteFile(filepath.Join(l.dir, name), []byte(text), 0o600))
}

// makeHistory gives PatientGel a version before and after each change.
func (l *lab) makeHistory(changes ...string) {
	l.t.Helper()
	watch, err := l.mediator.NewWatch(l.t.Context(), xylem.WatchConfig{Name: "PatientGel"})
	l.check(err)
	for _, change := range append([]string{"SELECT 1"}, changes...) {
		l.check(example.Exec(l.t.Context(), l.dir, change))
		_, err := watch.Once(l.t.Context())
		l.check(err)
	}
}

type answer struct {
	status int
	header http.Header
	body   string
	// route is the pattern that answered.
	route string
}

func (l *lab) request(ctx context.Context, line, body string, headers ...string) *http.Request {
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(ctx, method, l.url+path, strings.NewReader(body))
	l.check(err)
	for _, header := range headers {
		if name, value, _ := strings.Cut(header, ": "); name == "Host" {
			request.Host = value
		} else {
			request.Header.Set(name, value)
		}
	}
	return request
}

// ask sends a request such as "GET /v1/views", and holds the answer to openapi.yaml.
func (l *lab) ask(line, body string, headers ...string) answer {
	l.t.Helper()
	request := l.request(l.t.Context(), line, body, headers...)
	response, err := http.DefaultClient.Do(request)
	l.check(err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	l.check(err)
	a := answer{status: response.StatusCode, header: response.Header, body: string(text)}
	_, a.route = l.mux.Handler(request)
	if method, path, described := strings.Cut(a.route, " "); described {
		l.conforms(method, path, body, a)
	}
	return a
}

func (l *lab) want(a answer, status int, part string) {
	l.t.Helper()
	if a.status != status || !strings.Contains(a.body, part) {
		l.t.Errorf("%s: got %d %.400s, want %d with %s", a.route, a.status, a.body, status, part)
	}
}

var description = sync.OnceValues(func() (*openapi3.T, error) { return openapi3.NewLoader().LoadFromData(openAPI) })

func (l *lab) conforms(method, path, sent string, a answer) {
	l.t.Helper()
	api, err := description()
	l.check(err)
	operation := api.Paths.Value(path).GetOperation(method)
	response := operation.Responses.Status(a.status)
	if response == nil {
		response = operation.Responses.Default()
	} else if operation.RequestBody != nil {
		l.matches(a.route+": the request", operation.RequestBody.Value.Content.Get("application/json"), sent)
	}
	mediaType, _, _ := mime.ParseMediaType(a.header.Get("Content-Type"))
	l.matches(a.route+": the answer in "+mediaType, response.Value.Content[mediaType], a.body)
}

func (l *lab) matches(what string, media *openapi3.MediaType, text string) {
	l.t.Helper()
	if media == nil {
		l.t.Errorf("%s is not described", what)
	} else if media.Schema != nil {
		var value any
		l.check(json.Unmarshal([]byte(strings.TrimPrefix(text, "\uFEFF")), &value))
		if err := media.Schema.Value.VisitJSON(value); err != nil {
			l.t.Errorf("%s is not as described: %.300v", what, err)
		}
	}
}

func queryBody(text string) string {
	body, _ := json.Marshal(map[string]string{"query": text})
	return string(body)
}
