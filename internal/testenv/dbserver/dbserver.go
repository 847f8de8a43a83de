//go:build unix

// Package dbserver starts throw-away database servers on loopback, for tests and benchmarks.
package dbserver

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"
)

// Password is that of the user "lab" on every server. It needs escaping in a URL.
const Password = "s3cret/p@ss"

// instance is a folder for a server's files, and the account that the server runs as.
type instance struct {
	t   testing.TB
	dir string
	// owner is set when running as root, which servers refuse.
	owner *syscall.Credential
}

func newInstance(t testing.TB) *instance {
	dir, err := os.MkdirTemp("", "xylem-server-")
	check(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	in := &instance{t: t, dir: dir}
	if os.Geteuid() == 0 {
		nobody, err := user.Lookup("nobody")
		check(t, err)
		uid, _ := strconv.Atoi(nobody.Uid)
		gid, _ := strconv.Atoi(nobody.Gid)
		check(t, os.Chown(dir, uid, gid))
		in.owner = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	}
	return in
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (in *instance) path(name string) string { return filepath.Join(in.dir, name) }

func (in *instance) write(name, content string) string {
	check(in.t, os.WriteFile(in.path(name), []byte(content), 0o600))
	if in.owner != nil {
		check(in.t, os.Chown(in.path(name), int(in.owner.Uid), int(in.owner.Gid)))
	}
	return in.path(name)
}

func (in *instance) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(context.Background(), program, args...)
	cmd.Dir, cmd.SysProcAttr = in.dir, &syscall.SysProcAttr{Credential: in.owner, Setpgid: true}
	return cmd
}

func (in *instance) run(program string, args ...string) {
	if out, err := in.command(program, args...).CombinedOutput(); err != nil {
		in.t.Fatalf("%s: %v\n%s", program, err, out)
	}
}

// start runs a server until the test ends or stop is called, and waits until ready gives no error.
func (in *instance) start(signal syscall.Signal, ready func() error, program string, args ...string) (stop func()) {
	log, err := os.Create(in.path("output.log"))
	check(in.t, err)
	defer func() { _ = log.Close() }()
	cmd := in.command(program, args...)
	cmd.Stdout, cmd.Stderr = log, log
	check(in.t, cmd.Start())
	ended := make(chan struct{})
	go func() { _ = cmd.Wait(); close(ended) }()
	stop = func() {
		_ = cmd.Process.Signal(signal)
		<-ended
	}
	in.t.Cleanup(stop)
	deadline := time.After(3 * time.Minute)
	for err = ready(); err != nil; err = ready() {
		select {
		case <-time.After(100 * time.Millisecond):
			continue
		case <-ended:
		case <-deadline:
		}
		output, _ := os.ReadFile(log.Name())
		in.t.Fatalf("%s did not start: %v\n%s", program, err, output)
	}
	return stop
}

func freePort(t testing.TB) string {
	listener, err := (&net.ListenConfig{}).Listen(t.Context(), "tcp", "127.0.0.1:0")
	check(t, err)
	defer func() { _ = listener.Close() }()
	return fmt.Sprint(listener.Addr().(*net.TCPAddr).Port)
}
