//go:build unix

package process

import (
	"os/exec"
	"syscall"
)

// stopAsGroup gives the program a process group of its own, so that stopping it stops its children too.
func stopAsGroup(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
}
