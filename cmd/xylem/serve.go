package main

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/server"
)

const (
	defaultAddress = "127.0.0.1:8080"
	// serverMemory is lower than the command's limit, since a server shares its machine for a long time.
	serverMemory = "2GB"
)

type serveFlags struct {
	sourceFlags
	server                         server.Config
	address, tokenFile, maxRequest string
	watch                          bool
}

func (a *app) serveCommand() *cobra.Command {
	f := serveFlags{server: server.DefaultConfig()}
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Offer the catalog's sources and views over HTTP, with a workbench",
		Long: "Offer queries, views, schemas and watches over HTTP under /v1, and a workbench for the browser at /.\n" +
			"A query that arrives there reaches the catalog's sources and views, and nothing else.\n" +
			"An address that is not loopback needs a token, from XYLEM_TOKEN or --token-file.",
		Example: `  xylem serve
  curl -d '{"query": "count(doc(\"Patients\")//tuple)"}' http://127.0.0.1:8080/v1/query
  xylem serve --listen :8443 --host lab.example.org --token-file token --tls-cert cert.pem --tls-key key.pem`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.serve(cmd.Context(), &f, func(string) {}) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.address, "listen", defaultAddress, "the `HOST:PORT` to listen on; port 0 takes a free one")
	flags.StringVar(&f.tokenFile, "token-file", "", "require the token in `FILE` (default $XYLEM_TOKEN)")
	flags.StringArrayVar(&f.server.Hosts, "host", nil, "also answer to this host `NAME`, beside localhost and IP addresses")
	flags.StringVar(&f.server.CertFile, "tls-cert", "", "serve TLS with the certificate in `FILE`")
	flags.StringVar(&f.server.KeyFile, "tls-key", "", "the certificate's private key `FILE`")
	flags.BoolVar(&f.server.Writable, "allow-write", false, "let clients save views into the catalog's folder")
	flags.BoolVar(&f.watch, "watch", false, "run the catalog's watches")
	flags.StringVar(&f.maxRequest, "max-request", "1MB", "refuse a request above this `SIZE`")
	flags.IntVar(&f.server.Queries, "max-queries", f.server.Queries, "run at most `N` queries at once")
	f.timeout = seconds(f.server.QueryTime)
	f.register(cmd)
	flags.Lookup("timeout").Usage = "stop each query after this `TIME`"
	return cmd
}

func (a *app) serverConfig(f *serveFlags) (config server.Config, err error) {
	config = f.server
	config.Log, config.Version = slog.New(slog.NewJSONHandler(a.report, nil)), programVersion()
	config.Vars, config.QueryTime = a.options(&f.sourceFlags).Vars, cmp.Or(time.Duration(f.timeout), config.QueryTime)
	if config.Queries < 1 {
		return config, &xylem.Error{Message: "--max-queries: expected a number from 1"}
	}
	if f.maxRequest != "" {
		if config.RequestBytes, err = limits.ParseSize(f.maxRequest); err != nil {
			return config, fmt.Errorf("--max-request: %w", err)
		}
	}
	config.Token = os.Getenv("XYLEM_TOKEN")
	if f.tokenFile != "" {
		token, err := os.ReadFile(f.tokenFile)
		if err != nil {
			return config, fmt.Errorf("--token-file: %w", err)
		}
		if config.Token = strings.TrimSpace(strings.TrimPrefix(string(token), "\uFEFF")); config.Token == "" {
			return config, fmt.Errorf("--token-file: %s is empty", f.tokenFile)
		}
	}
	return config, nil
}

// serve calls ready with the server's URL, once it listens.
func (a *app) serve(ctx context.Context, f *serveFlags, ready func(url string)) error {
	config, err := a.serverConfig(f)
	if err != nil {
		return err
	}
	access := f.config()
	access.Confined, access.Limits["memory-bytes"] = true, cmp.Or(access.Limits["memory-bytes"], serverMemory)
	mediator, err := xylem.Open(access)
	if err != nil {
		return err
	}
	defer mediator.Close()
	s := server.New(mediator, config)
	listener, url, err := s.Listen(ctx, f.address)
	if err != nil {
		return err
	}
	defer listener.Close()
	if f.watch {
		watching, stop := context.WithCancel(ctx)
		wait, err := s.StartWatches(watching)
		if err != nil {
			stop()
			return err
		}
		defer func() { stop(); wait() }()
	}
	config.Log.Info("listening", "url", url)
	fmt.Fprintf(a.stdout, "The workbench is at %s/ (Ctrl-C stops the server)\n", url)
	ready(url)
	return s.Serve(ctx, listener)
}
