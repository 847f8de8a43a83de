package server

import (
	"context"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem"
)

func TestHostOriginAndToken(t *testing.T) {
	l := startLab(t, func(_ *xylem.Config, c *Config) { c.Token, c.Hosts = "sesame", []string{"lab.test"} })
	const token = "Authorization: Bearer sesame"
	for header, status := range map[string]int{
		"Host: localhost:8080": 200, "Host: LAB.test": 200, "Host: [::1]:80": 200, "Host: other.test": 403, "Host: localhost.other.test": 403,
		"Origin: " + l.url: 200, "Origin: http://other.test": 403, "Origin: null": 403, "Origin: http://127.0.0.1:1": 403,
		"Sec-Fetch-Site: same-origin": 200, "Sec-Fetch-Site: cross-site": 403,
		"Authorization: Bearer wrong": 401, "Authorization: ": 401,
	} {
		if a := l.ask("POST /v1/query", queryBody("1"), token, header); a.status != status {
			t.Errorf("%s: got %d, want %d", header, a.status, status)
		}
	}
	l.want(l.ask("GET /v1/views/PatientGel", ""), 401, "Bearer")
	l.want(l.ask("GET /v1/health", ""), 200, "ok")
	l.want(l.ask("PUT /v1/views/New", queryBody("<a/>"), token), 403, "--allow-write")
}

func TestOnlyLoopbackWithoutAToken(t *testing.T) {
	for ip, want := range map[string]bool{"": false, "0.0.0.0": false, "::": false, "127.0.0.1": true, "::1": true} {
		address := &net.TCPAddr{IP: net.ParseIP(ip)}
		if err := (Config{}).allows(address); (err == nil) != want {
			t.Errorf("%q: got %v", ip, err)
		}
		if err := (Config{Token: "sesame"}).allows(address); err != nil {
			t.Errorf("%q with a token: %v", ip, err)
		}
	}
}

func TestTLS(t *testing.T) {
	// httptest has a certificate for 127.0.0.1, and a client that trusts it.
	donor := httptest.NewTLSServer(nil)
	defer donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	both := filepath.Join(t.TempDir(), "both.pem")
	text := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	if err := errors.Join(err, os.WriteFile(both, text, 0o600)); err != nil {
		t.Fatal(err)
	}
	l := startLab(t, func(_ *xylem.Config, c *Config) { c.CertFile, c.KeyFile = both, both })
	response, err := donor.Client().Get(l.url + "/v1/views/PatientGel")
	l.check(err)
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK || response.TLS == nil {
		t.Errorf("got %s from %s", response.Status, l.url)
	}
}

func TestNoFileBesideTheCatalogIsReached(t *testing.T) {
	l := startLab(t, nil)
	l.write("private.xml", "<a>private words</a>")
	path := filepath.Join(l.dir, "private.xml")
	l.want(l.ask("POST /v1/query", queryBody(`doc("`+path+`")`)), 422, "only the catalog's")
	l.want(l.ask("POST /v1/query", `{"query": ".", "context": "`+path+`"}`), 422, "only the catalog's")
	l.want(l.ask("GET /v1/sources/%2E/private.xml/schema", ""), 404, "no source or view")
}

func TestLimitsRefuse(t *testing.T) {
	l := startLab(t, func(_ *xylem.Config, c *Config) { c.RequestBytes, c.QueryTime = 200, 50*time.Millisecond })
	l.want(l.ask("POST /v1/query", queryBody(strings.Repeat("1,", 200)+"1")), 413, `"limit":"max-request"`)
	l.want(l.ask("POST /v1/query", queryBody("count((1 to 10000000000)[. mod 7 = 9])")), 504, `"limit":"timeout"`)
	l = startLab(t, func(access *xylem.Config, _ *Config) { access.Limits = map[string]string{"memory-bytes": "1MB"} })
	l.want(l.ask("POST /v1/query", queryBody("count(reverse((1 to 100000000) ! string()))")), 422, `"limit":"memory-bytes"`)
}

// gate is a source whose calls wait until they are let through or cancelled.
type gate struct{ entered, open, cancelled chan struct{} }

func startGatedLab(t *testing.T, queries int) (*lab, gate) {
	g := gate{make(chan struct{}, 1), make(chan struct{}), make(chan struct{}, 1)}
	return startLab(t, func(access *xylem.Config, c *Config) {
		c.Queries = queries
		access.Wrappers = map[string]xylem.Wrapper{"gate": {Call: func(ctx context.Context, _ map[string][]string, w io.Writer) error {
			g.entered <- struct{}{}
			select {
			case <-g.open:
				_, err := io.WriteString(w, "<through/>")
				return err
			case <-ctx.Done():
				g.cancelled <- struct{}{}
				return ctx.Err()
			}
		}}}
	}), g
}

// askAtGate returns once the query waits at the gate. The channel gets its answer, or its error.
func (l *lab) askAtGate(ctx context.Context, g gate) <-chan string {
	done := make(chan string, 1)
	request := l.request(ctx, "POST /v1/query", queryBody(`doc("gate")/gate/call/output/*`))
	go func() {
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			done <- err.Error()
			return
		}
		defer response.Body.Close()
		text, _ := io.ReadAll(response.Body)
		done <- string(text)
	}()
	select {
	case <-g.entered:
	case early := <-done:
		l.t.Fatalf("the query did not reach the source: %s", early)
	}
	return done
}

func TestADisconnectCancelsAtTheSourceAndFreesTheSlot(t *testing.T) {
	l, g := startGatedLab(t, 1)
	ctx, disconnect := context.WithCancel(t.Context())
	defer disconnect()
	l.askAtGate(ctx, g)
	l.want(l.ask("POST /v1/query", queryBody("1")), 429, `"limit":"max-queries"`)
	l.want(l.ask("GET /v1/health", ""), 200, "ok")
	disconnect()
	select {
	case <-g.cancelled:
	case <-time.After(l.config.QueryTime / 2):
		t.Fatal("the source's call goes on")
	}
	l.slots <- struct{}{}
	<-l.slots
	l.want(l.ask("POST /v1/query", queryBody("1")), 200, "1")
}

func TestShutdownLetsRunningQueriesFinish(t *testing.T) {
	l, g := startGatedLab(t, 2)
	done := l.askAtGate(t.Context(), g)
	go l.stop()
	for {
		response, err := http.Get(l.url + "/v1/health")
		if err != nil {
			break
		}
		response.Body.Close()
		time.Sleep(10 * time.Millisecond)
	}
	close(g.open)
	if got := <-done; got != "<through/>\n" {
		t.Errorf("got %q", got)
	}
}
