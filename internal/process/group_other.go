//go:build !unix

package process

import "os/exec"

// stopAsGroup leaves the default, which stops the program alone.
func stopAsGroup(*exec.Cmd) {}
