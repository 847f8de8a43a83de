package remote

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/hashicorp/go-cleanhttp"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/wrappers"
)

const mostRedirects = 10

var connections = sync.OnceValue(func() *http.Transport {
	transport := cleanhttp.DefaultPooledTransport()
	transport.MaxIdleConnsPerHost = 8
	return transport
})

// exchange is one request with its retries. It is their transport, so that every try and every redirect is paced,
// and a body that breaks off counts as a failed try.
type exchange struct {
	client  *Client
	run     *wrappers.Run
	request *Request
	// reply is the last whole reply.
	reply *Reply
}

func (e *exchange) RoundTrip(request *http.Request) (*http.Response, error) {
	options := &e.client.options
	if err := pacerOf(request.URL.Host).wait(request.Context(), options.Rate); err != nil {
		return nil, err
	}
	e.run.Statements.Add(1)
	ctx, cancel := context.WithCancelCause(request.Context())
	defer cancel(nil)
	silence := time.AfterFunc(options.Timeout, func() { cancel(fmt.Errorf("no answer for %v", options.Timeout)) })
	defer silence.Stop()

	response, err := connections().RoundTrip(request.WithContext(ctx))
	if err == nil {
		err = e.readBody(response, func() { silence.Reset(options.Timeout) })
	}
	switch {
	case err == nil:
		return response, nil
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	}
	return nil, err
}

func (e *exchange) readBody(response *http.Response, alive func()) error {
	defer response.Body.Close()
	limit := e.run.Limits.ReplyBytes
	var body bytes.Buffer
	if response.ContentLength <= limit {
		if _, err := body.ReadFrom(io.LimitReader(watched{response.Body, alive}, limit+1)); err != nil {
			return fmt.Errorf("the reply broke off after %d bytes: %w", body.Len(), err)
		}
	}
	if max(response.ContentLength, int64(body.Len())) > limit {
		return &limits.Exceeded{Setting: "reply-bytes", What: "a reply is too large", Limit: limit}
	}
	e.reply = &Reply{Status: response.StatusCode, Header: response.Header, Body: body.Bytes()}
	response.Body = http.NoBody
	return nil
}

type watched struct {
	io.Reader
	alive func()
}

func (w watched) Read(p []byte) (int, error) {
	w.alive()
	return w.Reader.Read(p)
}

// refused is a fault of the transport that another try would meet again.
type refused struct{ error }

func (e *exchange) redirect(next *http.Request, earlier []*http.Request) error {
	first := earlier[0].URL
	switch {
	case len(earlier) >= mostRedirects:
		return refused{errors.New("the redirects do not end")}
	case len(e.client.secrets) > 0 && (next.URL.Host != first.Host || (first.Scheme == "https" && next.URL.Scheme != "https")):
		return refused{fmt.Errorf("redirected to %s://%s, where this source's key is not sent", next.URL.Scheme, next.URL.Host)}
	}
	return nil
}

// judge says whether to try again, and what was wrong.
func (e *exchange) judge(ctx context.Context, _ *http.Response, err error) (bool, error) {
	switch {
	case ctx.Err() != nil:
		return false, context.Cause(ctx)
	case err != nil:
		return e.mayPass(err), err
	case e.reply.Status == http.StatusTooManyRequests:
		return true, e.reply.Refusal()
	case e.reply.Status >= http.StatusInternalServerError:
		return !e.request.Once, e.reply.Refusal()
	}
	err = e.request.Read(e.reply)
	_, passes := errors.AsType[passing](err)
	return passes && !e.request.Once, err
}

func (e *exchange) mayPass(err error) bool {
	_, tooLarge := errors.AsType[*limits.Exceeded](err)
	_, isRefused := errors.AsType[refused](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	if tooLarge || isRefused || untrusted {
		return false
	}
	if name, ok := errors.AsType[*net.DNSError](err); ok && name.IsNotFound {
		return false
	}
	network, ok := errors.AsType[*net.OpError](err)
	return !e.request.Once || (ok && network.Op == "dial")
}

// backoff doubles the wait, or takes the server's if that is longer. After a 429 all requests to the host wait.
func (e *exchange) backoff(first, most time.Duration, try int, response *http.Response) time.Duration {
	wait := min(first<<min(try, 16), most)
	if response == nil {
		return wait
	}
	wait = max(wait, retryAfter(response.Header.Get("Retry-After"), most))
	if response.StatusCode == http.StatusTooManyRequests {
		pacerOf(response.Request.URL.Host).hold(wait)
	}
	if wait >= 10*time.Second {
		e.run.Warn(fmt.Sprintf("%s answered %s; trying again in %v", e.client.source, response.Status, wait.Round(time.Second)))
	}
	return wait
}

func retryAfter(header string, most time.Duration) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 64); err == nil {
		return time.Duration(min(float64(seconds), most.Seconds()) * float64(time.Second))
	}
	if date, err := http.ParseTime(header); err == nil {
		return min(time.Until(date), most)
	}
	return 0
}
