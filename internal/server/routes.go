package server

import (
	"embed"
	"io/fs"
	"net/http"
	"slices"
	"strings"
)

//go:embed openapi.yaml
var openAPI []byte

//go:embed workbench/static
var workbench embed.FS

// route is one operation of openapi.yaml.
type route struct {
	method, path string
	handle       func(*call) error
	// public routes show no data, so they need no token and take no slot.
	public bool
}

func (s *Server) routes() []route {
	const get, post, put = http.MethodGet, http.MethodPost, http.MethodPut
	return []route{
		{method: get, path: "/v1/health", handle: s.health, public: true},
		{method: get, path: "/v1/openapi.yaml", handle: describeAPI, public: true},
		{method: post, path: "/v1/query", handle: s.query},
		{method: post, path: "/v1/preview", handle: s.preview},
		{method: post, path: "/v1/explain", handle: s.explain},
		{method: get, path: "/v1/sources", handle: s.listSources},
		{method: get, path: "/v1/sources/{source}/{document}/schema", handle: s.documentSchema},
		{method: get, path: "/v1/views", handle: s.listViews},
		{method: get, path: "/v1/views/{view}", handle: s.runView},
		{method: put, path: "/v1/views/{view}", handle: s.saveView},
		{method: get, path: "/v1/views/{view}/text", handle: s.viewText},
		{method: get, path: "/v1/views/{view}/schema", handle: s.viewSchema},
		{method: get, path: "/v1/watches", handle: s.listWatches},
		{method: get, path: "/v1/watches/{watch}/versions", handle: s.withHistory(listVersions)},
		{method: get, path: "/v1/watches/{watch}/versions/{version}", handle: s.withHistory(showVersion)},
		{method: get, path: "/v1/watches/{watch}/changes", handle: s.withHistory(showChanges)},
	}
}

func (s *Server) addRoutes() {
	methods := map[string][]string{}
	for _, r := range s.routes() {
		s.mux.Handle(r.method+" "+r.path, s.handler(r))
		methods[r.path] = append(methods[r.path], r.method)
	}
	for path, allowed := range methods {
		s.mux.Handle(path, s.handler(route{public: true, handle: func(c *call) error {
			c.Header().Set("Allow", strings.Join(allowed, ", "))
			return refuse(http.StatusMethodNotAllowed, "this route takes "+strings.Join(allowed, " or "), "")
		}}))
	}
	s.mux.Handle("/", s.handler(route{public: true, handle: serveWorkbench}))
}

// ServeHTTP answers one request.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.mux.ServeHTTP(w, r) }

func (s *Server) health(c *call) error {
	return c.reply(map[string]any{"status": "ok", "version": s.config.Version})
}

func describeAPI(c *call) error { return c.send("application/yaml", openAPI) }

func serveWorkbench(c *call) error {
	name := "workbench/static/" + strings.TrimPrefix(c.request.URL.Path, "/")
	if c.request.URL.Path == "/" {
		name += "index.html"
	}
	if info, err := fs.Stat(workbench, name); err != nil || info.IsDir() ||
		!slices.Contains([]string{http.MethodGet, http.MethodHead}, c.request.Method) {
		return refuse(http.StatusNotFound, "there is no such route", "/v1/openapi.yaml lists them")
	}
	// The editor writes its style sheet into the page, with the images of its error marks.
	c.Header().Set("Content-Security-Policy",
		"default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
	http.ServeFileFS(c, c.request, workbench, name)
	return nil
}
