package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"unicode"

	"github.com/xylem-mediator/xylem/internal/calls"
	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/remote"
	"github.com/xylem-mediator/xylem/sources"
)

// checkURL keeps inputs out of the host, so that no query can choose where the source's keys are sent.
func (h *httpService) checkURL(entry *sources.Entry) error {
	scheme, rest, _ := strings.Cut(h.URL, "://")
	host := rest[:strings.IndexAny(rest+"/", "/?")]
	if strings.Contains(host, "{") {
		return entry.Errorf("url", "an input cannot be part of the host")
	}
	for _, match := range regexp.MustCompile(`\{([\pL_][\w.-]*)\}`).FindAllStringSubmatch(rest, -1) {
		if _, declared := h.Inputs[match[1]]; !declared && match[1] != pageName {
			return entry.Errorf("url", "%s is no input", match[0]).WithHint("declare it, as in inputs: {" + match[1] + ": {}}")
		}
	}
	_, err := remote.BaseURL(entry, "url", scheme+"://"+host)
	return err
}

// request fills the templates. Each value is escaped for the place where it stands.
func (h *httpService) request(batch calls.Batch) (*remote.Request, error) {
	request := &remote.Request{Method: h.Method, Header: http.Header{}}
	var err error
	for name, template := range h.Headers {
		value, err := calls.Fill(template, batch, h.spelling(inHeader))
		if err != nil {
			return nil, err
		}
		request.Header.Set(name, value)
	}
	if request.URL, err = calls.Fill(strings.ReplaceAll(h.URL, " ", "%20"), batch, h.spelling(inURL)); err != nil || h.Body == "" {
		return request, err
	}
	if request.Header.Get("Content-Type") == "" {
		request.Header.Set("Content-Type", h.bodyType())
	}
	spell := h.spelling(func(_, value string) (string, error) { return value, nil })
	switch kind := request.Header.Get("Content-Type"); {
	case strings.Contains(kind, "json"):
		spell = h.inJSON
	case strings.Contains(kind, "xml"):
		spell = h.spelling(func(_, value string) (string, error) { return html.EscapeString(value), nil })
	case strings.Contains(kind, "x-www-form-urlencoded"):
		spell = h.spelling(func(_, value string) (string, error) { return url.QueryEscape(value), nil })
	}
	request.Body, err = calls.Fill(h.Body, batch, spell)
	return request, err
}

func (h *httpService) bodyType() string {
	switch body := strings.TrimSpace(h.Body); {
	case regexp.MustCompile(`^(\{\s*"|\[)`).MatchString(body):
		return "application/json"
	case strings.HasPrefix(body, "<"):
		return "application/xml"
	case regexp.MustCompile(`^[\w.\[\]-]+=`).MatchString(body):
		return "application/x-www-form-urlencoded"
	}
	return "text/plain; charset=utf-8"
}

// spelling escapes each value of an input, and joins those of a batch.
func (h *httpService) spelling(escape func(before, value string) (string, error)) func(before, name string, values []string) (string, error) {
	return func(before, name string, values []string) (string, error) {
		separator := h.described.Separator(name, ",")
		spelled := make([]string, len(values))
		for i, value := range values {
			if h.Inputs[name].Batch > 1 && separator != "" && strings.Contains(value, separator) {
				return "", fmt.Errorf("the input %s cannot be %q: %q separates the values of a batch", name, value, separator)
			}
			var err error
			if spelled[i], err = escape(before, value); err != nil {
				return "", fmt.Errorf("the input %s cannot be %q: %w", name, value, err)
			}
		}
		if strings.Trim(separator, ",;+|") != "" && !strings.Contains(separator, "=") {
			separator, _ = escape(before, separator)
		}
		return strings.Join(spelled, separator), nil
	}
}

func inURL(before, value string) (string, error) {
	switch {
	case strings.Contains(before, "?"):
		return url.QueryEscape(value), nil
	case lookup.IsPending(value):
		return value, nil
	case strings.Trim(value, ".") == "" && strings.HasSuffix(before, "/"):
		return "", errors.New("in a URL's path it would name another place")
	}
	return url.PathEscape(value), nil
}

func inHeader(_, value string) (string, error) {
	if strings.ContainsFunc(value, unicode.IsControl) {
		return "", errors.New("a header cannot hold a control character")
	}
	return value, nil
}

// inJSON writes text between quotes as it is. Elsewhere a value becomes a number if it is one, else a string, and a
// batch becomes an array of strings.
func (h *httpService) inJSON(before, name string, values []string) (string, error) {
	quotes := strings.Count(strings.NewReplacer(`\\`, "", `\"`, "").Replace(before), `"`)
	switch value := values[0]; {
	case quotes%2 == 1:
		return h.spelling(func(_, value string) (string, error) { return jsonText(value), nil })(before, name, values)
	case h.Inputs[name].Batch > 1:
		array, err := json.Marshal(values)
		return string(array), err
	case value != "" && strings.Trim(value, "0123456789.-") == "" && json.Valid([]byte(value)):
		return value, nil
	}
	return `"` + jsonText(values[0]) + `"`, nil
}
