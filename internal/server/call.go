package server

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem"
)

// statusClientGone is only logged: no client is left to get it.
const statusClientGone = 499

// call is one request and its response.
type call struct {
	http.ResponseWriter
	request *http.Request
	// ctx ends when the client goes away, or the time is up.
	ctx  context.Context
	body []byte

	// status is 0 until the response has begun.
	status  int
	written int64

	// warning guards warnings, which any of a run's goroutines may add to.
	warning  sync.Mutex
	warnings []*xylem.Error
}

func (c *call) WriteHeader(status int) {
	if c.status == 0 {
		c.status = status
		c.ResponseWriter.WriteHeader(status)
	}
}

func (c *call) Write(p []byte) (int, error) {
	c.WriteHeader(http.StatusOK)
	n, err := c.ResponseWriter.Write(p)
	c.written += int64(n)
	return n, err
}

// Unwrap serves http.ResponseController.
func (c *call) Unwrap() http.ResponseWriter { return c.ResponseWriter }

func (c *call) warn(warning *xylem.Error) {
	c.warning.Lock()
	defer c.warning.Unlock()
	c.warnings = append(c.warnings, warning)
}

// takeWarnings never returns nil, so that they are a list in JSON.
func (c *call) takeWarnings() []*xylem.Error {
	c.warning.Lock()
	defer c.warning.Unlock()
	taken := append([]*xylem.Error{}, c.warnings...)
	c.warnings = nil
	return taken
}

func (c *call) send(contentType string, content []byte) error {
	c.Header().Set("Content-Type", contentType)
	c.Header().Set("Content-Length", strconv.Itoa(len(content)))
	_, err := c.Write(content)
	return err
}

func (c *call) reply(value any) error { return c.replyWith(http.StatusOK, value) }

func (c *call) replyWith(status int, value any) error {
	c.Header().Set("Content-Type", "application/json")
	c.WriteHeader(status)
	return json.NewEncoder(c).Encode(value)
}

// decode reads the body, which must be one JSON object without unknown members.
func (c *call) decode(into any) error {
	// encoding/json would put U+FFFD for such bytes, and so change the query.
	if c.body = bytes.TrimPrefix(c.body, []byte("\uFEFF")); !utf8.Valid(c.body) {
		return refuse(http.StatusBadRequest, "the body is not valid UTF-8", `encode it as UTF-8, or write other characters as \u00fc`)
	}
	decoder := json.NewDecoder(bytes.NewReader(c.body))
	decoder.DisallowUnknownFields()
	decoder.UseNumber()
	err := decoder.Decode(into)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		err = fmt.Errorf("%s cannot be a JSON %s", cmp.Or(mismatch.Field, "the body"), mismatch.Value)
	} else if err == nil && len(bytes.TrimSpace(c.body[decoder.InputOffset():])) > 0 {
		err = errors.New("there is text after the object")
	}
	if err != nil {
		return refuse(http.StatusBadRequest, "the body is not the JSON that this route takes: "+strings.TrimPrefix(err.Error(), "json: "),
			`send an object such as {"query": "1 + 1"}`)
	}
	return nil
}

// choice checks a setting against its values, of which the first is the default.
func choice(name, value string, values ...string) (string, error) {
	if value != "" && !slices.Contains(values, value) {
		return "", refuse(http.StatusBadRequest, fmt.Sprintf("the %s %q is none of %s", name, value, strings.Join(values, ", ")), "")
	}
	return cmp.Or(value, values[0]), nil
}

// failure is an error with the status that it is sent under.
type failure struct {
	status int
	detail xylem.Error
}

func (f *failure) Error() string { return f.detail.Error() }

func refuse(status int, message, hint string) *failure {
	return &failure{status, xylem.Error{Message: message, Hint: hint}}
}

func withStatus(status int, err error) *failure { return &failure{status, *xylem.AsError(err)} }

func exceeded(status int, limit, message string) *failure {
	return &failure{status, xylem.Error{Message: message, Limit: limit, Hint: "the server's --" + limit + " sets this"}}
}

// classify gives any error a status and a code. One that no handler has judged is a query that cannot be answered.
func (c *call) classify(err error) failure {
	f, ok := errors.AsType[*failure](err)
	if c.request.Context().Err() != nil {
		f = withStatus(statusClientGone, err)
		if cause := context.Cause(c.request.Context()); !errors.Is(cause, context.Canceled) {
			f = withStatus(http.StatusServiceUnavailable, cause)
		}
	} else if !ok {
		f = withStatus(http.StatusUnprocessableEntity, err)
	}
	judged := *f
	if judged.detail.Code == "" {
		judged.detail.Code = strings.ReplaceAll(strings.ToLower(cmp.Or(http.StatusText(judged.status), "client gone")), " ", "-")
	}
	return judged
}

// handler wraps a route with what all share: the guards, the form of errors, and the log.
func (s *Server) handler(r route) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		began := time.Now()
		c := &call{ResponseWriter: w, request: request, ctx: request.Context()}
		// A result is data: a browser that opens one runs nothing in it.
		c.Header().Set("Content-Security-Policy", "sandbox; default-src 'none'; style-src 'unsafe-inline'")
		c.Header().Set("X-Content-Type-Options", "nosniff")
		c.Header().Set("Cache-Control", "no-store")
		err := s.guarded(c, r)
		if err == nil {
			s.log(c, began)
			return
		}
		f := c.classify(err)
		if c.status == 0 {
			_ = c.replyWith(f.status, map[string]any{"error": &f.detail})
			s.log(c, began, "error", f.detail.Code, "message", f.detail.Message)
			return
		}
		s.log(c, began, "error", f.detail.Code, "message", f.detail.Message, "aborted", true)
		c.abort(&f.detail)
	})
}

// log leaves out the URL's parameters, which hold users' values.
func (s *Server) log(c *call, began time.Time, more ...any) {
	s.config.Log.Info("request", append([]any{
		"method", c.request.Method, "path", c.request.URL.Path, "status", c.status, "bytes", c.written,
		"ms", float64(time.Since(began).Microseconds()) / 1000, "client", c.request.RemoteAddr,
	}, more...)...)
}
