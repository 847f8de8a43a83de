// Package remote is the one way to a web service. It paces requests for each host, retries faults that pass, bounds
// waits and replies, keeps keys out of messages, and can answer from a cache on disk.
package remote

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/hashicorp/go-retryablehttp"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/sources"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Options are the catalog keys that every web source has.
type Options struct {
	// Rate is the most requests a second, retries included.
	Rate    float64 `yaml:"rate"`
	Retries int     `yaml:"retries"`
	// RetryWait is the first wait, which doubles up to MaxWait. MaxWait also caps what a server asks for.
	RetryWait time.Duration `yaml:"retry_wait"`
	MaxWait   time.Duration `yaml:"max_wait"`
	// Timeout is how long a server may stay silent.
	Timeout  time.Duration `yaml:"timeout"`
	Cache    sources.Path  `yaml:"cache"`
	CacheFor time.Duration `yaml:"cache_for"`
}

// Defaults returns the options of a service that allows so many requests a second.
func Defaults(rate float64) Options {
	return Options{
		Rate: rate, Retries: 4, RetryWait: 500 * time.Millisecond, MaxWait: 30 * time.Second,
		Timeout: 2 * time.Minute, CacheFor: 24 * time.Hour,
	}
}

// Client sends the requests of one source. It is safe for concurrent use.
type Client struct {
	source  string
	options Options
	secrets []string
}

// New checks the options that were read from entry, and returns the entry's client.
func New(entry *sources.Entry, options Options) (*Client, error) {
	for _, key := range []struct {
		name  string
		valid bool
	}{
		{"rate", options.Rate > 0}, {"retry_wait", options.RetryWait > 0}, {"max_wait", options.MaxWait > 0},
		{"timeout", options.Timeout > 0}, {"cache_for", options.CacheFor > 0},
	} {
		if !key.valid {
			return nil, entry.Errorf(key.name, "%s must be more than 0", key.name)
		}
	}
	if options.Retries < 0 {
		return nil, entry.Errorf("retries", "retries cannot be negative")
	}
	return &Client{source: entry.Name, options: options, secrets: entry.Secrets()}, nil
}

// BaseURL checks the value of an entry's key, and returns it without a final slash.
func BaseURL(entry *sources.Entry, key, value string) (string, error) {
	parsed, err := url.Parse(value)
	if err != nil || parsed.Host == "" || (parsed.Scheme != "http" && parsed.Scheme != "https") {
		return "", entry.Errorf(key, "%s must be a URL that starts with http:// or https://", key)
	}
	return strings.TrimRight(value, "/"), nil
}

// Request is one call.
type Request struct {
	Method, URL string
	Header      http.Header
	Body        string
	// Credentials are further fields of a form in Body. They are not shown and do not tell cached replies apart.
	Credentials url.Values
	// Once marks a request that starts something: it is repeated only if the server cannot have acted on it.
	Once bool
	// Volatile keeps the reply out of the cache.
	Volatile bool
	// Read takes in each whole reply whose status is neither 429 nor 5xx. An error made by Passing asks for another try.
	Read func(*Reply) error
}

// Form returns a POST of these fields.
func Form(address string, fields url.Values) *Request {
	return &Request{
		Method: http.MethodPost, URL: address, Body: fields.Encode(),
		Header: http.Header{"Content-Type": {formType}},
	}
}

const formType = "application/x-www-form-urlencoded"

// Show writes a request for people to read: unescaped, and without secrets.
func (c *Client) Show(request *Request) string {
	address, query, hasQuery := strings.Cut(request.URL, "?")
	text := request.Method + " " + address
	if hasQuery {
		text += "?" + unescape(query)
	}
	if request.Header.Get("Content-Type") == formType {
		text += " " + unescape(request.Body)
	} else if request.Body != "" {
		text += " " + request.Body
	}
	return sources.Strike(text, c.secrets)
}

func unescape(query string) string {
	if plain, err := url.QueryUnescape(query); err == nil {
		return plain
	}
	return query
}

// Do gets a reply that request.Read accepts, or an error that names the source and quotes the server.
func (c *Client) Do(ctx context.Context, run *wrappers.Run, request *Request) error {
	if !request.Volatile {
		if reply := c.Recall(run, request); reply != nil && request.Read(reply) == nil {
			return nil
		}
	}
	if run.Offline {
		return c.offline(request)
	}
	reply, err := c.send(ctx, run, request)
	if err == nil && !request.Volatile {
		c.Keep(run, request, reply)
	}
	return err
}

// ErrOffline is the cause of the error for a request that would have to be sent while offline.
var ErrOffline = errors.New("offline")

func (c *Client) offline(request *Request) error {
	if c.options.Cache == "" {
		return xdm.Errorf("", "%s: %w, and the source has no cache", c.source, ErrOffline).
			WithHint(`give it "cache: FOLDER" in the catalog, and run the query once without --offline`)
	}
	return xdm.Errorf("", "%s: %w, and the cache has no reply to %s", c.source, ErrOffline, Shorten(c.Show(request))).
		WithHint("run the query once without --offline")
}

func (c *Client) send(ctx context.Context, run *wrappers.Run, request *Request) (*Reply, error) {
	body := request.Body
	if len(request.Credentials) > 0 {
		body += "&" + request.Credentials.Encode()
	}
	outgoing, err := retryablehttp.NewRequestWithContext(ctx, request.Method, request.URL, []byte(body))
	if err != nil {
		return nil, c.failure(request, err, 1)
	}
	outgoing.Header.Set("User-Agent", "xylem")
	for name, values := range request.Header {
		outgoing.Header[name] = values
	}
	call := &exchange{client: c, run: run, request: request}
	retrying := &retryablehttp.Client{
		HTTPClient: &http.Client{Transport: call, CheckRedirect: call.redirect},
		RetryMax:   c.options.Retries, RetryWaitMin: c.options.RetryWait, RetryWaitMax: c.options.MaxWait,
		CheckRetry: call.judge, Backoff: call.backoff,
		ErrorHandler: func(_ *http.Response, err error, tries int) (*http.Response, error) {
			return nil, c.failure(request, err, tries)
		},
	}
	response, err := retrying.Do(outgoing)
	if err != nil {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		return nil, err
	}
	return call.reply, response.Body.Close()
}

// failure keeps no cause that could hold the URL, since that may have a key in it.
func (c *Client) failure(request *Request, cause error, tries int) error {
	if exceeded, ok := errors.AsType[*limits.Exceeded](cause); ok {
		return fmt.Errorf("%s: %w", c.source, exceeded)
	}
	if quoted, ok := errors.AsType[*url.Error](cause); ok {
		cause = quoted.Err
	}
	place := request.Method
	if address, err := url.Parse(request.URL); err == nil {
		place += " " + address.Scheme + "://" + address.Host + address.EscapedPath()
	}
	if tries > 1 {
		place += fmt.Sprintf(", tried %d times", tries)
	}
	words := Shorten(sources.Strike(cause.Error(), c.secrets))
	return xdm.Errorf("", "%s: %s (%s)", c.source, words, sources.Strike(place, c.secrets))
}
