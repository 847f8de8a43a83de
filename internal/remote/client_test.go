package remote

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/sources"
	"github.com/xylem-mediator/xylem/wrappers"
)

const key = "k3y-0f-the-user"

// fixture is a client of a server that gives the nth request to the nth handler, and all later ones to the last.
type fixture struct {
	*Client
	run      *wrappers.Run
	url      string
	requests atomic.Int64
	warnings []string
}

func serve(t *testing.T, change func(*Options), handlers ...http.HandlerFunc) *fixture {
	t.Helper()
	f := &fixture{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handlers[min(int(f.requests.Add(1)), len(handlers))-1](w, r)
	}))
	t.Cleanup(server.Close)
	options := Defaults(1e6)
	options.RetryWait, options.MaxWait, options.Retries = time.Millisecond, 5*time.Millisecond, 2
	if change != nil {
		change(&options)
	}
	var err error
	if f.Client, err = New(sources.NewEntry("Service", "http", "", map[string]string{"api_key": key}), options); err != nil {
		t.Fatal(err)
	}
	f.url = server.URL
	f.run = &wrappers.Run{Limits: limits.Default(), Warn: func(message string) { f.warnings = append(f.warnings, message) }}
	return f
}

func answer(status int, body string, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for pair := range slices.Chunk(header, 2) {
			w.Header().Set(pair[0], pair[1])
		}
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

func (f *fixture) do(ctx context.Context, request *Request) (body string, err error) {
	request.Read = func(reply *Reply) error {
		if body = string(reply.Body); !reply.OK() {
			return reply.Refusal()
		} else if strings.HasPrefix(body, "ERROR") {
			return Passing(errors.New(body))
		}
		return nil
	}
	err = f.Do(ctx, f.run, request)
	return body, err
}

func (f *fixture) get(ctx context.Context) (string, error) {
	return f.do(ctx, &Request{Method: http.MethodGet, URL: f.url + "/path?api_key=" + key})
}

func TestFaultsThatPassAreRetried(t *testing.T) {
	for name, fault := range map[string]http.HandlerFunc{
		"429": answer(429, ""), "503": answer(503, ""), "an error inside 200": answer(200, "ERROR: busy"),
		"a cut body":        answer(200, "half", "Content-Length", "100"),
		"an hour to wait":   answer(429, "", "Retry-After", "3600"),
		"a date to wait to": answer(503, "", "Retry-After", time.Now().Add(time.Hour).UTC().Format(http.TimeFormat)),
	} {
		f := serve(t, nil, fault, fault, answer(200, "whole"))
		if body, err := f.get(t.Context()); body != "whole" || err != nil || f.run.Statements.Load() != 3 {
			t.Errorf("%s: got %q, %v after %d requests", name, body, err, f.run.Statements.Load())
		}
	}
}

func TestErrorsQuoteTheServerAndHideTheKey(t *testing.T) {
	for _, c := range []struct {
		handler  http.HandlerFunc
		want     string
		requests int64
	}{
		{answer(502, "<html><script>x()</script><h1>Down for\n repairs</h1></html>"), "Service: HTTP 502 Bad Gateway: Down for repairs (GET", 3},
		{answer(429, `{"error":"API rate limit exceeded","api-key":"192.0.2.1"}`), "Requests: API rate limit exceeded (GET", 3},
		{answer(400, "bad key "+key+"\x1b[2J"), "HTTP 400 Bad Request: bad key *** [2J (GET", 1},
		{answer(200, "ERROR: backend"), "ERROR: backend (GET", 3},
		{func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, "/path, tried 3 times)", 3},
		{answer(302, "", "Location", "/path"), "the redirects do not end", 10},
	} {
		f := serve(t, nil, c.handler)
		_, err := f.get(t.Context())
		if err == nil || !strings.Contains(err.Error(), c.want) || f.requests.Load() != c.requests {
			t.Errorf("got %v after %d requests, want %q after %d", err, f.requests.Load(), c.want, c.requests)
		}
		for ; err != nil; err = errors.Unwrap(err) {
			if strings.Contains(err.Error(), key) {
				t.Errorf("the key is in %q", err)
			}
		}
	}
}

func TestKeyDoesNotFollowRedirectToAnotherHost(t *testing.T) {
	other := serve(t, nil, answer(200, "elsewhere"))
	f := serve(t, nil, answer(307, "", "Location", other.url))
	if _, err := f.get(t.Context()); err == nil || other.requests.Load() > 0 {
		t.Errorf("got %v, and the other host got %d requests", err, other.requests.Load())
	}
}

func TestSubmissionIsNotBlindlyResent(t *testing.T) {
	for status, want := range map[int]int64{500: 1, 429: 2} {
		f := serve(t, nil, answer(status, ""), answer(200, "accepted"))
		request := Form(f.url, url.Values{"CMD": {"Put"}})
		request.Once = true
		if _, err := f.do(t.Context(), request); f.requests.Load() != want {
			t.Errorf("after %d: %d requests (%v), want %d", status, f.requests.Load(), err, want)
		}
	}
}

func TestOneLimiterForEachHostCountsRetries(t *testing.T) {
	const rate, workers = 100, 6
	var mutex sync.Mutex
	failed := map[string]bool{}
	f := serve(t, func(o *Options) { o.Rate = rate }, func(w http.ResponseWriter, r *http.Request) {
		mutex.Lock()
		defer mutex.Unlock()
		if !failed[r.URL.Path] {
			failed[r.URL.Path] = true
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	})
	start := time.Now()
	var group sync.WaitGroup
	for i := range workers {
		own := &fixture{Client: &Client{options: f.options}, run: f.run}
		group.Go(func() {
			if _, err := own.do(t.Context(), &Request{Method: http.MethodGet, URL: fmt.Sprint(f.url, "/", i)}); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if least := (2*workers - 1) * time.Second / rate; time.Since(start) < least || f.requests.Load() != 2*workers {
		t.Errorf("%d requests left within %v, which allows them only in %v", f.requests.Load(), time.Since(start), least)
	}
}

func TestWaitsCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	f := serve(t, func(o *Options) { o.MaxWait = time.Hour }, answer(503, "", "Retry-After", "3600"))
	stop := errors.New("stopped")
	f.run.Warn = func(string) { cancel(stop) }
	if _, err := f.get(ctx); !errors.Is(err, stop) {
		t.Errorf("got %v", err)
	}
}

func TestSilentServerTimesOut(t *testing.T) {
	f := serve(t, func(o *Options) { o.Timeout = 20 * time.Millisecond }, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	if _, err := f.get(t.Context()); err == nil || !strings.Contains(err.Error(), "no answer for 20ms") {
		t.Errorf("got %v", err)
	}
}

func TestReplySizeIsCapped(t *testing.T) {
	for _, size := range []int{101, 100_000} { // with a stated length, and in chunks
		f := serve(t, nil, answer(200, strings.Repeat("x", size)))
		f.run.Limits.ReplyBytes = 100
		_, err := f.get(t.Context())
		if exceeded, ok := errors.AsType[*limits.Exceeded](err); !ok || exceeded.Setting != "reply-bytes" || f.requests.Load() != 1 {
			t.Errorf("got %v after %d requests", err, f.requests.Load())
		}
	}
}

func cached(t *testing.T, handlers ...http.HandlerFunc) (f *fixture, files func() []string) {
	dir := t.TempDir()
	return serve(t, func(o *Options) { o.Cache = sources.Path(dir) }, handlers...), func() []string {
		paths, _ := filepath.Glob(filepath.Join(dir, "*"))
		return paths
	}
}

func TestCacheServesUntilItsLifetimeAndOfflineBeyond(t *testing.T) {
	f, files := cached(t, answer(200, "first"), answer(200, "second"), answer(200, "third"))
	expect := func(step, want string) {
		t.Helper()
		if got, err := f.get(t.Context()); got != want || err != nil {
			t.Errorf("%s: got %q, %v, want %q", step, got, err, want)
		}
	}
	f.run.Offline = true
	if _, err := f.get(t.Context()); !errors.Is(err, ErrOffline) || strings.Contains(err.Error(), key) || f.requests.Load() > 0 {
		t.Errorf("offline with an empty cache: %v", err)
	}
	f.run.Offline = false
	expect("sent", "first")
	expect("cached", "first")
	f.options.CacheFor, f.run.Offline = time.Nanosecond, true
	if expect("offline", "first"); len(f.warnings) != 1 {
		t.Errorf("the warnings are %q", f.warnings)
	}
	f.run.Offline = false
	expect("expired", "second")

	f.options.CacheFor = time.Hour
	content, err := os.ReadFile(files()[0])
	if err != nil || strings.Contains(string(content), key) {
		t.Fatalf("the cache holds %q, %v", content, err)
	}
	if err := os.WriteFile(files()[0], content[:len(content)-1], 0o600); err != nil {
		t.Fatal(err)
	}
	expect("damaged", "third")
	if err := os.WriteFile(files()[0], []byte(`{"version":2}`+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if expect("newer", "third"); !strings.Contains(f.warnings[len(f.warnings)-1], "newer xylem") {
		t.Errorf("the warnings are %q", f.warnings)
	}
}

func TestCacheHoldsNoErrorAndNoKey(t *testing.T) {
	for _, handler := range []http.HandlerFunc{
		answer(200, "ERROR: backend"), answer(404, "absent"), answer(200, "you sent "+key), answer(200, "", "Link", "</?k="+key+">"),
	} {
		f, files := cached(t, handler)
		if body, _ := f.get(t.Context()); len(files()) > 0 {
			t.Errorf("%q was cached", body)
		}
	}
}

func TestNextLink(t *testing.T) {
	for header, want := range map[string]string{
		`</s?fields=a,b&cursor=1>; rel="next"`:        "/s?fields=a,b&cursor=1",
		`</1>; rel="prev", </3>; rel=next`:            "/3",
		`</1>; rel="first", </2>; rel="last next"`:    "/2",
		`</1?rel=next>; rel="prev"; title="the next"`: "",
	} {
		if got := (&Reply{Header: http.Header{"Link": {header}}}).NextLink(); got != want {
			t.Errorf("%s: got %q, want %q", header, got, want)
		}
	}
}
