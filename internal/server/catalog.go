package server

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/suggest"
)

func (s *Server) listSources(c *call) error {
	listing, err := s.mediator.List(c.ctx)
	if err != nil {
		return err
	}
	return c.reply(map[string]any{"sources": listing.Sources})
}

func (s *Server) listViews(c *call) error {
	views, err := s.mediator.ListViews()
	if err != nil {
		return err
	}
	return c.reply(map[string]any{"views": views, "writable": s.config.Writable})
}

// orNotFound gives the status 404 to the error for a name that the catalog lacks.
func orNotFound(err error) error {
	if fault := xylem.AsError(err); fault.Code == "FODC0002" && fault.File == "" {
		return withStatus(http.StatusNotFound, err)
	}
	return err
}

// runView takes each parameter but format and indent for a variable. A variable of those names is written $format.
func (s *Server) runView(c *call) error {
	parameters, err := url.ParseQuery(c.request.URL.RawQuery)
	if err != nil {
		return refuse(http.StatusBadRequest, "the URL's parameters cannot be read: "+err.Error(), "")
	}
	indent, err := choice("indent", parameters.Get("indent"), "false", "true")
	if err != nil {
		return err
	}
	request := queryRequest{Format: parameters.Get("format"), Indent: indent == "true", Vars: map[string]any{}}
	for name, values := range parameters {
		if name != "format" && name != "indent" {
			request.Vars[strings.TrimPrefix(name, "$")] = values
		}
	}
	j, err := s.newJob(c, request)
	if err != nil {
		return err
	}
	if j.query, err = s.mediator.PrepareView(c.request.PathValue("view")); err != nil {
		return orNotFound(err)
	}
	if err := j.checkVariables(c, slices.Sorted(maps.Keys(request.Vars))); err != nil {
		return err
	}
	return j.stream(c)
}

// checkVariables refuses a misspelt parameter, which would otherwise leave a default in force.
func (j *job) checkVariables(c *call, given []string) error {
	unknown, known := undeclared(given, j.query.Variables())
	if unknown == "" {
		return nil
	}
	// It may belong to a view that this one uses.
	quiet := j.options
	quiet.Warn = nil
	if plan, err := j.query.Explain(c.ctx, quiet); err == nil {
		unknown, known = undeclared(given, plan.Variables)
	}
	if unknown == "" {
		return nil
	}
	return refuse(http.StatusBadRequest, fmt.Sprintf("the view has no variable $%s", unknown), suggest.Hint(unknown, append(known, "format", "indent")))
}

func undeclared(given []string, variables []xylem.Variable) (first string, known []string) {
	for _, variable := range variables {
		known = append(known, variable.Name)
	}
	if at := slices.IndexFunc(given, func(name string) bool { return !slices.Contains(known, name) }); at >= 0 {
		return given[at], known
	}
	return "", known
}

func (s *Server) viewText(c *call) error {
	text, err := s.mediator.ViewText(c.request.PathValue("view"))
	if err != nil {
		return orNotFound(err)
	}
	return c.send(contentType("text"), []byte(text))
}

func (s *Server) saveView(c *call) error {
	if !s.config.Writable {
		return refuse(http.StatusForbidden, "this server does not save views", "start it with --allow-write")
	}
	var request struct {
		Query   string `json:"query"`
		Replace bool   `json:"replace"`
	}
	if err := c.decode(&request); err != nil {
		return err
	}
	name := c.request.PathValue("view")
	switch err := s.mediator.SaveView(c.ctx, name, request.Query, request.Replace); {
	case errors.Is(err, fs.ErrExist):
		return withStatus(http.StatusConflict, err)
	case err != nil:
		return withStatus(http.StatusBadRequest, err)
	}
	return c.reply(map[string]any{"name": name})
}

func (s *Server) viewSchema(c *call) error {
	name := c.request.PathValue("view")
	if _, err := s.mediator.ViewText(name); err != nil {
		return orNotFound(err)
	}
	return s.schema(c, name)
}

func (s *Server) documentSchema(c *call) error {
	return s.schema(c, c.request.PathValue("source")+"/"+c.request.PathValue("document"))
}

func (s *Server) schema(c *call, name string) error {
	format, err := choice("format", c.request.URL.Query().Get("format"), "json", "xsd", "dtd", "tree")
	if err != nil {
		return err
	}
	shape, err := s.mediator.Shape(c.ctx, []string{name}, xylem.ShapeOptions{Options: xylem.Options{Warn: c.warn}})
	if err != nil {
		return orNotFound(err)
	}
	var text string
	var warnings []*xylem.Error
	kind := "text"
	switch format {
	case "json":
		return c.reply(map[string]any{"roots": append([]*xylem.ShapeNode{}, shape.Tree()...), "warnings": c.takeWarnings()})
	case "tree":
		text = shape.String()
	case "dtd":
		text, warnings = shape.DTD()
	default:
		kind = "xml"
		if text, warnings, err = shape.SingleXSD(); err != nil {
			return err
		}
	}
	for _, warning := range warnings {
		c.warn(warning)
	}
	c.addWarnings(warningHeader)
	return c.send(contentType(kind), []byte(text))
}
