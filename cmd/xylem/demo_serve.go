package main

import (
	"context"
	"io"
	"os/exec"
	"runtime"

	"github.com/xylem-mediator/xylem/internal/server"
)

// serveExample opens the workbench on the example, after giving a view a history to look at.
func (a *app) serveExample(ctx context.Context, address string) error {
	d := &demo{app: &app{stdout: io.Discard, report: newReporter(io.Discard)}, ctx: ctx}
	for _, change := range []string{
		"UPDATE Gelspots SET quantity = 650 WHERE id = 1002",
		"INSERT INTO Gelspots VALUES (1005, 2468, 'P04', 75); INSERT INTO Spots VALUES ('P04', 1005, 60)",
	} {
		d.xylem("watch", "PatientGel", "--once")
		d.sql(change)
	}
	if d.xylem("watch", "PatientGel", "--once"); d.err != nil {
		return d.err
	}
	f := serveFlags{server: server.DefaultConfig(), address: address}
	f.server.Writable = true
	return a.serve(ctx, &f, func(url string) {
		if isTerminal(a.stdout) {
			go openBrowser(url)
		}
	})
}

// openBrowser may fail unnoticed, since the URL is printed too.
func openBrowser(url string) {
	opener := map[string]string{"darwin": "open", "windows": "explorer"}[runtime.GOOS]
	if opener == "" {
		opener = "xdg-open"
	}
	_ = exec.Command(opener, url).Run()
}
