// Package standin is a local server that stands in for Entrez, RCSB, UniProt and NCBI's BLAST, for tests and the demo.
//
// It follows what the services document and what recorded replies show, and keeps their limits: whole-word matching,
// PubMed's cap, the rate, paging. Error replies of which there is no recording are synthetic.
package standin

import (
	"bytes"
	"io"
	"maps"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// Server serves all four services under one address. Fill it before its first request.
type Server struct {
	// URL is the value of "url" for RCSB, UniProt and BLAST; Entrez is at URL + "/entrez/eutils".
	URL string
	// Paced answers 429 beyond Entrez's rate: 3 requests a second, or 10 with a key.
	Paced bool
	// UniProtSpace is the namespace in which entries are sent.
	UniProtSpace string
	// Blast gives the report for a submission's fields.
	Blast func(fields url.Values) ([]byte, error)
	// Polls is how often a job is still waiting, and JobEnd is its status after that.
	Polls  int
	JobEnd string

	server *http.Server
	mutex  sync.Mutex
	// databases has the records of each Entrez database, and of "pdb" and "uniprot".
	databases map[string]*database
	links     map[[2]string][]string
	jobs      map[string]*job
	faults    []*Fault
	requests  []Request
	arrivals  []time.Time
}

// Request is a request that the server got.
type Request struct {
	Method, Path string
	// Fields has those of the URL and of a form.
	Fields url.Values
	Body   string
	Status int
}

// Start listens on a free port of the loopback address.
func Start() (*Server, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	s := &Server{
		URL: "http://" + listener.Addr().String(), UniProtSpace: uniProtSpace, JobEnd: "READY",
		databases: map[string]*database{}, links: map[[2]string][]string{}, jobs: map[string]*job{},
	}
	s.server = &http.Server{Handler: s, ReadHeaderTimeout: time.Minute}
	go func() { _ = s.server.Serve(listener) }() // it ends with Close
	return s, nil
}

// Close stops the server.
func (s *Server) Close() error { return s.server.Close() }

// Requests returns the requests so far whose path holds a text.
func (s *Server) Requests(path string) []Request {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.DeleteFunc(slices.Clone(s.requests), func(r Request) bool { return !strings.Contains(r.Path, path) })
}

// Reply is an answer before it is sent.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
	// Cut ends the connection after half of the body.
	Cut bool
}

func replyOf(status int, mediaType, body string) Reply {
	return Reply{Status: status, Header: http.Header{"Content-Type": {mediaType}}, Body: []byte(body)}
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	const longestURL = 4096
	body, _ := io.ReadAll(r.Body) // a request that breaks off is answered as it stands
	r.Body = io.NopCloser(bytes.NewReader(body))
	reply := replyOf(http.StatusRequestURITooLong, "text/plain", "Request-URI Too Long")
	if err := r.ParseForm(); err != nil {
		reply = replyOf(http.StatusBadRequest, "text/plain", err.Error())
	} else if len(r.RequestURI) <= longestURL {
		reply = s.answer(Request{Method: r.Method, Path: r.URL.Path, Fields: r.Form, Body: string(body)})
	}
	maps.Copy(w.Header(), reply.Header)
	if reply.Cut {
		w.Header().Set("Content-Length", strconv.Itoa(len(reply.Body)))
		reply.Body = reply.Body[:len(reply.Body)/2]
	}
	w.WriteHeader(reply.Status)
	_, _ = w.Write(reply.Body) // the client may have gone
}

func (s *Server) answer(r Request) (reply Reply) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	switch {
	case strings.HasPrefix(r.Path, "/entrez/eutils/"):
		reply = s.entrez(r)
	case r.Path == "/rcsbsearch/v2/query":
		reply = s.rcsbSearch(r)
	case strings.HasPrefix(r.Path, "/download/"):
		reply = s.download(r)
	case strings.HasPrefix(r.Path, "/uniprotkb/"):
		reply = s.uniProt(r)
	case r.Path == "/Blast.cgi":
		reply = s.blast(r)
	default:
		reply = replyOf(http.StatusNotFound, "text/plain", "Not Found")
	}
	for _, fault := range s.faults {
		reply = fault.apply(r, reply)
	}
	r.Status = reply.Status
	s.requests = append(s.requests, r)
	return reply
}
