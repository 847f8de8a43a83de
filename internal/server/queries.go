package server

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/output"
)

// queryRequest is the body of the routes that take a query.
type queryRequest struct {
	Query      string         `json:"query"`
	Vars       map[string]any `json:"vars"`
	Format     string         `json:"format"`
	Indent     bool           `json:"indent"`
	Context    string         `json:"context"`
	NoPushdown bool           `json:"noPushdown"`
	Nesting    string         `json:"nesting"`
	Strict     bool           `json:"strict"`
}

// job is a query that is ready to run.
type job struct {
	query   *xylem.Query
	output  xylem.Output
	options xylem.Options
}

func (s *Server) newJob(c *call, request queryRequest) (*job, error) {
	format, err := choice("format", request.Format, output.Formats()...)
	if err != nil {
		return nil, err
	}
	nesting, err := choice("nesting", request.Nesting, string(xylem.Auto), string(xylem.Decorrelate), string(xylem.HostVariables))
	if err != nil {
		return nil, err
	}
	j := &job{output: xylem.Output{Format: xylem.Format(format)}, options: xylem.Options{
		Vars: map[string]any{}, Context: request.Context, Warn: c.warn,
		NoPushdown: request.NoPushdown, Nesting: xylem.Nesting(nesting), Strict: request.Strict,
	}}
	maps.Copy(j.options.Vars, s.config.Vars)
	maps.Copy(j.options.Vars, request.Vars)
	if request.Indent {
		j.output.Indent = xylem.IndentAlways
	}
	return j, nil
}

// readJob prepares the query in the body. It refuses any parameter of the URL but those named, which would be ignored.
func (s *Server) readJob(c *call, parameters ...string) (*job, error) {
	for name := range c.request.URL.Query() {
		if !slices.Contains(parameters, name) {
			return nil, refuse(http.StatusBadRequest, fmt.Sprintf("this route takes no parameter %q in the URL", name),
				`settings go into the body, as in {"query": "1", "format": "csv", "vars": {"id": "P02"}}`)
		}
	}
	var request queryRequest
	if err := c.decode(&request); err != nil {
		return nil, err
	}
	if strings.TrimSpace(request.Query) == "" {
		return nil, refuse(http.StatusBadRequest, `the member "query" is missing or empty`, "")
	}
	j, err := s.newJob(c, request)
	if err != nil {
		return nil, err
	}
	if j.query, err = s.mediator.Prepare(request.Query, slices.Sorted(maps.Keys(j.options.Vars))...); err != nil {
		return nil, withStatus(http.StatusBadRequest, err)
	}
	return j, nil
}

func (j *job) stream(c *call) error {
	return c.stream(string(j.output.Format), func(w io.Writer) error {
		_, err := j.query.Write(c.ctx, w, j.output, j.options)
		return err
	})
}

func (s *Server) query(c *call) error {
	j, err := s.readJob(c)
	if err != nil {
		return err
	}
	return j.stream(c)
}

func (s *Server) explain(c *call) error {
	j, err := s.readJob(c)
	if err != nil {
		return err
	}
	plan, err := j.query.Explain(c.ctx, j.options)
	if err != nil {
		return err
	}
	return c.reply(map[string]any{"plan": plan, "warnings": c.takeWarnings()})
}
