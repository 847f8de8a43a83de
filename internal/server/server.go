// Package server offers a mediator over HTTP, and serves the workbench. openapi.yaml describes the routes.
package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/xylem-mediator/xylem"
)

const (
	// readTime bounds the reading of a request's header, and then that of its body.
	readTime = 10 * time.Second
	idleTime = 2 * time.Minute
	// shutdownGrace is how long running queries may go on after the server is told to stop.
	shutdownGrace = 10 * time.Second
)

// Config is how a server behaves. Start from DefaultConfig.
type Config struct {
	// Token, if set, must come with every request for data.
	Token string
	// Hosts are the names under which the server may be addressed, beside localhost and IP addresses.
	Hosts []string
	// CertFile and KeyFile turn TLS on.
	CertFile, KeyFile string
	// Writable allows saving views.
	Writable bool
	// Vars are the variables of each run, where the request gives no others.
	Vars map[string]any

	RequestBytes int64
	QueryTime    time.Duration
	Queries      int

	Version string
	Log     *slog.Logger
}

// DefaultConfig has the stated limits, and logs nothing.
func DefaultConfig() Config {
	return Config{RequestBytes: 1 << 20, QueryTime: time.Minute, Queries: 128, Log: slog.New(slog.DiscardHandler)}
}

// Server is an http.Handler.
type Server struct {
	config   Config
	mediator *xylem.Mediator
	mux      *http.ServeMux
	// slots has an element for each request that is at work.
	slots chan struct{}
}

// New returns the server of a mediator, which must be confined.
func New(mediator *xylem.Mediator, config Config) *Server {
	s := &Server{config: config, mediator: mediator, mux: http.NewServeMux(), slots: make(chan struct{}, config.Queries)}
	s.addRoutes()
	return s
}

// Listen opens an address, and returns the URL that it has. Without a token it refuses any but a loopback address.
func (s *Server) Listen(ctx context.Context, address string) (listener net.Listener, url string, err error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, "", &xylem.Error{Message: "cannot listen: " + err.Error(), Hint: "write HOST:PORT, as in 127.0.0.1:8080"}
	}
	if err := s.config.allows(resolved); err != nil {
		return nil, "", err
	}
	secure, err := s.tlsConfig()
	if err != nil {
		return nil, "", err
	}
	if listener, err = (&net.ListenConfig{}).Listen(ctx, "tcp", resolved.String()); err != nil {
		return nil, "", &xylem.Error{Message: "cannot " + err.Error(), Hint: "choose another address with --listen"}
	}
	if host, _, _ := net.SplitHostPort(address); host != "" {
		s.config.Hosts = append(s.config.Hosts, host)
	}
	if secure != nil {
		return tls.NewListener(listener, secure), "https://" + listener.Addr().String(), nil
	}
	if !resolved.IP.IsLoopback() {
		s.config.Log.Warn("the token and all data travel in the clear; give --tls-cert and --tls-key")
	}
	return listener, "http://" + listener.Addr().String(), nil
}

func (c Config) allows(address *net.TCPAddr) error {
	if address.IP.IsLoopback() || c.Token != "" {
		return nil
	}
	return &xylem.Error{
		Message: fmt.Sprintf("%s is not a loopback address, so the server needs a token", address),
		Hint:    "set XYLEM_TOKEN, or give --token-file",
	}
}

func (s *Server) tlsConfig() (*tls.Config, error) {
	switch {
	case s.config.CertFile == "" && s.config.KeyFile == "":
		return nil, nil
	case s.config.CertFile == "" || s.config.KeyFile == "":
		return nil, errors.New("TLS needs both --tls-cert and --tls-key")
	}
	pair, err := tls.LoadX509KeyPair(s.config.CertFile, s.config.KeyFile)
	if err != nil {
		return nil, fmt.Errorf("cannot load the TLS certificate: %w", err)
	}
	return &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12, NextProtos: []string{"h2", "http/1.1"}}, nil
}

// Serve answers until ctx ends. It then takes no new request, and gives the running ones time to finish.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	work, stopWork := context.WithCancelCause(context.WithoutCancel(ctx))
	defer stopWork(nil)
	server := &http.Server{
		Handler: s, ReadHeaderTimeout: readTime, IdleTimeout: idleTime,
		BaseContext: func(net.Listener) context.Context { return work },
		ErrorLog:    slog.NewLogLogger(s.config.Log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	s.config.Log.Info("shutting down", "running", len(s.slots))
	overdue := time.AfterFunc(shutdownGrace, func() { stopWork(errors.New("the server is shutting down")) })
	defer overdue.Stop()
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace+2*time.Second)
	defer cancel()
	if server.Shutdown(last) != nil {
		return server.Close()
	}
	return nil
}
