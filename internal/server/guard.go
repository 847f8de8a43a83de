package server

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"
)

// slotWait lets a request take the place of one that is just ending.
const slotWait = 250 * time.Millisecond

// guarded runs a route if the request may have it, within the limits.
func (s *Server) guarded(c *call, r route) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = refuse(http.StatusInternalServerError, fmt.Sprintf("internal fault, which is a bug in xylem: %v", fault), "")
		}
	}()
	if err := s.checkAddressing(c.request); err != nil {
		return err
	}
	if r.public {
		return r.handle(c)
	}
	if err := s.checkToken(c); err != nil {
		return err
	}
	if err := s.readBody(c); err != nil {
		return err
	}
	if err := s.takeSlot(c); err != nil {
		return err
	}
	defer func() { <-s.slots }()
	return s.timed(c, r)
}

// checkAddressing keeps out the pages of other sites, also those whose name was made to point at this machine.
func (s *Server) checkAddressing(r *http.Request) error {
	host := strings.TrimSuffix((&url.URL{Host: r.Host}).Hostname(), ".")
	_, notIP := netip.ParseAddr(host)
	if notIP != nil && !strings.EqualFold(host, "localhost") && !s.isOwnName(host) {
		return refuse(http.StatusForbidden, fmt.Sprintf("the server does not answer to the name %q", host), "start it with --host NAME")
	}
	foreign := refuse(http.StatusForbidden, "requests from other sites' pages are refused", "")
	if origin := r.Header.Get("Origin"); origin != "" {
		if parsed, err := url.Parse(origin); err != nil || !strings.EqualFold(parsed.Host, r.Host) {
			return foreign
		}
	}
	// A browser sends no Origin for an image or a frame. A link that the user follows is let through.
	site := r.Header.Get("Sec-Fetch-Site")
	if (site == "cross-site" || site == "same-site") && r.Header.Get("Sec-Fetch-Dest") != "document" {
		return foreign
	}
	return nil
}

func (s *Server) isOwnName(host string) bool {
	return slices.ContainsFunc(s.config.Hosts, func(own string) bool { return strings.EqualFold(own, host) })
}

func (s *Server) checkToken(c *call) error {
	if s.config.Token == "" {
		return nil
	}
	scheme, token, _ := strings.Cut(c.request.Header.Get("Authorization"), " ")
	given, wanted := sha256.Sum256([]byte(token)), sha256.Sum256([]byte(s.config.Token))
	if strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare(given[:], wanted[:]) == 1 {
		return nil
	}
	c.Header().Set("WWW-Authenticate", "Bearer")
	return refuse(http.StatusUnauthorized, "the token is missing or wrong", "send the header Authorization: Bearer TOKEN")
}

// readBody comes before a slot is taken, so that a slow sender holds none. It also lets net/http notice a disconnect.
func (s *Server) readBody(c *call) (err error) {
	tooLarge := exceeded(http.StatusRequestEntityTooLarge, "max-request", fmt.Sprintf("the request is larger than %d bytes", s.config.RequestBytes))
	switch length := c.request.ContentLength; {
	case length+int64(len(c.request.URL.RawQuery)) > s.config.RequestBytes:
		return tooLarge
	case length == 0:
		return nil
	}
	control := http.NewResponseController(c)
	_ = control.SetReadDeadline(time.Now().Add(readTime))
	c.body, err = io.ReadAll(http.MaxBytesReader(c.ResponseWriter, c.request.Body, s.config.RequestBytes))
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return tooLarge
	} else if err != nil {
		return refuse(http.StatusBadRequest, "the body could not be read: "+err.Error(), "")
	}
	_ = control.SetReadDeadline(time.Time{})
	return nil
}

func (s *Server) takeSlot(c *call) error {
	select {
	case s.slots <- struct{}{}:
		return nil
	default:
	}
	select {
	case s.slots <- struct{}{}:
		return nil
	case <-c.ctx.Done():
		return context.Cause(c.ctx)
	case <-time.After(slotWait):
		c.Header().Set("Retry-After", "1")
		return exceeded(http.StatusTooManyRequests, "max-queries", fmt.Sprintf("the server is busy: it runs %d queries at once at most", s.config.Queries))
	}
}

// timed also bounds the writing, so that a client that stops reading gives up its slot.
func (s *Server) timed(c *call, r route) error {
	const timeToRefuse = 2 * time.Second
	var cancel context.CancelFunc
	c.ctx, cancel = context.WithTimeout(c.ctx, s.config.QueryTime)
	defer cancel()
	_ = http.NewResponseController(c).SetWriteDeadline(time.Now().Add(s.config.QueryTime + timeToRefuse))
	err := r.handle(c)
	if err != nil && errors.Is(c.ctx.Err(), context.DeadlineExceeded) {
		return exceeded(http.StatusGatewayTimeout, "timeout", fmt.Sprintf("the query timed out after %s", s.config.QueryTime))
	}
	return err
}
